// Numbers and times as a trader reads them. Prices stay the venue's own decimal strings.

export const shares = (count) => count.toLocaleString("en-US");

export const price = (text) => text ?? "–";

export const sideClass = (side) => (side === "buy" ? "bid" : "ask");

export function toSeconds(time) {
  const [hours, minutes, seconds] = time.split(":").map(Number);
  return hours * 3600 + minutes * 60 + seconds;
}

export const fromSeconds = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 19);

/** A market time, to the millisecond. */
export const marketTime = (time) => time.slice(0, 12);

/** A wall time in ISO 8601, as its UTC time of day. */
export const wallTime = (moment) => moment.slice(11, 23);

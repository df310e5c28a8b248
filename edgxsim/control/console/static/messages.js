// One session's FIX messages, decoded, and what a certification desk would flag.

import { changed } from "./actions.js";
import { byId, chosen, empty, h, onClick, show } from "./dom.js";
import { shares, wallTime } from "./format.js";

const MOST_KEPT = 200;
const HEARTBEATS = new Set(["0", "1"]);
const REJECTS = new Set(["3", "9", "j"]);
const ENVELOPE = new Set([8, 9, 10, 35]); // left to the raw text
const DIRECTIONS = { in: "→", out: "←", dropped: "×" };
// The fields that tell a message's story, in the order of the telling, each with its prefix.
const GIST = [
  [150, ""],
  [11, ""],
  [41, "for "],
  [54, ""],
  [38, ""],
  [55, ""],
  [44, "@ "],
  [32, "last "],
  [31, "at "],
  [7, "from "],
  [16, "to "],
  [36, "next "],
  [108, "heartbeat "],
  [112, ""],
  [58, "— "],
];

let transcript = null;
let kept = []; // newest first
let listed = []; // lags behind `kept` while the user is reading
let opened = null;

export const lastIndex = () => kept[0]?.index ?? 0;

export function forgetMessages() {
  transcript = null;
}

export function showMessages(snapshot) {
  if (snapshot.transcript === transcript) {
    kept = [...snapshot.messages.toReversed(), ...kept].slice(0, MOST_KEPT);
  } else {
    // These were asked for after an index of another transcript.
    [transcript, kept, listed, opened] = [snapshot.transcript, [], [], null];
    changed();
  }
  const panel = byId("messages");
  if (opened === null && panel.scrollTop === 0) listed = kept;
  show(panel, chosen("log") === "findings" ? findings(snapshot.findings) : messages());
}

function messages() {
  if (!listed.length) return empty("No messages yet. A client logs on with this SenderCompID.");
  const lines = listed.map((message, place) => {
    const skipped = message.index - (listed[place + 1]?.index ?? 0) - 1;
    return [
      (byId("heartbeats").checked || !HEARTBEATS.has(message.type)) && line(message),
      message.index === opened && decoded(message),
      skipped > 0 && h("p.skipped", `${shares(skipped)} earlier messages not shown`),
    ];
  });
  const newer = lastIndex() - listed[0].index;
  return [
    h("div", lines),
    newer > 0 && h("button.newer", { "data-newer": "" }, `↑ ${shares(newer)} newer`),
  ];
}

function line(message) {
  const fields = new Map(message.fields.map((field) => [field.tag, field]));
  const isSilent = ({ tag, value }) => (tag === 31 || tag === 32) && Number(value) === 0;
  const gist = GIST.filter(([tag]) => fields.has(tag) && !isSilent(fields.get(tag))).map(
    ([tag, prefix]) => prefix + (fields.get(tag).meaning ?? fields.get(tag).value),
  );
  const isBad = REJECTS.has(message.type) || fields.get(150)?.value === "8";
  return h(
    "button.message",
    {
      "data-message": message.index,
      class: [message.direction, isBad && "bad"],
      "aria-expanded": String(message.index === opened),
    },
    h("span.dim", { title: "UTC, by the wall clock" }, wallTime(message.time)),
    h("span.arrow", { title: message.direction }, DIRECTIONS[message.direction]),
    h("span.dim.number", message.sequence ?? "?"),
    h("b", message.name),
    h("span.gist", gist.join(" ")),
  );
}

function decoded({ fields, text }) {
  const body = fields.filter(({ tag }) => !ENVELOPE.has(tag));
  const rows = body.map(({ tag, name, value, meaning }) => {
    const names = [11, 37, 41].includes(tag) && value !== "NONE";
    const shown = names
      ? h(
          "button.link.client",
          { "data-find": value, "data-port": transcript.split(" ")[0] },
          value,
        )
      : value;
    return h(
      "div",
      h("span.dim.number", tag),
      h("span.dim.name", name ?? "unknown"),
      h("span", shown, meaning && h("i", ` ${meaning}`)),
    );
  });
  return h("div.decoded", h("div.fields", rows), h("code", text));
}

function findings(found) {
  if (!found.length) return empty("Nothing that a certification desk would flag.");
  return found.map(({ time, kind, text, advice }) =>
    h(
      "div.finding",
      h("span.dim", wallTime(time)),
      " ",
      h("span.chip.warn", kind),
      " ",
      text,
      h("p.dim", advice),
    ),
  );
}

onClick("newer", () => {
  opened = null;
  byId("messages").scrollTop = 0;
  changed();
});
onClick("message", (index) => {
  opened = opened === Number(index) ? null : Number(index);
  changed();
});

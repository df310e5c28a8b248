// The forms that act on the market: orders, away quotes, halts, bands and faults.

import { act, choice } from "./actions.js";
import { byId, h, onClick, onSubmit, show } from "./dom.js";
import { explain } from "./why.js";

// Each kind of fault, and what its value counts.
const SESSION_FAULTS = {
  disconnect: null,
  logout: null,
  drop: "reports",
  forget: "messages",
  garble: "messages",
  duplicate: "messages",
  delay: "seconds",
  mute: null,
  hold: null,
  reject: "orders",
};
const FEED_FAULTS = { drop: "packets", duplicate: "packets", reorder: "packets" };
const FEEDS = ["pitch", "tape"];

const onSymbol = (path) => `symbols/${encodeURIComponent(choice.symbol)}/${path}`;

export function showControls({ book, sessions, markets }) {
  const isHalted = book.status === "halted";
  show(
    byId("halts"),
    h(
      "button",
      { type: "button", "data-halt": isHalted ? "resume" : "halt" },
      isHalted ? "Resume" : "Halt",
    ),
    h(
      "button",
      {
        type: "button",
        "data-halt": "open",
        title: "Force a Contingent Open",
        disabled: book.opened && !isHalted ? "" : null,
      },
      "Open",
    ),
    h(
      "button",
      {
        type: "button",
        "data-breaker": String(!book.breaker),
        "aria-pressed": String(book.breaker),
        title: "The short sale circuit breaker",
      },
      "Breaker",
    ),
  );
  offer(byId("quote").elements.market, markets);
  const { target, kind, value } = byId("fault").elements;
  offer(target, [...sessions.map(({ name }) => name), ...FEEDS]);
  const faults = FEEDS.includes(target.value) ? FEED_FAULTS : SESSION_FAULTS;
  offer(kind, Object.keys(faults));
  Object.assign(value, { disabled: !faults[kind.value], placeholder: faults[kind.value] ?? "" });
}

function offer(select, names) {
  const before = select.value;
  show(
    select,
    names.map((name) => h("option", name)),
  );
  if (names.includes(before) && select.value !== before) select.value = before;
}

onSubmit("order", async (fields) => {
  const order = { ...fields, symbol: choice.symbol, hidden: "hidden" in fields };
  const entered = await act(
    `Entered: ${order.side} ${order.quantity} ${order.symbol}`,
    "POST",
    "orders",
    order,
  );
  if (entered) explain(entered);
});

onSubmit("quote", ({ market, withdraw, ...quote }) => {
  const done = `${market}'s quote in ${choice.symbol} is ${withdraw ? "withdrawn" : "set"}`;
  act(done, "PUT", onSymbol(`quotes/${market}`), withdraw ? {} : quote);
});

onSubmit("status", (bands) => act(null, "PUT", onSymbol("bands"), bands));
onClick("halt", (action) => act(null, "POST", onSymbol(action)));
onClick("breaker", (on) => act(null, "PUT", onSymbol("breaker"), { on: on === "true" }));

onSubmit("fault", ({ clear, ...asked }) => {
  const fault = clear ? { target: asked.target, kind: "clear" } : asked;
  act(`${fault.target}: ${fault.kind}`, "POST", "faults", fault);
});

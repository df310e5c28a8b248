// The FIX sessions: who is connected, their sequence numbers, faults and findings.

import { changed, choice } from "./actions.js";
import { byId, h, onClick, show, table } from "./dom.js";
import { shares } from "./format.js";

const findingCount = ({ findings }) =>
  Object.values(findings).reduce((sum, count) => sum + count, 0);

export function showSessions({ sessions, session }) {
  const rows = sessions.map((each) => row(each, each.name === session));
  show(byId("sessions"), table(["Session", "Next in", "out"], rows));
  const current = sessions.find((each) => each.name === session);
  if (!current) return;
  const last = current.last_disconnect;
  const state = current.connected
    ? `${current.state} from ${current.address}`
    : (last?.text ?? "not connected");
  Object.assign(byId("session-state"), { textContent: `${session}: ${state}`, title: state });
  byId("finding-count").textContent = findingCount(current) || "";
}

function row(session, isChosen) {
  const faults = Object.entries(session.faults).map(([kind, value]) => `${kind} ${value}`);
  const findings = findingCount(session);
  return h(
    "tr",
    { "data-session": session.name, class: isChosen && "chosen" },
    h(
      "td",
      h("span.dot", { class: session.connected && "on", title: session.state }),
      h("button.link", session.name),
      findings > 0 && h("span.chip.warn", { title: "Findings" }, shares(findings)),
      faults.map((text) => h("div.fault", text)),
    ),
    h("td.dim", shares(session.next_in)),
    h("td.dim", shares(session.next_out)),
  );
}

onClick("session", (name) => {
  choice.session = name;
  byId("fault").elements.target.value = name;
  changed();
});

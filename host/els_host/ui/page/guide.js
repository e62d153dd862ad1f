// The state in words, the next step, and faults.

import { element, fill, neat, one, show, terms, write } from "./dom.js";
import { known } from "./link.js";
import { bringIntoView, isOpen, reveal } from "./tabs.js";

const WARNING_MS = 8000;
const cutOff = () => ({
  state: "No link to els ui",
  tone: "lost",
  advice: known.state?.left_alone || "If els ui was started again, open its new address.",
  tab: "",
});
let warning = { text: "", untilMs: 0 };
let tab = "";

export function warn(text) {
  warning = { text, untilMs: performance.now() + WARNING_MS };
  if (text) bringIntoView(one("#guide"));
}

export function wire() {
  one("#show-me").addEventListener("click", () => reveal(tab));
}

/** With no `state`, the link to the server is down. */
export function render(state) {
  const guide = state?.guide ?? cutOff();
  const refusal = performance.now() < warning.untilMs ? warning.text : "";
  const urgent = state?.live ? refusal || state.news : "";
  one("#top").dataset.tone = guide.tone;
  write("#state", guide.state);
  write("#advice", neat(urgent || guide.advice));
  one("#guide").classList.toggle("warns", Boolean(urgent));
  tab = guide.tab === "spindle" ? "sim" : guide.tab; // a real one has no control here
  if (urgent || (tab && one(tab === "sim" ? "#sim" : `#tab-${tab}`).hidden)) tab = "";
  show("#show-me", tab && !isOpen(tab));
  if (tab) write("#show-me", `${one(`#tab-${tab}`)?.textContent ?? "Spindle"} ›`);
  write("#fault-advice", state?.faults?.length ? guide.advice : "");
  if (state?.faults) renderFaults(state.faults);
}

function renderFaults(faults) {
  const isNew = faults.length > 0 && one("#fault").hidden;
  show("#fault", faults.length > 0);
  one("#frame").classList.toggle("faulted", faults.length > 0);
  if (!faults.length) write("#fault .says", "");
  fill(one("#fault-list"), faults, () =>
    faults.flatMap(({ name, cause, survived, remedy }) => {
      const list = element(
        "dl",
        ...terms([
          ["Survived", survived],
          ["Remedy", remedy],
          ["Fault", name],
        ]),
      );
      list.className = "list";
      return [element("h3", cause), list];
    }),
  );
  if (isNew) bringIntoView(one("#view"));
}

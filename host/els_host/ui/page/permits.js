// Which buttons can be pressed now. This only spares the operator a refusal: the board decides.

import { all, one, show, write } from "./dom.js";
import { letGoIfDisabled } from "./hold.js";
import { request } from "./lines.js";
import { jumps } from "./tabs.js";

const WHY_WATCHING = {
  other: "Another page has control. You can watch, and STOP.",
  nobody: "No page has control.",
};
const SETTLE_MS = 800;
const WEIGHTY = '.go, [data-way], #return, [data-line="cycle off"]';
const places = new WeakMap();

const rests = ({ state }) => state === "idle" || state === "at_limit";

// By a button's `data-acts`. The server tells which commands' rows allow the lathe's state.
const WHEN = {
  "": () => true,
  never: () => false,
  allowed: ({ allowed }, { dataset }) => allowed.includes(dataset.line.split(" ")[0]),
  "rest-or-fault": ({ status }) => rests(status) || status.state === "fault",
  "between-passes": ({ passes }) => passes && !passes.is_in_a_pass,
  jog: ({ status }) =>
    status.state !== "fault" && (status.engaged === "false" || status.state === "at_limit"),
  "jog-x": ({ status }) =>
    status.state !== "fault" && ![status.cycle_state, status.job_state].includes("running"),
  rehearse: ({ plan }) => plan?.can_rehearse,
};

export function wire() {
  one("#take").addEventListener("click", () => request(one("#take"), { do: "take" }));
}

/** Whether it may have just come under a finger that was on its way to another button. */
function hasJustShifted(button) {
  const key = [jumps, button.offsetTop, button.offsetLeft, button.offsetWidth].join();
  if (places.get(button)?.key !== key) places.set(button, { key, sinceMs: performance.now() });
  return performance.now() - places.get(button).sinceMs < SETTLE_MS;
}

/** With no `state`, the link to the server is down. */
export function render(state) {
  show("#watching", state && state.control !== "yours");
  write("#watching-why", WHY_WATCHING[state?.control] ?? "");
  const mayAct = state?.live && state.control === "yours";
  const unsettled = all(WEIGHTY).filter(hasJustShifted);
  for (const button of all("[data-acts]")) {
    const isFree = !unsettled.includes(button) && !("barred" in button.dataset);
    const isAllowed = mayAct && isFree && WHEN[button.dataset.acts](state, button);
    button.toggleAttribute("disabled", !isAllowed);
  }
  letGoIfDisabled();
}

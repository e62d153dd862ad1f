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
const MOVERS = ".go, [data-way], #return";
let scene = { key: null, sinceMs: -Infinity };

const rests = ({ state }) => state === "idle" || state === "at_limit";

// By a button's `data-acts`.
const WHEN = {
  "": () => true,
  never: () => false,
  idle: ({ status }) => status.state === "idle",
  rest: ({ status }) => rests(status),
  "rest-or-fault": ({ status }) => rests(status) || status.state === "fault",
  engage: ({ status }) => status.state === "idle" && status.mode !== "none",
  jog: ({ status }) =>
    status.state !== "fault" && (status.engaged === "false" || status.state === "at_limit"),
  "jog-x": ({ status }) => status.state !== "fault" && status.cycle_state !== "running",
  rehearse: ({ plan }) => plan?.can_rehearse,
};

export function wire() {
  one("#take").addEventListener("click", () => request(one("#take"), { do: "take" }));
}

/** Whether a button may have just come under a finger that was on its way to another. */
function hasJustShifted() {
  const key = [
    jumps,
    ...["#plan", "#hold", "#fault", "#watching", "#alarm"].map(
      (part) => one(part).offsetHeight > 0,
    ),
  ].join();
  if (key !== scene.key)
    scene = { key, sinceMs: scene.key === null ? -Infinity : performance.now() };
  return performance.now() - scene.sinceMs < SETTLE_MS;
}

/** With no `state`, the link to the server is down. */
export function render(state) {
  show("#watching", state && state.control !== "yours");
  write("#watching-why", WHY_WATCHING[state?.control] ?? "");
  const [mayAct, mayMove] = [state?.live && state.control === "yours", !hasJustShifted()];
  for (const button of all("[data-acts]")) {
    const isAllowed =
      mayAct && (mayMove || !button.matches(MOVERS)) && WHEN[button.dataset.acts](state);
    button.toggleAttribute("disabled", !isAllowed);
  }
  letGoIfDisabled();
}

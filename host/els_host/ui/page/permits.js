// Which buttons can be pressed now. This only spares the operator a refusal: the board decides.

import { all, one, show, write } from "./dom.js";
import { letGoIfDisabled } from "./hold.js";
import { request } from "./lines.js";

const WHY_WATCHING = { other: "Another page has control. You can watch, and STOP.", nobody: "No page has control." };
const rests = ({ state }) => state === "idle" || state === "at_limit";

// By a button's `data-acts`.
const WHEN = {
  "": () => true,
  never: () => false,
  idle: ({ status }) => status.state === "idle",
  rest: ({ status }) => rests(status),
  "rest-or-fault": ({ status }) => rests(status) || status.state === "fault",
  engage: ({ status }) => status.state === "idle" && status.mode !== "none",
  jog: ({ status }) => status.state !== "fault" && (status.engaged === "false" || status.state === "at_limit"),
  "jog-x": ({ status }) => status.state !== "fault" && status.cycle_state !== "running",
  rehearse: ({ plan }) => plan?.can_rehearse,
};

export function wire() {
  one("#take").addEventListener("click", () => request(one("#take"), { do: "take" }));
}

/** With no `state`, the link to the server is down. */
export function render(state) {
  const mayAct = state?.live && state.control === "yours";
  for (const button of all("[data-acts]")) button.toggleAttribute("disabled", !(mayAct && WHEN[button.dataset.acts](state)));
  letGoIfDisabled();
  show("#watching", state && state.control !== "yours");
  write("#watching-why", WHY_WATCHING[state?.control] ?? "");
}

// Jog, engage, return and hold.

import { showPlan } from "./cycles.js";
import { all, one, show, write } from "./dom.js";
import { warn } from "./guide.js";
import { whileHeld } from "./hold.js";
import { request } from "./lines.js";
import { ask, forget, known, newId, tell } from "./link.js";

function jog(way, letGo) {
  const id = newId();
  const message = { do: "run", way, speed: one("[name=speed]:checked").value };
  warn("");
  ask(message, id).then(({ sentence }) => {
    warn(sentence); // only a refusal is answered
    letGo();
  });
  return {
    repeat: () => tell({ ...message, id }),
    end() {
      forget(id);
      tell({ do: "let_go" });
    },
  };
}

export function wire() {
  one("#see-plan").addEventListener("click", showPlan);
  for (const button of all("[data-way]"))
    whileHeld(button, (letGo) => jog(button.dataset.way, letGo));
  one("#start").addEventListener("click", () => {
    const { passes, status } = known.state;
    const text = String((passes.start % status.starts) + 1);
    request(one("#start"), { do: "passes", what: "start", text });
  });
}

export function render({ status, passes }) {
  const inACycle = ["running", "held"].includes(status.cycle_state);
  const inAJob = ["running", "held", "waiting"].includes(status.job_state);
  // Beside a plan, Engage would be taken for Go.
  const byHand = !status.cycle_state || (status.engaged === "true" && !inACycle);
  show("#engage", byHand && !inAJob);
  show("#return", byHand && !inAJob);
  show("#start", passes && status.starts > 1);
  show("#hold", inACycle || inAJob);
  write("#hold small", inAJob ? "brake on the path" : "pull out and wait");
  show("#see-plan", !byHand && status.cycle_state !== "running");
  show("#forget-plan", !byHand && !inACycle);
  write("#start small", `${passes?.start} of ${status.starts}`);
}

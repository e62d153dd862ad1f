// Jog, engage, return and hold.

import { showPlan } from "./cycles.js";
import { all, neat, one, show, write } from "./dom.js";
import { warn } from "./guide.js";
import { whileHeld } from "./hold.js";
import { send } from "./lines.js";
import { ask, forget, known, newId, tell } from "./link.js";

let start = 1;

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
  one("#start").addEventListener("click", () => (start = (start % known.state.status.starts) + 1));
  one("#engage").addEventListener("click", () =>
    send(one("#engage"), start > 1 ? `engage start ${start}` : "engage"),
  );
}

export function render({ status, figures, ahead }) {
  const inACycle = ["running", "held"].includes(status.cycle_state);
  // Beside a plan, Engage would be taken for Go.
  const byHand = !status.cycle_state || (status.engaged === "true" && !inACycle);
  const starts = Number(status.starts ?? 1);
  const limit = figures[`limit_${ahead}`];
  if (start > starts) start = 1;
  show("#engage", byHand);
  show("#return", byHand);
  show("#start", byHand && starts > 1);
  show("#hold", inACycle);
  show("#see-plan", !byHand && status.cycle_state !== "running");
  show("#forget-plan", !byHand && !inACycle);
  write("#start small", `${start} of ${starts}`);
  if (!ahead) write("#engage-note", "nothing is set");
  else write("#engage-note", limit === "none" ? `no ${ahead} limit` : `to ${neat(limit)}`);
}

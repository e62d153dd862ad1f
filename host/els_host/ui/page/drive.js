// Jog, engage, return and hold.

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
  for (const button of all("[data-way]"))
    whileHeld(button, (letGo) => jog(button.dataset.way, letGo));
  one("#start").addEventListener("click", () => (start = (start % known.state.status.starts) + 1));
  one("#engage").addEventListener("click", () =>
    send(one("#engage"), start > 1 ? `engage start ${start}` : "engage"),
  );
}

export function render({ status, figures, ahead }) {
  const inACycle = ["running", "held"].includes(status.cycle_state);
  const starts = Number(status.starts ?? 1);
  const limit = figures[`limit_${ahead}`];
  if (start > starts) start = 1;
  show("#engage", !inACycle);
  show("#return", !inACycle);
  show("#hold", inACycle);
  show("#start", !inACycle && starts > 1);
  write("#start", `Start ${start} of ${starts}`);
  if (!ahead) write("#engage-note", "nothing is set");
  else write("#engage-note", limit === "none" ? `no ${ahead} limit` : `to ${neat(limit)}`);
}

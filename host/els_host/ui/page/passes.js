// A hand-fed thread, pass by pass. The server counts; this shows it, and corrects it.

import { all, fill, items, one, show, terms, write } from "./dom.js";
import { request, typedOrUsual } from "./lines.js";

export function wire() {
  const figure = one("#next-pass input");
  for (const button of all("[data-passes]")) {
    button.addEventListener("click", () =>
      request(button, { do: "passes", what: button.dataset.passes, text: typedOrUsual(figure) }),
    );
  }
}

export function render({ passes, status }) {
  show("#tab-passes", !("diameter_mm" in status)); // a driven cross-slide has its cycle
  show("#no-passes", !passes);
  show("#next-pass", passes);
  one("#schedule").disabled = Boolean(passes?.has_begun);
  if (!passes) return;
  write("#pass-title", passes.title);
  write("#pass-reading", passes.reading);
  write("#pass-hint", passes.hint);
  show("#more-passes", passes.may_add);
  fill(one("#pass-complaint"), [passes.complaint].filter(Boolean), items);
  fill(one("#pass-rows"), passes.rows, terms);
}

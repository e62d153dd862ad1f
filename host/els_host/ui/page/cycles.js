// A cycle's form, and then its plan. Go stands only beside the plan that it runs.

import { all, fill, items, neat, one, show, terms, write } from "./dom.js";
import { request, say, send, typed } from "./lines.js";
import { ask, known } from "./link.js";
import { isSet } from "./picker.js";
import { choose, reveal } from "./tabs.js";

const form = one("#cycle-form");
let isEditing = false;
let isFirstSight = true;

const chosen = () => form.elements.cycle.value;
const inUse = (input) => !input.closest("[hidden]") && (input.type !== "radio" || input.checked);

function showFields() {
  for (const node of all("[data-cycles]")) {
    const { cycles, side = form.elements.side.value } = node.dataset;
    show(node, cycles.split(" ").includes(chosen()) && side === form.elements.side.value);
  }
}

export function showPlan() {
  isEditing = false;
  show(form, false);
  show("#plan", true);
  reveal("cycle");
}

/** The lines that set the thread, the feed or the diameter, where the form changes them. */
async function firstLines() {
  const lines = [];
  for (const input of all("[data-first]", form).filter((each) => inUse(each) && typed(each))) {
    const [command, text] = [input.dataset.first, typed(input)];
    const found = command === "diameter" ? null : await ask({ do: "look_up", command, text });
    if (found?.error) return say(form, found.sentence);
    if (!(found && isSet(found, known.state.status))) lines.push(`${command} ${text}`);
  }
  return lines;
}

async function plan() {
  const button = one("#plan-it");
  const missing = all("[required]", form).find((input) => inUse(input) && !typed(input));
  if (missing) {
    missing.focus();
    return say(form, `Fill in “${missing.labels[0].textContent.split(",")[0]}”.`);
  }
  const words = wordsIn(form);
  const lines = await firstLines();
  if (!lines) return;
  for (const line of lines) if (!(await send(button, line))) return;
  if (!(await send(button, `cycle ${chosen()} ${words.join(" ")}`))) {
    const refusal = one(".says", form).textContent;
    if (refusal && lines.length) say(form, `${refusal} The ${lines.join(" and the ")} stayed set.`);
    return;
  }
  one("[data-first=diameter]").value = "";
  isEditing = false;
  one("#cycle").scrollTop = 0;
}

/** Each cycle has fields of its own, so that nothing carries over from one to another. */
function partFields() {
  for (const field of all(".field[data-cycles]", form).filter((each) => one("[data-word]", each))) {
    const copies = field.dataset.cycles.split(" ").map((cycle) => {
      const copy = field.cloneNode(true);
      copy.dataset.cycles = cycle;
      return copy;
    });
    field.replaceWith(...copies);
  }
}

const wordsIn = (part) =>
  all("[data-word]", part)
    .filter((input) => inUse(input) && typed(input))
    .map((input) => `${input.dataset.word} ${typed(input)}`.trim());

export function wire() {
  partFields();
  showFields();
  form.addEventListener("change", showFields);
  one("#plan-it").addEventListener("click", plan);
  one("#change-plan").addEventListener("click", () => (isEditing = true));
  one("#back-to-plan").addEventListener("click", () => (isEditing = false));
  one("#assume input").addEventListener("change", ({ target }) =>
    request(target, { do: "assume", rpm: target.value }),
  );
  one("#rehearse").addEventListener("click", ({ currentTarget }) =>
    request(currentTarget, { do: "rehearse", on: known.rehearsal.stage !== "running" }),
  );
}

export function render({ status, plan: planned }) {
  if (isFirstSight && planned) choose("cycle");
  isFirstSight = false;
  showFields();
  const options = wordsIn(one("details", form)).join(", ");
  write("#options-given", options && `: ${options}`);
  show("#cycle-diameter", status.diameter_mm === "none");
  one("[data-first=diameter]").required = chosen() !== "thread";
  show(form, isEditing || !planned);
  show("#back-to-plan", planned);
  show("#plan", planned && !isEditing);
  if (planned) renderPlan(planned, status);
}

function renderPlan(planned, status) {
  const rpm = one("#assume input");
  write("#plan-title", neat(planned.title));
  write("#plan-text", neat(planned.text));
  fill(one("#plan-facts"), planned.rows, terms);
  write("#again-hint", planned.again_hint);
  fill(one("#plan-again"), [neat(planned.again)].filter(Boolean), items);
  fill(one("#plan-doubts"), planned.doubts, items);
  show("#again", status.cycle_state === "done");
  show("#assume", status.rpm === "0");
  if (document.activeElement !== rpm) rpm.value = planned.rpm;
  const note = known.rehearsal.stage === "running" ? "tap to give up" : "on the simulator";
  write("#rehearse-note", planned.can_rehearse ? note : "plan it anew first");
}

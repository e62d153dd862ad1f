// What is typed in the forms is kept by the server, so that a reload loses none of it.

import { all } from "./dom.js";
import { typed } from "./lines.js";
import { known, tell } from "./link.js";

const fields = new Map(); // by name: an input, or the radio buttons of one choice
const sent = new Map();
let restored = null;

const textOf = (inputs) =>
  inputs[0].type === "radio" ? inputs.find((each) => each.checked).value : typed(inputs[0]);

export function wire() {
  const choices = all("[role=radiogroup]");
  const inputs = all("input").filter((input) => !input.closest("#assume"));
  inputs.forEach((input, index) => {
    const choice = choices.indexOf(input.closest("[role=radiogroup]"));
    const name = input.dataset.draft ?? (choice < 0 ? `field ${index}` : `choice ${choice}`);
    fields.set(name, [...(fields.get(name) ?? []), input]);
  });
  for (const [name, each] of fields) sent.set(name, textOf(each));
}

/** A page that only watches follows the one that has control. */
export function restore({ control }) {
  if (restored === known.drafts || (restored && control === "yours")) return;
  restored = known.drafts;
  for (const [name, text] of Object.entries(restored.texts)) {
    for (const input of fields.get(name) ?? []) {
      if (input.type === "radio") input.checked = input.value === text;
      else input.value = text;
    }
    sent.set(name, text);
  }
}

export function keep({ control }) {
  if (control !== "yours") return;
  for (const [field, inputs] of fields) {
    const text = textOf(inputs);
    if (text !== sent.get(field) && tell({ do: "draft", field, text })) sent.set(field, text);
  }
}

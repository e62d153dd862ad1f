// Buttons that send a console line. A typed figure stays text all the way to the board.

import { all, one, write } from "./dom.js";
import { warn } from "./guide.js";
import { ask, known } from "./link.js";

const SURE_MS = 3000;
const DOUBLE_TAP_MS = 300;
const LONGEST_TEXT = 60;
const asked = new Map();

/** A bare length is in the unit that is shown. */
export function typed(input) {
  const text = input.value.trim();
  const isBare = "length" in input.dataset && /[\d¼-¾⅛-⅞][.,]?$/.test(text);
  return isBare ? text + known.state.figures.unit : text;
}

/** Puts a sentence beside the control that caused it. */
export function say(control, sentence) {
  const place = control.closest("form, #fault, #sim")?.querySelector(".says");
  if (!place) return warn(sentence);
  write(place, sentence);
  if (sentence) place.scrollIntoView({ block: "nearest" });
}

export async function request(control, message) {
  say(control, "");
  const answer = await ask(message);
  if (answer.error) say(control, answer.sentence);
  return !answer.error;
}

export const send = (control, line) => request(control, { do: "line", line });

/** For what cannot be undone: true at the second tap. A dialogue would cover STOP. */
export function isSure(button, question) {
  const first = asked.get(button);
  const withdraw = () => {
    const { children, timer } = asked.get(button);
    clearTimeout(timer);
    asked.delete(button);
    button.classList.remove("asking");
    button.replaceChildren(...children);
  };
  if (first) {
    if (performance.now() - first.sinceMs < DOUBLE_TAP_MS) return false;
    withdraw();
    return true;
  }
  asked.set(button, {
    children: [...button.childNodes],
    timer: setTimeout(withdraw, SURE_MS),
    sinceMs: performance.now(),
  });
  button.classList.add("asking");
  button.replaceChildren(question);
  return false;
}

async function press(button) {
  const { line, sure } = button.dataset;
  const input = line.includes("$") ? button.form.elements.figure : null;
  if (input && !typed(input)) {
    input.focus();
    return say(button, "Type a figure first.");
  }
  if (sure && !isSure(button, sure)) return;
  const accepted = await send(
    button,
    line.replace("$", () => typed(input)),
  );
  if (accepted && input && !("keep" in input.dataset)) input.value = "";
}

export function wire() {
  addEventListener("submit", (event) => event.preventDefault());
  for (const form of all("form")) form.noValidate = true;
  for (const button of all("[data-line]")) button.addEventListener("click", () => press(button));
  for (const input of all(".field input")) {
    Object.assign(input, {
      maxLength: LONGEST_TEXT,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: false,
    });
    input.setAttribute("autocorrect", "off");
  }
  // A tap must not leave a button that moves the lathe under the space bar.
  addEventListener(
    "click",
    ({ detail, target }) => detail && target.closest("#drive button, .go")?.blur(),
  );
  one("#new-work").addEventListener("click", ({ currentTarget }) =>
    request(currentTarget, { do: "new_work" }),
  );
}

export function render({ status }) {
  for (const button of all("[data-shows]")) {
    const [key, value] = button.dataset.shows.split("=");
    button.setAttribute("aria-pressed", status[key] === value);
  }
}

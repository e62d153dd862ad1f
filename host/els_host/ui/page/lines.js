// Buttons that send a console line. A typed figure stays text all the way to the board.

import { all, neat, one, write } from "./dom.js";
import { warn } from "./guide.js";
import { ask } from "./link.js";
import { bringIntoView } from "./tabs.js";

const SURE_MS = 3000;
const DOUBLE_TAP_MS = 350;
const LONGEST_TEXT = 60;
const asked = new Map();
let last = { line: "", timeMs: 0 };
let unit = null;

const isBare = (input) => "length" in input.dataset && /[\d¼-¾⅛-⅞][.,]?\s*$/.test(input.value);

/** A bare length is in the unit that is shown. */
export const typed = (input) => input.value.trim() + (isBare(input) ? unit : "");

/** An empty field stands for the figure that it shows in grey. */
export const typedOrUsual = (input) => typed(input) || input.dataset[unit] + unit;

/** Puts a sentence beside the control that caused it. */
export function say(control, sentence) {
  const place = control.closest("form, #fault, #sim")?.querySelector(".says");
  if (!place) return warn(sentence);
  write(place, sentence);
  if (sentence) bringIntoView(place);
}

/** Earlier refusals are no longer true once something else is done. */
export function hush() {
  warn("");
  for (const place of all(".says")) write(place, "");
}

export async function request(control, message) {
  hush();
  const answer = await ask(message);
  if (answer.error) say(control, answer.sentence);
  return !answer.error;
}

export async function send(control, line) {
  if (line === last.line && performance.now() - last.timeMs < DOUBLE_TAP_MS) return false;
  last = { line, timeMs: performance.now() };
  return request(control, { do: "line", line });
}

/** For what cannot be undone: true at the second tap. A dialogue would cover STOP. */
function isSure(button, question) {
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
  const text = input && ("usual" in input.dataset ? typedOrUsual(input) : typed(input));
  if (input && !text) {
    input.focus();
    return say(button, "Type a figure first.");
  }
  if (sure && !isSure(button, sure)) return;
  const accepted = await send(
    button,
    line.replace("$", () => text),
  );
  if (accepted && input && !("keep" in input.dataset)) input.value = "";
  if (accepted && button.matches(".go")) bringIntoView(one("#work"));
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
  for (const button of all(".new-work")) {
    button.addEventListener("click", () => {
      const { sure } = button.dataset;
      if (!sure || isSure(button, sure)) request(button, { do: "new_work" });
    });
  }
}

export function render({ status, buttons }) {
  if (status.units !== unit) {
    // What was typed as 12 mm must not become 12 in.
    for (const input of unit ? all("input").filter(isBare) : []) input.value = typed(input);
    unit = status.units;
    for (const input of all("[data-mm]")) input.placeholder = input.dataset[unit];
  }
  for (const button of all("[data-button]")) {
    const { note, is_barred: isBarred, ...data } = buttons[button.dataset.button];
    Object.assign(button.dataset, data);
    button.toggleAttribute("data-barred", Boolean(isBarred));
    if (note && !asked.has(button)) write(one("small", button), neat(note));
  }
  // Safari before 15.4 has no :has(), by which the styles could find these.
  for (const input of all(".choice input"))
    input.parentNode.classList.toggle("chosen", input.checked);
  for (const button of all("[data-shows]")) {
    const [key, value] = button.dataset.shows.split("=");
    button.setAttribute("aria-pressed", status[key] === value);
  }
}

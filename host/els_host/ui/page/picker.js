// The thread and feed pickers. The server reads the text with the firmware's own code.

import { all, fill, one, show, terms, write } from "./dom.js";
import { send, typed } from "./lines.js";
import { ask, known } from "./link.js";

const PAUSE_MS = 250; // so that half a designation is not scolded
const pickers = [];

export const isSet = (found, status) =>
  Object.entries(found.status).every(([key, value]) => status[key] === value);

class Picker {
  constructor(form) {
    this.form = form;
    this.button = one(".primary", form);
    this.label = this.button.firstChild;
    this.found = null;
    this.askedFor = null;
    this.button.addEventListener("click", () => this.use());
    for (const chip of all(".chips button", form)) {
      chip.addEventListener("click", () => {
        form.elements.text.value = chip.textContent;
        this.notice(0);
      });
    }
  }

  get text() {
    const { text, hand, starts } = this.form.elements;
    const words = [
      typed(text),
      hand.value,
      starts?.value.trim() && `starts ${starts.value.trim()}`,
    ];
    return words[0] && words.filter(Boolean).join(" ");
  }

  /** Looks it up again if the text or the units have changed. */
  notice(pauseMs) {
    const key = `${this.text} ${known.state?.status?.units}`;
    if (key === this.askedFor) return;
    this.askedFor = key;
    this.found = null;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.lookUp(), pauseMs);
  }

  async lookUp() {
    const text = this.text;
    const answer = text ? await ask({ do: "look_up", command: this.form.dataset.picks, text }) : {};
    if (text !== this.text) return null;
    this.found = answer.rows ? answer : null;
    fill(one(".facts", this.form), answer.rows ?? [], terms);
    write(one(".says", this.form), answer.sentence ?? "");
    return this.found;
  }

  async use() {
    this.notice(PAUSE_MS);
    const [text, found] = [this.text, this.found ?? (await this.lookUp())];
    if (!found || isSet(found, known.state.status)) return;
    await send(this.button, `${this.form.dataset.picks} ${text}`);
  }

  render(status) {
    this.notice(PAUSE_MS);
    const inUse = this.found && isSet(this.found, status);
    this.button.dataset.acts = this.text && !inUse ? "" : "never";
    write(this.label, inUse ? `${this.found.name} is set` : `Use ${this.found?.name ?? "it"}`);
  }
}

export function wire() {
  pickers.push(...all("[data-picks]").map((form) => new Picker(form)));
}

/** The forms follow what the board has set, whoever set it. */
function fillIn({ command, typed: whole, text, hand, starts }) {
  const filledWith = one("#filled-with");
  if (filledWith.value === `${command} ${whole}`) return;
  filledWith.value = `${command} ${whole}`;
  const { elements } = one(`[data-picks=${command}]`);
  elements.text.value = text;
  if (elements.starts) elements.starts.value = starts;
  for (const radio of elements.hand) radio.checked = radio.value === hand;
  one(`[data-first=${command}]`).value = whole;
}

export function render({ status, fields }) {
  if (fields) fillIn(fields);
  for (const picker of pickers) picker.render(status);
  show("#pick-up", status.mode === "thread");
  const hasGroove = status.helix === "set" || "groove" in status;
  one("#pick-up button").dataset.sure = hasGroove ? "Tap again to replace the groove" : "";
}

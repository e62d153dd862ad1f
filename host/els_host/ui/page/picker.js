// The thread and feed pickers. The server reads the text with the firmware's own code.

import { all, fill, one, show, terms, write } from "./dom.js";
import { isSure, send, typed } from "./lines.js";
import { ask, known } from "./link.js";

const PAUSE_MS = 250; // so that half a designation is not scolded
const pickers = [];

export const isSet = (found, status) =>
  Object.entries(found.status).every(([key, value]) => status[key] === value);

/** A new thread or feed costs the groove of the old one. */
export const hasGroove = ({ mode, helix }) => mode === "thread" && helix === "set";

class Picker {
  constructor(form) {
    this.form = form;
    this.button = one(".primary", form);
    this.label = this.button.firstChild;
    this.found = null;
    form.addEventListener("input", () => this.changed(PAUSE_MS));
    this.button.addEventListener("click", () => this.use());
    for (const chip of all(".chips button", form)) {
      chip.addEventListener("click", () => {
        form.elements.text.value = chip.textContent;
        this.changed(0);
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

  changed(pauseMs) {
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
    const [text, found] = [this.text, this.found ?? (await this.lookUp())];
    if (!found || isSet(found, known.state.status)) return;
    if (hasGroove(known.state.status) && !isSure(this.button, "Tap again to forget the old groove"))
      return;
    await send(this.button, `${this.form.dataset.picks} ${text}`);
  }

  render(status) {
    const inUse = this.found && isSet(this.found, status);
    this.button.dataset.acts = this.text && !inUse ? "" : "never";
    write(this.label, inUse ? `${this.found.name} is set` : `Use ${this.found?.name ?? "it"}`);
  }
}

export function wire() {
  pickers.push(...all("[data-picks]").map((form) => new Picker(form)));
}

export function render({ status }) {
  for (const picker of pickers) picker.render(status);
  show("#pick-up", status.mode === "thread");
  one("#pick-up button").dataset.sure = hasGroove(status) ? "Tap again to replace the groove" : "";
}

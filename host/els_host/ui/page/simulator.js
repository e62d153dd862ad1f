// The controls that a real lathe has of its own.

import { all, one, show, write } from "./dom.js";
import { whileHeld } from "./hold.js";
import { request } from "./lines.js";
import { known } from "./link.js";

const SPEEDS_RPM = [30, 60, 100, 150, 200, 300, 450, 600, 800, 1000, 1250, 1500, 2000];
const SECOND_CLICK_MS = 300; // so that a tap is one click
let rpm = 300;

const hand = (what, to) => request(one("#sim"), { do: "hand", what, to });

function turn(what, to, letGo) {
  const sinceMs = performance.now();
  const click = async () => (await hand(what, to)) || letGo();
  click();
  return { repeat: () => performance.now() - sinceMs > SECOND_CLICK_MS && click() };
}

export function wire() {
  for (const button of all("[data-spindle]"))
    button.addEventListener("click", () => hand("spindle", button.dataset.spindle * rpm));
  for (const button of all("[data-faster]")) {
    button.addEventListener("click", () => {
      rpm = SPEEDS_RPM[SPEEDS_RPM.indexOf(rpm) + Number(button.dataset.faster)] ?? rpm;
      if (known.state.hands.rpm) hand("spindle", Math.sign(known.state.hands.rpm) * rpm);
    });
  }
  for (const button of all("[data-lever]")) {
    const { lever } = button.dataset;
    button.addEventListener("click", () => hand(lever, known.state.hands[lever] ? 0 : 1));
  }
  for (const button of all("[data-turn]")) {
    const [what, to] = button.dataset.turn.split(" ");
    whileHeld(button, (letGo) => turn(what, Number(to), letGo));
  }
}

let shownRpm = 0;

export function render({ hands }) {
  show("#sim", hands);
  if (!hands) return;
  if (hands.rpm !== shownRpm) rpm = Math.abs(hands.rpm) || rpm;
  shownRpm = hands.rpm;
  show("#sim-parts", all("#sim-parts > :not([hidden])").length > 0);
  write("#sim-rpm", String(rpm));
  for (const button of all("[data-spindle]"))
    button.setAttribute("aria-pressed", Number(button.dataset.spindle) === Math.sign(hands.rpm));
  for (const button of all("[data-lever]")) {
    const [note, isOn] = [one("small", button), hands[button.dataset.lever]];
    button.setAttribute("aria-pressed", isOn);
    write(note, note.dataset[isOn ? "on" : "off"]);
  }
}

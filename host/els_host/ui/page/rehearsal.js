// What the simulator made of the plan: its verdict, and the part in section.

import { figure, fill, items, neat, one, outline, show, terms, write } from "./dom.js";
import { ticks } from "./ruler.js";
import { bringIntoView } from "./tabs.js";

const [WIDTH, HEIGHT, MARGIN, RULER] = [400, 160, 10, 26];
let shown = null;

export function render(rehearsal, unit) {
  if (rehearsal === shown) return;
  shown = rehearsal;
  const { stage, text = "", problems = [], rows = [], part } = rehearsal;
  show("#rehearsal", stage !== "none");
  one("#rehearsal").dataset.stage = stage;
  write("#rehearsal-text", neat(text));
  fill(one("#rehearsal-problems"), problems, items);
  fill(one("#rehearsal-rows"), rows, terms);
  show("#rehearsal-more", rows.length > 0);
  show("#part", part);
  if (part) one("#part").replaceChildren(...section(part, unit));
  if (part && one("#plan").contains(document.activeElement)) bringIntoView(one("#part"));
}

function section({ metal, stock }, unit) {
  const [places, radii] = [0, 1].map((axis) => stock.flat().map((point) => point[axis]));
  const [left, right, radius] = [Math.min(...places), Math.max(...places), Math.max(...radii)];
  const scale = Math.min(
    (WIDTH - 2 * MARGIN) / (right - left),
    (HEIGHT - RULER - 2 * MARGIN) / (2 * radius),
  );
  const axis = RULER + (HEIGHT - RULER) / 2;
  const x = (place) => WIDTH / 2 + (place - (left + right) / 2) * scale;
  const y = (each) => axis + each * scale;
  const reach = (WIDTH / 2 - MARGIN) / scale;
  return [
    figure("path", { class: "gone", d: outline(stock, x, y) }),
    figure("path", { class: "section", d: outline(metal, x, y) }),
    figure("path", { class: "axis", d: `M0 ${axis}H${WIDTH}` }),
    ...ticks((left + right) / 2 - reach, (left + right) / 2 + reach, x, unit),
  ];
}

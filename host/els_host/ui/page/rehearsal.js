// What the simulator made of the plan: its verdict, and the part in section.

import { figure, fill, items, neat, one, show, terms, write } from "./dom.js";
import { between } from "./metal.js";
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

function section({ z, outside, bore, stock }, unit) {
  const [left, right, radius] = [z[0], z.at(-1), Math.max(...stock[0], ...outside[0])];
  const scale = Math.min(
    (WIDTH - 2 * MARGIN) / (right - left),
    (HEIGHT - RULER - 2 * MARGIN) / (2 * radius),
  );
  const axis = RULER + (HEIGHT - RULER) / 2;
  const x = (place) => WIDTH / 2 + (place - (left + right) / 2) * scale;
  const xs = z.map(x);
  const ys = (radii, half) => radii.map((each) => axis + (half ? each : -each) * scale);
  const halves = (outer, inner) =>
    inner[0].some(Boolean)
      ? [0, 1].map((half) => between(xs, ys(outer[half], half), ys(inner[half], half))).join("")
      : between(xs, ...outer.map(ys));
  const reach = (WIDTH / 2 - MARGIN) / scale;
  return [
    figure("path", { class: "gone", d: halves([stock[0], stock[0]], [stock[1], stock[1]]) }),
    figure("path", { class: "section", d: halves(outside, bore) }),
    figure("path", { class: "axis", d: `M0 ${axis}H${WIDTH}` }),
    ...ticks((left + right) / 2 - reach, (left + right) / 2 + reach, x, unit),
  ];
}

import { figure, neat } from "./dom.js";

const LEAST_GAP_PX = 56;
const UNIT_MM = { mm: 1, in: 25.4 };

/** A scale along the top, for Z from `low` to `high` millimetres. `x` gives each place's pixel. */
export function ticks(low, high, x, unit) {
  const unitMm = UNIT_MM[unit];
  const least = LEAST_GAP_PX / (x(unitMm) - x(0));
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((each) => each * decade).find((each) => each >= least);
  const labels = [];
  let d = "";
  for (
    let fifths = Math.ceil((5 * low) / unitMm / step);
    (fifths * step * unitMm) / 5 <= high;
    fifths++
  ) {
    const place = (fifths * step) / 5;
    const at = x(place * unitMm).toFixed(1);
    d += `M${at} 0v${fifths % 5 ? 4 : 8}`;
    if (fifths % 5 === 0)
      labels.push(figure("text", { x: at, y: 21 }, neat(String(Number(place.toFixed(6))))));
  }
  return [figure("path", { class: "mark", d }), ...labels];
}

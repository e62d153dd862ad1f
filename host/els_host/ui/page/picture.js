// The work from above, as the operator sees it: the chuck to the left, and the tool in front.

import { figure, fill, neat, one, outline } from "./dom.js";
import { ticks } from "./ruler.js";

const [RULER_PX, TOOL_PX, LEAST_BAND_PX] = [30, 44, 1];
const [LEAST_BAR_MM, ROOM_MM] = [12, 1.2];
const TOOLS = {
  thread: { insert: "M0 0l13 22.5h-26z", shank: "M-13 22.5h26v900h-26z" },
  turn: { insert: "M0 0l22 5 3 20-22-3z", shank: "M3 22l22 3v900H3z" },
  part: { insert: "M0 0l-1 22h-9l-1-22z", shank: "M-1 22v900h-9V22z" },
};
const BLADE_PX = 11;
const BORING_BAR = "M-13 13H2000V27H-13z";

const svg = one("#picture");
let view = null;
let drawn = { key: null, work: null };

function draw(selector, d) {
  if (one(selector).getAttribute("d") !== d) one(selector).setAttribute("d", d);
}

/** It holds still for as long as all that matters is within it. */
function frame({ stock, tool, limits, reach }) {
  const { clientWidth: width, clientHeight: height } = svg;
  const chuck = Math.min(84, width * 0.13);
  const places = [stock.end, tool.z, ...reach];
  const left = Math.min(...places, limits.left ?? Infinity, stock.end - LEAST_BAR_MM);
  let right = Math.max(...places);
  if (limits.right < 2 * right - left) right = Math.max(right, limits.right);
  const key = [width, height, stock.radius].join();
  const room = width - chuck;
  const depth = height - RULER_PX - Math.min(TOOL_PX, height / 4);
  const scale = Math.min(room / (1.3 * (right - left) + 4), depth / (2 * stock.radius + ROOM_MM));
  const holds =
    view?.key === key &&
    view.x(left) > chuck + 8 &&
    view.x(right) < width - 28 &&
    scale < 1.5 * view.scale;
  if (holds) return view;
  const middle = (left + right) / 2;
  const axis = RULER_PX + depth / 2 + 4;
  const x = (z) => chuck + room / 2 + (z - middle) * scale;
  return {
    key,
    width,
    height,
    chuck,
    scale,
    axis,
    x,
    y: (radius) => axis + radius * scale,
    z: (at) => middle + (at - chuck - room / 2) / scale,
  };
}

function drawWork(work) {
  const { y, scale } = view;
  const key = [view.key, view.x(0), scale].join();
  if (key === drawn.key && work === drawn.work) return;
  drawn = { key, work };
  const x = (z) => Math.max(view.x(z), -10); // the bar goes on far into the chuck
  const [metal, hole] = [work.metal, work.hole].map((rings) => outline(rings, x, y));
  const bands = work.bands.filter(([[from], [to]]) => (to - from) * scale >= LEAST_BAND_PX);
  one("#bar").classList.toggle("in-section", hole !== "");
  draw("#bar", metal);
  draw("#far-wall", hole);
  draw("#face-shape", hole || metal);
  draw("#cut-grooves", outline(bands, x, y));
}

function drawChuck({ radius }) {
  const { chuck, y, axis, width, height } = view;
  const [body, jaw] = [chuck * 0.42, Math.min(30, chuck * 0.4)];
  const oneJaw = (sign) =>
    `M${body} ${y(sign * radius)}H${chuck}v${(sign * jaw) / 2}h${(body - chuck) / 2}v${(sign * jaw) / 2}H${body}z`;
  draw("#chuck", `M0 0H${body}V${height}H0z`);
  draw("#jaws", oneJaw(-1) + oneJaw(1));
  draw("#centre-line", `M0 ${axis}H${width}`);
}

function drawTool({ tool, inside, blade }) {
  const { insert, shank } = TOOLS[tool.kind] ?? TOOLS.turn;
  const size = Math.min(Math.max(view.scale / 14, 0.7), 1.3);
  const width = tool.kind === "part" ? (blade * view.scale) / BLADE_PX : size;
  const at = `${view.x(tool.z).toFixed(1)} ${Math.min(view.y(tool.radius), view.height - 12).toFixed(1)}`;
  draw("#insert", insert);
  draw("#shank", inside ? BORING_BAR : shank);
  one("#tool").setAttribute(
    "transform",
    `translate(${at}) scale(${width} ${inside ? -size : size})`,
  );
}

function limitMarks({ limits }, figures) {
  const { x, y, width, height, chuck } = view;
  const flag = (text, at, top, way) => {
    const half = 4 * text.length + 6;
    const middle = Math.min(Math.max(at + way * half, half), width - half);
    return [
      figure("rect", { x: middle - half, y: top, width: 2 * half, height: 22, rx: 4 }),
      figure("text", { x: middle, y: top + 16 }, text),
    ];
  };
  return Object.entries(limits).flatMap(([side, place]) => {
    if (side === "in" || side === "out") {
      const text = `⌀ ${figures[`limit_${side}_diameter`]}`;
      return [
        figure("path", { d: `M${chuck} ${y(place)}H${width}` }),
        ...flag(text, width, y(place) - 11, -1),
      ];
    }
    const text = `limit ${neat(figures[`limit_${side}`])}${x(place) > width ? " ›" : ""}`;
    const line = figure("path", { d: `M${x(place)} ${RULER_PX - 4}V${height}` });
    return [line, ...flag(text, x(place), height - 26, side === "left" ? -1 : 1)];
  });
}

export function render({ sketch, figures }, work) {
  if (!sketch || svg.clientHeight <= 2 * RULER_PX) return;
  view = frame(sketch);
  const { x, z, chuck, width } = view;
  const { zero } = sketch;
  drawChuck(sketch.stock);
  drawWork(work);
  drawTool(sketch);
  fill(one("#ruler"), [x(zero).toFixed(0), view.scale, width, figures.unit], () =>
    ticks(z(chuck) - zero, z(width - 14) - zero, (place) => x(place + zero), figures.unit),
  );
  fill(one("#limit-marks"), [x(0), view.key, view.scale, sketch.limits, zero, figures.unit], () =>
    limitMarks(sketch, figures),
  );
}

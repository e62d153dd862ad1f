// The shape that the tool's strokes leave of the bar. Lengths are millimetres; half 0 is the far side.

export const BLADE_MM = 2;

/** Radii at each of the evenly spaced `places`. */
export function uncut({ radius, bore }, places) {
  const halves = (value) => [0, 1].map(() => new Float64Array(places.length).fill(value));
  return { places, outside: halves(radius), bore: halves(bore) };
}

export function cut(shape, strokes) {
  const copy = (halves) => halves.map((radii) => radii.slice());
  const result = { places: shape.places, outside: copy(shape.outside), bore: copy(shape.bore) };
  for (const stroke of strokes) {
    const [halves, deeper] = stroke.inside ? [result.bore, Math.max] : [result.outside, Math.min];
    halves.forEach((radii, half) => {
      const reach = REACHES[stroke.kind]?.(stroke, half) ?? (() => NaN);
      shape.places.forEach((z, index) => {
        const radius = reach(z);
        if (!Number.isNaN(radius)) radii[index] = Math.max(0, deeper(radii[index], radius));
      });
    });
  }
  return result;
}

/** The deepest that the tip went as it passed `z`, or NaN if it never did. */
function tipAt({ points, inside }, z) {
  let deepest = NaN;
  for (let index = 1; index < points.length; index++) {
    const [[z0, r0], [z1, r1]] = [points[index - 1], points[index]];
    if (z0 === z1 || (z - z0) * (z - z1) > 0) continue;
    const radius = r0 + ((r1 - r0) * (z - z0)) / (z1 - z0);
    if (!(inside ? radius < deepest : radius > deepest)) deepest = radius;
  }
  return deepest;
}

const deepestPoint = ({ points, inside }) =>
  points.reduce((a, b) => (b[1] > a[1] === inside && b[1] !== a[1] ? b : a));
const flare = ({ angle }) => Math.tan((angle * Math.PI) / 360);
const crossing = ({ phase, hand, lead }, half) => phase - (half ? 0 : (hand * lead) / 2);

// For each kind of stroke: the radius that it leaves at a place, or NaN.
const REACHES = {
  turn: (stroke) => (z) => tipAt(stroke, z),
  face(stroke) {
    const [at, radius] = deepestPoint(stroke);
    return (z) => (z >= at ? radius : NaN);
  },
  part(stroke) {
    const [at, radius] = deepestPoint(stroke);
    return (z) => (z <= at && z >= at - BLADE_MM ? radius : NaN);
  },
  thread(stroke, half) {
    const [first, slope] = [crossing(stroke, half), (stroke.inside ? -1 : 1) / flare(stroke)];
    return (z) => {
      const groove = first + Math.round((z - first) / stroke.lead) * stroke.lead;
      return tipAt(stroke, groove) + Math.max(0, Math.abs(z - groove) - stroke.tip / 2) * slope;
    };
  },
};

/** Each turn of a thread's groove across the side that is seen, as four corners `[z, radius]`. */
export function turns(stroke, surfaceAt) {
  if (stroke.kind !== "thread") return [];
  const { points, phase, lead, pitch, hand, tip, inside } = stroke;
  const [low, high] = [points[0][0], points.at(-1)[0]].sort((a, b) => a - b);
  const slant = ((inside ? 1 : -1) * hand * lead) / 2; // in a bore it is the far wall that shows
  const found = [];
  for (let z = phase + Math.ceil((low - phase) / lead) * lead; z <= high; z += lead) {
    const radius = tipAt(stroke, z);
    const depth = (surfaceAt(z) - radius) * (inside ? -1 : 1);
    const half = Math.min(tip / 2 + flare(stroke) * depth, pitch / 2) * 0.6;
    if (depth > 0)
      found.push([
        [z - half, radius],
        [z + half, radius],
        [z + slant + half, -radius],
        [z + slant - half, -radius],
      ]);
  }
  return found;
}

/** A closed path between two curves, in pixels. It leaves out where they meet. */
export function between(xs, outer, inner) {
  const edge = (ys, indexes) =>
    indexes.map((index) => `${xs[index].toFixed(1)} ${ys[index].toFixed(1)}`);
  const corners = (ys, run) =>
    run.filter(
      (index, at) =>
        !at || at === run.length - 1 || ys[index - 1] !== ys[index] || ys[index + 1] !== ys[index],
    );
  const runs = [[]];
  xs.forEach((_, index) =>
    outer[index] === inner[index] ? runs.push([]) : runs.at(-1).push(index),
  );
  return runs
    .filter((run) => run.length)
    .map(
      (run) =>
        `M${[...edge(outer, corners(outer, run)), ...edge(inner, corners(inner, run).reverse())].join("L")}Z`,
    )
    .join("");
}

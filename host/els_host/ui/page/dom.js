// Everything from the server goes in as text, never as markup.

export const one = (selector, within = document) => within.querySelector(selector);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

/** A minus that shows at arm's length, and no unit parted from its figure. */
export const neat = (text) =>
  text
    .replace(/(un)-(in|out)\b/g, "$1\u2011$2")
    .replace(/(^| )-(?=\d)/g, "$1−")
    .replace(/(\d) (mm|in|rpm|s)\b/g, "$1\u00a0$2");

export function write(target, text) {
  const node = typeof target === "string" ? one(target) : target;
  if (node.textContent !== text) node.textContent = text;
}

export function show(target, isShown) {
  const node = typeof target === "string" ? one(target) : target;
  node.toggleAttribute("hidden", !isShown);
}

export function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

export function figure(tag, attributes, ...children) {
  const node = document.createElementNS(one("svg").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const filledFrom = new WeakMap();

/** Makes the children anew, but only if `data` has changed. */
export function fill(node, data, make) {
  const key = JSON.stringify(data);
  if (filledFrom.get(node) === key) return;
  filledFrom.set(node, key);
  node.replaceChildren(...make(data));
}

export const terms = (rows) =>
  rows.map(([term, value]) => element("div", element("dt", term), element("dd", value)));

export const items = (texts) => texts.map((text) => element("li", text));

/** An SVG path of closed rings of `[z, radius]`, which `x` and `y` put into pixels. */
export const outline = (rings, x, y) =>
  rings
    .map((ring) => `M${ring.map(([z, r]) => `${x(z).toFixed(1)} ${y(r).toFixed(1)}`).join("L")}Z`)
    .join("");

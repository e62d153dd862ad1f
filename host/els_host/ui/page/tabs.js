import { all, one, show } from "./dom.js";

export let jumps = 0; // how often the page has scrolled itself

export function choose(name) {
  for (const tab of all("[role=tab]")) {
    const panel = tab.getAttribute("aria-controls");
    tab.setAttribute("aria-selected", panel === name);
    show(`#${panel}`, panel === name);
  }
  history.replaceState(null, "", `#tab=${name}`); // for a reload
}

/** Whether that panel is chosen, and mostly on the screen. */
export function isOpen(name) {
  const { top, height } = one(`#${name}`).getBoundingClientRect();
  return height > 0 && top >= 0 && top + Math.min(height, 160) < innerHeight;
}

export function bringIntoView(node) {
  const before = node.getBoundingClientRect().top;
  node.scrollIntoView({ block: "nearest" });
  if (node.getBoundingClientRect().top !== before) jumps++;
}

export function reveal(name) {
  if (one(`#tab-${name}`)) choose(name);
  bringIntoView(one(`#${name}`).closest(".card"));
}

export function wire() {
  for (const tab of all("[role=tab]"))
    tab.addEventListener("click", () => choose(tab.getAttribute("aria-controls")));
  const last = location.hash.replace("#tab=", "");
  const names = all("[role=tabpanel]").map((panel) => panel.id);
  choose(names.includes(last) ? last : "thread");
}

import { all, neat, one, write } from "./dom.js";

const SIDES = {
  left: { label: "Left limit", key: "limit_left" },
  right: { label: "Right limit", key: "limit_right" },
  in: { label: "Least diameter", key: "limit_in_diameter", isAcross: true },
  out: { label: "Most diameter", key: "limit_out_diameter", isAcross: true },
};

export function wire() {
  for (const [side, { label, isAcross }] of Object.entries(SIDES)) {
    const form = one("form", one("#limit").content).cloneNode(true);
    form.id = `limit-${side}`;
    form.setAttribute("aria-label", label);
    if (isAcross) form.dataset.fitted = "diameter_mm";
    write(one(".which", form), label);
    all("button", form).forEach(
      (button, index) => (button.dataset.line = `limit ${side} ${["$", "here", "clear"][index]}`),
    );
    one("#limits").append(form);
  }
}

export function render({ figures, status }) {
  for (const [side, { key }] of Object.entries(SIDES)) {
    const place = figures[key] ?? "none";
    one(`#limit-${side} [data-line$=here]`).dataset.sure = place === "none" ? "" : "Sure?";
    const now = /\d/.test(place) ? `${neat(place)} ${figures.unit}` : place;
    write(`#limit-${side} .now`, status.stale_limits?.includes(side) ? "lost" : now);
  }
  one("#limit-left input").placeholder = figures.unit === "in" ? "such as -0.5" : "such as -12";
  one("#limit-right input").placeholder = figures.unit === "in" ? "such as 0.1" : "such as 2";
}

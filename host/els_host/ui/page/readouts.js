import { all, neat, one, show, write } from "./dom.js";

const USUAL_LETTERS = 7;

export function render({ name, port, hands, status, figures, job, groove }) {
  const hasDiameter = "diameter" in figures;
  write("#name", hands ? name : `${name}, on ${port}`);
  write("title", `${name} – leadscrew`);
  show("#simulated", hands);
  show("#other-lathes", hands && !hasDiameter);
  for (const node of all("[data-fitted]")) show(node, node.dataset.fitted in status);
  for (const node of all("[data-for-unit]")) show(node, node.dataset.forUnit === figures.unit);
  for (const node of all("[data-unit]")) write(node, figures.unit);
  one("#readouts").classList.toggle("one-axis", !hasDiameter);

  writePlace("#z", figures.position);
  write("#z-note", noteOnZ(status));
  writePlace("#diameter", !hasDiameter || figures.diameter === "none" ? "–" : figures.diameter);
  write("#diameter-note", noteOnDiameter(status));
  write("#rpm", figures.rpm);
  write("#rpm-note", noteOnSpindle(status));
  write("#angle", figures.angle);
  write("#angle-note", figures.division);
  write("#wheel-now", figures.wheel && `Now: ${figures.wheel}.`);

  write("#job", job || "Nothing set");
  write("#job-facts", [groove, ...factsOfTheJob(status, figures)].filter(Boolean).join(" · "));
}

function writePlace(selector, text) {
  write(selector, neat(text));
  one(selector).classList.toggle("long", text.length > USUAL_LETTERS);
}

function noteOnZ(status) {
  if ((status.zero ?? status.position) === "lost") return "lost";
  if (status.stop_switch === "on") return "stop switch";
  return status.scale === "off" ? "scale off" : "";
}

function noteOnDiameter(status) {
  if (status.diameter_mm !== "none") return "";
  return status.x_position === "lost" ? "lost" : "not set";
}

function noteOnSpindle({ rpm, max_rpm: top }) {
  if (Number(top) && Math.abs(rpm) > Number(top)) return "too fast";
  return rpm < 0 ? "reverse" : "";
}

function factsOfTheJob(status, { run_in: runIn, unit }) {
  const facts = [];
  if (status.mode === "thread" && Number(runIn)) facts.push(`run-in ${runIn} ${unit}`);
  if (Number(status.max_rpm)) facts.push(`up to ${status.max_rpm} rpm`);
  if (status.drive) facts.push(status.drive === "half_nut" ? "half-nut in" : "power feed in");
  return facts;
}

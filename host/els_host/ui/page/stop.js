// STOP: from any page, at the first touch, and loud if it may not have arrived.

import { one, show, write } from "./dom.js";
import { letGoOfAll } from "./hold.js";
import { hush } from "./lines.js";
import { ask } from "./link.js";

const PATIENCE_MS = 600;
const FLASH_MS = 150;
const SHOWN_MS = 10000;
const IN_DOUBT = "STOP may not have reached the lathe. Use the emergency stop.";
let hiding = 0;

function alarm(text) {
  write("#alarm", text);
  show("#alarm", text !== "");
  clearTimeout(hiding);
  if (text) hiding = setTimeout(alarm, SHOWN_MS, "");
}

async function stop() {
  const answered = ask({ do: "stop" });
  letGoOfAll();
  hush();
  one("#stop").classList.add("down");
  setTimeout(() => one("#stop").classList.remove("down"), FLASH_MS);
  const doubting = setTimeout(alarm, PATIENCE_MS, IN_DOUBT);
  const answer = await answered;
  clearTimeout(doubting);
  alarm(answer.error ? IN_DOUBT : "");
}

export function wire() {
  let touchedMs = -Infinity;
  one("#stop").addEventListener("pointerdown", ({ timeStamp }) => {
    touchedMs = timeStamp;
    stop();
  });
  one("#stop").addEventListener("click", ({ timeStamp }) => {
    if (timeStamp - touchedMs > PATIENCE_MS) stop(); // a key, or a screen reader
  });
  addEventListener("keydown", ({ key, repeat }) => key === "Escape" && !repeat && stop(), true);
}

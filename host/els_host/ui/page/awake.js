// A screen that sleeps has no STOP. Over plain http, only a page from its own device can keep it on.

import { one, show } from "./dom.js";

let lock = null;

async function stayAwake() {
  if (!document.hidden && (!lock || lock.released))
    lock = await navigator.wakeLock?.request("screen").catch(() => null);
}

export function wire() {
  stayAwake();
  document.addEventListener("visibilitychange", stayAwake);
  addEventListener("click", stayAwake); // Safari grants it only after a tap
  show("#sleepy", matchMedia("(pointer: coarse)").matches && !navigator.wakeLock);
  one("#sleepy button").addEventListener("click", () => show("#sleepy", false));
}

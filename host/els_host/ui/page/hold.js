// A button that acts only while it is held. Whatever leaves that in doubt lets go.

const REPEAT_MS = 75;
const SCROLL_MS = 90; // a finger that only scrolls past has been cancelled by then
const KEYS = [" ", "Enter"];
let held = null;

export function letGoOfAll() {
  if (!held) return;
  const { button, timers, action } = held;
  held = null;
  timers.forEach(clearTimeout);
  button.classList.remove("down");
  action?.end?.();
}

export function letGoIfDisabled() {
  if (held?.button.disabled) letGoOfAll();
}

/** `begin` gives `{repeat, end}`, and is given a way to end this press alone. */
export function whileHeld(button, begin) {
  const press = (delayMs) => {
    const wasHeld = held !== null;
    letGoOfAll();
    if (wasHeld || button.disabled) return; // two fingers: neither is sure
    const mine = (held = { button, timers: [], action: null });
    const start = () => {
      button.classList.add("down");
      mine.action = begin(() => held === mine && letGoOfAll());
      mine.timers.push(setInterval(mine.action.repeat, REPEAT_MS));
    };
    if (delayMs) mine.timers.push(setTimeout(start, delayMs));
    else start();
  };
  const letGo = () => held?.button === button && letGoOfAll();

  button.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    event.target.releasePointerCapture(event.pointerId); // so that sliding off lets go
    press(event.pointerType === "touch" ? SCROLL_MS : 0);
  });
  button.addEventListener(
    "keydown",
    ({ key, repeat }) => KEYS.includes(key) && !repeat && press(0),
  );
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  button.addEventListener("pointerleave", letGo);
  button.addEventListener("blur", letGo);
}

for (const type of ["pointerup", "pointercancel", "keyup", "pagehide"])
  addEventListener(type, letGoOfAll, true);
addEventListener("blur", letGoOfAll);
document.addEventListener("visibilitychange", letGoOfAll);

// Each part is wired once, and then drawn from the server's latest state.

import * as cycles from "./cycles.js";
import * as drive from "./drive.js";
import * as guide from "./guide.js";
import { letGoOfAll } from "./hold.js";
import * as limits from "./limits.js";
import * as lines from "./lines.js";
import { known, open } from "./link.js";
import * as permits from "./permits.js";
import * as picker from "./picker.js";
import * as picture from "./picture.js";
import * as readouts from "./readouts.js";
import * as rehearsal from "./rehearsal.js";
import * as simulator from "./simulator.js";
import * as stop from "./stop.js";
import * as tabs from "./tabs.js";

let isDue = false;

function render() {
  isDue = false;
  const state = known.isFresh ? known.state : null;
  let isLive = false; // and so it stays, if the figures cannot be written
  try {
    if (state?.status) {
      for (const part of [readouts, lines, drive, limits, picker, cycles, simulator])
        part.render(state);
    }
    guide.render(state);
    permits.render(state);
    isLive = state?.live;
  } finally {
    document.body.classList.toggle("stale", !isLive);
  }
  if (state?.status) {
    picture.render(state, known.work);
    rehearsal.render(known.rehearsal, state.figures.unit);
  }
}

function changed() {
  if (!(known.isFresh && known.state.live)) letGoOfAll();
  if (!isDue) requestAnimationFrame(render);
  isDue = true;
}

// A screen that sleeps has no STOP. Browsers grant this only to a page on the same computer.
const stayAwake = () => document.hidden || navigator.wakeLock?.request().catch(() => {});

for (const part of [stop, limits, lines, tabs, guide, drive, picker, cycles, simulator, permits])
  part.wire();
permits.render(null);
open(changed);
stayAwake();
document.addEventListener("visibilitychange", stayAwake);

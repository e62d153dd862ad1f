// Each part is wired once, and then drawn from the server's latest state.

import * as awake from "./awake.js";
import * as cycles from "./cycles.js";
import * as drafts from "./drafts.js";
import * as drive from "./drive.js";
import * as guide from "./guide.js";
import { letGoOfAll } from "./hold.js";
import * as limits from "./limits.js";
import * as lines from "./lines.js";
import { known, open } from "./link.js";
import * as passes from "./passes.js";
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
      drafts.restore(state);
      for (const part of [readouts, lines, drive, limits, picker, passes, cycles, simulator])
        part.render(state);
      drafts.keep(state);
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

// The limits' and the cycles' fields are made first, so that the rest find them.
const PARTS = [stop, limits, cycles, lines, tabs, guide, drive, picker, passes, simulator, permits];
for (const part of [...PARTS, drafts, awake]) part.wire();
permits.render(null);
open(changed);

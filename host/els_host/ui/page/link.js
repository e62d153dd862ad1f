// The WebSocket to `els ui`. Nothing waits for it: a message goes now, or never.

const STALE_MS = 700;
const DEAD_MS = 2500;
const RETRY_MS = 500;
const WATCH_MS = 50;
const UNSENT = { error: "no_link", sentence: "There is no link to els ui, so nothing was sent." };
const UNANSWERED = {
  error: "no_link",
  sentence: "The link broke before an answer came. See what the lathe is doing.",
};

const name = crypto.getRandomValues(new Uint32Array(4)).join("-");
const waiting = new Map();
let socket = null;
let lastId = 0;
let heardMs = 0;
let onChange = () => {};

/** The latest message of each kind, and whether `state` is still to be believed. */
export const known = {
  state: null,
  work: { metal: [], hole: [], bands: [] },
  rehearsal: { stage: "none" },
  drafts: { texts: {} },
  isFresh: false,
};

export const newId = () => ++lastId;

/** `seen` lets the server drop a message that was held up on its way. */
export function tell(message) {
  if (socket?.readyState !== WebSocket.OPEN) return false;
  socket.send(JSON.stringify({ ...message, seen: known.state?.at }));
  return true;
}

/** Gives the answer. A refusal has an `error` and a `sentence`. */
export function ask(message, id = newId()) {
  return new Promise((resolve) => {
    if (tell({ ...message, id })) waiting.set(id, resolve);
    else resolve(UNSENT);
  });
}

export const forget = (id) => waiting.delete(id);

export function open(changed) {
  onChange = changed;
  connect();
  setInterval(watch, WATCH_MS);
}

function connect() {
  const address = new URL(`socket?page=${name}`, import.meta.url);
  address.protocol = "ws:";
  socket = new WebSocket(address);
  socket.onmessage = ({ data }) => hear(JSON.parse(data));
  socket.onclose = hangUp;
  heardMs = performance.now();
}

function hear(message) {
  if (message.kind === "answer") {
    waiting.get(message.id)?.(message);
    waiting.delete(message.id);
    return;
  }
  known[message.kind] = message;
  if (message.kind === "state") {
    heardMs = performance.now();
    known.isFresh = true;
  }
  onChange();
}

function hangUp() {
  socket.onmessage = socket.onclose = null;
  socket.close();
  socket = null;
  for (const resolve of waiting.values()) resolve(UNANSWERED);
  waiting.clear();
  goStale();
  setTimeout(connect, RETRY_MS);
}

function goStale() {
  known.isFresh = false;
  onChange();
}

// A network that has gone quiet closes nothing by itself.
function watch() {
  const silentMs = performance.now() - heardMs;
  if (socket && silentMs > DEAD_MS) hangUp();
  else if (known.isFresh && silentMs > STALE_MS) goStale();
}

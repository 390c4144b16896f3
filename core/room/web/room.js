// What the page knows of the room, and the keeping of that up to date.

import { request } from "./api.js";
import { listen } from "./connection.js";
import { redraw } from "./dom.js";
import { latestOnly } from "./latest.js";
import { announce } from "./notices.js";

const SEAT_LOST = "Your seat is no longer open in this browser. Ask the host for a new link, or join again.";
const RETRY_MS = 2000;
const ELSEWHERE_MS = 1500;

export const room = {
  /** The guest's `name` and the room's `title`. It is null without a seat, and undefined until that is known. */
  me: undefined,
  /** Why the guest is being asked to join, if there is more to say than that they are new. */
  reason: "",
  isLost: false,
  /** The screen on show, as `main.js` describes screens. */
  screen: null,
  /** What the server last sent for that screen, or the `failure` that came instead. */
  shown: null,
  failure: null,
};

let stopListening = null;
let versions = null;
let elsewhereTimer = null;
/** The version of each question up to which the guest has had their notices. */
let seen = {};

export const refresh = latestOnly(async () => {
  const { screen } = room;
  clearTimeout(elsewhereTimer);
  elsewhereTimer = null;
  if (!room.me || document.hidden) return;
  try {
    const reply = await request(`page/${screen.path}`, { seen, ...screen.query?.() });
    hear(reply, screen);
    if (screen !== room.screen) return;
    Object.assign(room, { shown: reply.screen, failure: null });
    screen.loaded?.(reply.screen);
    if (reply.screen.is_late) setTimeout(refresh.now, RETRY_MS);
  } catch (failure) {
    if (failure.status === undefined) throw failure;
    if (failure.status === 401) leave(SEAT_LOST);
    else if (failure.isPassing) setTimeout(refresh.soon, RETRY_MS);
    if (screen === room.screen && !(failure.isPassing && room.shown)) Object.assign(room, { shown: null, failure });
  }
  redraw();
});

export function show(screen) {
  Object.assign(room, { screen, shown: null, failure: null });
  refresh.now();
  redraw();
}

/** Take up the seat that the browser's cookie holds, if it holds one. */
export async function enter() {
  try {
    room.me = await request("me");
  } catch (failure) {
    if (failure.isPassing) setTimeout(enter, RETRY_MS);
    else room.me = null;
    room.isLost = failure.isPassing;
    redraw();
    return;
  }
  Object.assign(room, { reason: "", isLost: false });
  seen = recall();
  versions = null;
  stopListening?.();
  stopListening = listen({ onVersions, onLost });
  show(room.screen);
}

function leave(reason) {
  stopListening?.();
  Object.assign(room, { me: null, reason, isLost: false, shown: null });
  redraw();
}

function onVersions(latest) {
  const changed = Object.keys(latest.markets).filter((id) => latest.markets[id] !== versions?.markets[id]);
  const isAfresh = !versions || latest.room !== versions.room;
  versions = latest;
  room.isLost = false;
  const { question } = room.screen;
  if (isAfresh || changed.some((id) => !question || id === question)) refresh.soon();
  // A change to another question can only bring a notice, so a busy one must not keep every phone asking.
  else if (changed.length) elsewhereTimer ??= setTimeout(refresh.soon, ELSEWHERE_MS);
  redraw();
}

function onLost(isRemoved) {
  versions = null;
  if (isRemoved) return leave(SEAT_LOST);
  room.isLost = true;
  redraw();
  // A socket that is refused does not say why, and a request does.
  request("me").catch((failure) => failure.status === 401 && leave(SEAT_LOST));
}

function hear(reply, screen) {
  for (const notice of reply.notices) {
    announce(screen.question === notice.question ? { ...notice, title: "" } : notice);
  }
  seen = reply.seen;
  try {
    localStorage.setItem(storageKey(), JSON.stringify(seen));
  } catch {
    // Without storage, only what happens while the page is open is told.
  }
}

function recall() {
  try {
    return JSON.parse(localStorage.getItem(storageKey())) ?? {};
  } catch {
    return {};
  }
}

function storageKey() {
  return JSON.stringify(["seen", room.me.title, room.me.name]);
}

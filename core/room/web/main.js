// Starts the page, and chooses the screen from the address.
//
// A screen has the `path` of its data under `api/page/`, and `draw(data)`. It may add a `query()` to the request, and
// hear of each reply in `loaded(data)`. One that shows a single question has its id as `question`.

import { request } from "./api.js";
import { h, mount } from "./dom.js";
import { notices } from "./notices.js";
import { enter, room, show } from "./room.js";
import { accountScreen } from "./screens/account.js";
import { joinForm, offerCode } from "./screens/join.js";
import { leaderboardScreen } from "./screens/leaderboard.js";
import { questionScreen } from "./screens/question.js";
import { questionsScreen } from "./screens/questions.js";

const PLACES = [
  ["#", "Questions", questionsScreen],
  ["#positions", "Positions", accountScreen],
  ["#leaderboard", "Leaderboard", leaderboardScreen],
];

async function followAddress() {
  const given = new URLSearchParams(location.hash.slice(1));
  const isInvitation = given.has("code") || given.has("seat");
  if (isInvitation || given.has("do")) {
    // A token must not stay in the address, where it could be shared, nor should a reload fill the ticket again.
    history.replaceState(null, "", isInvitation ? location.pathname : `#question=${given.get("question")}`);
  }
  if (given.has("code")) offerCode(given.get("code"));
  const place = PLACES.find(([address]) => address === location.hash) ?? PLACES[0];
  show(given.has("question") ? questionScreen(given.get("question"), given.get("do")) : place[2]);
  window.scrollTo(0, 0);
  if (given.has("seat")) await takeSeat(given.get("seat"));
  if (isInvitation || room.me === undefined) await enter();
}

async function takeSeat(token) {
  try {
    await request("session", {}, { Authorization: `Bearer ${token}` });
  } catch (failure) {
    room.reason = failure.isPassing ? failure.message : "This link no longer works. Ask the host for a new one.";
  }
}

function page() {
  const { me, screen } = room;
  document.title = [room.shown?.title, me?.title ?? "Join a room"].filter(Boolean).join(" · ");
  return [
    h("div.connection", { role: "status" }, room.isLost && h("p", "Connection lost. Trying again…")),
    me && header(me, screen),
    me && h("main", { key: screen.path, class: screen.question && "question" }, content(screen)),
    me === null && joinForm(),
    notices(),
  ];
}

function header(me, screen) {
  const link = ([href, name, own]) => h("a", { href, "aria-current": own === screen && "page" }, name);
  return h(
    "header.top",
    { class: screen.question && "inside" },
    h("p.room", me.title),
    h("nav", { "aria-label": "The room" }, PLACES.map(link)),
    h("p.guest", me.name),
  );
}

function content(screen) {
  if (room.shown) return screen.draw(room.shown);
  if (!room.failure) return h("p.empty.loading", "Loading…");
  const isGone = room.failure.status === 404;
  return h("p.empty", isGone ? "The host is no longer sharing this question." : room.failure.message);
}

window.addEventListener("hashchange", followAddress);
followAddress();
mount(page);

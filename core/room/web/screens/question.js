// One question: its headline and picture, the ticket, what the guest holds, and what has happened.

import { h, redraw } from "../dom.js";
import { kindOf } from "../kinds/registry.js";
import { figures, headline, time, title } from "../parts/common.js";
import { historyChart } from "../parts/history.js";
import { holdings } from "../parts/holdings.js";
import { refresh } from "../room.js";
import { Ticket } from "../ticket/model.js";
import { ticketPanel } from "../ticket/panel.js";

/** Make the screen. The `intention` is what `questionAddress` wrote of how the ticket should start. */
export function questionScreen(id, intention) {
  const path = `questions/${encodeURIComponent(id)}`;
  const ticket = new Ticket(path);
  const search = {
    text: "",
    change(text) {
      search.text = text;
      refresh.now();
      redraw();
    },
  };
  /** Whatever the picture wants to keep while this screen is open. */
  const memory = { wantsHistory: false };
  return {
    path,
    question: id,
    query: () => ({ search: search.text, history: memory.wantsHistory }),
    loaded: (question) => ticket.follow(question, read(intention)),
    draw: (question) => draw(question, { id, ticket, search, memory, history: question.history }),
  };
}

function read(intention) {
  try {
    return JSON.parse(intention);
  } catch {
    return null;
  }
}

function draw(question, context) {
  const { ticket } = context;
  const { mine, board } = question;
  const kind = kindOf(question.kind);
  const [cash] = mine.figures;
  const hasDealt = mine.positions.length + mine.orders.length > 0;
  return [
    h(
      "div.story",
      h(
        "section.card",
        title(question.title),
        headline(question.headline),
        h("p.footnote.terms", h("span", question.status), h("span", `${cash.name} `, h("b", cash.text))),
        newsList(question.news),
        kind.picture(board, context),
      ),
      h(
        "section.card",
        h("h2", "What you have"),
        figures(mine.figures),
        hasDealt && holdings(mine, (position) => ticket.edit(position.closing)),
      ),
      about(question),
      !kind.showsHistory && historyCard(context),
      h(
        "section.card",
        h("h2", "Activity"),
        question.activity.length ? h("ul.lines", question.activity.map(event)) : h("p.muted", "No trades yet."),
      ),
    ),
    ticketPanel(ticket, kind, question),
  ];
}

function historyCard({ history, memory }) {
  const ontoggle = ({ target }) => {
    memory.wantsHistory = target.open;
    if (target.open) refresh.now();
  };
  return h("details.card", { ontoggle }, h("summary", "How it has moved"), history && historyChart(history));
}

/** Only the latest news is unfolded, or a night of results would push the picture off the screen. */
function newsList([latest, ...earlier]) {
  const item = (news) => h("li", h("span.tag", "News"), " ", news.text, " ", time(news.time));
  return [
    latest && h("ul.news", item(latest)),
    earlier.length > 0 &&
      h("details.earlier", h("summary", `Earlier news (${earlier.length})`), h("ul.news", earlier.map(item))),
  ];
}

function event(own) {
  return h("li", h("p", own.who && h("bdi", own.who), " ", own.text), time(own.time));
}

function about({ description, edits }) {
  if (!description && !edits.length) return null;
  return h(
    "section.card",
    { key: "about" },
    h("h2", "About"),
    description && h("p.prose", description),
    edits.length > 0 && h("details", h("summary", `Edits (${edits.length})`), h("ul.lines.prose", edits.map(event))),
  );
}

// The list of questions. Each card's buttons open it with the ticket filled in.

import { h } from "../dom.js";
import { kindOf } from "../kinds/registry.js";
import { headline, questionAddress, title } from "../parts/common.js";

function card(question) {
  const shortcut = (choice) =>
    h(
      "a.button",
      { href: questionAddress(question.id, { mode: "buy", pick: choice.pick }), class: choice.tone },
      h("span.name", choice.label),
      " ",
      h("b", choice.chance),
    );
  return h(
    "li.card.question-card",
    { key: question.id },
    h("h2", h("a", { href: questionAddress(question.id) }, question.title)),
    h(
      "div.summary",
      headline(question.headline),
      question.thumbnail && kindOf(question.kind).thumbnail(question.thumbnail),
    ),
    question.shortcuts.length > 0 && h("div.shortcuts", { class: question.kind }, question.shortcuts.map(shortcut)),
    h("p.footnote", h("span", question.status), question.involvement && h("span.mine", question.involvement)),
  );
}

export const questionsScreen = {
  path: "questions",
  draw: ({ questions }) => [
    title("Questions", { class: "unseen" }),
    questions.length
      ? h("ul.cards", questions.map(card))
      : h("p.empty", "You are in. Questions will appear here as soon as the host shares them."),
  ],
};

// The guest's profit and rank, and what they hold in every question.

import { h } from "../dom.js";
import { figures, questionAddress, title } from "../parts/common.js";
import { holdings } from "../parts/holdings.js";

function question(own) {
  const sell = (position) => (location.hash = questionAddress(own.id, position.closing));
  return h(
    "li.card",
    { key: own.id },
    h("h2", h("a", { href: questionAddress(own.id) }, own.title)),
    figures(own.figures),
    holdings(own, sell),
  );
}

export const accountScreen = {
  path: "account",
  draw: (account) => [
    title("Your positions"),
    h("section.card.standing", figures(account.figures), h("p.footnote", account.note)),
    account.questions.length
      ? h("ul.cards", account.questions.map(question))
      : h("p.empty", "You have not traded yet. ", h("a", { href: "#" }, "Pick a question")),
  ],
};

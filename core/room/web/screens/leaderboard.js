// Everyone's profit over all the questions, the best first.

import { h } from "../dom.js";
import { title } from "../parts/common.js";

function row(trader, index) {
  return h(
    "tr",
    { key: index, "aria-current": trader.is_me && "true" },
    h("td.rank", trader.rank),
    h("th", { scope: "row" }, h("bdi", trader.name), trader.is_me && h("span.tag", "you")),
    h("td.number", { class: trader.tone }, trader.profit),
  );
}

export const leaderboardScreen = {
  path: "leaderboard",
  draw: ({ traders, note }) => [
    title("Leaderboard"),
    traders.length
      ? h(
          "section.card.leaders",
          h(
            "table",
            h("thead", h("tr", h("th.rank", "Rank"), h("th", "Name"), h("th.number", "Profit"))),
            h("tbody", traders.map(row)),
          ),
          h("p.footnote", note),
        )
      : h("p.empty", "Nobody has traded yet."),
  ],
};

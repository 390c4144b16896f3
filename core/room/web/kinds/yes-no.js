// Yes or no: the chance over time, and two buttons.

import { h } from "../dom.js";
import { historyChart } from "../parts/history.js";
import { chanceSlider } from "../ticket/fields.js";

export { sparkline as thumbnail } from "../parts/history.js";

export const showsHistory = true;

export function picture(board, { history }) {
  return historyChart(history);
}

export function pickFields(ticket, board) {
  const button = (choice) =>
    h(
      "button",
      {
        type: "button",
        class: choice.tone,
        disabled: !ticket.canPick(choice),
        "aria-pressed": ticket.isPicked(choice.pick),
        onclick: () => ticket.choose(choice.pick),
      },
      `${choice.label} `,
      h("b", choice.chance),
    );
  return h("div.sides", board.choices.map(button));
}

/** The two buttons stay in sight while the ticket is folded away. */
export const folded = pickFields;

export function beliefFields(ticket, board) {
  const [yes] = board.choices;
  return chanceSlider(ticket, yes.pick, yes.label, yes.share);
}

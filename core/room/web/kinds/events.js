// Events that can happen together: one to pick from rows or a map, and any total as a span to drag.

import { h, redraw } from "../dom.js";
import { choiceRows } from "../parts/rows.js";
import { spanChart, spanFields } from "../parts/span.js";
import { sideButtons } from "../ticket/fields.js";

export function picture(board, context) {
  const { ticket, memory } = context;
  const isMap = board.cells && !memory.prefersRows;
  const flip = () => {
    memory.prefersRows = isMap;
    redraw();
  };
  return [
    board.cells &&
      h(
        "p.caption",
        h("span.footnote", board.hint),
        h("button.quiet", { onclick: flip }, isMap ? "As a list" : "As a map"),
      ),
    isMap ? map(board, ticket) : choiceRows(board, context),
    board.total && [
      h("h2.later", board.total.title),
      spanChart(board.total, ticket),
      h("p.footnote", board.total.hint),
    ],
  ];
}

export function pickFields(ticket) {
  return ticket.fields.pick.from === undefined ? sideButtons(ticket) : spanFields(ticket);
}

function map({ choices, cells }, ticket) {
  const tile = (choice, index) =>
    h(
      "button.tile",
      {
        vars: { column: cells[index].column + 1, row: cells[index].row + 1, lean: cells[index].lean },
        class: [
          choice.is_ruled_out ? "ruled-out" : cells[index].side,
          ticket.beliefIn(choice.pick) && "believed",
          ticket.isPicked(choice.pick) && "picked",
        ],
        disabled: !ticket.canPick(choice),
        "aria-label": `${choice.label} ${choice.chance}`,
        "aria-pressed": ticket.isPicked(choice.pick),
        onclick: (click) => ticket.choose(choice.pick, click),
      },
      h("b", choice.label),
      h("span", cells[index].text),
    );
  return h("div.map", { role: "group", "aria-label": "The map" }, choices.map(tile));
}

// Each kind of question has a module here, named by the `KIND` of its board in core/views/kinds. It exports:
//
//   picture(board, context)                    the picture, given `id`, `ticket`, `search`, `memory` and `history`
//   showsHistory                               optional: true if the picture is the history, which then has no card
//   pickFields(ticket, board)                  optional: the ticket's own way to pick, in place of For and Against
//   beliefFields(ticket, board)                optional: the ticket's fields for a forecast, in place of one slider
//   sizeField(ticket)                          optional: the field for how much to buy, in place of Spend
//   modes(ticket)                              optional: the ticket's modes, if what is picked does not suit them all
//   folded(ticket, board)                      optional: what stays in sight while the ticket is folded away
//   thumbnail(data)                            optional: a small picture for its card in the list

import * as bracket from "./bracket.js";
import * as events from "./events.js";
import * as names from "./names.js";
import * as range from "./range.js";
import * as yesNo from "./yes-no.js";

const KINDS = { "yes-no": yesNo, names, range, events, bracket };

export function kindOf(name) {
  return KINDS[name];
}

// Choices as rows to tap, each with a bar for its chance, and a search if there are more than were sent.

import { h } from "../dom.js";

/** Keep rows where they first stood, or a trade by someone else would move one out from under a thumb. */
function inFirstOrder(choices, memory) {
  const places = (memory.places ??= new Map());
  for (const { label } of choices) if (!places.has(label)) places.set(label, places.size);
  return [...choices].sort((one, other) => places.get(one.label) - places.get(other.label));
}

function row(choice, ticket) {
  const belief = ticket.beliefIn(choice.pick);
  return h(
    "li",
    { key: choice.label },
    h(
      "button.row",
      {
        vars: { share: choice.share },
        class: [choice.is_ruled_out && "ruled-out", ticket.isPicked(choice.pick) && "picked"],
        disabled: !ticket.canPick(choice),
        "aria-pressed": ticket.isPicked(choice.pick),
        onclick: (click) => ticket.choose(choice.pick, click),
      },
      h("span.name", choice.label),
      " ",
      belief && h("span.tag.belief", `you say ${belief}%`),
      choice.note && h("span.tag", choice.note),
      " ",
      h("b", choice.chance),
    ),
  );
}

export function choiceRows({ choices, left_out: leftOut }, { ticket, search, memory }) {
  return [
    (leftOut || search.text) &&
      h("input.search", {
        type: "search",
        placeholder: "Find by name",
        "aria-label": "Find by name",
        maxlength: 100,
        value: search.text,
        oninput: (event) => search.change(event.target.value),
      }),
    h(
      "ul.rows",
      inFirstOrder(choices, memory).map((choice) => row(choice, ticket)),
    ),
    !choices.length && h("p.muted", "Nothing has that name."),
    leftOut && h("p.footnote", leftOut),
  ];
}

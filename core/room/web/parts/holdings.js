// The guest's positions and waiting orders in one question.

import { deliver, identified } from "../api.js";
import { h } from "../dom.js";
import { announce } from "../notices.js";
import { refresh } from "../room.js";

const cancelling = new Set();

async function cancel(order) {
  const key = JSON.stringify(order.cancel);
  if (cancelling.has(key)) return;
  cancelling.add(key);
  try {
    await deliver(identified(order.cancel));
  } catch (failure) {
    announce({ text: failure.message, isAlarm: true });
  }
  await refresh.now();
  cancelling.delete(key);
}

const FATES = { won: "right", out: "wrong" };

/** The parts of a position that is too long for its label, such as the picks of a bracket. */
function breakdown({ summary, groups }) {
  const item = ({ text, fate }) =>
    h("li", { class: fate }, h("bdi", text), fate && h("span.unseen", ` (${FATES[fate]})`));
  return h(
    "details.breakdown",
    h("summary", summary),
    groups.map(({ name, items }) => [h("h3", name), h("ul", items.map(item))]),
  );
}

function line(key, own, button) {
  const words = h("p", h("b", own.label), " ", h("small", own.detail));
  return h("li", { key }, words, button, own.breakdown && breakdown(own.breakdown));
}

/** List them. `sell` is called with a position whose button is pressed. */
export function holdings({ positions, orders, left_out: leftOut }, sell) {
  const button = (verb, own, action) =>
    h("button", { "aria-label": `${verb}: ${own.label}`, onclick: () => action(own) }, verb);
  return [
    positions.length > 0 &&
      h(
        "ul.lines",
        { "aria-label": "Positions" },
        positions.map((own) => line(own.label, own, own.can_close && button(own.verb, own, sell))),
      ),
    leftOut && h("p.footnote", leftOut),
    orders.length > 0 && [
      h("h3", "Waiting orders"),
      h(
        "ul.lines",
        { key: "orders", "aria-label": "Waiting orders" },
        orders.map((own) => line(own.id, own, button("Cancel", own, cancel))),
      ),
    ],
  ];
}

// The ticket: under the thumb on a phone, and beside the question on a wide screen.

import { h } from "../dom.js";
import { figures } from "../parts/common.js";
import { PROBLEM_ID, amountField, chanceSlider, sideButtons, textField } from "./fields.js";

const MODES = {
  buy: ["Buy", buyFields],
  sell: ["Sell", sellFields],
  limit: ["Limit", limitFields],
  forecast: ["Forecast", forecastFields],
};

const JUST_EDITED_MS = 2000;
let heights = null;

/** Tell the style sheet how much of the screen the ticket covers, and keep what is picked from going behind it. */
function watchHeight(element, ticket) {
  heights?.disconnect();
  heights = new ResizeObserver(() => {
    document.documentElement.style.setProperty("--ticket-height", `${element.offsetHeight}px`);
    if (ticket.isOpen && performance.now() - ticket.editedAt < JUST_EDITED_MS) {
      document.querySelector(".story .picked")?.scrollIntoView({ block: "nearest" });
    }
  });
  heights.observe(element);
}

export function ticketPanel(ticket, kind, question) {
  const created = (element) => watchHeight(element, ticket);
  if (!ticket.isTrading) return h("aside.ticket.ended", { created }, h("p", question.ending));
  const submit = (event) => {
    event.preventDefault();
    ticket.submit();
  };
  const onkeydown = (event) => {
    if (event.key === "Escape") ticket.fold();
    if (event.key === "Enter" && event.repeat) event.preventDefault();
  };
  const [, fields] = MODES[ticket.fields.mode] ?? MODES.buy;
  return h(
    "form.ticket",
    { "aria-label": "Trade", onsubmit: submit, onkeydown, created },
    modeButtons(ticket, kind.modes?.(ticket)),
    ticket.isOpen ? [fields(ticket, kind, question), outcome(ticket)] : kind.folded?.(ticket, question.board),
  );
}

function modeButtons(ticket, offered = Object.keys(MODES)) {
  const button = (mode) =>
    h(
      "button",
      {
        type: "button",
        "aria-pressed": ticket.isOpen && mode === ticket.fields.mode,
        onclick: () => ticket.edit({ mode }),
      },
      MODES[mode][0],
    );
  return h(
    "div.modes",
    { class: !ticket.isOpen && "folded" },
    offered.map(button),
    ticket.isOpen && h("button.icon", { type: "button", "aria-label": "Close", onclick: () => ticket.fold() }, "×"),
  );
}

function pickFields(ticket, kind, question) {
  return (kind.pickFields ?? sideButtons)(ticket, question.board);
}

function buyFields(ticket, kind, question) {
  const size = kind.sizeField?.(ticket) || amountField(ticket, "spend", "Spend", question.amounts);
  return [pickFields(ticket, kind, question), size];
}

function sellFields(ticket, kind, { mine }) {
  if (!mine.positions.length) return null;
  const option = (position) => h("option", { value: position.closing.holding }, position.label);
  const choice = h(
    "select",
    {
      "aria-label": "What to sell",
      value: ticket.fields.holding ?? mine.positions[0].closing.holding,
      onchange: ({ target }) => ticket.edit({ holding: target.value }),
    },
    mine.positions.map(option),
  );
  return [choice, !ticket.preview?.is_whole && amountField(ticket, "shares", "Shares", ticket.preview?.portions)];
}

function limitFields(ticket, kind, question) {
  const { selling } = ticket.fields;
  const side = h(
    "select",
    {
      "aria-label": "Buy or sell",
      value: selling ? "sell" : "buy",
      onchange: ({ target }) => ticket.edit({ selling: target.value === "sell" }),
    },
    h("option", { value: "buy" }, "Buy"),
    h("option", { value: "sell" }, "Sell"),
  );
  return [
    pickFields(ticket, kind, question),
    h(
      "div.fields",
      { key: "limit" },
      (selling || ticket.preview?.is_held) && side,
      textField(ticket, selling ? "shares" : "spend", selling ? "Shares" : "Spend", { inputmode: "decimal" }),
      textField(ticket, "at", "at", { "aria-label": "at the price, in percent", inputmode: "decimal", suffix: "%" }),
    ),
  ];
}

function forecastFields(ticket, kind, question) {
  const subject = ticket.preview?.subject;
  const clear = () => ticket.edit({ chances: [] });
  const listed = ticket.preview?.belief;
  return [
    kind.beliefFields?.(ticket, question.board) ?? [
      chanceSlider(ticket, ticket.fields.pick, subject?.label ?? "…", subject?.share ?? 0.5),
      listed &&
        h("p.caption", h("span.footnote", listed), h("button.quiet", { type: "button", onclick: clear }, "Clear")),
    ],
    amountField(ticket, "stake", "Risk up to", question.amounts),
  ];
}

/** A double click is one order, however quickly the room answers the first half of it. */
function ignoreSecondClick(click) {
  if (click.detail > 1) click.preventDefault();
}

/** What the order would do or why it cannot be placed, and the button that restates it. */
function outcome(ticket) {
  const { preview, isSending, unconfirmed } = ticket;
  const problem = ticket.refusal || preview?.error?.text;
  const usualText =
    preview?.button ?? (ticket.fields.mode === "limit" ? "Place the order" : MODES[ticket.fields.mode]?.[0]);
  return [
    h("p.error", { id: PROBLEM_ID, role: "alert" }, problem),
    h(
      "div.outcome",
      { "aria-live": "polite", "aria-atomic": true, "aria-busy": !ticket.isCurrent },
      preview?.figures && figures(preview.figures),
      preview?.note && h("p.footnote", preview.note),
      preview?.caution && h("p.caution", preview.caution),
    ),
    h(
      "button.primary",
      {
        onclick: ignoreSecondClick,
        class: preview?.tone,
        "aria-disabled": isSending || !(unconfirmed || preview?.order),
      },
      isSending ? "Sending…" : unconfirmed ? "Try again" : usualText,
    ),
  ];
}

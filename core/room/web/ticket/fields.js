// The ticket's controls, which the kinds of question also use.

import { h } from "../dom.js";

export const PROBLEM_ID = "ticket-problem";

/** A labelled field. It is marked when the preview's error is about the field with this `name`. */
export function textField(ticket, name, label, { value, change, suffix, ...properties } = {}) {
  const isWrong = ticket.preview?.error?.field === name;
  return h(
    "label.field",
    { key: label },
    h("span", label),
    h("input", {
      value: value ?? ticket.fields[name] ?? "",
      oninput: ({ target }) => (change ? change(target.value) : ticket.edit({ [name]: target.value })),
      onfocus: ({ target }) => target.select(),
      autocomplete: "off",
      maxlength: 60,
      "aria-invalid": isWrong,
      "aria-describedby": isWrong && PROBLEM_ID,
      ...properties,
    }),
    suffix && h("span", suffix),
  );
}

/** A field for an amount, with buttons for the usual ones. Each of `usual` has a `label` and a `value`. */
export function amountField(ticket, name, label, usual = []) {
  const button = (own) =>
    h(
      "button.chip",
      {
        type: "button",
        "aria-pressed": own.value === ticket.fields[name],
        onclick: () => ticket.edit({ [name]: own.value }),
      },
      own.label,
    );
  return h("div.fields", { key: name }, textField(ticket, name, label, { inputmode: "decimal" }), usual.map(button));
}

/** What has been picked, with a button to back it and one to bet against it. */
export function sideButtons(ticket) {
  const subject = ticket.preview?.subject;
  const button = (against, word, tone, chance) =>
    h(
      "button",
      {
        type: "button",
        class: tone,
        "aria-pressed": ticket.fields.against === against,
        onclick: () => ticket.edit({ against }),
      },
      `${word} `,
      h("b", chance),
    );
  return h(
    "div.sides",
    h("p.subject", subject?.label ?? "…"),
    button(false, "Yes", "yes", subject?.chance),
    button(true, "No", "no", subject?.chance_against),
  );
}

/** A slider for how likely the guest thinks something is. It starts from the market's `share`, from 0 to 1. */
export function chanceSlider(ticket, pick, label, share) {
  const percent = ticket.beliefIn(pick) ?? Math.round(100 * share);
  return h(
    "label.slider",
    h("span.subject", `Your chance of ${label}`),
    h("b", { "aria-hidden": true }, `${percent}%`),
    h("input", {
      type: "range",
      min: 1,
      max: 99,
      value: Math.round(percent),
      "aria-valuetext": `${percent}%`,
      oninput: ({ target }) => ticket.believe(pick, Number(target.value)),
    }),
  );
}

// Small pieces that several screens use.

import { h } from "../dom.js";

const LONG_HEADLINE = 16;
const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const CALENDAR = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

/** A screen's title. It takes the focus when it appears, so that a screen reader says where the guest now is. */
export function title(text, properties = {}) {
  return h("h1", { tabindex: -1, created: (own) => own.focus({ preventScroll: true }), ...properties }, text);
}

export function headline({ figure, caption }) {
  return h(
    "p.headline",
    h("strong", { class: figure.length > LONG_HEADLINE && "long" }, figure),
    " ",
    h("span", caption),
  );
}

/** A row of named amounts. A `tone` colours a gain or a loss, whose text has its sign too. */
export function figures(list) {
  return h(
    "dl.figures",
    list.map((own) => h("div", h("dt", own.name), h("dd", { class: own.tone }, own.text))),
  );
}

/** A moment in the guest's own time zone: the time if it is today, and otherwise the day. */
export function time(moment) {
  const date = new Date(moment);
  const isToday = date.toDateString() === new Date().toDateString();
  return h("time", { datetime: moment, title: date.toLocaleString() }, (isToday ? CLOCK : CALENDAR).format(date));
}

/** The address of a question, with any fields that its ticket should start with. */
export function questionAddress(id, fields) {
  return `#${new URLSearchParams({ question: id, ...(fields && { do: JSON.stringify(fields) }) })}`;
}

/** Labels along the bottom of a chart, each `at` some part of the way across. */
export function axis(ticks) {
  const label = (tick) => h("span", { vars: { at: tick.at } }, tick.time ? time(tick.time) : tick.text);
  return h("div.axis", { "aria-hidden": true }, ticks.map(label));
}

/** Labelled upright lines on a chart. */
export function marks(list) {
  return list.map((mark) => h("span.mark", { vars: { at: mark.at } }, h("span", mark.text)));
}

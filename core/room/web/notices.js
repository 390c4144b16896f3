// Short messages over the top of the page, such as that an order has been filled.

import { h, redraw } from "./dom.js";

const SHOWN_MS = 5000;
const LINGERING_MS = 20000;
const MOST_SHOWN = 3;
let shown = [];
let count = 0;

/** Show a notice, about the question with this `title` if it has one. One that `lingers` stays longer. */
export function announce({ text, title = "", lingers = false, isAlarm = false }) {
  const notice = { key: ++count, text, title, lingers, isAlarm };
  shown = [...shown.filter((older) => older.lingers || lingers), notice].slice(-MOST_SHOWN);
  setTimeout(() => dismiss(notice), lingers ? LINGERING_MS : SHOWN_MS);
  redraw();
}

function dismiss(notice) {
  shown = shown.filter((other) => other !== notice);
  redraw();
}

export function notices() {
  return h(
    "div.notices",
    { role: "log", "aria-label": "Notices" },
    shown.map((notice) =>
      h(
        "div.notice",
        { key: notice.key, class: notice.isAlarm && "alarm" },
        h("p", notice.title && h("small", notice.title), notice.text),
        h("button.icon", { "aria-label": "Dismiss", onclick: () => dismiss(notice) }, "×"),
      ),
    ),
  );
}

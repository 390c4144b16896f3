// Bars along an axis, with handles to drag: the two ends of a range, or the three quartiles of a belief.
//
// Each column comes with its place and with its values as text, so dragging only chooses among columns.

import { h } from "../dom.js";
import { axis, marks } from "./common.js";

const REACH_PX = 28;
const LEAST_DRAG_PX = 6;
const KEY_STEPS = {
  ArrowLeft: -1,
  ArrowDown: -1,
  ArrowRight: 1,
  ArrowUp: 1,
  PageDown: -5,
  PageUp: 5,
  Home: -1e3,
  End: 1e3,
};
let gesture = null;

export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

/** Find the column that lies some part of the way across. */
export function columnAt(columns, across) {
  const index = columns.findIndex((column) => across < column.right);
  return index < 0 ? columns.length - 1 : index;
}

/**
 * Draw the bars. Each of `handles` has a `name`, a place (`at`), a `column`, its `text`, and `move(column)`.
 *
 * A press away from every handle calls any `sweep(from, to)` with two columns, and otherwise moves the nearest handle.
 */
export function histogram(chart, { handles = [], band, sweep, tone } = {}) {
  const { columns } = chart;
  const isInBand = (column) => band && column.right > band[0] + 1e-4 && column.left < band[1] - 1e-4;
  const bar = (column) =>
    h("span.bar", {
      vars: { left: column.left, right: column.right, height: column.height },
      class: column.is_ruled_out ? "ruled-out" : isInBand(column) && "chosen",
      title: column.tip,
    });
  const isLive = handles.length > 0 || Boolean(sweep);
  return h(
    "div.histogram",
    { role: "group", "aria-label": chart.summary, class: [tone, isLive && "live", handles.length > 0 && "picked"] },
    h(
      "div.plot",
      isLive ? pointing(columns, handles, sweep) : {},
      band && h("span.band", { vars: { left: band[0], right: band[1] } }),
      h("div.bars", columns.map(bar)),
      marks(chart.marks),
      handles.map((own) => handle(own, columns)),
    ),
    axis(chart.ticks),
  );
}

function handle({ name, at, column, text, move }, columns) {
  return h("span.handle", {
    key: name,
    vars: { at },
    role: "slider",
    tabindex: 0,
    "aria-label": name,
    "aria-valuemin": 0,
    "aria-valuemax": columns.length - 1,
    "aria-valuenow": column,
    "aria-valuetext": text,
    onkeydown(event) {
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      move(clamp(column + KEY_STEPS[event.key], 0, columns.length - 1));
    },
  });
}

/** Nothing changes on the press itself, since a thumb that lands here may only be scrolling the page. */
function pointing(columns, handles, sweep) {
  function locate(event) {
    const { left, width } = event.currentTarget.getBoundingClientRect();
    const across = (event.clientX - left) / width;
    return { column: columnAt(columns, across), distances: handles.map(({ at }) => Math.abs(at - across) * width) };
  }
  function follow(event) {
    const { column } = locate(event);
    if (gesture.held < 0) sweep(gesture.column, column);
    else handles[gesture.held]?.move(column);
  }
  return {
    onpointerdown(event) {
      const { column, distances } = locate(event);
      const nearest = Math.min(...distances);
      const held = sweep && nearest > REACH_PX ? -1 : distances.indexOf(nearest);
      gesture = { x: event.clientX, column, held, isDrag: false };
      event.currentTarget.setPointerCapture(event.pointerId);
    },
    onpointermove(event) {
      if (gesture && (gesture.isDrag ||= Math.abs(event.clientX - gesture.x) > LEAST_DRAG_PX)) follow(event);
    },
    onpointerup(event) {
      if (gesture && sweep && !gesture.isDrag) gesture.held = -1;
      if (gesture) follow(event);
      gesture = null;
    },
    onpointercancel: () => (gesture = null),
  };
}

export function smallHistogram(heights) {
  const bar = (height, index) =>
    h("span.bar", { vars: { left: index / heights.length, right: (index + 1) / heights.length, height } });
  return h("div.thumbnail", { "aria-hidden": true }, h("div.bars", heights.map(bar)));
}

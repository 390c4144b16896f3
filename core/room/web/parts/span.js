// Picking a span of values, by dragging on a histogram or by typing its ends. An empty end has no limit.

import { h } from "../dom.js";
import { textField } from "../ticket/fields.js";
import { columnAt, histogram } from "./histogram.js";

/** The histogram, with handles on the ticket's span if that is what it has picked. */
export function spanChart(chart, ticket) {
  if (!ticket.isTrading || ticket.fields.mode === "sell") return histogram(chart);
  const { columns } = chart;
  const end = columns.length - 1;
  const sweep = (one, other) => {
    const [low, high] = [Math.min(one, other), Math.max(one, other)];
    ticket.choose({ from: low > 0 ? columns[low].first : "", to: high < end ? columns[high].last : "" });
  };
  const { from, to } = ticket.fields.pick ?? {};
  if (from === undefined) return histogram(chart, { sweep });
  // A value that was typed may lie inside a column, and then only the server can place it.
  const [typedLeft, typedRight] = ticket.preview?.span ?? [0, 1];
  const left = from ? (columns.find((own) => own.first === from)?.left ?? typedLeft) : 0;
  const right = to ? (columns.find((own) => own.last === to)?.right ?? typedRight) : 1;
  const [low, high] = [columnAt(columns, left + 1e-4), columnAt(columns, right - 1e-4)];
  const moveFrom = (column) => ticket.choose({ from: column > 0 ? columns[Math.min(column, high)].first : "", to });
  const moveTo = (column) => ticket.choose({ from, to: column < end ? columns[Math.max(column, low)].last : "" });
  const handles = [
    { name: "Low end", at: left, column: low, text: from || "no limit", move: moveFrom },
    { name: "High end", at: right, column: high, text: to || "no limit", move: moveTo },
  ];
  return histogram(chart, { handles, sweep, band: [left, right] });
}

export function spanFields(ticket) {
  const { pick } = ticket.fields;
  const end = (name, label) =>
    textField(ticket, "pick", label, {
      value: pick[name],
      placeholder: "no limit",
      change: (text) => ticket.edit({ pick: { ...pick, [name]: text } }),
    });
  return h("div.fields", end("from", "From"), end("to", "To"));
}

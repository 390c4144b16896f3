// A number or a date: a span to drag, or for a forecast three quartiles.

import { h } from "../dom.js";
import { clamp, columnAt, histogram } from "../parts/histogram.js";
import { spanChart } from "../parts/span.js";
import { textField } from "../ticket/fields.js";

export { smallHistogram as thumbnail } from "../parts/histogram.js";
export { spanFields as pickFields } from "../parts/span.js";

const QUARTILES = ["Low", "Best guess", "High"];

export function picture(board, { ticket }) {
  const mode = ticket.isTrading && ticket.fields.mode;
  if (mode === "forecast") return quartileChart(board, ticket);
  return [spanChart(board.chart, ticket), mode && mode !== "sell" && h("p.footnote", board.hint)];
}

function quartilesOf(ticket, board) {
  return ticket.fields.quartiles ?? board.quartiles;
}

function quartileChart(board, ticket) {
  const { columns } = board.chart;
  const values = quartilesOf(ticket, board);
  const typedPlaces = (ticket.fields.quartiles && ticket.preview?.quartiles) || board.quartile_places;
  const places = values.map((value, which) => columns.find((own) => own.first === value)?.at ?? typedPlaces[which]);
  const standing = places.map((place) => columnAt(columns, place));

  /** The best guess takes the other two with it, and they stop short of it. */
  function move(which, column) {
    const end = columns.length - 1;
    const middle = clamp(which === 1 ? column : standing[1], 1, end - 1);
    const wanted = standing.map((own, index) => (index === which ? column : own + middle - standing[1]));
    const moved = [clamp(wanted[0], 0, middle - 1), middle, clamp(wanted[2], middle + 1, end)];
    const isKept = (index) => index !== which && moved[index] === standing[index];
    ticket.edit({ quartiles: moved.map((own, index) => (isKept(index) ? values[index] : columns[own].first)) });
  }

  const handles = QUARTILES.map((name, which) => ({
    name,
    at: places[which],
    column: standing[which],
    text: values[which],
    move: (column) => columns.length > 2 && move(which, column),
  }));
  return histogram(board.chart, { handles, band: [places[0], places[2]], tone: "belief" });
}

export function beliefFields(ticket, board) {
  const values = quartilesOf(ticket, board);
  const field = (name, which) =>
    textField(ticket, "belief", name, {
      value: values[which],
      change: (text) => ticket.edit({ quartiles: values.map((own, index) => (index === which ? text : own)) }),
    });
  return h("div.fields.stacked", QUARTILES.map(field));
}

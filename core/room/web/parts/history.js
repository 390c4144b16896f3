// A forecast over time, as steps. The server gives the places `across`, and each line's `heights`, from 0 to 1.

import { h } from "../dom.js";
import { axis, marks } from "./common.js";

function steps(across, heights) {
  return heights.map((height, index) => `${index ? `H${across[index]}V` : "M0,"}${1 - height}`).join("") + "H1";
}

function between(across, lows, highs) {
  const back = lows.map((low, index) => `V${1 - low}H${across[index]}`).reverse();
  return `${steps(across, highs)}${back.join("")}Z`;
}

function drawing({ across, lines, bands }) {
  const isLone = lines.length === 1 && !bands.length;
  const line = (own) => h("path.line", { d: steps(across, own.heights), vars: { tone: `var(--${own.colour})` } });
  return h(
    "svg",
    { viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": true },
    isLone && h("path.area", { d: `${steps(across, lines[0].heights)}V1H0Z` }),
    bands.map((band) => h("path.area", { d: between(across, band.lows, band.highs) })),
    lines.map(line).reverse(),
  );
}

function legend({ lines, bands }) {
  const named = (own) => h("li", { vars: { tone: `var(--${own.colour})` } }, own.name);
  const shaded = (band, index) => h("li.shaded", { vars: { layers: index + 1 } }, band.name);
  return lines.length + bands.length > 1 && h("ul.legend", lines.map(named), bands.map(shaded));
}

export function historyChart(history) {
  const letters = Math.max(0, ...history.levels.map((level) => level.text.length));
  return [
    h(
      "div.history",
      { role: "img", "aria-label": history.summary, vars: { letters } },
      h(
        "div.plot",
        history.levels.map((level) => h("span.level", { vars: { at: level.at } }, level.text)),
        drawing(history),
        marks(history.marks),
      ),
      axis(history.ticks),
    ),
    legend(history),
  ];
}

export function sparkline(heights) {
  const across = heights.map((_, index) => index / heights.length);
  return h("div.thumbnail", drawing({ across, lines: [{ colour: "accent", heights }], bands: [] }));
}

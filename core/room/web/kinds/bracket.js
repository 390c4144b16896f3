// A knockout tournament: the champion as rows, the draw a region at a time, and a bracket to fill in on the draw.

import { h, redraw } from "../dom.js";
import { drawTable } from "../parts/draw.js";
import { Filling } from "../parts/filling.js";
import { choiceRows } from "../parts/rows.js";
import { amountField, sideButtons } from "../ticket/fields.js";

const CHAMPION = { name: "Champion" };
const TRADING_HINT = "Each box is a game, with each team's chance of winning it.";
const FILLING_HINT = "Tap the winner of each box. A tap in a later round picks that team's earlier games too.";

function isFilling(ticket) {
  return ticket.isTrading && ticket.fields.pick.winners !== undefined;
}

export function picture(board, context) {
  const { ticket, memory } = context;
  const filling = isFilling(ticket) ? Filling.of(board, ticket.fields.pick) : null;
  const tabs = filling ? board.regions : [...board.regions, CHAMPION];
  // A forecast of the champion can list many teams, so it is written on their rows.
  const isOfChampion = board.games.at(-1).wins.some(([, security]) => security && ticket.isPicked({ security }));
  if (isOfChampion && ticket.fields.mode === "forecast" && memory.mode !== "forecast") memory.tab = CHAMPION.name;
  memory.mode = ticket.fields.mode;
  const shown = tabs.find((own) => own.name === memory.tab) ?? tabs[0];
  return [
    ticket.isTrading && fillingSwitch(board, context),
    tabs.length > 1 && tabButtons(tabs, shown, filling, memory),
    shown === CHAMPION && choiceRows(board, context),
    shown !== CHAMPION && (filling ? fillingView(filling, shown, context) : tradingView(board, shown, context)),
  ];
}

function fillingSwitch(board, { id, ticket, memory }) {
  const trade = () => ticket.prepare(memory.tradedPick);
  const fill = () => {
    memory.tradedPick = ticket.fields.pick;
    ticket.prepare(Filling.recalled(board, id).pick);
  };
  const button = (name, isOn, turnOn) => h("button", { "aria-pressed": isOn, onclick: () => isOn || turnOn() }, name);
  return h(
    "div.switch",
    button("Back a team", !isFilling(ticket), trade),
    button("Fill in a bracket", isFilling(ticket), fill),
  );
}

function turnTo(tab, memory) {
  Object.assign(memory, { tab: tab.name, showsEveryTeam: false });
  redraw();
}

function tabButtons(tabs, shown, filling, memory) {
  const button = (tab) =>
    h(
      "button.chip",
      { key: tab.name, "aria-pressed": tab === shown, onclick: () => turnTo(tab, memory) },
      tab.name,
      filling?.unpicked(tab.games).length === 0 && h("span.gain", { role: "img", "aria-label": "filled in" }, " ✓"),
    );
  return h("div.regions", { role: "group", "aria-label": "Parts of the draw" }, tabs.map(button));
}

/** The pick that a team wins the tournament, or null once that is decided. */
function championPick(board, team) {
  const [, security] = board.games.at(-1).wins[team];
  return security ? { security } : null;
}

/** Draw a region with the teams for which `isShown` is true, and offer the rest. */
function regionTable(board, region, memory, isShown, taps) {
  const last = board.games[region.games.at(-1)];
  const everyTeam = last.wins.map((_, place) => last.start + place);
  const few = everyTeam.filter(isShown);
  const flip = () => {
    memory.showsEveryTeam = !memory.showsEveryTeam;
    redraw();
  };
  return [
    drawTable(board, region, memory.showsEveryTeam ? everyTeam : few, taps),
    few.length < everyTeam.length &&
      h("button.more", { onclick: flip }, memory.showsEveryTeam ? "Show fewer teams" : "Show every team"),
  ];
}

function tradingView(board, region, { ticket, memory }) {
  const tap = (pick) =>
    ticket.isTrading && pick && { isOn: ticket.isPicked(pick), onclick: (click) => ticket.choose(pick, click) };
  const taps = {
    onTeam: (team) => tap(championPick(board, team)),
    onWin: (team, number, security) => tap({ security }),
  };
  return [
    h("p.footnote", TRADING_HINT, ticket.isTrading && " Tap a chance to trade it, or a name to back it as champion."),
    regionTable(board, region, memory, (team) => region.contenders.includes(team), taps),
  ];
}

function fillingView(filling, region, { id, ticket, memory }) {
  const { board } = filling;
  const change = (changed) => {
    changed.remember(id);
    ticket.prepare(changed.pick);
  };
  const onWin = (team, number) => {
    const isOn = filling.winners[number] === team;
    return {
      isOn,
      isFaint: !isOn && filling.isBeaten(team, number),
      onclick: () => change(isOn ? filling.withoutPick(number) : filling.withPick(team, number)),
    };
  };
  const next = board.regions[board.regions.indexOf(region) + 1];
  const goOn = () => {
    turnTo(next, memory);
    requestAnimationFrame(() => {
      document.querySelector(".regions").scrollIntoView();
      document.querySelector('.regions [aria-pressed="true"]').focus();
    });
  };
  // Of the teams from an earlier region, only the one that is picked there is of interest.
  const isShown = (team) => {
    const sent = filling.pickBefore(team, region.games);
    return sent === null ? region.contenders.includes(team) : team === sent;
  };
  return [
    h("p.footnote", FILLING_HINT),
    regionTable(board, region, memory, isShown, { onWin, showsPoints: true }),
    h(
      "div.draw-actions",
      h("button", { onclick: () => change(filling.completed()) }, "Favourites for the rest"),
      h("button", { onclick: () => change(filling.cleared(region.games)) }, "Clear these games"),
      next && h("button", { onclick: goOn }, `Next: ${next.name}`),
    ),
  ];
}

function progress(ticket, board) {
  const filling = Filling.of(board, ticket.fields.pick);
  const champion = board.teams[filling.winners.at(-1)]?.name;
  const count = `${filling.count} of ${filling.count + filling.unpicked().length} games picked`;
  const wonBy = champion && h("small", " Won by ", h("bdi", champion));
  return h("p.progress", { role: "status" }, h("b", count), wonBy);
}

/** A bracket has no chance to set a limit on or to forecast. */
export function modes(ticket) {
  if (!isFilling(ticket)) return undefined;
  return ticket.isOpen ? ["buy", "sell"] : [];
}

export function pickFields(ticket, board) {
  if (!isFilling(ticket)) return sideButtons(ticket);
  return [progress(ticket, board), h("p.footnote", "Each share pays 1 for every point that your right picks score.")];
}

export function sizeField(ticket) {
  return isFilling(ticket) && amountField(ticket, "shares", "Shares", ticket.preview?.portions);
}

export function folded(ticket, board) {
  // News may have decided some of the picks since the last tap, and those are no longer on show.
  const stake = () => {
    ticket.prepare(Filling.of(board, ticket.fields.pick).pick);
    ticket.open("buy");
  };
  return (
    isFilling(ticket) &&
    h("div.staking", progress(ticket, board), h("button.stake", { type: "button", onclick: stake }, "Stake it"))
  );
}

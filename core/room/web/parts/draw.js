// A region of a draw: a row for each team, a column for each round, and a box around the teams that could be in a game.

import { h } from "../dom.js";

const FATES = { won: ["✓", "won"], out: ["–", "ruled out"] };
const ARROWS = {
  ArrowUp: ["round", -1],
  ArrowDown: ["round", 1],
  ArrowLeft: ["team", -1],
  ArrowRight: ["team", 1],
};

/** The arrow keys move along a team's row or a round's column, past whatever is decided. */
function moveFocus(event) {
  const [along, step] = ARROWS[event.key] ?? [];
  const line = event.target.dataset[along];
  if (line === undefined || event.altKey || event.metaKey) return;
  event.preventDefault();
  const wins = [...event.currentTarget.querySelectorAll(`[data-${along}="${line}"]:enabled`)];
  wins[wins.indexOf(event.target) + step]?.focus();
}

/**
 * Draw a region's games with the rows of some `teams`, which are in the order of the draw.
 *
 * `onWin(team, game, security)` and `onTeam(team)` say what a tap does, as `onclick`, `isOn` and perhaps `isFaint`.
 * Where they give nothing, there is nothing to tap.
 */
export function drawTable(board, region, teams, { onWin, onTeam, showsPoints }) {
  const games = region.games.map((number) => ({ ...board.games[number], number }));
  const rounds = [...new Set(games.map((game) => game.round))];
  const rowOf = (team) => teams.indexOf(team) + 2;

  function heading(round, index) {
    const { points } = games.find((game) => game.round === round);
    return h(
      "p.round",
      { vars: { column: index + 2 }, "aria-hidden": true },
      board.rounds[round].replace(/\Bfinal/, "\u00adfinal"),
      showsPoints && h("b", points === 1 ? "1 pt" : `${points} pts`),
    );
  }

  function name(team) {
    const { name: text, seed } = board.teams[team];
    const [fate] = board.games.at(-1).wins[team];
    const tap = onTeam?.(team);
    const first = games.find((game) => game.start <= team && team < game.stop);
    return h(
      tap ? "button.team" : "p.team",
      {
        key: team,
        vars: { row: rowOf(team), columns: rounds.indexOf(first.round) + 1 },
        class: [fate, tap?.isOn && "picked"],
        title: text,
        ...(tap && { "aria-label": `${text} as champion`, "aria-pressed": tap.isOn, onclick: tap.onclick }),
      },
      seed && h("small", seed),
      h("bdi", text),
    );
  }

  function win(game, team, isFirstBelow) {
    const [fate, security, chance, share] = game.wins[team - game.start];
    const [mark, said] = FATES[fate] ?? [chance, chance];
    const tap = !fate && onWin(team, game.number, security);
    return h(
      "button.win",
      {
        key: team,
        vars: { share: share ?? 0 },
        class: [fate, isFirstBelow && "below", tap?.isFaint && "faint", tap?.isOn && !showsPoints && "picked"],
        disabled: !tap,
        "data-team": team,
        "data-round": game.round,
        "aria-label": `${board.teams[team].name} wins the ${board.rounds[game.round].toLowerCase()}: ${said}`,
        "aria-pressed": tap ? tap.isOn : null,
        onclick: tap?.onclick,
      },
      mark,
    );
  }

  function box(game) {
    const own = teams.filter((team) => game.start <= team && team < game.stop);
    const firstBelow = own.find((team) => team >= game.middle);
    return h(
      "div.game",
      {
        key: game.number,
        role: "group",
        "aria-label": board.rounds[game.round],
        vars: { column: rounds.indexOf(game.round) + 2, row: rowOf(own[0]), rows: own.length },
      },
      own.map((team) => win(game, team, team === firstBelow)),
    );
  }

  return h(
    "div.draw",
    {
      key: region.name,
      role: "group",
      "aria-label": region.name,
      vars: { rounds: rounds.length },
      onkeydown: moveFocus,
    },
    h("p.round", { vars: { column: 1 } }),
    rounds.map(heading),
    teams.map(name),
    games.map(box),
  );
}

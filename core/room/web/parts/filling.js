// The ticks on a bracket that is being filled in. They are kept here so that a tap shows at once, even on a poor
// connection. The room checks them, and writes and prices the order.

import { room } from "../room.js";

const isIn = (game, team) => game.start <= team && team < game.stop;
const canWin = (game, team) => isIn(game, team) && game.wins[team - game.start][0] === "";
const storageKey = (question) => JSON.stringify(["bracket", room.me.title, room.me.name, question]);

/** Each change gives a new one. `winners` has each game's team or null, and never a pick that news has decided. */
export class Filling {
  constructor(board, winners) {
    this.board = board;
    this.winners = board.games.map((game, number) => {
      const team = winners[number] ?? null;
      return team !== null && canWin(game, team) ? team : null;
    });
  }

  static of(board, pick) {
    const winners = pick.winners.split(",").map((team) => (team ? Number(team) : null));
    return new Filling(board, winners);
  }

  /** Take up the picks that the guest last made in a question, which outlast a reload. */
  static recalled(board, question) {
    try {
      return Filling.of(board, { winners: localStorage.getItem(storageKey(question)) ?? "" });
    } catch {
      return new Filling(board, []);
    }
  }

  remember(question) {
    try {
      localStorage.setItem(storageKey(question), this.pick.winners);
    } catch {
      // Without storage, the picks last for as long as they are on show.
    }
  }

  get pick() {
    return { winners: this.winners.join(",") };
  }

  get count() {
    return this.winners.filter((team) => team !== null).length;
  }

  /** List the games, or those of some `numbers`, that have neither a pick nor a result. */
  unpicked(numbers = [...this.winners.keys()]) {
    return numbers.filter((number) => this.winners[number] === null && this.board.games[number].winner === null);
  }

  /** Whether another team is picked in this game, or in one that the team must win first. */
  isBeaten(team, number) {
    const isLost = (other, own) => own <= number && other !== null && other !== team;
    return this.winners.some((other, own) => isLost(other, own) && isIn(this.board.games[own], team));
  }

  /** Give the pick in the last game that a team must win to reach some games, or null if there is none. */
  pickBefore(team, numbers) {
    const path = [...this.winners.keys()].filter((number) => isIn(this.board.games[number], team));
    return this.winners[path[path.findIndex((number) => numbers.includes(number)) - 1]] ?? null;
  }

  /** Pick a team to win a game, and so its earlier ones. Whoever it displaces loses their later picks too. */
  withPick(team, number) {
    const isWon = (own) => own <= number && isIn(this.board.games[own], team);
    const winners = this.winners.map((other, own) => (isWon(own) ? team : other));
    const changed = new Filling(this.board, winners);
    const kept = winners.map((other, own) => (other === null || changed.isBeaten(other, own) ? null : other));
    return new Filling(this.board, kept);
  }

  /** Take back the pick of a game, with that team's later ones. */
  withoutPick(number) {
    const kept = this.winners.map((team, own) => (own >= number && team === this.winners[number] ? null : team));
    return new Filling(this.board, kept);
  }

  cleared(numbers) {
    return numbers.reduce((filling, number) => filling.withoutPick(number), this);
  }

  /** Give each open game to whichever of the teams left in it has the better chance on show. */
  completed() {
    return this.unpicked().reduce((filling, number) => {
      const game = this.board.games[number];
      const left = game.wins
        .map(([, , , share], place) => ({ team: game.start + place, share }))
        .filter(({ team }) => canWin(game, team) && !filling.isBeaten(team, number));
      const [favourite] = left.sort((one, other) => other.share - one.share);
      return favourite ? filling.withPick(favourite.team, number) : filling;
    }, this);
  }
}

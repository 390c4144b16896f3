"""Turns a table of chances, as people round and publish them, into one that gives every outcome some weight."""

from typing import NamedTuple

import numpy as np

from core.kinds.brackets.draw import Draw, Game
from core.kinds.brackets.prior import BracketPrior, as_table, going_out
from core.kinds.space import LEAST_WEIGHT
from core.makers.rates import Floats
from core.support.errors import MarketError, excerpt

EXACT = 1e-7
"""A game whose chances add up to 1 within this needs no note."""
SLACK, MOST_SLACK = 0.02, 0.25
"""Any game may be off by the first. A coarsely rounded one with many teams may be off by up to the second."""
LEAST_FLOOR, MOST_FLOOR = 1e-12, 1e-4
EVENINGS = (1e-6, 1e-4, 1e-2, 0.1)
"""The parts of an even draw that are mixed in, in turn, until no outcome is too rare."""


class Result(NamedTuple):
    winner: int
    loser: int


class Mended(NamedTuple):
    table: Floats
    results: list[Result]
    """The games that the table shows as played, in order. Given those, it has the chances that it came with."""
    notes: list[str]


def mended(draw: Draw, given: Floats, *, may_have_results: bool = True) -> Mended:
    """Mend a table with notes, or refuse it and name the game. What it says of a team's byes is not used."""
    table = as_table(draw, [given[game.round, game.start : game.stop] for game in draw.games])
    _refuse_unplayed_losses(draw, given, table)
    notes = _checked_sums(draw, table)
    played = _played(draw, table) if may_have_results else {}
    prior, raised = _prior(draw, table, played)
    if raised:
        first = excerpt(draw.teams[min(raised)])
        who = first if len(raised) == 1 else f"{first} and {len(raised) - 1} more"
        notes.append(f"the table gives {who} no chance of winning, or of losing, some game; each now has a small one")
    evened = _evened(prior)
    if evened is not prior:
        notes.append("made the longest odds a little shorter, since they left an outcome rarer than 1e-300")
    if played:
        notes.append(f"the table shows {len(played)} of the {len(draw.games)} games as played, so those are now news")
    return Mended(evened.table() if notes else table, list(played.values()), notes)


def _prior(draw: Draw, table: Floats, played: dict[int, Result]) -> tuple[BracketPrior, set[int]]:
    """Make a prior that has the table's chances once the results are news, and list the teams that needed a floor.

    A team that is out keeps an ordinary weight, since a tiny one would swell the loss bound. Its news then takes weight
    from every outcome in which its side loses, so the teams of the other side carry a boost that makes up for it.
    """
    floor = min(max(float(table[table > 0].min()) / 100, LEAST_FLOOR), MOST_FLOOR)
    is_out, boosts, raised = np.zeros(len(draw.teams), bool), np.ones(len(draw.teams)), set[int]()

    def weights_of(chances: Floats, teams: range) -> Floats:
        is_in = ~is_out[teams]
        raised.update(np.array(teams)[is_in & (chances <= 0)].tolist())
        positive = np.where(chances > 0, chances, floor)
        weights: Floats = positive / positive[is_in].sum() * boosts[teams]
        weights[~is_in] = weights[is_in].mean()
        return weights

    exits = []
    for game in draw.games:
        if game.number in played:
            is_out[played[game.number].loser] = True
            exits.append(np.ones(len(game.teams)))
            continue
        sides = [weights_of(going_out(table, game)[side], game.teams[side]) for side in game.sides]
        for side, losers in zip(game.sides, reversed(sides), strict=True):
            boosts[game.teams[side]] *= losers.sum()
        boosts[game.teams] /= boosts[game.teams].max()
        exits.append(np.concatenate(sides))
    return BracketPrior.weighted(draw, weights_of(table[-1], draw.final.teams), exits), raised


def _refuse_unplayed_losses(draw: Draw, given: Floats, table: Floats) -> None:
    """A round that a team sits out may show its chance so far, or nothing. Any other figure is for another draw."""
    for round, team in np.argwhere((given > 0) & (np.abs(given - table) > SLACK)).tolist():
        raise MarketError(
            f"{excerpt(draw.teams[team])} has a bye in round {round + 1}, "
            f"but a chance of {given[round, team]:.4g} of getting through it"
        )


def _checked_sums(draw: Draw, table: Floats) -> list[str]:
    step = next((10.0**-digits for digits in (2, 3) if np.allclose(table, table.round(digits), 0, 1e-12)), 0.0)
    errors = {}
    for game in draw.games:
        total = float(table[game.round, game.start : game.stop].sum())
        if abs(total - 1) > min(max(SLACK, step * len(game.teams) / 2), MOST_SLACK) + EXACT:
            raise MarketError(
                f"the chances of winning {draw.game_name(game)} add up to {total:.4g}, not 1; "
                "check them, and that the teams are in the order of the draw"
            )
        if abs(total - 1) > EXACT:
            errors[game] = total
    for game in draw.games:
        if (rises := -going_out(table, game)).max() > max(step, SLACK / 4) + EXACT:
            team = excerpt(draw.teams[game.start + int(rises.argmax())])
            raise MarketError(f"{team} is likelier to win {draw.game_name(game)} than to play in it")
    if not errors:
        return []
    worst = max(errors, key=lambda game: abs(errors[game] - 1))
    others = f", the furthest from 1 of {len(errors)} games" if len(errors) > 1 else ""
    return [f"the chances of winning {draw.game_name(worst)} add up to {errors[worst]:.8g}{others}; made them add up"]


def _played(draw: Draw, table: Floats) -> dict[int, Result]:
    """Find the games in which both teams were sure to play, and one is sure to win."""
    played: dict[int, Result] = {}

    def entrant(game: Game, side: int) -> int | None:
        if (feeder := game.feeders[side]) is None:
            return (game.start, game.middle)[side]
        return played[feeder].winner if feeder in played else None

    for game in draw.games:
        upper, lower = entrant(game, 0), entrant(game, 1)
        if upper is not None and lower is not None:
            for winner, loser in ((upper, lower), (lower, upper)):
                if table[game.round, winner] == 1 and not table[game.round :, loser].any():
                    played[game.number] = Result(winner, loser)
    return played


def _evened(prior: BracketPrior) -> BracketPrior:
    evened = prior
    for part in EVENINGS:
        if evened.rarest >= 10 * LEAST_WEIGHT:
            break
        champions, *exits = (own + part * own.mean() for own in (prior.champions, *prior.exits))
        evened = BracketPrior.weighted(prior.draw, champions, exits)
    return evened

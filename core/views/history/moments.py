"""The moments of a market's past. Each trade is one step along it, and so is each piece of news."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from core.ledger import News, State, moment_after, sampled_past
from core.support import checkpoint


class Moment(NamedTuple):
    """How many trades had been made, and how many pieces of news given."""

    trades: int
    news: int

    @property
    def step(self) -> int:
        return self.trades + self.news


def step_of(state: State) -> int:
    return len(state.trades) + len(state.known)


def news_moments(state: State) -> list[Moment]:
    """List the moment just after each piece of news."""
    return [_moment_of(after) for entry, _, after in state.milestones if isinstance(entry, News)]


def market_at(step: int, present: State, near: State | None = None) -> State:
    """Return the open market as it was after so many steps. A `near` state saves work."""
    news = sum(moment.step <= step for moment in news_moments(present))
    return moment_after(step - news, present, near, most_news=news)


def sampled_moments(state: State, points: int) -> Iterator[tuple[Moment, State]]:
    """Yield the market's pricing after about so many of its trades, and on either side of up to as much news."""
    pieces = [milestone for milestone in state.milestones if isinstance(milestone.entry, News)]
    kept = pieces[:: -max(1, math.ceil(len(pieces) / points))]
    sides = {_moment_of(past): past for _, before, after in kept for past in (before, after)}
    ahead = sorted(sides, reverse=True)
    for trades, sampled in sampled_past(state, points):
        moment = Moment(trades, len(sampled.known))
        while ahead and ahead[-1] <= moment:
            checkpoint()
            if (side := ahead.pop()) != moment:
                yield side, sides[side].with_book(state.fitted(sides[side].book), space=state.space)
        yield moment, sampled


def _moment_of(state: State) -> Moment:
    return Moment(len(state.trades), len(state.known))

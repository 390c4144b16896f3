"""A room's results: its leaderboard, which adds up the profits in its markets, and the sheets that the host exports."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from core.formats.tables.spreadsheet import Cell
from core.ledger.reports.valuation import leaderboard
from core.ledger.state import State
from core.room.names import is_simulated, likeness
from core.room.room_file import Roster
from core.support.units import Micros, as_decimal


class Total(NamedTuple):
    """One trader's row of a room's leaderboard."""

    rank: int
    """Equal profits have one rank."""
    name: str
    profit: Micros
    """What selling everything would leave, less the starting cash, in all the markets together."""
    parts: dict[str, Micros]
    """The profit in each market in which they have traded, by its id."""


def title_of(state: State, market_id: str) -> str:
    """Name a market for guests, who are not told the name of its file."""
    return state.terms.title or f"Question {market_id}"


def profits_in(state: State) -> dict[str, Micros]:
    return {standing.trader: standing.profit for standing in leaderboard(state)}


def totals(roster: Roster, profits: Mapping[str, Mapping[str, Micros]]) -> list[Total]:
    """Rank every seat, and anyone else who has traded, from each market's profits.

    Removed seats are left out, and so are a demo's simulated traders, who had their turns before any guest came.
    """
    parts: dict[str, dict[str, Micros]] = {seat.name: {} for seat in roster.seats}
    for market_id, by_trader in profits.items():
        for trader, profit in by_trader.items():
            seat = roster.by_likeness.get(likeness(trader))
            if not (seat.is_removed if seat else is_simulated(trader)):
                own = parts.setdefault(seat.name if seat else trader, {})
                own[market_id] = own.get(market_id, 0) + profit
    rows: list[Total] = []
    # Ties stay in the order of joining. In the order of the alphabet, they would hint at hidden names.
    for place, (name, own) in enumerate(sorted(parts.items(), key=lambda item: -sum(item[1].values())), 1):
        profit = sum(own.values())
        rows.append(Total(rows[-1].rank if rows and rows[-1].profit == profit else place, name, profit, own))
    return rows


def leaderboard_sheet(rows: Sequence[Total], titles: Mapping[str, str]) -> Iterator[Sequence[Cell]]:
    yield "rank", "name", "profit", *titles.values()
    for row in rows:
        yield row.rank, row.name, as_decimal(row.profit), *(as_decimal(row.parts.get(own, 0)) for own in titles)


def trades_sheet(states: Mapping[str, State], titles: Mapping[str, str]) -> Iterator[Sequence[Cell]]:
    """Yield the headings, and then every market's trades in the order of their times. `cost` includes the fee."""

    def rows(market_id: str, state: State) -> Iterator[Sequence[Cell]]:
        for trade in state.trades:
            amounts = map(as_decimal, (trade.lots * state.terms.lot, trade.total, trade.fee))
            yield trade.time, int(market_id), titles[market_id], trade.trader, trade.security.text, *amounts

    yield "time", "market", "question", "trader", "security", "shares", "cost", "fee"
    yield from heapq.merge(*(rows(*item) for item in states.items()), key=lambda row: str(row[0]))

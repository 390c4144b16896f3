"""What traders hold: one trader's positions and payoff, and the leaderboard."""

from dataclasses import dataclass
from typing import NamedTuple

from core.ledger import Position, Standing, State, ValuedPosition, leaderboard, value_position
from core.makers import Book
from core.support import checkpoint, lazy
from core.views import formatting
from core.views.hosting.ruled_out import is_ruled_out
from core.views.table import Column, money_column, shares_column
from core.views.ticket_text import forecast_contents

PRICED_AHEAD = 500
"""On a large book this many positions are priced in advance, since pricing them when shown would stall a screen."""


@dataclass(frozen=True)
class PositionRow:
    """One position. It is priced only when it is shown or sorted, since one trader can hold a great many."""

    state: State
    trader: str
    position: Position

    @lazy
    def valued(self) -> ValuedPosition:
        return value_position(self.state, self.trader, self.position)

    @property
    def label(self) -> str:
        """The security's name. A forecast is held as one lot, so its label gives the shares inside it."""
        state, security = self.state, self.position.security
        return f"a forecast: {forecast_contents(state, security)}" if security.legs else state.space.label(security)

    @property
    def shares(self) -> int:
        return self.position.lots * self.state.terms.lot

    @property
    def average_cost(self) -> float:
        return self.position.basis / self.shares

    @property
    def is_ruled_out(self) -> bool:
        return is_ruled_out(self.state, self.position.security)


@dataclass(frozen=True)
class Payoff:
    """The trader's profit in an outcome is `banked` millionths, plus the lots that `exposure` has there."""

    trader: str
    banked: int
    exposure: Book
    has_traded: bool


class LeaderRow(NamedTuple):
    rank: int
    standing: Standing


POSITION_COLUMNS = (
    Column("Security", lambda row: row.label, is_text=True, order=lambda row: row.position.security.order),
    shares_column("Shares", lambda row: row.shares, "Negative for a short sale."),
    Column(
        "Avg cost",
        lambda row: row.average_cost,
        lambda row: formatting.share_price(row.average_cost, row.position.security),
        "For each share held, fees included.",
    ),
    money_column("Value", lambda row: row.valued.value, "At the current price."),
    money_column(
        "If sold", lambda row: row.valued.if_sold, "What closing the position now would bring, after its fee."
    ),
    money_column("Realised", lambda row: row.position.realised, "Profit on the shares already closed.", signed=True),
)


LEADER_COLUMNS = (
    Column("#", lambda row: row.rank),
    Column("Trader", lambda row: row.standing.trader, is_text=True),
    money_column("Cash", lambda row: row.standing.account.cash, "Below zero only with unlimited credit."),
    money_column(
        "Value", lambda row: row.standing.value, "Cash, and positions at current prices, which selling would move."
    ),
    money_column(
        "If sold", lambda row: row.standing.if_sold, "Cash after closing every position at once. It sets the rank."
    ),
    money_column(
        "Profit",
        lambda row: row.standing.profit,
        "What selling everything would leave, less starting cash.",
        signed=True,
    ),
)


def position_rows(state: State, trader: str) -> list[PositionRow]:
    """List what a trader holds."""
    rows = [PositionRow(state, trader, position) for position in state.account(trader).holdings()]
    for done, row in enumerate([] if state.book.is_small else rows[:PRICED_AHEAD]):
        checkpoint(done, len(rows))
        _ = row.valued
    return rows


def account_summary(state: State, trader: str) -> str:
    account = state.account(trader)
    cash, realised = formatting.money(account.cash), formatting.money(account.realised, signed=True)
    return f"{trader}: cash {cash} · realised profit {realised}"


def payoff_of(state: State, trader: str) -> Payoff:
    """Return a trader's profit in each outcome. In a settled market, that is as it stood just before."""
    state = state.settlement.before if state.settlement else state
    account = state.account(trader)
    return Payoff(trader, account.cash - state.starting_cash, account.exposure(state.space), account.trades > 0)


def leader_rows(state: State) -> list[LeaderRow]:
    """Rank the traders, the best first."""
    return [LeaderRow(rank, standing) for rank, standing in enumerate(leaderboard(state), 1)]

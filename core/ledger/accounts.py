"""Traders' cash and positions. Like books, accounts never change: a trade gives a new one."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from rpds import HashTrieMap
from sortedcontainers import SortedKeyList

from core.kinds.space import Space
from core.makers.book import Book, Outcome, Security
from core.makers.rates import NO_RATES
from core.support.collector import collector_paused
from core.support.units import Lots, Micros

MANY_TRADES = 1000


class Deal(Protocol):
    """What an account needs to know of a trade."""

    @property
    def security(self) -> Security: ...

    @property
    def lots(self) -> Lots: ...

    @property
    def total(self) -> Micros: ...


class ReplacementLeg(NamedTuple):
    """One side of a trade that replaces a forecast."""

    security: Security
    lots: Lots
    total: Micros


class Position(NamedTuple):
    """One trader's dealings in one security, at average cost. Its money includes fees."""

    security: Security
    lots: Lots
    basis: Micros
    """What the open lots cost; negative for a short sale, which brought cash in."""
    realised: Micros
    earlier: "Position | None"
    """The position before its latest trade. An average cannot be worked backwards, and undo needs it."""

    def after(self, trade: Deal) -> "Position":
        """Return the position after a trade, with the profit on any lots that it closes realised."""
        lots = self.lots + trade.lots
        if self.lots * trade.lots >= 0:
            return Position(self.security, lots, self.basis + trade.total, self.realised, self)
        closed = min(abs(trade.lots), abs(self.lots))
        # Both shares of money round up, so that a realised profit is never overstated.
        closed_basis = -(-self.basis * closed // abs(self.lots))
        closing_cost = -(-trade.total * closed // abs(trade.lots))
        basis = self.basis - closed_basis + trade.total - closing_cost
        return Position(self.security, lots, basis, self.realised - closed_basis - closing_cost, self)

    def payout(self, outcome: Outcome) -> Lots:
        return self.security.payoff(outcome) * self.lots // self.security.bundle


class Account:
    """One trader's cash and positions."""

    def __init__(
        self,
        cash: Micros,
        positions: "HashTrieMap[Hashable, Position] | None" = None,
        realised: Micros = 0,
        trades: int = 0,
        exposure: Book | None = None,
        forecast: Security | None = None,
    ) -> None:
        self.cash = cash
        self.positions = HashTrieMap() if positions is None else positions
        """By the security's key. Closed positions stay, with no lots."""
        self.realised = realised
        self.trades = trades
        self.forecast = forecast
        """A trader holds at most one."""
        self._exposure = exposure

    def held(self, security: Security) -> Lots:
        position = self.positions.get(security.key)
        return position.lots if position else 0

    def open_positions(self) -> list[Position]:
        return [position for position in self.positions.values() if position.lots]

    def holdings(self) -> "SortedKeyList[Position, Any]":
        """List the open positions in the order in which a person would."""
        return SortedKeyList(self.open_positions(), key=lambda position: position.security.order)

    def exposure(self, space: Space) -> Book:
        """Return the lots that all the positions pay in each outcome. It is built once, then kept up to date."""
        if self._exposure is None:
            self._exposure = space.empty_book(NO_RATES).add(
                (held.security, held.lots) for held in self.open_positions()
            )
        return self._exposure

    def after(self, trades: Sequence[Deal], count: int) -> "Account":
        """Return the account after some deals, which make `count` trades: replacing a forecast takes two deals."""
        return _Unposted(self, trades, count) if len(trades) > MANY_TRADES else self._posted(trades, count)

    def _posted(self, trades: Sequence[Deal], count: int) -> "Account":
        cash, realised, forecast = self.cash, self.realised, self.forecast
        changed: dict[Hashable, Position] = {}
        for trade in trades:
            key = trade.security.key
            before = changed.get(key) or self.positions.get(key) or Position(trade.security, 0, 0, 0, None)
            position = changed[key] = before.after(trade)
            cash -= trade.total
            if trade.security.legs:
                forecast = position.security if position.lots else None
            realised += position.realised - before.realised
        positions = self.positions.update(changed)
        return Account(cash, positions, realised, self.trades + count, self._moved_exposure(trades, 1), forecast)

    def before(self, trades: Sequence[Deal], count: int) -> "Account":
        """Return the account without `trades`, which are its latest."""
        cash, realised, positions, forecast = self.cash, self.realised, self.positions, self.forecast
        for trade in reversed(trades):
            position = positions[trade.security.key]
            assert position.earlier is not None
            positions = positions.insert(trade.security.key, position.earlier)
            cash += trade.total
            if trade.security.legs:
                forecast = position.security if position.earlier.lots else None
            realised -= position.realised - position.earlier.realised
        return Account(cash, positions, realised, self.trades - count, self._moved_exposure(trades, -1), forecast)

    def credited(self, amount: Micros) -> "Account":
        """Return the account with more cash, which is no part of its profit."""
        return Account(self.cash + amount, self.positions, self.realised, self.trades, self._exposure, self.forecast)

    def closed_with(self, payout: Micros, starting_cash: Micros) -> "Account":
        """Return the account after settlement. Nothing is held, so every gain and loss is realised."""
        return Account(self.cash + payout, None, self.cash + payout - starting_cash, self.trades)

    def _moved_exposure(self, trades: Sequence[Deal], sign: int) -> Book | None:
        if self._exposure is None:
            return None
        return self._exposure.add((trade.security, sign * trade.lots) for trade in trades)


class _Unposted(Account):
    """An account after many trades at once, as when a file is opened. Its positions are worked out on demand."""

    def __init__(self, before: Account, deals: Sequence[Deal], count: int) -> None:
        self._before, self._deals, self._count, self._exposure = before, deals, count, None
        self.cash, self.trades = before.cash - sum(deal.total for deal in deals), before.trades + count

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if name not in ("positions", "realised", "forecast"):
                raise AttributeError(name)
            with collector_paused():
                posted = self._before._posted(self._deals, self._count)
            self.positions, self.realised, self.forecast = posted.positions, posted.realised, posted.forecast
            return getattr(posted, name)

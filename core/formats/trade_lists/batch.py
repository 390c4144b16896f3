"""Prices the rows of a file on a market: all of them, or none."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, cast

from core.formats.tables.numbers import plain_text
from core.formats.trade_lists.listed import (
    OPENING_TRADER,
    ImportOptions,
    Listed,
    ListedDeepening,
    ListedName,
    ListedNews,
    ListedStep,
    ListedTrade,
)
from core.formats.trade_lists.recorded_prices import OUT_OF_REACH, is_missed
from core.ledger.depth import with_depth
from core.ledger.draft import Draft
from core.ledger.entries.edit import Edit
from core.ledger.entries.opening import Opening
from core.ledger.news import with_news
from core.ledger.orders.limit_orders import cancel, next_order_id, place
from core.ledger.orders.order import NewOutcome, Order, Shares, ToPrice
from core.ledger.orders.resting import NEVER, Clock
from core.ledger.pricing.offers import Offer
from core.ledger.pricing.quotes import NothingToTradeError, reachable_price
from core.ledger.replay import apply_records, as_one_action
from core.ledger.state import State
from core.ledger.terms import NotWholeLotsError
from core.ledger.trading import add_outcome, fill
from core.makers.book import Security
from core.support.errors import FundsError, MarketError, errors_at, excerpt
from core.support.interruption import checkpoint
from core.support.text import trader_name
from core.support.times import now
from core.support.units import MILLION, Lots, exact


class Batch(NamedTuple):
    """The rows read from one file, ready to be priced on any state."""

    source: Path
    fingerprint: str
    opening: Sequence[ListedTrade]
    """These rows are the starting state at the top of an export."""
    rows: Sequence[Listed]
    notes: Sequence[str]
    options: ImportOptions
    is_venues: bool
    """A venue's trade happened once, so it is left out the second time. A list of one's own may be meant again."""

    def draft(self, before: State) -> Draft:
        """Price every row on a state, as one action for undo."""
        before.require_open()
        with errors_at(str(self.source)):
            state, as_trades, opening_notes = self._opened(before)
            rows, repeat_notes = self._without_repeats(before)
            state, rounding_notes = self._traded(state, [*as_trades, *rows])
        after = as_one_action(before, state, f"the import of {self._name}", self.fingerprint)
        return Draft(before, after, self.draft, (*self.notes, *opening_notes, *repeat_notes, *rounding_notes))

    @property
    def _name(self) -> str:
        return "".join(letter if letter.isprintable() else "?" for letter in self.source.name)

    def _opened(self, state: State) -> tuple[State, Sequence[ListedTrade], list[str]]:
        """Apply the file's starting state. Return the state, any rows to trade normally instead, and notes."""
        if not self.opening:
            return state, [], []
        sold = []
        for row in self.opening:
            with errors_at(row.place):
                security = _security(state, row)
                sold.append((security, state.terms.lots(row.size[0], security)))
        if not any(state.fitted(state.opening).add((security, -lots) for security, lots in sold).contents()):
            return state, [], ["the market already has the file's starting state, so those rows were skipped"]
        if all(isinstance(entry, Edit) for entry in state.history.entries) and not any(state.opening.contents()):
            return apply_records(state, [Opening(now(), tuple(sold))]), [], []
        return state, self.opening, [f"the market has already begun, so {OPENING_TRADER!r} trades like anyone else"]

    def _without_repeats(self, state: State) -> tuple[Sequence[Listed], list[str]]:
        repeats = self._repeats(state)
        is_same_file = any(standing.action.fingerprint == self.fingerprint for standing in state.history.actions)
        if repeats and self.is_venues:
            if self.options.follow_prices:  # A row that moved no price left no trade to know it by.
                rows = cast(Sequence[ListedTrade], self.rows)
                latest = {rows[index].security: index for index in sorted(repeats)}
                repeats = {
                    index for index, row in enumerate(rows) if is_same_file or index <= latest.get(row.security, -1)
                }
            note = f"left out {len(repeats):,} that {'has' if len(repeats) == 1 else 'have'} been imported before"
            return [row for index, row in enumerate(self.rows) if index not in repeats], [note]
        if is_same_file:
            return self.rows, ["this file has been imported before, so its trades will be in the market again"]
        if repeats:
            return self.rows, [f"{len(repeats):,} of its trades were made or imported before, and will be there twice"]
        return self.rows, []

    def _repeats(self, state: State) -> set[int]:
        """Find the rows that match a trade of the market's in time, trader, security, and any id and quantity."""
        times, repeats = {row.time for row in self.rows}, set()
        made: dict[tuple[str, str, Hashable, str | None], list[Lots]] = defaultdict(list)
        is_anyones = self.is_venues and state.terms.origin is not None  # It was opened under the venue's own names.
        for trade in state.trades:
            if trade.time in times:
                made[
                    trade.time,
                    "" if is_anyones else trade.trader,
                    trade.security.key,
                    trade.source_id if self.is_venues else None,
                ].append(trade.lots)
        for index, row in enumerate(self.rows if made else ()):
            if isinstance(row, ListedTrade) and row.time:
                with suppress(ValueError):  # No such trade, or a fault in the row, which pricing it will name.
                    security = _security(state, row)
                    known = row.time, "" if is_anyones else state.trader(row.trader), security.key
                    alike = made[*known, row.source_id] or made[*known, None]
                    alike.remove(self._lots(state, security, row.size) if isinstance(row.size, Shares) else min(alike))
                    repeats.add(index)
        return repeats

    def _checked(self, state: State, rows: Sequence[Listed]) -> dict[int, Security]:
        """Return each trade's security by row, first refusing any slip that shows without the slow work of pricing."""
        securities = {}
        for done, row in enumerate(rows):
            checkpoint()
            with errors_at(row.place):
                if isinstance(row, ListedName):
                    state = add_outcome(state, NewOutcome(row.name, row.share, row.time))
                elif isinstance(row, ListedTrade):
                    security = securities[done] = _security(state, row)
                    trader_name(row.trader)
                    state.require_trading(row.time)
                    if isinstance(row.size, Shares):
                        self._lots(state, security, row.size)
                elif isinstance(row, ListedNews):
                    state.security(row.security)
                elif isinstance(row, ListedStep) and row.order is not None:
                    state.terms.lots(row.order.shares, security := state.security(row.order.security))
                    reachable_price(row.order.at, security)
        return securities

    def _traded(self, state: State, rows: Sequence[Listed]) -> tuple[State, list[str]]:
        rounded = zeros = repriced = missed = 0
        securities = self._checked(state, rows)
        orders = _ListedOrders(state)
        for done, row in enumerate(rows):
            checkpoint(done, len(rows))
            with errors_at(row.place):
                if isinstance(row, ListedName):
                    state = add_outcome(state, NewOutcome(row.name, row.share, row.time))
                    continue
                if isinstance(row, ListedNews):
                    state, _ = with_news(state, row.security, row.time)
                    continue
                if isinstance(row, ListedDeepening):
                    state, _ = with_depth(state, row.factor, row.time)
                    continue
                if isinstance(row, ListedStep):
                    state = orders.after(state, row)
                    continue
                security, size = securities[done], row.size
                if isinstance(size, Shares):
                    if not (lots := self._lots(state, security, size)):
                        zeros += 1
                        continue
                    size = Shares(state.terms.shares_text(lots))
                    rounded += self.options.rounds and exact(row.size[0], "") != exact(size.amount, "")
                try:
                    state, offer = fill_row(state, row._replace(size=size), security, orders.clock(row.time))
                except FundsError as error:
                    raise FundsError(f"{error}. A market with no starting cash has unlimited credit") from None
                repriced += offer is not None and row.recorded_cost not in (None, offer.cost)
                if isinstance(size, ToPrice):
                    missed += is_missed(state, security, offer, float(size[0]))
        notes = {
            OUT_OF_REACH.format(missed): missed,
            f"rounded the shares in {_rows(rounded)} to whole lots": rounded,
            f"skipped {_rows(zeros)} with zero shares, or less than half a lot": zeros,
            f"this market charges {_rows(repriced)} something other than the file's cost": repriced,
            "in this market, its limit orders are not filled as the file says": not orders.agree_with(state),
        }
        return state, [note for note, count in notes.items() if count]

    def _lots(self, state: State, security: Security, shares: Shares) -> Lots:
        try:
            return state.terms.lots(shares.amount, security)
        except NotWholeLotsError as error:
            if not self.options.rounds:
                remedy = "Rounding (--round) takes every trade to whole lots, and skips zeros"
                raise MarketError(f"{error}. {remedy}", field="round") from None
        return round(exact(shares.amount, "") * MILLION / (state.terms.lot * security.bundle)) * security.bundle


def fill_row(
    state: State, row: ListedTrade, security: Security, clock: Clock | None = None
) -> tuple[State, Offer | None]:
    """Make a row's trade, of shares or to a recorded price. The offer is None if that price is here or out of reach."""
    order = Order(
        security,
        row.size,
        row.trader,
        time=row.time,
        recorded_cost=row.recorded_cost,
        source_id=row.source_id,
        clock=clock,
    )
    try:
        offer, after = fill(state, order)
    except MarketError as error:
        is_out_of_reach = isinstance(row.size, ToPrice) and type(error) is MarketError
        if not (is_out_of_reach or isinstance(error, NothingToTradeError)):
            raise
        return state, None
    return after, offer


class _ListedOrders:
    """A file's orders are placed and cancelled again. Their fills then come about by themselves."""

    def __init__(self, before: State) -> None:
        self._trades_before = len(before.trades)
        self._ids: dict[str, int] = {}
        self._fills: list[int] = []
        self._first_id = next_order_id(before)

    def clock(self, row_time: str | None) -> Clock:
        return Clock(now(), row_time or NEVER, self._first_id)

    def after(self, state: State, row: ListedStep) -> State:
        if row.order is not None:
            placed = place(state, row.order._replace(clock=self.clock(row.time)))
            self._ids[row.id] = placed.placement.id
            return placed.state
        if row.id not in self._ids:
            raise MarketError(f"no earlier row places the order {excerpt(row.id)}")
        if row.step == "fill":
            self._fills.append(self._ids[row.id])
            return state
        order = state.orders.placed[self._ids[row.id]]
        return cancel(state, [order.id] if order.bundles and not order.is_cancelled else [], row.time)

    def agree_with(self, state: State) -> bool:
        own, trades = set(self._ids.values()), state.trades.between(self._trades_before, len(state.trades))
        return self._fills == [trade.link.order for trade in trades if trade.link and trade.link.order in own]


def _security(state: State, row: ListedTrade) -> Security:
    try:
        security = state.security(row.security)
    except MarketError as refusal:
        try:  # A spreadsheet may have turned the hyphen in a name into a dash.
            security = state.security(plain_text(row.security))
        except MarketError:
            raise refusal from None
    return state.security(f"!({security.text})") if row.is_against else security


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"

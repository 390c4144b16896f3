"""`Market`: the engine as Python programs use it."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from random import Random
from typing import TYPE_CHECKING, Any, Self

from core.kinds.name_list import notes_on_split_numbers
from core.kinds.odds import Probabilities
from core.kinds.registry import checked_space
from core.kinds.scale import Value
from core.kinds.space import Space
from core.ledger.depth import depth_result, with_depth
from core.ledger.editing import edited
from core.ledger.entry import Row
from core.ledger.news import news_result, with_all_news, with_news
from core.ledger.orders.beliefs import Belief
from core.ledger.orders.forecasts import forecast_order, withdrawal_order
from core.ledger.orders.limit_orders import LimitOrder, Placed, cancel, own_orders, place
from core.ledger.orders.order import SIDES, NewOutcome, Order, size_from
from core.ledger.pricing.offers import Offer
from core.ledger.results import DepthResult, ForecastQuote, NewsResult, PlacedOrder, Quote, Simulation, Undone
from core.ledger.settling import settled
from core.ledger.state import State
from core.ledger.terms import Terms
from core.ledger.trading import MAX_ENTRIES, add_outcome, fill
from core.ledger.undoing import taken_back
from core.makers.book import Security
from core.market.view import MarketView
from core.simulation import USUAL_INFORMED, USUAL_NOISE_TRADERS
from core.storage.rows import new_state, record_row, terms_text, with_rows
from core.storage.store import Store
from core.support.arguments import (
    FilePath,
    checked_choice,
    checked_count,
    checked_flag,
    checked_items,
    checked_path,
    checked_security,
    checked_seed,
)
from core.support.errors import MarketError, MarketWarning, errors_about, excerpt
from core.support.text import DEFAULT_TRADER, trader_name
from core.support.times import When
from core.support.units import Lots, Micros, Number, as_decimal

if TYPE_CHECKING:
    from core.simulation.bots import Bot

ROW_ORDERS = {"file": False, "time": True}
Sold = Iterable[tuple[str, Number]]


class Market(MarketView):
    """A market, run by CLUM unless another maker is chosen. Every refusal is a `MarketError`, and changes nothing.

    Make one with `over_range`, `over_events`, `over_outcomes`, `over_bracket` or `open`. It lives in memory until
    `save_as`; from then on each change is on disk before it is confirmed, and may raise `BusyError` or
    `FileChangedError`. Threads may share one: changes take turns, and a read waits for none of them.

    >>> market = Market.over_range(0, 1, liquidity=100)
    >>> market.trade("0", 100).cost
    Decimal('61.803399')
    >>> market
    <Market 'Untitled': 0 to 1 in steps of 1; open; trades: 1>
    """

    @classmethod
    def over_range(
        cls,
        low: Value,
        high: Value,
        *,
        liquidity: Number,
        tick: Number = 1,
        prior: str = "uniform",
        lot: Number = 1,
        fee: Number = 0,
        cash: Number | None = None,
        sold: Sold = (),
        title: str = "",
        description: str = "",
        unit: str = "",
        maker: str = "clum",
        closes: When | None = None,
    ) -> Self:
        """Make a market on the values from `low` to `high`, however many. Raises `MarketError` for bad terms.

        Ends that are dates, as `datetime.date`s or as text, make a market on the days between them, with both included.
        `sold` is a starting state, of shares that no trader holds. Building it is O(k log k). `maker` is "clum",
        "power:G" or "lmsr". Trading ends at `closes`: a datetime, ISO text, or a wait such as "2h".

        >>> Market.over_range(0, "inf", tick=0.01, prior="lognormal:100,0.2", liquidity=5000).s_qmax
        inf
        """
        space = checked_space("range", low, high, tick, prior)
        return cls._over(
            space,
            sold,
            liquidity=liquidity,
            lot=lot,
            fee=fee,
            cash=cash,
            title=title,
            description=description,
            unit=unit,
            maker=maker,
            closes=closes,
        )

    @classmethod
    def over_events(
        cls,
        events: int | str | Iterable[str],
        *,
        liquidity: Number,
        prior: Probabilities = "uniform",
        lot: Number = 1,
        fee: Number = 0,
        cash: Number | None = None,
        sold: Sold = (),
        title: str = "",
        description: str = "",
        maker: str = "clum",
        closes: When | None = None,
        weights: str | Iterable[int] | None = None,
        swing: Number = 0,
    ) -> Self:
        """Make a market on which of some events happen, with terms as in `over_range`. A count names them x1, x2...

        `weights` are what each adds to `total(...)`. A `swing` from 0 to 0.8 makes them tend to happen together.

        >>> Market.over_events(["PA", "MI", "WI"], liquidity=100).price("exactly(2, PA, MI, WI)")
        0.375
        """
        _warn(notes_on_split_numbers(events))
        space = checked_space("events", events, prior, weights, swing)
        return cls._over(
            space,
            sold,
            liquidity=liquidity,
            lot=lot,
            fee=fee,
            cash=cash,
            title=title,
            description=description,
            maker=maker,
            closes=closes,
        )

    @classmethod
    def over_outcomes(
        cls,
        outcomes: str | Iterable[str],
        *,
        liquidity: Number,
        open: bool = False,
        prior: Probabilities = "uniform",
        lot: Number = 1,
        fee: Number = 0,
        cash: Number | None = None,
        sold: Sold = (),
        title: str = "",
        description: str = "",
        maker: str = "clum",
        closes: When | None = None,
    ) -> Self:
        """Make a market on which name wins, with terms as in `over_range`. An `open` list ends with Other.

        >>> Market.over_outcomes(["Alice"], open=True, liquidity=100).price("Other")
        0.5
        """
        _warn(notes_on_split_numbers(outcomes))
        space = checked_space("names", outcomes, open, prior)
        return cls._over(
            space,
            sold,
            liquidity=liquidity,
            lot=lot,
            fee=fee,
            cash=cash,
            title=title,
            description=description,
            maker=maker,
            closes=closes,
        )

    @classmethod
    def over_bracket(
        cls,
        teams: str | Iterable[str],
        *,
        liquidity: Number,
        prior: str | Iterable[Iterable[Number]] = "uniform",
        ratings: Iterable[Number] | None = None,
        seeds: Iterable[Number] | None = None,
        regions: Iterable[str] | None = None,
        lot: Number = 1,
        fee: Number = 0,
        cash: Number | None = None,
        sold: Sold = (),
        title: str = "",
        description: str = "",
        maker: str = "lmsr",
        closes: When | None = None,
    ) -> Self:
        """Make a market on a knockout tournament of 2 to 256 teams, with terms as in `over_range`.

        The `teams` are in the order of the draw, with "-" for a bye. Every game is even, unless `prior` has each team's
        chances of getting through each round, or `ratings` its Elo rating. Mending those gives a `MarketWarning`.

        >>> Market.over_bracket(["A", "B", "C", "D"], liquidity=100).price("beats(A, C)")
        0.125
        """
        from core.kinds.brackets.space import BracketSpace

        space, news, notes = BracketSpace.opening(teams, prior, ratings, seeds, regions)
        _warn([*notes_on_split_numbers(teams), *notes])
        return cls._over(
            space,
            sold,
            news,
            liquidity=liquidity,
            lot=lot,
            fee=fee,
            cash=cash,
            title=title,
            description=description,
            maker=maker,
            closes=closes,
        )

    @classmethod
    def from_files(
        cls,
        *sources: FilePath,
        liquidity: Number | None = None,
        maker: str | None = None,
        swing: Number = 0,
        lot: Number | None = None,
        fee: Number = 0,
        cash: Number | None = None,
        title: str | None = None,
        description: str | None = None,
        closes: When | None = None,
        settle: bool = False,
        encoding: str | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        market: str | None = None,
        columns: Mapping[str, str] | None = None,
    ) -> Self:
        """Make a market from Kalshi's, Manifold's or Polymarket's files, in any order, or from a table of events.

        It costs a trade for each recorded price. Terms that are not given are chosen to fit, and its notes are
        `MarketWarning`s. Raises `MarketError` for files that cannot be read, or that do not belong together.
        `market` picks one of many by its id or title, and `columns` gives headings by meaning: `{"price": "px"}`.

        >>> _ = Path("states.csv").write_text("event,probability,weight\\nPA,50%,19\\nMI,60%,15\\n")
        >>> Market.from_files("states.csv", liquidity=100).price("total(>=18)")
        0.5
        """
        from core.formats.sources import state_from_files
        from core.formats.trade_lists.listed import ImportOptions

        paths, options = (
            list(map(checked_path, sources)),
            ImportOptions(encoding=encoding, decimal=decimal, dates=dates),
        )
        terms = {"liquidity": liquidity, "maker": maker, "lot": lot, "fee": fee, "cash": cash, "title": title}
        state, notes = state_from_files(
            paths,
            options,
            market=market,
            columns=columns,
            swing=swing,
            settle=checked_flag(settle, "settle"),
            closes=closes,
            description=description,
            **terms,
        )
        _warn([*notes, *state.terms.notes()])
        return cls(Store(state))

    @classmethod
    def _over(cls, space: Space, sold: Sold, news: Iterable[str] = (), **given: Any) -> Self:
        terms = Terms.checked(space, **given)
        market = cls(Store(with_all_news(State.opened(terms, _purchases(terms, sold)), news)))
        _warn(terms.notes(), depth=4)
        return market

    @classmethod
    def open(cls, path: FilePath) -> Self:
        """Open the market in a file. It reads every entry and prices none. Raises `MarketError` for a bad file.

        >>> with Market.over_range(0, 9, liquidity=100) as market:
        ...     market.save_as("rain.clum")
        >>> with Market.open("rain.clum") as market:
        ...     market.status
        'open'
        """
        return cls(Store(checked_path(path)))

    def save_as(self, path: FilePath) -> None:
        """Write the whole market to a new file, and keep it there from now on. Raises `MarketError` if that exists.

        >>> with Market.over_range(0, 9, liquidity=100) as market:
        ...     market.save_as("rain.clum")
        """
        self._store.save_as(checked_path(path))

    def close(self) -> None:
        """Let go of the file, if there is one. The market can then be read, but a change raises `ClosedError`.

        >>> market = Market.over_range(0, 9, liquidity=100)
        >>> market.save_as("rain.clum")
        >>> market.close()
        """
        self._store.close()

    def copy(self) -> "Market":
        """Make an independent market in memory, with the same history. O(1). Pickling does so in linear time.

        >>> market = Market.over_range(0, 9, liquidity=100)
        >>> _ = market.copy().trade("3", 5)
        >>> market.history()
        []
        """
        return Market(Store(self._store.current()))

    def trade(
        self,
        security: str,
        shares: Number | None = None,
        *,
        spend: Number | None = None,
        to_price: Number | None = None,
        side: str | None = None,
        trader: str = DEFAULT_TRADER,
        max_cost: Number | None = None,
        min_proceeds: Number | None = None,
    ) -> Quote:
        """Make the trade that `quote` describes. Selling shares that are not held is a short sale. O(log k).

        Raises `FundsError`, `LimitError` or `ClosedError`, or a plain `MarketError` for a bad security or size.

        >>> market = Market.over_range(0, 1, liquidity=100)
        >>> market.trade("0", to_price=0.25).shares, market.trade("0", "all", side="buy").shares
        (Decimal('-115'), Decimal('115'))
        """
        size = size_from(shares, spend, to_price, checked_choice(side, SIDES, "side"))
        return self._fill(Order(checked_security(security), size, trader, max_cost, min_proceeds)).as_quote()

    def sell_all(self, security: str, *, trader: str = DEFAULT_TRADER, min_proceeds: Number | None = None) -> Quote:
        """Sell a whole position, as `trade` does. Raises `MarketError` if there is none.

        >>> market = Market.over_range(0, 1, liquidity=100)
        >>> _ = market.trade("0", 100)
        >>> market.sell_all("0").cost
        Decimal('-61.803398')
        """
        return self.trade(security, "all", side="sell", trader=trader, min_proceeds=min_proceeds)

    def forecast(
        self,
        belief: Belief | None = None,
        *,
        stake: Number | None = None,
        trader: str = DEFAULT_TRADER,
        preview: bool = False,
        withdraw: bool = False,
    ) -> ForecastQuote:
        """Trade a whole belief as one order, sized by Kelly's rule, in place of the trader's last forecast.

        It never loses more than `stake`. With `withdraw`, and no belief or stake, it only sells the last one. With
        `preview`, nothing changes. It costs a quote for each of its parts.
        Raises `FundsError` or `ClosedError`, or a plain `MarketError` for a bad belief or a stake that buys nothing.

        >>> market = Market.over_range(0, 3, liquidity=100)
        >>> market.forecast({"0": 0.1, "1": 0.2, "2": 0.3}, stake=50).legs
        {'1': Decimal('18'), '2': Decimal('31'), '3': Decimal('42')}
        >>> market.forecast(withdraw=True).legs["3"], market.positions()
        (Decimal('-42'), {})
        """
        order: Callable[[State], Order]
        if checked_flag(withdraw, "withdraw"):
            if belief is not None or stake is not None:
                raise MarketError("withdrawing a forecast takes no belief and no stake")
            order = partial(withdrawal_order, trader=trader)
        elif belief is None or stake is None:
            raise MarketError("a forecast needs a belief and a stake", field="belief" if belief is None else "stake")
        else:
            order = partial(forecast_order, belief=belief, stake=stake, trader=trader)
        if checked_flag(preview, "preview"):
            offer = fill(present := self._store.current(), order(present)).offer
        else:
            offer = self._fill(order)
        return offer.as_forecast_quote()

    def order(
        self, security: str, shares: Number, *, at: Number, trader: str = DEFAULT_TRADER, expires: When | None = None
    ) -> PlacedOrder:
        """Buy, or with negative shares sell, at a price before fees of `at` or better. What cannot be filled now rests.

        It reserves its worst case. Each later trade costs a price for each security that has orders. Raises
        `FundsError` or `ClosedError`, or a plain `MarketError` for a bad argument.

        >>> market = Market.over_outcomes("Y,N", liquidity=100)
        >>> market.order("Y", -50, at=0.6, trader="seller").resting
        Decimal('50')
        >>> market.trade("Y", 100).cost - Market.over_outcomes("Y,N", liquidity=100).quote("Y", 50).cost, market.q_max
        (Decimal('30.000000'), Decimal('50'))
        """
        return self._place(LimitOrder(security, shares, at, trader, expires)).as_result()

    def cancel(self, order: int | str, *, trader: str = DEFAULT_TRADER) -> list[int]:
        """Cancel one of the trader's resting orders by its id, or "all", and give the ids. Linear in those that rest.

        Raises `MarketError` if that order is not resting, or is someone else's.

        >>> market = Market.over_outcomes("Y,N", liquidity=100)
        >>> market.cancel(market.order("Y", 50, at=0.4).id)
        [1]
        """

        def cancelled(state: State) -> tuple[State, list[int]]:
            ids = list(own_orders(state, order, trader))
            return cancel(state, ids), ids

        return self._store.commit(cancelled)

    def add_outcome(self, name: str, share: Number | None = None) -> None:
        """Split a name from Other, with that share of its weight. No other price moves. O(1).

        Raises `MarketError` unless the list is open and the name is new.

        >>> market = Market.over_outcomes(["Alice"], open=True, liquidity=100)
        >>> market.add_outcome("Bob", share=0.25)
        >>> market.price("Bob")
        0.125
        """
        self._store.commit(lambda state: (add_outcome(state, NewOutcome(name, share)), None))

    def edit(
        self,
        *,
        title: str | None = None,
        description: str | None = None,
        closes: When | None = None,
        cash: Number | None = None,
    ) -> None:
        """Change the terms that are given, and keep a record of what they were. Linear in the orders and traders.

        `closes` may also be "now" or "never". Closing ends the resting orders, and a later time reopens trading.
        `cash` gives a starting cash to a market with unlimited credit, or raises `FundsError` if a trader needs more.
        Raises `ClosedError` once the market is settled, or `MarketError` for a bad value.

        >>> market = Market.over_range(0, 9, liquidity=100, title="Rain")
        >>> market.edit(title="Days of rain", closes="now")
        >>> market.status, market.report()["edits"][0]["was"]
        ('closed', 'Rain')
        """
        _warn(self._store.commit(partial(edited, title=title, description=description, closes=closes, cash=cash)))

    def news(self, security: str, *, preview: bool = False) -> NewsResult:
        """Say that the result is now known to lie in `security`. Every price becomes conditional, and no money moves.

        Orders that would trade on the jump are cancelled. With `preview`, nothing changes. It costs about a trade.
        Raises `ClosedError`, or `MarketError` for news that earlier news contradicts, or if prices are estimates.

        >>> market = Market.over_outcomes("A,B,C", prior=[0.5, 0.3, 0.2], liquidity=100)
        >>> market.news("not A").price, market.price("A"), round(market.price("B"), 9)
        (0.5, 0.0, 0.6)
        """

        def told(state: State) -> tuple[State, NewsResult]:
            after, news = with_news(state, checked_security(security))
            return after, news_result(state, after, news)

        return told(self._store.current())[1] if checked_flag(preview, "preview") else self._store.commit(told)

    def deepen(self, factor: Number, *, preview: bool = False) -> DepthResult:
        """Multiply the depth by `factor`, from 0.1 to 100. No price moves, but for rounding the book to whole lots.

        The house pays, and `loss_bound` follows. With `preview`, nothing changes. It passes over the whole book.
        Raises `ClosedError`, or `MarketError` for a bad factor.

        >>> Market.over_range(0, 9, liquidity=100).deepen(3).loss_bound
        Decimal('300')
        """

        def deepened(state: State) -> tuple[State, DepthResult]:
            after, deepening = with_depth(state, factor)
            return after, depth_result(after, deepening)

        return deepened(self._store.current())[1] if checked_flag(preview, "preview") else self._store.commit(deepened)

    def import_trades(
        self,
        path: FilePath,
        *,
        event: FilePath | None = None,
        follow_prices: bool = False,
        trader: str = DEFAULT_TRADER,
        encoding: str | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        order: str | None = None,
        round: bool = False,
    ) -> int:
        """Make all the trades in a file, or none, and return their number. The options are those of `clum import`.

        It costs a trade for each row, with the file unlocked. Its notes are `MarketWarning`s. A bad row raises what
        that trade would, with its line.

        >>> _ = Path("list.csv").write_text("security,shares\\n0..4,10\\n7,-2\\n")
        >>> Market.over_range(0, 9, liquidity=100).import_trades("list.csv")
        2
        """
        from core.formats.importing import draft_import
        from core.formats.trade_lists.listed import ImportOptions

        options = ImportOptions(
            None if event is None else checked_path(event),
            checked_flag(follow_prices, "follow_prices"),
            trader_name(trader),
            encoding,
            decimal,
            dates,
            checked_choice(order, ROW_ORDERS, "order"),
            checked_flag(round, "round"),
        )
        draft = draft_import(checked_path(path), options, self._store.current())
        _warn(draft.notes)  # First, so that a program which makes warnings errors changes nothing.
        written = self._store.commit_draft(draft)
        _warn(note for note in written.notes if note not in draft.notes)
        return written.trades

    def simulate(
        self,
        trades: int = 100,
        *,
        seed: int | None = None,
        result: Number | Iterable[str] | None = None,
        informed: int = USUAL_INFORMED,
        noise_traders: int = USUAL_NOISE_TRADERS,
        cash: Number | None = None,
        signal_noise: Number = 1,
        trust: Number = 0,
        bots: "Iterable[Bot]" = (),
    ) -> Simulation:
        """Let simulated traders trade on a hidden `result`, drawn at random if none is given. One seed gives one run.

        All the trades are made or none, with the file unlocked. There are fewer if the traders run out of cash. A bot
        that fails is stopped, with a `MarketWarning`. `trust`, from 0 to 1, is how far informed traders learn from
        prices. Raises `ClosedError`, or `MarketError` for a bad argument.

        >>> Market.over_range(55, 95, liquidity=5000).simulate(20, seed=1, result=78)
        Simulation(simulated=20, result='78')
        """
        from core.simulation.crowd import Crowd, CrowdSettings

        state, trades, seed = self._store.current(), checked_count(trades, "trades", MAX_ENTRIES), checked_seed(seed)
        outcome = None if result is None else state.outcome(state.space.result_text(result))
        settings = CrowdSettings.checked(informed, noise_traders, cash, signal_noise, bots, trust)
        crowd = Crowd(state, Random().getrandbits(32) if seed is None else seed, outcome, settings)
        draft = crowd.draft(state, trades)
        _warn(f"{fault}\n{fault.traceback}" for fault in crowd.faults)
        if not draft.trades:
            _warn([f"nothing traded: {crowd.why_idle(state)}"])
        written = self._store.commit_draft(draft)
        return Simulation(written.trades, written.after.space.report(crowd.result))

    def resolve(
        self, result: Number | Iterable[str] | None = None, *, as_of: When | None = None, preview: bool = False
    ) -> dict[str, Decimal]:
        """Settle on a value, a name or the true events, and return what each trader is paid. It visits every position.

        It needs no `result` once news has left one outcome.
        A split result is text such as "Alice: 0.6; Bob: 0.4". With `as_of`, a time or such as "2h ago", all that was
        done after it is refunded first; `report` then has the `refunds`. With `preview`, nothing changes.
        Raises `ClosedError`, or `MarketError` for a result that the market does not have.

        >>> market = Market.over_events(["PA", "MI"], liquidity=100)
        >>> _ = market.trade("PA & !MI", 10)
        >>> market.resolve(["PA"])
        {'you': Decimal('10')}
        """
        with errors_about("result"):
            state = self._store.current()
            text = state.known_result() if result is None else state.space.result_text(result)
        return (self.copy() if checked_flag(preview, "preview") else self)._settle(text, as_of)

    def void(self) -> dict[str, Decimal]:
        """Close the market and return every trader to their starting cash. Otherwise it is as `resolve`.

        >>> market = Market.over_range(0, 1, liquidity=100)
        >>> _ = market.trade("0", 100)
        >>> market.void()
        {'you': Decimal('61.803399')}
        """
        return self._settle(None)

    def undo(self, *, whole: bool = False, version: int | None = None) -> Undone:
        """Take back the last change, with any fills that it caused, for about what it cost. The file keeps the record.

        With `whole`, take back all of the import or simulation that it was part of. Raises `MarketError` if there is
        nothing to undo, or if the market has changed since it had that `version`, which `next_undo` gives.

        >>> market = Market.over_range(0, 9, liquidity=100)
        >>> _ = market.trade("3", 5)
        >>> market.undo()
        Undone(kind='trade', description='a trade by you: 5 of 3')
        """
        return self._store.commit(partial(taken_back, whole=checked_flag(whole, "whole"), version=version))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __copy__(self) -> "Market":
        return self.copy()

    def __deepcopy__(self, memo: object) -> "Market":
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._store.current()
        rows = [tuple(record_row(record)) for record in state.history.journal]
        return _unpickled, (terms_text(state.opening_terms), list(state.created_with.contents()), rows)

    def _fill(self, order: Order | Callable[[State], Order]) -> Offer:
        return self._store.commit(partial(filled, order=order))

    def _place(self, order: LimitOrder) -> Placed:
        def with_order(state: State) -> tuple[State, Placed]:
            placed = place(state, order)
            return placed.state, placed

        return self._store.commit(with_order)

    def _settle(self, result: str | None, as_of: When | None = None) -> dict[str, Decimal]:
        def with_payouts(state: State) -> tuple[State, tuple[dict[str, Micros], list[str]]]:
            after, notes = settled(state, result, as_of)
            assert after.settlement is not None
            return after, (after.settlement.payouts, notes)

        payouts, notes = self._store.commit(with_payouts)
        _warn(notes, depth=4)
        return {trader: as_decimal(amount) for trader, amount in payouts.items()}


def filled(state: State, order: Order | Callable[[State], Order]) -> tuple[State, Offer]:
    """Fill an order. One that depends on the market is worked out here, under the same lock as it is filled."""
    offer, after = fill(state, order(state) if callable(order) else order)
    return after, offer


def _purchases(terms: Terms, sold: Sold) -> Iterator[tuple[Security, Lots]]:
    for index, item in enumerate(checked_items(sold, "sold must list securities with their shares")):
        try:
            match item:
                case (str(text), shares):
                    security = terms.space.security(text, terms.unit)
                    yield security, terms.lots(shares, security)
                case _:
                    raise MarketError(f"it must be a security and a number of shares, not {excerpt(item)}")
        except MarketError as error:
            raise MarketError(f"item {index} of sold: {error}") from None


def _warn(notes: Iterable[str], depth: int = 3) -> None:
    for note in notes:
        warnings.warn(note, MarketWarning, stacklevel=depth)


def _unpickled(terms: str, sold: list[tuple[str, Lots]], rows: list[tuple[Any, ...]]) -> Market:
    return Market(Store(with_rows(new_state(terms, sold), map(Row._make, rows))))

"""`Market`: the engine as Python programs use it."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Self

from core.formats import spreadsheet
from core.formats.exporting import market_sheets
from core.formats.importing import ImportOptions, read_batch
from core.formats.store import LiveMarket
from core.kinds.events.space import EventSpace
from core.kinds.name_list import listing
from core.kinds.names.space import NamedSpace
from core.kinds.odds import Probabilities
from core.kinds.ranges.space import RangeSpace
from core.ledger.orders import DEFAULT_TRADER, NewOutcome, Order, WholePosition, size_from
from core.ledger.quotes import Pricer, Quote
from core.ledger.state import State
from core.ledger.terms import Terms
from core.ledger.trading import trader_name
from core.makers.book import Security
from core.support.errors import MarketError, excerpt
from core.support.units import Number, as_decimal

FilePath = str | PathLike[str]


class Market:
    """A market run by the Constant Log Utility Market Maker. Every refusal is a `MarketError`, and changes nothing.

    Make one with `over_range`, `over_events`, `over_outcomes` or `open`. It lives in memory until `save_as`; from then
    on each trade is on disk before it is confirmed, and each answer takes in what other programs have written.

    >>> market = Market.over_range(0, 1, liquidity=100)
    >>> market.trade("0", 100).cost
    Decimal('61.803399')
    """

    def __init__(self, live: LiveMarket) -> None:
        self._live = live

    @classmethod
    def over_range(
        cls,
        low: Number,
        high: Number,
        *,
        liquidity: Number,
        tick: Number = 1,
        prior: str = "uniform",
        lot: Number = 1,
        fee: Number = 0,
        cash: Number | None = None,
        sold: Iterable[tuple[str, Number]] = (),
        title: str = "",
        unit: str = "",
    ) -> Self:
        """A market on the values from `low` to `high`. `sold` is a starting state: shares that no trader holds."""
        space = RangeSpace.checked(low, high, tick, prior)
        return cls._over(
            Terms.checked(space, liquidity=liquidity, lot=lot, fee=fee, cash=cash, title=title, unit=unit), sold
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
        sold: Iterable[tuple[str, Number]] = (),
        title: str = "",
    ) -> Self:
        """A market on which of some events happen. A number of them is named x1, x2 and so on."""
        space = EventSpace.checked(events, prior)
        return cls._over(Terms.checked(space, liquidity=liquidity, lot=lot, fee=fee, cash=cash, title=title), sold)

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
        sold: Iterable[tuple[str, Number]] = (),
        title: str = "",
    ) -> Self:
        """A market on which one of some names wins. An `open` list ends with Other, from which more can be split."""
        space = NamedSpace.checked(outcomes, open, prior)
        return cls._over(Terms.checked(space, liquidity=liquidity, lot=lot, fee=fee, cash=cash, title=title), sold)

    @classmethod
    def _over(cls, terms: Terms, sold: Iterable[tuple[str, Number]]) -> Self:
        return cls(LiveMarket(State.opened(terms, _purchases(terms, sold))))

    @classmethod
    def open(cls, path: FilePath) -> Self:
        return cls(LiveMarket.open(_path(path)))

    def save_as(self, path: FilePath) -> None:
        """Keep the market in a new file from now on. It never overwrites."""
        self._live.save_as(_path(path))

    def close(self) -> None:
        self._live.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def price(self, security: str) -> float:
        return self._pricer(security).price.value

    def quote(
        self,
        security: str,
        shares: Number | None = None,
        *,
        spend: Number | None = None,
        to_price: Number | None = None,
    ) -> Quote:
        """The terms for `shares` (negative sells), for cash to `spend`, or for reaching a price. It changes nothing."""
        return self._pricer(security).offer(size_from(shares, spend, to_price)).as_quote()

    def trade(
        self,
        security: str,
        shares: Number | None = None,
        *,
        spend: Number | None = None,
        to_price: Number | None = None,
        trader: str = DEFAULT_TRADER,
        max_cost: Number | None = None,
        min_proceeds: Number | None = None,
    ) -> Quote:
        """Make the trade that `quote` describes. Selling shares that are not held is a short sale."""
        order = Order(security, size_from(shares, spend, to_price), trader, max_cost, min_proceeds)
        return self._live.trade(order).as_quote()

    def sell_all(self, security: str, *, trader: str = DEFAULT_TRADER, min_proceeds: Number | None = None) -> Quote:
        return self._live.trade(Order(security, WholePosition(), trader, min_proceeds=min_proceeds)).as_quote()

    def add_outcome(self, name: str, share: Number | None = None) -> None:
        """Split a name from Other, with that share of its weight. No price moves, but for Other's being shared."""
        self._live.add_outcome(NewOutcome(name, share))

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
    ) -> int:
        """Make all the trades in a file, or none, and return their number. The options are those of `clum import`."""
        options = ImportOptions(
            None if event is None else _path(event), follow_prices, trader, encoding, decimal, dates
        )
        return self._live.import_batch(read_batch(_path(path), options))

    def export(self, path: FilePath) -> None:
        """Write the trades to a new CSV file, or the trades and results to a new `.xlsx` file."""
        spreadsheet.save(market_sheets(self._live.current()), _path(path), overwrite=False)

    def resolve(self, result: Number | Iterable[str]) -> dict[str, Decimal]:
        """Settle on a value, a name or the true events, and close the market. Returns what each trader is paid."""
        return _payouts(
            self._live.resolve(
                listing(map(str, result))
                if isinstance(result, Iterable) and not isinstance(result, str)
                else str(result)
            )
        )

    def void(self) -> dict[str, Decimal]:
        """Close the market and return every trader to their starting cash. Returns what each is paid."""
        return _payouts(self._live.resolve(None))

    def undo(self) -> None:
        """Take back the last trade, added name or settlement. The file keeps the record of it."""
        self._live.undo()

    def cash(self, trader: str = DEFAULT_TRADER) -> Decimal:
        return as_decimal(self._live.current().account(trader_name(trader)).cash)

    def positions(self, trader: str = DEFAULT_TRADER) -> dict[str, Decimal]:
        """Shares by security; negative for a short sale."""
        state = self._live.current()
        holdings = state.account(trader_name(trader)).holdings()
        return {state.space.spelling(held.security): as_decimal(held.lots * state.terms.lot) for held in holdings}

    @property
    def q_max(self) -> Decimal:
        """The most shares sold on any one outcome."""
        state = self._live.current()
        return as_decimal(state.book.top * state.terms.lot)

    @property
    def s_qmax(self) -> int | float:
        """How many outcomes have `q_max` shares sold: a whole number, or `math.inf`."""
        return self._live.current().book.top_count

    @property
    def cost_function(self) -> float:
        """C(q)."""
        return self._live.current().cost_function

    @property
    def log_gap(self) -> float:
        """log(C(q) - q_max), which stays meaningful when the gap is too small for a float."""
        return self._live.current().log_gap

    @property
    def collected(self) -> Decimal:
        """What the maker has taken in, fees aside."""
        return as_decimal(self._live.current().collected)

    @property
    def worst_case_loss(self) -> Decimal:
        return as_decimal(self._live.current().worst_case_loss)

    @property
    def exact(self) -> bool:
        """False once a Boolean market has outgrown exact pricing, and its prices are estimates."""
        return self._live.current().is_exact

    def _pricer(self, security: str) -> Pricer:
        state = self._live.current()
        return Pricer(state, state.security(security))


def _path(path: FilePath) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise MarketError(f"{excerpt(path)} is not the name of a file")
    return Path(path)


def _purchases(terms: Terms, sold: Iterable[tuple[str, Number]]) -> Iterator[tuple[Security, int]]:
    if not isinstance(sold, Iterable):
        raise MarketError(f"sold must list securities with their shares, not {excerpt(sold)}")
    for index, item in enumerate(sold):
        try:
            match item:
                case (str(text), shares):
                    security = terms.space.security(text)
                    yield security, terms.lots(shares, security)
                case _:
                    raise MarketError(f"it must be a security and a number of shares, not {excerpt(item)}")
        except MarketError as error:
            raise MarketError(f"item {index} of sold: {error}") from None


def _payouts(state: State) -> dict[str, Decimal]:
    assert state.settlement is not None
    return {trader: as_decimal(amount) for trader, amount in state.settlement.payouts.items()}

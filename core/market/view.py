"""The half of `Market` that changes nothing."""

from contextlib import suppress
from decimal import Decimal
from os import PathLike
from typing import TYPE_CHECKING, Any, TextIO

from core.ledger.orders.order import SIDES, Order, size_from
from core.ledger.pricing.quotes import Pricer
from core.ledger.reports.report import distribution_of, facts_of, positions_of, report_of, trade_records
from core.ledger.results import Distribution, NextUndo, PriceDetails, Quote, TradeRecord
from core.ledger.state import State
from core.ledger.trading import offer_on
from core.ledger.undoing import next_undo
from core.market.changes import Change, changes_since, version_of
from core.storage.store import Store
from core.support.arguments import FilePath, checked_choice, checked_flag, checked_path, checked_security
from core.support.errors import MarketError
from core.support.text import DEFAULT_TRADER, align_facts
from core.support.units import Number, as_decimal

if TYPE_CHECKING:
    from core.paper.search import SearchResult
    from core.paper.wish import WishEstimate


def price_details_of(state: State, security: str) -> PriceDetails:
    pricer = Pricer(state, state.security(checked_security(security)))
    value, log, error, _ = pricer.price
    return PriceDetails(pricer.security.text, value, pricer.state.is_exact, error or 0.0, log)


class MarketView:
    """Answers questions about a market, after taking in what other programs have written to its file.

    While one of them has the file locked, the answer is from the last state seen. Any may raise `FileChangedError`.
    Costs are for a book of k pieces (a range, or names). On events each is one elimination: about 2^width steps.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def price(self, security: str) -> float:
        """Give what the next sliver of a share costs, per share. O(log k). Raises `MarketError` for a bad security.

        >>> Market.over_range(1, 4, liquidity=100).price("<=3")
        0.75
        """
        return self.price_details(security).price

    def price_details(self, security: str) -> PriceDetails:
        """Give the price with the security's tidy spelling, any estimate's error, and the price's logarithm.

        >>> Market.over_range(1, 4, liquidity=100).price_details("not 4")[:4]
        ('1..3', 0.75, True, 0.0)
        """
        return price_details_of(self._store.current(), security)

    def quote(
        self,
        security: str,
        shares: Number | None = None,
        *,
        spend: Number | None = None,
        to_price: Number | None = None,
        side: str | None = None,
        trader: str = DEFAULT_TRADER,
    ) -> Quote:
        """Price a trade of `shares` (negative sells), of cash to `spend`, or up to a price. O(log k).

        With a `side` of "buy" or "sell", shares have no sign and may be "all", and a price is reached only that way.
        Raises `MarketError` for a bad security or size. It does not ask whether the trader can pay.

        >>> Market.over_range(0, 1, liquidity=100).quote("0", spend=10 / 3).shares
        Decimal('6')
        """
        size = size_from(shares, spend, to_price, checked_choice(side, SIDES, "side"))
        return offer_on(self._store.current(), Order(checked_security(security), size, trader)).as_quote()

    def distribution(self, bins: int = 100) -> Distribution:
        """Give the forecast as two arrays, `outcomes` and `prices`, ready for `pyplot.bar(*distribution)`.

        A range is cut into at most `bins`, each given by its middle value, in O(bins log k). Names and events are all
        listed. Raises `MarketError` unless `bins` is from 1 to 100,000.

        >>> [array.tolist() for array in Market.over_range(1, 4, liquidity=100).distribution(bins=2)]
        [[1.5, 3.5], [0.5, 0.5]]
        """
        return distribution_of(self._store.current(), bins)

    def cash(self, trader: str = DEFAULT_TRADER) -> Decimal:
        """Give a trader's cash, which for a new name is the starting cash. O(1). Raises `MarketError` for a bad name.

        >>> Market.over_range(0, 1, liquidity=100, cash=50).cash()
        Decimal('50')
        """
        state = self._store.current()
        return as_decimal(state.account(state.trader(trader)).cash)

    def positions(self, trader: str = DEFAULT_TRADER) -> dict[str, Decimal]:
        """List shares by security, sorted, and negative for a short sale. Raises `MarketError` for a bad name.

        >>> market = Market.over_range(0, 9, liquidity=100)
        >>> _ = market.trade("<3", -5)
        >>> market.positions()
        {'0..2': Decimal('-5')}
        """
        state = self._store.current()
        return positions_of(state, state.trader(trader))

    def traders(self) -> list[str]:
        """List the names of everyone with a trade that stands, sorted.

        >>> market = Market.over_range(0, 9, liquidity=100)
        >>> _ = market.trade("3", 5, trader="me")
        >>> market.traders()
        ['me']
        """
        return sorted(self._store.current().accounts)

    def history(self) -> list[TradeRecord]:
        """List the trades that stand, oldest first, as records that pandas can take. Linear in their number.

        >>> market = Market.over_range(0, 1, liquidity=100)
        >>> _ = market.trade("0", 100)
        >>> [(trade.trader, trade.cost, round(trade.price_after, 4)) for trade in market.history()]
        [('you', Decimal('61.803399'), 0.7236)]
        """
        return trade_records(self._store.current())

    def changes_since(self, version: int) -> list[Change]:
        """List what has happened since the market had that `version`, oldest first. Linear in the number listed.

        Undos are among them. Raises `MarketError` for a version that the market has not reached.

        >>> market = Market.over_range(0, 9, liquidity=100)
        >>> seen = market.version
        >>> _ = market.trade("3", 5), market.undo()
        >>> [(change.kind, change.trader) for change in market.changes_since(seen)]
        [('trade', 'you'), ('undo', None)]
        """
        return changes_since(self._store.current(), version)

    def next_undo(self, *, whole: bool = False) -> NextUndo:
        """Say what `undo` would take back, and whose it is. Raises `MarketError` if there is nothing to undo.

        >>> market = Market.over_range(0, 9, liquidity=100)
        >>> _ = market.trade("3", 5, trader="Ann")
        >>> market.next_undo()
        NextUndo(kind='trade', description='a trade by Ann: 5 of 3', traders=('Ann',), version=1)
        """
        return next_undo(self._store.current(), whole=checked_flag(whole, "whole"))

    def report(self) -> dict[str, Any]:
        """Give all that `clum show --json` prints, as Python values from one moment. It lists every position.

        >>> Market.over_events(3, liquidity=100).report()["outcomes"]
        8
        """
        return report_of(self._store.current())

    def export(self, path: FilePath | TextIO) -> None:
        """Write the trades as CSV, to a new file or a text stream, or with the results to a new `.xlsx` file.

        A workbook prices every position. Raises `MarketError` if the file exists or cannot be written.

        >>> Market.over_range(0, 1, liquidity=100).export(sys.stdout)
        time,trader,security,shares,cost,fee,price_after
        """
        from core.formats.tables.spreadsheet import save_sheets, write_csv
        from core.formats.trade_lists.exporting import market_sheets, trade_rows

        state = self._store.current()
        if not isinstance(path, str | PathLike) and hasattr(path, "write") and hasattr(path, "encoding"):
            write_csv(trade_rows(state), path)
        else:
            save_sheets(market_sheets(state), checked_path(path), overwrite=False)

    def search(self, *, epsilon: Number = 0.01, delta: Number = 0.05, seed: int | None = None) -> "SearchResult":
        """Estimate C(q) as the paper's Algorithms 2 and 3 do: its `estimate`, its `rounds`, and whether `guaranteed`.

        It passes over all the pieces. Raises `MarketError` under another maker than CLUM, or for a bad argument.

        >>> market = Market.over_range(0, 9, liquidity=100, sold=[("0..4", 100)])
        >>> abs(market.search(seed=1).estimate / market.cost_function - 1) < 0.02
        True
        """
        from core.paper.search import Search

        return Search.of(self._store.current(), epsilon=epsilon, delta=delta, seed=seed).run()

    def wish(self, security: str, *, repetitions: int | str | None = None, seed: int | None = None) -> "WishEstimate":
        """Estimate a price by the paper's WISH: its `price`, its `repetitions`, and whether `guaranteed`.

        It weighs every outcome of the events involved. Raises `MarketError` unless there are from 1 to 24 of those.

        >>> 0.5 < Market.over_events(3, liquidity=100).wish("x1 | x2", seed=1).price < 1
        True
        """
        from core.paper.wish import Wish

        state = self._store.current()
        *_, estimate = Wish(state, state.security(checked_security(security))).steps(repetitions, seed)
        return estimate

    @property
    def terms(self) -> dict[str, Any]:
        """The market's `kind` ("range", "events", "names" or "bracket"), and the arguments that it was made with.

        They leave out `sold`, and an edit does not change them. `report` has the terms that are in force.

        >>> terms = Market.over_range(0, 9, liquidity=100).terms
        >>> terms["kind"], terms["high"], terms["liquidity"], terms["cash"]
        ('range', '9', Decimal('100'), None)
        """
        terms = self._store.state.opening_terms
        given: dict[str, Any] = terms.space.specification() | terms.specification()
        return given | {name: given[name] and Decimal(given[name]) for name in ("liquidity", "lot", "fee", "cash")}

    @property
    def version(self) -> int:
        """A number that grows with every change, undo included, and is the same when the file is opened again.

        >>> market = Market.over_range(0, 9, liquidity=100)
        >>> _ = market.trade("3", 5), market.undo()
        >>> market.version
        2
        """
        return version_of(self._store.current())

    @property
    def status(self) -> str:
        """Whether it is "open", "closed" (past its closing time), "settled" or "void".

        >>> Market.over_range(0, 9, liquidity=100).status
        'open'
        """
        return self._store.current().status

    @property
    def q_max(self) -> Decimal:
        """The most shares sold on any one outcome. This and the figures below are O(1).

        >>> Market.over_range(0, 9, liquidity=100, sold=[("0..4", 30)]).q_max
        Decimal('30')
        """
        state = self._store.current()
        return as_decimal(state.book.top * state.terms.lot)

    @property
    def s_qmax(self) -> int | float:
        """How many outcomes have `q_max` shares sold: a whole number, or `math.inf`.

        >>> Market.over_range(0, 9, liquidity=100, sold=[("0..4", 30)]).s_qmax
        5
        """
        return self._store.current().book.top_count

    @property
    def cost_function(self) -> float:
        """C(q). A trade costs the amount by which it raises this.

        >>> Market.over_range(0, 9, liquidity=100).cost_function
        100.0
        """
        return self._store.current().cost_function

    @property
    def log_gap(self) -> float | None:
        """log(C(q) - q_max), which stays meaningful when the gap is too small for a float. None under LMSR.

        >>> round(Market.over_range(1, 10**6, liquidity=100, sold=[("1", 101)]).log_gap)
        -9946
        """
        return self._store.current().log_gap

    @property
    def collected(self) -> Decimal:
        """What the maker has taken in, fees aside.

        >>> Market.over_range(0, 1, liquidity=100, sold=[("0", 100)]).collected
        Decimal('61.803399')
        """
        return as_decimal(self._store.current().collected)

    @property
    def worst_case_loss(self) -> Decimal:
        """What the maker loses, fees aside, if an outcome with `q_max` shares comes true.

        >>> Market.over_range(0, 1, liquidity=100, sold=[("0", 100)]).worst_case_loss
        Decimal('38.196601')
        """
        return as_decimal(self._store.current().worst_case_loss)

    @property
    def loss_bound(self) -> Decimal:
        """What `worst_case_loss` never reaches. Under CLUM it is the liquidity, until the depth is changed.

        >>> Market.over_range(0, 1, liquidity=100, maker="lmsr").loss_bound
        Decimal('69.314719')
        """
        return as_decimal(self._store.current().loss_bound)

    @property
    def maker(self) -> str:
        """Which of "clum", "power:G" and "lmsr" sets the prices.

        >>> Market.over_range(0, 1, liquidity=100, maker="power:5").maker
        'power:5'
        """
        return self._store.state.terms.maker_name

    @property
    def exact(self) -> bool:
        """False once a market on events has outgrown exact pricing, and its prices are estimates.

        >>> Market.over_events(50, liquidity=100).exact
        True
        """
        return self._store.current().is_exact

    def __repr__(self) -> str:
        facts, outcomes = self._facts(), self._store.state.space.describe()
        return f"<Market {facts['Market']!r}: {outcomes}; {facts['Status']}; trades: {facts['Trades']}>"

    def __str__(self) -> str:
        return align_facts(self._facts())

    def _repr_html_(self) -> str:
        """Lay the facts out as a table, for a notebook."""
        import html

        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = (cell("th", html.escape(name)) + cell("td", html.escape(text)) for name, text in self._facts().items())
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"

    def _facts(self) -> dict[str, str]:
        """List the facts to print. They are as last seen if the file cannot be read, since printing must not fail."""
        with suppress(MarketError):
            self._store.current()
        return facts_of(self._store.state, path.name if (path := self._store.path) else "Untitled")

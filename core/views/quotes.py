"""The rows and columns of the quote board: the bid, price and ask of each security being watched."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from core import MarketError
from core.ledger import Pricer, State
from core.makers import Price, Security
from core.support import Lots
from core.views import formatting
from core.views.table import Column
from core.views.ticket import usual_lots


class BoardRow(NamedTuple):
    """One quote. Bid and ask are the average price of selling or buying `lots` with the fee, or None if refused."""

    security: Security
    label: str
    lots: Lots
    bid: float | None
    price: Price
    ask: float | None

    @property
    def is_ruled_out(self) -> bool:
        return self.price.is_decided and not self.price.value


QUOTE_COLUMNS = (
    Column("Security", lambda row: row.label, is_text=True, order=lambda row: row.security.order),
    Column(
        "Bid",
        lambda row: row.bid,
        lambda row: _side_text(row, row.bid),
        "What selling brings for each share, after the fee.",
        sign=lambda row: -1,
    ),
    Column(
        "Price",
        lambda row: row.price.value,
        lambda row: formatting.price(row.price, row.security),
        "The price of the next sliver of a share.",
    ),
    Column(
        "Ask",
        lambda row: row.ask,
        lambda row: _side_text(row, row.ask),
        "What buying costs for each share, with the fee.",
        sign=lambda row: 1,
    ),
)


def quote_rows(state: State, watched: Iterable[Security]) -> list[BoardRow]:
    """Quote each security as it is written: Other means whatever is left over, and a name not yet added is left out."""
    securities = []
    for security in watched:
        with suppress(MarketError):
            securities.append(state.as_written(security))
    return [_row(state, security) for security in securities]


def quoted_size(state: State) -> str:
    """Say how many shares the bids and asks are averaged over."""
    return f"Size {formatting.exact_amount(usual_lots(state) * state.terms.lot)}"


def _row(state: State, security: Security) -> BoardRow:
    pricer, bundles = Pricer(state, security), max(1, usual_lots(state) // security.bundle)
    lots = bundles * security.bundle

    def average(side: int) -> float | None:
        if (
            state.settlement is not None
            or pricer.known_payoff is not None
            or not pricer.curve.within_limit(side * bundles)
        ):
            return None
        return side * pricer.offer_for(side * bundles).total / (lots * state.terms.lot)

    return BoardRow(security, state.space.label(security), lots, average(-1), pricer.price, average(1))


def _side_text(quoted: BoardRow, average: float | None) -> str:
    return "—" if average is None else formatting.share_price(average, quoted.security)

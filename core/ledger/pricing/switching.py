"""The trade that ends exact pricing, and its one-off charge.

Say a trader bought 100 shares for an exact 60, and the sample happens to value them at 60.2. The switch leaves C where
it is, so selling them afterwards would bring 0.2 from nowhere. The trade that switches is charged that windfall.
"""

import math

from core.ledger.state import State
from core.makers.book import Book
from core.makers.clum.estimates import EstimatingClum
from core.makers.registry import choose_sampling
from core.makers.sampling import SampledBook, Sampling, TooWideError, WideningBook
from core.support.units import Micros


def switch_to_estimates(state: State) -> tuple[State, Sampling]:
    """Return the same market priced from a sample, and that sample."""
    assert isinstance(state.book, WideningBook)
    sampling = choose_sampling(state.maker, state.book, state.root)
    return state.with_book(state.book.sampled(sampling)), sampling


def switch_charge(exact: State, estimated: State, trader: str | None) -> Micros:
    """The most that the switch adds to the proceeds of selling everyone's all, the trader's all, or their largest."""
    own = [] if trader is None else exact.account(trader).open_positions()
    sales = [own] if own else []
    if len(own) > 1:
        sales.append([max(own, key=lambda held: (abs(held.lots), held.security.order))])
    books = [exact.book.add((held.security, -held.lots) for held in sold) for sold in sales]
    if exact.known or exact.house is not None:  # The opening book is then no longer where selling it all would lead.
        everyones = (held for account in exact.accounts.values() for held in account.open_positions())
        books.append(exact.book.add((held.security, -held.lots) for held in everyones))
    elif exact.trades:
        books.append(exact.opening)
    return math.ceil(max([0, *(_windfall(exact, estimated, book) for book in books)]) * exact.terms.lot)


def _windfall(exact: State, estimated: State, after_selling: Book) -> float:
    """Measure in lots what the switch adds to a sale. Both pricings have one q_max, so only their gaps differ."""
    maker = estimated.maker
    assert isinstance(after_selling, WideningBook) and isinstance(estimated.book, SampledBook)
    assert isinstance(maker, EstimatingClum)
    try:
        exact_gap = exact.maker.solve_book(after_selling).gap
        sampled = after_selling.sampled(estimated.book.sampling)
    except TooWideError:  # Those positions were cancelling someone else's. The sample still bounds the exact gap.
        sampled = after_selling.sampled(estimated.book.sampling)
        exact_gap = max(root.gap for root in maker.plausible_roots(sampled.summary()))
    return (estimated.root.gap - maker.solve_book(sampled).gap) - (exact.root.gap - exact_gap)

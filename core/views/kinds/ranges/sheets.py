"""The data behind a range market's charts. Each row is a stretch of outcomes, with both ends included."""

from itertools import pairwise

from core.formats import Cell, Sheet
from core.kinds.ranges import IntervalBook, Line, RangeSecurity, RangeSpace, Survey, list_pieces
from core.support import as_decimal
from core.views.accounts import Payoff
from core.views.kinds.ranges.picture import Picture, interval_book, up_to_here


def shares_sheet(book: IntervalBook, lot: int, outcomes: tuple[int, int], payoff: Payoff | None = None) -> Sheet:
    """List the shares sold piece by piece, which is exact even where one pixel of the chart covers many."""
    yield ["From", "To", "Shares sold", *([f"Profit for {payoff.trader}"] if payoff else [])]
    start, stop = outcomes
    holdings = list_pieces(interval_book(payoff.exposure).root) if payoff else iter([(0, book.line.extent, 0)])
    held_until = held = 0
    for key, width, sold in list_pieces(book.root):
        while start < min(key + width, stop):
            while held_until <= start:
                held_from, held_width, held = next(holdings)
                held_until = held_from + held_width
            end = min(key + width, held_until, stop)
            profit = [as_decimal(payoff.banked + held * lot)] if payoff else []
            yield [*_ends(book.line, start, end), as_decimal(sold * lot), *profit]
            start = end


def forecast_sheet(picture: Picture) -> Sheet:
    """List the prices by column. The tree is surveyed again, cut at every edge, since columns share subtrees."""
    (state, offer, _), edges = picture.request, picture.edges.tolist()
    book = interval_book(state.book)
    security = offer.security if offer is not None and isinstance(offer.security, RangeSecurity) else None
    cuts = {*edges, *(edge for step in (security.steps if security else ()) for edge in step[:2])}
    survey = Survey(book, edges, cuts=sorted(cuts))
    headings, columns = ["Probability", up_to_here(book.line)], list(survey.forecast(state.maker, state.root))
    if offer is not None and security is not None:
        headings += [f"{heading} after the trade" for heading in headings]
        before = interval_book(offer.book_before)
        columns += Survey(before, edges, cuts=sorted(cuts)).forecast(
            state.maker, offer.root_after, (security, offer.curve_bundles)
        )
    yield ["From", "To", *headings]
    for at, (start, stop) in enumerate(pairwise(edges)):
        yield [*_ends(book.line, start, stop), *(float(column[at]) for column in columns)]


def place_cell(line: Line, place: int) -> Cell:
    return line.scale.cell(line.axis.value(place)) if isinstance(line, RangeSpace) else line.place_text(place)


def _ends(line: Line, start: int, stop: int) -> list[Cell]:
    return [place_cell(line, start), place_cell(line, stop - 1)]

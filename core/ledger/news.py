"""Telling a market that the result is known to lie in a security."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from core.ledger.entries.news import News
from core.ledger.orders.resting import RestingOrder
from core.ledger.replay import apply_records
from core.ledger.reports.report import order_records
from core.ledger.results import NewsResult
from core.ledger.state import State
from core.makers.book import Security
from core.makers.sampling import TooWideError, WideningBook
from core.support.errors import MarketError, errors_about, excerpt
from core.support.times import now

UNMOVED = 1e-9
"""A price that changes by less than this has not been moved by the news."""


def with_news(state: State, text: str, moment: str | None = None) -> tuple[State, News]:
    """Check a piece of news, and return the market after it. It may come after the closing time."""
    state.require_open()
    security = state.security(text)
    with errors_about("security"):
        news = _checked(state, security, moment or now())
    after = apply_records(state, [news])
    if cancelled := tuple(sorted(order.id for order in _overtaken(state, after))):
        after = apply_records(state, [news := replace(news, cancelled=cancelled)])
    return after, news


def with_all_news(state: State, texts: Iterable[str]) -> State:
    """Return the market after each piece of news in turn."""
    for text in texts:
        state, _ = with_news(state, text)
    return state


def news_result(before: State, after: State, news: News) -> NewsResult:
    cancelled = [record for record in order_records(before) if record["id"] in news.cancelled] if news.cancelled else []
    result = None if after.book.only_outcome is None else after.known_result()
    return NewsResult(news.security.text, before.curve(news.security).price.value, cancelled, result)


def cancelled_by(news: News, state: State) -> list[RestingOrder]:
    """List the orders that some news ended, but for any that had expired. `state` is any open one that has them."""
    orders = (state.orders.placed[number] for number in news.cancelled)
    return [order for order in orders if order.deadline > news.time]


def _checked(state: State, security: Security, moment: str) -> News:
    if security.legs or security.bundle != 1 or security.payoff_range not in ((0, 1), (1, 1)):
        raise MarketError(f"news is a security that pays 1 or nothing, and {excerpt(security.text)} does not")
    if not state.is_exact:
        raise MarketError("news needs exact prices, and this market's are estimates; it can still be settled")
    payoff = state.known_payoff(security)
    if payoff == 0:
        raise MarketError(f"earlier news has ruled out {excerpt(security.text)}; undo that if it was wrong")
    if payoff == 1 or security.payoff_range == (1, 1):
        return News(moment, security, state.exact_maker.anchor)
    book = state.book.given(security)
    if isinstance(book, WideningBook) and book.is_outgrown():
        raise TooWideError(f"that news would make the market {book.TOO_WIDE}; give it as single events")
    return News(moment, security, state.exact_maker.anchor_for(state.root, state.book, book))


def _overtaken(before: State, after: State) -> Iterator[RestingOrder]:
    """Yield the orders whose security is decided, or whose price has jumped past their limit."""
    for queue in before.orders.queues.values():
        orders = *queue.bids, *queue.offers
        try:
            curve = after.curve(queue.security)
            if curve.known_payoff is None:
                price = curve.price.value
                orders = tuple(order for order in orders if order.side * (order.limit - price) > UNMOVED)
                if orders and abs(price - before.curve(queue.security).price.value) < UNMOVED:
                    continue
        except TooWideError:  # With no price to judge them by, none is safe.
            pass
        yield from orders

"""News: what a piece of it would do, where it falls in the history, and the notice that it has ended an order."""

from collections.abc import Iterable
from typing import NamedTuple

from core.ledger import News, Pricer, State, cancelled_by, with_news
from core.makers import Price, Security
from core.views import formatting
from core.views.kinds.registry import view_of
from core.views.orders import OrderRow
from core.views.table import Column


class PriceChange(NamedTuple):
    """One security's price on either side of some news."""

    label: str
    security: Security
    before: Price
    after: Price
    known_payoff: int | None
    """What a bundle will pay, if the news decides that."""


class NewsPreview(NamedTuple):
    """What a piece of news would do."""

    after: State
    """The market with the news in it, from which any picture can be drawn."""
    news: News
    prices: list[PriceChange]
    cancelled: list[OrderRow]
    summary: str


class NewsMark(NamedTuple):
    """A piece of news, in its place in the history."""

    trades: int
    """The number of trades that came before it."""
    time: str
    label: str


PRICE_CHANGE_COLUMNS = (
    Column("Security", lambda row: row.label, is_text=True, order=lambda row: row.security.order),
    Column("Now", lambda row: row.before.value, lambda row: formatting.price(row.before, row.security)),
    Column("After", lambda row: row.after.value, lambda row: _after_text(row)),
)


def preview_news(state: State, text: str, watched: Iterable[Security] | None = None) -> NewsPreview:
    """Work out a piece of news, with the new price of each `watched` security, or else of the market's brackets."""
    after, news = with_news(state, text)
    if watched is None:
        labelled = [(own.label, own.security) for own in view_of(state.space).brackets(state)]
    else:
        labelled = [(state.space.label(security), security) for security in watched]
    prices = [
        PriceChange(label, own, Pricer(state, own).price, Pricer(after, own).price, after.known_payoff(own))
        for label, own in labelled
    ]
    cancelled = [OrderRow(state, order) for order in cancelled_by(news, state)]
    return NewsPreview(after, news, prices, cancelled, _summary(state, after, news, len(cancelled)))


def news_marks(state: State) -> list[NewsMark]:
    """List the news that stands, oldest first."""
    return [
        NewsMark(len(after.trades), entry.time, state.space.label(entry.security))
        for entry, _, after in state.milestones
        if isinstance(entry, News)
    ]


def cancellation_notice(state: State, trader: str, news_seen: int) -> str:
    """Tell of the trader's orders that were cancelled by any news after the first `news_seen` pieces."""
    pieces = [(entry, before) for entry, before, _ in state.milestones if isinstance(entry, News)][news_seen:]
    own = [order for news, before in pieces for order in cancelled_by(news, before) if order.trader == trader]
    if not own:
        return ""
    more = f", and {formatting.count(len(own) - 1, 'other')}" if len(own) > 1 else ""
    return f"News has cancelled your order on {state.space.label(own[-1].security)}{more}."


def _summary(before: State, after: State, news: News, cancelled: int) -> str:
    if before.known_payoff(news.security) == 1 or news.security.payoff_range == (1, 1):
        return "This is known already, so nothing changes."
    sentences = [f"The market gives this {formatting.chance(Pricer(before, news.security).price)}. No money moves."]
    if cancelled:
        sentences.append(f"It cancels {formatting.count(cancelled, 'resting order')}.")
    if (outcome := after.book.only_outcome) is not None:
        sentences.append(f"It leaves only {formatting.outcome(after.space, outcome)}, so the market can be settled.")
    return " ".join(sentences)


def _after_text(row: PriceChange) -> str:
    if row.known_payoff is None or not formatting.is_probability(row.security):
        return formatting.price(row.after, row.security)
    return f"{row.after.value:.0%}"

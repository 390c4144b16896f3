"""News: what a piece of it would do, where it falls in the history, and the notice that it has ended an order."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from core import MarketError
from core.ledger import News, Pricer, State, cancelled_by, with_news
from core.makers import Outcome, Price, Security
from core.views import formatting
from core.views.kinds.kind import NewsChoice
from core.views.kinds.registry import view_of
from core.views.orders import OrderRow
from core.views.plain.tables import WAITING_COLUMNS
from core.views.table import Column

LONGEST_RESULT = 60


class PriceChange(NamedTuple):
    """One security's price on either side of some news."""

    label: str
    security: Security
    before: Price
    after: Price

    @property
    def is_ruled_out(self) -> bool:
        return self.after.is_decided and not self.after.value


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
    step: int
    """Its number among all the trades and news, from 1."""
    time: str
    label: str
    cancelled_for: list[str]
    """The owner of each order that it cancelled."""


PRICE_CHANGE_COLUMNS = (
    Column("Outcome", lambda row: row.label, is_text=True, order=lambda row: row.security.order),
    Column("Now", lambda row: row.before.value, lambda row: formatting.price(row.before, row.security)),
    Column("After", lambda row: row.after.value, lambda row: formatting.price(row.after, row.security)),
)
CANCELLED_COLUMNS = (
    Column("Cancels the order of", lambda row: row.order.trader, is_text=True),
    *WAITING_COLUMNS[:2],
)


def choice_of(state: State, known: Security) -> NewsChoice:
    return NewsChoice(view_of(state.space).news_label(state, known), known.text)


def news_choices(state: State, security: Security) -> list[NewsChoice]:
    """List what can be said of a thing that was clicked. There is nothing for a spread, or for what is decided."""
    view = view_of(state.space)
    with suppress(MarketError):
        if not security.legs and formatting.is_probability(security) and not view.is_decided(state, security):
            return view.news_about(state, security)
    return []


def preview_news(state: State, text: str, watched: Iterable[Security] | None = None) -> NewsPreview:
    """Work out a piece of news, with the new price of each `watched` security, or else of the kind's own choice."""
    after, news = with_news(state, text)
    if watched is None:
        labelled = [(own.label, own.security) for own in view_of(state.space).watched_for_news(state, news.security)]
    else:
        labelled = [(state.space.label(security), security) for security in watched]
    prices = [PriceChange(label, own, Pricer(state, own).price, Pricer(after, own).price) for label, own in labelled]
    cancelled = [OrderRow(state, order) for order in cancelled_by(news, state)]
    return NewsPreview(after, news, prices, cancelled, _summary(state, after, news, len(cancelled)))


def news_marks(state: State) -> list[NewsMark]:
    """List the news that stands, oldest first. Each is worded as it was when it was given."""
    pieces = [(entry, before) for entry, before, _ in state.milestones if isinstance(entry, News)]
    return [
        NewsMark(
            len(before.trades),
            len(before.trades) + number,
            news.time,
            choice_of(before, news.security).label,
            [order.trader for order in cancelled_by(news, before)],
        )
        for number, (news, before) in enumerate(pieces, 1)
    ]


def given_notice(state: State) -> str:
    """Confirm the latest news."""
    mark = news_marks(state)[-1]
    cancelled = f" It cancelled {formatting.count(len(mark.cancelled_for), 'order')}." if mark.cancelled_for else ""
    return f"{mark.label}.{cancelled} Market > Undo takes the news back."


def cancellation_notice(state: State, trader: str, news_seen: int) -> str:
    """Tell of the trader's orders that were cancelled by any news after the first `news_seen` pieces."""
    pieces = [(entry, before) for entry, before, _ in state.milestones if isinstance(entry, News)][news_seen:]
    own = [order for news, before in pieces for order in cancelled_by(news, before) if order.trader == trader]
    if not own:
        return ""
    more = f", and {formatting.count(len(own) - 1, 'other')}" if len(own) > 1 else ""
    label = view_of(state.space).plain_label(state, own[-1].security)
    return f"News has cancelled your order on {label}{more}."


def only_result(state: State, outcome: Outcome) -> str:
    """Name the one outcome that is left, unless it is a long list of events."""
    text = formatting.outcome(state.space, outcome)
    return f"only one result, {text}" if len(text) <= LONGEST_RESULT else "only one result"


def _summary(before: State, after: State, news: News, cancelled: int) -> str:
    if before.known_payoff(news.security) == 1 or news.security.payoff_range == (1, 1):
        return "This is known already, so nothing changes."
    sentences = [f"The market gives this {formatting.chance(Pricer(before, news.security).price)}. No money moves."]
    if cancelled:
        sentences.append(f"It cancels {formatting.count(cancelled, 'waiting order')}.")
    if (outcome := after.book.only_outcome) is not None:
        sentences.append(f"It leaves {only_result(after, outcome)}, so the market can be settled.")
    return " ".join(sentences)

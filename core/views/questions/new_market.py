"""Makes a market's terms from a person's plain answers, and shows what that market would be like."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

from core import MarketError
from core.kinds import DateScale
from core.ledger import NothingToTradeError, Offer, Order, State, Terms, offer_on, size_from
from core.makers import MAX_LOTS
from core.storage import terms_from
from core.support import MILLION, Micros, checked_time, excerpt, money_text, now
from core.views import formatting
from core.views.chart import Chart, Series
from core.views.kinds.kind import LabelledSecurity
from core.views.kinds.registry import view_of
from core.views.plain.yes_no import answers_of
from core.views.questions.closing import FORMS, closing_time
from core.views.questions.question_types import QuestionType

USUAL_CASH, USUAL_LOT = 1000, "0.01"
RAREST_FOR_CLUM = 0.15
"""Under CLUM, one trader's cash can take a rarer outcome past 95%. Under LMSR, the rarer it is the less far it goes."""
CASH_PER_QUESTION = 3
"""At a depth of this many times their cash for each question, one trader moves a price by about 15 points."""
PERCENT_DEPTH_FOR_A_RANGE = 60
"""At the full depth, six people would run out of cash before they had narrowed down a number or a date."""
PINNED = 0.985
"""A chance of this much is shown as 99%."""
DEEPENINGS = (1, 2, 4, 8)
EVEN_ENOUGH = 0.3
BETS_IN_ONES_CASH = 20
PREVIEW_TITLE = "Starting odds"


@dataclass(frozen=True)
class NewQuestion:
    """A question as a person asks it. Every answer is text, as it was typed."""

    type: QuestionType
    title: str = ""
    description: str = ""
    closes: str = ""
    """A day, a time or a wait. One without a zone is local."""
    maker: str = ""
    """This and the liquidity are chosen to suit the question, if they are empty."""
    liquidity: str = ""
    cash: str = str(USUAL_CASH)
    """Empty for unlimited credit."""
    lot: str = USUAL_LOT
    fee: str = ""


class MarketPreview(NamedTuple):
    """A new market's starting odds, and what its terms would mean."""

    odds: Chart
    plainly: str = ""
    """What a bet would do, in a trader's words."""
    maker: str = ""
    """Which maker and liquidity the market would have, and what it could lose."""


def terms_for(question: NewQuestion) -> Terms:
    """Check a question and return its terms. The `MarketError` for a bad answer names its field."""
    if not question.title.strip():
        raise MarketError("write the question that you want to ask", field="title")
    return _terms(question)


def preview_market(question: NewQuestion) -> MarketPreview:
    """Chart the starting odds of a question, which need have no title yet, and price a usual first bet."""
    state = State.opened(terms := _terms(question))
    kind = view_of(state.space)
    brackets = kind.brackets(state)
    prices = [state.curve(bracket.security).price.value for bracket in brackets]
    chances = [price / own.outcomes for price, own in zip(prices, brackets, strict=True)]
    labels = [bracket.label for bracket in brackets]
    closing = f"Trading closes on {formatting.day_and_time(terms.closes)}." if terms.closes else ""
    odds = Chart(
        PREVIEW_TITLE,
        _steps(terms),
        "",
        range(len(prices)),
        [Series("Chance of each", "accent", chances, "bars")],
        labels=labels,
        ticks=list(enumerate(labels))[1:-1] if isinstance(terms.space.scale, DateScale) else (),
        y_text=formatting.percent_tick,
        y_name="Chance",
    )
    is_exact = terms.opening_loss_bound == terms.liquidity
    loss = formatting.exact_amount(terms.liquidity) if is_exact else formatting.money(terms.opening_loss_bound, up=True)
    return MarketPreview(
        odds,
        " ".join(
            [*map(formatting.sentence, question.type.notes()), _first_bet(state, brackets, prices), closing]
        ).strip(),
        f"{terms.opening_maker.title}, with a liquidity of {formatting.exact_amount(terms.liquidity)}, "
        f"can lose at most {loss}. More liquidity makes prices move less.",
    )


def _terms(question: NewQuestion) -> Terms:
    terms = terms_from(
        {
            **question.type.specification(),
            "title": question.title,
            "description": question.description,
            "closes": _closes(question.closes),
            "maker": question.maker or question.type.MAKER,
            "liquidity": question.liquidity.strip() or USUAL_CASH,
            "cash": question.cash.strip() or None,
            "lot": question.lot.strip() or USUAL_LOT,
            "fee": question.fee.strip() or 0,
        }
    )
    if not question.maker and terms.space.rarest < RAREST_FOR_CLUM:
        terms = replace(terms, maker_name="lmsr")
    return terms if question.liquidity.strip() else _with_suitable_depth(terms)


def _closes(typed: str) -> str | None:
    if typed.strip().lower() in ("", "never"):
        return None
    respelled = closing_time(typed)
    try:
        closes = checked_time(respelled, "closes")
    except MarketError:  # The engine's own advice is about times in UTC.
        raise MarketError(f"write {FORMS}, not {excerpt(typed)}", field="closes") from None
    if closes <= now():
        raise MarketError(f"{formatting.day_and_time(closes)} has passed; choose a later time, or none", field="closes")
    return closes


def _with_suitable_depth(terms: Terms) -> Terms:
    """Choose a depth that a few people can move, and deepen it if one could then pin a strong favourite at 99%."""
    cash = _cash(terms)
    usual = min(max(cash * CASH_PER_QUESTION // view_of(terms.space).questions(terms.space), cash // 2, 1), cash)
    if terms.space.scale is not None:
        usual = max(usual * PERCENT_DEPTH_FOR_A_RANGE // 100, 1)
    state = State.opened(terms)
    singles = (own.security for own in view_of(state.space).brackets(state) if own.outcomes == 1)
    chances = [state.curve(single).price.value for single in singles]
    if view_of(state.space).BRACKETS_OVERLAP:
        chances += [1 - chance for chance in chances]
    favourite = max([0.5, *(chance for chance in chances if chance < PINNED)])
    depths = [usual * factor for factor in DEEPENINGS]
    if depths[-1] > MAX_LOTS * terms.lot:
        raise MarketError("this much cash needs a larger lot", field="lot")
    depth = next((own for own in depths if _pushed_furthest(terms, own, favourite) < PINNED), depths[-1])
    return replace(terms, liquidity=depth)


def _pushed_furthest(terms: Terms, depth: Micros, chance: float) -> float:
    """Find how far all of one trader's cash would raise a starting chance. Nothing else about the outcomes matters."""
    space = {"kind": "names", "outcomes": ["Yes", "No"], "prior": [f"{chance:.6f}", f"{1 - round(chance, 6):.6f}"]}
    given = {"maker": terms.maker_name, "liquidity": money_text(depth), "lot": money_text(terms.lot)}
    offer = _bet(State.opened(terms_from({"space": space, **given})), "Yes", _cash(terms))
    return offer.price_after.value if offer else chance


def _bet(state: State, security: str, cash: Micros) -> Offer | None:
    with suppress(NothingToTradeError):
        return offer_on(state, Order(security, size_from(None, money_text(cash), None)))
    return None


def _cash(terms: Terms) -> Micros:
    return terms.cash or USUAL_CASH * MILLION


def _steps(terms: Terms) -> str:
    scale, space = terms.space.scale, terms.space.specification()
    if scale is None or isinstance(scale, DateScale):
        return ""
    return f"The result is counted to the nearest {scale.shown(space['tick'], terms.unit)}."


def _first_bet(state: State, brackets: list[LabelledSecurity], prices: list[float]) -> str:
    cash, stake = state.terms.cash, max(_cash(state.terms) // BETS_IN_ONES_CASH, 1)
    start = "Everyone has unlimited credit."
    if cash is not None:
        start = f"Everyone starts with {formatting.exact_amount(cash)} in play money."
    reached = next((count for count, total in enumerate(accumulate(prices), 1) if total >= EVEN_ENOUGH), 1)
    chosen = brackets[: min(reached, len(brackets) - 1) or 1] if state.space.scale else brackets[:1]
    answers = answers_of(state)
    security = answers.yes.text if answers else " | ".join(bracket.security.text for bracket in chosen)
    if (offer := _bet(state, security, stake)) is None:
        return start
    before, after = (formatting.whole_chance(price) for price in (offer.pricer.price, offer.price_after))
    label = view_of(state.space).plain_label(state, offer.security)
    return f"{start} Putting {formatting.exact_amount(stake)} on “{label}” would move it from {before} to {after}."

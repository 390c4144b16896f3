"""Questions made from plain answers, their defaults, and their cards."""

import time
from dataclasses import replace
from datetime import date, timedelta
from random import Random
from statistics import fmean

import pytest

from core import MarketError
from core.ledger import State
from core.market.hosted import HostedMarket
from core.views.questions.cards import ORDERS, QuestionCard, arranged, card_of
from core.views.questions.new_market import NewQuestion, preview_market, terms_for
from core.views.questions.question_types import ADate, ANumber, OneOfSeveral, SeveralEvents, YesOrNo

pytestmark = pytest.mark.filterwarnings("ignore::core.MarketWarning")

NAMES = [f"N{number}" for number in range(30)]
EVENTS = [f"E{number}" for number in range(10)]
YEAR = ADate("2031-01-01", "2031-12-31")


def market_of(answers, **others):
    return HostedMarket.starting_at(State.opened(terms_for(NewQuestion(answers, "A question", **others))))


def chance_of(security):
    return lambda generator, chance: f"{security}: {chance + generator.uniform(-0.1, 0.1):.3f}"


def bell(centre, width, spell=str):
    return lambda generator, _: f"normal:{spell(centre + generator.randint(-width // 2, width // 2))}, {width}"


def on_every_event(generator, chance):
    return "; ".join(f"{name}: {chance + generator.uniform(-0.1, 0.1):.3f}" for name in EVENTS)


@pytest.mark.parametrize(
    ("answers", "belief", "security", "believed"),
    [
        (YesOrNo(), chance_of("Yes"), "Yes", 0.75),
        (YesOrNo("5%"), chance_of("Yes"), "Yes", 0.4),
        (OneOfSeveral(NAMES[:4]), chance_of("N0"), "N0", 0.6),
        (OneOfSeveral(NAMES), chance_of("N0"), "N0", 0.3),
        (ANumber(), bell(70, 10), "60..80", 0.68),
        (ANumber("0", "1,000,000"), bell(700_000, 100_000), "600000..800000", 0.66),
        (YEAR, bell(90, 30, lambda day: date(2031, 1, 1) + timedelta(day)), "2031-03..2031-04", 0.67),
        (SeveralEvents(EVENTS), on_every_event, "E0", 0.75),
    ],
)
@pytest.mark.parametrize(("stake", "least"), [(200, 0.4), (1000, 0.7)])
def test_ten_people_move_a_question_to_what_they_believe(answers, belief, security, believed, stake, least):
    """Staking a fifth of their cash takes it a good part of the way, and staking all of it most of the way."""
    market, generator = market_of(answers), Random(1)
    start, prices = market.price(security), []
    for person in range(10):
        market.forecast(belief(generator, believed), stake=stake, trader=f"person {person}")
        prices.append(market.price(security))
    assert least < (fmean(prices[-3:]) - start) / (believed - start) < 1.2
    assert max(prices) < 0.9


@pytest.mark.parametrize(
    ("answers", "securities"),
    [
        (YesOrNo(), ["Yes", "No"]),
        *((YesOrNo(odds), ["Yes", "No"]) for odds in ("2%", "10%", "15%", "90%", "97%")),
        *((OneOfSeveral(NAMES[:size]), ["N0", "N0 | N1"]) for size in (3, 6, 7, 30)),
        (OneOfSeveral(NAMES[:3], "96, 2, 2"), ["N0", "N1"]),
        (ANumber(), ["50", "0", ">=10"]),
        (ANumber("0", "inf", odds="60 to 90"), ["75", "1000", ">60"]),
        (YEAR, ["2031-03-15", "March 2031", "never", ">=2031-03-01"]),
        *((SeveralEvents(EVENTS[:size]), ["E0", "!E0", " & ".join(EVENTS[:size])]) for size in (2, 3, 10)),
        (SeveralEvents(EVENTS, "95 3 50 50 50 50 50 50 50 50"), ["E0", "!E1", "E1"]),
    ],
)
def test_nobody_can_pin_a_question_with_all_their_cash(answers, securities):
    for security in securities:
        market = market_of(answers)
        market.trade(security, spend=1000)
        assert market.cash() < 0.02 and market.price(security) < 0.985


def test_the_maker_and_depth_that_are_given_are_kept_even_if_they_can_be_pinned():
    market = market_of(OneOfSeveral(NAMES), maker="clum", liquidity="1000")
    assert market.trade("N0", spend=1000).price_after > 0.99
    assert market_of(YesOrNo()).maker == "clum" and market_of(YesOrNo(), cash="50").terms["liquidity"] == 50


@pytest.mark.parametrize(
    ("answers", "security", "chance"),
    [
        *((YesOrNo(odds), "Yes", 0.45) for odds in ("45", "45%", " 45 % ", "9/20")),
        (YesOrNo("0.5%"), "Yes", 0.005),
        (YesOrNo(""), "Yes", 0.5),
        (OneOfSeveral(["a, b", "c"], "1/3, 1/3, 1/3", is_open=True), "Other", 1 / 3),
        (ANumber("$0", "$200,000", "$", "$60,000 to $90,000"), "60000..90000", 0.5),
        (ANumber("-10.0", "10.0", odds="-4..-1"), "-4..-1", 0.51),
        *(
            (replace(YEAR, odds=odds), "2031-03..2031-05", 0.5)
            for odds in ("March to May 2031", "2031-03-01 to 2031-05-31", "1 March 2031 – 31 May 2031")
        ),
        (SeveralEvents(["2"], "80 10"), "x1 & x2", 0.08),
    ],
)
def test_starting_odds_are_read_as_people_write_them(answers, security, chance):
    assert market_of(answers).price(security) == pytest.approx(chance, rel=0.02)


@pytest.mark.parametrize(
    ("low", "high", "tick"), [("0", "5", "1"), ("0.0", "5.00", "0.01"), ("0", "1", "0.1"), ("2.5", "1e3", "0.1")]
)
def test_a_number_is_counted_as_finely_as_its_ends_are_written(low, high, tick):
    assert str(market_of(ANumber(low, high)).terms["tick"]) == tick


@pytest.mark.parametrize(
    ("answers", "others", "field", "words"),
    [
        (YesOrNo("0.7"), {}, "prior", "70% or 0.7%"),
        (YesOrNo("100"), {}, "prior", "below 100%"),
        (YesOrNo("4,5"), {}, "prior", "one chance for Yes, not 2"),
        (OneOfSeveral(["a"]), {}, "outcomes", "at least two"),
        (OneOfSeveral(["a", "b"], "60, 60"), {}, "prior", "add up to 120%"),
        (ANumber("5", "-3"), {}, "high", "must be above the lowest"),
        (ANumber("2031-01-01", "2031-05-01"), {}, "low", "must be a number"),
        (ANumber("0", "inf"), {}, "prior", "needs starting odds"),
        (ANumber(odds="90 to 60"), {}, "prior", "lower end first"),
        (ANumber(odds="90 to 160"), {}, "prior", "beyond the possible results"),
        (ADate("03/04/2031", "2032"), {}, "low", "3 April 2031"),
        (ADate("2031", "2031-02-30"), {}, "high", "28 days"),
        (replace(YEAR, odds="soon to late"), {}, "prior", "date"),
        (SeveralEvents([]), {}, "events", "list the events"),
        (YesOrNo(), {"closes": "2020-01-01"}, "closes", "has passed"),
        (YesOrNo(), {"closes": "03/04/2031"}, "closes", "4 March 2031"),
        (YesOrNo(), {"closes": "soon"}, "closes", "such as"),
    ],
)
def test_a_bad_answer_is_refused_under_its_own_field(answers, others, field, words):
    with pytest.raises(MarketError, match=words) as refusal:
        market_of(answers, **others)
    assert refusal.value.field == field


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the time zone cannot be set here")
def test_a_closing_time_is_local(monkeypatch):
    typed = ("2031-03-31", "March 2031", "31 Mar 2031, 14:30", "2031-03-31 14:30Z")
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        time.tzset()
        read = [terms_for(NewQuestion(YesOrNo(), "?", closes=own)).closes[:16] for own in typed]
    time.tzset()
    assert read == ["2031-03-31T14:59", "2031-03-31T14:59", "2031-03-31T05:30", "2031-03-31T14:30"]


def test_the_preview_promises_what_the_first_bet_then_does():
    moved = market_of(YesOrNo("20")).trade("Yes", spend=50).price_after
    assert preview_market(NewQuestion(YesOrNo("20"))).plainly.endswith(
        f"50 on “Yes” would move it from 20% to {moved:.0%}."
    )


def test_a_card_follows_a_question_from_its_first_trade_to_its_settling():
    market = market_of(YesOrNo(), closes="3d")
    assert card_of(market.snapshot).profit_text == "No trades yet"
    bought = market.trade("Yes", 100)
    assert card_of(market.snapshot).profit_text == "Your profit 0.00"
    market.trade("Yes", to_price=0.7, trader="Ann")
    card = card_of(market.snapshot)
    assert card.headline == "70% chance" and card.history == pytest.approx([0.5, bought.price_after, 0.7], abs=1e-4)
    assert card.profit / 1e6 == pytest.approx(float(-market.quote("Yes", -100).cost - bought.cost))
    assert card.status(market.history()[0].time.isoformat()) == "Closes in 3 days"
    assert card.status("2999") == "Needs settling"
    market.resolve("No")
    card = card_of(market.snapshot)
    assert (card.headline, card.status("2999"), card.profit / 1e6) == ("No", "Settled", -float(bought.cost))


def test_what_needs_settling_comes_first_in_every_order():
    cards = [
        QuestionCard("d", ending="Settled", closes="2020-01-01T00:00Z", profit=9),
        QuestionCard("b", description="Café rules"),
        QuestionCard("C", closes="2999-01-01T00:00Z", profit=-1),
        QuestionCard("z", closes="2020-01-01T00:00Z"),
    ]

    def titles(search, order):
        return "".join(card.title for card in arranged(cards, lambda card: card, search, order))

    assert [titles("", order) for order in ORDERS] == ["zbCd", "zCbd", "zdCb", "zbCd"]
    assert titles("RULES café", "A to Z") == "b"

"""A market in plain words, without Qt: its headline, its history, its ticket, and how typing is read."""

import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from core import MarketError
from core.ledger import LimitOrder, Order, Shares, State, leaderboard, settle_on
from core.ledger.orders.limit_orders import place
from core.ledger.trading import fill
from core.storage import terms_from
from core.support.times import time_text
from core.views.plain import ticket as plain_ticket
from core.views.plain.headline import closing_text, outlook_of, purse_of, trend_of
from core.views.plain.words import plain_sentence
from core.views.plain.yes_no import is_yes_or_no
from core.views.ticket import Mode, TicketFields, make_preview


def opened(space, **terms):
    return State.opened(terms_from({"space": space, "liquidity": 100, "cash": 1000, **terms}))


def names(outcomes="Yes,No", **terms):
    return opened({"kind": "names", "outcomes": outcomes}, **terms)


def traded(state, security, shares, days_ago=0):
    moment = time_text(datetime.now(UTC) - timedelta(days=days_ago))
    return fill(state, Order(security, Shares(shares), time=moment)).state


@pytest.mark.parametrize(
    ("outcomes", "expected"), [("Yes,No", True), ("NO,yes", True), ("Heads,Tails", False), ("Yes,No,Maybe", False)]
)
def test_only_the_names_yes_and_no_make_a_yes_or_no_question(outcomes, expected):
    assert is_yes_or_no(names(outcomes)) is expected


def test_the_chance_is_that_of_yes_and_its_change_counts_only_today():
    # With two names, x * y = 100^2: 150 shares make the reserves 50 and 200, and so the chance 80%.
    state = traded(names("No,Yes"), "Yes", 150, days_ago=3)
    assert outlook_of(state).text == "80% chance"
    state = traded(state, "No", 150)
    assert outlook_of(state).text == "50% chance, down 30 today"
    assert trend_of(state).lines[0].values == pytest.approx([0.5, 0.8, 0.5])


def test_a_single_event_is_a_yes_or_no_question_too():
    state = traded(opened({"kind": "events", "events": "Rain"}), "!Rain", 150)
    assert outlook_of(state).text == "20% chance, down 30 today"
    assert outlook_of(settle_on(state, "Rain")).text == "Yes, the result"


def test_each_kind_has_its_headline():
    number = opened({"kind": "range", "low": 1, "high": 99}, unit="°F")
    assert outlook_of(number).text == "Median 50 °F, middle 50%: 25 °F to 75 °F"
    trend = trend_of(traded(number, "80..99", 200))
    assert trend.value_text(trend.lines[0].values[0]) == "50 °F"
    assert trend.lines[0].values[1] > trend.lines[0].values[0]
    assert outlook_of(names("A,B,C,D")).text == "No leader, the likeliest are level at 25%"
    assert outlook_of(traded(names("A,B"), "B", 150, days_ago=2)).text == "B 80%, in the lead"
    events = {"kind": "events", "events": "A,B", "prior": "0.2,0.6"}
    assert outlook_of(opened(events)).text == "About 0.8 of 2, expected to happen"
    assert outlook_of(opened(events | {"weights": "10,20"})).text == "About 14 of 30, the expected total"


def test_the_purse_agrees_with_the_leaderboard_and_the_closing_time_is_in_days():
    state = traded(names(fee="0.02", closes="66d"), "Yes", 150)
    assert purse_of(state, "you").profit == leaderboard(state)[0].profit < 0
    assert closing_text(state).startswith("Closes in 66 days, on ")


def test_the_ticket_says_what_an_order_pays_and_risks():
    state = names()
    typed = replace(plain_ticket.buying_fields(state, "Yes"), amount="100.01")
    preview = make_preview(state, typed)
    assert plain_ticket.payout_text(preview) == "Pays 150.00 if Yes. Moves it to 80%."
    assert plain_ticket.button_text(preview).startswith("Buy Yes for 100.0")
    against = make_preview(state, replace(typed, security="No"))
    assert plain_ticket.payout_text(against) == "Pays 150.00 if No. Moves Yes to 20%."
    limit = make_preview(state, replace(typed, mode=Mode.LIMIT, amount="50", at="40"))
    assert plain_ticket.payout_text(limit) == "Pays 125.00 if Yes."
    assert plain_ticket.risk_text(limit) == "You can lose 50.00."


def test_45_is_45_percent_but_a_spreads_price_is_cash():
    state = opened({"kind": "range", "low": 0, "high": 99})
    moved = make_preview(state, TicketFields("0..9", mode=Mode.TO_PRICE, amount="45"))
    assert moved.price_after.value == pytest.approx(0.45, abs=0.01)
    spread = TicketFields("callspread(70, 75)", mode=Mode.LIMIT, amount="5", at="2")
    assert spread.limit_order(state).at == "2"
    beliefs = [TicketFields(is_forecast=True, belief=text, stake="50") for text in ("0..9: 45", "0..9: 0.45")]
    assert len({typed.forecast(state).security.text for typed in beliefs}) == 1


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="The zone cannot be changed.")
def test_a_typed_time_is_local(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        time.tzset()
        typed = TicketFields("Yes", mode=Mode.LIMIT, amount="5", at="20")
        deadlines = [
            make_preview(names(), replace(typed, expires=text)).resting.deadline[:16]
            for text in ("2099-05-07 14:30", "2099-05-07", "2099-05-07 14:30 UTC")
        ]
    time.tzset()
    assert deadlines == ["2099-05-07T05:30", "2099-05-07T14:59", "2099-05-07T14:30"]


def test_a_refusal_loses_the_papers_words_but_not_the_users():
    state = names("Parking lot,Swing")
    with pytest.raises(MarketError) as refusal:
        place(state, LimitOrder("Swing", "1.5", "0.2"))
    assert plain_sentence(refusal.value) == "The quantity 1.5 is not a multiple of 1; the nearest is 2."
    assert plain_sentence("bought 5 of Parking lot") == "Bought 5 of Parking lot."

"""The routes behind the guests' page, without a browser."""

import json
import re
import threading
from decimal import Decimal

import pytest

from core import Market
from core.room.application import WEB
from core.room.shared_market import TooCostlyError
from core.views import palette
from core.views.guests import holdings, question
from core.views.kinds.events.prices import STATES
from core.views.kinds.registry import BOARDS, VIEWS

TERMS = {"liquidity": 500, "cash": 1000, "fee": "0.01"}
PAPER = re.compile(r"C\(q\)|q_max|\bC0\b|\blots?\b|securit|\.\.|total\(|forecast\(|quartiles:", re.IGNORECASE)
HIDDEN_KEYS = {"pick", "first_pick", "order", "ticket", "filled", "closing", "cancel"}
KINDS = {
    "yes or no": (lambda: Market.over_outcomes("No,Yes", **TERMS), "Yes", "Yes"),
    "one event": (lambda: Market.over_events(["It rains"], **TERMS), '!"It rains"', "none"),
    "many names": (lambda: Market.over_outcomes([f"N {at}" for at in range(90)], open=True, **TERMS), '!"N 7"', "N 3"),
    "two numbers": (lambda: Market.over_range(0, 1, **TERMS), "1", 1),
    "no end": (
        lambda: Market.over_range(0, "inf", tick="0.01", prior="lognormal:9000,0.2", unit="$", **TERMS),
        ">8000",
        9000,
    ),
    "vast": (lambda: Market.over_range(0, 2**60, **TERMS), ">=1000000", 2**59),
    "dates": (lambda: Market.over_range("2027-01", "2027-12", **TERMS), "after March 2027", "never"),
    "a map": (
        lambda: Market.over_events(
            states := sorted(set(STATES) - {".."}), weights=[3] * len(states), maker="lmsr", **TERMS
        ),
        "!PA",
        "MI",
    ),
}


def screen(guest, path="questions/1", **body):
    response = guest.post(f"page/{path}", **body)
    assert response.status_code == 200, response.text
    return response.json()["screen"]


def preview(guest, **fields):
    response = guest.post("page/questions/1/preview", **screen(guest)["ticket"] | fields)
    assert response.status_code == 200, response.text
    return response.json()


def send(guest, shown):
    return guest.post(shown["order"]["path"], **shown["order"]["body"])


def figures(shown):
    return {own["name"]: Decimal(own["text"].replace("−", "-").replace(",", "")) for own in shown["figures"]}


def words(data):
    """Yield the text that a guest could be shown."""
    if isinstance(data, str):
        yield data
    elif isinstance(data, list):
        yield from (text for own in data for text in words(own))
    elif isinstance(data, dict):
        yield from (text for key, own in data.items() if key not in HIDDEN_KEYS for text in words(own))


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_traded_in_every_way_and_shown_through_news_and_settlement(serve, kind):
    make, news, result = KINDS[kind]
    served = serve({"only": make()})
    [market], guest, shown = served.room.markets().values(), served.join("Maya"), []
    page = screen(guest)
    belief = {"chances": [{"pick": page["ticket"]["pick"], "percent": 90}]}
    if quartiles := page["board"].get("quartiles"):
        belief = {"quartiles": quartiles} if kind != "two numbers" else {"quartiles": ["0.6", "0.8", "1"]}
    for fields in ({}, {"mode": "sell"}, {"mode": "forecast", **belief}, {"mode": "sell"}, {"mode": "limit"}, {}):
        shown.append(preview(guest, **fields))
        assert "error" not in shown[-1], shown[-1]
        cash = market.cash("Maya")
        assert send(guest, shown[-1]).status_code == 200
        said, paid = figures(shown[-1]), cash - market.cash("Maya")
        if "Pay at most" in said:
            assert paid <= said["Pay at most"] == -said["Worst result"] <= 50
        else:
            assert 0 <= said.get("You pay", -said.get("You get", 0)) - paid < Decimal("0.01")
    for step in (lambda: None, lambda: market.news(news), lambda: market.resolve(result), market.undo, market.void):
        step()
        shown += [screen(guest, path, history=True) for path in ("questions", "questions/1", "account", "leaderboard")]
        shown += [preview(guest), guest.post("page/account", seen={"1": 0}).json()]
    assert [text for text in words(shown) if PAPER.search(text)] == []


def test_a_sale_shows_what_the_whole_position_can_still_come_to(serve):
    served = serve({"only": Market.over_outcomes("Yes,No", **TERMS)})
    [market], guest = served.room.markets().values(), served.join("Maya")
    market.trade("Yes", 100, trader="Maya")
    shown = preview(guest, mode="sell", shares="40")
    send(guest, shown)
    for name, result in (("Could win", "Yes"), ("Worst result", "No")):
        (ended := market.copy()).resolve(result)
        assert 0 <= ended.cash("Maya") - 1000 - figures(shown)[name] < Decimal("0.01")


@pytest.mark.parametrize("mode", ["buy", "sell", "withdraw", "forecast"])
def test_every_order_is_refused_once_the_price_has_moved_against_it(serve, mode):
    served = serve({"only": Market.over_outcomes("Yes,No", **TERMS)})
    [market], guest = served.room.markets().values(), served.join("Maya")
    if mode == "withdraw":
        market.forecast({"Yes": 0.7}, stake=100, trader="Maya")
    elif mode == "sell":
        market.trade("Yes", 100, trader="Maya")
    chances = [{"pick": {"security": "Yes"}, "percent": 55}]
    shown = preview(guest, mode=mode.replace("withdraw", "sell"), chances=chances)
    market.trade("Yes" if mode == "buy" else "No", 300, trader="Host")
    assert send(guest, shown).json()["reason"] == "limit"


def test_earlier_chances_give_way_to_the_latest(serve):
    guest = serve({"only": Market.over_outcomes("A,B,C", **TERMS)}).join("Maya")

    def believed(**percents):
        chances = [{"pick": {"security": name}, "percent": percent} for name, percent in percents.items()]
        return preview(guest, mode="forecast", chances=chances)["belief"]

    assert believed(A=20, B=30) == "You say: A 20%, B 30%"
    assert believed(A=60, B=70) == "You say: A 30%, B 70%"
    assert believed(A=20, B=30, C=10) == "You say: B 30%, C 10%"


def test_a_mistake_is_told_to_the_guest_beside_its_field(serve):
    guest = serve({"only": Market.over_range(0, 20, **TERMS)}).join("Maya")
    for fields, field, text in (
        ({"spend": "lots"}, "spend", "lots"),
        ({"spend": "1500"}, "spend", "but you have only 1,000.00."),
        ({"pick": {"from": "", "to": ""}}, "pick", "covers every result"),
        ({"pick": {"from": "warm", "to": "9"}}, "pick", "warm"),
        ({"mode": "limit", "at": "150"}, "at", "below 100%"),
        ({"mode": "limit", "spend": "1500"}, "spend", "your cash of 1,000.00"),
        ({"mode": "forecast", "quartiles": ["9", "5", "12"]}, "belief", "out of order"),
        ({"mode": "forecast", "quartiles": ["3", "5", "7"], "stake": "0"}, "stake", "above 0"),
    ):
        shown = preview(guest, **fields)
        assert "order" not in shown
        assert (shown["error"]["field"], text in shown["error"]["text"]) == (field, True), shown["error"]


def test_malformed_requests_are_refused_and_none_is_answered_without_a_seat(served):
    guest, ticket = served.join("Maya"), {"mode": "buy", "pick": {"security": "Heads"}}
    odd = [[], {"a": {}}, [{"pick": {}, "percent": 5}], [{"pick": ticket["pick"], "percent": 1e9}], -1.5]
    for value in odd:
        for key in ("mode", "pick", "spend", "quartiles", "against", *(["chances"] if value else [])):
            assert guest.post("page/questions/1/preview", **ticket | {key: value}).status_code == 400
        for key in ("seen", "search"):
            assert guest.post("page/questions/1", **{key: value}).status_code == 400
    assert guest.post("page/questions/9").status_code == 404
    assert guest.post("page/questions", seen={"1": 10**30}).json()["seen"]["1"] == 0
    for path in ("questions", "questions/1", "questions/1/preview", "account", "leaderboard"):
        assert served.client.post(f"/api/page/{path}", content="{}").status_code == 401


def test_hidden_names_and_the_orders_of_others_stay_hidden(served):
    maya, other = served.join("Maya"), served.join("Zebedee")
    other.do("trade", security="Heads", shares=10)
    other.do("order", security="Heads", shares=10, at="0.1")
    assert "Zebedee" in json.dumps(screen(maya))
    served.room.hide_names()
    replies = [
        maya.post(f"page/{path}", seen={"1": 0}) for path in ("questions", "questions/1", "account", "leaderboard")
    ]
    assert not any("Zebedee" in reply.text or reply.json()["notices"] for reply in replies)
    assert screen(maya)["mine"]["orders"] == []


def test_a_long_list_is_searched_and_what_news_rules_out_is_marked(serve):
    names = Market.over_outcomes([f"Horse {at}" for at in range(100)], **TERMS)
    served = serve({"names": names, "number": Market.over_range(0, 9, **TERMS)})
    guest = served.join("Maya")
    assert screen(guest)["board"]["left_out"] == "40 more can be found by name."
    assert [own["label"] for own in screen(guest, search="horse 99")["board"]["choices"]] == ["Horse 99"]
    served.room.markets()["2"].news(">=3")
    page = screen(guest, "questions/2")
    assert [own["first"] for own in page["board"]["chart"]["columns"] if own["is_ruled_out"]] == ["0", "1", "2"]
    assert page["news"][0]["text"] == "It is now known that it is 3 or more."


def test_the_page_takes_every_colour_from_the_palette_and_has_a_module_for_each_kind(served):
    sheet = served.client.get("/colours.css").text
    assert f"--buy-text: {palette.LIGHT.buy_text}" in sheet and f"--buy-text: {palette.DARK.buy_text}" in sheet
    assert not any(re.search(r"#[0-9a-f]{6}\b", style.read_text("utf-8")) for style in WEB.glob("styles/*.css"))
    assert all((WEB / "kinds" / f"{BOARDS[type(view)].KIND}.js").is_file() for view in VIEWS)


def test_a_costly_question_holds_up_neither_the_list_nor_the_positions(served, monkeypatch):
    guest, gate, card = served.join("Maya"), threading.Event(), question.card
    guest.do("trade", security="Heads", shares=10)

    def slow_on_events(state):
        assert state.space.KIND != "events" or gate.wait(30)
        return card(state)

    def too_costly(state, trader):
        raise TooCostlyError

    monkeypatch.setattr(question, "card", slow_on_events)
    monkeypatch.setattr(holdings, "purse_of", too_costly)
    listed = screen(guest, "questions")
    assert (listed["is_late"], listed["questions"][2]["shortcuts"]) == (True, [])
    gate.set()
    while (listed := screen(guest, "questions"))["is_late"]:
        pass
    assert [own["label"] for own in listed["questions"][2]["shortcuts"]] == ["PA", "MI", "WI"]
    assert [own["label"] for own in screen(guest, "account")["questions"][0]["positions"]] == ["10 shares of Heads"]

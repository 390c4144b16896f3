"""The routes that scripts are written against, each beside the command or method whose answer it must give."""

import json
from decimal import Decimal

import pytest

from core import Market
from core.cli.main import run
from tests.core.room.conftest import COIN, RAIN, STATES, client_of, usual_markets


def test_a_guest_joins_sees_the_markets_and_trades(served):
    ann = served.join("  Ann  Lee ")
    assert ann.name == "Ann Lee"
    assert ann.get("me").json() == {"name": "Ann Lee", "title": "Period 3", "shown_as": "Ann Lee"}
    assert ann.get("markets").json()["markets"] == [
        {"id": COIN, "title": "Heads or tails?", "kind": "names", "status": "open"},
        {"id": RAIN, "title": "How much rain?", "kind": "range", "status": "open"},
        {"id": STATES, "title": "Which states?", "kind": "events", "status": "open"},
    ]
    assert ann.do("trade", security="Heads", shares="100", max_cost="62")["cost"] == "61.803399"
    own = ann.get(f"markets/{COIN}").json()
    assert (own["cash"], own["positions"]) == ("938.196601", {"Heads": "100"})


def test_each_reply_is_what_the_command_prints(served, tmp_path, capsys):
    ann = served.join("Ann")
    with usual_markets()["rain"] as twin:
        twin.save_as(file := str(tmp_path / "twin.clum"))
    late = "2099-01-01 10:00"
    for action, body, command in [
        ("quote", {"security": "<5"}, ["quote", "<5"]),
        ("quote", {"security": "<5", "shares": -7}, ["quote", "<5", "--sell", "7"]),
        ("quote", {"security": "<5", "spend": 10.5}, ["quote", "<5", "--spend", "10.5"]),
        ("trade", {"security": "3..9", "spend": "20"}, ["buy", "3..9", "--spend", "20"]),
        ("trade", {"security": "3..9", "shares": "-5", "min_proceeds": "1"}, ["sell", "3..9", "5"]),
        ("trade", {"security": "3..9", "shares": "all", "side": "sell"}, ["sell", "3..9", "all"]),
        (
            "forecast",
            {"belief": {"<5": 0.7}, "stake": 9, "preview": True},
            ["forecast", "<5: 0.7", "--stake=9", "--preview"],
        ),
        ("forecast", {"belief": "normal:8,2", "stake": "50"}, ["forecast", "normal:8,2", "--stake", "50"]),
        ("forecast", {"withdraw": True}, ["forecast", "--withdraw"]),
        ("order", {"security": "7", "shares": 9, "at": 0.01}, ["order", "buy", "7", "9", "--at", "0.01"]),
        (
            "order",
            {"security": "7", "shares": -9, "at": 0.9, "expires": late},
            ["order", "sell", "7", "9", "--at=0.9", "--expires", late],
        ),
        ("cancel", {"order": 1}, ["cancel", "1"]),
        ("cancel", {"order": "all"}, ["cancel", "all"]),
    ]:
        assert run([command[0], file, *command[1:], "--trader", "Ann", "--json"]) == 0
        reply, printed = ann.post(f"markets/{RAIN}/{action}", **body).text, capsys.readouterr().out
        assert json.loads(reply, parse_float=_rounded) == json.loads(printed, parse_float=_rounded), body


def _rounded(price):
    return round(float(price), 12)


def test_the_leaderboard_adds_up_the_markets(served):
    ann, bob, _ = map(served.join, ["Ann", "Bob", "Cy"])
    paid = [
        Decimal(guest.do("trade", market, security=security, shares=10)["cost"])
        for guest, market, security in [(ann, COIN, "Heads"), (ann, RAIN, "3"), (bob, COIN, "Tails")]
    ]
    for name, result in (("coin", "Heads"), ("rain", 3)):
        with Market.open(served.paths[name]) as market:
            market.resolve(result)
    rows = [(row["name"], Decimal(row["profit"])) for row in bob.get("leaderboard").json()["traders"]]
    assert rows == [("Ann", 20 - paid[0] - paid[1]), ("Cy", 0), ("Bob", -paid[2])]
    assert ann.ask("trade", security="Heads", shares=1).json()["reason"] == "closed"


@pytest.mark.parametrize("limit", [{"shares": 10, "max_cost": "5.2"}, {"spend": 6, "min_shares": 11}])
def test_an_order_is_refused_if_the_price_has_moved_past_its_limit(served, limit):
    ann, bob = served.join("Ann"), served.join("Bob")
    bob.do("trade", security="Heads", shares=100)
    refused = ann.ask("trade", security="Heads", **limit)
    assert (refused.status_code, refused.json()["reason"]) == (409, "limit")
    bob.do("trade", security="Heads", shares=-100)
    ann.do("trade", security="Heads", **limit)


def test_a_cookie_from_joining_or_from_a_link_stands_for_the_token(served):
    with client_of(served.url) as browser:
        browser.post("/api/join", json={"code": served.room.roster.code.lower(), "name": "Ann"})
        assert browser.get("/api/me").json()["name"] == "Ann"
        browser.post("/api/session", headers=served.by_link(served.room.invite(["Bob"])["Bob"]).headers)
        assert browser.get("/api/me").json()["name"] == "Bob"


def test_the_socket_tells_of_another_guests_trade(served):
    ann, bob = served.join("Ann"), served.join("Bob")
    with ann.socket() as socket:
        assert json.loads(socket.recv(5))["markets"] == {COIN: 0, RAIN: 0, STATES: 0}
        assert served.server.connected == {"Ann"}
        bob.do("trade", RAIN, security="3", shares=1)
        while not (versions := json.loads(socket.recv(5))["markets"])[RAIN]:
            pass
    with Market.open(served.paths["rain"]) as market:
        assert versions == {COIN: 0, RAIN: market.version, STATES: 0}

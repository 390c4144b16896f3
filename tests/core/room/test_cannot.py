"""What a guest cannot do."""

import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from core import Market
from core.room import dealing, limits, shared_market
from core.support import checkpoint
from tests.core.room.conftest import COIN, RAIN, STATES, Guest, usual_markets, wait_for

ACTIONS = ("quote", "trade", "forecast", "order", "cancel")
READS = ("me", "markets", f"markets/{COIN}", f"markets/{RAIN}", "leaderboard")


def test_reach_any_route_without_a_token(served):
    ann = served.join("Ann")
    for token in ("x", ann.token[:-1], served.room.roster.seats[0].token_hash, served.room.roster.code, "None"):
        stranger = Guest(served.client, token)
        replies = [*map(stranger.get, READS), stranger.post("session"), *map(stranger.ask, ACTIONS)]
        assert {(reply.status_code, "error" in reply.json()) for reply in replies} == {(401, True)}
    assert served.client.get("/api/markets", params={"token": ann.token}).status_code == 401


def test_act_as_anyone_else(served):
    ann, bob = served.join("Ann"), served.join("Bob")
    order = ann.do("order", security="Heads", shares=5, at=0.1)["id"]
    assert bob.ask("trade", security="Heads", shares=5, trader="Ann").status_code == 403
    refused = bob.ask("cancel", order=order)
    assert (refused.status_code, refused.json()) == (400, bob.ask("cancel", order=99).json())
    assert bob.do("cancel", order="all") == {"cancelled": []}
    ann.do("trade", security="Heads", shares=5, request_id="same")
    assert bob.do("trade", security="Tails", shares=7, request_id="same", trader="bob")["shares"] == "7"
    with Market.open(served.paths["coin"]) as market:
        assert [own["trader"] for own in market.report()["orders"]] == ["Ann"]
        assert (market.positions("Ann"), market.positions("Bob")) == ({"Heads": 5}, {"Tails": 7})


def test_take_a_name_that_is_anothers_in_any_form(served):
    served.join("Zoë Kay")
    served.join("Gone")
    served.room.remove("Gone")
    with Market.open(served.paths["coin"]) as market:
        market.trade("Heads", 1, trader="Max")
        market.order("Heads", 1, at=0.1, trader="Waiting")
    forms = [
        *("zoë kay", "ZOËKAY", "Zoe\u0308\u00a0Kay", "Ｚｏë Ｋａｙ", "Zo\u200bë Kay", "Zоë Кау", "Zoë Kay\u3164\ufe0f"),
        *("gone", "MAX", "𝐌𝐚𝐱", "waiting", "You", "The House", "house", "ｈｏｕｓｅ", "Opening state"),
        *("Simulated informed 1", "SIMULATED NOISE 40", "Bot average", "Kalshi’s traders"),
    ]
    assert {name: served.knock(name).status_code for name in forms} == dict.fromkeys(forms, 409)
    unfit = ["", " ", "\u200b", "\u3164", "\u2800", "a\nb", "\x1b[2J", "\u202eyaK", "x" * 41, "\ud800"]
    assert {name: served.knock(name).status_code for name in unfit} == dict.fromkeys(unfit, 400)
    assert [served.join(name).name for name in ("Zoe Kay", "Botha", "李明", "Maxine")][-1] == "Maxine"


def test_take_one_name_twice_in_a_race(served):
    with ThreadPoolExecutor(6) as pool:
        replies = pool.map(served.knock, ["ann", "Ann", "ANN", "A nn", "aNN", "Ann "])
    assert sorted(reply.status_code for reply in replies) == [200, *[409] * 5]


def test_see_what_is_private(served):
    """Tokens, others' orders, a simulation's hidden result, paths, and markets that are not shared."""
    ann, bob = served.join("Ann"), served.join("Bob")
    ann.do("order", security="Heads", shares=777, at=0.1)
    served.room.unshare(STATES)
    with Market.open(served.paths["rain"]) as market:
        market.simulate(5, seed=1, result=17)
        market.edit(title="")
    replies = [*map(bob.get, READS), bob.ask("cancel", order=1), bob.post(f"markets/{COIN}/quote", security="Heads")]
    assert set(bob.get(f"markets/{RAIN}").json()) == {"id", "title", "kind", "status", "cash", "positions", "orders"}
    served.paths["coin"].unlink()
    replies += [bob.ask("trade", security="Heads", shares=1), bob.get(f"markets/{COIN}")]
    assert [reply.status_code for reply in replies[-2:]] == [409, 200]
    assert "coin.clum was moved or deleted" in served.server.problems[COIN]
    served.room.path.unlink()
    replies.append(served.knock("Cy"))
    assert replies[-1].status_code == 409
    with bob.socket() as socket:
        assert list(wait_for(socket, lambda message: STATES not in message["markets"])["markets"]) == [COIN, RAIN]
    seen = " ".join(reply.text + str(reply.headers) for reply in replies)
    for secret in (ann.token, '"777"', served.folder.name, ".clum", ".room", "rain", "Which states"):
        assert secret not in seen
    for market_id in (STATES, "4", "0", "01", "states.clum", "..%2Fstates.clum"):
        assert bob.get(f"markets/{market_id}").status_code == 404
        assert bob.ask("trade", market_id, security="PA", shares=1).status_code == 404
    for path in ("/static/..%2Froom.py", "/static/%2e%2e/room.py", f"/static/{served.paths['rain']}", "/class.room"):
        assert served.client.get(path).status_code == 404


def test_do_what_is_the_hosts(served):
    ann = served.join("Ann")
    for action in ("resolve", "void", "undo", "edit", "news", "deepen", "simulate", "import", "export", "add-outcome"):
        assert ann.ask(action, result="Heads").status_code == 404
    for method in ("PUT", "PATCH", "DELETE", "POST"):
        assert served.client.request(method, f"/api/markets/{COIN}", headers=ann.headers).status_code == 405
    for key in ("time", "recorded_cost", "clock"):
        assert ann.ask("trade", security="Heads", shares=1, **{key: "0"}).status_code == 400
    assert served.room.markets()[COIN].version == 0


def test_spend_more_than_their_cash(serve):
    market = Market.over_outcomes("Heads,Tails", liquidity=100)
    market.edit(cash=10)
    served = serve({"coin": market})
    ann = served.join("Ann")
    assert ann.ask("trade", security="Heads", shares=100).json()["reason"] == "funds"
    served.room.markets()[COIN].undo()  # It has unlimited credit again.
    assert ann.ask("trade", security="Heads", shares=100).status_code == 409


def test_end_exact_pricing_or_make_it_slow(serve):
    served = serve({"many": Market.over_events(24, liquidity=100, cash=1000, maker="lmsr")})
    ann, market = served.join("Ann"), served.room.markets()[COIN]
    pairs = [f"x{a} & !x{b}" for a, b in itertools.combinations(range(1, 25), 2)]
    for pair in sorted(pairs, key=lambda pair: int(pair.rpartition("x")[2])):
        if market.snapshot.is_outgrown_by(market.snapshot.security(pair)):
            pytest.fail("guests were let up to the very edge of exact pricing")
        if (reply := ann.ask("trade", security=pair, shares=1)).status_code != 200:
            break
    assert (reply.status_code, reply.json()["reason"]) == (422, "work")
    assert ann.ask("order", security=pair, shares=1, at=0.01).status_code == 422
    assert ann.ask("forecast", belief={pair: 0.9}, stake=50).status_code == 422
    ann.do("trade", security="x24", shares=1)
    ann.do("trade", security="x1 & !x2", shares=-1)
    assert market.exact


def test_tangle_a_market_with_orders_that_are_harmless_one_by_one(serve):
    served = serve({"many": Market.over_events(24, liquidity=100, cash=1000, maker="lmsr")})
    guests = [served.join(f"Guest number {number}") for number in range(10)]
    pairs = [f"x{a} & !x{b}" for b in range(2, 20) for a in range(1, b)]
    replies = (
        guest.ask("order", security=pair, shares=1, at=0.01) for guest, pair in zip(itertools.cycle(guests), pairs)
    )
    assert next(reply for reply in replies if reply.status_code != 200).status_code == 422


def test_slow_every_trade_with_orders_on_many_formulas(serve):
    market = Market.over_events(51, liquidity=100, cash=1000, maker="lmsr", weights=range(1, 52))
    market.trade("total(>=600)", 1)
    ann = serve({"many": market}).join("Ann")
    replies = (ann.ask("order", security=f"x{own} & x{own + 1}", shares=1, at=0.01) for own in range(1, 20, 2))
    assert "any more formulas" in next(reply for reply in replies if reply.status_code != 200).json()["error"]
    ann.do("order", security="x50", shares=1, at=0.01)


@pytest.fixture
def endless(monkeypatch):
    """Make the security `Tails` take as long as it is allowed. The event is set while it is being worked on."""
    working, allowed_security = threading.Event(), dealing.allowed_security

    def slow(state, text):
        while text == "Tails":
            if "slow" in threading.current_thread().name:
                working.set()
            checkpoint()
            time.sleep(0.002)
        return allowed_security(state, text)

    monkeypatch.setattr(dealing, "allowed_security", slow)
    monkeypatch.setattr(limits, "QUICK_SECONDS", 0.02)
    return working


@pytest.mark.parametrize("action", ["quote", "trade"])
def test_hold_up_the_others_with_a_costly_request(served, endless, action):
    ann, bob = served.join("Ann"), served.join("Bob")
    with ThreadPoolExecutor(1) as pool:
        costly = pool.submit(ann.post, f"markets/{COIN}/{action}", security="Tails", shares=1)
        assert endless.wait(10)
        bob.do("trade", RAIN, security="3", shares=1)
        bob.do("trade", COIN, security="Heads", shares=1)
        assert not costly.done()
        served.room.unshare(COIN)
        assert 400 <= costly.result().status_code < 500


def test_have_more_than_a_share_of_the_work(served, endless, monkeypatch):
    monkeypatch.setattr(limits, "WORK_SECONDS", 0.02)
    monkeypatch.setattr(limits, "WORK_PER_SECOND", 0)
    monkeypatch.setattr(limits, "WORK_BURST_SECONDS", 0.012)
    ann, bob = served.join("Ann"), served.join("Bob")
    statuses = []
    while 429 not in statuses and len(statuses) < 100:
        statuses.append(ann.ask("trade", security="Tails", shares=1).status_code)
    assert set(statuses) <= {422, 429} and statuses[-1] == 429
    ann.do("trade", RAIN, security="3", shares=1)
    bob.do("trade", security="Heads", shares=1)
    assert served.room.markets()[COIN].traders() == ["Bob"]


def test_a_question_that_is_locked_or_slow_to_value_holds_up_no_other(serve, monkeypatch):
    served, release, profits_in = serve(usual_markets()), threading.Event(), shared_market.profits_in
    ann, coin = served.join("Ann"), served.room.markets()[COIN]
    monkeypatch.setattr(shared_market, "PROFITS_SECONDS", 0.2)
    monkeypatch.setattr(
        shared_market,
        "profits_in",
        lambda state: (state is not coin.snapshot or release.wait(30)) and profits_in(state),
    )
    coin.enqueue(lambda state: (state, release.wait(30)))
    with ann.socket() as socket:
        ann.do("trade", RAIN, security="3", shares=1)
        assert ann.get("leaderboard").json()["late"]
        before = wait_for(socket, lambda message: message["markets"][RAIN])
        release.set()
        wait_for(socket, lambda message: message["room"] > before["room"])
    assert ann.get("leaderboard").json()["traders"][0]["name"] == "Ann"

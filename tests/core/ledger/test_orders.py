import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest

from core import ClosedError, FundsError, Market, MarketError
from core.ledger.orders import limit_orders
from core.support import times


def two_names(**terms):
    return Market.over_outcomes("Y,N", **{"liquidity": 100} | terms)


def resting(market):
    return [(order["id"], order["shares"]) for order in market.report()["orders"]]


def balances(market, result):
    market = market.copy()
    market.resolve(result)
    start = market.terms["cash"] or 0
    return sum(market.cash(name) - start for name in market.traders()) + market.report()["maker_profit"] == 0


@pytest.fixture
def clock(monkeypatch):
    class Clock(datetime):
        moment = datetime(2030, 1, 1, tzinfo=UTC)

        @classmethod
        def now(cls, zone):
            return cls.moment

    monkeypatch.setattr(times, "datetime", Clock)
    return Clock


@pytest.mark.parametrize("maker", ["clum", "power:3", "lmsr"])
@pytest.mark.parametrize(("security", "shares", "at"), [("Y", -50, 0.6), ("N", 50, 0.4)])
def test_a_trade_meets_an_order_on_it_or_its_complement_on_its_way(maker, security, shares, at):
    market, curve = two_names(maker=maker), two_names(maker=maker).quote("Y", 50)
    market.order(security, shares, at=at, trader="maker")
    quote = market.quote("Y", 100)
    assert market.trade("Y", 100) == quote and (quote.cost, quote.price_after) == (30 + curve.cost, curve.price_after)
    assert (market.q_max, market.collected, resting(market)) == (50, curve.cost, [])
    assert balances(market, "Y") and balances(market, "N")
    assert market.undo().kind == "trade" and resting(market) == [(1, shares)] and not market.history()


def test_the_best_price_goes_first_and_then_the_oldest():
    market = two_names()
    for trader, at in (("dear", 0.52), ("old", 0.51), ("new", 0.51)):
        market.order("Y", -10, at=at, trader=trader)
    market.trade("Y", 19)
    assert [(trade.trader, trade.shares, trade.cost) for trade in market.history()[1:]] == [
        ("old", -10, Decimal("-5.1")),
        ("new", -5, Decimal("-2.55")),
    ]


def test_spending_and_moving_to_a_price_count_the_orders():
    market = two_names()
    market.order("Y", -50, at=0.6, trader="maker")
    assert market.quote("Y", to_price=0.7).shares == two_names().quote("Y", to_price=0.7).shares + 50
    bought = market.quote("Y", spend=40).shares
    assert market.quote("Y", bought).cost <= 40 < market.quote("Y", bought + 1).cost


def test_what_can_be_filled_now_is_and_the_rest_waits():
    market = two_names()
    market.order("Y", -10, at=0.6, trader="maker")
    placed = market.order("Y", 100, at=0.6)
    assert (placed.filled, placed.resting, placed.cost) == (50, 50, 6 + two_names().quote("Y", 40).cost)
    assert market.undo().kind == "order" and market.order("Y", 1, at=0.1).id == 3


@pytest.mark.parametrize(
    ("market", "ordered", "traded"),
    [
        (lambda: Market.over_outcomes("A,B,C", liquidity=100), "A", "B"),
        (lambda: Market.over_events("A,B", liquidity=100), "A & B", "!A"),
        (lambda: Market.over_range(0, 9, liquidity=100), "callspread(5, 6)", "<2"),
    ],
)
def test_an_order_reached_through_a_linked_outcome_is_not_left_stale(market, ordered, traded):
    market = market()
    limit = round(market.price(ordered) - 0.03, 3)
    market.order(ordered, 10_000, at=limit, trader="waiting")
    market.trade(traded, 80)
    assert market.price(ordered) <= limit < market.quote(ordered, 1).price_after
    assert market.history()[-1].trader == "waiting"
    market.undo()
    assert not market.history()


def test_an_owner_always_has_the_funds_at_the_fill():
    market = two_names(cash=100, fee="10%")
    market.order("Y", 200, at=0.4)
    with pytest.raises(FundsError, match="reserve"):
        market.trade("N", 30)
    with pytest.raises(FundsError, match="reserves up to 13"):
        market.order("N", 30, at=0.4)
    market.trade("N", 150, trader="a")
    market.trade("N", 90, trader="b")
    assert (market.cash(), market.positions()) == (12, {"Y": 200})


def test_shares_that_are_held_cover_their_own_sale():
    market = two_names(cash=62)
    market.trade("Y", 100)
    market.order("Y", -100, at=0.9)
    with pytest.raises(FundsError):
        market.order("Y", -910, at=0.9)


def test_crossing_ones_own_order_pays_the_fee_twice():
    market = two_names(fee="10%")
    market.order("Y", -100, at=0.5)
    market.trade("Y", 100)
    assert (market.cash(), market.positions()) == (-10, {})


def test_dust_rounds_against_both_sides_and_matching_ends():
    market = two_names(lot="0.000001", liquidity=1)
    market.order("Y", "-0.000003", at=0.5000001, trader="seller")
    for _ in range(3):
        market.trade("Y", "0.000001")
    assert (market.cash(), market.cash("seller"), resting(market)) == (Decimal("-0.000003"), 0, [])
    assert balances(market, "Y")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"at": float("nan")}, "must be a number"),
        ({"shares": float("nan")}, "must be a number"),
        ({"shares": 0}, "cannot be zero"),
        ({"shares": 10**16}, "at most 1e15"),
        ({"at": 1}, "above 0 and below 1"),
        ({"security": "all"}, "certain to pay"),
        ({"security": "forecast(Y: 3)"}, "cannot rest"),
        ({"expires": "2001-01-01"}, "has passed"),
        ({"expires": 5}, "a time is written"),
    ],
)
def test_a_bad_order_is_refused(given, cause):
    with pytest.raises(MarketError, match=cause):
        two_names().order(**{"security": "Y", "shares": 5, "at": 0.4} | given)


def test_there_is_a_limit_to_the_orders_that_rest(monkeypatch):
    monkeypatch.setattr(limit_orders, "MAX_ORDERS", 1)
    market = two_names()
    market.order("Y", 5, at=0.4)
    with pytest.raises(MarketError, match="at most 1 orders"):
        market.order("Y", 5, at=0.4)
    assert market.order("Y", -5, at=0.4, trader="taker").filled == 5


def test_an_order_on_other_takes_in_later_names(tmp_path):
    with Market.over_outcomes("A", open=True, liquidity=100) as market:
        market.save_as(tmp_path / "m.clum")
        market.order("Other", 20, at=0.45, trader="waiting")
        market.add_outcome("B")
        market.trade("A", 60)
    with Market.open(tmp_path / "m.clum") as market:
        assert market.positions("waiting") == {"not A": 20} and balances(market, "B")


def test_expiry_and_closing_go_by_the_clock_and_imports_by_their_rows(clock, tmp_path):
    market = two_names(cash=100, closes="2h")
    market.order("Y", 200, at=0.45, expires="30m")
    market.order("N", 10, at=0.1)
    clock.moment += timedelta(hours=1)
    assert resting(market) == [(2, 10)] and market.quote("Y", -60).cost == two_names().quote("Y", -60).cost
    market.trade("Y", 100)
    clock.moment += timedelta(hours=1)
    assert (market.status, resting(market)) == ("closed", [])
    for change in (lambda: market.trade("Y", 1), lambda: market.order("Y", 1, at=0.1), market.simulate):
        with pytest.raises(ClosedError, match="trading closed at 20"):
            change()
    (path := tmp_path / "list.csv").write_text("time,security,shares\n2030-01-01 01:59,Y,1\n")
    assert market.import_trades(path) == 1
    path.write_text("time,security,shares\n2030-01-01 02:00,Y,1\n")
    with pytest.raises(ClosedError, match="line 2"):
        market.import_trades(path)
    assert market.resolve("Y") == {"you": 101}


def test_orders_and_fills_export_and_read_back(tmp_path):
    market = Market.over_range(0, 9, liquidity=100, fee="1%", cash=500)
    market.order("<5", -30, at=0.55, trader="a", expires="3d")
    market.order(">=5", 40, at=0.42, trader="b")
    market.order("9", 90, at=0.08, trader="b")
    market.cancel(market.order("0", 5, at=0.01).id)
    market.trade("<5", 120)
    for name in ("out.csv", "out.xlsx"):
        market.export(tmp_path / name)
        again = Market.over_range(0, 9, liquidity=100, fee="1%", cash=500)
        again.import_trades(tmp_path / name)
        assert again.report() == market.report() and len(again.history()) == 4


def test_a_cascade_is_written_whole_or_not_at_all(tmp_path):
    with two_names() as market:
        market.order("Y", -50, at=0.6, trader="maker")
        market.save_as(path := tmp_path / "m.clum")
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(
                "CREATE TRIGGER fail BEFORE INSERT ON events WHEN NEW.trader = 'maker' "
                "BEGIN SELECT RAISE(FAIL, 'cut'); END"
            )
        with pytest.raises(MarketError):
            market.trade("Y", 100)
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("SELECT kind FROM events").fetchall() == [("order",)]


def test_the_commands_place_list_and_cancel(clum):
    clum("new", "m.clum", "--outcomes", "Y,N", "--liquidity", 100, "--closes", "2999-01-01")
    assert clum("order", "m.clum", "sell", "Y", 50, "--at", "60%", "--trader", "a") == {
        "id": 1,
        "filled": "0",
        "resting": "50",
        "cost": "0",
    }
    [order] = clum("show", "m.clum")["orders"]
    assert (order["shares"], order["at"]) == ("-50", 0.6) and "Resting" in clum.text("show", "m.clum")
    assert "belongs to 'a'" in clum.refused("cancel", "m.clum", 1)
    assert clum("cancel", "m.clum", "all", "--trader", "a") == {"cancelled": [1]}
    assert clum("undo", "m.clum")["undone"] == "cancellation"
    clum("resolve", "m.clum", "--void")
    assert clum("show", "m.clum")["orders"] == []


def test_a_bot_can_leave_orders():
    def quoter(turn):
        turn.cancel("all")
        turn.order("Y", 20, at=round(turn.price("Y") * 0.99, 4))

    market = two_names(cash=100)
    market.simulate(60, seed=1, result="N", bots=[quoter])
    assert market.positions("Bot quoter")["Y"] > 0 and len(resting(market)) <= 1 and balances(market, "N")


def test_a_split_result_is_rounded_down_once_for_each_trader():
    market = Market.over_outcomes("A,B,C", liquidity=100)
    market.trade("A", 1, trader="both")
    market.trade("B", 2, trader="both")
    market.trade("A", 1, trader="long")
    market.trade("A", -1, trader="short")
    assert balances(market, "A: 1/3; B: 1/3; C: 1/3")
    assert market.resolve("A: 1/3; B: 1/3; C: 1/3") == {
        "both": 1,
        "long": Decimal("0.333333"),
        "short": Decimal("-0.333334"),
    }
    assert market.status == "settled"


def test_every_kind_can_be_split():
    events, numbers = Market.over_events("A,B", liquidity=100), Market.over_range(0, 9, liquidity=100)
    events.trade("A", 10)
    numbers.trade("callspread(2, 6)", 10)
    assert events.resolve("A,B: 25%; none: 75%") == {"you": Decimal("2.5")}
    assert numbers.resolve("3: 0.5; 9: 0.5") == {"you": 25} and numbers.report()["result"] == "3: 0.5; 9 or more: 0.5"


def test_a_name_that_looks_like_a_split_is_that_name():
    market = Market.over_outcomes(["A", "B", "A: 0.6; B: 0.4"], liquidity=100)
    market.trade("A", 10)
    assert market.copy().resolve("A: 0.6; B: 0.4") == {"you": 0}
    assert market.resolve('A: 0.5; "A: 0.6; B: 0.4": 0.5') == {"you": 5}


@pytest.mark.parametrize("result", ["Y: 0.6; N: 0.6", "Y: 0.5; Y: 0.5", "Y: 1.5; N: -0.5", "Y: 0.5; Z: 0.5"])
def test_a_bad_split_is_refused(result):
    with pytest.raises(MarketError):
        two_names().resolve(result)


@pytest.mark.parametrize("side", [1, -1])
def test_closing_a_position_cancels_the_orders_that_it_covered(side):
    market = two_names(liquidity=1000, prior=[0.5 - 0.4 * side, 0.5 + 0.4 * side], cash=30)
    market.trade("Y", side * 150)
    market.order("Y", -side * 150, at=0.5)
    spared = market.order("Y", side * 5, at=0.5 - 0.45 * side)
    quote = market.quote("Y", -side * 150)
    assert market.trade("Y", "all", side="sell" if side > 0 else "buy") == quote
    assert quote.notes == ("this cancels order 1, which the position covered",)
    assert (market.positions(), resting(market)) == ({}, [(spared.id, side * 5)])
    assert market.undo().kind == "trade" and len(resting(market)) == 2


def test_a_sale_cancels_nothing_that_is_still_covered_and_a_short_sale_nothing_at_all():
    market = two_names(liquidity=1000, prior=[0.1, 0.9], cash=30)
    market.trade("Y", 150)
    market.order("Y", -150, at=0.5)
    assert market.trade("Y", -10).notes == ()
    with pytest.raises(FundsError):
        market.trade("Y", -141)
    assert resting(market) == [(1, -150)]


def test_orders_expire_by_the_markets_clock_whatever_the_date_of_an_imported_row(clock, tmp_path):
    market = two_names()
    market.order("Y", 10, at=0.3, trader="live", expires="2d")
    market.order("Y", -10, at=0.51, trader="expired", expires="1h")
    clock.moment += timedelta(hours=2)
    (path := tmp_path / "list.csv").write_text("time,security,shares\n2030-01-01 00:30,Y,30\n2035-01-01,Y,1\n")
    market.import_trades(path)
    assert resting(market) == [(1, 10)] and market.traders() == ["you"]
    market.export(tmp_path / "out.csv")
    (again := two_names()).import_trades(tmp_path / "out.csv")
    assert again.report() == market.report()


def test_an_export_replays_the_fills_of_orders_that_have_since_expired(clock, tmp_path):
    market = two_names()
    market.order("Y", -50, at=0.51, trader="seller", expires="1h")
    market.trade("Y", 20)
    clock.moment += timedelta(hours=2)
    market.trade("Y", 20)
    market.export(tmp_path / "out.csv")
    (again := two_names()).import_trades(tmp_path / "out.csv")
    assert again.report() == market.report() and again.positions("seller") == {"Y": -16}


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="this system cannot change its time zone")
def test_deadlines_are_shown_in_local_time_and_can_be_typed_as_shown(clum, monkeypatch):
    with monkeypatch.context() as zone:
        zone.setenv("TZ", "EST5EDT,M3.2.0,M11.1.0")
        time.tzset()
        try:
            assert "until 2090-01-05 18:59:59 EST" in clum.text(
                "new", "m.clum", "--outcomes", "Y,N", "--liquidity", 100, "--closes", "2090-01-05"
            )
            order = ("order", "m.clum", "buy", "Y", 5, "--at", 0.1, "--expires")
            assert "Expires  2089-07-01 08:00:00 EDT" in clum.text(*order, "2089-07-01 12:00")
            assert clum(*order, "2089-07-01 08:00:00 EDT")["expires"] == "2089-07-01T12:00:00.000000Z"
            assert "2089-07-01 08:00:00 EDT" in clum.text("show", "m.clum")
            assert "a time is written" in clum.refused(*order, "2089-07-01 08:00:00 PDT")
        finally:
            zone.undo()
            time.tzset()


def test_a_closing_time_in_the_past_gets_a_note(clum):
    assert (
        clum("new", "m.clum", "--outcomes", "Y,N", "--liquidity", 100, "--closes", "2001-01-01")["status"] == "closed"
    )
    assert "has passed" in clum.errors

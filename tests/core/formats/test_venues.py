import csv
import json
import pickle
import random
from decimal import Decimal

import pytest

from core import Market, MarketError, MarketWarning
from tests.conftest import DATA, needs_data
from tests.reference import state_of


@pytest.fixture
def opened(tmp_path):
    def opened(*documents, **options):
        paths = [tmp_path / f"{number}.json" for number in range(len(documents))]
        for path, document in zip(paths, documents, strict=True):
            path.write_text(json.dumps(document))
        return Market.from_files(*paths, **options)

    return opened


def kalshi_trades(*prices):
    """Newest first, as Kalshi lists them."""
    return [
        {
            "trade_id": str(n),
            "ticker": f"E-1-{ticker}",
            "count": 10,
            "created_time": 1.7e9 + 60 * n,
            "yes_price": cents,
            "taker_side": "yes",
        }
        for n, (ticker, cents) in enumerate(prices)
    ][::-1]


def ladder(*strikes, value=None):
    markets = [{"ticker": f"E-1-T{strike}", "strike_type": "greater", "floor_strike": strike} for strike in strikes]
    if value is not None:
        markets = [
            own | {"expiration_value": f"{value}%", "result": "yes" if value > own["floor_strike"] else "no"}
            for own in markets
        ]
    return {"event": {"series_ticker": "E", "title": "The **rate**"}, "markets": markets}


def named(*names, exclusive=True, winner=None):
    markets = [
        {
            "ticker": f"E-1-{n}",
            "strike_type": "custom",
            "yes_sub_title": name,
            "result": "" if winner is None else "yes" if n == winner else "no",
        }
        for n, name in enumerate(names)
    ]
    return {"event": {"mutually_exclusive": exclusive, "markets": markets}}


def bet(number, price, **more):
    return {
        "id": str(number),
        "userId": "u",
        "createdTime": 1.7e12 + 1000 * number,
        "shares": 5.5,
        "probAfter": price,
    } | more


@needs_data
@pytest.mark.parametrize(
    ("day", "result"), [("nyc-high", "74"), ("kxhighny-2025-02-03", "49"), ("kxhighchi-2024-12-12", "16")]
)
def test_a_real_day_opens_follows_its_prices_and_settles(clum, day, result):
    event, trades = (DATA / "kalshi" / f"{day}-{part}.json" for part in ("event", "trades"))
    assert clum("new", "m.clum", "--from", trades, "--from", event)["recorded_result"] == result
    assert "the liquidity is" in clum.errors
    last = max((own[0] for own in json.loads(trades.read_text()).values() if own), key=lambda own: own["created_time"])
    [subtitle] = [
        own["yes_sub_title"] for own in json.loads(event.read_bytes())["markets"] if own["ticker"] == last["ticker"]
    ]
    ends = subtitle.replace("or below", "to -99").replace("or above", "to 200").replace("°", "").split(" to ")
    assert clum("quote", "m.clum", "..".join(sorted(ends, key=int)))["price"] == pytest.approx(
        last["yes_price"] / 100, abs=0.002
    )
    assert "Highest temperature" in clum.text("show", "m.clum")
    assert clum("resolve", "m.clum", result)["payouts"].keys() == {"Kalshi's traders"}


@needs_data
def test_manifolds_real_market_keeps_its_traders_and_times():
    with pytest.warns(MarketWarning, match="left out 208 redemptions"):
        market = Market.from_files(DATA / "manifold" / "binary.json", settle=True, cash=5)
    assert round(market.price("YES"), 3) == 0.988 and market.report()["result"] == "YES"
    first = market.history()[0]
    assert (first.trader, first.time.timestamp()) == ("user-20", 1662505241.005)


@needs_data
@pytest.mark.parametrize("form", ["json", "csv", "snake"])
def test_polymarkets_trades_on_no_move_yes_the_other_way(tmp_path, form):
    rows, path = json.loads((DATA / "polymarket" / "trades.json").read_text()), tmp_path / "trades"
    if form == "csv":
        with path.open("w", newline="") as stream:
            csv.writer(stream).writerows([rows[0].keys(), *(row.values() for row in rows)])
    else:
        text = json.dumps({"data": rows})
        path.write_text(
            text.replace("conditionId", "condition_id").replace("yWallet", "y_wallet") if form == "snake" else text
        )
    with pytest.warns(MarketWarning, match="left out 2 listed twice"):
        market = Market.from_files(DATA / "polymarket" / "event.json", path)
    assert market.price("Green") == pytest.approx(0.8, abs=0.001)
    assert market.report()["recorded_result"] == "Green" and market.traders() == ["0xaaaaaaaa", "0xbbbbbbbb"]


@needs_data
@pytest.mark.parametrize(
    ("name", "security", "price"), [("named", "Alice", 0.6), ("ladder", ">4.5", 0.1), ("no-strike", "48..49", 0.6)]
)
def test_kalshis_other_shapes_open(name, security, price):
    market = Market.from_files(DATA / "faults" / f"{name}-event.json", DATA / "faults" / f"{name}-trades.csv")
    assert market.price(security) == pytest.approx(price, abs=0.001)


@needs_data
@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (["faults/kalshi-account.csv"], "account history at Kalshi"),
        (["faults/polymarket-account.csv"], "account history at Polymarket"),
        (["faults/predictit-account.csv"], "account history at PredictIt"),
        (["faults/named-event.json"], "also needs its trades"),
        (["kalshi/nyc-high-trades.json"], "also need its event file"),
        (["kalshi/nyc-high-event.json", "polymarket/trades.json"], "from Kalshi and from Polymarket"),
        (["kalshi/nyc-high-event.json", "faults/named-trades.csv"], "none of its trades belongs"),
        (["faults/two-teams-event.json", "faults/two-teams-trades.csv"], "two teams"),
    ],
)
def test_files_that_make_no_market_are_named_for_what_they_are(clum, files, cause):
    assert cause in clum.refused("new", "m.clum", *(word for file in files for word in ("--from", DATA / file)))


@needs_data
def test_importing_another_venues_file_says_how_to_open_it():
    with pytest.raises(MarketError, match="from Manifold, whose files open as a new market"):
        Market.over_range(0, 1, liquidity=1).import_trades(DATA / "manifold" / "binary.json")


@pytest.mark.parametrize(("value", "pays"), [(4.33, [1, 0]), (4.25, [0, 0]), (9, [1, 1])])
def test_a_ladder_pays_as_the_venue_did_wherever_the_result_lies(opened, value, pays):
    market = opened(ladder(4.25, 4.5, value=value), kalshi_trades(("T4.25", 90), ("T4.5", 10)))
    market.trade(">4.25", 1, trader="low")
    market.trade(">4.5", 1, trader="high")
    paid = market.resolve(market.report()["recorded_result"])
    assert [paid["low"], paid["high"]] == pays and market.terms["title"] == "The rate"


@pytest.mark.parametrize("maker", ["clum", "power:5", "lmsr"])
def test_prices_that_disagree_for_ever_are_still_followed(opened, maker):
    draw = random.Random(1).randint
    prices = [(f"T{n % 3}", draw(1, 40) + 29 * (n % 3)) for n in range(300)]
    market = opened(ladder(0, 1, 2), kalshi_trades(*prices), maker=maker)
    followed = [trade.price_after for trade in market.history() if trade.trader != "Arbitrage"]
    assert followed == pytest.approx([cents / 100 for _, cents in prices], abs=0.01)


def test_names_get_an_other_only_when_their_prices_leave_room(opened):
    assert opened(named("A", "B"), kalshi_trades((0, 60), (1, 41))).report()["outcomes"] == 2
    assert opened(named("A", "B"), kalshi_trades((0, 40), (1, 22))).report()["outcomes"] == 3
    assert opened(named("A", "B", winner=-1), kalshi_trades((0, 60), (1, 41))).report()["recorded_result"] == "Other"


def test_awkward_names_stay_text_and_stay_apart(opened):
    market = opened(named('<b>"A" | B</b>', "x" * 240, "x" * 241, "", winner=0), kalshi_trades((0, 99)), settle=True)
    assert market.report()["result"] == '<b>"A" | B</b>' and market.report()["outcomes"] == 4


def test_a_lone_market_is_yes_or_no(opened):
    market = opened({"market": {"ticker": "E-1-X", "event_ticker": "E-1", "result": "no"}}, kalshi_trades(("X", 30)))
    assert (round(market.price("NO"), 3), market.report()["recorded_result"]) == (0.7, "NO")


def test_many_separate_events_get_a_maker_that_can_follow_them(opened):
    market = opened(named(*"ABCDEFGHIJKL", exclusive=False, winner=1), kalshi_trades(*((n, 3) for n in range(12))))
    assert market.maker == "lmsr" and market.distribution().prices == pytest.approx([0.03] * 12, abs=0.001)
    assert market.report()["recorded_result"] == "B"


def test_manifolds_multiple_choice(opened):
    answers = [{"id": "a_1", "text": "A", "resolution": "YES"}, {"id": "b", "text": "B", "resolution": "NO"}]
    market = {"question": "Q", "outcomeType": "MULTIPLE_CHOICE", "mechanism": "cpmm-multi-1", "answers": answers}
    bets = [bet(2, 0.7, answerId="b", outcome="NO"), bet(1, 0.6, answerId="a_1")]
    one = opened(market | {"shouldAnswersSumToOne": True, "resolution": "a_1"}, bets)
    assert (round(one.price("A"), 3), one.report()["recorded_result"]) == (0.3, "A")
    apart = opened(market | {"shouldAnswersSumToOne": False}, bets)
    assert (apart.terms["kind"], round(apart.price("B"), 3), apart.report()["recorded_result"]) == ("events", 0.7, "A")


def test_a_cancelled_market_is_voided_and_a_parimutuel_one_refused(opened):
    market = {"question": "Q", "outcomeType": "BINARY", "mechanism": "cpmm-1", "bets": [bet(1, 0.6)]}
    assert opened(market | {"resolution": "CANCEL"}, settle=True).status == "void"
    with pytest.raises(MarketError, match="no result"):
        opened(market, settle=True)
    with pytest.raises(MarketError, match="parimutuel"):
        opened(market | {"mechanism": "dpm-2"})


def test_each_makers_cost_is_what_following_under_it_comes_to(opened):
    files = named("A", "B", "C", winner=0), kalshi_trades(*[(0, 70), (1, 20), (2, 10)] * 4)
    origin = state_of(pickle.loads(pickle.dumps(opened(*files, liquidity=1000)))).terms.origin
    for maker, profit in origin.profits.items():
        followed = opened(*files, liquidity=1000, maker=maker, settle=True).report()["maker_profit"]
        assert Decimal(profit) / 10**6 == pytest.approx(followed, rel=Decimal("0.01"))


def test_trades_that_a_market_was_opened_from_are_not_imported_again(opened, tmp_path):
    market = opened(ladder(1, 2), kalshi_trades(("T1", 80), ("T2", 20)), swing="0")
    with pytest.warns(MarketWarning, match="left out 2"):
        assert market.import_trades(tmp_path / "1.json", event=tmp_path / "0.json", follow_prices=True) == 0


def test_pages_with_and_without_ids_can_be_put_in_order(opened):
    page = kalshi_trades(("T1", 80))
    bare = [{key: value for key, value in page[0].items() if key != "trade_id"}]
    assert opened(ladder(1, 2), page, bare).price(">1") == pytest.approx(0.8, abs=0.01)

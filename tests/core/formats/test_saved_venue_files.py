"""Whatever people save from a venue opens rightly, or says what is wrong. All of these files are made up."""

import bz2
import gzip
import json
import lzma
import random
import re
import sys
import tracemalloc
import warnings

import pandas as pd
import pytest

from core import Market, MarketError
from core.formats.tables import compression, json_stream, large_file
from core.formats.venues import opening, scanning
from core.support import watched_by

START = 1_790_000_000


@pytest.fixture
def opened(tmp_path):
    """Open texts, bytes or JSON documents as files. The notes are then in `opened.notes`."""

    def opened(*files, **options):
        paths = []
        for number, file in enumerate(files):
            name, content = file if isinstance(file, tuple) else (f"file{number}", file)
            text = content if isinstance(content, str | bytes) else json.dumps(content)
            paths.append(tmp_path / name)
            paths[-1].write_bytes(text.encode() if isinstance(text, str) else text)
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            market = Market.from_files(*paths, **options)
        opened.notes = "\n".join(str(note.message) for note in notes)
        return market

    return opened


def prices(market, *securities):
    return pytest.approx([market.price(security) for security in securities], abs=0.003)


def gamma(name, price=None, **more):
    stated = {} if price is None else {"outcomePrices": json.dumps([str(price), str(round(1 - price, 6))])}
    tokens = json.dumps([f"{name}-yes-token", f"{name}-no-token"])
    fields = {"conditionId": f"0x{name}", "question": f"Will {name} win?", "groupItemTitle": name, "closed": False}
    return fields | {"outcomes": '["Yes", "No"]', "clobTokenIds": tokens} | stated | more


def event(*markets, rivals=True):
    return {"slug": "fete", "title": "The fete", "negRisk": rivals, "markets": list(markets)}


def fills(*trades):
    rows = [
        {"proxyWallet": "0x1", "side": "BUY", "conditionId": f"0x{name}", "size": 50, "price": price, "outcome": "Yes"}
        | {"timestamp": START + at, "transactionHash": f"0xf{at}", "title": f"Will {name} win?"}
        for at, (name, price) in enumerate(trades)
    ]
    return rows[::-1]


def lines(rows):
    return "\n".join(map(json.dumps, rows))


def manifold(key="m", **more):
    return {"id": key, "question": f"Is {key} on?", "outcomeType": "BINARY", "mechanism": "cpmm-1"} | more


def choices(**chances):
    answers = [{"id": name, "text": name, "probability": chance} for name, chance in chances.items()]
    return manifold(outcomeType="MULTIPLE_CHOICE", mechanism="cpmm-multi-1", answers=answers)


def bet(at, before, after, **more):
    fields = {"id": f"{at}{more}", "userId": "ann", "contractId": "m", "createdTime": (START + at) * 1000, "shares": 30}
    return fields | {"probBefore": before, "probAfter": after} | more


def kalshi(ticker="RAIN-1-A", **more):
    return {"ticker": ticker, "event_ticker": "RAIN-1", "title": "Rain?"} | more


def public(*cents, ticker="RAIN-1-A"):
    fields = {"ticker": ticker, "count": 9, "taker_side": "yes"}
    return [
        fields | {"trade_id": f"t{at}{own}", "created_time": START + at, "yes_price": own}
        for at, own in enumerate(cents)
    ]


@pytest.mark.parametrize("apart", ["events", "negRiskMarketID", "nothing"])
def test_unrelated_markets_are_never_merged(opened, apart):
    marks = {"events": lambda name: [{"slug": name}], "negRiskMarketID": str, "nothing": str}
    listed = [gamma(name, 0.4, negRisk=True, **{apart: marks[apart](name)}) for name in ("Ash", "Elm")]
    market = opened(listed, fills(("Elm", 0.4)))
    assert (market.terms["title"], market.terms["outcomes"]) == ("Will Elm win?", ["Yes", "No"])
    with pytest.raises(MarketError, match=r"2 markets; choose one with --market: .*Ash.*Elm"):
        opened(listed)


def test_names_that_leave_room_get_an_other(opened):
    market = opened(event(gamma("Ash", 0.2), gamma("Elm", 0.3)), fills(("Ash", 0.2), ("Elm", 0.3)))
    assert prices(market, "Ash", "Elm", "Other") == [0.2, 0.3, 0.5]


def test_names_with_no_trades_take_their_stated_prices_or_are_named(opened):
    spare = gamma("Spare", active=False)
    market = opened(event(gamma("Ash", 0.7), gamma("Elm", 0.2), gamma("Oak", 0.1), spare), fills(("Elm", 0.2)))
    assert prices(market, "Ash", "Elm", "Oak") == [0.7, 0.2, 0.1] and market.report()["outcomes"] == 3
    opened(event(gamma("Ash"), gamma("Elm"), gamma("Oak")), fills(("Elm", 0.2)))
    assert re.search("2 of the 3 outcomes have no trades and no price.*: Ash, Oak", opened.notes)


@pytest.mark.parametrize("maker", [None, "clum"])
def test_separate_events_end_at_their_prices_or_say_that_they_do_not(opened, maker):
    last = {"Ash": 0.4, "Elm": 0.001, "Oak": 0.002, "Yew": 0.02}
    market = opened(event(*map(gamma, last), rivals=False), fills(*last.items()), maker=maker)
    is_off = abs(market.price("Ash") - 0.4) > 0.02
    assert is_off == ("two points off: Ash" in opened.notes) and (maker or not is_off)


def test_the_check_names_what_is_off_and_why(opened):
    opened(event(gamma("Ash"), gamma("Elm")), fills(("Ash", 0.6), ("Elm", 0.7)))
    assert re.search("Ash ends at 0.300 here and 0.600 in the files; .* add up to 1.30", opened.notes)
    opened(gamma("Ash", 0.9), fills(("Ash", 0.6)))
    assert re.search("0.600 here and 0.900 in the files; .*saved at another time", opened.notes)
    opened(gamma("Ash", 0.9), {"history": [{"t": START, "p": 0.1}]})
    assert "may be that of the No token" in opened.notes


def test_every_row_is_counted_once(opened):
    rows = fills(("Ash", 0.6), ("Elm", 0.1), ("Ash", 0.7))
    opened(gamma("Ash"), [*rows, rows[0]])
    assert "read 4 rows: used 2 and skipped 2\nleft out 1 of other markets\nleft out 1 listed twice" in opened.notes


def test_equal_trades_with_no_hash_are_repeats_only_across_files(opened):
    [row] = fills(("Ash", 0.6))
    del row["transactionHash"]
    opened([row] * 3, [row] * 2)
    assert "read 5 rows: used 3 and skipped 2" in opened.notes


def test_answers_with_no_flag_are_related_by_their_prices(opened):
    assert opened(choices(A=0.8, B=0.7)).terms["kind"] == "events"
    assert opened(choices(A=0.8, B=0.2)).terms["kind"] == "names"


def test_a_market_opens_at_the_price_before_its_first_bet(opened):
    market = opened(manifold(resolution="YES"), [bet(0, 0.2, 0.3)], settle=True)
    assert market.history()[0].shares > 0 > market.report()["maker_profit"]


@pytest.mark.parametrize("has_redemptions", [True, False])
def test_a_bet_on_one_answer_moves_the_others_as_the_venue_did(opened, has_redemptions):
    bets = [bet(0, 1 / 3, 0.5, answerId="B"), bet(1, 0.25, 0.6, answerId="A")]
    moves = [bet(1, 0.5, 0.35, answerId="B"), bet(1, 0.25, 0.05, answerId="C")]
    described = choices(A=0.6, B=0.35, C=0.05) | {"shouldAnswersSumToOne": True}
    if has_redemptions:
        bets += [own | {"isRedemption": True, "shares": 0} for own in moves]
        described["answers"] = [{"id": name, "text": name} for name in "ABC"]
    assert prices(opened(described, bets), "A", "B", "C") == [0.6, 0.35, 0.05]


def test_split_and_scalar_results(opened):
    split = choices(A=0.6, B=0.4) | {"resolution": "CHOOSE_MULTIPLE"}
    with pytest.raises(MarketError, match="a split whose shares the file lacks"):
        opened(split, settle=True)
    assert opened(split | {"resolutions": {"A": 75, "B": 25}}).report()["recorded_result"] == "A: 0.75; B: 0.25"
    scalar = kalshi(result="scalar", settlement_value_dollars="0.2500")
    assert opened(scalar, public(40)).report()["recorded_result"] == "YES: 0.25; NO: 0.75"


def test_a_page_that_has_a_next_one_is_noted_until_the_last_is_given(opened):
    first, last = {"trades": public(40), "cursor": "next"}, {"trades": public(30), "cursor": ""}
    for files, is_cut in (([first], True), ([first, last], False)):
        opened(kalshi(), *files)
        assert ("older trades" in opened.notes) == is_cut
    opened({"data": fills(("Ash", 0.5)), "pagination": {"has_more": True}})
    assert "older trades" in opened.notes


def test_a_trade_with_no_outcome_is_placed_by_its_token(opened):
    [row] = fills(("Ash", 0.3))
    assert prices(opened(gamma("Ash"), [row | {"outcome": "", "asset": "Ash-no-token"}]), "Yes") == [0.7]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ([{"event": {"event_ticker": "RAIN-1", "title": "Rain?"}, "markets": []}, public(40)], "/historical/markets"),
        ([gamma("Ash"), {"error": "Retired"}], "error message, 'Retired'.*/v2/trades"),
        ([public(40) + public(50, ticker="RAIN-1-B")], "need its event file.*/events/RAIN-1"),
        ([[bet(0, 0.5, 0.6, answerId="A")]], "need its market file.*/market/m"),
        ([kalshi()], "also needs its trades.*/markets/trades"),
        ([event(gamma("Ash"), gamma("Elm")), {"history": [{"t": START, "p": 0.1}]}], "does not say which"),
        (["time,price\n2026-05-01,0.2\n2026-05-02,0.3\n2026-05-03,0.4\n2026-05-04,35"], "line 5: a price is from 0 to"),
    ],
)
def test_what_is_missing_is_named_with_where_to_get_it(opened, files, cause):
    with pytest.raises(MarketError, match=cause):
        opened(*files)


@pytest.mark.parametrize(
    "alone",
    [
        public(20, 35),
        [bet(0, 0.5, 0.35)],
        fills(("Ash", 0.35)),
        kalshi(last_price=35),
        kalshi(last_price_dollars="0.0000", yes_bid_dollars="0.3400", yes_ask_dollars="0.3600"),
        manifold(probability=0.35),
        {"condition_id": "0x1", "tokens": [{"outcome": "No", "price": 0.65}, {"outcome": "Yes", "price": 0.35}]},
        pd.DataFrame([gamma("Ash", 0.35) | {"outcomes": ["Yes", "No"]}]).to_csv(),
        {"history": [{"t": START, "p": 0.2}, {"t": START + 60, "p": 0.35}]},
        {"candlesticks": [{"end_period_ts": START + at, "price": {"close": own}} for at, own in enumerate((35, None))]},
        {"candlesticks": [{"end_period_ts": START, "price": {"close_dollars": "0.3500"}}]},
        pd.json_normalize([{"end_period_ts": START, "price": {"open": 20, "close": 35}}]).to_csv(),
        "who,qty,yes_or_no,topic,price,when\nann,4,Yes,Rain?,0.3,2026-05-01\nbob,5,No,Rain?,0.65,2026-05-02",
        "date;time;price\n2026-05-01;10:00;35 %\n2026-05-01;09:00;20 %",
        *(pd.DataFrame({"ts": [START], "px": [0.35]}).to_json(orient=form) for form in ("columns", "split", "records")),
    ],
)
def test_one_file_alone_makes_a_market(opened, alone):
    assert prices(opened(alone), "Yes") == [0.35]


def test_a_sites_download_becomes_the_kind_of_market_that_its_columns_are(opened):
    ladder = opened("timestamp,Above 1.5%,Above 2.0%\n2026-05-01T00:00:00Z,90.00,\n2026-05-02T00:00:00Z,80.00,15.25")
    assert prices(ladder, ">1.5", ">2") == [0.8, 0.1525] and "inferred" in opened.notes
    assert ladder.traders() == ["Inferred"] and "read 2 rows, holding 3 prices: used 3" in opened.notes
    header = f'"Date (UTC)","Timestamp (UTC)","Ash","Elm","Oak"\n"05-01-2026 00:00","{START}",'
    assert opened(header + "0.6,0.3,0.11").terms["kind"] == "names"
    assert prices(opened(header + "0.6,0.9,0.1"), "Ash", "Elm", "Oak") == [0.6, 0.9, 0.1]


def test_a_history_is_the_same_with_its_columns_swapped_a_remark_and_a_total(opened):
    plain = opened("time,Ash,Elm\n2026-05-01,60,40\n2026-05-02,70,30")
    untidy = opened("time,Elm,Ash,Remark\n2026-05-01,40,60,wet\n2026-05-02,30,70,\nTotal,70,130,")
    trades = [[(trade.security, trade.shares) for trade in market.history()] for market in (plain, untidy)]
    assert trades[0] == trades[1] and "did not read 'Remark'" in opened.notes


def test_a_table_of_events_holds_their_markets_in_a_cell(opened):
    assert prices(opened(pd.DataFrame([event(gamma("Ash", 0.7), gamma("Elm", 0.3))]).to_csv()), "Ash") == [0.7]


def test_histories_join_their_description_by_name_ticker_or_file_name(opened):
    described = event(gamma("Ash"), gamma("Elm"), rivals=False)
    history = {"history": [{"t": START, "p": 0.3}]}
    assert prices(opened(described, ("Elm-no-token.json", history)), "Elm") == [0.7]
    assert prices(opened(described, {"Ash": history, "Elm": history}), "Ash", "Elm") == [0.3, 0.3]
    markets = [kalshi(f"RAIN-1-{name}", yes_sub_title=name) for name in "AB"]
    candles = [[{"end_period_ts": START, "price": {"close": cents}}] for cents in (20, 45)]
    together = {"market_tickers": ["RAIN-1-A", "RAIN-1-B"], "market_candlesticks": candles}
    assert prices(opened(markets, together), "A", "B") == [0.2, 0.45]


def test_a_long_history_is_thinned_and_still_ends_at_its_last_price(opened, monkeypatch):
    monkeypatch.setattr(opening, "MAX_INFERRED_PRICES", 10)
    market = opened({"history": [{"t": START + at, "p": (at + 1) / 200} for at in range(100)]})
    assert prices(market, "Yes") == [0.5] and "used 10 and skipped 90" in opened.notes


@pytest.mark.parametrize(
    ("table", "flag", "answer", "price"),
    [
        ("time,bid price,ask price\n2026-05-01,0.3,0.4", "price", {"price": "Ask Price"}, 0.4),
        ("time,a,b\n2026-05-01,0.3,25", "price", {"price": "a", "shares": "b"}, 0.3),
        ("time,side,price\n2026-05-01,yes,80\n2026-05-02,no,81", "yes-price", {"yes-price": "price"}, 0.81),
        ("time,desk,price\n2026-05-01,x,.1\n2026-05-02,y,.2\n2026-05-03,x,.3", "market", {"market": ""}, 0.3),
    ],
)
def test_an_unsure_column_is_asked_about(opened, table, flag, answer, price):
    with pytest.raises(MarketError, match=f"--column {flag}=NAME"):
        opened(table)
    assert prices(opened(table, columns=answer), "Yes") == [price]


def test_a_second_market_that_begins_far_down_a_table_is_not_merged_in(opened, monkeypatch):
    monkeypatch.setattr(scanning, "SAMPLE_ROWS", 4)
    with pytest.raises(MarketError, match="may divide the rows"):
        opened("time,desk,price\n" + "".join(f"{START + at},{'xy'[at // 5]},0.5\n" for at in range(10)))


def test_a_table_of_events_with_a_column_of_dates_is_still_one(opened):
    assert opened("date,state,probability\n2026-05-01,PA,0.5\n2026-05-01,MI,0.5").terms["events"] == ["PA", "MI"]


def test_the_command_chooses_a_market_and_names_columns(clum, tmp_path):
    (tmp_path / "t.csv").write_text("time,question,a,b\n2026-05-01,Rain?,0.3,500\n2026-05-01,Snow?,0.6,500")
    given = ("new", "m.clum", "--from", tmp_path / "t.csv", "--column", "price=a")
    assert "Rain?, Snow?" in clum.refused(*given)
    clum(*given, "--market", "sno")
    assert clum("quote", "m.clum", "Yes")["price"] == pytest.approx(0.6, abs=0.002)


@pytest.mark.parametrize(
    ("wanted", "title"), [("fete", "The fete"), ("0xElm", "Will Elm win?"), ("elm w", "Will Elm win?"), ("OAK", "Oak?")]
)
def test_a_market_is_chosen_by_id_slug_or_title(opened, wanted, title):
    dump = lines([event(gamma("Ash", 0.5), gamma("Elm", 0.5)), gamma("Oak", 0.2, question="Oak?")])
    assert opened(dump, market=wanted).terms["title"] == title
    with pytest.raises(MarketError, match=r"no market .* 'fir'.* fete \(The fete\)"):
        opened(dump, market="fir")


@pytest.mark.parametrize("form", ["lines", "list", "object", "csv"])
def test_a_large_dump_is_never_held_whole_and_shows_progress(opened, monkeypatch, tmp_path, form):
    for module, name in ((large_file, "SMALL"), (json_stream, "WINDOW"), (compression, "CHUNK")):
        monkeypatch.setattr(module, name, 4096)
    bets = [bet(at, 0.5, 0.6 + at / 10_000, contractId=f"m{at % 100}", note="x" * 3000) for at in range(500)]
    texts = {"lines": lines, "list": json.dumps, "object": lambda rows: json.dumps({"bets": rows, "count": 500})}
    (tmp_path / "dump").write_text(texts.get(form, lambda rows: pd.DataFrame(rows).to_csv())(bets))
    monkeypatch.setattr(scanning, "SAMPLE_ROWS", 10)
    opened([bet(0, 0.5, 0.6)])  # Loading the readers takes memory too.
    size, seen = (tmp_path / "dump").stat().st_size, set()
    tracemalloc.start()
    with watched_by(lambda done, total: seen.add(done) if total == size else None):
        market = Market.from_files(tmp_path / "dump", market="m99")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert prices(market, "YES") == [0.6499] and peak < size / 2 and len(seen) > 100


def test_streamed_json_yields_every_value_wherever_it_is_cut(monkeypatch):
    monkeypatch.setattr(json_stream, "WINDOW", 30)
    draw = random.Random(1)
    for _ in range(50):
        leaves = [{"n": f"[{at}\\"} for at in range(draw.randrange(1, 30))]
        text = json.dumps({"a": [leaves[:5], {"b": leaves[5:]}], "c": 1.5}, indent=draw.choice([None, 1]))
        step = draw.randrange(1, 40)
        pieces = json_stream.json_pieces(text[at : at + step] for at in range(0, len(text), step))
        found = re.findall(r'"\[(\d+)', json.dumps([piece.value for piece in pieces]))
        assert sorted(map(int, found)) == list(range(len(leaves)))
        with pytest.raises(MarketError, match="not valid JSON"):
            list(json_stream.json_pieces(iter([text[:-1]])))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_compressed_file_opens_up_to_a_limit(opened, monkeypatch, pack):
    packed = pack(lines(public(20, 35)).encode())
    assert prices(opened(packed), "YES") == [0.35]
    with pytest.raises(MarketError, match="damaged or cut short"):
        opened(packed[:-9])
    monkeypatch.setattr(large_file, "LARGEST_EXPANSION", 2**20)
    with pytest.raises(MarketError, match="expands to more than 1 MB"):
        opened(pack(b" " * 2**21))


def test_parquet_opens_or_names_its_extra(opened, monkeypatch):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame(public(20, 35))
    data = frame.assign(created_time=pd.to_datetime(frame.created_time, unit="s", utc=True)).to_parquet()
    market = opened(data)
    assert prices(market, "YES") == [0.35] and market.history()[0].time.timestamp() == START
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(MarketError, match=r"clum\[parquet\]"):
        opened(data)


def deadlines(*rungs):
    markets = [
        gamma(day, price, question=f"Will the bridge open by {day}?", endDate=ends, closed=price in (0, 1))
        for day, ends, price in rungs
    ]
    return event(*markets, rivals=False)


def test_deadlines_become_one_market_on_the_date(opened):
    ladder = deadlines(("December 31", "2028-01-01", 0.7), ("March 31, 2027", "", 0.2), ("June 30", "2027-06-30", 0.4))
    market = opened(ladder, fills(("June 30", 0.4)))
    assert prices(market, "<=2027-03-31", "2027-04..2027-06", ">2027-12-31") == [0.2, 0.2, 0.3]
    table = opened("timestamp,Before Jul 2027,Before 2028\n2026-05-01,25,75")  # They add up to 1 by chance.
    assert prices(table, "<2027-07-01", "<2028-01-01") == [0.25, 0.75]


@pytest.mark.parametrize("paid", [(0, 0), (0, 1), (1, 1)])
def test_a_ladder_of_deadlines_pays_as_the_venue_did(opened, paid):
    market = opened(deadlines(("May 1, 2027", "", paid[0]), ("May 9, 2027", "", paid[1])), fills(("May 9, 2027", 0.6)))
    market.trade("<=2027-05-01", 1, trader="early")
    market.trade("<=2027-05-09", 1, trader="late")
    payouts = market.resolve(market.report()["recorded_result"])
    assert (payouts["early"], payouts["late"]) == paid


def test_deadlines_with_no_year_or_in_disorder_stay_separate_events(opened):
    assert opened(deadlines(("March", "", 0.1), ("June", "", 0.4))).terms["kind"] == "events"
    assert opened(deadlines(("March 2027", "", 0.9), ("June 2027", "", 0.4))).terms["kind"] == "events"


def test_an_import_holds_a_certain_price_just_inside_as_a_new_market_does(opened, tmp_path):
    new = opened(kalshi(strike_type="greater", floor_strike=4), gzip.compress(lines(public(60, 100)).encode()))
    old = Market.over_range(0, 9, liquidity=100, lot="0.01")
    old.import_trades(tmp_path / "file1", event=tmp_path / "file0", follow_prices=True)
    assert [new.price(">4"), old.price(">4")] == pytest.approx([0.9995] * 2, abs=1e-4)

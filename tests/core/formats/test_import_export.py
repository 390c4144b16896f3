import csv
import json
from datetime import datetime
from decimal import Decimal
from functools import partial
from random import Random

import openpyxl
import pytest

from core import Market, MarketError
from core.support.errors import MarketWarning
from tests.reference import state_of

PLAIN = """time,trader,security,shares
2025-05-13T14:30:00Z,Zoë,1.5..2.5,1250.5
2025-05-14T09:00:00Z,you,-3..-1,-20
"""


@pytest.fixture
def load(tmp_path):
    def load(contents, **options):
        (tmp_path / "trades").write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        market = Market.over_range(-5, 5, tick="0.5", liquidity=1000, lot="0.001")
        market.import_trades(tmp_path / "trades", **options)
        return rows_of(market)

    return load


def rows_of(market):
    return [(t.time[:19], t.trader, t.security.text, t.lots, t.total) for t in state_of(market).trades]


@pytest.mark.parametrize(
    "saved",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        "sep=|\n" + PLAIN.replace(",", "|"),
        "My trades\n\n" + PLAIN.replace("\n", "\n,,,\n"),
        PLAIN.replace("1250.5", '"1,250.5"').replace("-20", "−20").replace("-3..-1", "−3..−1"),
        PLAIN.replace("-20", "(20)").replace("Zoë", " Zoe\u0308 "),
        "Time;Trader;Security;Shares\n13.05.2025 14:30;Zoë;1,5..2,5;1.250,5\n14.05.2025 09:00;;-3..-1;-20\n",
        ",SHARES,Side,High,Low,Trader,Time\n"
        "0,1 250.5,Buy,2.5,1.5,Zoë,5/13/25 2:30 PM\n1,20,SELL,-1,-3,,5/14/25 9:00 AM",
        "date,time,trader,security,shares\n"
        '13 May 2025,16:30 UTC+2,Zoë,"[1.5, 3)",1250.5\n"May 14, 2025",9:00,,-3..-1,-20',
        PLAIN.replace("2025-05-13T14:30:00Z", "1747146600").replace("2025-05-14T09:00:00Z", "45791.375"),
        PLAIN.replace("2025-05-13T14:30:00Z", "2025/05/13 10:30 EDT").replace(
            "2025-05-14T09:00:00Z", "14/05/2025 9:00"
        ),
    ],
)
def test_a_trade_list_gives_the_same_market_however_it_was_saved(load, saved):
    assert load(saved) == load(PLAIN)
    assert [row[:4] for row in load(saved)] == [
        ("2025-05-13T14:30:00", "Zoë", "1.5..2.5", 1250500),
        ("2025-05-14T09:00:00", "you", "-3..-1", -20000),
    ]


def test_a_workbook_is_read_from_whichever_sheet_has_the_trades(load, tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Notes"])
    sheet = workbook.create_sheet()
    for row in (["May"], [], ["Time", "Trader", "Low", "High", "Shares"]):
        sheet.append(row)
    sheet.append([datetime(2025, 5, 13, 14, 30), "Zoë", 1.5, 2.5, 1250.5000000000002])
    sheet.append([datetime(2025, 5, 14, 9), None, -3, -1, -20])
    workbook.save(tmp_path / "book.xlsx")
    assert load((tmp_path / "book.xlsx").read_bytes()) == load(PLAIN)


def test_what_is_ambiguous_is_settled_by_other_rows_or_by_an_option(load):
    doubtful = "security;shares;time\n1;1.250;05/06/2025\n"
    assert load(doubtful, decimal="comma", dates="day-first")[0][::3] == ("2025-06-05T00:00:00", 1250000)
    assert load(doubtful + "1;0.5;05/13/2025\n")[0][::3] == ("2025-05-06T00:00:00", 1250)
    assert load("trader,security,shares\nЮля,1,1".encode("cp1251"), encoding="cp1251")[0][1] == "Юля"


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ("security;shares\n1;1,250", r"line 2: '1,250' could be 1250 or 1.250"),
        ("security,shares,time\n1,1,05/06/2025", "line 2: .* day or the month first"),
        ("security,shares,time\n1,1,14:30", "line 2: .* not a whole date"),
        ("security,shares,time\n1,1,2025-05-06 14:30 CST", "line 2: .* time zone"),
        ("security,shares\n1,5\n\n3..2,5", "line 4: .* reversed"),
        ("security,shares\n1,5\n2,NaN", "line 3: the quantity must be a number"),
        ("security,shares\n1,5\n2,0", "line 3: the quantity cannot be zero"),
        ("security,shares\n1,5\n2,", "line 3: the number of shares is missing"),
        ("security,shares\n1,1,250", "line 2 has '250' beyond the last column"),
        ('security,shares,note\n1,5,"open\n2,6,x\n', "line 2 has a quotation mark"),
        ("security,shares,side\n1,-5,buy", "line 2: the side is 'buy' but"),
        ("security,shares,side\n1,5,yes", "line 2: the side is 'buy' or 'sell'"),
        ("security,shares,Shares\n1,5,6", "'shares' twice"),
        ("what,amount\n1,5", "it needs 'shares'"),
        ("low,high,shares\n,3,5", "line 2: low is missing"),
        ("trader,security,shares\nЮлия,1,1".encode("cp1251"), "line 2 is not Windows-1252"),
        ("trader,security,shares\nZoë,1,1\n".encode() + b"Zo\xeb,1,1", "not all UTF-8"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
        (b"PK\x03\x04 broken", "not a workbook"),
        ('{"trades": [', "line 1 is not valid JSON"),
        ("ticker,count,created_time,taker_side\nA-B,1,2025-05-06,yes", "--event"),
    ],
)
def test_a_bad_file_names_its_line_and_imports_nothing(tmp_path, contents, cause):
    (tmp_path / "trades").write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    market = Market.over_range(-5, 5, liquidity=1000)
    with pytest.raises(MarketError, match=cause):
        market.import_trades(tmp_path / "trades")
    assert not state_of(market).trades


@pytest.fixture
def event(tmp_path):
    markets = [
        {"ticker": "E-1-T0", "strike_type": "less", "cap_strike": 0},
        {"ticker": "E-1-B1", "strike_type": "between", "floor_strike": 0, "cap_strike": 2},
        {"ticker": "E-1-T2", "strike_type": "greater", "floor_strike": 2, "cap_strike": None},
    ]
    (tmp_path / "event.json").write_text(json.dumps({"event": {"markets": markets}}))
    return tmp_path / "event.json"


KALSHI = """,trade_id,ticker,count,created_time,yes_price,taker_side
0,d,E-1-T2,4,2025-05-06T12:00:00.5Z,70,yes
1,c,E-1-T2,3,2025-05-06T12:00:00.5Z,60,no
2,c,E-1-T2,3,2025-05-06T12:00:00.5Z,60,no
3,x,OTHER-1-T2,9,2025-05-06T11:00:00Z,50,yes
4,b,E-1-B1,2,2025-05-06T12:00:00Z,45,yes
5,a,E-1-T0,1,2025-05-06T10:00:00Z,20,yes
"""


def test_kalshis_trades_come_in_time_order_without_other_events_or_repeats(load, event):
    expected = [("-5..-0.5", 1000), ("0..2", 2000), ("-5..2", 3000), ("2.5..5", 4000)]
    assert [row[2:4] for row in load(KALSHI, event=event)] == expected
    trades = list(csv.DictReader(KALSHI.replace(",count,", ",count_fp,").splitlines()))
    assert load(json.dumps({"trades": trades, "cursor": ""}), event=event) == load(KALSHI, event=event)
    with pytest.raises(MarketError, match=r"line 6: .* no bracket for 'E-1-B7'"):
        load(KALSHI.replace("E-1-B1", "E-1-B7"), event=event)


def test_following_prices_leaves_the_last_bracket_at_its_recorded_price(tmp_path, event):
    (tmp_path / "k.csv").write_text(KALSHI + "6,e,E-1-T2,1,2025-05-06T12:00:00.5Z,60,yes\n")
    market = Market.over_range(-5, 5, liquidity=1000)
    assert market.import_trades(tmp_path / "k.csv", event=event, follow_prices=True) == 4
    assert market.price(">2") == pytest.approx(0.7, abs=0.001)


NAMES = ["=1+1", "<b>x</b>", "'=quoted", "'tis", "@at", "-5", 'a,"b";=c', "Zoë 😀", "007"]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_export_reads_back_to_the_same_market_and_names_stay_text(tmp_path, name):
    original, copy = (Market.over_range(-5, 5, tick="0.5", liquidity=1000, lot="0.001", fee="0.01") for _ in "12")
    for turn, trader in enumerate(NAMES):
        original.trade(
            ["-5..-2.5", "-1", "putspread(-2, 1)", "not 0"][turn % 4],
            Decimal("1.234") * (turn - 2.5 > 0 or -1),
            trader=trader,
        )
    original.trade("1", "99999999999.999")
    original.export(tmp_path / name)
    copy.import_trades(tmp_path / name)
    assert rows_of(copy) == rows_of(original)
    if name.endswith("xlsx"):
        workbook = openpyxl.load_workbook(tmp_path / name)
        assert workbook.sheetnames == ["Trades", "Traders", "Positions"]
        assert {cell.data_type for sheet in workbook for row in sheet for cell in row} == {"s", "n"}
        assert workbook["Trades"]["B2"].value == "=1+1"
    else:
        rows = list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))
        assert not [row for row in rows for key in ("trader", "security") if row[key][0] in "=+-@"]
    with pytest.raises(MarketError, match="already exists"):
        original.export(tmp_path / name)


STARTED = {
    "range": (partial(Market.over_range, 0, 9), [("2..6", 40), ("5", -3)], "4..7"),
    "events": (partial(Market.over_events, 3), [("x1 | x2", 40)], "x2 & x3"),
    "names": (partial(Market.over_outcomes, "A,B", open=True), [("Other", 40)], "A"),
}


@pytest.mark.parametrize("has_the_start", [False, True])
@pytest.mark.parametrize(("make", "sold", "security"), STARTED.values(), ids=STARTED)
def test_a_starting_state_reads_back_though_nobody_could_have_paid_for_it(
    tmp_path, make, sold, security, has_the_start
):
    terms = {"liquidity": 100, "cash": 5, "fee": "2%"}
    original, copy = make(sold=sold, **terms), make(sold=sold * has_the_start, **terms)
    untouched = copy.report()
    original.trade(security, 3)
    original.export(tmp_path / "out.csv")
    copy.save_as(tmp_path / "copy.clum")
    assert copy.import_trades(tmp_path / "out.csv") == 1
    copy.save_as(tmp_path / "again.clum")
    copy.close()
    with Market.open(tmp_path / "again.clum") as reopened:
        for key in ("q_max", "collected", "fees", "traders", "trades"):
            assert reopened.report()[key] == original.report()[key]
        reopened.undo(whole=True)
        assert (reopened.q_max, reopened.collected) == (untouched["q_max"], untouched["collected"])


def test_an_export_is_charged_the_same_where_floats_alone_would_differ(tmp_path):
    """At this depth a float's last digit is worth many millionths, and reopening adds the book up in another order."""
    generator, market = Random(1), Market.over_range(0, 10**6, liquidity=10**12)
    market.save_as(tmp_path / "m.clum")
    for turn in range(60):
        security = "{}..{}".format(*sorted(generator.sample(range(10**6), 2)))
        if not turn % 3:
            before = market.quote(security, 10**10).cost
            market.close()
            market = Market.open(tmp_path / "m.clum")
            assert abs(market.quote(security, 10**10).cost - before) <= Decimal("0.000001") + Decimal("4e-13") * 10**12
        market.trade(security, generator.randrange(-(10**10), 10**10))
    market.close()
    market.export(tmp_path / "out.csv")
    copy, afresh = (Market.over_range(0, 10**6, liquidity=10**12) for _ in "12")
    copy.import_trades(tmp_path / "out.csv")
    costs = [trade.cost for trade in market.history()]
    assert [trade.cost for trade in copy.history()] == costs
    assert [afresh.trade(trade.security, trade.shares).cost for trade in market.history()] != costs


def test_a_files_own_cost_cannot_buy_a_bargain(tmp_path):
    (tmp_path / "list.csv").write_text("time,trader,security,shares,cost,fee\n,,0,100,61.803398,0\n")
    market = Market.over_range(0, 1, liquidity=100)
    with pytest.warns(MarketWarning, match="other than the file's cost"):
        market.import_trades(tmp_path / "list.csv")
    assert market.cash() == Decimal("-61.803399")


@pytest.mark.parametrize("slip", ["x4,1", "x1 &,1", "x1,0.5"])
def test_a_slip_on_the_last_row_is_found_before_any_row_is_priced(tmp_path, monkeypatch, slip):
    monkeypatch.setattr("core.formats.trade_lists.batch.fill", lambda *_: pytest.fail("a row was priced"))
    (path := tmp_path / "list.csv").write_text(f"security,shares\nx1,1\nx2,1\n{slip}\n")
    with pytest.raises(MarketError, match="4"):
        Market.over_events(3, liquidity=10).import_trades(path)

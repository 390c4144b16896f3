"""Files that were once misread in silence, or refused for no good reason."""

import json
import zipfile

import openpyxl
import pytest

from core import Market, MarketError, count_models
from tests.conftest import DATA, needs_data

NAMES = ("--outcomes", "Alice,Bob,Carol")
KALSHI = "ticker,count,created_time,yes_price,taker_side\n"


@pytest.fixture
def imported(clum, tmp_path):
    """Imports into a new market, and gives your positions and the notes, or else the refusal."""

    def imported(text, *options, market=NAMES, event=None, refused=False):
        if not (tmp_path / "m.clum").exists():
            clum("new", "m.clum", "--liquidity", 100, *market)
        if isinstance(text, str):
            (tmp_path / "trades.csv").write_text(text, encoding="utf-8")
        if event is not None:
            (tmp_path / "event.json").write_text(json.dumps({"markets": event}), encoding="utf-8")
            options += ("--event", "event.json")
        arguments = "import", "m.clum", "trades.csv" if isinstance(text, str) else text, *options
        if refused:
            return clum.refused(*arguments)
        clum(*arguments)
        notes = clum.errors
        return clum("show", "m.clum")["traders"].get("you", {}).get("positions", {}), notes

    return imported


@pytest.mark.parametrize(
    ("text", "positions"),
    [
        ("security,Transaction,qty\nBob,Bought,9\nBob,SOLD,2", {"Bob": "7"}),
        ("security,whatever,qty\nBob,buy to open,9\nBob,sell to close,2", {"Bob": "7"}),
        ("security,B/S side,qty\nBob,B,9\nBob,S,2", {"Bob": "7"}),
        ("security,kind,qty\nBob,BUY_NO,9\nBob,Sell No,2", {"not Bob": "7"}),
        ("security,side,action,qty\nBob | Carol,no,sell,9", {"Alice": "-9"}),
        ("security,Yes/No,qty\nBob,Y,9\nBob,N,2", {"Bob": "9", "not Bob": "2"}),
        ("security,type,qty\nBob,limit,9", {"Bob": "9"}),
        ("security,side,position,qty\nBob,buy,long,9\nBob,sell,long,2", {"Bob": "7"}),
        ("security,notes,qty\nBob,buy the dip,9", {"Bob": "9"}),
        ("security,batch,qty\nBob,x,9\nBob,y,1", {"Bob": "10"}),
    ],
)
def test_a_side_is_honoured_in_any_column_that_plainly_gives_it(imported, text, positions):
    assert imported(text)[0] == positions


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("security,confirmed,qty\nBob,Yes,9\nBob,No,2", "'confirmed' may give each trade's side"),
        *((f"security,{title},qty\nBob,No,9", "may give") for title in ("final outcome", "resident")),
        ("security,horizon,qty\nBob,long,9\nBob,short,2", "may give"),
        ("security,notes,qty\nBob,,9\nBob,sell,2", "may give"),
        ("security,memo,qty\nBob,YOU BOUGHT,9\nBob,YOU SOLD,2", "may give"),
        ("security,action,qty\nBob,in,9\nBob,out,2", "may give"),
        ("security,direction,qty\nBob,+,9\nBob,-,2", "may give"),
        ("security,outcome,qty\nBob,1,9\nBob,0,2", "may give"),
        ("security,is_buy,qty\nBob,true,9\nBob,false,2", "'is_buy' may give"),
        ("security,buy?,qty\nBob,yes,9\nBob,no,2", "'buy?' may give"),
        ("security,book,qty\nBob,bid,9\nBob,ask,2", "'book' may give"),
        ("security,action,qty\nBob,Buy,9\nBob,Redeem,2\nBob,Redeem,2", "line 3: the action is 'buy' or 'sell'"),
        ("security,side,action,qty\nBob,buy,sell,9", "'side' and 'action' disagree"),
        ("security,taker_side,qty\nBob,no,9\nBob,maybe,1", "not 'maybe'"),
        ("security,qty\nTotal,9\nBob,9", "no outcome called 'Total'"),
    ],
)
def test_a_side_that_is_in_doubt_is_refused_by_name(imported, text, cause):
    assert cause in imported(text, refused=True)


def test_no_beside_the_name_no_is_that_name(imported):
    assert imported("security,outcome,qty\nNO,No,9", market=("--outcomes", "YES,NO"))[0] == {"NO": "9"}


def test_no_beside_an_event_called_no_is_its_opposite(imported):
    assert imported("security,outcome,qty\nNO,No,9", market=("--events", "NO,SE"))[0] == {"!NO": "9"}


@pytest.mark.parametrize(
    ("written", "security"),
    [
        ("(10,20) | [30, 40]", "10.5..19.5 | 30..40"),
        ("not (1,500..2,500)", "0..1 | 3..5000"),
        ("(100,200) | (300,400)", "100.5..199.5 | 300.5..399.5"),
    ],
)
def test_commas_between_brackets_in_a_file_with_decimal_commas(imported, written, security):
    market = ("--range", 0, 5000, "--tick", 0.5)
    assert imported(f"security;qty\n{written};1", "--decimal", "comma", market=market)[0] == {security: "1"}


def test_other_columns_and_totals_get_a_note(imported):
    positions, notes = imported("time,security,qty,why\n,Bob,9,a hunch\n,,,see below\nTOTAL:,,9,\n,Grand total,9,")
    assert positions == {"Bob": "9"}
    assert "'why'" in notes and "line 4 and line 5, holding a total" in notes and "line 3, holding no trade" in notes


def test_an_outcome_called_total_is_traded(imported):
    assert imported("security,qty\nTotal,9", market=("--outcomes", "Total,Shell")) == ({"Total": "9"}, "")


@pytest.mark.parametrize("name", ["10–19", "2,500+", "3,5 stars", "Ａ１", "−7"])
def test_a_name_is_never_cleaned_up_as_a_number(imported, name):
    positions, _ = imported(f'security;qty\n"{name}";5', market=("--outcomes", f'"{name}",10-19,Z'))
    assert [text.strip('"') for text in positions] == [name]


def test_numbers_with_a_currency_follow_the_files_decimal_mark(imported):
    market = ("--range", 0, 5000, "--tick", 0.5)
    assert imported("low;high;qty\n1,5 €;1.500,5 €;2", market=market)[0] == {"1.5..1500.5": "2"}


def test_time_order_is_noted_and_can_be_asked_for(imported, clum):
    text = "time,security,qty\n2025-01-03,Carol,3\n2025-01-02,Bob,2\n2025-01-02,Alice,1"
    assert "newest first" in imported(text)[1] and "--order time" in imported(text)[1]
    assert "newest" not in imported(text, "--order", "file")[1] + imported(text, "--order", "time")[1]
    with Market.open("m.clum") as market:
        assert [trade.shares for trade in market.history()[-6:]] == [3, 2, 1, 1, 2, 3]
    assert "line 5 has no time" in imported(text + "\n,Bob,1", "--order", "time", refused=True)


def test_rounding_is_offered_and_says_what_it_did(imported):
    for text in ("security,qty\nBob,0", "security,qty\nBob,2.6"):
        assert "--round" in imported(text, refused=True)
    positions, notes = imported("security,qty\nBob,2.6\nCarol,0\nCarol,-0.2\nAlice,-4", "--round")
    assert positions == {"Alice": "-4", "Bob": "3"}
    assert "rounded the shares in 1 row " in notes and "skipped 2 rows" in notes


def test_a_list_that_comes_again_is_traded_with_a_note_unless_it_was_undone(imported, clum):
    assert imported("security,qty\nBob,2\nBob,3") == ({"Bob": "5"}, "")
    assert clum("undo", "m.clum", "--whole") == {"undone": "trade", "trades": 0}
    assert imported("security,qty\nBob,2\nBob,3") == ({"Bob": "5"}, "")
    positions, notes = imported("security,qty\nBob,2\nBob,3")
    assert positions == {"Bob": "10"} and "imported before" in notes


@pytest.mark.parametrize("options", [(), ("--follow-prices",)])
def test_only_the_new_part_of_a_venues_trades_is_imported(imported, options, tmp_path):
    given = {"market": ("--range", 0, 9), "event": [{"ticker": "E-T4", "strike_type": "greater", "floor_strike": 4}]}
    pages = KALSHI + "E-T4,3,2025-01-01,60,yes\n", "E-T4,3,2025-01-02,70,yes\n"
    at_once, _ = imported("".join(pages), *options, **given)
    (tmp_path / "m.clum").unlink()
    imported(pages[0], *options, **given)
    positions, notes = imported("".join(pages), *options, **given)
    assert positions == at_once and "left out 1 that has been imported before" in notes


@pytest.mark.parametrize("options", [(), ("--follow-prices",)])
def test_a_venues_trade_is_not_taken_for_another_of_its_moment_or_an_earlier_one(imported, options):
    given = {"market": ("--range", 0, 9), "event": [above("E-A", 2), above("E-B", 6)]}
    header, first = "trade_id," + KALSHI, "a,E-B,3,2025-01-02,40,yes\n"
    imported(header + first, *options, **given)
    imported(
        header + "c,E-A,3,2025-01-01,90,yes\n" + "b,E-B,3,2025-01-02,50,yes\n" * (not options) + first,
        *options,
        **given,
    )
    with Market.open("m.clum") as market:
        assert [trade.security for trade in market.history()] == ["7..9", "3..9"] + ["7..9"] * (not options)


def test_a_side_in_kalshis_json_is_not_overlooked(imported):
    trade = {"ticker": "E-A", "count": 1, "created_time": "2025-01-01", "taker_side": "yes", "action": "sell"}
    assert "'action'" in imported(json.dumps([trade]), market=("--range", 0, 9), event=[above("E-A", 2)], refused=True)


def above(ticker, strike, **more):
    return {"ticker": ticker, "strike_type": "greater", "floor_strike": strike, **more}


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ([above("E-A", 2.1), above("E-B", 2.2)], "a tick of 0.1"),
        ([above("E-A", -30), above("E-B", -20)], "a range from below -30"),
        ([above("E-A", 1.5, custom_strike={"team": "x"}), above("E-B", 6.5, custom_strike={"team": "y"})], "two teams"),
        ([above("E-A", 1.5), above("E-B", 1.5)], "two teams"),
        ([above("E-A", 1.5, yes_sub_title="x by 1.5"), above("E-B", 6.5, yes_sub_title="y by 6.5")], "two teams"),
        ([above("E-A", 1), {"ticker": "E-B", "yes_sub_title": "Sunny"}], "'E-B' is not a range"),
        ([above("E-A", 1), above("E-T-5", -5)], "no bracket for 'E-B'"),
    ],
)
def test_brackets_that_the_axis_cannot_tell_apart_are_refused(imported, event, cause):
    text = KALSHI + "E-A,1,2025-01-01,50,yes\nE-B,1,2025-01-01,50,yes"
    assert cause in imported(text, market=("--range", 0, 9), event=event, refused=True)


@pytest.mark.parametrize(
    ("subtitle", "security"),
    [("-3° to -2°", "-3..-2"), ("7° or below", "-9..7"), ("$1,500 or above", "1500..2000"), ("Above 4%", "5..2000")],
)
def test_a_bracket_with_no_strikes_is_read_from_its_subtitle(imported, subtitle, security):
    event = [{"ticker": "E-A", "yes_sub_title": subtitle}]
    assert imported(KALSHI + "E-A,1,2025-01-01,50,yes", market=("--range", -9, 2000), event=event)[0] == {security: "1"}


def workbook(path, *rows):
    made = openpyxl.Workbook()
    for row in (["security", "qty", "trader"], ["Bob", 1], *rows):
        made.active.append(row)
    made.save(path)
    return path


@pytest.mark.parametrize("row", [["=A2", "=B2"], ["Bob", 1, "=A1"], ["Bob", 1, "#N/A"], ["#REF!"]])
def test_a_cell_with_no_value_to_read_is_refused_with_its_row(imported, tmp_path, row):
    assert "row 3: its" in imported(workbook(tmp_path / "b.xlsx", row), refused=True)


def test_a_second_sheet_of_trades_gets_a_note(imported, tmp_path):
    both = openpyxl.load_workbook(workbook(tmp_path / "b.xlsx"))
    both.copy_worksheet(both.active).title = "June"
    both.save(tmp_path / "b.xlsx")
    assert "and not 'June'" in imported(tmp_path / "b.xlsx")[1]


def test_a_formula_whose_saved_value_is_empty_text_is_an_empty_cell(imported, tmp_path):
    with (
        zipfile.ZipFile(workbook(tmp_path / "b.xlsx", ['=""'])) as old,
        zipfile.ZipFile(tmp_path / "c.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'<c r="A3">', b'<c r="A3" t="str">'))
    assert imported(tmp_path / "c.xlsx") == ({"Bob": "1"}, "")


@pytest.mark.parametrize("name", ["a\uffffb", "\ufffe", "_xFFFF_", "_x0041_"])
def test_any_name_reads_back_from_a_workbook(tmp_path, name):
    market, copy = (Market.over_outcomes([name, "B"], liquidity=10) for _ in "12")
    market.trade(f'"{name}"', 1, trader=name)
    market.export(tmp_path / "out.xlsx")
    copy.import_trades(tmp_path / "out.xlsx")
    assert copy.history() == market.history()


@pytest.mark.parametrize(
    ("text", "cause"),
    [("c x\np col 2 1\ne 1 2", "a graph, not CNF"), (" \n", "is empty"), ("c\nc by hand\n", "empty but for comments")],
)
def test_a_file_that_holds_no_formula_is_called_what_it_is(tmp_path, text, cause):
    (tmp_path / "f.cnf").write_text(text)
    with pytest.raises(MarketError, match=cause):
        count_models(tmp_path / "f.cnf")


FAULTS = DATA / "faults"


@needs_data
@pytest.mark.parametrize(
    ("name", "market", "options", "positions", "note"),
    [
        ("side-in-action", NAMES, (), {"Alice": "6"}, ""),
        ("side-in-type", NAMES, (), {"Alice": "6", "not Bob": "3"}, ""),
        ("outcome-no", NAMES, (), {"not Alice": "10"}, ""),
        ("no-strike-trades", ("--range", 40, 60), ("--event", FAULTS / "no-strike-event.json"), {"48..49": "10"}, ""),
        ("dash-name", ("--outcomes", "50–59,60–69"), (), {'"50–59"': "5"}, ""),
        ("comma-name", ("--outcomes", '"1,000+",fewer'), (), {'"1,000+"': "5"}, ""),
        ("newest-first", NAMES, (), {}, "--order time"),
        ("float-and-zero", NAMES, ("--round",), {"Alice": "23"}, "skipped 1 row"),
    ],
)
def test_the_reference_faults_are_read_rightly(imported, name, market, options, positions, note):
    found, notes = imported(FAULTS / f"{name}.csv", *options, market=market)
    assert found == positions and note in notes and bool(notes) == bool(note)


@needs_data
@pytest.mark.parametrize(
    ("trades", "event", "ends", "cause"),
    [
        ("ladder", "ladder", (0, 10), "a tick of 0.25"),
        ("two-teams", "two-teams", (-30, 30), "two teams"),
        ("negative-strike", "payroll", (-500, 500), "no bracket for 'PAY-25APR-T-100'"),
    ],
)
def test_the_reference_faults_are_refused_rightly(imported, trades, event, ends, cause):
    options = "--event", FAULTS / f"{event}-event.json"
    assert cause in imported(FAULTS / f"{trades}-trades.csv", *options, market=("--range", *ends), refused=True)


@needs_data
def test_the_real_day_whose_winner_has_no_strikes_imports(imported):
    trades, event = (DATA / "kalshi" / f"kxhighny-2025-02-03-{part}.json" for part in ("trades", "event"))
    assert "48..49" in imported(trades, "--event", event, market=("--range", 35, 55))[0]


@needs_data
def test_the_competitions_long_header_is_counted_with_a_note(clum):
    assert clum("count", FAULTS / "long-header.cnf")["models"] == "8" and "projected" in clum.errors

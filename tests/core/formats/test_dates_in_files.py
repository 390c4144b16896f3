"""Trade lists for a market on dates, as people and spreadsheets save them, and its charts' spreadsheets."""

from datetime import date, datetime

import openpyxl
import pytest

from core import Market, MarketError
from core.formats import save_sheets
from core.kinds.ranges import RangeSpace
from core.views.kinds.ranges.sheets import place_cell


def imported(path, text=None, **options):
    if text is not None:
        path.write_text(text, encoding="utf-8")
    market = Market.over_range("2027-01-01", "2027-12-31", liquidity=100)
    market.import_trades(path, **options)
    return market


def securities(market):
    return [trade.security for trade in market.history()]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("low,high,shares\n03/04/2027,15/04/2027,1", {}),
        ("low,high,shares\n4/3/27,4/15/27,1", {}),
        ("low;high;shares\n03.04.2027 00:00;15.04.2027 00:00;1", {}),
        ("low,high,shares\n3-Apr-27,15-Apr-27,1", {}),
        ("low,high,shares\n46480,20270415,1", {}),
        ("security,shares\n04/03/2027..04/15/2027,1", {}),
        ("security,shares\n04/03/2027 - 04/15/2027,1", {}),
        ("security,shares\n04/03/2027-04/15/2027,1", {}),
        ('security,shares\n"April 3, 2027 to April 15, 2027",1', {}),
        ("time,security,shares\n25/12/2025 10:00,03/04/2027..2027-04-15,1", {}),
        ("security,shares\n04/03/2027..2027-04-15,1", {"dates": "month-first"}),
    ],
)
def test_days_as_they_are_saved(tmp_path, text, options):
    assert securities(imported(tmp_path / "trades.csv", text, **options)) == ["2027-04-03..2027-04-15"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("03/04/2027,1", "line 2: .*3 April 2027 .* or 4 March 2027 .*--dates"),
        ("15/04/2027,1\n04/15/2027,1\n03/04/2027,1", "line 4: .*3 April 2027 .* or 4 March 2027"),
        ("2027-02-30,1", "February 2027 has 28 days"),
        ("Mar-27,1", "needs its year"),
        ("12345,1", "must be a date"),
    ],
)
def test_a_doubtful_day_is_refused(tmp_path, cells, cause):
    with pytest.raises(MarketError, match=cause):
        imported(tmp_path / "trades.csv", "security,shares\n" + cells)


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
def test_real_date_cells_are_days_unless_they_show_a_month(tmp_path, epoch):
    workbook = openpyxl.Workbook()
    workbook.epoch, sheet = epoch, workbook.active
    for row in (
        ("security", "low", "high", "shares"),
        (date(2027, 3, 1), None, None, 1),
        (date(2027, 3, 1), None, None, 1),
        (None, datetime(2027, 4, 3), date(2027, 6, 1), 1),
        (None, date(2027, 11, 7), "never", 1),
    ):
        sheet.append(row)
    sheet["A3"].number_format, sheet["C4"].number_format = "mmm-yy", "[$-409]mmmm\\ yyyy"
    workbook.save(tmp_path / "trades.xlsx")
    assert securities(imported(tmp_path / "trades.xlsx")) == [
        "2027-03-01",
        "2027-03-01..2027-03-31",
        "2027-04-03..2027-06-30",
        "2027-11-07..2027-12-31",
    ]


@pytest.mark.parametrize("name", ["trades.csv", "trades.xlsx"])
def test_an_export_reads_back_with_its_orders_forecasts_and_spreads(tmp_path, name):
    market = Market.over_range("2027-01-01", "2027-12-31", liquidity=100)
    market.order("March 2027", 20, at="5%", trader="Bo")
    market.trade("2027-03", -300)
    market.trade("putspread(2027-05-01, 2027-05-29, 7)", 1)
    market.forecast("quartiles:2027-03-01,2027-04-15,2027-07-01", stake=50, trader="Al")
    market.export(tmp_path / name)
    assert imported(tmp_path / name).report() == market.report()


def test_a_charts_sheet_holds_real_dates_where_a_spreadsheet_can(tmp_path):
    space = RangeSpace.checked("1815-06-18", "2027-12-31")
    for name in ("days.xlsx", "days.csv"):
        sheet = [[place_cell(space, 0), place_cell(space, space.extent - 1)]]
        save_sheets({"Days": sheet}, tmp_path / name, overwrite=False)
    assert list(openpyxl.load_workbook(tmp_path / "days.xlsx").active.values) == [
        ("1815-06-18", datetime(2027, 12, 31))
    ]
    assert (tmp_path / "days.csv").read_text(encoding="utf-8-sig") == "1815-06-18,2027-12-31\n"

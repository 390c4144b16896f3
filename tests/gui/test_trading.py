import math
from fractions import Fraction

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLabel

from clum_gui import theme
from core import Market
from tests.gui.conftest import LEFT, rows

HALF = Fraction(1, 2)


def test_the_demo_opens_with_every_panel_filled(demo):
    page = demo.page
    assert "Simulated" in page.header.subtitle.text()
    assert len(set(demo.histogram.heights)) > 10
    assert demo.forecast.now.sum() == pytest.approx(1)
    assert len(page.search.plot.brackets) > 3
    assert len(rows(page.quotes.table)) >= 4 and len(rows(page.trades.table)) == 42
    assert demo.ticket.submit.isEnabled() and demo.ticket.submit.text().startswith("Buy 100 for")


def test_dragging_previews_and_buying_moves_the_histogram_the_bounds_and_the_quotes(user):
    page, quotes_before = user.page, rows(user.page.quotes.table)
    user.drag(user.point(2 + HALF), user.point(4 + HALF))
    user.type(user.ticket.amount, "600")
    cost = Market.over_range(60, 85, liquidity=1000).quote("62..64", 600).cost
    assert user.ticket.security.text() == "62..64"
    assert user.ticket.submit.text() == f"Buy 600 for {math.ceil(cost * 100) / 100}"
    assert user.forecast.after[3] > user.forecast.now[3]
    assert not user.histogram.heights.any() and not rows(page.trades.table)
    promised = user.forecast.after

    user.click(user.ticket.submit)
    assert user.histogram.heights.tolist() == [0] * 2 + [600] * 3 + [0] * 21
    assert user.forecast.now == pytest.approx(promised)
    assert page.search.plot.brackets[0] == (1000, 1600)
    assert (page.header.peak.value.text(), page.header.peak.caption.text()) == ("600", "q_max, on 3 outcomes")
    assert rows(page.trades.table)[0][:5] == ["1", "you", "Buy", "62..64", "600"]
    (label, bid, price, ask), before = rows(page.quotes.table)[0], quotes_before[0]
    assert label == before[0] == "≤64"
    assert float(before[2][:-1]) < float(bid[:-1]) < float(price[:-1]) < float(ask[:-1])
    user.type(user.ticket.security, "80")
    user.click(page.charts.shows_payoff)
    pixels, point = (
        user.histogram.grab().toImage(),
        QPoint(user.point(3 + HALF).x(), int(user.histogram.area.bottom()) - 5),
    )
    assert pixels.pixelColor(point).name() == theme.colours().peak


def test_the_selection_moves_resizes_and_follows_the_text(user):
    user.type(user.ticket.security, "[70, 74)")
    user.drag(user.point(12), user.point(17))
    assert user.ticket.security.text() == "75..78"
    user.drag(user.point(19), user.point(26) + QPoint(30, 0))
    assert user.ticket.security.text() == "≥75"
    user.click(user.histogram.viewport(), user.point(3 + HALF))
    assert user.ticket.security.text() == "63"
    user.press(user.histogram, Qt.Key.Key_Right)
    user.press(user.histogram, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert user.ticket.security.text() == "64..65"


def test_a_huge_axis_zooms_to_single_outcomes_and_keeps_them_exact(launch):
    user = launch(low=0, high=2**62 - 1)
    spike, view = 2**61 + 12345, user.models.kind().viewport
    user.trade(str(spike), 7)
    assert user.histogram.heights.max() == 7
    while view.span > 40:
        user.scroll(user.point(spike + HALF), 8)
    assert 7 in user.histogram.heights and len(user.histogram.heights) <= 41
    labels = [text for _, text in user.histogram.ticks["bottom"]]
    assert len(set(labels)) == len(labels) >= 2
    start, _ = view.outcomes
    user.drag(user.point(start + 1 + HALF), user.point(start + 2 + HALF), Qt.KeyboardModifier.ShiftModifier)
    assert user.ticket.security.text() == f"{start + 1}..{start + 2}"
    left = view.left
    user.drag(user.point(view.left + view.span * Fraction(9, 10)), user.point(view.left + view.span * Fraction(4, 10)))
    assert view.left - left == pytest.approx(view.span / 2, rel=0.02)
    user.move(user.histogram.viewport(), user.point(view.left + view.span / 2))
    assert view.cursor == pytest.approx(0.5, abs=0.01)
    assert user.histogram.readout(spike).startswith("7 shares sold")
    user.qtbot.mouseDClick(user.histogram.viewport(), LEFT, pos=user.point(view.left + view.span / 2))
    assert view.is_whole
    assert user.ticket.security.text() == f"{start + 1}..{start + 2}"


@pytest.mark.parametrize(
    ("security", "amount", "field", "cause"),
    [
        ("75..70", "5", "security", "reversed"),
        ("70.5", "5", "security", "no grid point"),
        ("70", "0", "quantity", "zero"),
        ("70", "nan", "quantity", "must be a number"),
        ("70", "1.5", "quantity", "whole number of lots"),
        ("70", "99999", "quantity", "the most you can buy is"),
    ],
)
def test_a_bad_order_is_explained_beside_its_field_and_trades_nothing(launch, security, amount, field, cause):
    user = launch(cash=100)
    user.order(security, amount)
    user.press(user.ticket.amount, Qt.Key.Key_Return)
    assert [name for name, label in user.ticket.errors.items() if label.isVisible()] == [field]
    assert cause in user.ticket.errors[field].text()
    assert not user.ticket.submit.isEnabled() and not rows(user.page.trades.table)


def test_orders_by_cash_to_a_price_and_with_a_limit(launch):
    user = launch(fee="0.02")
    ticket = user.ticket
    user.order("70..82", 100)
    user.click(ticket.mode.buttons[1])
    assert ticket.submit.text().startswith("Buy 100 for")
    user.click(ticket.mode.buttons[2])
    user.type(ticket.amount, "80%")
    assert ticket.facts["Price"].text() == "50.0% → 80.0%"
    assert ticket.facts["Average"].text() == "68.0%, impact +30 pts"
    assert ticket.facts["Most won / lost"].text() == "+479.99 / −1,020.01"
    user.type(ticket.limit, "1020", enter=True)
    assert "above the limit" in ticket.errors[""].text()
    user.type(ticket.limit, "1021", enter=True)
    assert rows(user.page.trades.table)[0][4:] == ["1,500", "1,020.01"]


def test_clicking_a_quote_or_a_position_fills_the_ticket(user):
    user.type(user.page.quotes.watch, "9..1", enter=True)
    assert "reversed" in user.page.quotes.error.text()
    user.type(user.page.quotes.watch, "not 72..73", enter=True)
    user.click_row(user.page.quotes.table, len(rows(user.page.quotes.table)) - 1)
    assert user.ticket.security.text() == "not 72..73"
    user.type(user.ticket.amount, "37", enter=True)
    user.trade("61", 5, sell=True)
    assert user.ticket.submit.text().startswith("Sell short 5")
    user.reveal("Positions")
    assert [row[:2] for row in rows(user.page.positions.table)] == [["not 72..73", "37"], ["61", "−5"]]
    user.click_row(user.page.positions.table, 0)
    assert user.ticket.submit.text().startswith("Sell 37 for")
    user.click(user.ticket.submit)
    assert [row[0] for row in rows(user.page.positions.table)] == ["61"]


def test_a_spread_is_one_position_and_the_profit_line_is_its_payoff(user):
    user.order("68..75", 40)
    user.ticket.shapes.menu().actions()[2].trigger()
    user.wait()
    assert (user.ticket.security.text(), user.ticket.amount.text()) == ("butterfly(68, 72, 76)", "10")
    user.click(user.ticket.submit)
    cost = user.models.market.state.trades[0].total / 1e6
    assert user.histogram.profits == pytest.approx([10 * max(4 - abs(x - 72), 0) - cost for x in range(60, 86)])
    user.reveal("Positions")
    assert [row[:2] for row in rows(user.page.positions.table)] == [["butterfly(68, 72, 76)", "10"]]


def test_a_vanishing_price_never_reads_as_zero_or_certain(launch):
    user = launch(low=1, high=10**6, liquidity=100)
    user.trade("7", 101)
    assert user.ticket.facts["Price"].text().startswith(">99.9%")
    user.type(user.ticket.security, "8")
    assert user.ticket.facts["Price"].text().startswith("4.23e-4322")


def test_names_stay_text_and_tables_sort_copy_and_export(launch, tmp_path):
    user = launch(title="<h1>x</h1>")
    for trader, amount in (("<b>x</b>", 9), ("=1+1", 100), ("you", 20)):
        user.type(user.ticket.trader.lineEdit(), trader)
        user.trade("70", amount)
    table = user.page.trades.table
    assert {label.textFormat() for label in user.window.findChildren(QLabel)} == {Qt.TextFormat.PlainText}
    assert "&lt;h1&gt;" in user.page.header.title.toolTip()
    assert "&lt;b&gt;x" in table.model().index(2, 1).data(Qt.ItemDataRole.ToolTipRole)
    header = table.horizontalHeader()
    user.click(header.viewport(), QPoint(header.sectionViewportPosition(4) + 15, 8))
    assert [row[4] for row in rows(table)] == ["9", "20", "100"]
    user.click_row(table, 2)
    table.actions()[0].trigger()
    assert QGuiApplication.clipboard().text().splitlines()[1].startswith("2\t'=1+1\tBuy\t70\t100\t")
    user.will_choose(tmp_path / "table.csv")
    table.actions()[1].trigger()
    user.wait()
    assert [line.split(",")[1] for line in (tmp_path / "table.csv").read_text().splitlines()] == [
        "Trader",
        "<b>x</b>",
        "you",
        "'=1+1",
    ]


@pytest.mark.parametrize(
    ("security", "moved"),
    [
        (">=100", "≥95"),
        ("<=110", "≤105"),
        ("callspread(100, 110)", "callspread(95, 105)"),
        ("putspread(100, 110, 5)", "putspread(95, 105, 5)"),
    ],
)
def test_dragging_an_open_range_or_a_spread_moves_its_strikes(launch, security, moved):
    user = launch(space={"kind": "range", "low": 0, "high": "inf", "prior": "lognormal:100,0.2"})
    user.order(security, 10)
    user.drag(user.point(106), user.point(101))
    assert user.ticket.security.text() == moved


@pytest.mark.parametrize("keys", ["Ctrl+E", "Ctrl+D"])
def test_a_field_leaves_the_menus_their_shortcuts(user, qtbot, keys, monkeypatch):
    """Only on X11 would a field claim these, so here it is made to claim every key."""
    monkeypatch.setattr(type(user.ticket.security), "event", lambda field, event: event.accept() or True, raising=False)
    with qtbot.waitActive(user.window):
        user.window.activateWindow()
    user.ticket.security.setFocus()
    combination = QKeySequence(keys)[0]
    claim = QKeyEvent(QEvent.Type.ShortcutOverride, combination.key(), combination.keyboardModifiers())
    claim.ignore()
    QApplication.sendEvent(user.ticket.security, claim)
    assert not claim.isAccepted()

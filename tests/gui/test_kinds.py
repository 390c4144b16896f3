"""Boolean markets, named markets and priors in the window."""

import pytest
from PySide6.QtCore import Qt

from clum_gui import sources
from clum_gui.shell.new_market_dialog import NewMarketDialog
from clum_gui.trading.settle_dialog import SettleDialog
from core.kinds.events import sold_formulas as holdings
from tests.gui.conftest import LEFT, rows

M_STATES = ["MA", "MD", "ME", "MI", "MN", "MO", "MS", "MT"]


def tile(user, name):
    return next((index, own) for index, own in enumerate(user.page.charts.tiles.tiles) if own.name == name)


def click_tile(user, name):
    tiles = user.page.charts.tiles
    user.click(tiles, tiles.box(tile(user, name)[0]).center().toPoint())


def test_buying_exactly_two_m_states_and_settling_the_election(launch):
    user = launch(sources.from_demo("election"))
    charts = user.page.charts
    assert charts.tiles.box(tile(user, "CA")[0]).x() < charts.tiles.box(tile(user, "NY")[0]).x()
    user.click(charts.side_view.buttons[1])
    assert [sum(series.values) for series in charts.levels.chart.series] == pytest.approx([1, 1])
    michigan = tile(user, "MI")[1].price
    user.qtbot.keyClicks(charts.given, "PA")
    user.wait()
    assert tile(user, "PA")[1].text.startswith("100%") and tile(user, "MI")[1].price > michigan + 0.05

    user.click(charts.clear)
    user.press(charts.join, Qt.Key.Key_E)
    for state in M_STATES:
        click_tile(user, state)
    assert user.ticket.security.text() == f"exactly(2, {', '.join(M_STATES)})"
    cost = user.models.ticket.preview.offer.total
    user.click(user.ticket.submit)
    assert rows(user.page.trades.table)[0][1:3] == ["you", "Buy"]
    assert "exact, width" in user.page.header.subtitle.text()

    user.command("Settle")
    dialog = user.dialog(SettleDialog)
    user.type(dialog.outcome, "CA, ma, MD, NY")
    assert next(row for row in rows(dialog.table) if row[0] == "you")[1] == "10.00"
    user.click(dialog.confirm)
    assert "Settled on CA, MD, MA, NY" in user.page.header.subtitle.text()
    assert user.models.market.state.account("you").cash == 2510 * 10**6 - cost


def test_names_complete_and_enter_chooses_one_without_trading(launch):
    user = launch(space={"kind": "events", "events": "Rain, Rail strike, Snow"})
    user.type(user.ticket.security, "Snow & !rai")
    popup = user.ticket.security.suggestions.popup()
    assert popup.isVisible() and popup.model().rowCount() == 2
    user.press(popup, Qt.Key.Key_Down)
    user.press(popup, Qt.Key.Key_Return)
    assert user.ticket.security.text() == 'Snow & !"Rail strike"' and not user.models.market.state.trades
    assert [own.picked for own in user.page.charts.tiles.tiles] == [0, -1, 1]
    user.qtbot.mouseClick(user.page.charts.rows.rows[0].yes, LEFT, Qt.KeyboardModifier.ControlModifier)
    user.wait()
    user.click(user.ticket.submit)
    assert rows(user.page.trades.table)[0][3] == 'Rain & !"Rail strike" & Snow'


def test_an_estimate_is_labelled_everywhere(launch, monkeypatch):
    monkeypatch.setattr(holdings, "WIDEST", 0)
    user = launch(space={"kind": "events", "events": 2})
    user.order("x1 | x2", 50)
    assert "too interconnected to price exactly" in user.ticket.caution.text()
    user.click(user.ticket.submit)
    assert user.ticket.facts["Price"].text().startswith("≈") and tile(user, "x1")[1].text.startswith("≈")
    assert "estimates" in user.page.header.subtitle.text() and rows(user.page.quotes.table)[0][2].startswith("≈")


def test_adding_searching_and_settling_on_an_unlisted_name(launch):
    user = launch(space={"kind": "names", "outcomes": "Alice, <b>Bob</b>", "open": True})
    charts = user.page.charts
    user.click_row(charts.table, 2)
    user.click(user.ticket.submit)
    user.type(charts.name, "ALICE", enter=True)
    assert "only in case" in charts.error.text()
    user.type(charts.name, "Carol", enter=True)
    assert [row[:3] for row in rows(charts.table)[2:]] == [["Carol", "16.8%", "16.7%"], ["Other", "16.8%", "16.7%"]]
    user.type(user.ticket.security, "Other")
    assert "is now 10 of Carol | Other" in user.ticket.caution.text() and rows(user.page.quotes.table)[2][0] == "Other"
    user.click(user.ticket.close_position)
    assert user.ticket.submit.text().startswith("Sell 10 for")
    user.type(user.ticket.security, "Carol")
    user.type(charts.search, "BOB")
    assert [row[0] for row in rows(charts.table)] == ["<b>Bob</b>"]
    user.qtbot.mouseClick(
        charts.table.viewport(),
        LEFT,
        Qt.KeyboardModifier.ControlModifier,
        charts.table.visualRect(charts.table.model().index(0, 0)).center(),
    )
    assert user.ticket.security.text() == '"<b>Bob</b>" | Carol'
    user.qtbot.keyRelease(user.window, Qt.Key.Key_Control)

    user.command("Settle")
    dialog = user.dialog(SettleDialog)
    user.type(dialog.outcome, "Zed")
    user.click(dialog.confirm)
    assert dialog.isVisible() and dialog.unlisted.isVisible() and user.models.market.state.settlement is None
    user.press(dialog.unlisted, Qt.Key.Key_Space)
    user.click(dialog.confirm)
    assert user.models.market.state.settlement.payouts == {"you": 10 * 10**6}


def test_a_new_market_previews_its_prior_and_opens_on_the_likely_values(user):
    user.command("New question")
    dialog = user.dialog(NewMarketDialog)
    user.type(dialog.title, "How far?")
    user.press(dialog.type, Qt.Key.Key_A)
    user.type(dialog.fields.high, "inf")
    assert "needs starting odds" in dialog.summary.text()
    user.type(dialog.fields.odds, "lognormal:50,0.2")
    [prices] = dialog.preview.chart.series
    assert dialog.preview.chart.labels[prices.values.index(max(prices.values))] == "48..49"
    user.click(dialog.confirm)
    assert "infinitely many outcomes" in user.page.header.subtitle.text()
    assert user.models.kind().viewport.outcomes == (27, 94)
    assert user.forecast.prior == pytest.approx(user.forecast.now)
    user.trade("callspread(1000, 1010)", 3)
    assert rows(user.page.trades.table)[0][3] == "callspread(1000, 1010)"

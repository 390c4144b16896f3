"""The other makers, totals and small markets on events, in the window."""

import pytest
from PySide6.QtCore import QPoint, Qt

from clum_gui import sources
from clum_gui.paper.compare.page import ComparePanel
from clum_gui.trading.settle_dialog import SettleDialog
from tests.gui.conftest import LEFT
from tests.gui.test_kinds import click_tile

SEATS = {"kind": "events", "events": 9, "weights": [1, 2, 3, 4, 5, 6, 7, 8, 9], "swing": "0.3"}


def test_a_demo_restarts_under_another_maker_and_the_search_gives_way(demo):
    header, page = demo.page.header, demo.page
    assert header.risk.caption.text().startswith("CLUM at risk, of C0")
    demo.click(header.makers.buttons[2])
    demo.wait(lambda: header.risk.caption.text().startswith("LMSR at risk, of"))
    assert not page.history.visibleRegion().isEmpty() and page.search.visibleRegion().isEmpty()
    demo.reveal("Search for C(q)")
    assert page.search.elsewhere.isVisible() and "belongs to CLUM" in page.search.elsewhere.text()
    demo.click(header.makers.buttons[0])
    demo.wait(lambda: page.search.plot.isVisible())


@pytest.mark.parametrize("maker", ["power:20", "lmsr"])
@pytest.mark.parametrize("name", ["stock", "features", "trending"])
def test_every_page_works_under_every_maker(launch, name, maker):
    user = launch(sources.from_demo(name, maker))
    for page in ("Oracle", "WISH", "Compare"):
        user.window.show_page(page)
        user.wait()
    panel = user.window.findChild(ComparePanel)
    for view in panel.views.buttons[::-1]:
        user.click(view)
        assert panel.cards[0].chart.series and not panel.error.isVisible()
    names = [series.name for series in panel.cards[0].chart.series]
    assert names == ["CLUM", *["Power 20"] * (maker != "lmsr"), "LMSR"]


def test_a_few_events_have_rows_with_yes_and_no(launch):
    user = launch(space={"kind": "events", "events": "Rain, Snow", "prior": "0.7, 0.2"})
    rain, snow, third, *_ = user.page.charts.rows.rows
    assert (rain.price.text(), snow.price.text(), third.isVisible()) == ("70%", "20%", False)
    user.click(snow.no)
    assert user.ticket.security.text() == "!Snow" and snow.no.isChecked() and not rain.yes.isChecked()
    user.click(snow.no)
    assert snow.no.isChecked()


def test_a_plain_click_chooses_one_event_and_tiles_settle_the_market(launch):
    user = launch(space=SEATS, maker="lmsr")
    for name, expected in (("x2", "x2"), ("x3", "x3"), ("x3", "!x3")):
        click_tile(user, name)
        assert user.ticket.security.text() == expected
    user.press(user.page.charts.tiles, Qt.Key.Key_Left)
    user.press(user.page.charts.tiles, Qt.Key.Key_Space, Qt.KeyboardModifier.ControlModifier)
    assert user.ticket.security.text() == "!x3 & x2"
    user.command("Settle")
    dialog = user.dialog(SettleDialog)
    for index in (0, 4, 8, 4):
        user.click(dialog.picker.tiles, dialog.picker.tiles.box(index).center().toPoint())
    user.click(dialog.confirm)
    assert "Settled on x1, x9" in user.page.header.subtitle.text()


def test_dragging_on_the_total_trades_a_range(launch):
    user = launch(space=SEATS, maker="lmsr")
    card = user.page.charts.totals
    assert card.notice.text().startswith("23 or more: 50") and sum(card.chart.series[0].values) == pytest.approx(1)

    def at(total):
        (low, high), area = card.plot.x_range, card.plot.area
        return QPoint(round(area.left() + area.width() * (total - low) / (high - low)), round(area.center().y()))

    for first, last, expected in ((30, 20, "total(20..30)"), (23, 45, "total(>=23)")):
        user.qtbot.mousePress(card.plot.viewport(), LEFT, pos=at(first))
        user.move(card.plot.viewport(), at(last), LEFT)
        user.qtbot.mouseRelease(card.plot.viewport(), LEFT, pos=at(last))
        user.wait()
        assert user.ticket.security.text() == expected
    assert user.ticket.facts["Price"].text().startswith("50")


def test_the_ticket_warns_of_a_sliver(launch):
    user = launch(space={"kind": "events", "events": 12}, liquidity=100)
    user.order(" & ".join(f"x{n}" for n in range(1, 13)), 150)
    assert "sliver" in user.ticket.caution.text()


def test_the_election_crowd_learns_under_its_own_maker_and_not_under_clum():
    def error(opened):
        state, result = opened.live.snapshot, opened.crowd.result
        prices = state.book.event_prices(state.maker, state.root)
        return sum(abs(price.value - (result >> at & 1)) for at, price in enumerate(prices)) / len(prices)

    assert error(sources.from_demo("election")) < 0.13 < 0.16 < error(sources.from_demo("election", "clum"))

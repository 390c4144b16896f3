"""Stating a belief in the window."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from core.views.formatting import compact
from tests.gui.conftest import LEFT, PLAIN, rows

SHIFT = Qt.KeyboardModifier.ShiftModifier


def test_dragging_quartiles_previews_a_forecast_and_the_next_replaces_it(launch):
    user = launch(low=0, high=100, cash=1000)
    user.click(user.ticket.side.buttons[2])
    form, surface = user.ticket.forecast, user.forecast.viewport()
    assert form.belief.text() == "quartiles:25, 50, 75"
    for start, end in ((25.5, 44.5), (75.5, 60.5), (50.5, 70.5)):
        user.qtbot.mousePress(surface, LEFT, pos=user.point(start, user.forecast))
        user.move(surface, user.point(end, user.forecast), LEFT)
        user.qtbot.mouseRelease(surface, LEFT, pos=user.point(end, user.forecast))
        user.wait()
    assert form.belief.text() == "quartiles:64, 70, 80" and form.results.isVisible()
    for count in (1, 2):
        previewed = user.forecast.after
        user.click(user.ticket.submit)
        assert user.forecast.now == pytest.approx(previewed) and len(rows(user.page.trades.table)) == count
        assert user.ticket.submit.text() == "You hold this forecast" and not user.ticket.submit.isEnabled()
        user.type(form.belief, f"normal:30,{4 + count}")
        assert user.ticket.submit.text().startswith("Replace my forecast")
    exported = list(user.forecast.export.data())
    assert [row[4] for row in exported[1:]] == pytest.approx(user.forecast.after)
    assert abs(np.argmax(user.forecast.now) - 30) <= 1
    user.reveal("Positions")
    [position] = rows(user.page.positions.table)
    assert position[0].startswith("a forecast: up to")
    user.click_row(user.page.positions.table, 0)
    user.click(user.ticket.submit)
    assert user.models.market.state.book.top == 0


def test_sliding_one_name_up_makes_room_among_the_others(launch):
    user = launch(space={"kind": "names", "outcomes": "a,b,c"}, cash=100)
    user.click(user.ticket.side.buttons[2])
    form = user.ticket.forecast
    assert form.belief.text() == "a: 33.4%; b: 33.3%; c: 33.3%" and not user.ticket.errors[""].text()
    for _ in range(5):
        user.press(form.sliders[0], Qt.Key.Key_PageUp)
    assert form.belief.text() == "a: 83%; b: 8.5%; c: 8.5%"
    user.type(form.stake, "101")
    assert "above your cash" in user.ticket.errors[""].text() and not user.ticket.submit.isEnabled()
    user.type(form.stake, "100", enter=True)
    assert user.models.market.live.price("a") > 0.35


def test_a_forecast_on_events_leaves_every_page_working(launch):
    user = launch(space={"kind": "events", "events": 3})
    user.click(user.ticket.side.buttons[2])
    user.type(user.ticket.forecast.belief, "x1: 90%; x2: 20%", enter=True)
    up, down, same = (int(line.price.text()[:-1]) - 50 for line in user.page.charts.rows.rows[:3])
    assert up > 5 and same == 0 and up / 40 == pytest.approx(down / -30, abs=0.03)
    for page in ("Oracle", "WISH", "Compare", "Market"):
        user.window.show_page(page)
        user.wait()


@pytest.mark.parametrize(
    "space", [{"kind": "events", "events": 12}, {"kind": "names", "outcomes": [f"x{n}" for n in range(1, 13)]}]
)
def test_any_of_many_names_or_events_gets_a_slider_and_enter_on_it_trades(launch, space):
    user = launch(space=space, maker="lmsr")
    form = user.ticket.forecast
    for name in ("x11", "x12"):
        user.order(name, 1)
        user.click(user.ticket.side.buttons[2])
        assert form.sliders[0].accessibleName() == f"Probability of {name}"
        user.press(form.sliders[0], Qt.Key.Key_PageUp)
    before = user.models.market.live.price("x11")
    form.sliders[0].setFocus()
    user.press(form.sliders[0], Qt.Key.Key_Return)
    assert user.models.market.live.price("x11") > before + 0.01


@pytest.mark.parametrize(
    ("space", "security"),
    [
        ({"kind": "range", "low": 0, "high": 200}, "<40"),
        ({"kind": "names", "outcomes": "a,b,c", "prior": "1/7,2/7,4/7"}, "a"),
        ({"kind": "events", "events": 3, "prior": "1/7,1/3,1/2"}, "x1"),
    ],
)
def test_an_untouched_forecast_costs_nothing_and_follows_the_market(launch, space, security):
    user = launch(space=space, liquidity=10**5, cash=10**6)
    user.trade(security, 20_000)
    user.click(user.ticket.side.buttons[2])
    form = user.ticket.forecast
    user.type(form.stake, "9000", enter=True)
    assert "costs nothing" in user.ticket.caution.text() and not user.ticket.submit.isEnabled()
    assert len(rows(user.page.trades.table)) == 1 and not form.results.isVisible()
    traded = form.belief.text()
    user.models.market.change(lambda live: live.undo(), lambda _: None, pytest.fail)
    user.wait(lambda: form.belief.text() != traded)
    assert form.belief.text() == "quartiles:50, 100, 150" or f"{security}: 14.2%" in form.belief.text()
    assert not user.ticket.submit.isEnabled()


def test_a_long_shot_is_never_rounded_to_impossible(launch):
    user = launch(space={"kind": "names", "outcomes": "a,b,c", "prior": "0.5,0.4996,0.0004"})
    user.click(user.ticket.side.buttons[2])
    form = user.ticket.forecast
    assert form.belief.text() == "a: 50%; b: 49.96%; c: 0.04%"
    user.press(form.sliders[0], Qt.Key.Key_PageUp)
    assert form.belief.text() == "a: 60%; b: 39.968%; c: 0.032%"
    user.type(form.belief, "a: 1/3")
    assert form.sliders[0].value() == 33 and user.ticket.submit.isEnabled()


def test_the_keys_choose_and_move_a_quartile(launch):
    user = launch(low=0, high=100)
    user.click(user.ticket.side.buttons[2])
    user.forecast.setFocus()
    for key, modifier, quartiles in (
        (Qt.Key.Key_Right, PLAIN, "26, 51, 76"),
        (Qt.Key.Key_Up, PLAIN, "26, 51, 76"),
        (Qt.Key.Key_Left, SHIFT, "26, 51, 66"),
        (Qt.Key.Key_Up, PLAIN, "26, 51, 66"),
        (Qt.Key.Key_Right, SHIFT, "36, 51, 66"),
    ):
        user.press(user.forecast, key, modifier)
        assert user.ticket.forecast.belief.text() == f"quartiles:{quartiles}"
    user.press(user.forecast, Qt.Key.Key_Return)
    assert user.models.market.live.price("36..66") > 0.33


def test_the_profit_chart_shows_where_a_forecast_loses_and_how_much(launch):
    user = launch(low=0, high=500_000, cash=1000)
    user.click(user.ticket.side.buttons[2])
    user.type(user.ticket.forecast.belief, "200000..209999: 90%")
    plot, (worst, best) = user.ticket.forecast.profits, user.models.ticket.preview.offer.profit_range
    _, *shown = plot.export.data()
    assert shown == [["≤199999", worst / 1e6], ["200000..209999", best / 1e6], ["≥210000", worst / 1e6]]
    (_, lowest), (zero, _), (_, highest) = sorted(plot.ticks["left"])
    assert (lowest, highest) == (compact(worst / 1e6), compact(best / 1e6)) and zero > 0.25


@pytest.mark.parametrize(
    ("space", "belief", "wider", "outside"),
    [
        ({"kind": "names", "outcomes": "a,b,c"}, "a: 80%", "a | b", "b"),
        ({"kind": "range", "low": 0, "high": 9}, "3..4: 80%", "2..4", "7"),
        ({"kind": "events", "events": 2}, "x1: 80%", None, "x2"),
    ],
)
def test_the_ticket_shows_the_shares_in_a_forecast_and_withdraws_it(launch, space, belief, wider, outside):
    user = launch(space=space, cash=500)
    ticket, live, part = user.ticket, user.models.market.live, belief.partition(":")[0]
    user.click(ticket.side.buttons[2])
    assert not ticket.withdraw.isVisible() and not ticket.facts["In forecast"].isVisible()
    shares = live.forecast(belief, stake=250, preview=True).legs[part]
    user.type(ticket.forecast.belief, belief, enter=True)
    assert ticket.facts["In forecast"].text() == f"{shares} of {part}"
    for security, said in ((part, f"{shares} more"), (wider, f"0 to {shares} more"), (outside, "none of these")):
        if security is not None:
            user.order(security, 1)
            assert ticket.facts["In forecast"].text() == said
    user.click(ticket.side.buttons[2])
    assert ticket.withdraw.text().startswith("Withdraw my forecast, and get ")
    user.click(ticket.withdraw)
    assert live.positions() == {} and 499.99 < live.cash() <= 500
    assert not ticket.withdraw.isVisible() and not ticket.facts["In forecast"].isVisible()


def test_a_name_in_another_case_shows_that_traders_account(launch):
    user = launch(cash=500)
    user.models.ticket.edit(trader="Ben")
    user.trade("70..72", 10)
    user.models.ticket.edit(trader="ben")
    user.wait()
    assert user.ticket.facts["Holding"].text() == "10 → 20"


def test_ctrl_l_finds_the_belief(launch):
    user = launch(low=0, high=200)
    user.click(user.ticket.side.buttons[2])
    user.window.activateWindow()
    user.wait(user.window.isActiveWindow)
    user.press(user.window, Qt.Key.Key_L, Qt.KeyboardModifier.ControlModifier)
    assert user.ticket.forecast.belief.hasFocus()


def test_the_quotes_lend_a_long_forecast_its_room_and_get_it_back(launch):
    user = launch(space={"kind": "names", "outcomes": "a,b,c,d,e,f,g,h"})
    before, form = user.page.quotes.height(), user.ticket.forecast
    user.click(user.ticket.side.buttons[2])
    user.press(form.sliders[7], Qt.Key.Key_PageUp)
    user.wait(lambda: form.profits.visibleRegion().boundingRect() == form.profits.rect())  # Layouts take some turns.
    assert user.page.quotes.height() < before
    user.click(user.ticket.side.buttons[0])
    user.wait(lambda: user.page.quotes.height() == before)

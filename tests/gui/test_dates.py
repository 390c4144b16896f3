"""A question about a date in the window: its labels, its calendar, and settling it."""

from datetime import date

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableView

from clum_gui import sources
from clum_gui.trading.settle_dialog import SettleDialog
from tests.gui.conftest import rows


def click_day(user, menu, day):
    """Click a day of the month on show. The first week may begin with the end of the month before."""
    table = menu.grid.findChild(QTableView)
    cells = [table.model().index(row, column) for row in range(1, 7) for column in range(7)]
    numbers = [cell.data() for cell in cells]
    user.click(table.viewport(), table.visualRect(cells[numbers.index(1) + day - 1]).center())


def open_calendar(user, calendar):
    calendar.action.trigger()
    user.wait(calendar.menu.isVisible)
    return calendar.menu


def test_days_are_chosen_traded_and_settled_with_the_calendar(launch):
    user = launch(low="2027-01-10", high="2027-12-31")
    ticket = user.ticket
    user.order("March 2027", 10)
    menu = open_calendar(user, ticket.calendar)
    assert (menu.month.currentText(), menu.grid.chosen) == ("March", [(date(2027, 3, 1), date(2027, 3, 31))])
    click_day(user, menu, 20)
    assert ticket.security.text() == "20 Mar 2027"
    user.click(menu.earlier)
    click_day(user, menu, 3)
    assert (ticket.security.text(), menu.isVisible()) == ("3 Feb – 20 Mar 2027", False)

    menu = open_calendar(user, ticket.calendar)
    user.click(menu.earlier)
    assert not menu.earlier.isEnabled()
    user.click(menu.whole_month)
    assert ticket.security.text() == "Jan 2027 or earlier"

    user.window.activateWindow()
    ticket.security.setFocus()
    user.wait(ticket.security.hasFocus)
    user.press(ticket.security, Qt.Key.Key_Down, Qt.KeyboardModifier.AltModifier)
    menu = ticket.calendar.menu
    assert menu.isVisible()
    reached = set()
    for _ in range(8):
        user.press(menu.focusWidget(), Qt.Key.Key_Tab)
        reached.add(menu.focusWidget())
    assert {menu.way.buttons[0], menu.whole_month, menu.month, menu.year, menu.later} <= reached
    user.click(menu.way.buttons[2])
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Return):
        user.press(menu.grid.findChild(QTableView), key)
    assert ticket.security.text() == "Feb 2027 or later/never"
    user.click(ticket.submit)

    user.command("Settle")
    dialog = user.dialog(SettleDialog)
    user.click(open_calendar(user, dialog.calendar).never)
    assert dialog.summary.text().startswith("This counts as 31 Dec 2027 or later, or never.")
    assert rows(dialog.table)[0][:2] == ["you", "10.00"]
    dialog.reject()


def test_the_demo_shows_dates_and_today_and_names_both_readings_of_a_doubtful_one(launch, monkeypatch):
    monkeypatch.setattr("core.kinds.ranges.space.today", lambda: date(2027, 7, 1))
    user = launch(sources.from_demo("launch"))
    ticks = {text: place for place, text in user.forecast.outcome_ticks()}
    assert ticks["Jul 2027"] == user.forecast.today
    assert user.page.charts.forecast_legend.entries[-1][1].startswith("31 Dec 2027 or later, or never: ")
    user.order("03/04/2027", 1)
    assert "3 April 2027 (2027-04-03) or 4 March 2027" in user.ticket.errors["security"].text()
    user.click(user.ticket.side.buttons[2])
    user.type(user.ticket.forecast.belief, "quartiles:1 March 2027, April 15, 2027, 2027-07-01")
    assert user.forecast.handle_dates == ["1 Mar 2027", "15 Apr 2027", "1 Jul 2027"]


def test_a_number_has_no_calendar(user):
    assert not user.ticket.calendar.action.isVisible()

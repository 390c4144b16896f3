from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton


def shown_docks(user):
    return {name: dock.geometry() for name, dock in user.page.docks.items() if not dock.visibleRegion().isEmpty()}


def look(user):
    return shown_docks(user), user.histogram.area, user.forecast.area, user.ticket.amount.font().pixelSize()


def test_f5_enlarges_and_simplifies_and_escape_puts_everything_back(user):
    window = user.window
    user.reveal("Positions")
    user.page.docks["Quotes"].close()
    user.page.charts.setSizes([300, 500])
    window.activateWindow()
    user.wait(window.isActiveWindow)
    before, working = look(user), user.page.saved_layout()
    user.press(user.ticket.amount, Qt.Key.Key_F5)
    assert set(shown_docks(user)) == {"Ticket", "Search for C(q)"}
    assert not window.menus.isVisible() and not user.page.timeline.isVisible()
    assert user.ticket.amount.font().pixelSize() == 19 and user.histogram.area.left() > 1.5 * before[1].left()
    buttons = [button for button in user.page.findChildren(QAbstractButton) if button.isVisible()]
    assert all(button.visibleRegion().boundingRect() == button.rect() for button in buttons)
    user.press(user.ticket.amount, Qt.Key.Key_Period, Qt.KeyboardModifier.ControlModifier)
    assert user.models.market.source.has_simulated
    user.click(window.practice.leave)
    user.page.keep_while_presenting(["Trades"])
    user.wait()
    assert set(shown_docks(user)) == {"Trades"} and user.page.trades.table.verticalHeader().defaultSectionSize() == 35
    assert user.page.saved_layout() == working
    user.press(window, Qt.Key.Key_Escape)
    user.wait(lambda: look(user) == before)

"""Notices have a strip of their own."""

import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QMessageBox, QWidget

from clum_gui import theme

LONG = "The file could not be read, for a reason that takes many words. " * 30


def covered(window):
    """Every widget that shows within the notice's rectangle, apart from those that hold it."""
    toast = window.toast
    strip = QRect(toast.mapTo(window, QPoint()), toast.size())
    assert toast.isVisible() and window.rect().contains(strip)
    others = [own for own in window.findChildren(QWidget) if own.isVisible() and not own.isAncestorOf(toast)]
    return [own for own in others if own.visibleRegion().translated(own.mapTo(window, QPoint())).intersects(strip)]


@pytest.mark.parametrize("presenting", [False, True])
def test_a_notice_covers_nothing_and_a_short_one_moves_nothing(user, presenting):
    window = user.window
    window.resize(*theme.SMALLEST_WINDOW)
    window.set_presenting(presenting)
    user.wait()
    page = user.page.geometry()
    user.trade("70..72", 10)
    assert window.toast.text().startswith("Bought 10") and not covered(window) and user.page.geometry() == page
    window.toast.alarm(LONG)
    user.wait(lambda: user.page.height() < page.height())
    assert not covered(window) and window.toast.text().endswith("Click to read it all.")
    user.click(window.toast)
    assert user.dialog(QMessageBox).text() == LONG
    user.wait(lambda: user.page.geometry() == page)

"""Seeded clicks and keys on whatever is showing. `CLUM_MONKEY=20` makes each run so many times longer."""

import multiprocessing
import os
from random import Random

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QApplication,
    QComboBox,
    QDialog,
    QLineEdit,
    QSlider,
    QWidget,
)

from clum_gui import sources
from clum_gui.kinds.events.tiles import TileGrid
from clum_gui.shell.window import PAGES
from tests.gui.conftest import LEFT

ACTIONS = 70 * int(os.environ.get("CLUM_MONKEY", "1"))
TEXTS = [
    "",
    "0",
    "1",
    "7",
    "250",
    "-3",
    "1e15",
    "0.5",
    "40%",
    "inf",
    "70..80",
    "all",
    "not",
    "PA | !GA",
    "Other",
    "<b>x",
    "Sync",
    "butterfly(90,100,110)",
    "normal:100,5",
    "Sync: 60%; Maps: 0.2",
    "paper",
]
KEYS = [
    getattr(Qt.Key, f"Key_{name}")
    for name in ("Left", "Right", "Down", "Space", "Return", "Plus", "Minus", "0", "Escape")
]
COMMANDS = [
    "Undo",
    "One simulated trade",
    "Start or pause the simulation",
    "Edit question",
    "Settle",
    "Simulated traders",
    "New question",
    "Reset the layout",
    "Play a round",
    "Tour of the paper",
]
CONTROLS = (QAbstractButton, QLineEdit, QComboBox, QSlider, QAbstractScrollArea, TileGrid)


def act(user, generator):
    window, qtbot, chance = user.window, user.qtbot, generator.random()
    dialog = next((own for own in window.findChildren(QDialog) if own.isVisible()), None)
    if dialog is not None and chance < 0.15:
        dialog.reject()
    elif dialog is None and chance < 0.12:
        window.show_page(generator.choice(["Market", *PAGES]))
    elif dialog is None and chance < 0.24:
        window.menus.commands[generator.choice(COMMANDS)].trigger()
    elif dialog is None and chance < 0.3:
        user.page.reveal(generator.choice(list(user.page.docks)))
    elif controls := [own for own in (dialog or window).findChildren(QWidget) if is_usable(own)]:
        control = generator.choice(controls)
        surface = control.viewport() if isinstance(control, QAbstractScrollArea) else control
        if isinstance(control, QLineEdit):
            control.selectAll()
            qtbot.keyClicks(control, generator.choice(TEXTS))
            qtbot.keyClick(control, generator.choice([Qt.Key.Key_Return, Qt.Key.Key_Backspace, Qt.Key.Key_End]))
        elif isinstance(control, QComboBox) or generator.random() < 0.25:
            qtbot.keyClick(control, generator.choice(KEYS))
        else:
            point = QPoint(generator.randrange(surface.width() or 1), generator.randrange(surface.height() or 1))
            user.move(surface, point)
            qtbot.mouseClick(surface, LEFT, pos=point)
    while popup := QApplication.activePopupWidget():
        popup.close()
    if generator.random() < 0.3:  # Otherwise the next action races the work that this one began.
        user.models.simulation.pause()
        user.models.timeline.stop()
        user.models.lab.job.cancel()
        user.wait()
    QApplication.processEvents()


def is_usable(control):
    """A button's menu would wait for a person, and the largest demo takes too long to build.

    Invite is left alone too, since a click on its page could open a room to the network.
    """
    is_slow = control.accessibleName() in ("Spread", "A million pieces", "Invite")
    return isinstance(control, CONTROLS) and control.isVisible() and control.isEnabled() and not is_slow


@pytest.mark.real_freezing
@pytest.mark.parametrize("demo", ["stock", "features", "trending"])
def test_random_use_raises_nothing_and_leaks_nothing(launch, demo):
    """pytest-qt fails it on an exception in any slot, and `launch` on a thread or a timer that is left."""
    user, generator = launch(sources.from_demo(demo)), Random(demo + os.environ.get("CLUM_MONKEY", ""))
    user.will_choose(None)
    for page in PAGES:
        user.window.show_page(page)
        for _ in range(ACTIONS // len(PAGES)):
            act(user, generator)
    user.models.simulation.pause()
    user.models.timeline.stop()
    user.models.lab.job.cancel()
    user.wait()
    state = user.models.market.state
    assert state.worst_case_loss <= state.loss_bound and not multiprocessing.active_children()

"""Tells the user of an unexpected exception, and where their market stands."""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, Slot
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QWidget

from clum_gui import theme
from clum_gui.runtime.failures import Failure, Failures, versions
from clum_gui.shell.wiring import Models
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import STRETCH, Label, button, column, named, row
from clum_gui.widgets.waiting import DIALOG_WIDTH, NOTICE_MILLISECONDS

MAX_LISTED = 10
REMINDER_SECONDS = 3 * NOTICE_MILLISECONDS / 1000
"""Reminders are further apart than a toast lasts, since its going redraws the page, which may be what fails."""


class FailureDialog(QDialog):
    def __init__(self, window: QWidget, market: MarketModel, save_as: Callable[[], object]) -> None:
        super().__init__(window)
        self._window, self._market = window, market
        self.setWindowTitle("CLUM")
        self.safety, self.advice = Label(wraps=True), Label(role="muted", wraps=True)
        self.details = named(QPlainTextEdit(readOnly=True), "Details")
        self.details.setFont(theme.code_font())
        self.details.setTabChangesFocus(True)
        self.details.hide()
        self.reveal = button("Details", self._toggle_details)
        self.reveal.setCheckable(True)
        self.copy = button("Copy", self._copy, tip="Copy the details, for a bug report.")
        self.save_as = button("Save as…", lambda: save_as())
        self.dismiss = button("Carry on", self.accept, role="primary")
        self.dismiss.setDefault(True)
        buttons = row(self.reveal, self.copy, STRETCH, self.save_as, self.dismiss)
        layout = column(Label("Something went wrong", "figure"), self.safety, self.advice, self.details, buttons)
        layout.setContentsMargins(*[2 * theme.SPACE] * 4)
        layout.setStretchFactor(self.details, 1)
        self.setLayout(layout)
        market.changed.connect(self._say_where_the_market_is)

    def tell(self, tracebacks: list[str], *, has_paused: bool) -> None:
        self.details.setPlainText("\n".join([*tracebacks, versions()]))
        self.copy.setText("Copy")
        paused = "The simulation is paused. " if has_paused else ""
        self.advice.setText(f"{paused}CLUM could not finish what it was doing. If the window looks wrong, restart it.")
        self._say_where_the_market_is()
        if not self.isVisible():
            modal = QApplication.activeModalWidget()
            if isinstance(modal, QDialog):  # It would block any dialog but its own.
                self.setParent(modal, self.windowFlags())
                modal.finished.connect(self._return_to_window)
            self._fit()
            self.show()
            self.dismiss.setFocus()

    @Slot()
    def _return_to_window(self) -> None:
        was_visible = self.isVisible()
        self.setParent(self._window, self.windowFlags())
        self.setVisible(was_visible)

    @Slot()
    def _say_where_the_market_is(self) -> None:
        path = self._market.own.live.path
        self.save_as.setVisible(path is None)
        self.safety.setText(
            f"Your market is safe: every confirmed trade is in {path.name}."
            if path
            else "Your market is safe, but it is only in memory. Save it to keep it."
        )

    @Slot()
    def _toggle_details(self) -> None:
        self.details.setVisible(self.reveal.isChecked())
        self._fit()

    def _fit(self) -> None:
        width = min(theme.scaled(DIALOG_WIDTH * (1.8 if self.reveal.isChecked() else 1.1)), self._window.width())
        if (layout := self.layout()) is not None:
            layout.activate()
        self.resize(width, self.heightForWidth(width))

    @Slot()
    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.details.toPlainText())
        self.copy.setText("Copied")


class FailureReporter(QObject):
    """Shows each distinct failure in the one dialog. A repeat after that gets only a toast now and then."""

    def __init__(self, failures: Failures, window: QWidget, models: Models, save_as: Callable[[], object]) -> None:
        super().__init__(window)
        self._window, self._models, self._save_as = window, models, save_as
        self._dialog: FailureDialog | None = None
        self._known: set[object] = set()
        self._listed: list[str] = []
        self._has_paused = False
        self._reminded_at = -math.inf
        failures.happened.connect(self._report, Qt.ConnectionType.QueuedConnection)

    @Slot(object)
    def _report(self, failure: Failure) -> None:
        if not self._window.isVisible():
            return
        is_open = self._dialog is not None and self._dialog.isVisible()
        is_new, was_running = failure.origin not in self._known, self._models.simulation.is_running
        self._known.add(failure.origin)
        if was_running:  # Only then, since pausing redraws, and drawing may be what fails.
            self._models.simulation.pause()
        if not is_open:
            self._listed, self._has_paused = [], False
        self._has_paused |= was_running
        if is_new and len(self._listed) < MAX_LISTED:
            self._listed.append(failure.traceback)
        if is_new or (is_open and was_running):
            self._dialog = self._dialog or FailureDialog(self._window, self._models.market, self._save_as)
            self._dialog.tell(self._listed, has_paused=self._has_paused)
        elif not is_open and (was_running or time.monotonic() - self._reminded_at > REMINDER_SECONDS):
            self._reminded_at = time.monotonic()
            paused = ", so the simulation is paused" if was_running else ""
            self._models.market.noticed.emit(f"The same problem happened again{paused}. Your market is safe.")

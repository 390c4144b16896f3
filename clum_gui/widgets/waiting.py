"""Telling the user about slow work, and about how things went."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt, QTimer, Slot
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QDialog, QMessageBox, QProgressBar, QWidget

from clum_gui import theme
from clum_gui.formatting import sentence
from clum_gui.runtime.jobs import Job, Work
from clum_gui.widgets.controls import STRETCH, Label, button, column, named, restyle, row
from core import MarketError

STEPS = 1000
SHOW_AFTER_MILLISECONDS = 100
NOTICE_MILLISECONDS = 3500
ALARM_MILLISECONDS = 15_000
DIALOG_WIDTH = 420


class Meter(QProgressBar):
    """A job's progress. It appears only if the job takes long enough to be noticed."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        named(self, "Progress")
        self.setTextVisible(False)
        policy = self.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # Or each appearance would move and redraw everything around it.
        self.setSizePolicy(policy)
        self._show_timer = QTimer(self, singleShot=True, interval=SHOW_AFTER_MILLISECONDS)
        self._show_timer.timeout.connect(self.show)
        job.progressed.connect(self._advance)
        job.busy_changed.connect(self._follow)
        self.hide()

    @Slot(float)
    def _advance(self, fraction: float) -> None:
        self.setRange(0, STEPS)
        self.setValue(int(fraction * STEPS))

    @Slot(bool)
    def _follow(self, busy: bool) -> None:
        self.setRange(0, 0)
        if busy:
            self._show_timer.start()
        else:
            self._show_timer.stop()
            self.hide()


class Toast(Label):
    """A message that floats over the window for a moment, and takes neither focus nor room."""

    def __init__(self, window: QWidget, clearance: Callable[[], int] = lambda: 0) -> None:
        """`clearance` is how much of the window's foot it must leave in view."""
        super().__init__(role="toast", wraps=True)
        self._clearance = clearance
        self.setParent(window)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        self.hide()

    @Slot(str)
    def notice(self, message: str) -> None:
        self._present(message, "toast", NOTICE_MILLISECONDS)

    @Slot(str)
    def alarm(self, message: str) -> None:
        self._present(message, "alarm", ALARM_MILLISECONDS)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.hide()

    def _present(self, message: str, role: str, milliseconds: int) -> None:
        restyle(self, "role", role)
        # An alarm can be clicked away. A notice must not get between the mouse and what is under it.
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents, role == "toast")
        self.setText(message)
        room = self.window().rect()
        width = min(self.fontMetrics().horizontalAdvance(message) + 6 * theme.SPACE, room.width() // 2)
        height = self.heightForWidth(width)
        self.setGeometry(
            (room.width() - width) // 2, room.height() - height - self._clearance() - theme.SPACE, width, height
        )
        self.show()
        self.raise_()
        self._timer.start(milliseconds)


def toast_over(widget: QWidget) -> Toast:
    """The main window's, even from a dialog or a floating panel."""
    while (parent := widget.parentWidget()) is not None:
        widget = parent
    return widget.findChild(Toast) or Toast(widget)


class Wait(QDialog):
    """Holds the window while one job runs, and tells of a refusal in the window's toast."""

    def __init__(
        self, parent: QWidget | None, title: str, then: Callable[[Any], object] | None, *, cancellable: bool
    ) -> None:
        super().__init__(parent.window() if parent else None)
        self._then, self._cancellable = then, cancellable
        self.job = Job(self)
        self.job.finished.connect(self._finish)
        self.job.refused.connect(self._refuse)
        self.job.busy_changed.connect(self._follow)
        self.cancel = button("Cancel", self.reject)
        self.cancel.setEnabled(cancellable)
        layout = column(Label(title + "…", wraps=True), Meter(self.job), STRETCH, row(STRETCH, self.cancel))
        layout.setContentsMargins(*[2 * theme.SPACE] * 4)
        self.setLayout(layout)
        self.setWindowTitle("CLUM")
        self.setWindowModality(Qt.WindowModality.WindowModal)
        self.resize(DIALOG_WIDTH, 14 * theme.SPACE)
        self._show_timer = QTimer(self, singleShot=True, interval=SHOW_AFTER_MILLISECONDS)
        self._show_timer.timeout.connect(self.show)

    def reject(self) -> None:
        if self._cancellable:
            self.job.cancel()
            super().reject()

    @Slot(bool)
    def _follow(self, busy: bool) -> None:
        if busy:
            self._show_timer.start()
        else:
            self._show_timer.stop()
            self.accept()
            self.deleteLater()

    @Slot(object)
    def _finish(self, result: object) -> None:
        if self._then is not None:
            self._then(result)

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        if self.parentWidget() is not None:
            toast_over(self).alarm(sentence(str(error)))


def wait_for(
    parent: QWidget, title: str, work: Work, then: Callable[[Any], object] | None = None, *, cancellable: bool = True
) -> Job:
    wait = Wait(parent, title, then, cancellable=cancellable)
    wait.job.start(work)
    return wait.job


def message_box(parent: QWidget, title: str, text: str, answers: QMessageBox.StandardButton) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, answers, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box

"""Tells the user about slow work, and about how things went."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QRect, Qt, QTimer, Slot
from PySide6.QtGui import QFontMetrics, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QDialog, QMessageBox, QProgressBar, QSizePolicy, QWidget

from clum_gui import theme
from clum_gui.runtime.jobs import Job, Work
from clum_gui.widgets.controls import STRETCH, Label, button, column, named, restyle, row
from clum_gui.widgets.scaling import follow_scale
from clum_gui.widgets.wording import worded
from core import MarketError
from core.views.formatting import sentence

STEPS = 1000
SHOW_AFTER_MILLISECONDS = 100
NOTICE_MILLISECONDS = 3500
ALARM_MILLISECONDS = 15_000
LETTER_MILLISECONDS = 60
"""A long message stays for as long as it takes to read."""
MAX_LINES = 3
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
    """A message that shows for a moment in a strip of its own in the window's layout, and so can cover nothing.

    The strip keeps the height of one line while it is empty, so that a usual message moves nothing either.
    """

    def __init__(self) -> None:
        super().__init__(role="toast", wraps=True)
        self._message = ""
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        policy.setRetainSizeWhenHidden(True)
        self.setSizePolicy(policy)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.dismiss)
        self.hide()
        follow_scale(self, self._fit)

    @Slot(str)
    def notice(self, message: str) -> None:
        self._present(message, "toast", NOTICE_MILLISECONDS)

    @Slot(str)
    def alarm(self, message: str) -> None:
        self._present(message, "alarm", ALARM_MILLISECONDS)

    @Slot()
    def dismiss(self) -> None:
        self._timer.stop()
        self.hide()
        self._message = ""
        self._fit()

    def hasHeightForWidth(self) -> bool:
        """It sets its own height, which spares the whole window a slower kind of layout."""
        return False

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._fit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.text() != self._message:
            box = message_box(self.window(), "CLUM", self._message, QMessageBox.StandardButton.Ok)
            box.finished.connect(box.deleteLater)
            box.open()
        self.dismiss()

    def _present(self, message: str, role: str, milliseconds: int) -> None:
        restyle(self, "role", role)
        self._message = worded(self, message)
        self._fit()
        self.show()
        self._timer.start(max(milliseconds, len(message) * LETTER_MILLISECONDS))

    def _fit(self) -> None:
        """Grow by whole lines to hold the message, and cut short one that would squeeze the page."""
        metrics, room = QFontMetrics(theme.font()), QRect(0, 0, self.width() - 2 * theme.SPACE, 0)

        def height_of(text: str) -> int:
            return max(metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, text).height(), metrics.height())

        shown, kept = self._message, len(self._message)
        while kept and height_of(shown) > MAX_LINES * metrics.lineSpacing():
            kept = kept * 9 // 10
            shown = f"{self._message[:kept]}… Click to read it all."
        self.setText(shown)
        self.setFixedHeight(height_of(shown) + theme.SPACE // 2)


def toast_over(widget: QWidget) -> Toast:
    """Find the main window's toast, even from a dialog or a floating panel."""
    while (parent := widget.parentWidget()) is not None:
        widget = parent
    toast = widget.findChild(Toast)
    assert toast is not None
    return toast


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
    """Run `work` on a thread behind a progress dialog, and pass its result to `then`."""
    wait = Wait(parent, title, then, cancellable=cancellable)
    wait.job.start(work)
    return wait.job


def message_box(parent: QWidget, title: str, text: str, answers: QMessageBox.StandardButton) -> QMessageBox:
    """Make a message box that never reads its text as HTML."""
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, answers, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def confirm(parent: QWidget, question: str, verb: str, then: Callable[[], object]) -> None:
    """Ask a question, and call `then` if the button with the `verb` is pressed. Enter and Esc both cancel."""
    box = message_box(parent, "CLUM", question, QMessageBox.StandardButton.NoButton)
    box.setDefaultButton(box.addButton("Cancel", QMessageBox.ButtonRole.RejectRole))
    box.addButton(verb, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda: then())
    box.finished.connect(box.deleteLater)
    box.open()

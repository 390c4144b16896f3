"""Steps through a list at a pace that a person can follow."""

from PySide6.QtCore import QObject, QTimer, Signal, Slot


class Playback(QObject):
    """Holds a position from 0 to `last`. Playing waits at the end, and carries on when there is a new list."""

    moved = Signal()

    def __init__(self, parent: QObject, milliseconds: int) -> None:
        super().__init__(parent)
        self.position = 0
        self.last = 0
        self.is_paused = False
        self._is_awaited = False
        self.timer = QTimer(self, interval=milliseconds)
        self.timer.timeout.connect(self._advance)

    @property
    def is_playing(self) -> bool:
        return self.timer.isActive()

    def load(self, last: int, *, at_end: bool = False) -> None:
        """Begin on a new list, whose last position is `last`."""
        self.last = last
        at_end, self._is_awaited = at_end and not self._is_awaited, self._is_awaited and last == 0
        self._move(last if at_end else 0)

    def play_from_start(self) -> None:
        """Play this list from its start or, if there is none yet, the next one that is loaded."""
        self.is_paused, self._is_awaited = False, self.last == 0
        self._move(0)

    @Slot()
    def toggle(self) -> None:
        self.is_paused = self.is_playing
        self._move(0 if self.position == self.last else self.position)

    @Slot()
    def step(self) -> None:
        self.show(self.position + 1 if self.position < self.last else 0)

    @Slot()
    def step_back(self) -> None:
        self.show(max(self.position - 1, 0))

    def show(self, position: int) -> None:
        """Pause at a position."""
        self.is_paused = True
        self._move(position)

    @Slot()
    def _advance(self) -> None:
        self._move(self.position + 1)

    def _move(self, position: int) -> None:
        self.position = min(position, self.last)
        if self.is_paused or self.position == self.last:
            self.timer.stop()
        else:
            self.timer.start()
        self.moved.emit()

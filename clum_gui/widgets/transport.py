"""Play, pause and step buttons. Their symbols are drawn, since fonts differ in having them."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, QSize, Qt, Slot
from PySide6.QtGui import QColor, QIcon, QKeySequence, QPainter, QPixmap, QShortcut
from PySide6.QtWidgets import QToolButton, QWidget

from clum_gui import theme
from clum_gui.runtime.playback import Playback
from clum_gui.widgets.controls import named, row, set_tip

KEYS = {"F6": "play", "F7": "back", "F8": "step"}
_GRID = 12
_DETAIL = 8


def _bar(left: float) -> list[tuple[float, float]]:
    return [(left, 2), (left + 2, 2), (left + 2, 10), (left, 10)]


_SYMBOLS: dict[str, list[list[tuple[float, float]]]] = {
    "play": [[(3, 1.5), (10.5, 6), (3, 10.5)]],
    "pause": [_bar(3), _bar(7)],
    "step": [[(2, 2), (8, 6), (2, 10)], _bar(8)],
    "back": [[(10, 2), (4, 6), (10, 10)], _bar(2)],
}


class SymbolButton(QToolButton):
    """A button with a drawn symbol: play, pause, step or back."""

    def __init__(self, symbol: str, name: str, action: Callable[[], object], *, labelled: bool = False) -> None:
        super().__init__()
        self._symbol = symbol
        if labelled:
            self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.clicked.connect(action)
        self.become(symbol, name)

    def become(self, symbol: str, name: str) -> None:
        if (symbol, name) != (self._symbol, self.text()):
            self._symbol = symbol
            self.setText(name)
            named(self, name, name)
            self._draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self._draw()
        super().changeEvent(event)

    def _draw(self) -> None:
        picture = QPixmap(_GRID * _DETAIL, _GRID * _DETAIL)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.colours().text))
            for shape in _SYMBOLS[self._symbol]:
                painter.drawPolygon([QPointF(x * _DETAIL, y * _DETAIL) for x, y in shape])
        self.setIconSize(QSize(theme.scaled(theme.ICON_SIZE), theme.scaled(theme.ICON_SIZE)))
        self.setIcon(QIcon(picture))


class Transport(QWidget):
    """The controls of a `Playback` whose steps are called `step`."""

    def __init__(self, playback: Playback, step: str) -> None:
        super().__init__()
        self._playback = playback
        self.back = SymbolButton("back", f"Previous {step}", playback.step_back)
        self.play = SymbolButton("play", "Play", playback.toggle)
        self.step = SymbolButton("step", f"Next {step}", playback.step)
        self.setLayout(row(self.back, self.play, self.step, spacing=2))
        for key, control in KEYS.items():  # A presenter's hands are not on the mouse. They work only while it shows.
            QShortcut(QKeySequence(key), self).activated.connect(getattr(self, control).click)
        playback.moved.connect(self._follow)

    @Slot()
    def _follow(self) -> None:
        self.play.become(*(("pause", "Pause") if self._playback.is_playing else ("play", "Play")))
        self.setEnabled(self._playback.last > 0)
        for key, name in KEYS.items():
            set_tip(control := getattr(self, name), f"{control.text()} ({key})")

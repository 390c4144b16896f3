"""The menu that exports a chart as a picture, or its data for a spreadsheet."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Slot
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from clum_gui.charts import images
from clum_gui.charts.legend import Legend
from clum_gui.widgets import paths
from clum_gui.widgets.waiting import toast_over, wait_for
from core import MarketError
from core.formats import Sheet, save_sheets
from core.views.formatting import sentence

Data = Callable[[], Sheet]
"""A header row, then exact values. A worker reads the rows, so a generator must use only frozen states."""


class ExportMenu(QObject):
    """Gives a widget the export menu, and lets it take focus. The widget's accessible name is the picture's title.

    What is exported is the chart as it was when the entry was chosen, however the market moves while a name is typed.
    """

    def __init__(
        self, chart: QWidget, data: Data | None = None, artwork: Callable[[], images.Artwork] | None = None
    ) -> None:
        """`artwork` is for a chart that has more to show than is on screen."""
        super().__init__(chart)
        self.data = data
        self.legend: Legend | None = None
        self.axis_titles = "", ""
        """The titles of the horizontal and vertical axes. On screen, whatever is around the chart says these."""
        self.add_entries: Callable[[QMenu, QPoint | None], None] = lambda menu, point: None
        """Adds the chart's own entries at the top, given the point that was clicked, or None for a key."""
        self._chart, self._artwork = chart, artwork or partial(images.as_seen, chart)
        chart.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        chart.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        chart.customContextMenuRequested.connect(self._open_at)
        keys = QShortcut(chart)  # Each system makes a menu of only one of these keys, or of neither.
        keys.setKeys([QKeySequence("Shift+F10"), QKeySequence(Qt.Key.Key_Menu)])
        keys.setContext(Qt.ShortcutContext.WidgetShortcut)
        keys.activated.connect(self._open_in_middle)

    @Slot()
    def _open_in_middle(self) -> None:
        self._open_at(None)

    @Slot(QPoint)
    def _open_at(self, point: QPoint | None) -> None:
        if QApplication.activePopupWidget() is not None:  # The Menu key can arrive as a key and as a request.
            return
        menu = QMenu(self._chart)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.add_entries(menu, point)
        menu.addAction("Export as &PNG…", self._export_png)
        menu.addAction("Export as &SVG…", self._export_svg)
        menu.addAction("Export the data as &CSV…", self._export_data).setEnabled(self.data is not None)
        menu.popup(self._chart.mapToGlobal(self._chart.rect().center() if point is None else point))

    @Slot()
    def _export_png(self) -> None:
        try:
            content = images.png(self._picture())
        except MarketError as error:
            toast_over(self._chart).alarm(sentence(str(error)))
        else:
            self._save(paths.PNG, partial(images.save, content))

    @Slot()
    def _export_svg(self) -> None:
        content = images.svg(self._picture(), self._chart.accessibleName(), self._chart.logicalDpiX())
        self._save(paths.SVG, partial(images.save, content))

    @Slot()
    def _export_data(self) -> None:
        if self.data is not None:
            sheets = {self._chart.accessibleName(): self.data()}
            self._save(paths.CSV, lambda path: save_sheets(sheets, path, overwrite=True))

    def _picture(self) -> images.Artwork:
        QApplication.sendEvent(self._chart, QEvent(QEvent.Type.Leave))  # Takes away whatever follows the mouse.
        keys = [(colour, text) for colour, text in self.legend.entries if colour] if self.legend else []
        return images.add_titles(self._artwork(), self._chart.accessibleName(), keys, self.axis_titles)

    def _save(self, kind: str, write: Callable[[Path], None]) -> None:
        chart = self._chart
        if path := paths.ask_to_save(chart, "Export the chart", chart.accessibleName(), kind):
            wait_for(
                chart,
                f"Exporting {path.name}",
                partial(write, path),
                lambda _: toast_over(chart).notice(f"Exported {path.name}."),
            )

"""A table that sorts, copies and exports."""

import io
from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, Qt, Signal, Slot
from PySide6.QtGui import (
    QAction,
    QColor,
    QFocusEvent,
    QFontMetrics,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from clum_gui import theme
from clum_gui.widgets import paths
from clum_gui.widgets.scaling import follow_scale
from clum_gui.widgets.table_model import Index, Rows, TableModel
from clum_gui.widgets.waiting import wait_for
from core.formats import save_sheets, write_csv
from core.views.table import Column

PADDING = 4
NARROWEST_TEXT = 96
BAR_WIDTH = 600
"""A column of bars takes most of any spare room."""


class _CellPainter(QStyledItemDelegate):
    """The stock painter asks Python for seven things about each cell, which is most of the cost of a busy table."""

    def __init__(self, table: "Table") -> None:
        super().__init__(table)
        self._cells = table.cells

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row, column, box = index.row(), index.column(), option.rect
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, QColor(theme.colours().selected))
        if (bar := self._cells.columns[column].bar) and not self._cells.is_greyed(row):
            length, is_lit = bar(self._cells.row(row))
            colour = theme.tint(theme.colours().accent if is_lit else theme.colours().bars, 0.55)
            painter.fillRect(box.left(), box.top() + 2, max(2, round(box.width() * length)), box.height() - 4, colour)
        box = box.adjusted(PADDING, 0, -PADDING, 0)
        text = option.fontMetrics.elidedText(self._cells.text(row, column), Qt.TextElideMode.ElideMiddle, box.width())
        painter.setPen(self._cells.colour(row, column))
        painter.drawText(box, self._cells.alignment(column), text)


class Table(QTableView):
    """A view of rows under `Column`s, which sorts, copies, exports and sizes its own columns."""

    chosen = Signal(object)
    """A row was clicked, or Enter was pressed on it."""

    def __init__(self, name: str, columns: Sequence[Column], empty: str = "") -> None:
        super().__init__()
        self.cells = TableModel(columns, self)
        self.empty = empty
        self._needs = [0] * len(columns)
        self.setAccessibleName(name)
        self.setModel(self.cells)
        self.setItemDelegate(_CellPainter(self))
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(2 * PADDING)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        self.setSortingEnabled(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.offer("Copy", QKeySequence(QKeySequence.StandardKey.Copy)).triggered.connect(self.copy)
        self.offer("Export this table…").triggered.connect(self.export)
        self.clicked.connect(self._choose)
        self.cells.dataChanged.connect(self._measure)
        follow_scale(self, self._rescale)

    def offer(self, text: str, shortcut: QKeySequence | None = None) -> QAction:
        """Add an entry to the table's context menu, and return it."""
        action = QAction(text, self)
        action.setShortcut(shortcut or QKeySequence())
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.addAction(action)
        return action

    @Slot(object)
    def set_rows(self, rows: Rows) -> None:
        self.cells.set_rows(rows)
        self.viewport().update()

    @Slot()
    def forget(self) -> None:
        """Drop the rows, and the widths that they needed."""
        self._needs = [0] * len(self._needs)
        self.cells.clear()
        self._measure()

    def selected(self) -> list[int]:
        selection = self.selectionModel().selection()
        parts = map(selection.at, range(selection.count()))
        return sorted({row for part in parts for row in range(part.top(), part.bottom() + 1)})

    @Slot()
    def copy(self) -> None:
        """Copy the selected rows, or all of them, in the form that spreadsheets paste."""
        text = io.StringIO()
        write_csv(self.cells.sheet(self.selected()), text, "\t")
        QGuiApplication.clipboard().setText(text.getvalue())

    @Slot()
    def export(self) -> None:
        name = self.accessibleName()
        if path := paths.ask_to_save(self, f"Export {name.lower()}", name.lower(), paths.SPREADSHEETS):
            sheets = {name: self.cells.sheet()}
            wait_for(
                self,
                f"Exporting {path.name}",
                lambda: save_sheets(sheets, path, overwrite=True),
            )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentIndex().isValid():
            self._choose(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Someone who comes by the keyboard must see where they are, and be able to act on it."""
        super().focusInEvent(event)
        is_by_key = event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
        if is_by_key and not self.selected():
            self.selectRow(max(self.currentIndex().row(), 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._measure()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.cells.rowCount():
            painter = QPainter(self.viewport())
            painter.setPen(QColor(theme.colours().muted))
            room = self.viewport().rect().adjusted(theme.SPACE, 0, -theme.SPACE, 0)
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        if dy:
            self._measure()

    def _rescale(self) -> None:
        self.verticalHeader().setMinimumSectionSize(theme.scaled(theme.ROW_HEIGHT))
        self.verticalHeader().setDefaultSectionSize(theme.scaled(theme.ROW_HEIGHT))
        self._needs = [0] * len(self._needs)
        self._measure()

    @Slot(QModelIndex)
    def _choose(self, index: QModelIndex) -> None:
        self.chosen.emit(self.cells.row(index.row()))

    @Slot()
    def _measure(self) -> None:
        """Numbers get all the width that they need, and text shares the rest. Needs only grow, so nothing jitters."""
        cells, width_of = self.cells, QFontMetrics(theme.font()).horizontalAdvance
        first = max(self.rowAt(0), 0)
        rows = range(
            first, min(first + self.viewport().height() // theme.scaled(theme.ROW_HEIGHT) + 1, cells.rowCount())
        )
        for at, column in enumerate(cells.columns):
            if self.isColumnHidden(at):
                self._needs[at] = 0
                continue
            longest = max((cells.text(row, at) for row in rows), key=len, default="")
            self._needs[at] = max(
                self._needs[at], max(width_of(longest), width_of(column.heading + "▾")) + 2 * PADDING + 3
            )
        spare = self.viewport().width() - sum(self._needs)
        gives = [
            (need + BAR_WIDTH * bool(column.bar)) if spare >= 0 else max(need - NARROWEST_TEXT, 0) * column.is_text
            for need, column in zip(self._needs, cells.columns, strict=True)
        ]
        share = max(spare / (sum(gives) or 1), -1)
        for at, (need, give) in enumerate(zip(self._needs, gives, strict=True)):
            self.setColumnWidth(at, int(need + share * give))

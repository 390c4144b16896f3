"""One table model for every table: rows of any kind, described by columns."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import chain
from typing import Any, Protocol

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Slot
from PySide6.QtGui import QColor

from clum_gui import theme
from clum_gui.runtime.jobs import Job
from core.formats import Cell
from core.support import checkpoint
from core.views.table import Column

Index = QModelIndex | QPersistentModelIndex
INSTANT_ROWS = 50

_TOP = QModelIndex()
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Rows(Protocol):
    def __len__(self) -> int: ...

    def __getitem__(self, index: int, /) -> Any: ...


class TableModel(QAbstractTableModel):
    """A Qt model that reads a row only when it is drawn, so that a million cost no more than ten."""

    def __init__(self, columns: Sequence[Column], parent: QObject) -> None:
        super().__init__(parent)
        self.columns = columns
        self._given: Rows = ()
        self._rows: Rows = ()
        self._cells: dict[tuple[int, int], str] = {}
        self._greyed: dict[int, bool] = {}
        self._sorted_by: tuple[int, bool] | None = None
        self._sorting = Job(self)
        self._sorting.finished.connect(self._show)

    def set_rows(self, rows: Rows) -> None:
        self._given = rows
        if self._sorted_by is None:
            self._sorting.cancel()
            self._show(rows)
            return
        column, descending = self.columns[self._sorted_by[0]], self._sorted_by[1]

        def ordered() -> list[Any]:
            keyed = []
            for index in range(len(rows)):
                checkpoint(index, len(rows))
                key = (column.order or column.value)(rows[index])
                keyed.append((key is not None, key.casefold() if isinstance(key, str) else key or 0, index))
            return [rows[index] for *_, index in sorted(keyed, reverse=descending)]

        self._sorting.refresh(ordered, instant=len(rows) <= INSTANT_ROWS)

    def clear(self) -> None:
        self._sorting.cancel()
        self._given = ()
        self._show(())

    def row(self, index: int) -> Any:
        return self._rows[index]

    def text(self, row: int, column: int) -> str:
        if (row, column) not in self._cells:
            self._cells[row, column] = self.columns[column].shown(self._rows[row])
        return self._cells[row, column]

    def sheet(self, indices: Sequence[int] | None = None) -> Iterator[list[Cell]]:
        """Return the headings and exact values of the chosen rows, or of all of them, as they are now."""
        rows, columns = self._rows, self.columns
        values = ([column.value(rows[at]) for column in columns] for at in indices or range(len(rows)))
        return chain([[column.heading for column in columns]], values)

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.text(index.row(), index.column())
        if role == Qt.ItemDataRole.ToolTipRole:
            column, row = self.columns[index.column()], self._rows[index.row()]
            value = column.detail(row) if column.detail else column.value(row) or column.shown(row)
            # Qt guesses whether a tooltip is HTML, so make it so and escape it.
            return f"<nobr>{escape(str(value))}</nobr>"
        return None

    def is_greyed(self, row: int) -> bool:
        if row not in self._greyed:
            self._greyed[row] = getattr(self._rows[row], "is_ruled_out", False)
        return self._greyed[row]

    def colour(self, row: int, column: int) -> QColor:
        if self.is_greyed(row):
            return theme.ruled_out_text()
        sign, colours = self.columns[column].sign, theme.colours()
        amount = sign(self._rows[row]) if sign else 0
        return QColor(colours.buy_text if amount > 0 else colours.sell_text if amount < 0 else colours.text)

    def alignment(self, column: int) -> Qt.AlignmentFlag:
        return _LEFT if self.columns[column].is_text else _RIGHT

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Qt.ItemDataRole.DisplayRole:
            arrow = " ▾" if self._sorted_by == (section, True) else " ▴" if self._sorted_by == (section, False) else ""
            return self.columns[section].heading + arrow
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return self.alignment(section)
        return self.columns[section].tip or None if role == Qt.ItemDataRole.ToolTipRole else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorted_by = None if column < 0 else (column, order == Qt.SortOrder.DescendingOrder)
        self._sorting.cancel()
        self.set_rows(self._given)

    @Slot(object)
    def _show(self, rows: Rows) -> None:
        """Rows are added or removed at the end rather than reset, so that the scroll position survives."""
        had, has = len(self._rows), len(rows)
        if has > had:
            self.beginInsertRows(_TOP, had, has - 1)
        elif has < had:
            self.beginRemoveRows(_TOP, has, had - 1)
        self._rows, self._cells, self._greyed = rows, {}, {}
        if has > had:
            self.endInsertRows()
        elif has < had:
            self.endRemoveRows()
        if has:
            self.dataChanged.emit(self.index(0, 0), self.index(has - 1, len(self.columns) - 1))

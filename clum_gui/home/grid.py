"""The grid of cards. Only those in view are drawn, so that its speed does not depend on their number."""

from pathlib import Path

from PySide6.QtCore import (
    QAbstractListModel,
    QEvent,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from clum_gui import theme
from clum_gui.home.folder import Question
from clum_gui.home.painting import CARD_HEIGHT, CARD_WIDTH, menu_area, paint_card
from clum_gui.widgets.controls import as_tip, named
from core.support import now

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()


class _Cards(QAbstractListModel):
    """Gives Qt each card's words, for a screen reader and for its tooltip."""

    def __init__(self, grid: "CardGrid") -> None:
        super().__init__(grid)
        self.questions: list[Question] = []

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.questions)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        question = self.questions[index.row()]
        card = question.card
        if role == Qt.ItemDataRole.DisplayRole:
            figures = (f"{card.headline} {card.caption}", card.status(now()), card.profit_text)
            return " · ".join((card.title, *((question.trouble, question.cause) if question.trouble else figures)))
        if role == Qt.ItemDataRole.ToolTipRole:
            return "".join(map(as_tip, (card.title, question.cause or card.description[:400], str(question.path))))
        return None


class _Painter(QStyledItemDelegate):
    def __init__(self, grid: "CardGrid") -> None:
        super().__init__(grid)
        self._grid = grid

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return self._grid.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        question, state = self._grid.questions[index.row()], QStyle.StateFlag
        is_elsewhere = question.path.parent != self._grid.folder
        place = str(Path(question.path.parent.name, question.path.name)) if is_elsewhere else ""
        pointed, focused = (bool(option.state & flag) for flag in (state.State_MouseOver, state.State_HasFocus))
        painter.save()
        paint_card(painter, option.rect, question, place, pointed=pointed, focused=focused)
        painter.restore()


class CardGrid(QListView):
    """Cards in as many columns as fit. A click or Enter chooses one, and its dots or a right click ask for its menu."""

    chosen = Signal(object)
    menu_wanted = Signal(object, QPoint)

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self._cards = _Cards(self)
        self._pressed: Question | None = None
        named(self, "Your questions")
        self.setObjectName("questions")
        self.setModel(self._cards)
        self.setItemDelegate(_Painter(self))
        self.setViewMode(QListView.ViewMode.IconMode)
        self.setMovement(QListView.Movement.Static)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setSelectionMode(QListView.SelectionMode.NoSelection)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMouseTracking(True)

    @property
    def questions(self) -> list[Question]:
        return self._cards.questions

    @property
    def current(self) -> Question | None:
        return self._at(self.currentIndex())

    def display(self, questions: list[Question]) -> None:
        """Show these cards, keeping the keyboard's place and the distance scrolled."""
        current, scrolled = self.current, self.verticalScrollBar().value()
        paths = [question.path for question in questions]
        if paths == [question.path for question in self.questions]:
            self._cards.questions = questions
        else:
            self._cards.beginResetModel()
            self._cards.questions = questions
            self._cards.endResetModel()
            if current is not None and current.path in paths:
                self.setCurrentIndex(self._cards.index(paths.index(current.path)))
            self.doItemsLayout()
            self.verticalScrollBar().setValue(scrolled)
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        super().resizeEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange:
            self._fit()

    def updateGeometries(self) -> None:
        super().updateGeometries()
        self.verticalScrollBar().setSingleStep(theme.scaled(theme.ROW_HEIGHT))  # Or the wheel would skip whole screens.

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        is_on_card = self.indexAt(event.position().toPoint()).isValid()
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if is_on_card else Qt.CursorShape.ArrowCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        is_left = event.button() == Qt.MouseButton.LeftButton
        self._pressed = self._at(self.indexAt(event.position().toPoint())) if is_left else None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its first click has already opened the question."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        point, pressed, self._pressed = event.position().toPoint(), self._pressed, None
        question = self._at(index := self.indexAt(point))
        if question is None or pressed is None or question.path != pressed.path:
            return
        if menu_area(self.visualRect(index)).contains(point):
            self._ask_for_menu(index)
        else:
            self.setCurrentIndex(index)
            self.chosen.emit(question)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() == QContextMenuEvent.Reason.Keyboard:
            self._ask_for_menu(self.currentIndex())
        else:
            self._ask_for_menu(self.indexAt(event.pos()), event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space) and self.current is not None:
            self.chosen.emit(self.current)
        else:
            super().keyPressEvent(event)

    def _at(self, index: QModelIndex) -> Question | None:
        return self.questions[index.row()] if index.isValid() else None

    def _ask_for_menu(self, index: QModelIndex, point: QPoint | None = None) -> None:
        if (question := self._at(index)) is not None:
            self.setCurrentIndex(index)
            corner = self.viewport().mapToGlobal(menu_area(self.visualRect(index)).bottomLeft())
            self.menu_wanted.emit(question, point or corner)

    def _fit(self) -> None:
        """Share the width among the columns. Qt keeps room for a scroll bar, whether or not there is one."""
        width = self.width() - self.verticalScrollBar().sizeHint().width() - 2
        columns = max(width // theme.scaled(CARD_WIDTH), 1)
        self.setGridSize(QSize(width // columns, theme.scaled(CARD_HEIGHT)))

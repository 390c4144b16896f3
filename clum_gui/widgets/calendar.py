"""A calendar that drops from a field, and types the chosen day or days into it."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import cast

from PySide6.QtCore import QDate, QEvent, QLocale, QObject, QPoint, QRect, QRectF, Qt, Signal, Slot
from PySide6.QtGui import QColor, QIcon, QKeySequence, QPainter, QPen, QPixmap, QShortcut, QTextCharFormat
from PySide6.QtWidgets import QCalendarWidget, QLineEdit, QMenu, QWidget, QWidgetAction

from clum_gui import theme
from clum_gui.widgets.controls import STRETCH, Label, Segments, button, choice, column, named, row
from core.kinds import MONTHS, NEVER, last_of_month
from core.views.questions.calendar import LAST_DAY_PROMPT, PROMPTS, Calendar, Choice

GRID_SIZE = (266, 182)


class DayGrid(QCalendarWidget):
    """One month's days in the theme's colours, with the chosen ones shaded."""

    def __init__(self, calendar: Calendar) -> None:
        super().__init__()
        self.chosen = calendar.chosen
        self.setLocale(QLocale(QLocale.Language.English))  # The rest of the window is in English.
        self.setFirstDayOfWeek(QLocale.system().firstDayOfWeek())
        self.setNavigationBarVisible(False)
        self.setDateEditEnabled(False)
        self.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        self.setDateRange(_qt_day(calendar.scale.first), _qt_day(calendar.scale.last))
        self.setSelectedDate(_qt_day(calendar.opening_day))
        self.setFixedSize(*map(theme.scaled, GRID_SIZE))
        heading = QTextCharFormat()
        heading.setForeground(QColor(theme.colours().muted))
        for weekday in Qt.DayOfWeek:
            self.setWeekdayTextFormat(weekday, heading)
        named(self, "Days")

    def paintCell(self, painter: QPainter, rect: QRect, shown: QDate | date, /) -> None:
        shown = cast(QDate, shown)
        colours, box = theme.colours(), QRectF(rect).adjusted(1, 1, -1, -1)
        painter.fillRect(rect, QColor(colours.surface))
        day, is_offered = _day(shown), self.minimumDate() <= shown <= self.maximumDate()
        is_end = any(day in run for run in self.chosen)
        painter.save()
        painter.setOpacity(0.15 if not is_offered else 1 if shown.month() == self.monthShown() else 0.45)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if any(first <= day <= last for first, last in self.chosen):
            painter.setBrush(QColor(colours.accent if is_end else colours.selected))
        painter.setPen(QColor(colours.text) if shown == self.selectedDate() else QColor(Qt.GlobalColor.transparent))
        painter.drawRoundedRect(box, 4, 4)
        ink = theme.text_on(QColor(colours.accent)) if is_end else QColor(colours.text)
        painter.setPen(ink)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(day.day))
        painter.restore()


class CalendarMenu(QMenu):
    """Offers a run of days, or with `one_day` a single day or never. It closes when the choice is complete."""

    picked = Signal(str)

    def __init__(self, parent: QWidget, calendar: Calendar, *, one_day: bool) -> None:
        super().__init__(parent)
        self._calendar, self._one_day = calendar, one_day
        self._first_click: date | None = None
        self.grid = DayGrid(calendar)
        self.way = Segments("Days", [way.value for way in Choice])
        self.whole_month = button("Whole month", self._pick_month, tip="Choose the month that is on show.")
        self.never = button("Never", partial(self._finish, NEVER), tip="It did not happen, and will not.")
        self.month = choice("Month", MONTHS)
        self.year = choice(
            "Year", [str(year) for year in range(calendar.scale.first.year, calendar.scale.last.year + 1)]
        )
        self.earlier = named(button("‹", self.grid.showPreviousMonth), "Previous month")
        self.later = named(button("›", self.grid.showNextMonth), "Next month")
        self.prompt = Label(role="small")
        self._lay_out()
        self.grid.clicked.connect(self._pick_day)
        self.grid.activated.connect(self._pick_day)
        self.grid.currentPageChanged.connect(self._follow_page)
        self.way.chosen.connect(self._start_again)
        for box in (self.month, self.year):
            box.activated.connect(self._turn_page)
        self._follow_page()
        self._start_again()

    def _lay_out(self) -> None:
        body, holder = QWidget(), QWidgetAction(self)
        turning = row(self.earlier, STRETCH, self.month, self.year, STRETCH, self.later, spacing=4)
        ends = Label(self._calendar.ends_note, "caption", wraps=True)
        if self._one_day:
            layout = column(turning, self.grid, row(ends, self.never))
        else:
            layout = column(row(self.way, STRETCH, self.whole_month), self.prompt, turning, self.grid, ends)
        layout.setContentsMargins(*[theme.SPACE] * 4)
        body.setLayout(layout)
        body.setFixedWidth(self.grid.width() + 2 * theme.SPACE)
        body.setFixedHeight(layout.totalHeightForWidth(body.width()) + theme.SPACE)
        body.setFocusProxy(self.grid)
        holder.setDefaultWidget(body)
        self.addAction(holder)

    def focusNextPrevChild(self, forwards: bool) -> bool:
        """Tab moves between the controls. A menu would take it for a step to its next entry."""
        return QWidget.focusNextPrevChild(self, forwards)

    @property
    def _choice(self) -> Choice:
        return list(Choice)[self.way.index]

    @Slot()
    def _start_again(self) -> None:
        self._first_click = None
        self.prompt.setText(PROMPTS[self._choice])

    @Slot()
    def _turn_page(self) -> None:
        page = QDate(int(self.year.currentText()), self.month.currentIndex() + 1, 1)
        self.grid.setSelectedDate(page)  # That keeps it inside the range.
        nearest = self.grid.selectedDate()
        self.grid.setCurrentPage(nearest.year(), nearest.month())
        self._follow_page()

    @Slot()
    def _follow_page(self) -> None:
        scale, page = self._calendar.scale, (self.grid.yearShown(), self.grid.monthShown())
        self.year.setCurrentText(str(page[0]))
        self.month.setCurrentIndex(page[1] - 1)
        self.earlier.setEnabled(page > (scale.first.year, scale.first.month))
        self.later.setEnabled(page < (scale.last.year, scale.last.month))

    @Slot(QDate)
    def _pick_day(self, clicked: QDate) -> None:
        day, scale = _day(clicked), self._calendar.scale
        if self._one_day:
            self._finish(scale.shown(day.isoformat()))
            return
        run = self._calendar.run(self._choice, self._first_click or day, day)
        if self._choice is not Choice.BETWEEN or self._first_click:
            self._finish(scale.shown_span(*run))
            return
        self._first_click, self.grid.chosen = day, [run]
        self.grid.updateCells()
        self.prompt.setText(LAST_DAY_PROMPT)
        self.picked.emit(scale.shown_span(*run))

    @Slot()
    def _pick_month(self) -> None:
        last = last_of_month(self.grid.yearShown(), self.grid.monthShown())
        self._finish(self._calendar.scale.shown_span(*self._calendar.run(self._choice, last.replace(day=1), last)))

    def _finish(self, text: str, *_: object) -> None:
        self.picked.emit(text)
        self.close()


class FieldCalendar(QObject):
    """Puts a calendar's button inside a field, for as long as `calendar`, given the field's text, returns one."""

    def __init__(self, field: QLineEdit, calendar: Callable[[str], Calendar | None], *, one_day: bool = False) -> None:
        super().__init__(field)
        self._field, self._calendar, self._one_day = field, calendar, one_day
        self.menu: CalendarMenu | None = None
        self.action = field.addAction(_icon(), QLineEdit.ActionPosition.TrailingPosition)
        self.action.setText("Calendar")
        self.action.setToolTip("Choose from a calendar (Alt+Down).")
        self.action.triggered.connect(self.open)
        QShortcut(QKeySequence("Alt+Down"), field, self.open, context=Qt.ShortcutContext.WidgetShortcut)
        field.installEventFilter(self)
        self.refresh()

    @Slot()
    def refresh(self) -> None:
        """Show or hide the button, since the field may now be about another market."""
        self.action.setVisible(self._calendar("") is not None)

    @Slot()
    def open(self) -> None:
        if (calendar := self._calendar(self._field.text())) is None:
            return
        if self.menu is not None:
            self.menu.deleteLater()
        self.menu = CalendarMenu(self._field, calendar, one_day=self._one_day)
        self.menu.picked.connect(self._type)
        self.menu.popup(self._field.mapToGlobal(QPoint(0, self._field.height())))
        self.menu.grid.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.StyleChange:
            self.action.setIcon(_icon())
        return False

    @Slot(str)
    def _type(self, text: str) -> None:
        """Enter the text as if it were typed, so that whatever follows the field needs nothing more."""
        self._field.selectAll()
        self._field.insert(text)
        self._field.setModified(False)


def _day(shown: QDate) -> date:
    return date(shown.year(), shown.month(), shown.day())


def _qt_day(day: date) -> QDate:
    return QDate(day.year, day.month, day.day)


def _icon() -> QIcon:
    """Draw a page of a calendar, large enough to stay sharp on any display."""
    picture, ink = QPixmap(64, 64), QColor(theme.colours().accent)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(ink, 5))
        painter.drawRoundedRect(6, 10, 52, 48, 6, 6)
        painter.fillRect(6, 10, 52, 14, ink)
        for left in (16, 40):
            painter.fillRect(left, 0, 8, 12, ink)
            painter.fillRect(left, 36, 8, 8, ink)
    return QIcon(picture)

"""The bar that leads through the paper, by opening demos and working the real panels."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal, Slot
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QStackedWidget, QWidget

from clum_gui import theme
from clum_gui.runtime.playback import Playback
from clum_gui.shell.files import Files
from clum_gui.shell.market_page import MarketPage
from clum_gui.shell.tour.stops import STOPS, Stop, fill_ticket
from clum_gui.shell.wiring import Models
from clum_gui.widgets.controls import Card, Label, Line, button, column, row
from clum_gui.widgets.scaling import hide_while_presenting
from clum_gui.widgets.spotlight import Spotlight


class Tour(Card):
    toggled = Signal()

    def __init__(
        self,
        models: Models,
        files: Files,
        page: MarketPage,
        show_page: Callable[[str], None],
        show_slide: Callable[[QWidget | None], None],
        present: Callable[[], None],
        stage: QStackedWidget,
    ) -> None:
        super().__init__()
        self.setObjectName("tour")
        self._models, self._files, self._page, self._show_page = models, files, page, show_page
        self._show_slide, self.position, self.is_acting = show_slide, 0, False
        self._stage, self.spotlight = stage, Spotlight(stage)
        self.title, self.text = Line(role="title"), Label(wraps=True)
        self.back = button("Back", lambda: self.go_to(self.position - 1), tip="Page Up")
        self.next = button("Next", lambda: self.go_to(self.position + 1), role="primary", tip="Page Down")
        self.present = button("Present", present, tip="Enlarge the type for a room (F5).")
        self.end = button("End", self.finish)
        for key, control in ((Qt.Key.Key_PageUp, self.back), (Qt.Key.Key_PageDown, self.next)):  # A clicker's keys.
            QShortcut(QKeySequence(key), control).activated.connect(control.click)
        heading = row(self.title, self.present, self.end, self.back, self.next, spacing=4)
        self.fill(column(heading, self.text, spacing=2), theme.SPACE // 2)
        hide_while_presenting(self, self.present)
        for playback in (models.reduction.playback, models.lesson.playback):
            playback.moved.connect(self._follow_algorithm)
        self.hide()

    @Slot()
    def start(self) -> None:
        self.go_to(0)

    @Slot()
    def finish(self) -> None:
        self.hide()
        self._show_slide(None)
        self.toggled.emit()
        self._page.keep_while_presenting()

    def go_to(self, position: int) -> None:
        """Go to a stop, or finish after the last. The tour trades only in demos in memory, never in anyone's file."""
        market = self._models.market
        if position >= len(STOPS):
            self.finish()
            return
        stop, is_fresh = STOPS[position], market.path is None and market.present.settlement is None
        if is_fresh and (market.source.demo, market.present.terms.maker_name) == (stop.demo, stop.maker):
            self._arrive(position)
        else:
            self._files.open_demo(stop.demo, partial(self._arrive, position), stop.maker)

    def _arrive(self, position: int) -> None:
        self.position, stop, models = position, STOPS[position], self._models
        self.title.setText(f"{position + 1} of {len(STOPS)}   {stop.title}")
        self.text.setText(stop.text)
        self.back.setEnabled(position > 0)
        self.next.setText("Next" if position + 1 < len(STOPS) else "Finish")
        self.show()
        models.simulation.pause()
        models.timeline.go_to_present()
        self._show_page(stop.page)
        self._show_slide(stop.slide(models.market.present) if stop.slide else None)
        self._page.keep_while_presenting(["Ticket"])
        self.toggled.emit()
        if stop.order is not None:
            fill_ticket(models, *stop.order)
        worth_saving = models.market.worth_saving
        self.is_acting = True
        stop.action(models)
        self.is_acting = False
        models.market.worth_saving = worth_saving  # The tour's own trades are nobody's work.
        self._point_out(stop)
        self.next.setFocus()

    @Slot()
    def _follow_algorithm(self) -> None:
        """Once an algorithm is being stepped through, its whole page is worth seeing."""
        playback = self.sender()
        if isinstance(playback, Playback) and playback.position < playback.last:
            self.spotlight.stop_dimming()

    def _point_out(self, stop: Stop) -> None:
        """A slide is not dimmed, since all of it is there to be read."""
        parts = page.findChildren(QWidget) if (page := self._stage.currentWidget()) else []
        targets = [part for part in parts if part.accessibleName() in stop.points_at]
        self.spotlight.point_at(targets, dims=stop.slide is None)

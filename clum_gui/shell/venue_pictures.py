"""Puts a real market's history in front of a page's usual picture, with a switch between the two."""

from functools import cache, partial

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from clum_gui.trading.history.venue_history_panel import VenueHistoryPanel
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import STRETCH, column, named, row
from core.views.history.venue_history import has_venue_history

TABS = ("History", "Forecast")


class VenuePictures(QWidget):
    """For any other market this shows the usual picture alone."""

    def __init__(self, market: MarketModel, usual: QWidget) -> None:
        super().__init__()
        self._market, self._usual, self._stack = market, usual, QStackedWidget()
        self._make_history = cache(partial(VenueHistoryPanel, market))
        self.tabs = named(QTabBar(expanding=False), "The picture")
        for name in TABS:
            self.tabs.addTab(name)
        self._stack.addWidget(usual)
        self.setLayout(column(row(self.tabs, STRETCH), self._stack, spacing=0))
        self.tabs.currentChanged.connect(self._show_tab)
        market.opened.connect(self._follow)
        self._follow()

    @property
    def history(self) -> VenueHistoryPanel:
        return self._make_history()

    @Slot()
    def _follow(self) -> None:
        """Open on the history, unless this is a copy that was made for trading in."""
        has_history = has_venue_history(self._market.present)
        self.tabs.setVisible(has_history)
        self.tabs.setCurrentIndex(0 if has_history and not self._market.is_copy else 1)
        self._show_tab()

    @Slot()
    def _show_tab(self) -> None:
        picture = self._usual if self.tabs.currentIndex() else self.history
        if self._stack.indexOf(picture) < 0:
            self._stack.addWidget(picture)
        self._stack.setCurrentWidget(picture)

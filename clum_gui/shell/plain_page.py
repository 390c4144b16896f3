"""The Market page without the mathematics: a question, its picture, the ticket, and three tabs below."""

from functools import cache, partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabBar, QWidget

from clum_gui import theme
from clum_gui.kinds.registry import KINDS, Kind
from clum_gui.shell.venue_pictures import VenuePictures
from clum_gui.shell.wiring import Models
from clum_gui.trading.accounts.orders_panel import OrdersPanel
from clum_gui.trading.accounts.positions_panel import PositionsPanel
from clum_gui.trading.accounts.traders_panel import TradersPanel
from clum_gui.trading.crowd.play_panel import PlayPanel
from clum_gui.trading.history.trades_panel import TradesPanel
from clum_gui.trading.history.trend_panel import TrendPanel
from clum_gui.trading.news.panel import NewsPanel
from clum_gui.trading.plain_header import PlainHeader
from clum_gui.trading.ticket.plain_panel import PlainTicket
from clum_gui.widgets.controls import STRETCH, Card, column, named, row
from core.views.plain.yes_no import is_yes_or_no

TABS = ("Activity", "Your positions and orders", "Leaderboard")
TAB_OF_PANEL = {"Trades": 0, "Positions": 1, "Orders": 1, "Traders": 2}
"""The tab that stands for each dock of the page with the mathematics."""


class PlainPage(QWidget):
    def __init__(self, models: Models) -> None:
        super().__init__()
        self._models = models
        self.header, self.round = PlainHeader(models.play), PlayPanel(models.play)
        self.news = NewsPanel(models.news)
        self.ticket = PlainTicket(models.ticket)
        self.trades = TradesPanel(models.ticket, is_plain=True)
        self.positions = PositionsPanel(models.accounts, is_plain=True)
        self.orders = OrdersPanel(models.orders, is_plain=True)
        self.traders = TradersPanel(models.accounts, is_plain=True)
        self.tabs = named(QTabBar(expanding=False), "Below the picture")
        self._pictures = QStackedWidget()
        self.pictures = VenuePictures(models.market, self._pictures)
        self._chance = cache(partial(TrendPanel, models.market))
        self._makers = {kind.model: cache(partial(self._make_charts, kind)) for kind in KINDS}
        self._lay_out()
        self.news.follow()
        self.round.setVisible(models.market.is_round)
        self._swap_charts()
        models.market.opened.connect(self._swap_charts)

    @property
    def charts(self) -> QWidget:
        """Return the main picture for the open market, building it when it is first needed."""
        if is_yes_or_no(self._models.market.state):
            return self._chance()
        return self._makers[type(self._models.kind())]()

    def reveal(self, name: str) -> None:
        self.tabs.setCurrentIndex(TAB_OF_PANEL.get(name, self.tabs.currentIndex()))

    def _make_charts(self, kind: Kind) -> QWidget:
        models = self._models
        return kind.charts(models.of(kind.model), models.accounts, models.simulation, TrendPanel(models.market))

    def _lay_out(self) -> None:
        own, tables, lower = QWidget(), QStackedWidget(), Card()
        own.setLayout(row(self.positions, self.orders, spacing=0))
        for name, panel in zip(TABS, (self.trades, own, self.traders), strict=True):
            self.tabs.addTab(name)
            tables.addWidget(panel)
        self.tabs.currentChanged.connect(tables.setCurrentIndex)
        lower.setLayout(column(row(self.tabs, STRETCH), tables, spacing=0))
        left = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for index, (part, stretch) in enumerate(((self.pictures, 3), (lower, 1))):
            left.addWidget(part)
            left.setStretchFactor(index, stretch)
        left.setSizes([2 * theme.LOWER_HEIGHT, theme.LOWER_HEIGHT])
        layout = column(self.header, self.news, self.round, row(left, self.ticket, spacing=4), spacing=4)
        layout.setStretch(layout.count() - 1, 1)
        self.setLayout(layout)

    @Slot()
    def _swap_charts(self) -> None:
        if self._pictures.indexOf(self.charts) < 0:
            self._pictures.addWidget(self.charts)
        self._pictures.setCurrentWidget(self.charts)

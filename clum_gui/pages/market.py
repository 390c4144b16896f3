"""The Market page: the charts in the middle, and every other panel in a dock."""

from functools import partial

from PySide6.QtCore import QByteArray, Qt, Slot
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from clum_gui import theme
from clum_gui.models.wiring import Models
from clum_gui.panels.header import HeaderPanel
from clum_gui.panels.positions import PositionsPanel
from clum_gui.panels.price_history import PriceHistoryPanel
from clum_gui.panels.quotes import QuotesPanel
from clum_gui.panels.range_charts import RangeChartsPanel
from clum_gui.panels.search import SearchPanel
from clum_gui.panels.ticket import TicketPanel
from clum_gui.panels.timeline import TimelinePanel
from clum_gui.panels.traders import TradersPanel
from clum_gui.panels.trades import TradesPanel
from clum_gui.widgets.controls import column
from clum_gui.widgets.dock import Dock

SPREADS = {"Call spread": "callspread", "Put spread": "putspread", "Butterfly": "butterfly"}
TICKET_HEIGHT = 330


class MarketPage(QWidget):
    def __init__(self, models: Models) -> None:
        super().__init__()
        self.header = HeaderPanel(models.market)
        self.charts = RangeChartsPanel(models.range, models.accounts, models.simulation)
        shapes = {name: partial(models.range.select_spread, kind) for name, kind in SPREADS.items()}
        self.ticket = TicketPanel(models.ticket, shapes)
        self.quotes = QuotesPanel(models.board, models.ticket)
        self.search = SearchPanel(models.search)
        self.history = PriceHistoryPanel(models.timeline)
        self.trades = TradesPanel(models.ticket)
        self.positions = PositionsPanel(models.accounts)
        self.traders = TradersPanel(models.accounts)
        self.timeline = TimelinePanel(models.timeline)
        self._area = QMainWindow()
        self._area.setWindowFlags(Qt.WindowType.Widget)
        self._area.setCentralWidget(self.charts)
        self._area.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        self._area.setCorner(Qt.Corner.BottomRightCorner, Qt.DockWidgetArea.RightDockWidgetArea)
        self._area.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        panels = {
            "Ticket": self.ticket,
            "Quotes": self.quotes,
            "Search for C(q)": self.search,
            "Price history": self.history,
            "Trades": self.trades,
            "Positions": self.positions,
            "Traders": self.traders,
        }
        self.docks = {name: Dock(name, panel, self._area) for name, panel in panels.items()}
        self.setLayout(column(self.header, self._area, self.timeline, spacing=4))
        self._is_sized = False
        self.reset_layout()

    def saved_layout(self) -> QByteArray:
        return self._area.saveState()

    def restore_layout(self, saved: QByteArray) -> None:
        self._is_sized = self._area.restoreState(saved)

    def reveal(self, name: str) -> None:
        self.docks[name].show()
        self.docks[name].raise_()

    @Slot()
    def reset_layout(self) -> None:
        area, (ticket, quotes, search, history, trades, positions, traders) = self._area, self.docks.values()
        for dock in self.docks.values():
            dock.setFloating(False)
            area.removeDockWidget(dock)
        for dock in (ticket, quotes):
            area.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        for dock in (search, trades):
            area.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
        for first, second in ((search, history), (trades, positions), (positions, traders)):
            area.tabifyDockWidget(first, second)
        for dock in self.docks.values():
            dock.show()
        search.raise_()
        trades.raise_()
        self._size_docks()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._is_sized:
            self._is_sized = True
            self._size_docks()

    def _size_docks(self) -> None:
        """The side and the lower row grow with the window, but more slowly than the charts."""
        docks: list[QDockWidget] = [self.docks[name] for name in ("Ticket", "Quotes", "Search for C(q)", "Trades")]
        ticket, quotes, search, trades = docks
        width, height = self.window().width(), self.window().height()
        side = max(theme.SIDE_WIDTH, width // 5)
        lower = (width - side) // 2
        self._area.resizeDocks([ticket, search, trades], [side, lower - 8, lower + 8], Qt.Orientation.Horizontal)
        heights = [
            TICKET_HEIGHT,
            max(self._area.height() - TICKET_HEIGHT, 1),
            max(theme.LOWER_HEIGHT, height * 3 // 10),
        ]
        self._area.resizeDocks([ticket, quotes, search], heights, Qt.Orientation.Vertical)

"""The Market page: the charts in the middle, and every other panel in a dock."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import QByteArray, Qt, Slot
from PySide6.QtGui import QHideEvent, QShowEvent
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
ROOMY_SIZE = (1150, 640)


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
        self._parked: list[Dock] = []
        self.reset_layout()

    def saved_layout(self) -> QByteArray:
        self._unpark()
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
        right, below = Qt.DockWidgetArea.RightDockWidgetArea, Qt.DockWidgetArea.BottomDockWidgetArea
        groups = [
            (right, [ticket]),
            (right, [quotes]),
            (below, [search, history]),
            (below, [trades, positions, traders]),
        ]
        if self._is_cramped:
            groups = [(right, [ticket]), (below, [search, quotes, trades, positions, traders, history])]
        for side, group in groups:
            area.addDockWidget(side, group[0])
            for first, second in pairwise(group):
                area.tabifyDockWidget(first, second)
            for dock in group:
                dock.show()
            group[0].raise_()
        self._size_docks()

    def showEvent(self, event: QShowEvent) -> None:
        self._unpark()
        if not self._is_sized:
            self._is_sized = True
            if self._is_cramped:
                self.reset_layout()
            self._size_docks()

    def hideEvent(self, event: QHideEvent) -> None:
        """Floating panels belong to this page, and would otherwise stay over the others."""
        if self.window().isVisible() and not event.spontaneous():
            self._parked = [dock for dock in self.docks.values() if dock.isFloating() and not dock.isHidden()]
            for dock in self._parked:
                dock.hide()

    @property
    def _is_cramped(self) -> bool:
        """A small window, as on a laptop at 200%, has room for only one row of tabs."""
        size = self.window().size()
        return self.parent() is not None and (size.width() < ROOMY_SIZE[0] or size.height() < ROOMY_SIZE[1])

    def _unpark(self) -> None:
        while self._parked:
            self._parked.pop().show()

    def _size_docks(self) -> None:
        """The side and the lower row grow with the window, but more slowly than the charts."""
        docks: list[QDockWidget] = [self.docks[name] for name in ("Ticket", "Quotes", "Search for C(q)", "Trades")]
        ticket, quotes, search, trades = docks
        width, height = self.window().width(), self.window().height()
        if self._is_cramped:
            self._area.resizeDocks([ticket], [theme.SIDE_WIDTH], Qt.Orientation.Horizontal)
            self._area.resizeDocks([search], [height // 3], Qt.Orientation.Vertical)
            return
        side = max(theme.SIDE_WIDTH, width // 5)
        lower = (width - side) // 2
        self._area.resizeDocks([ticket, search, trades], [side, lower - 8, lower + 8], Qt.Orientation.Horizontal)
        heights = [
            TICKET_HEIGHT,
            max(self._area.height() - TICKET_HEIGHT, 1),
            max(theme.LOWER_HEIGHT, height * 3 // 10),
        ]
        self._area.resizeDocks([ticket, quotes, search], heights, Qt.Orientation.Vertical)

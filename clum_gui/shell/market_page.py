"""The Market page: the charts in the middle, and every other panel in a dock."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise

from PySide6.QtCore import QByteArray, QEvent, Qt, Slot
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow, QSplitter, QStackedWidget, QTabWidget, QWidget

from clum_gui import theme
from clum_gui.kinds.registry import KINDS
from clum_gui.paper.search.panel import SearchPanel
from clum_gui.runtime.turns import Turn
from clum_gui.shell.venue_pictures import VenuePictures
from clum_gui.shell.wiring import Models
from clum_gui.trading.accounts.orders_panel import OrdersPanel
from clum_gui.trading.accounts.positions_panel import PositionsPanel
from clum_gui.trading.accounts.traders_panel import TradersPanel
from clum_gui.trading.crowd.play_panel import PlayPanel
from clum_gui.trading.header_panel import HeaderPanel
from clum_gui.trading.history.price_history_panel import PriceHistoryPanel
from clum_gui.trading.history.timeline_panel import TimelinePanel
from clum_gui.trading.history.trades_panel import TradesPanel
from clum_gui.trading.news.panel import NewsPanel
from clum_gui.trading.quotes_panel import QuotesPanel
from clum_gui.trading.ticket.panel import TicketPanel
from clum_gui.trading.venue_panel import VenuePanel
from clum_gui.trading.wording_panel import WordingPanel
from clum_gui.widgets.controls import column
from clum_gui.widgets.dock import Dock

FITTING_SECONDS = 0.06
"""The ticket's height is fitted after this delay, by which time it has been laid out."""
LAYOUT_VERSION = 2
"""Raise this with each new panel, since a layout that was saved without it has no place for it."""
TICKET_HEIGHT = 330
ROOMY_SIZE = (1150, 640)
PRESENTED_DOCKS = ("Ticket", "Search for C(q)")
SETTLING_PASSES = 4
"""Smaller type reaches the outer layouts one level at a time, and each changes the room that the docks have."""
TALL_HEIGHT = 560
"""From this height, scaled, a presentation has room for its other panels under the ticket."""


class MarketPage(QWidget):
    def __init__(self, models: Models) -> None:
        super().__init__()
        self.header = HeaderPanel(models.play)
        self.wording = WordingPanel(models.market)
        self.news = NewsPanel(models.news)
        self.venue = VenuePanel(models.timeline)
        self.round = PlayPanel(models.play)
        self._chart_makers = {
            kind.model: cache(partial(kind.charts, models.of(kind.model), models.accounts, models.simulation, None))
            for kind in KINDS
        }
        self._models, self._chart_stack = models, QStackedWidget()
        self.ticket = TicketPanel(models.ticket, models.kind)
        self.quotes = QuotesPanel(models.board, models.ticket)
        self.search = SearchPanel(models.search)
        self.history = PriceHistoryPanel(models.timeline)
        self.trades = TradesPanel(models.ticket)
        self.positions = PositionsPanel(models.accounts)
        self.orders = OrdersPanel(models.orders)
        self.traders = TradersPanel(models.accounts)
        self.timeline = TimelinePanel(models.timeline)
        self._area = QMainWindow()
        self._area.setWindowFlags(Qt.WindowType.Widget)
        self.pictures = VenuePictures(models.market, self._chart_stack)
        self._area.setCentralWidget(self.pictures)
        self._swap_charts()
        models.market.opened.connect(self._swap_charts)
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
            "Orders": self.orders,
            "Traders": self.traders,
        }
        self.docks = {name: Dock(name, panel, self._area) for name, panel in panels.items()}
        self.setLayout(
            column(self.header, self.wording, self.news, self.round, self.venue, self._area, self.timeline, spacing=4)
        )
        self._is_sized = False
        self._parked: list[Dock] = []
        self._presented: Sequence[str] = PRESENTED_DOCKS
        self._is_presenting = False
        self._working_layout: QByteArray | None = None
        """This is the user's own layout, while a presentation has set it aside."""
        self._working_split: list[int] = []
        self._restoring = Turn(self, self._put_layout_back)
        self._has_search = True
        models.market.opened.connect(self._follow_maker)
        models.market.opened.connect(self._make_room_for_practice)
        self._lent_height, self._fitting = 0, Turn(self, self._fit_ticket)
        self.ticket.refilled.connect(partial(self._fitting.take_in, FITTING_SECONDS))
        self.reset_layout()

    @property
    def charts(self) -> QSplitter:
        """Return the charts for the open market's kind, building them when they are first needed."""
        return self._chart_makers[type(self._models.kind())]()

    def saved_layout(self) -> QByteArray:
        """Return the user's own layout of the docks, even during a presentation."""
        if self._working_layout is not None:
            return self._working_layout
        self._unpark()
        return self._area.saveState(LAYOUT_VERSION)

    def keep_while_presenting(self, names: Sequence[str] = PRESENTED_DOCKS) -> None:
        """Choose the docks that a presentation shows. All but the ticket share tabs, with the first in front."""
        self._presented = tuple(names)
        if self._is_presenting:
            self._arrange_presentation()

    def set_layout_aside(self) -> None:
        """Remember the user's layout. Call this before the type grows, which would push the docks about."""
        if self._working_layout is None:
            self._working_split, self._working_layout = self.charts.sizes(), self.saved_layout()

    def set_presenting(self, presenting: bool) -> None:
        """Arrange the docks for a presentation, or put them back. Call this after the type has changed size."""
        self._is_presenting = presenting
        self.timeline.setHidden(presenting)
        if presenting:
            self._arrange_presentation()
        else:
            self._put_layout_back()

    def restore_layout(self, saved: QByteArray) -> None:
        self._is_sized = self._area.restoreState(saved, LAYOUT_VERSION)

    def reveal(self, name: str) -> None:
        self.docks[name].show()
        self.docks[name].raise_()

    @Slot()
    def reset_layout(self) -> None:
        area, (ticket, quotes, search, history, trades, positions, orders, traders) = self._area, self.docks.values()
        for dock in self.docks.values():
            dock.setFloating(False)
            area.removeDockWidget(dock)
        right, below = Qt.DockWidgetArea.RightDockWidgetArea, Qt.DockWidgetArea.BottomDockWidgetArea
        groups = [
            (right, [ticket]),
            (right, [quotes]),
            (below, [search, history]),
            (below, [trades, positions, orders, traders]),
        ]
        if self._is_cramped:
            groups = [(right, [ticket]), (below, [search, quotes, trades, positions, orders, traders, history])]
        self._add_docks(groups)
        self._size_docks()

    def showEvent(self, event: QShowEvent) -> None:
        self._unpark()
        if self._is_presenting:
            self._arrange_presentation()
        elif self._working_layout is not None:
            self._restoring.take_in(0)  # On X11, a dock that is set afloat during this event is never painted.
        else:
            self._size_once()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._is_presenting:
            self._arrange_presentation()

    def hideEvent(self, event: QHideEvent) -> None:
        """Floating panels belong to this page, and would otherwise stay over the others."""
        if self.window().isVisible() and not event.spontaneous():
            self._parked = [dock for dock in self.docks.values() if dock.isFloating() and not dock.isHidden()]
            for dock in self._parked:
                dock.hide()

    @property
    def _is_cramped(self) -> bool:
        """Say whether the window, as on a laptop at 200%, has room for only one row of tabs."""
        size = self.window().size()
        return self.parent() is not None and (size.width() < ROOMY_SIZE[0] or size.height() < ROOMY_SIZE[1])

    @property
    def _shows_search(self) -> bool:
        """Say whether the search goes in front. Under another maker, or for a venue, the price history does."""
        return self._models.search.applies and self._models.market.present.terms.origin is None

    @Slot()
    def _follow_maker(self) -> None:
        had_search, self._has_search = self._has_search, self._shows_search
        if had_search != self._has_search:
            self.docks["Search for C(q)" if self._has_search else "Price history"].raise_()

    @Slot()
    def _make_room_for_practice(self) -> None:
        """Hide the venue's bar over a practice copy, since what it says is about the market itself."""
        if self._models.market.is_practice:
            self.venue.hide()

    def _fit_ticket(self) -> None:
        """The quote board lends the ticket any height that it lacks, and gets that back afterwards."""
        ticket, quotes = self.docks["Ticket"], self.docks["Quotes"]
        if self._is_presenting or not (ticket.isVisible() and quotes.isVisible()) or quotes.x() != ticket.x():
            return
        spare = max(quotes.height() - quotes.minimumSizeHint().height(), 0)
        if change := min(max(self.ticket.missing_height, -self._lent_height), spare):
            self._lent_height += change
            heights = [ticket.height() + change, quotes.height() - change]
            self._area.resizeDocks([ticket, quotes], heights, Qt.Orientation.Vertical)

    @Slot()
    def _swap_charts(self) -> None:
        if self._chart_stack.indexOf(self.charts) < 0:
            self._chart_stack.addWidget(self.charts)
        self._chart_stack.setCurrentWidget(self.charts)

    def _arrange_presentation(self) -> None:
        area, ticket, height = self._area, self.docks["Ticket"], self.window().height()
        others = [self.docks[name] for name in self._presented if name != "Ticket"]
        has_ticket, is_tall = "Ticket" in self._presented, height >= theme.scaled(TALL_HEIGHT)
        for name, dock in self.docks.items():
            dock.hide()
            if name in self._presented:
                dock.setFloating(False)
                area.removeDockWidget(dock)
        right, below = Qt.DockWidgetArea.RightDockWidgetArea, Qt.DockWidgetArea.BottomDockWidgetArea
        is_beside = is_tall or not has_ticket
        groups = [(right, [ticket] if has_ticket else []), (right if is_beside else below, others)]
        self._add_docks([(side, group) for side, group in groups if group])
        if is_beside and others:
            area.resizeDocks(others[:1], [theme.scaled(theme.SIDE_WIDTH * 1.35)], Qt.Orientation.Horizontal)
        elif has_ticket:
            area.resizeDocks([ticket], [ticket.minimumWidth()], Qt.Orientation.Horizontal)
        if has_ticket and others and is_tall:
            top = theme.scaled(TICKET_HEIGHT * 0.85)
            area.resizeDocks([ticket, others[0]], [top, max(area.height() - top, 1)], Qt.Orientation.Vertical)
        elif has_ticket and others:
            area.resizeDocks(others[:1], [height // 3], Qt.Orientation.Vertical)

    def _put_layout_back(self) -> None:
        """Restore the user's layout once the page is in view at its old size, or Qt would misfit the docks."""
        if (layout := self._working_layout) is not None and self.isVisible() and not self._is_presenting:
            self._working_layout = None
            for _ in range(SETTLING_PASSES):
                QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
                self._area.restoreState(layout, LAYOUT_VERSION)
            if self._is_sized:
                self.charts.setSizes(self._working_split)
            self._size_once()

    def _size_once(self) -> None:
        if not self._is_sized:
            self._is_sized = True
            if self._is_cramped:
                self.reset_layout()
            self._size_docks()

    def _add_docks(self, groups: Sequence[tuple[Qt.DockWidgetArea, Sequence[Dock]]]) -> None:
        for side, group in groups:
            self._area.addDockWidget(side, group[0])
            for first, second in pairwise(group):
                self._area.tabifyDockWidget(first, second)
            for dock in group:
                dock.show()
            group[0].raise_()
        if not self._shows_search:
            self.docks["Price history"].raise_()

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
            _ticket_height(self),
            max(self._area.height() - _ticket_height(self), 1),
            max(theme.LOWER_HEIGHT, height * 3 // 10),
        ]
        self._area.resizeDocks([ticket, quotes, search], heights, Qt.Orientation.Vertical)


def _ticket_height(page: QWidget) -> int:
    return max(TICKET_HEIGHT, page.window().height() * 2 // 5)

"""The frame of a market whose outcomes have no axis: its own view of the prices, and the share levels beside that."""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QSplitter, QWidget

from clum_gui.charts.series import ChartCard
from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import hide_while_presenting
from core.views.chart import Chart
from core.views.levels import LEVELS_TITLE, levels_chart


class BesideLevels(QSplitter):
    def __init__(self, market: MarketModel) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.levels, self._market, self._job = ChartCard(LEVELS_TITLE), market, Job(self)
        self._job.finished.connect(self.levels.display)
        market.opened.connect(self._forget_levels)
        market.changed.connect(Redraw(self.levels, self._refresh_levels, most_per_second=2).request)

    def place(self, prices: QWidget, focus: QWidget, side: QWidget | None = None) -> None:
        """Put the prices beside the levels, or beside a `side` that shows the levels among other things."""
        for index, part in enumerate((prices, side or self.levels)):
            self.addWidget(part)
            self.setStretchFactor(index, 3 - index)
        self.setChildrenCollapsible(False)
        self.setSizes([1200, 700])
        self.setFocusProxy(focus)
        if side is None:
            hide_while_presenting(self, self.levels)

    def _refresh_levels(self) -> None:
        self._job.refresh(partial(levels_chart, self._market.state), instant=False)

    @Slot()
    def _forget_levels(self) -> None:
        self._job.cancel()
        self.levels.display(Chart(LEVELS_TITLE, ""))

"""The ticket's fields for a forecast: a belief, with a slider for each probability in it, and a stake."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Slot
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QWidget

from clum_gui import theme
from clum_gui.charts.profits import ProfitPlot
from clum_gui.trading.ticket.model import TicketModel
from clum_gui.widgets.controls import STRETCH, Field, Label, Line, Scrubber, column, named, row, set_tip
from core.views.beliefs import listed_percentages, plain_name, with_percentage
from core.views.kinds.registry import view_of
from core.views.ticket import Preview, TicketFields
from core.views.ticket_text import BELIEF_TIP, STAKE_TIP

MAX_SLIDERS = 12


class BeliefForm(QWidget):
    """The belief and the stake, a slider for each listed probability, and the chart of profits."""

    def __init__(self, model: TicketModel, tip: str = BELIEF_TIP) -> None:
        super().__init__()
        self._model = model
        self._listed: list[tuple[str, float]] = []
        """The securities that the belief lists, each with its percentage."""
        self.belief, self.stake = Field("Belief", tip=tip), Field("Stake", tip=STAKE_TIP, letters=5)
        self.profits, self.caption = ProfitPlot("Profit in each outcome"), Line(role="caption")
        self.profits.setFixedHeight(theme.scaled(11 * theme.SPACE))
        self.sliders = [Scrubber(Qt.Orientation.Horizontal) for _ in range(MAX_SLIDERS)]
        self._names = [(Line(role="small"), Label(role="small")) for _ in self.sliders]
        grid = QGridLayout()
        grid.setVerticalSpacing(0)
        for index, (slider, (name, percentage)) in enumerate(zip(self.sliders, self._names, strict=True)):
            for place, widget in enumerate((name, slider, percentage)):
                grid.addWidget(widget, index, place)
            slider.setMaximum(100)
            slider.valueChanged.connect(partial(self._slide, index))
        grid.setColumnStretch(0, 3)
        grid.setColumnStretch(1, 3)
        grid.setColumnMinimumWidth(2, theme.scaled(5 * theme.SPACE))
        staking = row(Label("Stake", "muted", STAKE_TIP), self.stake, STRETCH, spacing=4)
        self._fields = row(self.belief, staking, spacing=4)
        self._fields.setStretchFactor(self.belief, 1)
        self.setLayout(column(self._fields, grid, spacing=2))
        self.results = QWidget()
        """The chart of profits, which the ticket places below its figures."""
        self.results.setLayout(column(self.caption, self.profits, spacing=0))
        self.profits.resized.connect(self._draw_again)
        for key, field in (("belief", self.belief), ("stake", self.stake)):
            field.textEdited.connect(lambda text, key=key: model.edit(**{key: text}))
            field.returnPressed.connect(model.submit)
        model.edited.connect(self._show_typed)
        model.market.opened.connect(self._follow_kind)
        self._follow_kind()

    def draw(self, preview: Preview) -> None:
        offer = preview.offer if preview.typed.is_forecast else None
        self.results.setVisible(offer is not None)
        if offer is not None:
            chart = view_of(preview.state.space).profit_chart(preview.state, offer)
            self.caption.setText(chart.title)
            self.profits.draw(chart)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A slider passes Enter up to here. A field has dealt with it already."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.focusWidget() in self.sliders:
            self._model.submit()
        else:
            event.ignore()

    @Slot()
    def _follow_kind(self) -> None:
        """Give a belief about dates a line of its own, because three of them do not fit beside the stake."""
        has_dates = self._model.view.calendar(self._model.market.state, "") is not None
        self._fields.setDirection(QBoxLayout.Direction.TopToBottom if has_dates else QBoxLayout.Direction.LeftToRight)

    @Slot()
    def _draw_again(self) -> None:
        self.profits.draw(self.profits.chart)

    @Slot(object)
    def _show_typed(self, typed: TicketFields) -> None:
        self.belief.follow(typed.belief)
        self.stake.follow(typed.stake)
        self._listed = listed_percentages(typed.belief)
        for index, (slider, (name, percentage)) in enumerate(zip(self.sliders, self._names, strict=True)):
            for widget in (name, slider, percentage):
                widget.setVisible(index < len(self._listed))
            if index < len(self._listed):
                security, percent = self._listed[index]
                name.setText(plain_name(security))
                set_tip(name, security)
                percentage.setText(f"{percent:.3g}%")
                named(slider, f"Probability of {security}")
                with QSignalBlocker(slider):
                    slider.setValue(round(percent))

    def _slide(self, index: int, percent: int) -> None:
        overlap = self._model.view.BRACKETS_OVERLAP
        self._model.edit(belief=with_percentage(self._listed, index, percent, can_overlap=overlap))

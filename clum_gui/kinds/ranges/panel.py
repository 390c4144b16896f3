"""A range market's two charts, on one axis."""

from PySide6.QtCore import Qt, Slot
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QLayout, QSplitter, QWidget

from clum_gui import theme
from clum_gui.charts.legend import Legend
from clum_gui.kinds.ranges.forecast import BAND_OPACITIES, QUARTILE_KEYS, ForecastPlot
from clum_gui.kinds.ranges.histogram import Histogram
from clum_gui.kinds.ranges.model import RangeModel
from clum_gui.kinds.ranges.plot import HELP
from clum_gui.trading.accounts.model import AccountsModel
from clum_gui.trading.crowd.simulation import SimulationModel
from clum_gui.trading.news.controls import NewsButton
from clum_gui.widgets.controls import STRETCH, Card, Label, Segments, column, named, row
from clum_gui.widgets.redraws import Redraw
from core.views.hosting.ruled_out import RULED_OUT
from core.views.kinds.ranges.picture import forecast_caption

STREAM_FRAMES_PER_SECOND = 15
HAND_FRAMES_PER_SECOND = 60


class RangeChartsPanel(QSplitter):
    def __init__(
        self, model: RangeModel, accounts: AccountsModel, simulation: SimulationModel, history: QWidget | None
    ) -> None:
        """With a `history`, the forecast has that beside it, and not the shares sold above it."""
        super().__init__(Qt.Orientation.Vertical if history is None else Qt.Orientation.Horizontal)
        self._model, self._is_plain = model, history is not None
        self.histogram, self.forecast = Histogram(model, accounts), ForecastPlot(model, simulation)
        self.histogram_legend, self.forecast_legend = Legend(), Legend()
        self.histogram.export.legend, self.forecast.export.legend = self.histogram_legend, self.forecast_legend
        self.shows_payoff = named(QCheckBox("Profit line"), "Profit line", "Draw the trader's profit in each outcome.")
        self.shows_payoff.setChecked(True)
        self.form = Segments("Forecast", ("Density", "Cumulative"))
        self.news = NewsButton(model.ticket)
        shares_title = Label("Shares sold", "title", "q: the shares that pay out in each outcome. " + HELP)
        forecast_title = Label(
            "Market's forecast", "title", f"The price of each outcome, which is its probability. {QUARTILE_KEYS}"
        )
        if history is None:
            upper = _card(row(shares_title, self.histogram_legend, self.shows_payoff), self.histogram)
            parts = {upper: 6, _card(row(forecast_title, self.forecast_legend, self.news, self.form), self.forecast): 5}
        else:
            heading = column(row(forecast_title, STRETCH, self.news), self.forecast_legend, spacing=2)
            parts = {_card(heading, self.forecast): 6, history: 4}
        for index, (part, stretch) in enumerate(parts.items()):
            self.addWidget(part)
            self.setStretchFactor(index, stretch)
        self.setChildrenCollapsible(False)
        self.setFocusProxy(self.forecast if self._is_plain else self.histogram)
        self.setSizes([100 * stretch for stretch in parts.values()])
        stream = Redraw(self, self.redraw, most_per_second=STREAM_FRAMES_PER_SECOND)
        for signal in (model.picture_ready, model.ticket.previewed, accounts.payoff_changed, simulation.changed):
            signal.connect(stream.request)
        hand = Redraw(self, self.redraw, most_per_second=HAND_FRAMES_PER_SECOND)
        for handled in (model.viewport.moved, self.histogram.resized, self.forecast.resized):
            handled.connect(hand.request)
        model.ticket.edited.connect(hand.request)
        self.shows_payoff.toggled.connect(hand.request)
        self.form.chosen.connect(hand.request)

    @Slot()
    def redraw(self) -> None:
        colours, selling = theme.colours(), self._model.ticket.typed.selling
        self.histogram.shows_payoff = self.shows_payoff.isChecked()
        self.forecast.is_cumulative = self.form.index == 1
        self.forecast.setAccessibleName(
            "The market's forecast" + (", cumulative" if self.forecast.is_cumulative else "")
        )
        unit = self._model.market.state.terms.unit
        result = f"Result ({unit})" if unit else "Result"
        self.histogram.export.axis_titles = result, "Shares sold"
        caption = forecast_caption(self._model.market.state, is_cumulative=self.forecast.is_cumulative)
        self.forecast.export.axis_titles = result, caption if self.forecast.is_cumulative else "Probability"
        if not self._is_plain:
            self._draw_histogram()
        self.forecast.redraw()
        bands = [theme.tint(colours.accent, opacity).name(QColor.NameFormat.HexArgb) for opacity in BAND_OPACITIES]
        after = (colours.sell if selling else colours.buy, f"After this {'sale' if selling else 'purchase'}")
        is_believed = self.forecast.believed is not None
        if self._model.ticket.typed.is_forecast:
            after = colours.buy, "After this forecast"
        self.forecast_legend.display(
            *([(colours.payoff, "Your belief: drag its three dots, or use the arrow keys")] if is_believed else []),
            *([("", "Drag to choose")] if self._is_plain and not is_believed else []),
            *([(colours.line, RULED_OUT)] if self._model.market.state.known else []),
            (bands[2], "Middle 50%"),
            (bands[1], "Middle 90%"),
            *(
                [(colours.muted, "At the start" if self._is_plain else "Prior")]
                if self.forecast.prior is not None
                else []
            ),
            *([after] if self.forecast.after is not None else []),
            ("", caption),
        )

    def _draw_histogram(self) -> None:
        colours = theme.colours()
        self.histogram.redraw()
        payoff = self.histogram.payoff
        self.shows_payoff.setVisible(payoff is not None or not self.shows_payoff.isChecked())
        hint = (
            "Drag to select, scroll to zoom"
            if self._model.viewport.is_whole
            else "Drag to pan, Shift+drag to select, double-click to reset"
        )
        self.histogram_legend.display(
            (colours.peak, "Peak"),
            (colours.accent, "On the ticket"),
            *([(colours.payoff, f"Profit for {payoff.trader}, right axis")] if payoff else []),
            ("", hint),
        )


def _card(heading: QLayout, plot: QWidget) -> QWidget:
    card, layout = Card(), column(heading, plot, spacing=0)
    layout.setStretch(1, 1)
    card.fill(layout, theme.SPACE // 2)
    return card

"""The market's name and its headline figures."""

from PySide6.QtCore import Signal, Slot
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QProgressBar, QWidget

from clum_gui import theme
from clum_gui.trading.crowd.play import PlayModel
from clum_gui.trading.market import MarketModel
from clum_gui.widgets.controls import Card, Figure, Line, Segments, column, named, restyle, row, set_tip
from clum_gui.widgets.redraws import Redraw
from core.support import DEFAULT_TRADER
from core.views import formatting, headline

GAUGE_STEPS = 1000
ROOMY_WIDTH = 1100
DEMO_MAKERS = {"clum": "CLUM", "power:20": "Power 20", "lmsr": "LMSR"}


class HeaderPanel(Card):
    maker_chosen = Signal(str)
    """It carries the name of the maker under which to restart the demo."""

    def __init__(self, play: PlayModel) -> None:
        super().__init__()
        self._play, self._market = play, play.market
        self.title, self.subtitle = Line(role="figure"), Line(role="caption")
        self.cost_function = Figure("Cost function C(q)", "A trade costs the amount by which it raises C(q).")
        self.peak = Figure(
            "Peak q_max", "q_max is the most shares sold on any outcome; s_qmax outcomes have that many."
        )
        self.trades = Figure("Trades", "The trades that stand; undone ones are not counted.")
        self.takings = Figure(
            "Maker's takings", "All that traders have paid the maker, less what it has paid them for sales."
        )
        self.risk = Figure(
            "Maker at risk", "What the maker loses if the peak comes true, fees aside. It never reaches the bound."
        )
        self.gauge = named(QProgressBar(), "The maker's worst case as a part of its bound")
        self.gauge.setTextVisible(False)
        self.gauge.setRange(0, GAUGE_STEPS)
        self.gauge.setFixedWidth(8 * theme.SPACE)
        self.risk.beside.addWidget(self.gauge)
        self.makers = Segments("Restart the demo under", list(DEMO_MAKERS.values()))
        set_tip(self.makers, "Restart this demo under another maker, with the same depth and the same crowd.")
        self.makers.chosen.connect(self._choose_maker)
        self.cash = Figure("Your cash", "What you have left to trade with.")
        self.profit = Figure("Your profit", "If you sold everything now.")
        self.rank = Figure("Rank", "By profit, among you and the simulated traders.")
        self.clock = Figure("Time left", "The round ends with the crowd's last trade. Pause stops the clock.")
        figures = (self.cost_function, self.peak, self.trades, self.takings, self.risk)
        self._of_market, self._of_round = QWidget(), QWidget()
        self._of_market.setLayout(row(*figures, spacing=2 * theme.SPACE))
        self._of_round.setLayout(row(self.cash, self.profit, self.rank, self.clock, spacing=4 * theme.SPACE))
        self._of_round.hide()
        layout = row(
            column(self.title, self.subtitle, spacing=0),
            self.makers,
            self._of_market,
            self._of_round,
            spacing=2 * theme.SPACE,
        )
        layout.setStretch(0, 1)
        self.fill(layout, theme.SPACE // 2)
        redraw = Redraw(self, self._draw, most_per_second=10)
        play.changed.connect(redraw.request)
        self._redraw = redraw
        play.market.ticked.connect(redraw.request)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._redraw.request()

    @Slot(int)
    def _choose_maker(self, index: int) -> None:
        self._show_maker()  # The restart may yet be cancelled.
        self.maker_chosen.emit(list(DEMO_MAKERS)[index])

    def _show_maker(self) -> None:
        self.makers.setVisible(self._market.is_demo and self._market.path is None and not theme.is_presenting())
        if (name := self._market.state.terms.maker_name) in DEMO_MAKERS:
            self.makers.choose(list(DEMO_MAKERS).index(name))

    def _show_round(self) -> None:
        self._of_market.setHidden(self._market.is_round)
        self._of_round.setVisible(self._market.is_round)
        if self._market.is_round:
            place = self._play.place
            self.cash.display(formatting.money(self._market.present.account(DEFAULT_TRADER).cash))
            self.profit.display(formatting.money(place.profit if place else 0, signed=True))
            self.rank.display(f"{place.rank} of {place.players}" if place else "—")
            self.clock.display(formatting.minutes(self._play.seconds_left if self._market.is_playing else 0))

    def _draw(self) -> None:
        self._show_maker()
        self._show_round()
        for figure in (self.trades, self.takings):  # The title needs the room more.
            figure.setVisible(self.width() >= theme.scaled(ROOMY_WIDTH))
        state = self._market.state
        description = headline.description(state, market_labels(self._market), is_past=self._market.is_past)
        self.title.setText(self._market.title)
        self.subtitle.setText(description)
        restyle(self.subtitle, "role", "warning" if state.status != "open" or self._market.is_past else "caption")
        set_tip(self.title, self._market.title)
        set_tip(self.subtitle, f"{description}. Outcomes: {state.space.describe()}.")
        self.trades.display(f"{len(state.trades):,}")
        risk = headline.risk_reading(state)
        for figure, reading in (
            (self.cost_function, headline.cost_function_reading(state)),
            (self.peak, headline.peak_reading(state)),
            (self.takings, headline.takings_reading(state)),
            (self.risk, risk),
        ):
            figure.caption.setText(reading.caption)
            figure.display(reading.text, reading.detail)
        self.gauge.setVisible(state.settlement is None)
        if state.settlement is None:
            self.gauge.setValue(max(0, state.worst_case_loss * GAUGE_STEPS // max(state.loss_bound, 1)))
        else:
            set_tip(self.risk, risk.detail)


def market_labels(market: MarketModel) -> list[str]:
    """List what a header must say of a market that is not simply the user's own."""
    labels = {
        "Simulated demo": market.is_demo,
        "A round against simulated traders": market.is_round,
        "A practice copy": market.is_practice,
    }
    return [label for label, applies in labels.items() if applies]

"""The Lab page."""

from functools import partial
from statistics import fmean
from typing import Any

from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from clum_gui import theme
from clum_gui.charts.series import ChartCard
from clum_gui.lab import charts
from clum_gui.lab.crowd_dialog import CrowdDialog
from clum_gui.lab.model import SWEEPS, Experiment, LabModel, as_market
from clum_gui.widgets import paths
from clum_gui.widgets.controls import (
    STRETCH,
    Card,
    ErrorLabel,
    Field,
    Label,
    Line,
    Segments,
    button,
    choice,
    column,
    named,
    row,
)
from clum_gui.widgets.form import whole_number
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import follow_scale, hide_while_presenting
from clum_gui.widgets.table import Table
from clum_gui.widgets.waiting import Meter, wait_for
from core import MarketError
from core.formats import save_sheets
from core.lab.planning import MATCHES
from core.lab.results import faults_by_bot
from core.lab.statistics import Mean
from core.views import formatting
from core.views.table import Column

PUSH_KEYS = ("pushed_from", "pushed_to", "manipulation_cost")
INVITATION = (
    "Which maker suits this market? Press Run, and the same simulated traders, with the same signals, meet each one."
)


def _number(heading: str, key: str, places: int, tip: str) -> Column:
    return Column(
        heading, lambda run: run[1][key], lambda run: f"{run[1][key]:,.{places}f}".replace("-", formatting.MINUS), tip
    )


SWEPT = Column(
    "Value", lambda run: run[1]["swept"], lambda run: f"{run[1]['swept']:,g}", "Of the setting that is swept."
)
COLUMNS = (
    _number("Run", "run", 0, "A run has the same result and signals under every maker."),
    Column("Maker", lambda run: run[1]["maker"], is_text=True),
    SWEPT,
    Column("Result", lambda run: run[1]["result"], is_text=True),
    _number("Brier", "brier", 4, "The closing prices' mean squared error. Lower is better."),
    _number("Log score", "log_score", 2, "The logarithm of the closing price of what happened. Higher is better."),
    _number("Maker's profit", "maker_profit", 0, "Once the market is settled."),
    _number("Volume", "volume", 0, "The cash that changed hands."),
    Column("Bot's profit", lambda run: _bot_profit(run[1]), lambda run: f"{_bot_profit(run[1]):,.0f}"),
)


class LabPage(QWidget):
    run_chosen = Signal(object)
    """This carries the work that makes the chosen run into a market."""

    def __init__(self, model: LabModel) -> None:
        super().__init__()
        self._model = model
        self.makers = [named(QCheckBox(name), name) for name in ("CLUM", "Power", "LMSR")]
        self.power = Field("The power", "5", tip="From 2 to 100. A higher one is nearer to LMSR.", letters=3)
        self.match = Segments("Match the makers on", ("Equal depth", "Equal worst loss"))
        self.runs, self.trades = Field("Runs", "20", letters=4), Field("Trades", "300", letters=5)
        self.crowd = button(
            "Crowd…",
            lambda: CrowdDialog(self, model).open(),
            tip="Its size, cash, signals and trust, manipulators, and your bot.",
        )
        self.sweep = choice("Sweep", ["Nothing", *(own.title for own in SWEEPS.values())], tip="A setting to vary.")
        self.values = Field("Values to sweep", tip="With commas between them.", letters=16)
        self.run = button("Run", self._run_or_cancel, role="primary")
        self.export = button("Export…", self._export, tip="Every run, with each trader's profit.")
        self.conclusion, self.caption, self.error = (
            Label(role="title", wraps=True),
            Label(role="caption", wraps=True),
            ErrorLabel(),
        )
        self.cards = [ChartCard() for _ in range(3)]
        self.table = Table("Runs", COLUMNS, "Each run is listed here as it finishes.")
        self._lay_out()
        for box in self.makers:
            box.setChecked(True)
        for field in (self.power, self.runs, self.trades, self.values):
            field.returnPressed.connect(self._start)
        self.values.hide()
        self.sweep.currentIndexChanged.connect(self._offer_values)
        self.table.chosen.connect(self._open)
        model.demanded.connect(self._start_with)
        model.job.refused.connect(self._refuse)
        redraw = Redraw(self, self._draw, most_per_second=4)
        model.changed.connect(redraw.request)
        redraw.request()

    def _lay_out(self) -> None:
        heading, listing, grid = Card(), Card(), QGridLayout()
        clum, power, lmsr = self.makers
        sizes = (Label("Runs", "muted"), self.runs, Label("Trades", "muted"), self.trades)
        controls = row(clum, power, self.power, lmsr, self.match, STRETCH, *sizes, self.crowd, self.run)
        below = row(self.caption, Label("Sweep", "muted"), self.sweep, self.values)
        below.setStretch(0, 1)
        heading.fill(column(controls, below, self.error, self.conclusion, Meter(self._model.job), spacing=4), 6)
        listing.fill(
            column(
                row(Label("Runs", "title"), Line("Click one to open it as a market.", "caption"), self.export),
                self.table,
                spacing=4,
            ),
            4,
        )
        grid.setSpacing(4)
        for index, card in enumerate((*self.cards, listing)):
            grid.addWidget(card, *divmod(index, 2))
        for index in range(2):
            grid.setColumnStretch(index, 1)
        grid.setRowStretch(0, 1)
        follow_scale(self, lambda: grid.setRowStretch(1, int(not theme.is_presenting())))
        hide_while_presenting(self, self.cards[2], listing)
        layout = column(heading, grid, spacing=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    @property
    def _sweep(self) -> str:
        return ["", *SWEEPS][self.sweep.currentIndex()]

    @Slot()
    def _offer_values(self) -> None:
        self.values.setText(self._model.usual_values(self._sweep) if self._sweep else "")
        self.values.setVisible(bool(self._sweep))

    @Slot()
    def _run_or_cancel(self) -> None:
        if self._model.job.is_busy:
            self._model.job.cancel()
        else:
            self._start()

    @Slot(int, int, str)
    def _start_with(self, runs: int, trades: int, match: str) -> None:
        self.runs.setText(str(runs))
        self.trades.setText(str(trades))
        self.match.choose(list(MATCHES).index(match))
        self._start()

    @Slot()
    def _start(self) -> None:
        self.error.report("")
        names = zip(("clum", f"power:{self.power.text()}", "lmsr"), self.makers, strict=True)
        try:
            sizes = whole_number(self.runs, "runs"), whole_number(self.trades, "trades")
            makers, match = [name for name, box in names if box.isChecked()], list(MATCHES)[self.match.index]
            self._model.start(makers, *sizes, match, self._sweep, self.values.text())
        except MarketError as error:
            self._refuse(error)

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        fields: dict[str | None, QWidget] = {"runs": self.runs, "trades": self.trades, "maker": self.power}
        fields[self._sweep] = self.values
        self.error.report(formatting.sentence(str(error)), fields.get(error.field))

    @Slot(object)
    def _open(self, run: tuple[int, object]) -> None:
        if (experiment := self._model.experiment) is not None:
            self.run_chosen.emit(partial(as_market, experiment.trials[run[0]], experiment.title))

    @Slot()
    def _export(self) -> None:
        if self._model.experiment and (path := paths.ask_to_save(self, "Export the runs", "runs", paths.SPREADSHEETS)):
            sheets = self._model.experiment.results.sheets()
            wait_for(self, f"Exporting {path.name}", partial(save_sheets, sheets, path, overwrite=True))

    def _draw(self) -> None:
        experiment, is_busy = self._model.experiment, self._model.job.is_busy
        found = sorted(experiment.found.items()) if experiment else []
        self.run.setText("Cancel" if is_busy else "Run")
        self.export.setEnabled(bool(found))
        self.table.setColumnHidden(len(COLUMNS) - 1, not (experiment and experiment.trials[0].arm.crowd.bots))
        self.table.setColumnHidden(COLUMNS.index(SWEPT), not (experiment and experiment.sweep))
        self.table.set_rows(_listed(experiment) if experiment else [])
        if experiment is None:
            self.conclusion.setText(INVITATION)
            title = self._model.market.title
            self.caption.setText(f"Each run starts on the opening terms of “{title}”, with none of its trades or news.")
        else:
            is_early = is_busy and any(len(own) < 2 for own in experiment.by_maker().values())
            self.conclusion.setText("Running…" if is_early else experiment.results.conclusion)
            progress = f"{len(found):,} of {len(experiment.trials):,} runs"
            stopped = ", and then stopped" if not is_busy and len(found) < len(experiment.trials) else ""
            self.caption.setText(
                f"Simulated, on the opening terms of “{experiment.title}” · {progress}{stopped}"
                " · each ± is a 95% interval"
                + _bots_means(experiment)
                + _bots_stopped(experiment)
                + _manipulation(experiment)
            )
        for card, chart in zip(self.cards, charts.charts_of(experiment), strict=True):
            card.display(chart)


def _listed(experiment: Experiment) -> list[tuple[int, dict[str, Any]]]:
    found = sorted(experiment.found.items())
    return [(place, own.row | {"swept": own.row.get(experiment.sweep, 0)}) for place, own in found]


def _manipulation(experiment: Experiment) -> str:
    """Say under each maker how far manipulators moved the price, how long it took to recover, and what they lost."""
    lines = []
    for maker, found in experiment.by_maker().items():
        if rows := [own.row for own in found if own.row["manipulators"]]:
            before, after, cost = (fmean(row[key] for row in rows) for key in PUSH_KEYS)
            waits = [row["recovery_trades"] for row in rows if row["recovered"]]
            recovery = f"in {len(waits)} of {len(rows)} runs, after {fmean(waits):.0f} trades" if waits else "in no run"
            lines.append(
                f"\nUnder {maker}, pushing the price from {before:.0%} to {after:.0%} cost {cost:,.0f}. "
                f"It recovered {recovery}."
            )
    return "".join(lines)


def _bot_profit(row: dict[str, Any]) -> float:
    return sum(profit for key, profit in row.items() if key.startswith("profit of Bot "))


def _bots_stopped(experiment: Experiment) -> str:
    faults = faults_by_bot(experiment.found)
    return "".join(f" · {bot} was stopped in {len(own):,} of the runs" for bot, own in faults.items())


def _bots_means(experiment: Experiment) -> str:
    if not (experiment.found and experiment.trials[0].arm.crowd.bots):
        return ""
    profits = {maker: [_bot_profit(own.row) for own in found] for maker, found in experiment.by_maker().items()}
    return " · the bot makes " + ", ".join(f"{Mean.of(own)} under {maker}" for maker, own in profits.items() if own)

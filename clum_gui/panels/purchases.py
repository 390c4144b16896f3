"""Step 2 of the reduction: buying the clauses, while the share levels separate."""

from PySide6.QtCore import Slot

from clum_gui import formatting, theme
from clum_gui.charts.levels import LevelsPlot
from clum_gui.models.reduction import Counted, ReductionModel
from clum_gui.models.table import Column
from clum_gui.widgets.controls import Card, Line, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.table import Table
from clum_gui.widgets.transport import Transport


def _cost(counted: Counted, number: int) -> float:
    return float(counted.stages[number].cost_function - counted.stages[number - 1].cost_function)


def _clause(counted: Counted, number: int) -> str:
    return counted.reduction.formula.clause_text(counted.reduction.clauses[number - 1])


COLUMNS = (
    Column("#", lambda row: row[1]),
    Column("Clause", lambda row: _clause(*row), is_text=True),
    Column("Cost", lambda row: _cost(*row), lambda row: formatting.real(_cost(*row), 6), "The rise in C(q)."),
    Column(
        "At the peak",
        lambda row: row[0].stages[row[1]].levels[0],
        lambda row: f"{row[0].stages[row[1]].levels[0]:,}",
        "The outcomes that satisfy every clause so far.",
    ),
    Column(
        "1/p",
        lambda row: float(row[0].stages[row[1]].inverse_price),
        lambda row: f"{float(row[0].stages[row[1]].inverse_price):,.4f}",
        "One over the witness's price.",
    ),
)


class PurchasesPanel(Card):
    def __init__(self, model: ReductionModel) -> None:
        super().__init__()
        self._model = model
        self.transport, self.caption = Transport(model.playback, "clause"), Line(role="caption")
        self.plot, self.table = LevelsPlot(), Table("Purchases", COLUMNS, "No clause has been bought.")
        title = Line("2  Buy every clause", "title")
        axes = Line("Outcomes (log scale) by the shares sold on them", "caption")
        layout = column(row(title, self.transport), self.caption, self.plot, axes, self.table, spacing=theme.SPACE // 2)
        layout.setStretch(2, 5)
        layout.setStretch(4, 4)
        self.fill(layout)
        redraw = Redraw(self, self._draw)
        model.changed.connect(redraw.request)
        model.job.finished.connect(self.table.forget)
        self.plot.resized.connect(redraw.request)
        self.table.chosen.connect(self._choose)

    def _draw(self) -> None:
        counted, stage = self._model.counted, self._model.stage
        if counted is None or stage is None:
            self.caption.setText("")
            self.plot.say("With no model there is nothing to price." if counted else "")
            self.table.set_rows([])
            return
        reduction = counted.reduction
        self.caption.setText(
            f"{stage.bought} of {len(reduction.clauses)} bought, each at q = C0 (2^n − 1) = {reduction.shares:,} shares"
        )
        depth = max(max(other.levels) for other in counted.stages)
        last = max(stage.bought, depth)
        self.plot.draw(stage.levels, stage.bought, (last - depth, last), 2**reduction.formula.variables)
        self.table.set_rows([(counted, number) for number in range(stage.bought, 0, -1)])

    @Slot(object)
    def _choose(self, row: tuple[Counted, int]) -> None:
        self._model.playback.show(row[1])

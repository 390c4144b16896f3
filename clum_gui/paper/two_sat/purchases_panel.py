"""Step 2 of the reduction: buying the clauses, while the share levels separate."""

from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import Slot

from clum_gui import theme
from clum_gui.paper.two_sat.levels import LevelsPlot
from clum_gui.paper.two_sat.model import CountResult, ReductionModel
from clum_gui.widgets.controls import Card, Label, Line, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import follow_scale
from clum_gui.widgets.table import Table
from clum_gui.widgets.transport import Transport
from core.support import integer_text
from core.views.table import Column

if TYPE_CHECKING:
    from core.paper.reduction.reduction import Stage

AXES = "Outcomes (log scale) by shares sold"
BUYING_TIP = "With C0 = 1, q is 2^(n/γ) − 1, rounded up. Forced variables are first taken out of the other clauses."


class PurchaseRow(NamedTuple):
    """One row: a clause, or the few that were bought between two stages."""

    counted: CountResult
    position: int

    @property
    def stage(self) -> "Stage":
        return self.counted.stages[self.position]

    @property
    def clauses(self) -> str:
        reduction = self.counted.reduction
        last = reduction.formula.clause_text(reduction.clauses[self.stage.bought - 1])
        others = self.stage.bought - self.counted.stages[self.position - 1].bought - 1
        return f"{last} and {others} more" if others > 0 else last

    @property
    def cost(self) -> Decimal:
        return Decimal(str(self.stage.cost_function - self.counted.stages[self.position - 1].cost_function))


def _amount(value: Decimal, places: int) -> str:
    return f"{value:,.{places}f}" if value < 10**7 else integer_text(int(value), 10)


COLUMNS = (
    Column("#", lambda row: row.stage.bought),
    Column("Clause", lambda row: row.clauses, is_text=True),
    Column("Cost", lambda row: row.cost, lambda row: _amount(row.cost, 3), "The rise in C(q)."),
    Column(
        "At the peak",
        lambda row: row.stage.levels[0],
        lambda row: integer_text(row.stage.levels[0], 10),
        "The outcomes that satisfy every clause so far.",
    ),
    Column(
        "1/p",
        lambda row: Decimal(row.stage.inverse_price_text()),
        lambda row: _amount(Decimal(row.stage.inverse_price_text()), 4),
        "One over the witness's price.",
    ),
)
COST_COLUMN = 2
"""This column is left out of a presentation, to make room for 1/p."""


class PurchasesPanel(Card):
    def __init__(self, model: ReductionModel) -> None:
        super().__init__()
        self._model = model
        self.transport, self.caption = Transport(model.playback, "clause"), Label(role="caption", wraps=True)
        self.plot, self.table = LevelsPlot(), Table("Purchases", COLUMNS, "No clause has been bought.")
        title = Line("2  Buy every clause", "title", BUYING_TIP)
        self.axes = Label(AXES, "caption", wraps=True)
        layout = column(
            row(title, self.transport), self.caption, self.plot, self.axes, self.table, spacing=theme.SPACE // 2
        )
        layout.setStretch(2, 5)
        layout.setStretch(4, 4)
        self.fill(layout)
        follow_scale(self, lambda: self.table.setColumnHidden(COST_COLUMN, theme.is_presenting()))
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
        each = f"{integer_text(reduction.shares, 10)} shares (q) each"
        self.caption.setText(
            f"{stage.bought:,} of {len(reduction.clauses):,} bought, {each} · width {reduction.width_text}"
        )
        self.axes.setText(f"{AXES}; the lowest bar includes all below it" if stage.is_bound else AXES)
        depth = max(max(other.levels) for other in counted.stages)
        last = max(stage.bought, depth)
        self.plot.draw(stage.levels, stage.bought, (last - depth, last), 2**reduction.formula.variables)
        self.table.set_rows(
            [PurchaseRow(counted, position) for position in range(self._model.playback.position, 0, -1)]
        )

    @Slot(object)
    def _choose(self, row: PurchaseRow) -> None:
        self._model.playback.show(row.position)

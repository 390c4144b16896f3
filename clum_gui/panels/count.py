"""Step 3 of the reduction: the witness's price, and the count that is read from it."""

from typing import TYPE_CHECKING

from clum_gui import formatting, theme
from clum_gui.models.reduction import Counted, ReductionModel
from clum_gui.widgets.controls import STRETCH, Card, Figure, Label, Line, column, row
from clum_gui.widgets.redraws import Redraw
from core.units import small_number_text

if TYPE_CHECKING:
    from core.boolean.reduction import Stage

NOTHING = "—"


class CountPanel(Card):
    def __init__(self, model: ReductionModel) -> None:
        super().__init__()
        self._model = model
        self.price = Figure("The witness's price p", "The price of a share that pays only if the witness comes true.")
        self.inverse = Figure("1/p", "Every model has the same price, and all the other outcomes add less than 1.")
        self.floor = Figure("floor(1/p)", "The paper's answer: the number of models.")
        self.direct = Figure("Direct count", "Counted by branching on variables, with no market.")
        self.verdict = Line(role="caption")
        figures = row(self.price, self.inverse, self.floor, self.direct, STRETCH, spacing=6 * theme.SPACE)
        self.fill(
            column(
                row(Label("3  Read the count from one price", "title"), self.verdict, spacing=2 * theme.SPACE), figures
            )
        )
        model.changed.connect(Redraw(self, self._draw).request)

    def _draw(self) -> None:
        counted, stage = self._model.counted, self._model.stage
        self.price.display(formatting.real(float(1 / stage.inverse_price), 9) if stage else NOTHING)
        self.inverse.display(_inverse_text(stage) if stage else NOTHING)
        self.floor.display(f"{stage.count:,}" if stage else "0" if counted else NOTHING)
        self.direct.display(f"{counted.direct_count:,}" if counted else NOTHING)
        self.verdict.setText(_verdict(counted, stage) if counted else "")


def _inverse_text(stage: "Stage") -> str:
    """The excess is far too small to show as decimals of the count."""
    if not stage.excess:
        return f"{stage.count:,}"
    log_excess = float(stage.excess.context.log(stage.excess))
    excess = formatting.real(float(stage.excess), 4) if log_excess > -9 else small_number_text(log_excess)
    return f"{stage.levels[0]:,} + {excess}"


def _verdict(counted: Counted, stage: "Stage | None") -> str:
    if stage is not None and stage is not counted.stages[-1]:
        return "So far, floor(1/p) counts the models of the clauses already bought."
    if (stage.count if stage else 0) != counted.direct_count:
        return "The two counts differ."
    return "The two counts agree. So whoever can price a CLUM can count models, which is #P-hard."

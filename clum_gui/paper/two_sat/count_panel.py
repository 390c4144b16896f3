"""Step 3 of the reduction: the witness's price, and the count that is read from it."""

import math
from typing import TYPE_CHECKING

from clum_gui import theme
from clum_gui.paper.two_sat.model import CountResult, ReductionModel
from clum_gui.widgets.controls import STRETCH, Card, Figure, Label, column, row
from clum_gui.widgets.redraws import Redraw
from core.support import integer_text, small_number_text
from core.views import formatting

if TYPE_CHECKING:
    from core.paper.reduction.reduction import Stage

NOTHING = "—"


class CountPanel(Card):
    def __init__(self, model: ReductionModel) -> None:
        super().__init__()
        self._model = model
        self.price = Figure("The witness's price p", "The price of a share that pays only if the witness comes true.")
        self.inverse = Figure("1/p", "Every model has the same price, and all the other outcomes add less than 1.")
        self.floor = Figure("Count from the price", "The paper's answer, floor(1/p), is the number of models.")
        self.direct = Figure("Direct count", "Counted with no market: by branching or by elimination.")
        self.verdict = Label(role="caption", wraps=True)
        figures = row(self.price, self.inverse, self.floor, self.direct, STRETCH, spacing=4 * theme.SPACE)
        heading = row(Label("3  Round 1/p down to get the count", "title"), self.verdict, spacing=2 * theme.SPACE)
        heading.setStretch(1, 1)
        self.fill(column(heading, figures))
        model.changed.connect(Redraw(self, self._draw).request)

    def _draw(self) -> None:
        counted, stage = self._model.counted, self._model.stage
        self.price.display(_price_text(stage) if stage else NOTHING)
        self.inverse.display(_inverse_text(stage) if stage else NOTHING)
        found = stage.count if stage else 0 if counted else None
        for figure, number in ((self.floor, found), (self.direct, counted.direct_count if counted else None)):
            figure.display(
                NOTHING if number is None else integer_text(number),
                "" if number is None else f"{number:,}.".replace(",", " "),
            )
        self.verdict.setText(_verdict(counted, stage) if counted else "")


def _price_text(stage: "Stage") -> str:
    return (
        formatting.real(float(1 / stage.inverse_price), 9)
        if stage.count < 10**4
        else small_number_text(-math.log(stage.count), 4)
    )


def _inverse_text(stage: "Stage") -> str:
    """Write 1/p as a count plus an excess, since the excess is far too small to show as the count's decimals."""
    whole, log_excess = integer_text(stage.levels[0], 9), stage.log_excess
    if log_excess == -math.inf:
        return whole
    # Even its logarithm can be too large for a float.
    tiny = small_number_text(float(max(log_excess, -1e300)))
    excess = formatting.real(float(stage.excess), 4) if log_excess > -9 else tiny
    return f"{whole} + under {excess}" if stage.is_bound or log_excess < -1e300 else f"{whole} + {excess}"


def _verdict(counted: CountResult, stage: "Stage | None") -> str:
    if stage is not None and stage is not counted.stages[-1]:
        return "So far, the price counts the models of the clauses already bought."
    if stage is None and not counted.direct_count:
        return "With no witness the count is 0, and nothing needs pricing."
    if (stage.count if stage else 0) != counted.direct_count:
        return "The two counts differ."
    return "The two counts agree. So whoever can price a CLUM can count models, which is #P-hard."

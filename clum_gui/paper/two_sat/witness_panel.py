"""Step 1 of the reduction: the implication graph, and what it shows."""

from clum_gui import theme
from clum_gui.paper.two_sat.implications import ImplicationDrawing
from clum_gui.paper.two_sat.model import CountResult, ReductionModel
from clum_gui.widgets.controls import Card, Label, column
from clum_gui.widgets.redraws import Redraw

LONGEST_CYCLE = 14


class WitnessPanel(Card):
    def __init__(self, model: ReductionModel) -> None:
        super().__init__()
        self._model = model
        self.drawing, self.caption = ImplicationDrawing(), Label(role="caption", wraps=True)
        tip = "Each clause a | b gives the arrows !a → b and !b → a."
        self.fill(
            column(
                Label("1  Find one model in the implication graph", "title", tip),
                self.caption,
                self.drawing,
                spacing=theme.SPACE // 2,
            )
        )
        model.changed.connect(Redraw(self, self._draw).request)

    def _draw(self) -> None:
        counted = self._model.counted
        self.drawing.draw(counted, self._model.stage.bought if self._model.stage else 0)
        self.caption.setText(_finding(counted) if counted else "The graph appears when there is a formula to count.")


def _finding(counted: CountResult) -> str:
    reduction = counted.reduction
    if reduction.witness is None:
        cycle = [reduction.formula.literal_text(literal) for literal in reduction.graph.contradiction()]
        shown = cycle if len(cycle) <= LONGEST_CYCLE else [*cycle[: LONGEST_CYCLE - 2], "…", cycle[-1]]
        return f"There is no model: {' → '.join(shown) or 'no assignment satisfies every clause'}."
    if not reduction.is_two_sat:
        return "Longer clauses make no arrows, so the witness, on the right, was found by eliminating variables."
    return "The filled literals on the right are the witness: no arrow leads from one of them to a false one."

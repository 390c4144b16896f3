"""The search's bounds on C(q), closing in round by round."""

from clum_gui import theme
from clum_gui.charts.plot import Canvas, Plot, pen
from clum_gui.paper.search.model import Finding
from core.formats import Sheet
from core.paper.search import Decision
from core.views import formatting

TICK_PIXELS = 27


class BoundsPlot(Plot):
    def __init__(self) -> None:
        super().__init__("The bounds on C(q) in each round")
        self.export.axis_titles = "Round", "C(q)"
        self.brackets: list[tuple[float, float]] = []

    def draw(self, finding: Finding | None, played: int, *, is_current: bool) -> None:
        if finding is None:
            self.brackets = []
            self.display((0, 1), (0, 1), None)
            return
        result, exact, colours = finding.result, finding.state.cost_function, theme.colours()
        name = "Exact" if finding.state.is_exact else "The market's estimated"
        rounds, columns = result.rounds[:played], len(result.rounds) + 1
        self.brackets = brackets = [result.opening_bracket, *(step.bracket_after for step in rounds)]
        lowers, uppers = zip(*brackets, strict=True)
        height = exact - result.origin
        band = (result.origin + height / (1 + 2 * result.epsilon), result.origin + height * (1 + 2 * result.epsilon))
        low, high = band if not result.rounds else result.opening_bracket
        low, high = min(low, lowers[0]), max(high, uppers[0])
        margin = (high - low) * (0.08 if result.rounds else 1.5) or 1
        edges, accent = list(range(len(brackets) + 1)), colours.accent if is_current else colours.muted

        def paint(canvas: Canvas) -> None:
            canvas.bars(edges[:-1], edges[1:], lowers, uppers, theme.tint(accent, 0.2))
            canvas.bars(0, columns, *band, theme.tint(colours.peak, 0.3))
            canvas.level(exact, pen(colours.text, dashed=True))
            for bound in (lowers, uppers):
                canvas.steps(edges, bound, pen(accent, 2))
            for number, step in enumerate(rounds):
                canvas.dot(number + 0.5, step.guess, colours.peak if step.decision is Decision.ACCEPT else colours.text)
            above = exact < (low + high) / 2
            canvas.tag(columns, exact, f"{name} {formatting.real(exact)}", colours.text, (1, 1.5 if above else -0.5))
            is_open = canvas.y(lowers[0]) - canvas.y(uppers[0]) > 2 * theme.scaled(theme.ROW_HEIGHT)
            canvas.tag(0.05, uppers[0], "b", accent, (0, -0.1 if is_open else 1.1))
            canvas.tag(0.05, lowers[0], "a", accent, (0, 1.1 if is_open else -0.1))

        def data() -> Sheet:
            yield ["Round", "Guess", "U1", "U2 (est.)", "Samples", "Decision", "a after", "b after", f"{name} C(q)"]
            yield [0, None, None, None, None, None, *brackets[0], exact]
            for number, step in enumerate(rounds, 1):
                yield [
                    number,
                    step.guess,
                    step.u1,
                    step.u2,
                    step.samples,
                    step.decision.value,
                    *brackets[number],
                    exact,
                ]

        every = 1 + int(columns * theme.scaled(TICK_PIXELS) / max(self.area.width(), 1))
        numbers = [(number + 0.5, str(number + 1)) for number in range(0, columns - 1, every)] + [
            (columns - 0.5, "end")
        ]
        ticks = self.value_ticks(low - margin, high + margin, formatting.compact)
        distinct = ticks if len({text for _, text in ticks}) == len(ticks) else []
        self.display((0, columns), (low - margin, high + margin), paint, data=data, left=distinct, bottom=numbers)

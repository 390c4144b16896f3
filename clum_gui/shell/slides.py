"""The tour's slides, for what no panel shows: the problem, the equations and the conclusion."""

from dataclasses import replace

from PySide6.QtWidgets import QGridLayout, QLayout, QWidget

from clum_gui import theme
from clum_gui.charts.series import ChartCard
from clum_gui.paper.compare.charts import worst_losses
from clum_gui.widgets.controls import Card, Label, column, row
from clum_gui.widgets.equation import Equation, Over, Sum
from core.ledger import State

PROBLEM = (
    "Fifty states make 2⁵⁰ election results. A bet on some of them will seldom find a taker.",
    "A market maker takes every bet, and loses to whoever knows more. The usual one, LMSR, risks more as the "
    "outcomes grow.",
    "CLUM's loss is a constant. But can its prices be computed?",
)
RESULTS = (
    ("Hard", "Pricing formulas is #P-hard, under log utility and other powers. Reading q alone, a range takes Ω(N)."),
    ("Approximable", "With an oracle for the peak, C(q) is found within 1 + 2ε, with probability 1 − δ."),
    ("Fast on ranges", "There a balanced tree is that oracle, in logarithmic time."),
)
FINDINGS = (
    ("A number in a range", "Any of them", "For the same worst loss CLUM learns as well, but spends nearly all of it."),
    ("Dozens of names", "Power or LMSR", "CLUM scores worse on average, and varies far more from run to run."),
    ("Many events", "LMSR", "A constant loss cannot pay for fifty answers."),
)


def problem(state: State) -> QWidget:
    chart = ChartCard()
    chart.display(replace(worst_losses(state), marks=()))
    body = row(column(*map(_prose, PROBLEM), spacing=2 * theme.SPACE), chart, spacing=3 * theme.SPACE)
    for index in range(2):
        body.setStretch(index, 1)
    return _slide("Who takes the other side of the bet?", body)


def equations(state: State) -> QWidget:
    invariant = Equation(Over("1", "N"), " ", Sum("i"), " log(C − q_i) = log C_0", size=theme.HUGE_SIZE)
    price = Equation(
        "p_i = ",
        Over("∂C", "∂q_i"),
        " = ",
        Over("1 / (C − q_i)", [Sum("j"), " 1 / (C − q_j)"]),
        size=theme.HUGE_SIZE - 4,
    )
    return _slide(
        "Keep the maker's utility constant",
        _table(
            (
                invariant,
                _prose(
                    "The maker holds C, and owes qᵢ if outcome i of N comes true. Its mean log wealth stays where it "
                    "began. A trade costs the rise in C."
                ),
            ),
            (
                price,
                _prose(
                    "An outcome is dear when little would be left after paying it. C has no closed form, and each sum "
                    "has N terms: that is the difficulty."
                ),
            ),
            stretches=(1, 1),
        ),
    )


def results(state: State) -> QWidget:
    rows = [(Label(claim, "figure"), _prose(detail)) for claim, detail in RESULTS]
    return _slide("What the paper shows", _table(*rows, stretches=(1, 3)))


def findings(state: State) -> QWidget:
    rows = [(_prose(market), Label(maker, "figure"), _prose(why)) for market, maker, why in FINDINGS]
    note = Label("From simulated traders. The manual's “Which maker?” has the figures.", "muted", wraps=True)
    body = column(_table(*rows, stretches=(2, 2, 4)), note)
    body.setStretch(0, 1)
    return _slide("What the Lab found: which maker to use", body)


def _prose(text: str) -> Label:
    return Label(text, "prose", wraps=True)


def _table(*rows: tuple[QWidget, ...], stretches: tuple[int, ...]) -> QGridLayout:
    grid = QGridLayout()
    grid.setHorizontalSpacing(4 * theme.SPACE)
    for down, cells in enumerate(rows):
        grid.setRowStretch(down, 1)
        for across, cell in enumerate(cells):
            grid.addWidget(cell, down, across)
            grid.setColumnStretch(across, stretches[across])
    return grid


def _slide(headline: str, body: QLayout) -> QWidget:
    slide, layout = Card(), column(Label(headline, "headline"), body, spacing=2 * theme.SPACE)
    layout.setStretch(1, 1)
    slide.fill(layout)
    layout.setContentsMargins(*[3 * theme.SPACE] * 4)
    return slide

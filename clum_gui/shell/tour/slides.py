"""The tour's slides, for what no panel shows: the problem, the equations and the conclusions."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QGridLayout, QLayout, QWidget

from clum_gui import theme
from clum_gui.charts.series import ChartCard
from clum_gui.paper.compare.charts import worst_losses
from clum_gui.shell.tour import evidence
from clum_gui.widgets.controls import Card, Label, column, named, row
from clum_gui.widgets.equation import Equation, Over, Sum
from core.ledger import State

PROBLEM = (
    "Fifty states make 2⁵⁰ election results. A bet on some of them will seldom find a taker.",
    "A market maker takes every bet, and loses to whoever knows more. The usual one, LMSR, risks more as the "
    "outcomes grow.",
    "CLUM's loss is a constant. But can its prices be computed?",
)
CROWD = (
    "The same simulated traders, with the same tips on who wins each state, meet two makers.",
    "Under LMSR the prices move towards the truth.",
    "Under CLUM they stall, or leap to wrong answers. A maker's loss is what pays traders for their knowledge, and "
    "CLUM's is too small to pay for 51 answers.",
)
WITHDRAWAL = (
    "Traders have priced four candidates, and A withdraws. B, C and D should keep their proportions.",
    "If traders just sell A, CLUM hands nearly all of A's chance, and most of the others', to B.",
    "Given as news, it shares A's chance out in proportion, and no money moves.",
)
RESULTS = (
    "Exact prices are hard in general: as hard as counting a formula's solutions.",
    "Random samples give a close estimate, if something can say which outcomes are the most sold.",
    "For bets on ranges of a number, a tree says that quickly. So those markets can be priced, however large.",
)
FINDINGS = (
    "Asking for one number? CLUM grows thin at its peak, so small trades mislead traders who believe its prices.",
    "Asking many things at once, such as who wins each state? Use LMSR: CLUM's error is about ten times as large.",
    "The manual's “Which maker?” has the figures, and the Lab can test your own market.",
)
EVIDENCE = "The slide's evidence"
"""This is the accessible name of the part of a slide that the tour points at."""


def problem(state: State) -> QWidget:
    chart = ChartCard()
    chart.display(replace(worst_losses(state), marks=()))
    return _argument("Who takes the other side of the bet?", PROBLEM, chart)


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


def crowd(state: State) -> QWidget:
    return _argument("CLUM risks too little to learn a whole election", CROWD, evidence.LearningCard())


def withdrawal(state: State) -> QWidget:
    return _argument(
        "Selling a withdrawn name distorts the rest. News does not", WITHDRAWAL, evidence.withdrawal_card()
    )


def results(state: State) -> QWidget:
    return _argument("Hard to price exactly, but quick to estimate on ranges", RESULTS, evidence.EstimateCard())


def findings(state: State) -> QWidget:
    return _argument("CLUM pays for its small loss with a worse forecast", FINDINGS, evidence.scores_card())


def _argument(claim: str, reasons: Sequence[str], shown: QWidget) -> QWidget:
    """Lay out a claim, with its reasons on the left and the thing that shows it on the right."""
    body = row(column(*map(_prose, reasons), spacing=theme.SPACE), named(shown, EVIDENCE), spacing=3 * theme.SPACE)
    for index in range(2):
        body.setStretch(index, 1)
    return _slide(claim, body)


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

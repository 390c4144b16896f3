"""The figures that the tour's slides point at."""

from statistics import geometric_mean
from typing import NamedTuple

from PySide6.QtCore import Slot

from clum_gui import sources, theme
from clum_gui.charts.series import ChartCard
from clum_gui.paper.search.model import USUAL_DELTA, USUAL_EPSILON, Finding, new_search
from clum_gui.runtime.jobs import Job
from clum_gui.widgets.controls import STRETCH, Card, Figure, Label, column
from core import Market
from core.ledger import moment_after
from core.simulation.scores import market_chances, score
from core.views import formatting
from core.views.chart import Chart, Series

TRADES_IN_A_STEP = 5
CANDIDATES, CHANCES = ("A", "B", "C", "D"), (0.4, 0.3, 0.2, 0.1)
DEPTH, SOLD_DOWN_TO = 100_000, 0.001
ERROR_TITLE = "Forecast error (Brier): lower is better"


class Contender(NamedTuple):
    name: str
    colour: str
    briers: tuple[float, float]
    """These are its Brier scores on a range and an election, for the same worst loss, from docs/which-maker.md."""


CONTENDERS = {
    "clum": Contender("CLUM", "accent", (0.022, 0.083)),
    "lmsr": Contender("LMSR", "payoff", (0.0071, 0.0074)),
}


class LearningCard(ChartCard):
    """Runs the election demo's crowd under each maker, and draws how near the prices come to the hidden result."""

    def __init__(self) -> None:
        super().__init__(ERROR_TITLE)
        self.display(Chart(ERROR_TITLE, "", empty="Running the same crowd under each maker…"))
        self._job = Job(self)
        self._job.finished.connect(self.display)
        self._job.start(_learning)


class EstimateCard(Card):
    """Runs the paper's search on the demo with the most outcomes, and says how near it came."""

    def __init__(self) -> None:
        super().__init__()
        self.outcomes = Figure("Outcomes in the market", "Those of the demo called vast.")
        self.samples = Figure("Random samples that it used", "Over all the rounds of the search.")
        self.error = Figure("Its estimate is off by", "The estimate of C(q), against the exact value.")
        title = Label("The paper's method, run on a simulated range", "title", wraps=True)
        for figure in (self.outcomes, self.samples, self.error):
            figure.caption.setProperty("role", "prose")
            figure.value.setProperty("role", "headline")
        parts = (title, STRETCH, self.outcomes, STRETCH, self.samples, STRETCH, self.error, STRETCH)
        self.fill(column(*parts, spacing=0), theme.SPACE)
        self._job = Job(self)
        self._job.finished.connect(self._show)
        self._job.start(_estimate)

    @Slot(object)
    def _show(self, finding: Finding) -> None:
        self.outcomes.display(f"{finding.state.space.size:,}")
        self.samples.display(f"{sum(own.samples for own in finding.result.rounds):,}")
        self.error.display(formatting.percent(finding.error))


def scores_card() -> ChartCard:
    """Draw the Lab's recorded scores for one number and for many answers."""
    card = ChartCard()
    card.display(
        Chart(
            ERROR_TITLE,
            "Simulated traders who learn, for the same worst loss.",
            xs=(0, 1),
            series=[Series(own.name, own.colour, own.briers, "bars") for own in CONTENDERS.values()],
            labels=("One number", "51 answers"),
            y_name="Brier score",
        )
    )
    return card


def withdrawal_card() -> ChartCard:
    """Price the same withdrawal under CLUM twice: as traders selling the name, and as news."""
    others = CANDIDATES[1:]
    before = _traded_to_chances()
    with before, before.copy() as sold, before.copy() as told:
        sold.trade(CANDIDATES[0], side="sell", to_price=SOLD_DOWN_TO)
        told.news(f"not {CANDIDATES[0]}")
        ways = (("Before", "bars", before), ("Traders sell A", "payoff", sold), ("News", "accent", told))
        series = [Series(name, colour, [own.price(other) for other in others], "bars") for name, colour, own in ways]
    was, when_sold, when_told = (f"{own.values[0]:.0%}" for own in series)
    card = ChartCard()
    card.display(
        Chart(
            "The others' chances when A withdraws",
            f"B goes from {was} to {when_told} with news, and to {when_sold} without.",
            xs=range(len(others)),
            series=series,
            labels=others,
            y_text=formatting.percent_tick,
            y_name="Chance",
        )
    )
    return card


def _traded_to_chances() -> Market:
    """Buy the candidates from even odds up to their chances. Chances that came from a prior would not be distorted."""
    market = Market.over_outcomes(CANDIDATES, liquidity=DEPTH)
    reserves = [DEPTH * geometric_mean(CHANCES) / chance for chance in CHANCES]
    for name, reserve in zip(CANDIDATES, reserves, strict=True):
        if shares := round(max(reserves) - reserve):
            market.trade(name, shares)
    return market


def _learning() -> Chart:
    series, bounds = [], []
    for maker, contender in CONTENDERS.items():
        opened = sources.from_demo("election", maker)
        present, crowd = opened.live.snapshot, opened.crowd
        assert crowd is not None
        moments, state, errors = range(0, crowd.trades + 1, TRADES_IN_A_STEP), present, []
        for trades in moments:
            state = moment_after(trades, present, state)
            errors.append(score(crowd.world, market_chances(crowd.world, state)).brier)
        series.append(Series(contender.name, contender.colour, errors))
        bounds.append(f"{contender.name} {formatting.money(present.loss_bound, up=True)}")
    return Chart(
        ERROR_TITLE,
        f"Worst loss: {' and '.join(bounds)}.",
        "Simulated trades",
        moments,
        series,
        y_name="Brier score",
    )


def _estimate() -> Finding:
    state = sources.from_demo("vast").live.snapshot
    *_, result = new_search(state, USUAL_EPSILON, USUAL_DELTA).steps()
    return Finding(state, result)

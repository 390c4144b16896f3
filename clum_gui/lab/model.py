"""Runs an experiment in other processes, and keeps what it has found so far."""

from contextlib import closing
from dataclasses import dataclass, field, replace

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel, OpenedMarket
from core.lab.planning import planned
from core.lab.results import Results, faults_by_bot
from core.lab.running import findings
from core.lab.trials import Finding, Trial
from core.market.hosted import HostedMarket
from core.simulation.crowd import USUAL_CROWD
from core.support import LONGEST_NAME, money_text


@dataclass
class Experiment:
    """The trials that were planned, and the findings so far by each trial's index."""

    title: str
    trials: list[Trial]
    found: dict[int, Finding] = field(default_factory=dict)

    @property
    def results(self) -> Results:
        return Results(self.trials, self.found)

    def by_maker(self) -> dict[str, list[Finding]]:
        grouped: dict[str, list[Finding]] = {trial.arm.label: [] for trial in self.trials}
        for place, finding in sorted(self.found.items()):
            grouped[self.trials[place].arm.label].append(finding)
        return grouped


class LabModel(QObject):
    changed = Signal()
    bot_failed = Signal(object)
    demanded = Signal(int, int, str)
    _found = Signal(object, int, object)

    def __init__(self, market: MarketModel) -> None:
        super().__init__(market)
        self.market, self.crowd, self.seed = market, USUAL_CROWD, 1
        self.experiment: Experiment | None = None
        self.job = Job(self)
        self.job.busy_changed.connect(self.changed)
        self._found.connect(self._keep)
        market.opened.connect(self.changed)

    def demonstrate(self, runs: int, trades: int, match: str) -> None:
        """Run an experiment as if it had been chosen on the page, unless there is one already."""
        if self.experiment is None:
            self.demanded.emit(runs, trades, match)

    def start(self, makers: list[str], runs: int, trades: int, match: str) -> None:
        crowd = self.crowd
        settings = {
            "liquidity": None,
            "informed": crowd.informed,
            "noise_traders": crowd.noise_traders,
            "cash": crowd.cash and money_text(crowd.cash),
            "signal_noise": crowd.signal_noise,
            "trust": crowd.trust,
        }
        trials = planned(
            self.market.present, makers, runs, trades, self.seed, dict(crowd.bots).values(), match, settings
        )
        experiment = self.experiment = Experiment(self.market.title, trials)

        def run() -> None:
            with closing(findings(trials, None, None)) as stream:
                for place, finding in stream:
                    self._found.emit(experiment, place, finding)

        self.job.start(run)
        self.changed.emit()

    @Slot(object, int, object)
    def _keep(self, experiment: Experiment, place: int, finding: Finding) -> None:
        for fault in finding.faults:
            if fault.bot not in faults_by_bot(experiment.found):
                self.bot_failed.emit(fault)
        experiment.found[place] = finding
        self.changed.emit()


def as_market(trial: Trial, title: str) -> OpenedMarket:
    """Make a run again, which gives the same trades, and open it as a market. This is safe on a worker."""
    state, crowd, *_ = trial.traded()
    named = replace(state.terms, title=f"Run {trial.run} under {trial.arm.label}: {title}"[:LONGEST_NAME])
    return OpenedMarket(HostedMarket.starting_at(replace(state, terms=named)), crowd, has_simulated=True)

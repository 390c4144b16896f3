"""Runs an experiment in other processes, and keeps what it has found so far."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel, OpenedMarket
from core.lab.planning import planned
from core.lab.results import Results, faults_by_bot
from core.lab.running import findings
from core.lab.trials import Arm, Finding, Trial
from core.market.hosted import HostedMarket
from core.simulation.crowd import Crowd, CrowdSettings
from core.support import LONGEST_NAME, errors_about, money_text
from core.views.sweeps import listed_amounts, listed_counts


class Sweep(NamedTuple):
    """A setting that the page can sweep."""

    title: str
    usual: str
    """These values are offered at first. For money they are multiples of the market's liquidity."""
    read: Callable[[str], Sequence[object]] = listed_amounts
    is_money: bool = False


SWEEPS = {
    "trust": Sweep("Trust in prices", "0, 0.5, 1"),
    "liquidity": Sweep("Depth", "0.25, 1, 4", is_money=True),
    "cash": Sweep("Cash of each", "0.25, 1, 4", is_money=True),
    "informed": Sweep("Informed traders", "2, 6, 18", listed_counts),
    "noise_traders": Sweep("Noise traders", "0, 2, 8", listed_counts),
    "signal_noise": Sweep("Noise of signals", "1, 3, 9"),
    "manipulators": Sweep("Manipulators", "0, 1, 3", listed_counts),
}


@dataclass
class Experiment:
    """The trials that were planned, and the findings so far by each trial's index."""

    title: str
    trials: list[Trial]
    found: dict[int, Finding] = field(default_factory=dict)

    @property
    def results(self) -> Results:
        return Results(self.trials, self.found, _name_of)

    @property
    def sweep(self) -> str:
        """The name of the setting that is swept, which is empty if none is."""
        return "".join(name for name, _ in self.trials[0].arm.swept)

    @property
    def values(self) -> list[object]:
        first_run = takewhile(lambda trial: trial.run == 1, self.trials)
        return list(dict.fromkeys(value for trial in first_run for _, value in trial.arm.swept))

    def by_maker(self, value: object = None) -> dict[str, list[Finding]]:
        """Group the findings at one value of the sweep, which is the last unless another is given."""
        wanted = self.trials[-1].arm.swept if value is None else ((self.sweep, value),)
        grouped: dict[str, list[Finding]] = {trial.arm.maker: [] for trial in self.trials}
        for place, finding in sorted(self.found.items()):
            if (arm := self.trials[place].arm).swept == wanted:
                grouped[arm.maker].append(finding)
        return grouped


class LabModel(QObject):
    changed = Signal()
    bot_failed = Signal(object)
    demanded = Signal(int, int, str)
    _found = Signal(object, int, object)

    def __init__(self, market: MarketModel) -> None:
        super().__init__(market)
        self.market, self.seed, self.manipulators = market, 1, 0
        self._crowd: CrowdSettings | None = None
        self.experiment: Experiment | None = None
        self.job = Job(self)
        self.job.busy_changed.connect(self.changed)
        self._found.connect(self._keep)
        market.opened.connect(self.changed)

    @property
    def crowd(self) -> CrowdSettings:
        """The chosen crowd. Until there is one, it learns from prices, and its signals leave the result in doubt."""
        return self._crowd or self._usual_crowd()

    @crowd.setter
    def crowd(self, settings: CrowdSettings) -> None:
        self._crowd = None if settings == self._usual_crowd() else settings

    def _usual_crowd(self) -> CrowdSettings:
        return CrowdSettings(signal_noise=Crowd(self.market.present, 0).world.DOUBTFUL_NOISE, trust=1.0)

    def usual_values(self, sweep: str) -> str:
        usual, liquidity = SWEEPS[sweep].usual, self.market.present.terms.liquidity
        if not SWEEPS[sweep].is_money:
            return usual
        return ", ".join(money_text(int(float(factor) * liquidity)) for factor in listed_amounts(usual))

    def demonstrate(self, runs: int, trades: int, match: str) -> None:
        """Run an experiment as if it had been chosen on the page, unless there is one already."""
        if self.experiment is None:
            self.demanded.emit(runs, trades, match)

    def start(self, makers: list[str], runs: int, trades: int, match: str, sweep: str = "", values: str = "") -> None:
        crowd = self.crowd
        settings: dict[str, Any] = {
            "liquidity": None,
            "informed": crowd.informed,
            "noise_traders": crowd.noise_traders,
            "cash": crowd.cash and money_text(crowd.cash),
            "signal_noise": crowd.signal_noise,
            "trust": crowd.trust,
            "manipulators": self.manipulators,
        }
        if sweep:
            with errors_about(sweep):
                settings[sweep] = SWEEPS[sweep].read(values)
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


def _name_of(arm: Arm) -> str:
    return arm.maker + "".join(f" ({SWEEPS[name].title.lower()}: {value})" for name, value in arm.swept)


def as_market(trial: Trial, title: str) -> OpenedMarket:
    """Make a run again, which gives the same trades, and open it as a market. This is safe on a worker."""
    state, crowd, *_ = trial.traded()
    named = replace(state.terms, title=f"Run {trial.run} under {_name_of(trial.arm)}: {title}"[:LONGEST_NAME])
    return OpenedMarket(HostedMarket.starting_at(replace(state, terms=named)), crowd, has_simulated=True)

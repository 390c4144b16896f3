"""Runs Algorithm 1 on a formula, and replays its purchases."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.runtime.playback import Playback
from core.formats import parse_formula
from core.paper.reduction.counting import count_directly
from core.paper.reduction.enumeration import MAX_ENUMERATED
from core.support import checkpoint

if TYPE_CHECKING:
    from core.paper.reduction.reduction import Reduction, Stage

PURCHASE_MILLISECONDS = 550
LONGEST_REPLAY_MILLISECONDS = 12_000


@dataclass(frozen=True)
class CountResult:
    """A formula's reduction at each stage, with a direct count to check it against."""

    reduction: "Reduction"
    stages: list["Stage"]
    """There are no stages if the formula has no witness."""
    direct_count: int | None
    """This is None for a large formula with no witness, which may be too wide to count."""


class ReductionModel(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.counted: CountResult | None = None
        self.playback = Playback(self, PURCHASE_MILLISECONDS)
        self.playback.moved.connect(self.changed)
        self.job = Job(self)
        self.job.finished.connect(self._show)
        self._replays = False

    @property
    def stage(self) -> "Stage | None":
        return self.counted.stages[self.playback.position] if self.counted and self.counted.stages else None

    def run(self, text: str, gamma: str, *, replay: bool = True) -> None:
        """Start counting a formula's models on a worker. A refusal arrives through `job`."""
        self.clear()
        self._replays = replay
        self.job.start(lambda: _count(text, gamma))

    @Slot()
    def clear(self) -> None:
        self.job.cancel()
        self.counted = None
        self.playback.load(0)

    @Slot(object)
    def _show(self, counted: CountResult) -> None:
        self.counted, purchases = counted, max(len(counted.stages) - 1, 0)
        self.playback.is_paused = False
        self.playback.timer.setInterval(min(PURCHASE_MILLISECONDS, LONGEST_REPLAY_MILLISECONDS // (purchases or 1)))
        self.playback.load(purchases, at_end=not self._replays)


def _count(text: str, gamma: str) -> CountResult:
    from core.paper.reduction.reduction import Reduction  # It loads mpmath, which would slow the window's launch.

    reduction, stages = Reduction(parse_formula(text), gamma), []
    for stage in reduction.steps():
        checkpoint(stage.bought, len(reduction.clauses))
        stages.append(stage)
    can_count = reduction.witness is not None or reduction.formula.variables <= MAX_ENUMERATED
    direct = count_directly(reduction.formula, is_too_wide=reduction.is_too_wide) if can_count else None
    return CountResult(reduction, stages, direct)

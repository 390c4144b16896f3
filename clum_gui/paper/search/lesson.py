"""The search for the Search page: slowly, a step at a time, and with the samples that it drew."""

from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal, Slot

from clum_gui import sources
from clum_gui.paper.search.model import Finding, SearchModel, new_search
from clum_gui.runtime.jobs import Job
from clum_gui.runtime.playback import Playback
from core.ledger import State
from core.makers import Floats
from core.paper.search import Round

STEP_MILLISECONDS = 1000
SKYLINE_COLUMNS = 400
SHOWN_SAMPLES = 60


class Step(IntEnum):
    BRACKET, GUESS, PEAK, SAMPLE, DECIDE, ANSWER = range(6)


STEPS_IN_A_ROUND = 4


class Lesson(NamedTuple):
    """A finished search, with what the Search page needs to draw it."""

    finding: Finding
    peak_weight: float
    skyline: Floats
    samples: list[tuple[Floats, Floats]]
    """Each round has a few of its samples, as their places along the skyline and their shares."""


class LessonModel(QObject):
    changed = Signal()
    outdated = Signal()

    def __init__(self, search: SearchModel) -> None:
        super().__init__(search)
        self.search = search
        self.lesson: Lesson | None = None
        self.playback = Playback(self, STEP_MILLISECONDS)
        self.playback.moved.connect(self.changed)
        self.job = Job(self)
        self.job.finished.connect(self._show)
        self._asked: object = None
        search.market.changed.connect(self.outdated)
        search.parameters_changed.connect(self.outdated)

    @property
    def step(self) -> Step:
        position = self.playback.position
        if position == self.playback.last:
            return Step.ANSWER
        return Step(position and 1 + (position - 1) % STEPS_IN_A_ROUND)

    @property
    def rounds(self) -> tuple[Round, ...]:
        """Return the rounds that have been begun so far."""
        begun = -(-self.playback.position // STEPS_IN_A_ROUND)
        return self.lesson.finding.result.rounds[:begun] if self.lesson else ()

    def replay(self) -> None:
        self.refresh()
        if self.job.is_busy:
            self.playback.load(0)
        self.playback.play_from_start()

    def refresh(self) -> None:
        """Search again if the book or the parameters have changed. Under any maker but CLUM a demo stands in."""
        search = self.search
        own, epsilon, delta = search.market.state if search.applies else None, search.epsilon, search.delta
        if (asked := (own and own.book, epsilon, delta)) != self._asked:
            self._asked = asked
            self.job.refresh(lambda: _lesson(own or _stand_in(), epsilon, delta), instant=False)

    @Slot(object)
    def _show(self, lesson: Lesson) -> None:
        self.lesson = lesson
        self.playback.load(STEPS_IN_A_ROUND * len(lesson.samples) + 1, at_end=True)


def _lesson(state: State, epsilon: str, delta: str) -> Lesson:
    search, generator = new_search(state, epsilon, delta), np.random.default_rng(0)
    results, samples = zip(
        *((own, search.some_samples(SHOWN_SAMPLES, generator)) for own in search.steps()), strict=True
    )
    return Lesson(Finding(state, results[-1]), search.peak_weight, search.skyline(SKYLINE_COLUMNS), list(samples[1:]))


@cache
def _stand_in() -> State:
    return sources.from_demo(sources.FIRST_DEMO).live.snapshot

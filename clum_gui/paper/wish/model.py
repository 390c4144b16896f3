"""Runs WISH on the open market, or on a demo where it cannot, and replays its levels."""

import math
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui import sources
from clum_gui.runtime.jobs import Job
from clum_gui.runtime.playback import Playback
from clum_gui.trading.ticket.model import TicketModel
from core.kinds import Names
from core.kinds.events import BooleanBook, EventSpace
from core.ledger import Pricer, State
from core.makers import Book, Price, Security
from core.paper.wish import MAX_HASHED_EVENTS, Thinning, Wish, WishEstimate
from core.support import quote_name, small_number_text
from core.views.chart import Chart, Series
from core.views.formatting import percent_tick

STAND_IN = "features"
STEP_MILLISECONDS = 450
STEPS_IN_A_LEVEL = 3
SHOWN_OUTCOMES = 3072
DEEPEST_DRAWN = 60
"""Weights are drawn to this many powers of ten below the heaviest. Under a vanished gap no axis could show them all."""


class Step(IntEnum):
    WEIGH, CONSTRAIN, ASK, REPEAT, ADD_UP = range(5)


class Run(NamedTuple):
    """One finished run of WISH, with the market's own price to compare it with."""

    security: Security
    price: Price
    steps: list[WishEstimate]
    thinning: Thinning
    events: Names


class WishModel(QObject):
    changed = Signal()
    outdated = Signal()
    demanded = Signal(str, str)

    def __init__(self, ticket: TicketModel) -> None:
        super().__init__(ticket)
        self.ticket, self.market = ticket, ticket.market
        self.run: Run | None = None
        self.playback = Playback(self, STEP_MILLISECONDS)
        self.playback.moved.connect(self.changed)
        self.job = Job(self)
        self.job.finished.connect(self._show)
        self._seed, self._replays = 0, False
        self.priced: Book | None = None
        """This is the open market's book as it was when the latest run began."""
        self.market.opened.connect(self.clear)
        ticket.previewed.connect(self.outdated)

    @property
    def obstacle(self) -> str:
        """Say why WISH cannot run on the open market, or return "" if it can."""
        book = self.market.state.book
        if not isinstance(book, BooleanBook):
            return "The open market is not Boolean"
        if (events := len(book.sold.events)) > MAX_HASHED_EVENTS:
            return f"The open market involves {events} events, and WISH can hash {MAX_HASHED_EVENTS}"
        return ""

    @property
    def estimate(self) -> WishEstimate | None:
        """Return the estimate from the levels that have been played to their end."""
        over = (self.playback.position + 1) // STEPS_IN_A_LEVEL
        return self.run.steps[over - 1] if self.run and over else None

    @property
    def level(self) -> int:
        return min(self.playback.position, self.playback.last - 1) // STEPS_IN_A_LEVEL

    @property
    def step(self) -> Step:
        position = self.playback.position
        return Step.ADD_UP if position == self.playback.last else Step(position and 1 + position % STEPS_IN_A_LEVEL)

    def demonstrate(self, security: str, repetitions: str) -> None:
        """Run WISH as if this security and these repetitions had been typed on the page."""
        self.demanded.emit(security, repetitions)

    def start(self, security: str, repetitions: str, *, is_asked: bool) -> None:
        """Price a security, or else the ticket's. If the user asked for the run, draw new hashes and replay them."""
        own, seed = None if self.obstacle else self.market.state, self._seed + is_asked
        if own is not None and not security.strip() and self.ticket.preview.security is not None:
            security = self.ticket.preview.security.text
        self._seed, self._replays, self.priced = seed, is_asked, self.market.state.book

        def run() -> Run:
            state = own or _stand_in()
            assert isinstance(state.space, EventSpace)
            asked = state.security(security.strip() or " | ".join(map(quote_name, list(state.space.events)[:2])))
            wish = Wish(state, asked)
            steps, thinning = list(wish.steps(repetitions or None, seed)), wish.thinning(SHOWN_OUTCOMES, seed)
            return Run(asked, Pricer(state, asked).price, steps, thinning, state.space.events)

        if is_asked:
            self.job.start(run)
        else:
            self.job.refresh(run, instant=False)

    @Slot()
    def clear(self) -> None:
        self.job.cancel()
        self.run = None
        self.playback.load(0)

    def charts(self) -> tuple[Chart, Chart]:
        titles = "The median weight at each level", "The estimate, level by level"
        if (run := self.run) is None or (estimate := self.estimate) is None:
            return Chart(titles[0], "Hashing…" if self.job.is_busy else ""), Chart(titles[1], "")
        levels, x_name = range(len(run.steps)), "Parity constraints i"
        unplayed, heaviest = [math.nan] * (len(run.steps) - len(estimate.medians)), max(estimate.medians[0])
        inside, outside = (
            [
                (log - heaviest) / math.log(10) if log - heaviest > -DEEPEST_DRAWN * math.log(10) else math.nan
                for log in side
            ]
            + unplayed
            for side in zip(*estimate.medians, strict=True)
        )
        medians = Chart(
            titles[0],
            "The heaviest survivor gets lighter as outcomes are thinned.",
            x_name,
            levels,
            [Series("Inside", "accent", inside, "dots"), Series("Outside", "peak", outside, "dots")],
            labels=list(map(str, levels)),
            y_text=lambda power: f"{10**power:.2g}" if power > -3 else small_number_text(power * math.log(10), 2),
            from_zero=False,
            y_name="Weight, against the heaviest",
        )
        estimates = [step.price for step in run.steps[: len(estimate.medians)]] + unplayed
        truth = "Exact price" if run.price.error is None else "The market's estimate"
        return medians, Chart(
            titles[1],
            "The inside's share of the two sums so far.",
            x_name,
            levels,
            [
                Series(truth, "text", [run.price.value] * len(levels), "level"),
                Series("WISH", "accent", estimates, "dots"),
            ],
            labels=list(map(str, levels)),
            y_text=percent_tick,
            y_name="Price",
        )

    @Slot(object)
    def _show(self, run: Run) -> None:
        self.run, self.playback.is_paused = run, False
        self.playback.load(STEPS_IN_A_LEVEL * len(run.steps), at_end=not self._replays)


@cache
def _stand_in() -> State:
    return sources.from_demo(STAND_IN).live.snapshot

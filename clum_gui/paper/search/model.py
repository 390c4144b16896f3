"""The paper's search, run again for each state and replayed round by round."""

import math
import time
from dataclasses import dataclass

from PySide6.QtCore import QObject, QTimer, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.runtime.playback import Playback
from clum_gui.trading.market import MarketModel
from core import MarketError
from core.ledger import State
from core.paper.search import Round, Search, SearchResult, checked_parameters
from core.views.formatting import percent, real

ROUND_MILLISECONDS = 650
USUAL_EPSILON, USUAL_DELTA = "0.005", "0.05"
MAX_DRAWS = 2**18
"""Where outcomes must really be drawn, more draws than this would not keep up with trading."""


@dataclass(frozen=True)
class Finding:
    """A finished search, with the state that it was run on."""

    state: State
    result: SearchResult

    @property
    def log_liquidity(self) -> float:
        return self.state.exact_maker.log_level + math.log(self.state.terms.shares_per_lot)

    @property
    def error(self) -> float:
        """Return the estimate's distance from C(q), in the relative measure that the paper's guarantee bounds."""
        exact = self.state.cost_function
        return abs(self.result.estimate - exact) / (exact - self.result.origin)

    @property
    def verdict(self) -> str:
        result = self.result
        bound = f"{percent(2 * result.epsilon)} is allowed" if result.guaranteed else "too few samples for a guarantee"
        return f"Done. Estimate {real(result.estimate)}, off by {percent(self.error)}; {bound}."


def new_search(state: State, epsilon: str, delta: str) -> Search:
    """Set up a search whose seed follows the state, so that the panel and the page show the same one."""
    return Search.of(state, epsilon=epsilon, delta=delta, seed=len(state.trades), max_draws=MAX_DRAWS)


class SearchModel(QObject):
    changed = Signal()
    parameters_changed = Signal()

    def __init__(self, market: MarketModel) -> None:
        super().__init__(market)
        self.market = market
        self.epsilon, self.delta = USUAL_EPSILON, USUAL_DELTA
        self.error: MarketError | None = None
        self.finding: Finding | None = None
        self.playback = Playback(self, ROUND_MILLISECONDS)
        self.playback.moved.connect(self.changed)
        self._asked: State | None = None
        self._asked_at = 0.0
        self._skips_replay = True
        self._quiet_timer = QTimer(self, singleShot=True, interval=ROUND_MILLISECONDS)
        self._quiet_timer.timeout.connect(self._search)
        self._job = Job(self)
        self._job.finished.connect(self._show)
        market.opened.connect(self._forget)
        market.changed.connect(self._follow)

    @property
    def applies(self) -> bool:
        """Say whether the market's maker is CLUM, since the search finds the root of no other invariant."""
        return self.market.state.terms.maker_name == "clum"

    @property
    def is_current(self) -> bool:
        """Say whether the finding is for the newest state, which takes a moment to search on a large book."""
        return self.finding is not None and self.finding.state.book is self.market.state.book

    @property
    def rounds(self) -> tuple[Round, ...]:
        """Return the rounds that have been played so far."""
        return self.finding.result.rounds[: self.playback.position] if self.finding else ()

    def set_parameters(self, epsilon: str, delta: str) -> None:
        try:
            checked_parameters(epsilon, delta)
        except MarketError as error:
            self.error = error.without_frames()
        else:
            self.error = None
            if (epsilon, delta) != (self.epsilon, self.delta):
                self.epsilon, self.delta, self._skips_replay = epsilon, delta, False
                self._search()
                self.parameters_changed.emit()
        self.changed.emit()

    @Slot()
    def _forget(self) -> None:
        self._job.cancel()
        self.finding = self._asked = None

    @Slot(object)
    def _follow(self, state: State) -> None:
        if not self.applies:
            self.changed.emit()
            return
        if self._asked is not None and state.book is self._asked.book:
            return
        # The first screen, and a stream of trades, show the whole search at once. A lone trade replays it.
        self._skips_replay = self._asked is None or time.monotonic() - self._asked_at < ROUND_MILLISECONDS / 1000
        self._asked_at = 0.0 if self._asked is None else time.monotonic()
        if state.book.is_small or not self._skips_replay or self.finding is None:
            self._search()
        else:  # Searching a large book is a pass over all of it, which would only slow the stream that outdates it.
            self._asked = state
            self._quiet_timer.start()
        self.changed.emit()

    @Slot()
    def _search(self) -> None:
        self._quiet_timer.stop()
        if not self.applies:
            return
        state = self._asked = self.market.state
        epsilon, delta = self.epsilon, self.delta
        self._job.refresh(
            lambda: Finding(state, new_search(state, epsilon, delta).run()),
            instant=None if state.book.is_small else False,
        )

    @Slot(object)
    def _show(self, finding: Finding) -> None:
        self.finding = finding
        self.playback.load(len(finding.result.rounds), at_end=self._skips_replay)

"""Runs the simulated traders on a practice copy of the user's market, unless they may trade in it."""

import math
import time
from functools import partial

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.runtime.turns import Turn
from clum_gui.trading.crowd.copies import CopiesModel
from core import MarketError
from core.ledger import Draft, State
from core.makers import Outcome
from core.simulation.crowd import USUAL_CROWD, Crowd, CrowdSettings
from core.support import checkpoint
from core.views.formatting import sentence

SPEEDS = {"1 a second": 1.0, "5 a second": 5.0, "25 a second": 25.0, "Flat out": math.inf}
USUAL_SPEED, FASTEST_IN_A_ROUND = "5 a second", "25 a second"
# Flat out, trading takes turns with drawing, and each turn is one write to the file.
SHORT_TURN_SECONDS, LONG_TURN_SECONDS = 0.04, 0.2
PANELS_PART = 0.4
"""After a turn, the panels get this fraction of its length to refresh. Unlimited, they would crowd out the trading."""


class SimulationModel(QObject):
    """Starts, paces and pauses the simulated traders. Each turn is worked out on a worker, and then written."""

    changed = Signal()
    bot_failed = Signal(object)
    ran_out = Signal()
    """The crowd has made the last trade of a round."""

    def __init__(self, copies: CopiesModel) -> None:
        super().__init__(copies)
        self.copies = copies
        self.market = market = copies.market
        self.seed = 1
        self._faults_told = 0
        self.speed = USUAL_SPEED
        self._turn = Turn(self, self._trade)
        self._thinking = Job(self)
        self._thinking.finished.connect(self._commit)
        self._thinking.busy_changed.connect(self._tell_faults)
        self._writing = market.crowd_writing
        self._writing.finished.connect(self._show_written)
        for job in (self._thinking, self._writing):
            job.refused.connect(self._refuse)
        self.is_running = False
        market.opened.connect(self._start_afresh)
        market.changed.connect(self._follow)

    @property
    def crowd(self) -> Crowd | None:
        return self.market.source.crowd

    @property
    def settings(self) -> CrowdSettings:
        return self.crowd.settings if self.crowd else self.market.own.crowd_settings or USUAL_CROWD

    @property
    def hidden_result(self) -> Outcome | None:
        """The crowd's hidden result, once the user has run them outside a round, to show the forecast closing in."""
        is_shown = self.market.source.has_simulated and not self.market.is_round
        return self.crowd.result if self.crowd is not None and is_shown else None

    def start(self, seed: int, result: Outcome | None, settings: CrowdSettings, *, in_place: bool) -> None:
        """Start a new crowd: `in_place` in the market on show and any file that it has, or else in a practice copy."""
        market = self.market
        crowd = Crowd(market.present, seed, result, settings)
        self.pause()
        if not in_place:
            market.source.crowd = None
            if not self.copies.practise():
                return
        market.source.crowd, market.source.crowd_file, market.own.crowd_settings = crowd, market.path, settings
        self.seed, self._faults_told = seed, 0
        self.toggle()

    @Slot(str)
    def set_speed(self, name: str) -> None:
        self.speed = FASTEST_IN_A_ROUND if self.market.is_round and math.isinf(SPEEDS[name]) else name
        self.changed.emit()
        if self.is_running:
            self._turn.take_in(0)

    @Slot()
    def toggle(self) -> None:
        if self.is_running:
            self.pause()
        elif self._make_room():
            self.market.return_to_present()
            self.is_running = True
            self.changed.emit()
            self._turn.take_in(0)

    @Slot()
    def pause(self) -> None:
        self.is_running = False
        self._turn.give_up()
        self._thinking.cancel()
        if self._writing.is_busy:  # What is on its way to the disk must be seen before anything else is done.
            self._writing.shut_down()
            self.market.note_change()
        self.changed.emit()

    @Slot()
    def step(self) -> None:
        self.pause()
        if self._make_room():
            self.market.return_to_present()
            self._trade()

    def _make_room(self) -> bool:
        """Move to a practice copy if the crowd may not trade here, and say whether it now can."""
        return self.market.takes_simulated_trades or self.copies.practise()

    def _trade(self) -> None:
        """Work out one turn: up to one trade, or flat out as many as there is time for."""
        before = self.market.present
        crowd = self.market.source.crowd = self.crowd or Crowd(before, self.seed, settings=self.settings)
        is_flat_out = self.is_running and math.isinf(SPEEDS[self.speed])
        if not self.market.source.has_simulated:
            self.market.source.has_simulated = True
            self.changed.emit()

        def traded() -> tuple[State, State]:
            state, deadline = before, time.perf_counter() + _turn_seconds(before)
            if not is_flat_out:
                return before, crowd.step(before)
            while time.perf_counter() < deadline:
                checkpoint()
                state = crowd.attempt(state)
            return before, state

        if is_flat_out:
            self._thinking.hurry(traded, _turn_seconds(before))
        else:
            self._thinking.refresh(traded, instant=False)

    @Slot(object)
    def _commit(self, turn: tuple[State, State]) -> None:
        """Write a turn, on a worker if there is a file. It is dropped if someone else has traded since it began."""
        (before, after), live = turn, self.market.live
        draft = Draft(before, after, redo=_drop_turn)
        if self.crowd is not None and self.crowd.is_stuck and not self.market.is_round:
            self._refuse(MarketError("no simulated trader can afford a trade that they want"))
        if after is before or self.market.is_lent:
            self._rest()
        elif live.path is None:
            live.commit(draft)
            self._show_written()
        else:
            self._writing.start(partial(live.commit, draft))

    @Slot()
    def _show_written(self) -> None:
        self.market.note_change()
        self._rest()

    def _rest(self) -> None:
        game = self.market.source.round
        if game is not None and (not game.trades_left or game.crowd.is_stuck):
            self.ran_out.emit()
        elif self.is_running:
            self._turn.take_in(1 / SPEEDS[self.speed] or PANELS_PART * _turn_seconds(self.market.present))

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        self.pause()
        self.market.note_change()
        self.market.alarmed.emit(sentence(str(error)))

    @Slot()
    def _start_afresh(self) -> None:
        self._faults_told = len(self.crowd.faults) if self.crowd else 0
        self.pause()

    @Slot()
    def _tell_faults(self) -> None:
        for fault in self.crowd.faults[self._faults_told :] if self.crowd else []:
            self._faults_told += 1
            self.bot_failed.emit(fault)

    @Slot(object)
    def _follow(self, state: State) -> None:
        if self.is_running and (self.market.is_past or state.settlement is not None):
            self.pause()


def _turn_seconds(state: State) -> float:
    return SHORT_TURN_SECONDS if state.book.is_small else LONG_TURN_SECONDS


def _drop_turn(moved: State) -> Draft:
    return Draft(moved, moved, _drop_turn)

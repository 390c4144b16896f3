"""Runs a round of Play, from its start to the account of how it went."""

import secrets
from functools import partial

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.crowd.simulation import SPEEDS, SimulationModel
from clum_gui.trading.market import OpenedMarket
from core import MarketError
from core.market.hosted import HostedMarket
from core.simulation.round import Place, PlayRound, Verdict
from core.views.formatting import sentence

ROUND_SPEED = "1 a second"


class PlayModel(QObject):
    """Holds the round of Play on show, the player's place in it, and the verdict at its end."""

    changed = Signal()
    started = Signal()

    def __init__(self, simulation: SimulationModel) -> None:
        super().__init__(simulation)
        self.ticket, self.simulation, self.market = simulation.copies.ticket, simulation, simulation.market
        self.place: Place | None = None
        self.verdict: Verdict | None = None
        self._speed_before: str | None = None
        self._ranking, self._judging = Job(self), Job(self)
        self._ranking.finished.connect(self._show_place)
        self._judging.finished.connect(self._show_verdict)
        self.market.opened.connect(self._start_afresh)
        self.market.changed.connect(self._follow)
        simulation.changed.connect(self.changed)
        simulation.ran_out.connect(self.finish)

    @property
    def round(self) -> PlayRound | None:
        return self.market.source.round

    @property
    def seconds_left(self) -> int:
        return round(self.round.trades_left / SPEEDS[self.simulation.speed]) if self.round else 0

    @Slot()
    def start(self) -> None:
        self.simulation.pause()
        template = self.round.opening if self.round else self.market.own.live.snapshot
        game = PlayRound(template, secrets.randbits(32), self.simulation.settings)
        if self.simulation.copies.enter(OpenedMarket(HostedMarket.starting_at(game.opening), game.crowd, round=game)):
            self.simulation.toggle()
            self.started.emit()

    @Slot()
    def adopt_signals(self) -> None:
        """Put what the player's signals say on the ticket, as a forecast."""
        if self.round is not None:
            self.ticket.edit(is_forecast=True, selling=False, belief=self.round.opinion.belief())

    @Slot()
    def finish(self) -> None:
        """Settle the round. The crowd first makes the trades that it has left, so leaving early gains nothing."""
        if (game := self.round) is None or not self.market.is_playing:
            return
        self.simulation.pause()
        self.market.return_to_present()

        def settled(live: HostedMarket) -> None:
            live.commit(game.crowd.draft(live.snapshot, game.trades_left))
            live.resolve(live.snapshot.space.report(game.crowd.result))

        self.market.change(settled, lambda _: None, self._refuse, is_quick=False)

    def _refuse(self, error: MarketError) -> None:
        self.market.alarmed.emit(sentence(str(error)))

    @Slot()
    def _start_afresh(self) -> None:
        self._ranking.cancel()
        self._judging.cancel()
        self.place = self.verdict = None
        if self.round is not None:
            self._speed_before = self._speed_before or self.simulation.speed
            self.simulation.set_speed(ROUND_SPEED)
        elif self._speed_before is not None:
            self.simulation.set_speed(self._speed_before)
            self._speed_before = None

    @Slot()
    def _follow(self) -> None:
        game, state = self.round, self.market.present
        if game is not None:
            self._ranking.refresh(partial(game.place, state), instant=False)
            if state.settlement is not None and self.verdict is None and not self._judging.is_busy:
                self._judging.start(partial(game.verdict, state.settlement.before))
        self.changed.emit()

    @Slot(object)
    def _show_place(self, place: Place) -> None:
        self.place = place
        self.changed.emit()

    @Slot(object)
    def _show_verdict(self, verdict: Verdict) -> None:
        self.verdict = verdict
        self.changed.emit()

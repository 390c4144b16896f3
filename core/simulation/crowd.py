"""Simulated traders taking turns at a market. The same seed and the same market give the same trades."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any, NamedTuple, cast

from core.ledger.draft import Draft
from core.ledger.entries.addition import Addition
from core.ledger.entry import Entry
from core.ledger.orders.order import NewOutcome
from core.ledger.replay import apply_records, as_one_action
from core.ledger.state import State
from core.ledger.terms import MAX_CASH, positive_amount
from core.ledger.trading import add_outcome
from core.makers.book import Outcome
from core.simulation import MAX_TRADERS, USUAL_INFORMED, USUAL_NOISE_TRADERS, traders
from core.simulation.beliefs import Opinion, Simulable, World, checked_trust
from core.simulation.bots import Bot, BotFault, GuardedBot, checked_bots
from core.simulation.groups import Traders, cash_of, checked_groups
from core.simulation.learning import QUESTIONS_PER_LIQUIDITY, Learner, PriceReader
from core.simulation.resending import sent_again
from core.simulation.turn import MAX_TRADES_IN_A_TURN, Seat, Turn, result_of
from core.support.arguments import checked_count
from core.support.errors import MarketError, errors_about
from core.support.interruption import checkpoint
from core.support.units import Micros, Number, cents_text, exact

LEAST_NOISE, MAX_NOISE = Fraction(1, 100), 100
TICKS_PER_SIGNAL = 6
"""The crowd's clock ticks at each trade, and through an idle spell. Signals and new names go by it alone, and so are
the same under every maker."""
TURNS_IN_A_SPELL = 3
"""A spell is this many turns for each trader. After a spell with no trade, everyone gets a signal."""
MAX_SPELLS = 8
THIN_PEAK_TRUST, RAREST_FOR_FULL_TRUST = 0.5, 0.15


class CrowdSettings(NamedTuple):
    """Who is in the crowd, and how much cash and knowledge they have."""

    informed: int = USUAL_INFORMED
    noise_traders: int = USUAL_NOISE_TRADERS
    cash: Micros | None = None
    """If this is None, each trader has the market's own starting cash."""
    signal_noise: float = 1.0
    bots: tuple[tuple[str, Bot], ...] = ()
    trust: float | None = 0.0
    """This is how far informed traders learn from prices, from 0 to 1. None suits it to the market."""
    groups: tuple[Traders, ...] = ()

    @staticmethod
    def checked(
        informed: int,
        noise_traders: int,
        cash: Number | None,
        signal_noise: Number,
        bots: Iterable[Bot],
        trust: Number | None = 0,
        traders: Iterable[Traders] = (),
    ) -> "CrowdSettings":
        settings = CrowdSettings(
            checked_count(informed, "informed", MAX_TRADERS, least=0),
            checked_count(noise_traders, "noise_traders", MAX_TRADERS, least=0),
            None if cash is None else positive_amount(cash, "the traders' cash", "cash", MAX_CASH),
            _checked_noise(signal_noise),
            tuple(checked_bots(bots).items()),
            None if trust is None else checked_trust(trust),
            checked_groups(traders),
        )
        if not (settings.informed or settings.noise_traders or settings.bots or settings.groups):
            raise MarketError("the crowd needs at least one trader", field="informed")
        return settings


SignalSource = Callable[[World, int, Random], Any]
"""This draws a signal for the listener with some number, counted from 0, in the world's stead."""
USUAL_CROWD = CrowdSettings(trust=None)
"""This is the window's crowd. A script's has no trust unless it asks, so that its seeds give what they always gave."""


class _Listener(NamedTuple):
    number: int
    opinion: Opinion
    stream: Random
    signals: int


class Crowd:
    """Informed traders and bots, who each see noisy signals of a hidden result, and noise traders, who see nothing.

    Every source of chance has its own stream, so that what one trader does changes nobody's signals.
    """

    def __init__(
        self,
        state: State,
        seed: int | str,
        result: Outcome | None = None,
        settings: CrowdSettings = USUAL_CROWD,
        source: SignalSource | None = None,
    ) -> None:
        self.settings, self._seed, self._source = settings, seed, source
        self.world = cast(Simulable, state.space).world(
            self._stream("world"), result, state.book, settings.signal_noise
        )
        self.world.heed(state.book.known)
        self.budget = settings.cash or usual_budget(state, self.world)
        if state.terms.cash is not None and self.budget > state.terms.cash:
            raise MarketError(
                f"this market gives each trader {cents_text(state.terms.cash)}, so the crowd can have no more",
                field="cash",
            )
        self.all_signals = self.world.opinion()
        """This is the opinion of someone who sees everyone's signals."""
        self.trades = self.ticks = self._idle_turns = 0
        self.trust = suited_trust(state) if settings.trust is None else settings.trust
        self._order, self._reader = self._stream("order"), PriceReader(self.world)
        self._listeners: list[_Listener] = []
        self._faults: list[BotFault] = []
        self._seats: list[tuple[Seat, Callable[[Turn], None]]] = []
        for number in range(1, settings.informed + 1):
            self.join(f"Simulated informed {number}")
        for number in range(1, settings.noise_traders + 1):
            self._seat(f"Simulated noise {number}", self.world.opinion(), traders.noise)
        for number, (name, bot) in enumerate(settings.bots, 1):
            # Its luck goes by its seat and not its name, so that two versions of a bot can be compared run by run.
            self._seat(name, self.listener(f"bot {number}"), GuardedBot(bot, name), luck=f"bot {number}")
        for group in settings.groups:
            self._seat_group(group)
        self._waiting: list[int] = []

    @property
    def result(self) -> Outcome:
        return self.world.result

    @property
    def names(self) -> list[str]:
        return [seat.name for seat, _ in self._seats]

    @property
    def faults(self) -> list[BotFault]:
        """Return the bots' faults in the order in which they happened."""
        return list(self._faults)

    @property
    def is_stuck(self) -> bool:
        """Say whether a long while has passed with nobody finding a trade that they want and can afford."""
        return self._idle_turns >= MAX_SPELLS * self._idle_spell

    def why_idle(self, state: State) -> str:
        """Explain what held back a crowd that has made no trade."""
        reasons = []
        if not all(isinstance(play, GuardedBot) for _, play in self._seats):
            terms = state.terms
            fee = ", given the fee" if terms.fee else ""
            reasons.append(
                f"with a cash of {cents_text(self.budget)} at a depth of {cents_text(state.liquidity)}, "
                f"no simulated trader wanted a trade as large as the lot of {terms.shares_text(1)}{fee}"
            )
        for seat, play in self._seats:
            if not isinstance(play, GuardedBot):
                continue
            if play.fault:
                reasons.append(str(play.fault))
            elif seat.refusal:
                reasons.append(f"{seat.name} was refused: {seat.refusal}")
            else:
                reasons.append(f"{seat.name} sent no order that filled")
        return "; ".join(reasons)

    def listener(self, name: str, signals: int = 1) -> Opinion:
        """Make an opinion that has so many private signals, and gets as many again from time to time."""
        stream = self._stream(f"signals of {name}")
        self._listeners.append(_Listener(len(self._listeners), self.world.opinion(), stream, signals))
        self._send_signals(self._listeners[-1:])
        return self._listeners[-1].opinion

    def join(self, name: str) -> None:
        """Seat one more informed trader."""
        self._seat(name, self.listener(name), partial(traders.informed, trust=self.trust))

    def attempt(self, state: State, room: int = MAX_TRADES_IN_A_TURN) -> State:
        """Play one trader's turn, for at most `room` ticks. The same state comes back if nothing happened."""
        state.require_trading()
        self.world.follow(state.space)
        self.world.heed(state.book.known)
        after, ticks = self._take_turn(state, room)
        self.trades, self._idle_turns = self.trades + ticks, 0 if ticks else self._idle_turns + 1
        if self._idle_turns and not self._idle_turns % self._idle_spell:
            ticks = min(TICKS_PER_SIGNAL, room)
        for _ in range(ticks):
            after = self._tick(after)
        return after

    def step(self, state: State) -> State:
        """Return the state after the next turn that trades, unless the crowd is stuck."""
        trades, self._idle_turns = self.trades, 0
        while self.trades == trades and not self.is_stuck:
            checkpoint()
            state = self.attempt(state)
        return state

    def run(self, state: State, trades: int) -> State:
        """Return the state after so many more trades, or fewer if the crowd gets stuck."""
        before, self._idle_turns = self.trades, 0
        while (made := self.trades - before) < trades and not self.is_stuck:
            checkpoint(made, trades)
            state = self.attempt(state, trades - made)
        return state

    def draft(self, before: State, trades: int, earlier: Sequence[Entry] = ()) -> Draft:
        """Draft so many trades. If the market moves before they are written, the same orders are sent again."""
        self.world.follow(before.space)
        self.world.heed(before.book.known)
        state, ids, sent = before, dict[int, int](), 0
        for done, entry in enumerate(earlier):
            checkpoint(done, len(earlier))
            with suppress(MarketError):  # Any that no longer passes is made up for by a new trade.
                state, trades_before = sent_again(state, entry, ids), len(state.trades)
                sent += len(state.trades) > trades_before
        after = as_one_action(before, self.run(state, trades - sent), "the simulation")
        made = after.history.entries.between(len(before.history.entries), len(after.history.entries))
        return Draft(before, after, lambda moved: self.draft(moved, trades, made))

    @property
    def _idle_spell(self) -> int:
        return TURNS_IN_A_SPELL * len(self._seats)

    def _take_turn(self, state: State, room: int) -> tuple[State, int]:
        """Play the next trader's turn. Everyone has one, in a new order each time round."""
        self._waiting = self._waiting or self._order.sample(range(len(self._seats)), len(self._seats))
        seat, play = self._seats[self._waiting.pop()]
        turn = Turn(state, seat, self.world, room)
        if not isinstance(play, GuardedBot):
            with suppress(MarketError):  # Too little cash for one lot, or a market that agrees with them.
                play(turn)
            return result_of(turn)
        if play.fault is None:
            try:
                play(turn)
            finally:  # A cancellation is what finds a bot that has hung.
                self._faults += [play.fault] if play.fault else []
        return (state, 0) if play.fault else result_of(turn)

    def _tick(self, state: State) -> State:
        self._send_signals(self._listeners[self.ticks % TICKS_PER_SIGNAL :: TICKS_PER_SIGNAL])
        self.ticks += 1
        if self._source is None and (name := self.world.new_name()) is not None:
            with suppress(MarketError):  # Other has become too rare to split.
                self.world.follow((state := add_outcome(state, NewOutcome(name))).space)
        return state

    def _seat_group(self, group: Traders) -> None:
        built_in = partial(traders.informed, trust=checked_trust(group.trust))
        for name in group.names:
            play = built_in if group.play is None else GuardedBot(group.play, name)
            self._seat(name, self.listener(name, group.signals), play, budget=cash_of(group))

    def _seat(
        self, name: str, opinion: Opinion, play: Callable[[Turn], None], luck: str = "", budget: Micros | None = None
    ) -> None:
        budget, settings = budget or self.budget, self.settings
        peers = settings.informed + sum(group.number for group in settings.groups if group.play is None) - 1
        learner = Learner(self._reader, name, budget, peers)
        self._seats.append((Seat(name, budget, self._stream(f"choices of {luck or name}"), opinion, learner), play))

    def _send_signals(self, listeners: list[_Listener]) -> None:
        for number, opinion, stream, signals in listeners:
            for _ in range(signals):
                signal = self._source(self.world, number, stream) if self._source else self.world.signal(stream)
                opinion.observe(signal)
                self.all_signals.observe(signal)

    def _stream(self, purpose: str) -> Random:
        return Random(f"{self._seed} {purpose}")


def usual_budget(state: State, world: World) -> Micros:
    """Return a trader's budget: the starting cash if there is any, or else the liquidity, or more with many events."""
    return state.terms.cash or state.liquidity * max(world.questions // QUESTIONS_PER_LIQUIDITY, 1)


def suited_trust(state: State) -> float:
    """Trust prices fully, unless they are plain CLUM's on many outcomes, where a small trade can throw them."""
    has_thin_peak = state.terms.maker_name == "clum" and state.space.rarest < RAREST_FOR_FULL_TRUST
    return THIN_PEAK_TRUST if has_thin_peak else 1.0


def afresh(template: State, **changes: Any) -> State:
    """Open a market with the template's names and terms, and any changes, but none of its trades."""
    names = [entry for entry in template.history.entries if isinstance(entry, Addition)]
    return apply_records(State.opened(replace(template.terms, origin=None, closes=None, **changes)), names)


def _checked_noise(noise: Number) -> float:
    with errors_about("signal_noise"):
        if not LEAST_NOISE <= (amount := exact(noise, "the signals' noise")) <= MAX_NOISE:
            raise MarketError(f"the signals' noise is from {float(LEAST_NOISE)} to {MAX_NOISE}, and 1 is the usual")
        return float(amount)

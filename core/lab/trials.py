"""One run under one maker. A trial is plain data, so any process can run it and get the same answer."""

import pickle
from typing import Any, NamedTuple

import numpy as np

from core.lab.host import deepened
from core.lab.manipulation import Manipulation
from core.lab.own_code import OwnCode, OwnWorld
from core.ledger.entries.addition import Addition
from core.ledger.entries.resolution import settle_on
from core.ledger.replay import apply_records
from core.ledger.state import State
from core.makers.rates import Floats
from core.simulation.bot_code import PackedBot
from core.simulation.bots import BotFault
from core.simulation.crowd import Crowd, CrowdSettings
from core.simulation.scores import Score, market_chances, score
from core.storage.rows import new_state
from core.support.errors import MarketError, excerpt
from core.support.interruption import checkpoint
from core.support.units import MILLION, Micros

CURVE_POINTS = 15
CALIBRATION_STEPS = 10


class Arm(NamedTuple):
    """One maker at one setting of whatever is swept."""

    maker: str
    terms: str
    """The terms are text, as a market file holds them."""
    names: tuple[Addition, ...]
    crowd: CrowdSettings
    swept: tuple[tuple[str, object], ...] = ()
    """These are the settings that differ between the arms, each with this one's value."""
    manipulators: int = 0
    host_budget: Micros | None = None
    """If there is one, a host deepens the market when it is thin, as far as this loss bound."""
    code: OwnCode = OwnCode()

    @property
    def label(self) -> str:
        return self.maker + "".join(f", {name} {value}" for name, value in self.swept)

    def opening(self) -> State:
        return apply_records(new_state(self.terms, ()), self.names)


class Moment(NamedTuple):
    """How a run stood at one of its checkpoints."""

    brier: float
    reference: Score | None
    """This is the score of someone who had seen every signal so far, if that can be worked out."""
    false_price: float | None
    """This is the price of the answer that manipulators push, if there are any."""


class Run(NamedTuple):
    """A trial that has been traded to its end."""

    closing: State
    crowd: Crowd
    curve: list[Moment]
    manipulation: Manipulation | None


class Trial(NamedTuple):
    """One seeded run of one arm."""

    arm: Arm
    run: int
    seed: int
    trades: int

    def __reduce__(self) -> tuple[Any, ...]:
        """A function or a class that is sent away is a copy in any case, so it gets a process, as a file does."""
        bots = tuple((name, PackedBot.of(bot) if callable(bot) else bot) for name, bot in self.arm.crowd.bots)
        crowd = self.arm.crowd._replace(bots=bots, groups=())
        return _received, (self.arm._replace(crowd=crowd), PackedBot.of(self.arm.crowd.groups).data, *self[1:])

    @property
    def checkpoints(self) -> list[int]:
        return sorted({self.trades * point // CURVE_POINTS for point in range(CURVE_POINTS + 1)})

    def traded(self) -> Run:
        arm, state, seed = self.arm, self.arm.opening(), f"{self.seed} run {self.run}"
        own = OwnWorld(arm.code.world, state, seed) if arm.code.world else None
        crowd = Crowd(state, seed, own.result, arm.crowd, own.signal) if own else Crowd(state, seed, None, arm.crowd)
        manipulation = Manipulation(state, crowd, arm.manipulators, self.trades, seed) if arm.manipulators else None
        world, curve = crowd.world, []
        for ticks in self.checkpoints:
            while crowd.ticks < ticks:
                checkpoint(crowd.ticks, self.trades)
                state = crowd.attempt(state, self.trades - crowd.ticks)
                state = manipulation.act(state, crowd.ticks) if manipulation else state
                state = deepened(state, arm.host_budget) if arm.host_budget else state
            brier = score(world, market_chances(world, state)).brier
            best = own.all_signals(world) if own else crowd.all_signals.chances()
            false_price = manipulation.price(state) if manipulation else None
            curve.append(Moment(brier, None if best is None else score(world, best), false_price))
        return Run(state, crowd, curve, manipulation)


def _received(arm: Arm, groups: bytes, *rest: int) -> Trial:
    return Trial(arm._replace(crowd=arm.crowd._replace(groups=pickle.loads(groups))), *rest)


class Finding(NamedTuple):
    """What one trial gives back: its row of results, and the data for the Lab's charts."""

    row: dict[str, Any]
    curve: list[Moment]
    calibration: Floats
    """For the prices nearest to each tenth, this counts how many there were and how many came true."""
    faults: list[BotFault]
    why_idle: str
    """This says why nothing traded, and is empty if anything did."""


def run_trial(trial: Trial) -> Finding:
    state, crowd, curve, manipulation = trial.traded()
    world, terms, settings = crowd.world, state.terms, crowd.settings
    chances, result = market_chances(world, state), state.space.report(crowd.result)
    closing, reference = score(world, chances), curve[-1].reference
    settled = settle_on(state, result)
    assert settled.settlement is not None
    row = {
        "maker": terms.maker_name,
        "run": trial.run,
        "result": result,
        "brier": closing.brier,
        "log_score": closing.log_score,
        "maker_profit": settled.settlement.maker_profit / MILLION,
        "volume": sum(abs(trade.cost) for trade in state.trades) / MILLION,
        "reference_brier": reference and reference.brier,
        "reference_log_score": reference and reference.log_score,
        "loss_bound": state.loss_bound / MILLION,
        "trades": len(state.trades),
        "liquidity": terms.liquidity / MILLION,
        "informed": settings.informed,
        "noise_traders": settings.noise_traders,
        "cash": crowd.budget / MILLION,
        "signal_noise": settings.signal_noise,
        "trust": crowd.trust,
        "manipulators": trial.arm.manipulators,
        "host_budget": trial.arm.host_budget and trial.arm.host_budget / MILLION,
        "stopped": "; ".join(map(str, crowd.faults)),
    } | {f"profit of {name}": settled.account(name).realised / MILLION for name in crowd.names}
    row |= manipulation.row(state, settled) if manipulation else {}
    own_scores = trial.arm.code.scored(state, result)
    if taken := sorted(own_scores.keys() & {*row, "runs", "brier_ratio"}):
        raise MarketError(f"the results already have {excerpt(taken[0])}; give that score another name", field="scores")
    predicted, truths, _ = world.judge(chances)
    steps = np.round(np.clip(predicted, 0, 1) * CALIBRATION_STEPS).astype(int)
    counts = [np.bincount(steps, weights, CALIBRATION_STEPS + 1) for weights in (np.ones(len(steps)), truths)]
    return Finding(
        row | own_scores, curve, np.array(counts), crowd.faults, "" if state.trades else crowd.why_idle(state)
    )

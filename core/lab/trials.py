"""One run under one maker. A trial is plain data, so any process can run it and get the same answer."""

from typing import Any, NamedTuple

import numpy as np

from core.ledger.entries.addition import Addition
from core.ledger.entries.resolution import settle_on
from core.ledger.replay import apply_records
from core.ledger.state import State
from core.makers.rates import Floats
from core.simulation.bot_code import PackedBot
from core.simulation.bots import BotFault
from core.simulation.crowd import Crowd, CrowdSettings
from core.simulation.scores import market_chances, score
from core.storage.rows import new_state
from core.support.interruption import checkpoint
from core.support.units import MILLION

CURVE_POINTS = 15
CALIBRATION_STEPS = 10


class Arm(NamedTuple):
    """One maker at one setting of whatever is swept."""

    label: str
    terms: str
    """The terms are text, as a market file holds them."""
    names: tuple[Addition, ...]
    crowd: CrowdSettings

    def opening(self) -> State:
        return apply_records(new_state(self.terms, ()), self.names)


class Trial(NamedTuple):
    """One seeded run of one arm."""

    arm: Arm
    run: int
    seed: int
    trades: int

    def __reduce__(self) -> tuple[Any, ...]:
        """A function or a class that is sent away is a copy in any case, so it gets a process, as a file does."""
        bots = tuple((name, PackedBot.of(bot) if callable(bot) else bot) for name, bot in self.arm.crowd.bots)
        return Trial, (self.arm._replace(crowd=self.arm.crowd._replace(bots=bots)), *self[1:])

    @property
    def checkpoints(self) -> list[int]:
        return sorted({self.trades * point // CURVE_POINTS for point in range(CURVE_POINTS + 1)})

    def traded(self) -> tuple[State, Crowd, list[float]]:
        """Run the trial, and return the closing market, its crowd, and its Brier score at each checkpoint."""
        state = self.arm.opening()
        crowd, briers = Crowd(state, f"{self.seed} run {self.run}", settings=self.arm.crowd), []
        for ticks in self.checkpoints:
            while crowd.ticks < ticks:
                checkpoint(crowd.ticks, self.trades)
                state = crowd.attempt(state, self.trades - crowd.ticks)
            briers.append(score(crowd.world, market_chances(crowd.world, state)).brier)
        return state, crowd, briers


class Finding(NamedTuple):
    """What one trial gives back: its row of results, and the data for the Lab's charts."""

    row: dict[str, Any]
    briers: list[float]
    calibration: Floats
    """For the prices nearest to each tenth, this counts how many there were and how many came true."""
    faults: list[BotFault]
    why_idle: str
    """This says why nothing traded, and is empty if anything did."""


def run_trial(trial: Trial) -> Finding:
    state, crowd, briers = trial.traded()
    world, terms, settings = crowd.world, state.terms, crowd.settings
    chances, result = market_chances(world, state), state.space.report(crowd.result)
    closing, reference = score(world, chances), score(world, crowd.all_signals.chances())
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
        "reference_brier": reference.brier,
        "reference_log_score": reference.log_score,
        "loss_bound": state.loss_bound / MILLION,
        "trades": len(state.trades),
        "liquidity": state.liquidity / MILLION,
        "informed": settings.informed,
        "noise_traders": settings.noise_traders,
        "cash": crowd.budget / MILLION,
        "signal_noise": settings.signal_noise,
        "trust": crowd.trust,
        "stopped": "; ".join(map(str, crowd.faults)),
    } | {f"profit of {name}": settled.account(name).realised / MILLION for name in crowd.names}
    predicted, truths, _ = world.judge(chances)
    steps = np.round(np.clip(predicted, 0, 1) * CALIBRATION_STEPS).astype(int)
    counts = [np.bincount(steps, weights, CALIBRATION_STEPS + 1) for weights in (np.ones(len(steps)), truths)]
    return Finding(row, briers, np.array(counts), crowd.faults, "" if state.trades else crowd.why_idle(state))

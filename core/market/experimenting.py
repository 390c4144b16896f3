"""`experiment`: the Lab, as Python programs use it."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from functools import partial
from random import Random
from typing import TYPE_CHECKING, Any, SupportsFloat

from core.lab import USUAL_MAKERS
from core.ledger.state import State
from core.market.market import Market
from core.simulation import USUAL_INFORMED, USUAL_NOISE_TRADERS
from core.simulation.groups import Traders
from core.support.arguments import checked_count
from core.support.errors import MarketError, MarketWarning, excerpt
from core.support.units import Number

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from core.lab.results import Results
    from core.simulation.bots import Bot


def experiment(
    market: Market,
    *,
    makers: Iterable[str] = USUAL_MAKERS,
    runs: int = 20,
    trades: int = 300,
    seed: int = 1,
    bots: "Iterable[Bot]" = (),
    match: str = "depth",
    liquidity: Number | Iterable[Number] | None = None,
    informed: int | Iterable[int] = USUAL_INFORMED,
    noise_traders: int | Iterable[int] = USUAL_NOISE_TRADERS,
    cash: Number | Iterable[Number] | None = None,
    signal_noise: Number | Iterable[Number] = 1,
    trust: Number | Iterable[Number] = 0,
    manipulators: int | Iterable[int] = 0,
    host_budget: Number | Iterable[Number | None] | None = None,
    world: Callable[[Random], Any] | None = None,
    traders: Iterable[Traders] = (),
    scores: Mapping[str, Callable[[Market, str], SupportsFloat]] | None = None,
    jobs: int | None = None,
    executor: "Executor | None" = None,
) -> "Results":
    """Run the same crowd against each maker, on fresh copies of `market`. Gives a dict for each maker and run.

    Run n has the same result and signals under every maker. `match` is "depth" or "loss", and each argument from
    `liquidity` to `host_budget` may be a list to sweep. `world`, `traders` and `scores` are one's own: see lab.md.
    It costs a simulation for each row, on all the cores unless `jobs` or an `executor` is given. Ctrl-C keeps the
    finished rows. That, and a bot that fails, give a `MarketWarning`. Raises `MarketError` for a bad argument, or if
    the world or a score fails.

    >>> rows = experiment(Market.over_range(0, 9, liquidity=100), makers=["clum", "lmsr"], runs=1, trades=9, jobs=1)
    >>> [(row["maker"], row["run"]) for row in rows], rows[0]["result"] == rows[1]["result"]
    ([('clum', 1), ('lmsr', 1)], True)
    """
    from concurrent.futures import Executor

    from core.lab.own_code import OwnCode
    from core.lab.planning import planned
    from core.lab.results import Results, faults_by_bot
    from core.lab.running import MAX_JOBS, findings
    from core.lab.trials import Finding

    if not isinstance(market, Market):
        raise MarketError(f"an experiment needs a Market as its template, not {excerpt(market)}")
    if executor is not None and (jobs is not None or not isinstance(executor, Executor)):
        raise MarketError("give jobs or else a concurrent.futures executor, such as Dask's client.get_executor()")
    jobs = None if jobs is None else checked_count(jobs, "jobs", MAX_JOBS)
    crowd = {"informed": informed, "noise_traders": noise_traders, "cash": cash, "signal_noise": signal_noise}
    if world is not None and not callable(world):
        raise MarketError(f"world is a class, which is made anew for each run, not {excerpt(world)}", field="world")
    scores = {} if scores is None else scores
    if not isinstance(scores, Mapping) or not all(isinstance(key, str) and callable(scores[key]) for key in scores):
        raise MarketError("scores is a dict of names, and functions of a market and its result", field="scores")
    code = OwnCode(world, {name: partial(_scored, score) for name, score in scores.items()})
    settings = {
        "liquidity": liquidity,
        **crowd,
        "trust": trust,
        "manipulators": manipulators,
        "host_budget": host_budget,
    }
    trials = planned(market._store.current(), makers, runs, trades, seed, bots, match, settings, traders, code)
    found: dict[int, Finding] = {}
    memories = {name: _memory_of(bot) for name, bot in trials[0].arm.crowd.bots}
    try:
        with closing(findings(trials, jobs, executor)) as stream:
            for place, finding in stream:
                found[place] = finding
    except KeyboardInterrupt:
        warnings.warn(f"stopped after {len(found)} of {len(trials)} runs", MarketWarning, stacklevel=2)
    for name, bot in trials[0].arm.crowd.bots:
        if len(found) > 1 and _memory_of(bot) != memories[name]:
            cause = "changed variables that outlast a run, so one run may have swayed the next"
            warnings.warn(
                f"{name} {cause}; keep them on self, or run it in other processes", MarketWarning, stacklevel=2
            )
    for first, *others in faults_by_bot(found).values():
        warnings.warn(f"in {len(others) + 1} of the runs, {first}\n{first.traceback}", MarketWarning, stacklevel=2)
    return Results(trials, found)


def _scored(score: Callable[[Market, str], object], closing: State, result: str) -> object:
    from core.market.hosted import HostedMarket

    return score(HostedMarket.starting_at(closing), result)


def _memory_of(bot: "Bot") -> object:
    """Pack a bot with the variables that it shares with its caller, so that a change to them can be noticed."""
    from core.simulation.bot_code import PackedBot

    with suppress(Exception):  # Pickling runs the bot's own code, which may raise anything.
        return PackedBot.of(bot) if callable(bot) else None
    return None

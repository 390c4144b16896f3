"""Where the window's markets come from: a file, the New market form, or a demo. Safe to run on a worker."""

import json
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

from clum_gui.models.market import Opened
from clum_gui.resources import ASSETS
from core.errors import MarketError, excerpt
from core.intervals.axis import Axis
from core.intervals.notation import covering
from core.intervals.space import RangeSpace
from core.live import LiveMarket
from core.pricing.book import Security
from core.sandbox.batch import Progress
from core.sandbox.simulation import Crowd
from core.sandbox.state import State
from core.sandbox.terms import Terms
from core.units import Number

FIRST_DEMO = "weather"


def demos() -> dict[str, dict[str, Any]]:
    """The scenarios by name, the opening one first."""
    paths = sorted((ASSETS / "demos").glob("*.json"), key=lambda path: (path.stem != FIRST_DEMO, path.stem))
    return {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in paths}


def range_terms(
    *,
    low: Number,
    high: Number,
    liquidity: Number,
    tick: Number = 1,
    lot: Number = 1,
    fee: Number = 0,
    cash: Number | None = None,
    title: str = "",
    unit: str = "",
) -> Terms:
    space = RangeSpace(Axis.between(low, high, tick))
    return Terms.checked(space, liquidity=liquidity, lot=lot, fee=fee, cash=cash, title=title, unit=unit)


def fresh(terms: Terms) -> Opened:
    return Opened(LiveMarket(State.opened(terms)))


def from_file(path: Path) -> Opened:
    return Opened(LiveMarket.open(path))


def from_demo(name: str, progress: Progress | None = None) -> Opened:
    scenarios = demos()
    if name not in scenarios:
        raise MarketError(f"there is no demo called {excerpt(name)}; choose from {', '.join(scenarios)}")
    scenario = scenarios[name]
    terms = range_terms(**scenario["market"])
    assert isinstance(terms.space, RangeSpace)
    sold = _scattered(terms.space.axis, scenario.get("opening_purchases", 0), Random(scenario["seed"]), progress)
    state = State.opened(terms, sold)
    crowd = Crowd(state, scenario["seed"], terms.space.outcome(str(scenario["result"])))
    return Opened(LiveMarket(crowd.run(state, lambda made: made < scenario["trades"])), crowd)


def _scattered(axis: Axis, number: int, generator: Random, progress: Progress | None) -> Iterator[tuple[Security, int]]:
    """Simulated purchases at every scale, so that there is detail however far the chart is zoomed."""
    for done in range(number):
        if progress is not None and not done % 1000:
            progress(done, number)
        centre = generator.triangular(0, 1, 0.62)
        width = 10 ** generator.uniform(-13, -0.6)
        start = min(max(int((centre - width / 2) * axis.size), 0), axis.size - 1)
        stop = min(start + 1 + int(width * axis.size), axis.size)
        is_spike = width < 1e-9 and generator.random() < 1e-4
        yield covering([(start, stop)], axis), generator.randint(1, 40_000 if is_spike else 60)

"""Where the window's markets come from: a file, the New market form, or a demo. Safe to run on a worker."""

import json
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from random import Random
from typing import Any

from clum_gui.resources import ASSETS
from clum_gui.trading.market import Opened
from core import MarketError
from core.formats.store import LiveMarket
from core.kinds.ranges.space import RangeSpace
from core.kinds.registry import space_from
from core.ledger.batch import Progress
from core.ledger.state import State
from core.ledger.terms import Terms
from core.makers.book import Security
from core.simulation.crowd import Crowd
from core.support.errors import excerpt

FIRST_DEMO = "weather"


def demos() -> dict[str, dict[str, Any]]:
    """The scenarios by name, in the gallery's order."""
    scenarios = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in (ASSETS / "demos").glob("*.json")}
    return dict(sorted(scenarios.items(), key=lambda entry: entry[1]["place"]))


def terms_from(specification: Mapping[str, Any]) -> Terms:
    """In the form that a market file keeps them."""
    return Terms.checked(**{**specification, "space": space_from(specification["space"])})


def fresh(terms: Terms) -> Opened:
    return Opened(LiveMarket(State.opened(terms)))


def from_file(path: Path) -> Opened:
    return Opened(LiveMarket.open(path))


def from_demo(name: str, progress: Progress | None = None) -> Opened:
    scenarios = demos()
    if name not in scenarios:
        raise MarketError(f"there is no demo called {excerpt(name)}; choose from {', '.join(scenarios)}")
    scenario = scenarios[name]
    terms = terms_from(scenario["market"])
    sold: Iterator[tuple[Security, int]] = (
        (terms.space.security(text), lots) for text, lots in scenario.get("sold", ())
    )
    if isinstance(terms.space, RangeSpace):
        sold = chain(sold, _scattered(terms.space, scenario.get("scattered", 0), Random(scenario["seed"]), progress))
    state = State.opened(terms, sold)
    result = terms.space.outcome(str(scenario["result"])) if "result" in scenario else None
    crowd = Crowd(state, scenario["seed"], result)
    return Opened(LiveMarket(crowd.run(state, lambda made: made < scenario["trades"])), crowd, name)


def _scattered(
    space: RangeSpace, number: int, generator: Random, progress: Progress | None
) -> Iterator[tuple[Security, int]]:
    """Simulated purchases at every scale, so that there is detail however far the chart is zoomed."""
    for done in range(number):
        if progress is not None and not done % 1000:
            progress(done, number)
        centre = generator.triangular(0, 1, 0.62)
        width = 10 ** generator.uniform(-13, -0.6)
        start = min(max(int((centre - width / 2) * space.extent), 0), space.extent - 1)
        stop = min(start + 1 + int(width * space.extent), space.extent)
        is_spike = width < 1e-9 and generator.random() < 1e-4
        yield space.covering([(start, stop)]), generator.randint(1, 40_000 if is_spike else 60)

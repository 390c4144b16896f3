"""Where the window's markets come from: a file, the New market form, or a demo. Safe to run on a worker."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from clum_gui.resources import ASSETS
from clum_gui.trading.market import OpenedMarket
from core import MarketError
from core.formats import Choice, ImportOptions, ManyMarketsError, UnsureColumnsError, is_bracket_table, state_from_files
from core.ledger import State, Terms
from core.makers import Security
from core.market.hosted import HostedMarket
from core.market.meanings import ChanceTable, Meanings, meanings_of
from core.simulation.backdating import backdated
from core.simulation.crowd import USUAL_CROWD, Crowd
from core.storage import terms_from
from core.support import Lots, excerpt
from core.views.kinds.registry import view_of
from core.views.questions.new_market import USUAL_LOT

FIRST_DEMO = "weather"


def demos() -> dict[str, dict[str, Any]]:
    """Read the scenarios, by name, in the gallery's order. One that is `based_on` another gives only what differs."""
    scenarios = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in (ASSETS / "demos").glob("*.json")}
    for name, scenario in scenarios.items():
        if base := scenarios.get(scenario.get("based_on")):
            inherited = {key: value for key, value in base.items() if key != "plain_description"}
            scenarios[name] = inherited | scenario | {"market": base["market"] | scenario["market"]}
    return dict(sorted(scenarios.items(), key=lambda entry: entry[1]["place"]))


def calls_of(demo: str) -> list[str]:
    """List the news that a demo gives a piece at a time. Most have none, as has a market that is no demo."""
    return list(demos()[demo].get("calls", ())) if demo else []


def fresh(terms: Terms) -> OpenedMarket:
    """Make a market in memory on these terms, with nothing sold."""
    return OpenedMarket(HostedMarket.starting_at(State.opened(terms)))


def from_file(path: Path) -> OpenedMarket:
    return OpenedMarket(HostedMarket.open(path))


def from_sources(paths: Sequence[Path]) -> OpenedMarket:
    """Make a market from a venue's files, or from a table of events or teams."""
    with _short_names(paths):
        state, notes = state_from_files(paths, ImportOptions(), lot=_lot(paths))
    return OpenedMarket(HostedMarket.starting_at(state), notes=notes)


class Answers(NamedTuple):
    """What the user has said so far about how to read a venue's files."""

    market: Choice | None = None
    columns: dict[str, str] | None = None
    dates: str | None = None
    decimal: str | None = None


def from_venue(paths: Sequence[Path], answers: Answers) -> OpenedMarket | MarketError:
    """Make a market from a venue's files, or return a refusal that a further answer would overcome."""
    options = ImportOptions(dates=answers.dates, decimal=answers.decimal)
    with _short_names(paths):
        try:
            state, notes = state_from_files(
                paths, options, market=answers.market, columns=answers.columns, lot=_lot(paths)
            )
        except MarketError as error:
            is_unsaid = error.field in ("dates", "decimal") and getattr(answers, error.field) is None
            if is_unsaid or isinstance(error, ManyMarketsError | UnsureColumnsError):
                return error.without_frames()
            raise
    return OpenedMarket(HostedMarket.starting_at(state), notes=notes)


def from_outcomes(table: ChanceTable) -> OpenedMarket:
    """Make a market in which exactly one of the table's names wins."""
    state, notes = table.as_outcomes()
    return OpenedMarket(HostedMarket.starting_at(state), notes=notes)


def meanings(paths: Sequence[Path], state: State) -> Meanings:
    """Find every way in which the files can be read, beside the open market."""
    with _short_names(paths):
        return meanings_of(paths, state)


def from_demo(name: str, maker: str = "") -> OpenedMarket:
    """Build a demo with its simulated history, under its own maker unless another is given."""
    scenarios = demos()
    if name not in scenarios:
        raise MarketError(f"there is no demo called {excerpt(name)}; choose from {', '.join(scenarios)}")
    scenario = scenarios[name]
    terms = terms_from(scenario["market"] | ({"maker": maker} if maker else {}))
    sold: Iterator[tuple[Security, Lots]] = (
        (terms.space.security(text), lots) for text, lots in scenario.get("sold", ())
    )
    made_up = view_of(terms.space).demo_purchases(terms.space, scenario)
    state = State.opened(terms, chain(sold, made_up))
    result = terms.space.outcome(str(scenario["result"])) if "result" in scenario else None
    crowd = Crowd(state, scenario["seed"], result, USUAL_CROWD._replace(**scenario.get("crowd", {})))
    traded = crowd.run(state, scenario["trades"])
    if "days" in scenario:
        traded = backdated(state, traded, scenario["days"], scenario["seed"])
    return OpenedMarket(HostedMarket.starting_at(traded), crowd, name)


def _lot(paths: Sequence[Path]) -> str | None:
    """Give a tournament small lots, since one share of a filled-in bracket can cost more than a usual stake."""
    return USUAL_LOT if len(paths) == 1 and is_bracket_table(paths[0], None) else None


@contextmanager
def _short_names(paths: Sequence[Path]) -> Iterator[None]:
    """Make a refusal name each file without its folder."""
    try:
        yield
    except MarketError as error:
        message = str(error)
        for path in paths:
            message = message.replace(str(path), path.name)
        raise MarketError(message) from None

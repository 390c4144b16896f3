"""Makes a market from files: a venue's, or a table of events."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from core.formats.event_table import read_events
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.opening import followed_market
from core.formats.venues.sorting import AccountHistoryError, contents_of, read_venue
from core.kinds.events.space import EventSpace
from core.ledger.entries.resolution import Resolution
from core.ledger.replay import apply_records
from core.ledger.state import State
from core.ledger.terms import Terms
from core.support.errors import MarketError
from core.support.files import read_bytes
from core.support.times import now
from core.support.units import Number

USUAL_LIQUIDITY = 1000


def state_from_files(
    paths: Sequence[Path], options: ImportOptions, *, swing: Number = 0, settle: bool = False, **terms: Any
) -> tuple[State, list[str]]:
    """Make a market from files, and return it with notes. Any of the `terms` that is None is chosen to fit."""
    if not paths:
        raise MarketError("give a venue's files, or a table of events")
    given, is_void = {name: value for name, value in terms.items() if value is not None}, False
    if (found := read_venue(paths, options)) is not None:
        (state, notes), is_void = followed_market(*found, swing, given), found[1].is_void
    else:
        table, notes = read_events(paths[0], options.encoding, options.decimal)
        if "liquidity" not in given:
            notes.append(f"no liquidity was given, so it is {USUAL_LIQUIDITY}")
        space = EventSpace.checked(table.events, table.probabilities, table.weights, swing)
        given.setdefault("liquidity", USUAL_LIQUIDITY)
        state = State.opened(Terms.checked(space, **given))
    if not settle:
        return state, notes
    result = state.terms.origin.result if state.terms.origin else None
    if result is None and not is_void:
        raise MarketError("these files record no result to settle on; leave out settling (--settle)")
    return apply_records(state, [Resolution(now(), None if is_void else result)]), notes


def makes_a_market(path: Path) -> bool:
    """Say whether a file is one for `state_from_files`, and not a list of trades to import."""
    try:
        contents_of(read_bytes(path), ImportOptions())
    except AccountHistoryError:
        return True
    except MarketError:
        try:
            read_events(path, None, None)
        except MarketError:
            return False
    return True

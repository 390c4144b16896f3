"""Makes a market from files: a venue's, or a table of events or of a tournament's teams."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from core.formats.bracket_table import is_bracket_table, read_bracket
from core.formats.event_table import read_events
from core.formats.tables.large_file import LargeFile
from core.formats.tables.table import Layout, NoHeaderError
from core.formats.trade_lists import trade_list
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.catalogue import Choice
from core.formats.venues.columns import Columns, checked_columns
from core.formats.venues.gathering import first_row, read_venue
from core.formats.venues.opening import USUAL_LIQUIDITY, followed_market
from core.formats.venues.record import NO_RESULT
from core.formats.venues.rows import AccountHistoryError
from core.kinds.brackets.space import USUAL_MAKER
from core.kinds.events.space import EventSpace
from core.kinds.space import Space
from core.ledger.entries.resolution import Resolution
from core.ledger.news import with_all_news
from core.ledger.replay import apply_records
from core.ledger.state import State
from core.ledger.terms import Terms
from core.support.errors import MarketError, UnavailableError, excerpt
from core.support.times import now
from core.support.units import Number, exact_proportion


def state_from_files(
    paths: Sequence[Path],
    options: ImportOptions,
    *,
    market: str | Choice | None = None,
    columns: Columns | None = None,
    swing: Number = 0,
    settle: bool = False,
    **terms: Any,
) -> tuple[State, list[str]]:
    """Make a market from files, and return it with notes. Any of the `terms` that is None is chosen to fit."""
    if not paths:
        raise MarketError("give a venue's files, or a table of events")
    given, is_void = {name: value for name, value in terms.items() if value is not None}, False
    if not isinstance(market, str | Choice | None):
        raise MarketError(f"the market is chosen by text, such as its id, not {excerpt(market)}", field="market")
    if len(paths) == 1 and market is None and not columns and is_bracket_table(paths[0], options.encoding):
        if exact_proportion(swing, "the swing"):
            raise MarketError("a swing goes only with events, and this is a tournament", field="swing")
        bracket, news, notes = read_bracket(paths[0], options.encoding, options.decimal)
        state = with_all_news(_opened(bracket, {"maker": USUAL_MAKER} | given, notes), news)
    elif (found := read_venue(paths, options, market, checked_columns(columns))) is not None:
        (state, notes), is_void = followed_market(found, swing, given), found.is_void
    elif market is not None or columns:
        raise MarketError(f"{paths[0]}: it is no table of trades or prices, which --market and --column are for")
    else:
        table, notes = read_events(paths[0], options.encoding, options.decimal)
        state = _opened(EventSpace.checked(table.events, table.probabilities, table.weights, swing), given, notes)
    if not settle:
        return state, notes
    result = state.terms.origin.result if state.terms.origin else None
    if result is None and not is_void:
        causes = "".join(f" ({note.removesuffix(', ' + NO_RESULT)})" for note in notes if note.endswith(NO_RESULT))
        raise MarketError(f"these files record no result to settle on{causes}; leave out settling (--settle)")
    return apply_records(state, [Resolution(now(), None if is_void else result)]), notes


def _opened(space: Space, given: dict[str, Any], notes: list[str]) -> State:
    """Open a market from a table, and add to the notes if its depth had to be chosen."""
    if "liquidity" not in given:
        notes.append(f"no liquidity was given, so it is {USUAL_LIQUIDITY}")
    terms: dict[str, Any] = {"liquidity": USUAL_LIQUIDITY} | given
    return State.opened(Terms.checked(space, **terms))


def makes_a_market(path: Path) -> bool:
    """Say whether a file is one for `state_from_files`, and not a list of trades to import."""
    if is_bracket_table(path, None):
        return True
    try:
        if (row := first_row(path)) is not None:
            return row.venue is not None or not is_trade_list(path)
        read_events(path, None, None)
    except (AccountHistoryError, UnavailableError):
        return True
    except MarketError:
        return False
    return True


def is_trade_list(path: Path) -> bool:
    """Say whether a file has the header of a list of trades. It reads no further."""
    try:
        LargeFile(path, None).table(Layout(trade_list.ALIASES, trade_list.is_trade_list, ""))
    except MarketError as error:
        return not isinstance(error, NoHeaderError)
    return True

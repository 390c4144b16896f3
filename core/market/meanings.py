"""What dropped or opened files can mean, beside the market that is open. It is no part of the public API."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

from core.formats.event_table import EventTable, read_events
from core.formats.importing import read_batch
from core.formats.sources import makes_a_market
from core.formats.tables.large_file import LargeFile
from core.formats.tables.table import NoHeaderError
from core.formats.tables.tidying import some_of
from core.formats.trade_lists.listed import ImportOptions
from core.formats.venues.opening import USUAL_LIQUIDITY
from core.ledger.draft import Draft
from core.ledger.orders.forecasts import forecast_order
from core.ledger.pricing.quotes import NothingToTradeError
from core.ledger.replay import as_one_action
from core.ledger.state import State
from core.ledger.trading import fill
from core.storage.rows import terms_from
from core.support.errors import MarketError, errors_about, errors_at
from core.support.interruption import checkpoint
from core.support.units import decimal_text

ROUNDED_SUM = Fraction(2, 100)
"""Chances that were rounded for a table may miss a sum of 1 by this much, and still be those of rival outcomes."""
PRIOR_UNITS = 10**12


class ChanceTable(NamedTuple):
    """A table of names, each with a probability. The names may be events, rival outcomes or people."""

    path: Path
    rows: EventTable
    notes: list[str]

    @property
    def names_text(self) -> str:
        return some_of(self.rows.events)

    @property
    def adds_up(self) -> bool:
        """Whether the rows could be outcomes of which exactly one happens."""
        return len(self.rows.events) > 1 and abs(Fraction(sum(self.rows.probabilities)) - 1) <= ROUNDED_SUM

    def as_outcomes(self) -> tuple[State, list[str]]:
        """Make a market in which exactly one of the names wins, with notes on how the table was read."""
        total, notes = Fraction(sum(self.rows.probabilities)), list(self.notes)
        units = [int(chance / total * PRIOR_UNITS) for chance in self.rows.probabilities]
        units[units.index(max(units))] += PRIOR_UNITS - sum(units)
        if total != 1:
            notes.append(f"scaled the probabilities, which added up to {float(total):.7g}")
        if self.rows.weights:
            notes.append("did not read the weights, which only events have")
        prior = [decimal_text(Fraction(own, PRIOR_UNITS)) for own in units]
        space = {"kind": "names", "outcomes": self.rows.events, "prior": prior}
        return State.opened(terms_from({"space": space, "liquidity": USUAL_LIQUIDITY})), notes

    def as_belief(self, state: State) -> str | None:
        """Write the table as one belief, or return None unless every name is a security of the market."""
        try:
            spellings = [state.space.spelling(state.security(name)) for name in self.rows.events]
        except MarketError:
            return None
        pairs = zip(spellings, self.rows.probabilities, strict=True)
        return "; ".join(f"{spelling}: {float(chance):.12g}" for spelling, chance in pairs)

    def as_answers(self, security: str, stake: str, before: State) -> Draft:
        """Trade a forecast for each person in turn, who gives the security their row's chance."""
        with errors_about("security"):
            before.security(security)
        state, idle = before, []
        for done, (person, chance) in enumerate(zip(self.rows.events, self.rows.probabilities, strict=True)):
            checkpoint(done, len(self.rows.events))
            try:
                with errors_at(person):
                    state = fill(state, forecast_order(state, {security: chance}, stake, person)).state
            except NothingToTradeError:
                idle.append(person)
        notes = list(self.notes)
        if idle:
            notes.append(f"nothing is traded for {some_of(idle)}: the market agrees, or the stake is too small")
        after = as_one_action(before, state, "the import of people's answers")
        return Draft(before, after, lambda moved: self.as_answers(security, stake, moved), tuple(notes))


class Meanings(NamedTuple):
    """Every way in which some files can be read. There is at least one."""

    is_venues: bool = False
    """Whether they are to be read as a venue's market and its trades."""
    table: ChanceTable | None = None
    trades: Path | None = None
    """The file that can be imported into the open market."""
    event: Path | None = None
    """Kalshi's description of the brackets in `trades`."""


def meanings_of(paths: Sequence[Path], state: State) -> Meanings:
    """Find the ways to read the files from what they hold, and refuse one that holds nothing that is known."""
    if len(paths) > 1:
        for trades, event in permutations(paths) if len(paths) == 2 and not any(map(_is_large, paths)) else ():
            with suppress(MarketError):
                read_batch(trades, ImportOptions(event, follow_prices=True), state.space)
                return Meanings(is_venues=True, trades=trades, event=event)
        return Meanings(is_venues=True)
    [path] = paths
    if _is_large(path) and makes_a_market(path):
        return Meanings(is_venues=True)
    try:
        table = ChanceTable(path, *read_events(path, None, None))
    except MarketError as error:
        if makes_a_market(path):
            return Meanings(is_venues=True)
        if _may_list_trades(path, state):
            return Meanings(trades=path)
        if not isinstance(error, NoHeaderError):
            raise
        raise MarketError(
            f"{path}: no row near the top names columns that CLUM knows; trades need 'security' and 'shares', "
            "and events or people's answers need 'name' and 'probability'"
        ) from None
    return Meanings(table=table, trades=path if _may_list_trades(path, state) else None)


def _is_large(path: Path) -> bool:
    """Say whether a file may be a dump, which must not be read whole just to see what else it could be."""
    return path.is_file() and not LargeFile(path, None).is_small


def _may_list_trades(path: Path, state: State) -> bool:
    """Say whether the file has a trade list's header. Any other fault is left for the import's options to mend."""
    try:
        read_batch(path, ImportOptions(), state.space)
    except MarketError as error:
        return not isinstance(error, NoHeaderError)
    return True

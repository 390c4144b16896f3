"""Reads a table of events, such as a forecaster's chances for each state."""

import re
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from core.formats.tables.any_table import read_table
from core.formats.tables.numbers import NumberReader, plain_text
from core.formats.tables.spreadsheet import unescape_formula
from core.formats.tables.table import Layout, Typed
from core.formats.tables.tidying import refuse_broken_cells, some_of, unread_note, without_totals
from core.kinds.events.space import whole_weight
from core.kinds.name_list import Names
from core.support.errors import MarketError, errors_at, excerpt
from core.support.files import memory_errors, read_bytes
from core.support.text import fold_name
from core.support.units import exact

ALIASES = {
    **dict.fromkeys(("event", "events", "state", "name"), "event"),
    **dict.fromkeys(("probability", "prob", "chance", "prior"), "probability"),
    **dict.fromkeys(("weight", "weights", "electoralvotes", "votes", "seats"), "weight"),
}
_LAYOUT = Layout(ALIASES, lambda columns: {"event", "probability"} <= columns, "'event' and 'probability'")
NEARLY_NEVER = Fraction(1, 10**6)
"""A probability of 0 or 1 could never be traded away from, so it is moved inside by this much."""


class EventTable(NamedTuple):
    events: list[str]
    probabilities: list[Fraction]
    weights: list[int] | None


def read_events(path: Path, encoding: str | None, decimal: str | None) -> tuple[EventTable, list[str]]:
    """Read a table of events, and return it with notes on how it was read."""
    data = read_bytes(path)
    with errors_at(str(path)), memory_errors():
        table = read_table(data, _LAYOUT, encoding)
        # An event may be called Total, but then it has a probability.
        has_chance = {fold_name(record["event"]) for _, record in table.records if _is_chance(record["probability"])}
        table, notes = without_totals(table, ("event",), lambda name: fold_name(name) in has_chance)
        refuse_broken_cells(table, table.columns)
        cells = (record.get(name, "").rstrip("% ") for _, record in table.records for name in ("probability", "weight"))
        numbers, names, chances, weights, moved = NumberReader(cells, table.separator, decimal), Names(), [], [], []
        for place, record in table.records:
            with errors_at(place):
                names = names.extended([unescape_formula(record["event"])])
                if (chance := _probability(record["probability"], numbers)) in (0, 1):
                    chance = abs(chance - NEARLY_NEVER)
                    moved.append(names[-1])
                chances.append(chance)
                if "weight" in table.columns:
                    weights.append(whole_weight(numbers.plain(record["weight"])))
        if len(chances) > 2 and fold_name(names[-1]) in ("total", "totals", "sum"):
            if abs(chances[-1] - sum(chances[:-1])) <= len(chances) * NEARLY_NEVER:
                notes.append(f"skipped the last row, {excerpt(names[-1])}, which adds up the others")
                names, chances, weights = Names().extended(list(names)[:-1]), chances[:-1], weights[:-1]
                moved = [name for name in moved if names.find(name) is not None]
            else:
                notes.append(f"read the last row, {excerpt(names[-1])}, as an event")
        if not chances:
            raise MarketError("it lists no events")
    if moved:
        notes.append(f"moved the probability of {some_of(moved)} a millionth inside 0 and 1, so that it can be traded")
    return EventTable(list(names), chances, weights or None), [*notes, *table.notes, *unread_note(table, ())]


def _is_chance(cell: str) -> bool:
    return bool(re.fullmatch(r"0?[.,][0-9]+|[01]|[0-9]{1,2}([.,][0-9]+)?\s*%", cell))


def _probability(cell: str, numbers: NumberReader) -> Fraction:
    text = cell if isinstance(cell, Typed) else plain_text(cell)
    is_percentage = text.endswith("%")
    chance = exact(numbers.plain(text.rstrip("% ") if is_percentage else text), "the probability") / (
        100 if is_percentage else 1
    )
    if not 0 <= chance <= 1:
        raise MarketError(f"a probability is from 0 to 1, such as 0.55 or 55%, not {excerpt(cell)}")
    return chance

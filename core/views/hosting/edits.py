"""How a market's wording and other terms have been edited, for its traders to read."""

from operator import attrgetter
from typing import NamedTuple

from core.ledger import State, edit_records
from core.support import listed, readable_time

DESCRIPTION_HINT = "How it will be settled, and by what source"
EDIT_HEADINGS = ("Edited", "What", "Was", "Became")
_NAMES = {"title": "Title", "description": "Description", "closes": "Closing time", "cash": "Starting cash"}
_BLANKS = {"title": "(none)", "description": "(none)", "closes": "Never", "cash": "Unlimited credit"}


class EditRow(NamedTuple):
    """One term that was edited, in words."""

    when: str
    what: str
    was: str
    became: str


def edit_row(time: str, term: str, was: str | None, became: str | None) -> EditRow:
    """Put into words one of the `edits` in a market's report."""

    def shown(value: str | None) -> str:
        if not value:
            return _BLANKS[term]
        return readable_time(value) if term == "closes" else value

    return EditRow(readable_time(time), _NAMES[term], shown(was), shown(became))


def edit_rows(state: State) -> list[EditRow]:
    """List every term that has been edited, the newest first."""
    return [edit_row(*record) for record in sorted(edit_records(state), key=attrgetter("time"), reverse=True)]


def rewording_notice(state: State) -> str:
    """Say that the question has been reworded, and how many trades came before that. It is empty if it has not."""
    rewordings = [record for record in edit_records(state) if record.term in ("title", "description")]
    if not rewordings:
        return ""
    terms, latest = sorted({record.term for record in rewordings}, reverse=True), rewordings[-1].time
    earlier = max(len(own.before.trades) for own in state.milestones if own.entry.time == latest)
    when = f"after {earlier:,} {'trade' if earlier == 1 else 'trades'}" if earlier else "before any trade"
    return f"The {listed(terms)} last changed at {readable_time(latest)}, {when}."

"""The kinds of market, by the name that a market file gives each."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any

from core.kinds.space import Space
from core.support.errors import UnavailableError, excerpt

KINDS = {
    "range": "core.kinds.ranges.space:RangeSpace",
    "events": "core.kinds.events.space:EventSpace",
    "names": "core.kinds.names.space:NamedSpace",
    "bracket": "core.kinds.brackets.space:BracketSpace",
}
"""Named and not imported, so that a command loads only the kind that it meets."""


def checked_space(kind: str, *arguments: Any, **named: Any) -> Space:
    """Make a space of the named kind, passing the arguments to that kind's `checked`."""
    if kind not in KINDS:
        raise UnavailableError(f"this version of CLUM has no markets of the kind {excerpt(kind)}; upgrade it")
    space: Space = resolve_name(KINDS[kind]).checked(*arguments, **named)
    return space


def space_from(specification: Mapping[str, Any]) -> Space:
    """Make a space again from the specification that a market file stores."""
    return checked_space(**specification)

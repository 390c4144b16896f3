"""The kinds of market, by the name that a market file gives each."""

from collections.abc import Callable, Mapping
from typing import Any

from core.kinds.events.space import EventSpace
from core.kinds.names.space import NamedSpace
from core.kinds.ranges.space import RangeSpace
from core.kinds.space import Space
from core.support.errors import UnavailableError, excerpt

KINDS: dict[str, Callable[..., Space]] = {kind.KIND: kind.checked for kind in (RangeSpace, EventSpace, NamedSpace)}


def space_from(specification: Mapping[str, Any]) -> Space:
    """A specification is a kind, and the arguments of that kind's `checked`."""
    arguments = dict(specification)
    if (kind := arguments.pop("kind")) not in KINDS:
        raise UnavailableError(f"this version of CLUM has no markets of the kind {excerpt(kind)}; upgrade it")
    return KINDS[kind](**arguments)

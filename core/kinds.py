"""The kinds of market, by the name that a market file gives each."""

from collections.abc import Callable

from core.errors import MarketError, excerpt
from core.intervals.space import RangeSpace
from core.pricing.book import Space

KINDS: dict[str, Callable[[dict[str, str]], Space]] = {RangeSpace.KIND: RangeSpace.from_specification}


def space_from(specification: dict[str, str]) -> Space:
    kind = specification["kind"]
    if kind not in KINDS:
        raise MarketError(f"this version of CLUM has no markets of the kind {excerpt(kind)}; upgrade it")
    return KINDS[kind](specification)

"""Reads a list of starting probabilities."""

import re
from collections.abc import Iterable
from fractions import Fraction

from core.support.arguments import checked_items
from core.support.errors import MarketError, excerpt
from core.support.units import Number, proportion

Probabilities = str | Iterable[Number]


def probabilities(prior: Probabilities, count: int, each: str, given_for: object) -> list[Fraction] | None:
    """Read a probability for each of the `count` things in `given_for`. The prior "uniform" gives None."""
    if isinstance(prior, str) and prior.strip().lower() in ("uniform", ""):
        return None
    expected = f"the prior here is 'uniform' or a probability for each {each}, in order"
    if isinstance(prior, set | frozenset) or (isinstance(prior, str) and ":" in prior):
        raise MarketError(f"{expected}, not {excerpt(prior)}")
    if isinstance(given_for, set | frozenset):
        raise MarketError(f"a set has no order for the prior to follow; give each {each} in a list")
    given = (
        re.sub(r" ?/ ?", "/", prior).replace(",", " ").replace(" %", "%").split()
        if isinstance(prior, str)
        else list(checked_items(prior, expected))
    )
    if len(given) != count:
        raise MarketError(f"the prior needs one probability for each {each}, in order: {count:,}, not {len(given):,}")
    chances = [proportion(item, "a probability") for item in given]
    for item, chance in zip(given, chances, strict=True):
        if not 0 < chance < 1:
            raise MarketError(f"a probability must be above 0 and below 1, such as 0.25 or 25%, not {excerpt(item)}")
    return chances

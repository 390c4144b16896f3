"""Finds the numbers at which a venue's ranges begin and end, and the grid that holds them all."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction

from core.support.units import exact

_STRIKE = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")


def strikes_of(security: str) -> list[Fraction]:
    return [exact(text, "a strike") for text in _STRIKE.findall(security)]


def common_step(values: Sequence[Fraction]) -> Fraction:
    """Return the largest number of which all the values are multiples."""
    scale = math.lcm(*(value.denominator for value in values))
    return Fraction(math.gcd(*(int(value * scale) for value in values)), scale)

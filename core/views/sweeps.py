"""Reads the values of a sweep, for the command and the Lab page alike."""

import re

from core import MarketError
from core.support import excerpt


def listed_amounts(text: str) -> list[str]:
    """Split the values of a sweep, as a person types them."""
    parts = [part.strip() for part in text.split(",")]
    if any(re.fullmatch("0[0-9]{2}", part) for part in parts[1:]):
        raise MarketError(f"a comma separates the values to sweep, so write {excerpt(text)} without one in a number")
    return parts


def listed_counts(text: str) -> list[int]:
    if not all(re.fullmatch("[0-9]{1,9}", part) for part in listed_amounts(text)):
        raise MarketError(f"give whole numbers of traders, with commas between them, not {excerpt(text)}")
    return list(map(int, listed_amounts(text)))

"""Reads a chance that is typed on a screen the way that the screen shows it, in percent."""

import re
from contextlib import suppress

from core import MarketError
from core.kinds import listed_items

_BARE_NUMBER = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")


def in_percent(typed: str) -> str:
    """Read a field that is marked as a percentage, in which even 0.5 is half of one percent.

    >>> in_percent("45"), in_percent("0.5"), in_percent("45%"), in_percent("1/3")
    ('45%', '0.5%', '45%', '1/3')
    """
    text = typed.strip()
    return f"{text}%" if _BARE_NUMBER.fullmatch(text) else text


def as_chance(typed: str) -> str:
    """Read a field that takes a chance in either form. No such chance is 1 or more, so that must be a percentage.

    >>> as_chance("45"), as_chance("0.45")
    ('45%', '0.45')
    """
    text = typed.strip()
    return in_percent(text) if _BARE_NUMBER.fullmatch(text) and float(text) >= 1 else text


def as_belief(typed: str) -> str:
    """Read a listed belief. If any bare number in it is above 1, they are all percentages.

    >>> as_belief("A: 45; B: 0.5"), as_belief("A: 0.45"), as_belief("normal:70,2")
    ('A: 45%; B: 0.5%', 'A: 0.45', 'normal:70,2')
    """
    with suppress(MarketError):
        items = [(name.strip(), number.strip()) for name, number in listed_items(typed, "")]
        if any(_BARE_NUMBER.fullmatch(number) and float(number) > 1 for _, number in items):
            return "; ".join(f"{name}: {in_percent(number)}" for name, number in items)
    return typed

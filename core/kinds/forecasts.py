"""The notation for a forecast, which is many plain securities held as one: `forecast(<70: 12; 70..75: 40)`."""

import re
from collections.abc import Callable
from typing import Any

from core.kinds.space import HasEvents, Space
from core.makers.book import MAX_LOTS, Legs, Security
from core.makers.rates import NO_RATES
from core.support.errors import MarketError, excerpt
from core.support.units import Lots, exact

MAX_LEGS = 500
_FORECAST = re.compile(r"\s*forecast\s*\((.*:.*)\)\s*", re.IGNORECASE | re.DOTALL)
_ITEM = re.compile(r'(?:"[^"]*"|[^;\n])+')


def listed_items(text: str, example: str) -> list[tuple[str, str]]:
    """Split a list such as `A: 1; B: 2` into the text of each security and of its number.

    >>> listed_items('"a; b": 1; c: 5%', "")
    [('"a; b"', '1'), ('c', '5%')]
    """
    items = []
    for item in filter(str.strip, _ITEM.findall(text)):
        security, _, number = (part.strip() for part in item.rpartition(":"))
        if not security or not number:
            raise MarketError(f"{excerpt(item.strip())} needs a security, a colon and a number, as in {example}")
        items.append((security, number))
    return items


def read_legs(text: str, read: Callable[[str], Security]) -> Legs:
    """Read each part of a forecast with `read`. Text that is not a forecast has no legs."""
    if "(" not in text or not (match := _FORECAST.fullmatch(text)):
        return ()
    if len(items := listed_items(match[1], "forecast(A: 12; B: 40)")) > MAX_LEGS:
        raise MarketError(f"a forecast can have at most {MAX_LEGS} parts")
    legs = []
    for security, number in items:
        if (lots := exact(number, "what a part pays")).denominator != 1 or not 0 < lots <= MAX_LOTS:
            raise MarketError(f"each part of a forecast pays a whole number from 1 to 1e15, not {excerpt(number)}")
        legs.append((plain(read(security)), int(lots)))
    return tuple(legs)


def plain(security: Security) -> Security:
    """Return the security if it pays 1 or nothing, and refuse any other."""
    if not _is_plain(security):
        raise MarketError(f"each part of a forecast pays 1 or nothing, and {excerpt(security.text)} does not")
    return security


def _is_plain(security: Security) -> bool:
    return not security.legs and security.bundle == 1 and security.payoff_range in ((0, 1), (1, 1))


def lots_inside(space: Space, forecast: Security, security: Security) -> tuple[Lots, Lots] | None:
    """Return the fewest and most lots that a forecast pays where `security` pays, or None if that is not plain.

    Events can happen together, so there only a part that is the security itself counts.
    """
    if not _is_plain(security):
        return None
    own = sum(lots for leg, lots in forecast.legs if leg.key == security.key)
    if own or isinstance(space, HasEvents):
        return own, own
    books = (space.empty_book(NO_RATES).add([(forecast, sign)]) for sign in (-1, 1))
    fewest, most = (abs(next(part.summary.top for part in book.split(security) if part.payoff)) for book in books)
    return fewest, most


def spell_legs(legs: Legs, spell: Callable[[Any], str] = lambda security: security.text) -> str:
    return f"forecast({'; '.join(f'{spell(security)}: {lots}' for security, lots in legs)})"


def label_legs(legs: Legs) -> str:
    return "a forecast in 1 part" if len(legs) == 1 else f"a forecast in {len(legs)} parts"

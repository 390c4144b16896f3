"""The names of seats. Two names that a person could take for each other count as one."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from core.formats.trade_lists.listed import OPENING_TRADER
from core.formats.venues.kalshi import TRADER as KALSHI_TRADER
from core.ledger.house import is_house
from core.ledger.state import State
from core.room.limits import LONGEST_SEAT_NAME
from core.support.errors import MarketError, errors_about, excerpt
from core.support.text import DEFAULT_TRADER, fold_name, trader_name

REMEMBERED_NAMES = 4096
HOST_NAME = "The host"
"""What guests see in place of the window's trader, whose name "you" they would take for themselves."""

# Letters, marks and symbols that draw nothing. `fold_name` has already dropped the formatting characters.
_BLANK = re.compile("[\u034f\u115f\u1160\u17b4\u17b5\u180b-\u180f\u2800\ufe00-\ufe0f\U000e0100-\U000e01ef]")
_TURNS_TEXT_AROUND = re.compile("[\u202a-\u202e\u2066-\u2069]")
# Cyrillic and Greek letters that look like Latin ones in either case, and then the apostrophes that phones type.
_LOOK_ALIKE = str.maketrans("авекмнорстухіјѕαβεζηικμνορτυχı’‘", "abekmhopctyxijsabezhikmnoptyxi''")
_SIMULATED = re.compile(r"simulated(informed|noise)\d*")


class NameTakenError(MarketError):
    """The name is somebody else's, or looks like it."""

    def __init__(self, name: str) -> None:
        super().__init__(f"the name {excerpt(name)} is taken; choose another", field="name")


@lru_cache(REMEMBERED_NAMES)
def likeness(name: str) -> str:
    """Reduce a name to how it looks."""
    folded = fold_name(name)
    return folded if folded.isascii() else _BLANK.sub("", unicodedata.normalize("NFKD", folded)).translate(_LOOK_ALIKE)


_KEPT = {likeness(name) for name in (DEFAULT_TRADER, HOST_NAME, "Host", OPENING_TRADER, KALSHI_TRADER)}


def is_simulated(name: str) -> bool:
    return _SIMULATED.fullmatch(likeness(name)) is not None


def seat_name(typed: str) -> str:
    """Check and tidy a name for a seat. Those of the host, the house, simulated traders and bots are kept for them."""
    with errors_about("name"):
        name = trader_name(typed)
        if len(name) > LONGEST_SEAT_NAME:
            raise MarketError(f"a name can be at most {LONGEST_SEAT_NAME} characters long")
        if not (looks := likeness(name)) or _TURNS_TEXT_AROUND.search(name):
            raise MarketError("a name must be visible, and must not change the direction of the text around it")
    first_word, *others = unicodedata.normalize("NFKC", name).split()
    if looks in _KEPT or is_house(looks) or is_simulated(name) or (others and likeness(first_word) == "bot"):
        raise NameTakenError(name)
    return name


def traders_by_likeness(states: Iterable[State]) -> dict[str, str]:
    """List everyone who has traded or placed an order in some markets."""
    return {likeness(name): name for state in states for alike in state.spellings.values() for name in alike}

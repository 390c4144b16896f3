"""The house: the account that holds the shares which a change of depth adds to the book, and pays for them.

It stands behind the maker, so whatever passes between the two cancels. The maker's takings, worst loss and profit are
therefore those of both together, against the traders, and the house is on no leaderboard.
"""

from typing import NamedTuple

from core.makers.book import Book
from core.support.text import fold_name
from core.support.units import Micros

HOUSE = "The house"


class House(NamedTuple):
    paid: Micros
    """What it has paid the maker for its shares. It is negative if it has sold more than it bought."""
    others: Book
    """The book without the house's shares. It holds the difference between the two."""


def is_house(name: str) -> bool:
    return fold_name(name) in ("house", "thehouse")

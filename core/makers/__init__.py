"""Market makers: from the shares sold to prices and costs. Start at `maker.py`.

The names below are all that the window may use.
"""

from core.makers.book import MAX_LOTS, Basket, Book, Count, Outcome, Security
from core.makers.curve import Curve
from core.makers.maker import Price
from core.makers.rates import Floats, Integers

__all__ = ["MAX_LOTS", "Basket", "Book", "Count", "Curve", "Floats", "Integers", "Outcome", "Price", "Security"]

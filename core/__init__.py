"""The CLUM engine. The names below are its public surface; every submodule is internal."""

from core.ledger.quotes import Quote
from core.market import Market
from core.support.errors import MarketError

__all__ = ["Market", "MarketError", "Quote"]

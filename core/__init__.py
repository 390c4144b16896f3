"""The CLUM engine. The names below are its public surface; every submodule is internal."""

from core.errors import MarketError
from core.market import Market
from core.sandbox.quotes import Quote

__all__ = ["Market", "MarketError", "Quote"]

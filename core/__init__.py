"""The CLUM engine. The names below are its public surface; every submodule is internal."""

from core.ledger.results import Quote
from core.market.counting import count_models
from core.market.experimenting import experiment
from core.market.market import Market
from core.simulation.groups import Traders
from core.support.errors import (
    BusyError,
    ClosedError,
    FileChangedError,
    FundsError,
    LimitError,
    MarketError,
    MarketWarning,
)

__all__ = [
    "BusyError",
    "ClosedError",
    "FileChangedError",
    "FundsError",
    "LimitError",
    "Market",
    "MarketError",
    "MarketWarning",
    "Quote",
    "Traders",
    "count_models",
    "experiment",
]

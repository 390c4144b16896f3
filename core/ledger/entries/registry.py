"""The kinds of entry."""

from core.ledger.entries.addition import Addition
from core.ledger.entries.opening import Opening
from core.ledger.entries.placement import Cancellation, Placement
from core.ledger.entries.resolution import Resolution
from core.ledger.entries.trade import Trade
from core.ledger.entry import Entry

ENTRY_KINDS: tuple[type[Entry], ...] = (Opening, Addition, Placement, Trade, Cancellation, Resolution)
"""A stretch of history is applied one kind at a time in this order, and reverted in the opposite one. So an entry may
depend on earlier entries of the kinds before its own, and must not be changed by later ones of those kinds."""

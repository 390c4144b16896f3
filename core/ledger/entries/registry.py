"""The kinds of entry."""

from core.ledger.entries.addition import Addition
from core.ledger.entries.deepening import Deepening
from core.ledger.entries.edit import Edit
from core.ledger.entries.news import News
from core.ledger.entries.opening import Opening
from core.ledger.entries.placement import Cancellation, Placement
from core.ledger.entries.resolution import Resolution
from core.ledger.entries.trade import Trade
from core.ledger.entry import Entry

GATHERED_KINDS: tuple[type[Entry], ...] = (Addition, Placement, Trade, Cancellation)
"""Between two milestones, all the entries of each of these kinds are applied at once, in this order. That lets a
million trades open with one solving of the book. It gives what one entry at a time would, because none of them changes
the maker, or what an earlier entry of a kind listed after its own does."""

ENTRY_KINDS: tuple[type[Entry], ...] = (Opening, *GATHERED_KINDS, News, Deepening, Edit, Resolution)
"""Every kind of entry. Those that are not gathered are milestones."""

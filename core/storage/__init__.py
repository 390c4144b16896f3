"""The market file, and the one writer that keeps it in step with a market.

The names below are all that the window may use.
"""

from core.storage.rows import terms_from
from core.storage.waiting import without_waiting

__all__ = ["terms_from", "without_waiting"]

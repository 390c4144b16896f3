"""The market file, and the one writer that keeps it in step with a market.

The name below is all that the window may use.
"""

from core.storage.rows import terms_from

__all__ = ["terms_from"]

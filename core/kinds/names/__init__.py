"""Named markets. The names are places in a line, so the interval tree is their book too.

On an open list, Other is every place past the last name. A new name takes the first of those places, so the book does
not change, and whoever held Other holds the new name as well.

The names below are for this kind's folder in the window, and for the paper's pages.
"""

from core.kinds.names.notation import OTHER
from core.kinds.names.space import NamedSpace

__all__ = ["OTHER", "NamedSpace"]

"""The kinds of market. Each folder has one kind's outcomes, notation and book. Start at `space.py`.

The names below are all that the window may use without knowing the kind.
"""

from core.kinds.date_scale import NEVER, DateScale
from core.kinds.forecasts import listed_items, lots_inside
from core.kinds.name_list import Names, unquote_name
from core.kinds.scale import NUMBERS
from core.kinds.space import LEAST_WEIGHT, HasEvents, Space, UnlistedError
from core.kinds.typed_dates import MONTHS, last_of_month

__all__ = [
    "LEAST_WEIGHT",
    "MONTHS",
    "NEVER",
    "NUMBERS",
    "DateScale",
    "HasEvents",
    "Names",
    "Space",
    "UnlistedError",
    "last_of_month",
    "listed_items",
    "lots_inside",
    "unquote_name",
]

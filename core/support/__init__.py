"""Small tools that every layer shares.

The names below are all that the window and the commands may use.
"""

from core.support.collector import BULK_OBJECTS
from core.support.errors import ChoiceError, errors_about, excerpt
from core.support.files import atomic_write
from core.support.interruption import Watcher, checkpoint, watched_by
from core.support.lazy_attribute import lazy
from core.support.text import (
    DEFAULT_TRADER,
    LONGEST_DESCRIPTION,
    LONGEST_NAME,
    align_facts,
    fold_name,
    listed,
    quote_name,
)
from core.support.times import checked_time, now, past_time, readable_time, today
from core.support.units import (
    CENT,
    MILLION,
    MINUS,
    Lots,
    Micros,
    as_decimal,
    cents_text,
    decimal_text,
    exact,
    group_digits,
    integer_text,
    millionths,
    money_text,
    proportion,
    shown_number,
    small_number_text,
)

__all__ = [
    "BULK_OBJECTS",
    "CENT",
    "DEFAULT_TRADER",
    "LONGEST_DESCRIPTION",
    "LONGEST_NAME",
    "MILLION",
    "MINUS",
    "ChoiceError",
    "Lots",
    "Micros",
    "Watcher",
    "align_facts",
    "as_decimal",
    "atomic_write",
    "cents_text",
    "checked_time",
    "checkpoint",
    "decimal_text",
    "errors_about",
    "exact",
    "excerpt",
    "fold_name",
    "group_digits",
    "integer_text",
    "lazy",
    "listed",
    "millionths",
    "money_text",
    "now",
    "past_time",
    "proportion",
    "quote_name",
    "readable_time",
    "shown_number",
    "small_number_text",
    "today",
    "watched_by",
]

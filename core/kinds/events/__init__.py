"""Markets on events: n events, 2^n outcomes, and any formula as a security.

The names below are for this kind's folder in the window, and for the paper's pages.
"""

from core.kinds.events.book import BooleanBook, ExactBook
from core.kinds.events.expression import Gate
from core.kinds.events.notation import read, spell_formula
from core.kinds.events.security import EventSecurity
from core.kinds.events.space import EventSpace

__all__ = ["BooleanBook", "EventSecurity", "EventSpace", "ExactBook", "Gate", "read", "spell_formula"]

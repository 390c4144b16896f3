"""What the guests' page needs from a kind of market: its picture as plain data, and the meaning of a tap on it."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, ClassVar

from core import MarketError
from core.ledger import State
from core.makers import Price, Security
from core.views import formatting

Data = dict[str, Any]
"""Something to show, as values that JSON can hold. A place on a chart runs from 0 to 1."""
Pick = Mapping[str, str]
"""What a guest has chosen: a `security` that the page was sent, a span `from` one value `to` another, or `winners`."""

MOST_ROWS = 60
MOST_SHORTCUTS = 3
THUMBNAIL_POINTS = 24


class Board:
    """One kind's part of the guests' page. It keeps no state, so any thread may call it."""

    KIND: ClassVar[str]
    """The name of the module in core/room/web/kinds that draws it."""
    SHOWS_HISTORY: ClassVar[bool] = False
    """Whether the history is the main picture. Otherwise it is worked out only for a guest who asks."""
    BELIEF_HINT: ClassVar[str] = "Move the slider to your own chance. The further from the market's, the more you bet."

    def picture(self, state: State, search: str) -> Data:
        """Give what the kind's module draws, with only the choices whose names have `search` in them."""
        raise NotImplementedError

    def first_pick(self, state: State) -> Pick:
        """Choose what the ticket starts with."""
        raise NotImplementedError

    def shortcuts(self, state: State) -> list[Data]:
        """List the few choices that a question's card offers."""
        return []

    def thumbnail(self, state: State) -> object:
        """Give the data for a small picture on a question's card."""
        return None

    def notation(self, state: State, pick: Pick) -> str:
        """Write the security that a guest has picked."""
        if "security" not in pick:
            raise MarketError("pick something to trade", field="security")
        return pick["security"]

    def quartiles_belief(self, state: State, quartiles: Sequence[str]) -> str:
        """Write the belief that has these quartiles."""
        raise MarketError("this question takes chances, and not quartiles", field="belief")

    def places(self, state: State, pick: Pick, quartiles: Sequence[str]) -> Data:
        """Say where on the picture any typed values lie."""
        return {}

    def breakdowns(self, state: State, held: Sequence[Security]) -> dict[Hashable, Data]:
        """Spell out the held securities that are too long for a label, by their keys, as a `summary` and `groups`."""
        return {}


def choice(state: State, label: str, security: str, price: Price) -> Data:
    """Describe one thing to tap. Once the result is known, that takes the place of the price."""
    if state.settlement is not None and state.settlement.outcome is not None:
        has_won = bool(state.security(security).payoff(state.settlement.outcome))
        chance, share, is_out = "Yes" if has_won else "No", float(has_won), not has_won
        is_decided = True
    else:
        chance, share, is_out = formatting.whole_chance(price), price.value, price.log == -math.inf
        is_decided = is_out or (bool(state.known) and price.log == 0)
    return {
        "label": label,
        "pick": {"security": security},
        "chance": chance,
        "share": rounded(share),
        "is_ruled_out": is_out,
        "is_decided": is_decided,
        "note": ("ruled out" if is_out else "known") if is_decided and state.settlement is None else "",
    }


def left_out(shown: int, matching: int) -> str:
    return f"{matching - shown:,} more can be found by name." if matching > shown else ""


def span_notation(low: str, high: str) -> str:
    """Write the values from `low` to `high`. An empty end has no limit."""
    if not low and not high:
        raise MarketError("that covers every result; narrow it at one end or both", field="security")
    return f"{low}..{high}" if low and high else f">={low}" if low else f"<={high}"


def span_ends(pick: Pick) -> tuple[str, str]:
    return pick.get("from", "").strip(), pick.get("to", "").strip()


def rounded(place: float) -> float:
    """Keep a place on its chart, and drop the digits that no screen could show."""
    return round(min(max(float(place), 0.0), 1.0), 4)

"""What news has ruled out, which every screen shows in grey."""

from contextlib import suppress

from core import MarketError
from core.ledger import State
from core.makers import Security
from core.views import formatting

RULED_OUT = "Ruled out"


def is_ruled_out(state: State, security: Security) -> bool:
    """Say whether news has left a security worthless. One too tangled to work out is taken to be still open."""
    with suppress(MarketError):
        return bool(state.known) and state.known_payoff(security) == 0
    return False


def left_out_note(state: State) -> str:
    """Say what a picture of only the possible outcomes leaves out, if anything."""
    if (left := state.book.prior_left) >= 1:
        return ""
    return f"Only what the news leaves is shown: {formatting.percent(left)} of the prior."

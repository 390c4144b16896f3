"""A yes-or-no question, which is a market on the two names Yes and No, or on a single event."""

from core.ledger import State
from core.views.kinds.kind import Answers
from core.views.kinds.registry import view_of


def answers_of(state: State) -> Answers | None:
    """Return the two answers of a yes-or-no question, or None for any other market."""
    return view_of(state.space).answers(state)


def is_yes_or_no(state: State) -> bool:
    return answers_of(state) is not None

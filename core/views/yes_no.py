"""A yes-or-no question, which is a market on the two names Yes and No, or on a single event."""

from typing import NamedTuple

from core.kinds.events import EventSpace
from core.kinds.names import NamedSpace
from core.ledger import State
from core.makers import Security
from core.support import fold_name, quote_name


class Answers(NamedTuple):
    yes: Security
    no: Security

    def name_of(self, security: Security) -> str | None:
        return {self.yes.key: "Yes", self.no.key: "No"}.get(security.key)


def answers_of(state: State) -> Answers | None:
    """Return the two answers of a yes-or-no question, or None for any other market. Case and order do not matter."""
    space = state.space
    if isinstance(space, EventSpace) and len(space.events) == 1:
        event = quote_name(space.events[0])
        return Answers(state.security(event), state.security(f"!{event}"))
    if not isinstance(space, NamedSpace) or space.size != len(Answers._fields):
        return None
    places = {fold_name(space.listing.name(place)): place for place in range(space.size)}
    if set(places) != set(Answers._fields):
        return None
    return Answers(space.single(places["yes"]), space.single(places["no"]))


def is_yes_or_no(state: State) -> bool:
    return answers_of(state) is not None

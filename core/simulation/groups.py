"""`Traders`: a group of like traders, from which an experiment's crowd can be mixed."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from core.ledger.terms import MAX_CASH, positive_amount
from core.simulation import MAX_TRADERS
from core.simulation.beliefs import checked_trust
from core.support.arguments import checked_count, checked_items
from core.support.errors import MarketError, errors_about, excerpt
from core.support.text import fold_name, trader_name
from core.support.units import Micros, Number

MAX_SIGNALS = 100


class Traders(NamedTuple):
    """A group of traders for `experiment`. They trade as the informed do, unless `play` is a bot to run in each seat.

    >>> Traders("Expert", 2, signals=5, trust=1).names
    ['Expert 1', 'Expert 2']
    """

    name: str
    number: int = 1
    signals: int = 1
    """Each gets this many signals for every one that a usual informed trader gets. It may be 0."""
    trust: Number = 0
    cash: Number | None = None
    """If this is None, each has what the rest of the crowd have."""
    play: Callable[..., Any] | None = None

    @property
    def names(self) -> list[str]:
        return [f"{self.name} {number}" for number in range(1, self.number + 1)]


def checked_groups(groups: Iterable[Traders]) -> tuple[Traders, ...]:
    checked = []
    with errors_about("traders"):
        for group in checked_items(groups, "traders is a list of Traders"):
            if not isinstance(group, Traders):
                raise MarketError(f"traders is a list of Traders, such as Traders('Expert', 2), not {excerpt(group)}")
            if group.play is not None and (not callable(group.play) or group.trust):
                raise MarketError("play is a function or a class, which chooses its own trust with learned_belief")
            checked_count(group.number, "a group's number of traders", MAX_TRADERS)
            checked_count(group.signals, "a group's signals", MAX_SIGNALS, least=0)
            checked_trust(group.trust)
            cash_of(group)
            checked.append(group._replace(name=trader_name(group.name)))
        names = [fold_name(group.name) for group in checked]
        if len(set(names)) < len(names) or any(name.partition(" ")[0] in ("simulated", "bot") for name in names):
            raise MarketError("each group needs a name of its own, which does not begin with Simulated or Bot")
    return tuple(checked)


def cash_of(group: Traders) -> Micros | None:
    return None if group.cash is None else positive_amount(group.cash, "a group's cash", "traders", MAX_CASH)

"""Turns an experiment's arguments into its trials."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from core.lab.manipulation import checked_manipulators
from core.lab.own_code import OwnCode
from core.lab.trials import Arm, Trial
from core.ledger.entries.addition import Addition
from core.ledger.state import State
from core.ledger.terms import MAX_CASH, Terms, positive_amount
from core.simulation.bots import Bot
from core.simulation.crowd import Crowd, CrowdSettings, usual_budget
from core.simulation.groups import Traders, cash_of, checked_groups
from core.storage.rows import terms_text
from core.support.arguments import checked_choice, checked_count, checked_items, checked_seed
from core.support.errors import MarketError
from core.support.units import money_text

MATCHES = {"depth": False, "loss": True}
NO_CODE = OwnCode()
MAX_TRIALS = 100_000
MAX_TRADES = 100_000


def planned(
    template: State,
    makers: Iterable[str],
    runs: int,
    trades: int,
    seed: int,
    bots: Iterable[Bot],
    match: str,
    settings: Mapping[str, Any],
    traders: Iterable[Traders] = (),
    code: OwnCode = NO_CODE,
) -> list[Trial]:
    """List an experiment's trials run by run, so that one that is stopped early still has pairs.

    Each of `settings` is a value or a list of them: the liquidity, the number of manipulators, the host's budget,
    and the arguments of `CrowdSettings.checked`.
    """
    names = list(checked_items(makers, "makers is a list, such as ['clum', 'lmsr']"))
    bots, matches_loss = list(checked_items(bots, "bots is a list")), bool(checked_choice(match, MATCHES, "match"))
    runs, trades = checked_count(runs, "runs", MAX_TRIALS), checked_count(trades, "trades", MAX_TRADES)
    swept = {name: _values(value, name) for name, value in settings.items()}
    if not 0 < runs * len(names) * math.prod(map(len, swept.values())) <= MAX_TRIALS:
        raise MarketError(f"an experiment needs a maker, and has at most {MAX_TRIALS:,} runs in all", field="makers")
    budget = usual_budget(template, Crowd(template, 0).world)
    added = tuple(entry for entry in template.history.entries if isinstance(entry, Addition))
    groups = checked_groups(traders)
    arms: dict[str, Arm] = {}
    for values, maker in product(product(*swept.values()), names):
        chosen = dict(zip(swept, values, strict=True))
        varied = tuple((name, value) for name, value in chosen.items() if len(swept[name]) > 1)
        terms = _terms(template.terms, maker, chosen.pop("liquidity"), matches_loss)
        manipulators = checked_manipulators(chosen.pop("manipulators", 0))
        if (host_budget := chosen.pop("host_budget", None)) is not None:
            host_budget = positive_amount(host_budget, "the host's budget", "host_budget", MAX_CASH)
        crowd = CrowdSettings.checked(**chosen, bots=bots, traders=groups)
        crowd = crowd._replace(cash=crowd.cash or budget)
        terms = replace(terms, cash=max(cash or 0 for cash in (crowd.cash, *map(cash_of, groups))), closes=None)
        arm = Arm(terms.maker_name, terms_text(terms), added, crowd, varied, manipulators, host_budget, code)
        if arms.setdefault(arm.label, arm) is not arm:
            raise MarketError(f"{arm.label} is listed twice", field="makers")
    seed = checked_seed(seed) or 0
    return [Trial(arm, run, seed, trades) for run in range(1, runs + 1) for arm in arms.values()]


def _values(value: object, name: str) -> list[Any]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    if not (values := list(checked_items(value, f"{name} is a value or a list of them"))):
        raise MarketError(f"{name} lists nothing to try", field=name)
    return values


def _terms(template: Terms, maker: str, liquidity: Any, matches_loss: bool) -> Terms:
    """Make one maker's terms. Matched on loss, it gets the liquidity at which it can lose what the template's can."""

    def with_changes(**changes: Any) -> Terms:
        given: dict[str, Any] = template.specification() | changes
        return Terms.checked(template.space, **given)

    own = with_changes() if liquidity is None else with_changes(liquidity=liquidity)
    terms = with_changes(liquidity=money_text(own.liquidity), maker=maker)
    if not matches_loss:
        return terms
    depth = max(int(own.liquidity * Fraction(own.opening_loss_bound, max(terms.opening_loss_bound, 1))), 1)
    return with_changes(liquidity=money_text(depth), maker=maker)

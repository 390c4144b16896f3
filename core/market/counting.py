"""`count_models`: Algorithm 1 as one call."""

import os
import re
import warnings
from contextlib import nullcontext
from decimal import Decimal

from core.support.arguments import FilePath, checked_path
from core.support.errors import MarketWarning, errors_at
from core.support.units import Number, integer_text


class ModelCount(int):
    """A number of models, which also says how it was found."""

    witness: tuple[int, ...] | None
    """One model, as DIMACS literals."""
    inverse_price: Decimal | None
    """One over the witness's price, cut to 20 places. Its whole part is the count."""
    details: dict[str, str]
    """Facts about how the count was found, worded for people to read."""

    @property
    def models(self) -> int:
        return int(self)


def count_models(formula: FilePath, *, gamma: Number = 1) -> ModelCount:
    """Count a formula's models by pricing one outcome of a market, as the paper's Algorithm 1 does.

    `formula` is a DIMACS file, or the text of one, or clauses with names. `gamma` is the maker's risk aversion, and 1
    is CLUM. The cost grows as 2^width at worst. Raises `MarketError` for a formula that is unreadable or too hard.

    >>> count_models("(a | b) & (!a | c)")
    4
    >>> count_models("p cnf 2 2\\n1 0\\n-2 0").witness
    (1, -2)
    """
    from core.formats.dimacs import parse_formula, read_formula
    from core.paper.reduction.reduction import Reduction

    is_text = isinstance(formula, str) and bool(re.search(r"[\n|&]|->", formula)) and not os.path.lexists(formula)
    parsed = parse_formula(str(formula)) if is_text else read_formula(checked_path(formula))
    with nullcontext() if is_text else errors_at(str(formula)):
        reduction = Reduction(parsed, gamma)
        stage = reduction.run()
    for note in parsed.notes:
        warnings.warn(note, MarketWarning, stacklevel=2)
    count = ModelCount(stage.count if stage else 0)
    count.witness, count.inverse_price = reduction.witness, Decimal(stage.inverse_price_text()) if stage else None
    if stage is None or reduction.witness is None:
        cycle = " -> ".join(map(parsed.literal_text, reduction.graph.contradiction()))
        count.details = {"Witness": f"none: {cycle or 'no assignment satisfies every clause'}"}
    else:
        count.details = {
            "Witness": " ".join(map(str, reduction.witness)),
            "Bought": f"{integer_text(reduction.shares)} shares of each of {stage.bought:,} clauses",
            "Width": reduction.width_text,
            "1/p": stage.inverse_price_text(),
        }
    return count

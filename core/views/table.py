"""The columns of a table: how each reads an exact value, and its text, from a row of any kind."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from core.formats import Cell
from core.support import as_decimal
from core.views.formatting import exact_amount, money


@dataclass(frozen=True)
class Column:
    """One column of a table. Its functions are each given a row. A row whose `is_ruled_out` is true is drawn grey."""

    heading: str
    value: Callable[[Any], Cell]
    """The exact value: what is sorted, copied, exported and shown in the tooltip."""
    text: Callable[[Any], str] | None = None
    tip: str = ""
    is_text: bool = False
    sign: Callable[[Any], float] | None = None
    """Colours the cell as a purchase or gain when positive, and as a sale or loss when negative."""
    order: Callable[[Any], Any] | None = None
    detail: Callable[[Any], str] | None = None
    """A tooltip in place of the exact value."""
    bar: Callable[[Any], tuple[float, bool]] | None = None
    """How much of the cell a bar fills behind its text, and whether that is lit."""

    def shown(self, row: Any) -> str:
        return self.text(row) if self.text else str(self.value(row))


def money_column(heading: str, amount: Callable[[Any], int], tip: str, *, signed: bool = False) -> Column:
    """Make a column that shows to the cent the millionths that `amount` reads from a row."""
    return Column(
        heading,
        lambda row: as_decimal(amount(row)),
        lambda row: money(amount(row), signed=signed),
        tip,
        sign=amount if signed else None,
    )


def shares_column(heading: str, shares: Callable[[Any], int], tip: str = "") -> Column:
    """Make a column that shows in full the millionths of a share that `shares` reads from a row."""
    return Column(heading, lambda row: as_decimal(shares(row)), lambda row: exact_amount(shares(row)), tip)

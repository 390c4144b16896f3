"""Reads numbers as spreadsheets spell them, in any country."""

import re
import unicodedata
from collections.abc import Iterable

from core.formats.tables.table import Typed
from core.support.arguments import checked_choice
from core.support.errors import MarketError, excerpt

DECIMAL_MARKS = {"point": ".", "comma": ","}

_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–—‒‐‑", "-"))
_SPACED_GROUPS = re.compile(r"[0-9]{1,3}(?:[ '’][0-9]{3})+(?![0-9])")
_SPELLED_WITH = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:\{other}[0-9]{{3}})+|[1-9][0-9]?(?:\{other}[0-9]{{2}})+\{other}[0-9]{{3}})"
        rf"(?:\{mark}[0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


class NumberReader:
    """Reads a file's numbers. Its other numbers, or the user, decide what `1,234` means; it is never guessed."""

    def __init__(self, cells: Iterable[str], separator: str, decimal: str | None) -> None:
        self._chosen = checked_choice(decimal, DECIMAL_MARKS, "decimal")
        shown = {next(iter(readings)) for cell in set(cells) if len(readings := _readings(cell)) == 1}
        # Where the decimal mark is a comma, spreadsheets separate columns with something else.
        self._usual = shown.pop() if len(shown) == 1 else "." if separator == "," and not shown else None

    @property
    def has_decimal_point(self) -> bool:
        return (self._chosen or self._usual) == "."

    def plain(self, cell: str) -> str:
        """Respell a number with a decimal point and no grouping. Other text is passed on, to be refused by name."""
        readings = _readings(cell)
        if len(set(readings.values())) > 1 or (self._chosen and len(readings) == 1):
            mark = self._chosen or self._usual
            if mark is None:
                options = " or ".join(readings.values())
                raise MarketError(
                    f"{excerpt(cell)} could be {options}; set the decimal mark (--decimal)", field="decimal"
                )
            if mark not in readings:
                raise MarketError(f"{excerpt(cell)} does not use the decimal mark that was chosen", field="decimal")
            return readings[mark]
        return next(iter(readings.values()), cell)


def plain_text(cell: str) -> str:
    """Make typographic minus signs and full-width characters plain. Superscripts stay, to be refused."""
    if cell.isascii():
        return cell
    narrowed = (
        unicodedata.normalize("NFKC", letter) if letter.isspace() or "\uff01" <= letter <= "\uff5e" else letter
        for letter in cell
    )
    return "".join(narrowed).translate(_MINUS_SIGNS)


def _readings(cell: str) -> dict[str, str]:
    """Return what the cell means under each decimal mark that makes sense of it."""
    if isinstance(cell, Typed) or (cell.isascii() and cell.isdigit()):
        return dict.fromkeys(".,", cell)
    sign, digits = _signed(plain_text(cell).strip())
    if groups := _SPACED_GROUPS.match(digits):
        digits = re.sub("[ '’]", "", groups[0]) + digits[groups.end() :]
    return {
        mark: sign + digits.replace("," if mark == "." else ".", "").replace(",", ".")
        for mark, spelling in _SPELLED_WITH.items()
        if spelling.fullmatch(digits) and any(map(str.isdigit, digits))
    }


def _signed(text: str) -> tuple[str, str]:
    """Split a number into its sign and digits. Accountants also write a negative number as (5) or 5-."""
    if text[:1] == "(" and text[-1:] == ")":
        return "-", text[1:-1].strip()
    if text[:1] in ("-", "+"):
        return text[0].strip("+"), text[1:].strip()
    return ("-", text[:-1].strip()) if text[-1:] == "-" else ("", text)

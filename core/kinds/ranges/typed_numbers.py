"""Numbers as the charts print them: `250,000`, `$90,000`, `75 °F`."""

import re
from fractions import Fraction

from core.support.units import CURRENCY_SIGNS, GROUPED_DIGITS, exact

_GROUPED = re.compile(rf"(?<![0-9.])(?<![0-9],){GROUPED_DIGITS}|(?<=\.\.){GROUPED_DIGITS}")
_CURRENCY = re.compile(f"[{CURRENCY_SIGNS}]")


def without_units(text: str, unit: str) -> str:
    """A market that has no currency of its own takes any.

    >>> without_units("70 °F..75°f", "°F"), without_units("-$5..$5", "")
    ('70..75', '-5..5')
    """
    if unit:
        spelled = r"\s*".join(map(re.escape, unit.split()))
        text = re.sub(rf"(?<=[0-9])\s*{spelled}(?!\w)", "", text, flags=re.IGNORECASE)
    signs = "".join(_CURRENCY.findall(unit)) or CURRENCY_SIGNS
    return re.sub(rf"[{signs}]\s*(?=[-−.0-9])|(?<=[0-9])\s*[{signs}]", "", text)


def without_separators(text: str) -> str:
    """
    >>> without_separators("[90,000, 110,000.5)")
    '[90000, 110000.5)'
    """
    return _GROUPED.sub(lambda found: found[0].replace(",", ""), text)


def value_of(text: str, unit: str, what: str) -> Fraction:
    return exact(without_units(text, unit), what)

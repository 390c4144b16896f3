"""Exact numbers in and out. Cash is a whole number of millionths; nothing here rounds without saying so."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from core.support.errors import MarketError, excerpt

Number = int | float | str | Decimal | Fraction
Micros: TypeAlias = int
"""Cash, or shares, as a whole number of millionths."""
Lots: TypeAlias = int
"""A quantity, as a whole number of the market's lots."""

MILLION = 10**6
CENT = MILLION // 100
MAX_DIGITS = 60
LARGEST_EXPONENT = 330

MINUS = "−"
CURRENCY_SIGNS = "$£¥€"
GROUPED_DIGITS = r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?![0-9])"
"""A whole number with thousands separators, as the window prints it."""

_NUMBER = re.compile(
    rf"([-+]?)\s*(?=\.?[0-9])({GROUPED_DIGITS}|[0-9]*)(?:\.([0-9]*))?(?:e([-+]?[0-9]+))?", re.IGNORECASE
)
_FRACTION = re.compile(rf"\s*([-+]?[0-9]{{1,{MAX_DIGITS}}})\s*[/⁄]\s*([0-9]{{1,{MAX_DIGITS}}})\s*")
_ZERO = Decimal(0)
_CURRENCY_SIGN = re.compile(rf"^(\s*[-+−]?\s*)[{CURRENCY_SIGNS}]|(?<=[0-9])\s*[{CURRENCY_SIGNS}]\s*$")


def exact(value: Number, what: str) -> Fraction:
    """Read `value` as the decimal that a person would take it for: the float 0.1 is one tenth.

    >>> exact(0.1, "the tick")
    Fraction(1, 10)
    >>> exact("250,000", "the high end")
    Fraction(250000, 1)
    """
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        if abs(int(value)) >= 10**MAX_DIGITS:
            raise MarketError(f"{what} has more than {MAX_DIGITS} digits")
        return Fraction(int(value))
    if isinstance(value, Fraction) and max(abs(value.numerator), value.denominator) < 10**MAX_DIGITS:
        value = decimal_text(value) if 10**LARGEST_EXPONENT % value.denominator == 0 else float(value)
    is_readable = isinstance(value, str | Decimal | numbers.Real) and not isinstance(value, Fraction)
    match = _NUMBER.fullmatch(str(value).strip().replace("−", "-")) if is_readable else None
    if match is None:
        raise MarketError(f"{what} must be a number such as 0.5, not {excerpt(value)}")
    sign, whole, decimals, exponent = match.groups(default="")
    whole = whole.replace(",", "")
    if len(whole) + len(decimals) > MAX_DIGITS:
        raise MarketError(f"{what} has more than {MAX_DIGITS} digits")
    if len(exponent) > 6 or abs(int(exponent or 0)) > LARGEST_EXPONENT:
        raise MarketError(f"{what} has an exponent past {LARGEST_EXPONENT}: {excerpt(value)}")
    digits, power = int(sign + whole + decimals), int(exponent or 0) - len(decimals)
    return Fraction(digits * 10**power) if power >= 0 else Fraction(digits, 10**-power)


def exact_proportion(value: Number, what: str) -> Fraction:
    """Read a number, a percentage such as 40%, or a fraction such as 1/3, which stays exactly a third."""
    if not isinstance(value, str):
        return exact(value, what)
    if value.rstrip().endswith("%"):
        return exact(value.rstrip()[:-1], what) / 100
    if (parts := _FRACTION.fullmatch(value)) is None:
        return exact(value, what)
    if not int(parts[2]):
        raise MarketError(f"{what} cannot be {excerpt(value.strip())}, which divides by 0")
    return Fraction(int(parts[1]), int(parts[2]))


def proportion(value: Number, what: str) -> Fraction:
    """Read a proportion as a decimal, which a file can hold. A third keeps the digits of a float.

    >>> decimal_text(proportion("1/8", "the price")), decimal_text(proportion("1/3", "the price"))
    ('0.125', '0.3333333333333333')
    """
    number = exact_proportion(value, what)
    return exact(number, what) if isinstance(value, str) and _FRACTION.fullmatch(value) else number


def exact_cash(value: Number, what: str) -> Fraction:
    """Read cash, which may start with $, in millionths. They need not be whole, since a limit is only compared with."""
    return exact(_CURRENCY_SIGN.sub(r"\1", value, count=1) if isinstance(value, str) else value, what) * MILLION


def millionths(value: Number, what: str) -> Micros:
    """Read an amount of cash, and refuse one that is not a whole number of millionths."""
    amount = exact_cash(value, what)
    if amount.denominator != 1:
        raise MarketError(f"{what} can have at most six decimal places, not {excerpt(value)}")
    return amount.numerator


def scaled_text(digits: int, places: int) -> str:
    """Write `digits / 10**places` in full, with no trailing zeros.

    >>> scaled_text(-2500, 3)
    '-2.5'
    """
    if not places:
        return str(digits)
    whole, part = divmod(abs(digits), 10**places)
    text = f"{whole}.{part:0{places}d}".rstrip("0") if part else str(whole)
    return "-" + text if digits < 0 else text


def decimal_places(value: Fraction | int) -> int:
    """Count the places that the decimal `value` needs."""
    return next(places for places in range(value.denominator.bit_length()) if 10**places % value.denominator == 0)


def decimal_text(value: Fraction | int) -> str:
    """Write a decimal in full, with no rounding and no exponent."""
    if value.denominator == 1:
        return str(value.numerator)
    places = decimal_places(value)
    return scaled_text(value.numerator * 10**places // value.denominator, places)


def money_text(amount: Micros) -> str:
    return scaled_text(amount, 6)


def group_digits(number: str) -> str:
    """Put thousands separators into an exact decimal."""
    return re.sub(r"(?<![0-9.])[0-9]+", lambda whole: f"{int(whole[0]):,}", number, count=1)


def shown_number(number: str) -> str:
    """Give an exact decimal thousands separators and a true minus sign."""
    return group_digits(number).replace("-", MINUS)


def cents_text(amount: Micros, *, up: bool = False) -> str:
    """Write cash to the cent, rounded down unless `up`, as for a payment. Less than a cent keeps its digits.

    >>> cents_text(1000_000001, up=True), cents_text(1000_000001), cents_text(13)
    ('1,000.01', '1,000.00', '0.000013')
    """
    if 0 < abs(amount) < CENT:
        return money_text(amount)
    whole, cents = divmod(abs(-(-amount // CENT) if up else amount // CENT), 100)
    return f"{'-' if amount < 0 else ''}{whole:,}.{cents:02d}"


def as_decimal(amount: Micros) -> Decimal:
    """Turn millionths into a Decimal. It is built from text, because Decimal's arithmetic rounds at 28 digits."""
    if not amount:
        return _ZERO
    return Decimal(money_text(amount) if amount % MILLION else amount // MILLION)


def small_number_text(log_value: float, digits: int = 3) -> str:
    """Write the number whose natural logarithm is given, however far below the smallest float it is.

    >>> small_number_text(-9945.7157)
    '4.27e-4320'
    """
    power = log_value / math.log(10)
    exponent = math.floor(power)
    if exponent < -(10**6):  # The logarithm's own error has reached the leading digits.
        return f"1e{exponent}" if exponent > -(10**9) else f"10^({power:.3g})".replace("e+", "e")
    mantissa = round(10 ** (power - exponent), digits - 1)
    if mantissa >= 10:
        mantissa, exponent = 1.0, exponent + 1
    return f"{mantissa:g}e{exponent}"


def integer_text(number: int, longest: int = 18) -> str:
    """Write a whole number in full up to `longest` digits, and a longer one as an approximation marked with ≈.

    >>> integer_text(2**1000)
    '≈1.072e301'
    """
    return f"{number:,}" if number < 10**longest else "≈" + small_number_text(math.log(number), 4)

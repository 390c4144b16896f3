"""Numbers, times and refusals as every screen shows them."""

import math
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from fractions import Fraction

from core.kinds import Space
from core.ledger import Settlement
from core.makers import Count, Outcome, Price, Security
from core.support import MINUS as MINUS
from core.support import Micros, cents_text, decimal_text, money_text, readable_time, small_number_text
from core.support import shown_number as shown_number

LAST_SECOND = datetime(9999, 12, 31, tzinfo=UTC).timestamp()


def exact_amount(amount: Micros) -> str:
    """Format millionths, of money or of shares, without rounding them."""
    return shown_number(money_text(amount))


def money(amount: Micros, *, up: bool = False, signed: bool = False) -> str:
    """Format money to the cent. It is rounded down, or `up` if it is something to pay."""
    return ("+" if signed and amount > 0 else "") + cents_text(amount, up=up).replace("-", MINUS)


def real(value: float, digits: int = 7) -> str:
    """Format a number to about `digits` significant digits, and never to fewer than all of its whole part."""
    if value and not 1e-4 <= abs(value) < 1e18:
        return scientific(value)
    places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value:,.{places}f}"
    return (text.rstrip("0").rstrip(".") if places else text).replace("-", MINUS)


def scientific(value: float) -> str:
    return (MINUS if value < 0 else "") + small_number_text(math.log(abs(value)))


def compact(value: float) -> str:
    """Format a number briefly, such as 7.3M, for an axis or a tight space."""
    if abs(value) >= 1e15:
        return scientific(value)
    for size, suffix in ((1e12, "T"), (1e9, "B"), (1e6, "M")):
        if abs(value) >= size:
            return real(value / size, 3) + suffix
    return real(value, 4)


def count(number: Count, noun: str = "") -> str:
    """Format a count of some `noun`: in full while that is short, and as a power of two if it is a large one."""
    if isinstance(number, float):
        return f"infinitely many {noun}s" if noun else "∞"
    is_power = number >= 2**20 and number.bit_count() == 1
    text = f"2^{number.bit_length() - 1}" if is_power else f"{number:,}" if number < 10**9 else compact(number)
    return f"{text} {noun}{'' if number == 1 else 's'}" if noun else text


def percent(probability: float) -> str:
    if probability < 1e-5:
        return scientific(probability) if probability > 0 else "0"
    return f"{probability:.1%}" if probability >= 0.01 else real(probability * 100, 2) + "%"


def percent_tick(probability: float) -> str:
    return real(probability * 100, 3) + "%" if abs(probability) >= 1e-5 or not probability else scientific(probability)


def points(change: float) -> str:
    """Format the size of a change in probability, in percentage points."""
    return f"{real(abs(change) * 100, 2)} pts"


def chance(quoted: Price) -> str:
    """Format the price of something uncertain, which shows as 0 or 100% only if it is. An estimate is marked."""
    if quoted.is_decided:
        return f"{quoted.value:.0%}"
    text = ">99.9%" if quoted.value >= 0.9995 else percent(quoted.value)
    return ("" if quoted.error is None else "≈") + (
        small_number_text(quoted.log) if quoted.value == 0 and math.isfinite(quoted.log) else text
    )


def whole_chance(quoted: Price) -> str:
    """Format a chance as a whole percentage, which shows as 0% or 100% only if it is. An estimate is marked."""
    is_plain = quoted.log in (-math.inf, 0) or 0.005 < quoted.value < 0.995
    text = f"{quoted.value:.0%}" if is_plain else "<1%" if quoted.value < 0.5 else ">99%"
    return text if quoted.error is None else f"≈{text}"


def outcome(space: Space, result: Outcome) -> str:
    text = space.outcome_text(result)
    return space.scale.shown(text) if space.scale else text


def result(settlement: Settlement) -> str:
    """Say what a market was settled on. It must not have been voided."""
    space = settlement.before.space
    return str(settlement.text) if settlement.outcome is None else outcome(space, settlement.outcome)


def time_left(seconds: float) -> str:
    days, hours, minutes = int(seconds // 86_400), int(seconds // 3600 % 24), int(seconds // 60 % 60)
    return f"{days:,} d {hours} h" if days else f"{hours}:{minutes:02d}:{int(seconds % 60):02d}"


def minutes(seconds: int) -> str:
    return f"{seconds // 60}:{seconds % 60:02d}"


def price(quoted: Price, security: Security) -> str:
    """Format a price: as a probability for a plain security, and as cash for each share of a spread."""
    if (security.payoff_range == (0, 1) and security.bundle == 1) or (quoted.value == 0 and not quoted.is_decided):
        return chance(quoted)
    return share_price(quoted.value, security)


def share_price(value: float, security: Security) -> str:
    return percent(value) if is_probability(security) else real(value, 4)


def limit_price(limit: Fraction, security: Security) -> str:
    """Format a limit price without rounding it."""
    return decimal_text(100 * limit) + "%" if is_probability(security) else shown_number(decimal_text(limit))


def is_probability(security: Security) -> bool:
    """Say whether a security's price is a probability, as it is when a share pays only 0 or 1."""
    return security.payoff_range in ((0, 1), (1, 1)) and security.bundle == 1


def moment(time: str) -> str:
    return readable_time(time)


def local_moment(seconds: float) -> datetime:
    """Turn a Unix time into a local moment, or into one in UTC if the system's clock does not reach that far."""
    with suppress(OverflowError, OSError, ValueError):
        return moment_of(seconds).astimezone()
    return moment_of(seconds)


def day_and_time(time: str) -> str:
    """Spell one of the journal's times briefly, in local time, as in "5 Mar 2027, 14:30"."""
    local = local_moment(datetime.fromisoformat(time).timestamp())
    return f"{local.day} {local:%b %Y, %H:%M}"


def sentence(message: str) -> str:
    """Turn an engine's refusal, which is written to follow a colon, into a sentence of its own."""
    message = re.sub(r" \(--[a-z -]+\)", "", message)  # A command's flag means nothing here.
    first_word = message.partition(" ")[0]
    return (message[0].upper() + message[1:] if first_word.isalpha() else message) + "."


def moment_of(seconds: float) -> datetime:
    """Turn a Unix time into a moment in UTC, no later than the last that Python can hold."""
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=min(seconds, LAST_SECOND))

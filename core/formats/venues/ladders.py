"""Reads a range or a deadline in the name of a contract, such as "48° to 49°", "Above 10" or "By March 31"."""

import calendar
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from core.formats.tables.numbers import plain_text
from core.formats.venues.record import Contract, Shape, VenueMarket
from core.support.units import GROUPED_DIGITS

MOST_DISORDER = 0.1
"""An earlier deadline that is dearer than a later one by more than this is not the same question."""

_VALUE = rf"(-?)\$?((?:{GROUPED_DIGITS}|[0-9]+)(?:\.[0-9]+)?) ?(?:°[cf]?|%)?"
_RANGES = {
    rf"{_VALUE} (?:to|-) {_VALUE}": "{0}..{1}",
    rf"{_VALUE} or (?:below|less|lower|fewer|under)": "<={0}",
    rf"{_VALUE} or (?:above|more|higher|over)": ">={0}",
    rf"(?:below|under|less than) {_VALUE}": "<{0}",
    rf"(?:above|over|more than) {_VALUE}": ">{0}",
}
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:length]: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for length in (3, 4, len(name))}
_MONTH, _DAY = "|".join(sorted(_MONTHS, key=len, reverse=True)), r"([0-9]{1,2})(?:st|nd|rd|th)?\b"
_DEADLINE = re.compile(
    rf"\b(by|before|on or before) (?:the )?(end of )?(?:(?P<iso>20[0-9]{{2}}-[0-9]{{2}}-[0-9]{{2}})"
    rf"|(?:{_DAY} )?({_MONTH})\b\.?(?: {_DAY})?(?:,? (20[0-9]{{2}})\b)?|(20[0-9]{{2}})\b)"
)


def range_in(name: str) -> str | None:
    """Write the security that a name spells in words, or return None if it is no range.

    >>> range_in("47° or below"), range_in("Above $1,500"), range_in("Heron")
    ('<=47', '>1500', None)
    """
    for form, security in _RANGES.items():
        if match := re.fullmatch(form, _plain(name)):
            parts = [part.replace(",", "") for part in match.groups()]
            return security.format(*map(str.__add__, parts[::2], parts[1::2]))
    return None


def unit_in(names: Iterable[str]) -> str:
    return found[0] if (found := re.search(r"°[CF]?|[$%]", " ".join(names))) else ""


def is_date_ladder(contracts: Sequence[Contract]) -> bool:
    """Say whether some contracts all ask one question, each with a deadline of its own."""
    rungs = [rung for contract in contracts if (rung := _deadline(contract))]
    return len({day for _, day in rungs}) == len(contracts) > 1 and len({subject for subject, _ in rungs}) == 1


def as_date_ladder(market: VenueMarket) -> VenueMarket:
    """Turn separate events that ask one question with different deadlines into a market on when it happens."""
    if market.shape is not Shape.SEPARATE_EVENTS or not is_date_ladder(market.contracts):
        return market
    by_day = {rung[1]: contract for contract in market.contracts if (rung := _deadline(contract))}
    ordered = [by_day[day] for day in sorted(by_day)]
    known = [value for own in ordered if (value := own.price if own.payout is None else own.payout) is not None]
    if any(earlier > later + MOST_DISORDER for earlier, later in pairwise(known)):
        note = "an earlier deadline is dearer than a later one, so each is an event of its own, and not one date"
        return replace(market, notes=[*market.notes, note])
    contracts = [own._replace(name=f"<={day}") for day, own in sorted(by_day.items())]
    span = f"its {len(contracts)} deadlines, from {min(by_day)} to {max(by_day)},"
    note = f"{span} are one market on the date, whose last day also stands for later or never"
    return replace(market, shape=Shape.DATES, contracts=contracts, notes=[*market.notes, note])


def _deadline(contract: Contract) -> tuple[str, date] | None:
    """Return what a contract asks apart from its deadline, and the last day that counts."""
    name, question = _plain(contract.name), _plain(contract.question)
    texts = [name, question]
    if re.search(r"\b(by|before)\W*$", question):  # The question may leave its deadline to each answer.
        texts.append(f"{'before' if 'before' in question.split()[-1] else 'by'} {name}")
    for text in texts:
        if (match := _DEADLINE.search(text)) and (day := _last_day(match, contract.ends)):
            subject = _DEADLINE.sub("", question if text == question else f"{question} {text}")
            return re.sub(r"\W+", "", subject), day
    return None


def _last_day(match: re.Match[str], ends: str) -> date | None:
    word, end_of, iso, day_before, month, day_after, year, year_alone = match.groups()
    with suppress(ValueError):
        if iso:
            first = last = date.fromisoformat(iso)
        elif year_alone:  # "By 2027" is how people say "before 2027".
            first, last, word = date(int(year_alone), 1, 1), date(int(year_alone), 12, 31), "before"
        else:
            number, day = _MONTHS[month], int(day_before or day_after or 0)
            year = int(year) if year else _nearest_year(number, date.fromisoformat(ends[:10]))
            first = date(year, number, day or 1)
            last = date(year, number, day or calendar.monthrange(year, number)[1])
        return first - timedelta(days=1) if word == "before" and not end_of else last
    return None


def _nearest_year(month: int, near: date) -> int:
    return min(range(near.year - 1, near.year + 2), key=lambda year: abs((year - near.year) * 12 + month - near.month))


def _plain(text: str) -> str:
    return " ".join(plain_text(text).casefold().split())

"""Finds which way a row trades. Files say so in many columns, and one overlooked would book a sale as a purchase."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from core.formats.tables.numbers import plain_text
from core.formats.tables.table import Table
from core.support.errors import MarketError, excerpt

_SELLS = {
    **dict.fromkeys(("buy", "b", "bought", "bot", "purchase", "long", "cover", "kauf", "achat", "compra"), False),
    **dict.fromkeys(("sell", "s", "sold", "sld", "sale", "short", "verkauf", "vente", "venta"), True),
}
_AGAINST = {"yes": False, "y": False, "no": True, "n": True}
_FILLERS = {"to", "open", "close", "limit", "market", "order"}
_VAGUE = {"bid", "ask", "offer", "for", "against", "back", "lay", "ja", "nein", "oui", "non"}
_FLAGS = {"true", "false", "0", "1", "-1", "+", "-", "x"}
_HOLDINGS = {"long", "short"}
"""These give the side only where nothing else does: one can sell out of a long position."""
_PLAIN_ANYWHERE = re.compile(r"(buy|bought|sell|sold)(?![a-z])")
_SUGGESTS_A_SALE = re.compile(r"^(you )?(sell|sold|verkauf|st[oc]$)")

_SIDE_WORDS = {"side", "action", "direction", "operation", "buy", "sell", "buysell", "sold", "bought", "bs"}
_ANSWER_WORDS = {"outcome", "yes", "no", "yesno"}
_HEADING_WORDS = _SIDE_WORDS | _ANSWER_WORDS | _HOLDINGS | {
    *("type", "transaction", "order", "trade", "taker", "b", "s", "or"),
    *("answer", "position", "contract", "token", "name", "bet", "pick"),
}  # fmt: skip
"""A heading made only of these is expected to give a direction. One such as "final outcome" is not."""


class Direction(NamedTuple):
    """Which way a row trades. A part that the row does not state is None."""

    sells: bool | None = None
    against: bool | None = None
    """This is true if the row is about No, the security's opposite."""


def side_columns(table: Table) -> list[str]:
    """Return the keys of the unknown columns that give a direction, and refuse one that only may."""
    keys = []
    for key, title in table.unknown.items():
        cells = Counter(
            record.get(key, "").casefold()
            for _, record in table.records
            if not any(map(record.get, ("new outcome", "order step", "known security", "depth factor")))
        )
        words = set(_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).casefold()))
        if _gives_direction(words, cells):
            keys.append(key)
        elif _may_give_direction(words, cells):
            raise MarketError(
                f"the column {excerpt(title)} may give each trade's side; name it 'side' (with buy or sell) "
                "or 'outcome' (with Yes or No) if it does, and otherwise remove it"
            )
    return keys


def _gives_direction(heading_words: set[str], cells: Counter[str]) -> bool:
    found = [direction for cell in cells if (direction := _direction(cell))]
    if not heading_words <= _HEADING_WORDS:  # Then every row must speak for itself.
        return bool(found) and len(found) == len(cells) and all(map(_PLAIN_ANYWHERE.match, cells))
    # Under a heading such as "buy?", Yes and No answer that question.
    is_question = bool(heading_words & {"buy", "sell", "sold", "bought", *_HOLDINGS})
    return bool(found) and not (is_question and any(direction.sells is None for direction in found))


def _may_give_direction(heading_words: set[str], cells: Counter[str]) -> bool:
    filled = Counter({cell: count for cell, count in cells.items() if cell})
    if not filled:
        return False
    if filled.keys() <= _FLAGS and heading_words & (_SIDE_WORDS | _ANSWER_WORDS | _HOLDINGS | {"sign", "sale"}):
        return True
    if heading_words <= _HEADING_WORDS and heading_words & _SIDE_WORDS and len(filled) > 1:
        return True
    alike = [cell for cell in filled if _direction(cell) or cell in _VAGUE or _SUGGESTS_A_SALE.match(cell)]
    if len(alike) < len(filled):  # Among other letters, a Y or an S is only a letter.
        alike = [cell for cell in alike if len(cell) > 1]
    is_common = 2 * sum(filled[cell] for cell in alike) >= filled.total()
    return bool(alike) and (is_common or heading_words <= _HEADING_WORDS or any(map(_SUGGESTS_A_SALE.match, alike)))


def may_head_a_side(title: str) -> bool:
    return set(_words(title.casefold())) <= _HEADING_WORDS


def direction_of(cells: Mapping[str, str]) -> Direction:
    """Read a direction from a row's cells, by heading. Each must be understood, and none may contradict another."""
    said: list[tuple[str, Direction]] = []
    explicit = {title: cell for title, cell in cells.items() if cell.casefold() not in _HOLDINGS}
    is_said = any((found := _direction(cell.casefold())) and found.sells is not None for cell in explicit.values())
    for title, cell in (explicit if is_said else cells).items():
        if cell:
            if (found := _direction(cell.casefold())) is None:
                raise MarketError(f"the {title} is 'buy' or 'sell', or Yes or No, not {excerpt(cell)}")
            said.append((title, found))
    merged = []
    for part in range(2):
        if len(values := {found[part] for _, found in said} - {None}) > 1:
            raise MarketError(f"the columns {' and '.join(excerpt(title) for title, _ in said)} disagree")
        merged.append(values.pop() if values else None)
    return Direction(*merged)


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain_text(cell)) or [""]


@lru_cache(maxsize=256)
def _direction(cell: str) -> Direction | None:
    """
    >>> _direction("buy no"), _direction("sell to close")
    (Direction(sells=False, against=True), Direction(sells=True, against=None))
    """
    words = [word for word in _words(cell) if word not in _FILLERS]
    sells, against = ({meanings[word] for word in words if word in meanings} for meanings in (_SELLS, _AGAINST))
    if not words or len(sells) > 1 or len(against) > 1 or any(word not in _SELLS | _AGAINST for word in words):
        return None
    return Direction(next(iter(sells), None), next(iter(against), None))

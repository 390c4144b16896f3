"""Which way a row trades. Files say so in many columns, and one that is overlooked books a sale as a purchase."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from core.formats.numbers import plain_text
from core.formats.tables import Table, heading
from core.support.errors import MarketError, excerpt

_SELLS = {
    **dict.fromkeys(("buy", "b", "bought", "bot", "purchase", "long", "cover", "kauf", "achat", "compra"), False),
    **dict.fromkeys(("sell", "s", "sold", "sld", "sale", "short", "verkauf", "vente", "venta"), True),
}
_AGAINST = {"yes": False, "y": False, "no": True, "n": True}
_FILLERS = {"to", "open", "close", "limit", "market", "order"}
_VAGUE = {"bid", "ask", "offer", "for", "against", "back", "lay", "ja", "nein", "oui", "non"}
_FLAGS = {"true", "false", "0", "1", "-1"}

_SIDE_HEADING = re.compile("side|action|direction|type|buy|sell|operation|transaction$")
_ANSWER_HEADING = re.compile("outcome|yesno|answer|position|contract|token|bet$|pick")
_FLAG_HEADING = re.compile("side|direction|buy|sell|sale|short|long|yes|sign")


class Direction(NamedTuple):
    """None for whatever has not been said."""

    sells: bool | None = None
    against: bool | None = None
    """Whether it is about No: the security's opposite."""


def side_columns(table: Table) -> list[str]:
    """The keys of the unknown columns that give a direction. One that may, but not plainly, is refused."""
    keys = []
    for key, title in table.unknown.items():
        cells = Counter(cell.casefold() for _, record in table.records if (cell := record.get(key)))
        name, plain = heading(title), {cell: found for cell in cells if (found := _direction(cell))}
        is_expected = bool(_SIDE_HEADING.search(name) or _ANSWER_HEADING.search(name))
        alike = [cell for cell in cells if cell in plain or cell in _VAGUE or _words(cell)[0] in ("buy", "sell")]
        if not is_expected and len(plain) < len(cells):  # Among other letters, a Y or an S is only a letter.
            alike = [cell for cell in alike if len(cell) > 1]
        is_flag = bool(cells) and cells.keys() <= _FLAGS and bool(_FLAG_HEADING.search(name))
        if not is_flag and not (alike and (is_expected or 2 * sum(map(cells.__getitem__, alike)) >= cells.total())):
            continue
        # Yes or No alone could answer any question, such as "confirmed" or "is_buy", and a letter could be a grade.
        answers_another = not is_expected or bool(re.search("buy|sell", name))
        if not plain or any(
            (found.sells is None and answers_another) or (len(cell) == 1 and not is_expected)
            for cell, found in plain.items()
        ):
            raise MarketError(
                f"the column {excerpt(title)} may give each trade's side; name it 'side' (with buy or sell) "
                "or 'outcome' (with Yes or No) if it does, and otherwise remove it"
            )
        keys.append(key)
    return keys


def direction_of(cells: Mapping[str, str]) -> Direction:
    """From a row's cells, by their headings. Each must be understood, and none may contradict another."""
    said: list[tuple[str, Direction]] = []
    for title, cell in cells.items():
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

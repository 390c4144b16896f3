"""Works out what the columns mean in a table of prices or trades that is in no venue's own form."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from core.formats.tables.numbers import plain_text
from core.formats.tables.table import NO_HEADING, Record, heading
from core.formats.tables.tidying import says_total, some_of
from core.support.errors import MarketError, excerpt

ROLES = {
    "time": "the time",
    "price": "the price of the row's own outcome",
    "yes-price": "the price of Yes",
    "shares": "the shares traded",
    "trader": "the trader",
    "market": "the market",
    "outcome": "the outcome's name",
    "side": "Yes or No",
}
"""These are the meanings that a column can be given, each with words for it."""
EVERY_OTHER = "*"
"""As the column of prices, this says that every column without a meaning holds the prices of one outcome."""
Columns = Mapping[str, str]
"""This gives the heading of the column for each role. An empty heading says that there is none."""

_HEADINGS = {
    "time": "timestamp timestamputc endperiodts createdtime matchtime blocktimestamp ts t time timeutc datetime "
    "datetimeutc createdat tradetime date dateutc day",
    "yes-price": "yespricedollars yesprice priceyes yespricecents pyes probyes yesprob yesprobability probafter "
    "priceclosedollars priceclose lastpricedollars lastprice",
    "price": "price p px tradeprice pricecents priceusd closedollars closeprice close probability prob midprice mid",
    "shares": "shares size quantity qty count countfp contracts tokenamount",
    "trader": "trader proxywallet wallet userid user username useraddress taker account",
    "market": "conditionid marketticker ticker contractid marketid market marketslug slug question marketquestion "
    "marketname markettitle title tokenid assetid asset clobtokenid token symbol",
    "outcome": "outcome outcomename outcomelabel answer candidate contract contractname option team name",
}
_KNOWN = {role: text.split() for role, text in _HEADINGS.items()}
_TIME_WORDS = {"time", "timestamp", "date", "datetime", "ts", "when", "at"}
_PRICE_WORDS = {"price", "prob", "probability", "px", "odds", "chance"}
_OTHER_FIGURES = {"volume", "vol", "interest", "liquidity", "index", "unnamed", "untitled", "spread", "total"}
_DIRECTIONS = {"buy", "sell", "bid", "ask", "true", "false", "yes", "no", "maker", "taker"}
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+(?:[eE][-+]?[0-9]+)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}[/.-][0-9]{1,2}[/.-][0-9]{2,4}\b|1[0-9]{9}([0-9]{3})?$")
CLOCK_TIME = re.compile(r"[0-9]{1,2}:[0-9]{2}")
BLANKS = {"", "nan", "null", "none", "na", "n/a", "-", "<na>"}


class Sample(NamedTuple):
    """A table's headings and its first rows, whose cells are under those headings."""

    headings: list[str]
    rows: list[Record]
    separator: str = ","

    def cells(self, name: str) -> list[str]:
        """Return a column's filled cells, apart from any in a closing row of totals."""
        has_total = bool(self.rows) and any(map(says_total, self.rows[-1].values()))
        rows = self.rows[:-1] if has_total else self.rows
        return [row[name] for row in rows if row.get(name, "").lower() not in BLANKS]

    def numbers(self, name: str) -> list[float] | None:
        """Return roughly what a column holds, or None if much of it is not numbers."""
        found = [rough_number(cell) for cell in self.cells(name)]
        numbers = [number for number in found if number is not None]
        return numbers if 2 * len(numbers) >= len(found) else None

    def holds_times(self, name: str) -> bool:
        return bool(cells := self.cells(name)) and all(_DATE.match(cell) for cell in cells)


class UnsureColumnsError(MarketError):
    """A table's columns can be read in more than one way, so somebody must say which."""

    def __init__(
        self, cause: str, remedy: str = "", sample: Sample | None = None, guess: Columns | None = None
    ) -> None:
        super().__init__(cause + remedy, field="columns")
        self.cause = cause
        self.sample, self.guess = sample or Sample([], []), dict(guess or {})


def without_unit(cell: str) -> str:
    return cell.strip("$¢% \xa0") if cell[:1] == "$" or cell[-1:] in ("¢", "%", "$") else cell


def rough_number(cell: str) -> float | None:
    text = without_unit(plain_text(cell))
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def names_a_time(name: str) -> bool:
    if re.search(r"[;\t|]", name):  # The row was split at the wrong separator.
        return False
    return heading(name) in _KNOWN["time"] or (bool(_TIME_WORDS & _words(name)) and len(_words(name)) <= 3)


def names_a_time_and_a_price(names: Iterable[str]) -> bool:
    found = set(map(heading, names))
    return not found.isdisjoint(_KNOWN["time"]) and not found.isdisjoint(_KNOWN["price"] + _KNOWN["yes-price"])


def checked_columns(given: Columns | None) -> dict[str, str]:
    if given is not None and not (isinstance(given, Mapping) and all(isinstance(own, str) for own in given.values())):
        raise MarketError("the columns are given by meaning, such as {'price': 'px'}", field="columns")
    for role in given or ():
        if role not in ROLES:
            raise MarketError(f"a column can mean {', '.join(ROLES)}, but not {excerpt(role)}", field="columns")
    return dict(given or {})


def columns_of(sample: Sample, given: Columns) -> Columns:
    """Give each role its column, starting from those that the user chose. Raise `UnsureColumnsError` if in doubt."""
    guess = _Guess(sample)
    for role, name in given.items():
        guess.take(role, name)
    guess.find_time()
    guess.find_known("shares", "trader", "market")
    guess.find_side()
    if not (heading(guess.known("outcome")) == "name" and "trader" in guess.columns):  # Then it is the trader's name.
        guess.find_known("outcome")
    guess.find_price()
    if guess.columns.get("price") != EVERY_OTHER:
        guess.find_market()
        if "price" not in given and "yes-price" not in given:
            guess.check_whose_price()
    return guess.columns


def outcome_columns(sample: Sample, columns: Columns) -> list[str]:
    """List the columns of a table that has one for each outcome."""
    return [
        name
        for name in sample.headings
        if name not in columns.values()
        and not sample.holds_times(name)
        and sample.numbers(name) is not None
        and heading(name) not in _KNOWN["time"]
        and not (_OTHER_FIGURES & _words(name) and len(_words(name)) <= 2)
        and not name.startswith(NO_HEADING)
    ]


class _Guess:
    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self.columns: dict[str, str] = {}

    @property
    def _free(self) -> list[str]:
        return [name for name in self._sample.headings if name not in self.columns.values()]

    def take(self, role: str, name: str) -> None:
        if name and name not in self._sample.headings and (role, name) != ("price", EVERY_OTHER):
            alike = [own for own in self._sample.headings if heading(own) == heading(name)]
            if len(alike) != 1:
                raise self._unsure(f"it has no column {excerpt(name)}", role, self._sample.headings)
            name = alike[0]
        self.columns[role] = name

    def known(self, role: str) -> str:
        """Return the free column whose heading is the most usual one for a role."""
        free = {heading(name): name for name in reversed(self._free) if self._sample.cells(name) or "price" in role}
        return next((free[own] for own in _KNOWN[role] if own in free), "")

    def find_known(self, *roles: str) -> None:
        for role in roles:
            if role not in self.columns and (name := self.known(role)):
                self.columns[role] = name

    def find_time(self) -> None:
        self.find_known("time")
        if not self.columns.get("time"):
            timed = [name for name in self._free if self._sample.holds_times(name)]
            timed = timed or [name for name in self._free if names_a_time(name)]
            if len(timed) != 1:
                raise self._unsure("it is not clear which column has the time", "time", timed or self._free)
            self.columns["time"] = timed[0]

    def find_side(self) -> None:
        sided = [name for name in self._free if _is_yes_or_no(self._sample.cells(name))]
        sided = [name for name in sided if not _words(name) & {"result", "winner", "winning", "resolution", "resolved"}]
        if "side" not in self.columns and sided and not self.columns.get("yes-price"):
            named = [name for name in sided if heading(name) in ("outcome", "takerside", "side")] or sided
            if len(named) > 1 and not self.known("yes-price"):
                raise self._unsure("it is not clear which column says Yes or No", "side", named)
            self.columns["side"] = named[0]

    def find_price(self) -> None:
        if self.columns.get("price") and self.columns.get("yes-price"):
            raise self._unsure("only one column can give the price", "price", [self.columns["price"]])
        if self.columns.get("price") or self.columns.get("yes-price"):
            return
        for role in ("yes-price", "price"):
            if name := self.known(role):
                self.columns[role] = name
                return
        numeric = [name for name in self._free if self._sample.numbers(name)]
        priced = [name for name in numeric if _PRICE_WORDS & _words(name) and len(_words(name)) <= 3]
        if len(priced) == 1:
            self.columns["yes-price" if "yes" in _words(priced[0]) else "price"] = priced[0]
        elif not priced and self._has_a_column_for_each_outcome():
            self.columns["price"] = EVERY_OTHER
        else:
            cause, other = "it is not clear which column has the price", "price='*' if each outcome has its own"
            raise self._unsure(cause, "price", priced or numeric or self._free, other)

    def _has_a_column_for_each_outcome(self) -> bool:
        columns = [self._sample.numbers(name) for name in outcome_columns(self._sample, self.columns)]
        if self._dividing() or any(name for role, name in self.columns.items() if role not in ("time", "market")):
            return False
        tops = [max(numbers) for numbers in columns if numbers]
        has_one_scale = bool(tops) and (max(tops) <= 1 or sum(top < 1 for top in tops) * 2 < len(tops))
        return has_one_scale and max(tops) <= 100

    def find_market(self) -> None:
        """Look for a column that divides the rows among markets, which must not be merged unnoticed."""
        if "market" in self.columns or "outcome" in self.columns:
            return
        questions = [name for name, cells in self._texts().items() if all(cell.endswith("?") for cell in cells)]
        if len(questions) == 1:
            self.columns["market"] = questions[0]
        elif dividing := self._dividing():
            cause = f"the column {excerpt(dividing[0])} may divide the rows among markets or outcomes"
            other = "outcome=NAME for one market's outcomes, or market= for neither"
            raise self._unsure(cause, "market", dividing, other)

    def _texts(self) -> dict[str, list[str]]:
        named = (name for name in self._free if self._sample.numbers(name) is None or "id" in _words(name))
        return {name: cells for name in named if (cells := self._sample.cells(name))}

    def _dividing(self) -> list[str]:
        """List the columns without a meaning whose text both varies and repeats, as the names of markets would."""
        return [
            name
            for name, cells in self._texts().items()
            if 1 < len(set(cells)) < len(cells)
            and not {cell.lower() for cell in cells} <= _DIRECTIONS
            and not self._sample.holds_times(name)
            and not _words(name) & {"hash", "tx", "wallet", "maker", "user", "address", "pseudonym"}
        ]

    def check_whose_price(self) -> None:
        """Ask whether the price on a No row is No's, if reading it so would make the prices leap about."""
        if not (price := self.columns.get("price")) or not (side := self.columns.get("side")):
            return
        top = 100 if max(self._sample.numbers(price) or [0]) > 1 else 1
        paths: dict[tuple[str, ...], list[tuple[float, float]]] = defaultdict(list)
        for row in self._sample.rows:
            with suppress(KeyError):
                if (value := rough_number(row[price])) is not None:
                    subject = tuple(row.get(self.columns.get(role, ""), "") for role in ("market", "outcome"))
                    paths[subject].append((top - value if row[side].lower() == "no" else value, value))
        steps = [step for path in paths.values() for step in pairwise(path)]
        as_own, as_yes = (sum(abs(after[at] - before[at]) for before, after in steps) for at in (0, 1))
        if as_own > as_yes:
            self.columns["yes-price"] = self.columns.pop("price")
            cause = f"on a No row, {excerpt(price)} looks like the price of Yes, but may be that of No"
            raise self._unsure(cause, "yes-price", [price], "price=NAME if it is that of No")

    def _unsure(self, cause: str, role: str, candidates: Sequence[str], other: str = "") -> UnsureColumnsError:
        among = f", from among {some_of([excerpt(name) for name in candidates])}" if candidates else ""
        remedy = f"; name it with --column {role}=NAME{among}" + (f", or give {other}" if other else "")
        return UnsureColumnsError(cause, remedy, self._sample, self.columns)


def _is_yes_or_no(cells: Sequence[str]) -> bool:
    return bool(cells) and {cell.lower() for cell in cells} <= {"yes", "no"}


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))

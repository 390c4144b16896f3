"""Reads and writes the notation for named outcomes. The connectives are those of `core.kinds.grammar`.

atom = name [".." name]
"""

from core.kinds.grammar import LONGEST_SECURITY, check_length
from core.kinds.name_list import NameGrammar, Names
from core.kinds.ranges.security import RangeSecurity, Span, complement, merge_spans
from core.support.errors import MarketError, excerpt
from core.support.text import fold_name, quote_name

OTHER = "Other"
LONGEST_LISTED_RUN = 4
MAX_RUNS = 100


class OutcomeList:
    """The names in their places. On an open list, the last outcome is Other, and takes every place that is left."""

    def __init__(self, names: Names, extent: int) -> None:
        self.names, self.extent = names, extent
        self.is_open = extent > len(names)
        self.size = len(names) + self.is_open

    def find(self, name: str) -> int | None:
        return len(self.names) if self.is_open and fold_name(name) == OTHER.lower() else self.names.find(name)

    def name(self, place: int) -> str:
        return self.names[place] if place < len(self.names) else OTHER

    def span(self, first: int, last: int) -> Span:
        return first, last + 1 if last < len(self.names) else self.extent


def parse(text: str, listing: OutcomeList, *, is_part: bool = False) -> RangeSecurity:
    """Read a security on a list of names. A part of a forecast may have any number of runs.

    >>> parse("not bob and not other", OutcomeList(Names().extended(["Al Ba", "Bob", "Cy", "Di"]), 99)).text
    '"Al Ba" | Cy | Di'
    """
    spans = _Parser(check_length(text, is_part=is_part), listing).read()
    if not spans:
        raise MarketError(f"{excerpt(text)} leaves out every outcome, so it can never pay")
    security = covering(spans, listing)
    # Later names can lengthen a spelling, and it must always read back.
    if is_part:
        check_length(security.text, is_part=True)
    elif len(spans) > MAX_RUNS or len(security.text) > LONGEST_SECURITY:
        raise MarketError(
            f"a security can have at most {MAX_RUNS} separate runs of names, in {LONGEST_SECURITY:,} characters"
        )
    return security


def covering(spans: list[Span], listing: OutcomeList) -> RangeSecurity:
    """Make the security that pays 1 on `spans`, which are in order and do not touch."""
    steps, others = tuple((start, stop, 1) for start, stop in spans), complement(spans, listing.extent)
    return RangeSecurity(_spelled(spans, others, listing), steps, (int(not others), 1), steps)


def _spelled(spans: list[Span], others: list[Span], listing: OutcomeList) -> str:
    """Spell a security, by what it leaves out where that is clearer. `!` replaces a `not` that could be a name."""
    own, left_out = _runs(spans, listing), _runs(others, listing)
    if not others and listing.find("all") is None:
        return "all"
    if not others or not _is_clearer(others, spans, listing):
        return " | ".join(own)
    operand = left_out[0] if len(left_out) == 1 else f"({' | '.join(left_out)})"
    is_clear = listing.find("not") is None and listing.find("not" + operand.partition("..")[0]) is None
    return ("not " if is_clear else "!") + operand


def _is_clearer(left_out: list[Span], own: list[Span], listing: OutcomeList) -> bool:
    """Say whether naming what is left out is clearer. A few names are simply listed, unless they are all but one."""
    fewer, more = (
        sum(min(min(stop, listing.size) - start, LONGEST_LISTED_RUN + 1) for start, stop in spans)
        for spans in (left_out, own)
    )
    return fewer < more and (fewer == 1 or more > LONGEST_LISTED_RUN)


def _runs(spans: list[Span], listing: OutcomeList) -> list[str]:
    runs: list[str] = []
    for start, stop in spans:
        places = range(start, min(stop, listing.size))
        if len(places) > (LONGEST_LISTED_RUN if len(spans) <= LONGEST_LISTED_RUN else 1):
            runs.append(f"{quote_name(listing.name(places[0]))}..{quote_name(listing.name(places[-1]))}")
        else:
            runs.extend(quote_name(listing.name(place)) for place in places)
    return runs


class _Parser(NameGrammar[list[Span]]):
    def __init__(self, text: str, listing: OutcomeList) -> None:
        super().__init__(text, listing.names, "outcome")
        self._listing = listing

    def find(self, name: str) -> int | None:
        return self._listing.find(name)

    def either(self, parts: list[list[Span]]) -> list[Span]:
        return merge_spans(span for spans in parts for span in spans)

    def opposite(self, part: list[Span]) -> list[Span]:
        return complement(part, self._listing.extent)

    def atom(self, depth: int) -> list[Span] | None:
        if (first := self.name()) is None:
            return None
        if (last := self.name() if self.take("..") else first) is None:
            raise self.missing_atom()
        return [self._listing.span(min(first, last), max(first, last))]

"""Reads formulas in DIMACS CNF, with the liberties that people take with it."""

import re
from collections.abc import Iterator
from pathlib import Path

from core.paper.reduction.formula import MAX_CLAUSES, MAX_VARIABLES, Clause, Formula, parse_typed
from core.support.errors import MarketError, errors_at, excerpt
from core.support.files import check_row_count, decode, line_count, memory_errors, read_bytes

MAX_LITERALS = 2_500_000

_HEADER = re.compile(r"p\s+([wp]?cnf)\s+([0-9]{1,18})\s+([0-9]{1,18})(?:\s+([0-9]{1,18}))?", re.IGNORECASE)
# The model counting competition's headers. MaxSAT and others use them too, for clauses that begin with a weight, so
# they are taken only with the lines that the competition's files have.
_LINE_NEEDED_BY = {"wcnf": re.compile(r"\nw\s+-?[0-9]"), "pcnf": re.compile(r"\nvp\s+[0-9]")}
_SHOWN_VARIABLES = re.compile(r"\nc\s+(p\s+show|ind)\s+[0-9]|\nc\s+t\s+pw?mc\b")
_GRAPH_HEADER = re.compile(r"\n[^\S\n]*+p\s+(edges?|col|tw|sp|max|min)\s+[0-9]+\s+[0-9]", re.IGNORECASE)
_WORD = re.compile(r"\S+")
_NOT_A_COMMENT = re.compile(r"^[^\S\n]*+(?!c[^\S\n]*+(?:$|(?<=\s)(?!or\b|and\b)\w)|#)\S", re.MULTILINE)
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")
_OTHER_QUESTION = re.compile(r"c\s+(p\s+(show|weight)|ind)\s+-?[0-9]|c\s+t\s+(wmc|pmc|pwmc|wpmc)\b|(w|vp)\s+-?[0-9]")
_LOOKS_LIKE_DIMACS = re.compile(r"\n[^\S\n]*+([pP]\s+(?i:[wp]?cnf)\b|[-−]?[0-9])")


def read_formula_text(path: Path) -> str:
    """Return the text of a formula's file in any encoding, and refuse one that is empty."""
    data = read_bytes(path)
    with errors_at(str(path)):
        try:
            text = decode(data)
        except MarketError:  # Only comments hold anything but ASCII, so their encoding does not matter.
            text = decode(data, "latin-1")
        if not text.strip():
            raise MarketError("the file is empty")
        if not _NOT_A_COMMENT.search(text):
            raise MarketError("the file is empty but for comments")
        return text


def read_formula(path: Path) -> Formula:
    text = read_formula_text(path)
    with errors_at(str(path)):
        return parse_formula(text)


@memory_errors()
def parse_formula(text: str) -> Formula:
    """Parse a formula that is either DIMACS or clauses typed with names."""
    check_row_count(line_count(text))
    if _GRAPH_HEADER.search("\n" + text):
        raise MarketError("this is a graph, not CNF; write each edge as a clause, such as '-1 -2 0', under 'p cnf'")
    return parse_dimacs(text) if _LOOKS_LIKE_DIMACS.search("\n" + text) else parse_typed(text)


def parse_dimacs(text: str) -> Formula:
    header: tuple[int, int] | None = None
    clauses: list[Clause] = []
    literals: list[int] = []
    notes: dict[str, None] = {}
    numbers_read = 0
    for number, raw in enumerate(text.replace("−", "-").split("\n"), 1):
        line = raw.strip()
        if line.startswith("%"):  # SATLIB's files end with this and a stray 0.
            break
        if _OTHER_QUESTION.match(line):
            notes["the file asks for a weighted or projected count; this is the plain count"] = None
        elif line[:1] in ("p", "P"):
            with errors_at(f"line {number}"):
                header = _header(line, text, already=header is not None)
        elif line and line[0] not in "cC#":
            if header is None:
                raise MarketError(f"line {number} comes before the header, which reads 'p cnf VARIABLES CLAUSES'")
            for literal in _literals(line, number, header[0]):
                if literal:
                    literals.append(literal)
                elif literals or len(clauses) < header[1]:
                    clauses.append(tuple(literals))
                    literals.clear()
                else:
                    notes[f"a lone 0 after the {header[1]} declared clauses is not read as an empty clause"] = None
                numbers_read += 1
                if len(clauses) + bool(literals) > MAX_CLAUSES or numbers_read - len(clauses) > MAX_LITERALS:
                    raise MarketError(
                        f"a formula can have at most {MAX_CLAUSES:,} clauses and {MAX_LITERALS:,} literals"
                    )
    if header is None:
        raise MarketError("there is no header, which reads 'p cnf VARIABLES CLAUSES'")
    if literals:
        clauses.append(tuple(literals))
    if len(clauses) != header[1]:
        notes[f"the header declares {header[1]} clauses, but there are {len(clauses)}"] = None
    return Formula(header[0], tuple(clauses), notes=tuple(notes))


def _header(line: str, text: str, *, already: bool) -> tuple[int, int]:
    match = _HEADER.fullmatch(line)
    kind = match[1].lower() if match else ""
    if (
        match is None
        or (kind != "pcnf" and int(match[4] or 0) and not (kind == "cnf" and _SHOWN_VARIABLES.search("\n" + text)))
        or (kind in _LINE_NEEDED_BY and not _LINE_NEEDED_BY[kind].search(text))
    ):
        raise MarketError(f"the header must read 'p cnf VARIABLES CLAUSES', not {excerpt(line)}")
    if already:
        raise MarketError("there is a second header; a file holds one formula")
    if int(match[2]) > MAX_VARIABLES:
        raise MarketError(f"a formula can have at most {MAX_VARIABLES:,} variables")
    return int(match[2]), int(match[3])


def _literals(line: str, number: int, variables: int) -> Iterator[int]:
    for found in _WORD.finditer(line):
        word = found[0]
        if word == "c" or word.startswith("#"):
            break
        if not _LITERAL.fullmatch(word):
            raise MarketError(
                f"line {number}: {excerpt(word)} is not a literal, which is a whole number such as 3 or -3"
            )
        if abs(literal := int(word)) > variables:
            raise MarketError(f"line {number}: there is no variable {abs(literal)}; the header declares {variables}")
        yield literal

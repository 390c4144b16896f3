"""DIMACS CNF, as people write it."""

import re
from pathlib import Path

from core.boolean.formula import MOST_CLAUSES, MOST_VARIABLES, Clause, Formula, parse_typed
from core.errors import MarketError, excerpt, located
from core.formats.files import decode, read_bytes

_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})(\s+0)?", re.IGNORECASE)
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")
_OTHER_QUESTION = re.compile(r"c\s+(p\s+(show|weight)|ind)\s+-?[0-9]|c\s+t\s+(wmc|pmc|pwmc|wpmc)\b|(w|vp)\s+-?[0-9]")
_LOOKS_LIKE_DIMACS = re.compile(r"^\s*(p\s+w?cnf\b|[-−]?[0-9])", re.IGNORECASE | re.MULTILINE)


def read_formula_text(path: Path) -> str:
    data = read_bytes(path)
    with located(str(path)):
        try:
            return decode(data)
        except MarketError:  # Only comments hold anything but ASCII, so their encoding does not matter.
            return decode(data, "latin-1")


def read_formula(path: Path) -> Formula:
    text = read_formula_text(path)
    with located(str(path)):
        return parse_formula(text)


def parse_formula(text: str) -> Formula:
    """DIMACS, or clauses typed with names."""
    return parse_dimacs(text) if _LOOKS_LIKE_DIMACS.search(text) else parse_typed(text)


def parse_dimacs(text: str) -> Formula:
    header: tuple[int, int] | None = None
    clauses: list[Clause] = []
    literals: list[int] = []
    notes: dict[str, None] = {}
    for number, raw in enumerate(text.replace("−", "-").split("\n"), 1):
        line = raw.strip()
        if line.startswith("%"):  # SATLIB's files end with this and a stray 0.
            break
        if _OTHER_QUESTION.match(line):
            notes["the file asks for a weighted or projected count; this is the plain count"] = None
        elif line[:1] in ("p", "P"):
            with located(f"line {number}"):
                header = _header(line, already=header is not None)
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
            if len(clauses) > MOST_CLAUSES:
                raise MarketError(f"a formula can have at most {MOST_CLAUSES:,} clauses")
    if header is None:
        raise MarketError("there is no header, which reads 'p cnf VARIABLES CLAUSES'")
    if literals:
        clauses.append(tuple(literals))
    if len(clauses) != header[1]:
        notes[f"the header declares {header[1]} clauses, but there are {len(clauses)}"] = None
    return Formula(header[0], tuple(clauses), notes=tuple(notes))


def _header(line: str, *, already: bool) -> tuple[int, int]:
    match = _HEADER.fullmatch(line)
    if match is None:
        raise MarketError(f"the header must read 'p cnf VARIABLES CLAUSES', not {excerpt(line)}")
    if already:
        raise MarketError("there is a second header; a file holds one formula")
    if int(match[1]) > MOST_VARIABLES:
        raise MarketError(f"a formula can have at most {MOST_VARIABLES:,} variables")
    return int(match[1]), int(match[2])


def _literals(line: str, number: int, variables: int) -> list[int]:
    literals = []
    for word in line.split():
        if word == "c" or word.startswith("#"):
            break
        if not _LITERAL.fullmatch(word):
            raise MarketError(
                f"line {number}: {excerpt(word)} is not a literal, which is a whole number such as 3 or -3"
            )
        if abs(int(word)) > variables:
            raise MarketError(f"line {number}: there is no variable {abs(int(word))}; the header declares {variables}")
        literals.append(int(word))
    return literals

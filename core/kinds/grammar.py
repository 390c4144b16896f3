"""What the notations of all three kinds of market share.

any    = every {("|" | "or") every}
every  = single {("&" | "and") single}
single = {"not" | "!"} (atom | "all" | "(" any ")")
"""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from core.support.errors import MarketError, excerpt

LONGEST_SECURITY = 10_000
LONGEST_PART = 32_000
"""A part of a forecast may be longer than a security, since the rest of a belief names all its other parts."""
DEEPEST_NESTING = 50

Meaning = TypeVar("Meaning")


def check_length(text: str, *, is_part: bool = False) -> str:
    what, most = ("a part of a forecast", LONGEST_PART) if is_part else ("a security", LONGEST_SECURITY)
    if len(text) > most:
        raise MarketError(f"{what} can be at most {most:,} characters long")
    return text


class Grammar(ABC, Generic[Meaning]):
    """A parser of the connectives. A kind of market supplies the tokens, its atoms, and what the connectives mean."""

    def __init__(self, text: str, tokens: list[str]) -> None:
        self.text, self.tokens, self.next = text, tokens, 0

    @abstractmethod
    def atom(self, depth: int) -> Meaning | None:
        """Read an atom if one comes next. It is tried first, so that a declared name wins over a keyword."""

    @abstractmethod
    def missing_atom(self) -> MarketError: ...

    @abstractmethod
    def either(self, parts: list[Meaning]) -> Meaning: ...

    @abstractmethod
    def opposite(self, part: Meaning) -> Meaning: ...

    def whole(self, between: str) -> Meaning:
        """Read all of the text. If some is left over, the refusal says that it needs `between`."""
        meaning = self.any(depth=0)
        if self.peek():
            raise self.unexpected(between)
        return meaning

    def any(self, depth: int) -> Meaning:
        if depth > DEEPEST_NESTING:
            raise MarketError(f"a security can be nested at most {DEEPEST_NESTING} deep")
        parts = [self._every(depth)]
        while self.take("|", "||", "or"):
            parts.append(self._every(depth))
        return self.either(parts) if len(parts) > 1 else parts[0]

    def peek(self, ahead: int = 0) -> str:
        index = self.next + ahead
        return self.tokens[index] if index < len(self.tokens) else ""

    def take(self, *choices: str) -> str:
        """Consume and return the next token if it is one of `choices`, or else return empty text."""
        token = self.peek().lower()
        if token not in choices:
            return ""
        self.next += 1
        return token

    def require(self, expected: str, *choices: str) -> str:
        if token := self.take(*choices):
            return token
        raise self.unexpected(expected)

    def unexpected(self, expected: str) -> MarketError:
        found = f"has {excerpt(self.peek())}" if self.peek() else "ends"
        return MarketError(f"{excerpt(self.text)} {found} where it needs {expected}")

    def _every(self, depth: int) -> Meaning:
        parts = [self._single(depth)]
        while self.take("&", "&&", "and"):
            parts.append(self._single(depth))
        return self.opposite(self.either(list(map(self.opposite, parts)))) if len(parts) > 1 else parts[0]

    def _single(self, depth: int) -> Meaning:
        is_negated = False
        while (meaning := self.atom(depth)) is None and self.take("not", "!"):
            is_negated = not is_negated
        if meaning is None:
            if self.take("all"):
                meaning = self.opposite(self.either([]))
            elif self.take("("):
                meaning = self.any(depth + 1)
                self.require("')'", ")")
            else:
                raise self.missing_atom()
        return self.opposite(meaning) if is_negated else meaning

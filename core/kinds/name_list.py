"""A list of names, and how one of them is read inside a security."""

import csv
import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from rpds import HashTrieMap

from core.kinds.grammar import Grammar, Meaning
from core.support.arguments import checked_items
from core.support.errors import MarketError, excerpt
from core.support.persistent_list import PersistentList
from core.support.text import LONGEST_NAME, fold_name, one_line, quote_name

MAX_COMPARED = 500
"""An unknown name is compared with at most this many, since each comparison is slow."""

_WORD = r'(?:(?!\.\.)[^\s|&!(),"“”])+'
_QUOTED = r""""(?:[^"]|"")*"|“[^”]*”|'[^']+'(?![^\s|&!(),.])"""
_TOKEN = re.compile(rf"{_QUOTED}|\.\.|\|\||&&|{_WORD}|\S")
_CONNECTIVE = re.compile(r"[!|&~¬=:()]|^\s*-|\b(?:not|no|and|or)\b", re.IGNORECASE)
_NUMBER_IN_NAME = re.compile(r"((?:[$£¥€<>]|(?<=\w )|(?<![\w,])(?=[0-9]+,000))[1-9][0-9]{0,2},[0-9]{3}(?![0-9]))")
_IS_WORD, _IS_QUOTED = re.compile(_WORD).fullmatch, re.compile(_QUOTED).fullmatch


def unquote_name(text: str) -> str:
    if not _IS_QUOTED(text):
        return text
    return text[1:-1].replace('""', '"') if text[0] == '"' else text[1:-1]


def split_names(items: str | Iterable[str], what: str) -> list[str]:
    """List the names in text that has commas or line breaks between them. A list is taken as it is."""
    if not isinstance(items, str):
        return list(checked_items(items, f"{what} must be a list of names"))
    try:
        return [name for row in csv.reader(items.splitlines(), skipinitialspace=True) for name in row if name.strip()]
    except csv.Error:
        raise MarketError(f"{what} cannot be read as names with commas between them") from None


def notes_on_split_numbers(items: object) -> list[str]:
    """Point out a comma, as in `above $150,000`, that separates two names in a list but was seldom meant to."""
    if isinstance(items, str) and (found := _NUMBER_IN_NAME.search(re.sub(r'"[^"]*"', "", items))):
        return [f"the comma in {excerpt(found[1])} separates two names; put double quotes round a name that holds one"]
    return []


def join_names(names: Iterable[str]) -> str:
    """Write names as text that `split_names` reads back."""
    return ", ".join(quote_name(name) if "," in name or '"' in name else name for name in names)


@dataclass(frozen=True, eq=False)
class Names:
    """A list that finds a name however it is cased or spaced.

    >>> Names().extended(["New York", "Ohio"]).find("newyork")
    0
    """

    _names: PersistentList[str] = field(default_factory=PersistentList)
    _places: "HashTrieMap[str, int]" = field(default_factory=HashTrieMap)

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __getitem__(self, index: int) -> str:
        return self._names[index]

    def find(self, name: str) -> int | None:
        key = fold_name(name)
        index = self._places.get(key)
        # `first` leaves the places of the names that it drops.
        return index if index is not None and index < len(self) and fold_name(self[index]) == key else None

    def first(self, count: int) -> "Names":
        return Names(self._names.first(count), self._places)

    def extended(self, texts: Iterable[str]) -> "Names":
        """Return this list with more names, refusing any that could be mistaken for another."""
        added: dict[str, str] = {}
        for text in texts:
            name = one_line(text, "a name", "name")
            if not (key := fold_name(name)):
                raise MarketError("a name cannot be empty", field="name")
            if taken := added.get(key) or (None if (index := self.find(name)) is None else self[index]):
                cause = "is listed already" if taken == name else f"differs from {taken!r} only in case or spacing"
                raise MarketError(f"{name!r} {cause}; choose another name", field="name")
            added[key] = name
        places = self._places.update({key: index for index, key in enumerate(added, len(self))})
        return Names(self._names.extended(added.values()), places)

    def beginning(self, start: str, most: int = 12) -> list[str]:
        key = fold_name(start)
        return list(islice((name for name in self if fold_name(name).startswith(key)), most))

    def unknown(self, name: str, noun: str) -> MarketError:
        """Make the refusal of a name that is not listed, suggesting the nearest that is."""
        if self.looks_like_formula(name):
            return MarketError(f"there is no {noun} called {excerpt(name)}")
        key, alike = fold_name(name), iter(self)
        if len(self) > MAX_COMPARED:
            start = name.strip()[:2].casefold()
            alike = (other for other in self if other[:2].casefold() == start)
        by_key = {fold_name(other): other for other in islice(alike, MAX_COMPARED)}
        nearest = difflib.get_close_matches(key[:LONGEST_NAME], by_key, 1, cutoff=0.4)
        remedy = f"the nearest is {by_key[nearest[0]]!r}" if nearest else f"the names include {self[0]!r}"
        return MarketError(f"there is no {noun} called {excerpt(name)}; {remedy}")

    def looks_like_formula(self, text: str) -> bool:
        """Say whether `text` joins listed names with a connective, so that no one name is "the nearest"."""
        parts = _CONNECTIVE.split(text)
        return len(parts) > 1 and any(self.find(unquote_name(part.strip())) is not None for part in parts)


class NameGrammar(Grammar[Meaning]):
    """A notation whose atoms are names: quoted, or as the longest run of words that spells a declared one."""

    def __init__(self, text: str, names: Names, noun: str) -> None:
        super().__init__(text, _TOKEN.findall(text))
        self.names, self._noun = names, noun

    def read(self) -> Meaning:
        if not self.tokens:
            raise MarketError(f"name a security, such as {quote_name(self.names[0])}")
        try:
            return self.whole("'|' or '&' between two names")
        except MarketError:
            if self.find(self.text) is None:
                raise
        self.tokens, self.next = [quote_name(self.text.strip())], 0  # One name with a symbol in it, such as AT&T.
        return self.any(depth=0)

    def find(self, name: str) -> int | None:
        return self.names.find(name)

    def name(self) -> int | None:
        """Read a declared name if one comes next."""
        words = self._words()
        for count in range(len(words), 0, -1):
            spelled = " ".join(words[:count])
            if (index := self.find(unquote_name(spelled))) is not None:
                self.next += count
                return index
        return None

    def missing_atom(self) -> MarketError:
        words = self._words()
        ends = [index for index, word in enumerate(words) if index and word.lower() in ("and", "or")]
        if not words or words[0].lower() in ("and", "or"):
            return self.unexpected(f"the name of {'an' if self._noun[0] in 'aeiou' else 'a'} {self._noun}")
        return self.names.unknown(unquote_name(" ".join(words[: min(ends, default=None)])), self._noun)

    def _words(self) -> list[str]:
        if _IS_QUOTED(self.peek()):
            return [self.peek()]
        words: list[str] = []
        letters = 0
        while letters < LONGEST_NAME and _IS_WORD(word := self.peek(len(words))):
            words.append(word)
            letters += len(word)
        return words

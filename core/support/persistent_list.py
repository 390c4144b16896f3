"""A list that never changes, and shares almost all its memory with the lists made from it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Generic, TypeVar

Item = TypeVar("Item")

CHUNK = 512


@dataclass(frozen=True, eq=False)
class PersistentList(Generic[Item]):
    """An immutable list. Indexing is O(1), and appending copies one short chunk rather than every item.

    >>> list(PersistentList().extended("abc").first(2))
    ['a', 'b']
    """

    _chunks: tuple[tuple[Item, ...], ...] = ()
    _rest: tuple[Item, ...] = ()

    def __len__(self) -> int:
        return len(self._chunks) * CHUNK + len(self._rest)

    def __iter__(self) -> Iterator[Item]:
        return chain(*self._chunks, self._rest)

    def __reversed__(self) -> Iterator[Item]:
        return chain.from_iterable(map(reversed, (self._rest, *self._chunks[::-1])))

    def __getitem__(self, index: int) -> Item:
        chunk, offset = divmod(index if index >= 0 else range(len(self))[index], CHUNK)
        return self._rest[offset] if chunk == len(self._chunks) else self._chunks[chunk][offset]

    def extended(self, items: Iterable[Item]) -> "PersistentList[Item]":
        rest = (*self._rest, *items)
        filled = len(rest) - len(rest) % CHUNK
        if not filled:
            return PersistentList(self._chunks, rest)
        return PersistentList(
            self._chunks + tuple(rest[at : at + CHUNK] for at in range(0, filled, CHUNK)), rest[filled:]
        )

    def first(self, count: int) -> "PersistentList[Item]":
        chunk, offset = divmod(count, CHUNK)
        return PersistentList(self._chunks[:chunk], (*self._chunks, self._rest)[chunk][:offset])

    def between(self, start: int, stop: int) -> list[Item]:
        chunk, offset = divmod(start, CHUNK)
        chunks = (*self._chunks, self._rest)[chunk : stop // CHUNK + 1]
        return list(chain(*chunks))[offset : offset + stop - start]

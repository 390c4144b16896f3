"""The seam for what happens to a market. Each kind of entry applies, reverts, stores, exports and describes itself.

To add a kind, subclass `Entry` in a file of `entries/`, and list it in `entries/registry.py`. Undo, the timeline, the
price history, the export and the market file need nothing more. An entry records what was charged, so replaying it
prices nothing.

A new kind is a milestone: it is applied on its own, after everything before it and before everything after it. So it
may change anything in the state, the maker included, and it needs no `revert`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from core.kinds.space import Space
from core.makers.book import Security

if TYPE_CHECKING:
    from core.ledger.state import State

ReadSecurity = Callable[[str], Security]
ExportedRow = dict[str, str | int | float | Decimal | None]
"""A row of the exported trade list, as its cells by their headings."""


class Row(NamedTuple):
    """An entry as the market file holds it. Money is text, because millionths can outgrow SQLite's integers."""

    kind: str
    time: str
    trader: Any = None
    subject: Any = None
    lots: Any = None
    cost: Any = None
    fee: Any = None
    detail: Any = None


@dataclass(slots=True, unsafe_hash=True)
class Entry(ABC):
    """One thing that happened to a market, such as a trade or the settlement.

    An entry never changes. It is not a frozen dataclass only because those take five times as long to make.
    """

    ROW_KINDS: ClassVar[tuple[str, ...]]
    """The values of `Row.kind` that this kind of entry reads."""
    NOUN: ClassVar[str]
    """What `undo` says that it took back."""
    HEADINGS: ClassVar[tuple[str, ...]] = ()
    """The columns that an exported trade list gains when it holds an entry of this kind."""

    time: str

    @property
    def is_consequence(self) -> bool:
        """Whether the entry before this one brought it about, so that they are taken back together."""
        return False

    @classmethod
    @abstractmethod
    def apply(cls, state: "State", entries: Sequence[Self]) -> "State":
        """Return the state after these entries, leaving its history to the caller. A milestone comes alone."""

    @classmethod
    def revert(cls, state: "State", entries: Sequence[Self]) -> "State":
        """Return the state before these entries, the latest of their kind. A gathered kind must work that out."""
        return state.milestones[-1].before

    @abstractmethod
    def to_row(self) -> Row: ...

    @classmethod
    @abstractmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self: ...

    @abstractmethod
    def exported(self, state: "State") -> Iterable[ExportedRow]:
        """Give its rows in an exported trade list. The time is filled in for it."""

    @abstractmethod
    def describe(self, state: "State") -> str:
        """Name the entry in words that can follow "Took back"."""

    @classmethod
    def space_after(cls, space: Space, entries: Sequence[Self]) -> Space:
        """Return the outcomes after these entries. Each later row of a file is read against those."""
        return space

    @classmethod
    def space_before(cls, space: Space, entries: Sequence[Self]) -> Space:
        return space

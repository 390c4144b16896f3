"""The seam for things that happen to a market. Each kind of entry applies, reverts, stores and describes itself.

To add a kind, subclass `Entry` in a file of `entries/`, and list it in `entries/registry.py`. Undo, the timeline and
the market file need nothing more. An entry records what was charged, so replaying it prices nothing.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

from core.kinds.space import Space
from core.makers.book import Security

if TYPE_CHECKING:
    from core.ledger.state import State

ReadSecurity = Callable[[str], Security]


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
    """Entries of a kind are applied many at a time, which is what lets a million trades be opened in bulk.

    An entry never changes. It is not a frozen dataclass only because those take five times as long to make.
    """

    ROW_KINDS: ClassVar[tuple[str, ...]]
    """The values of `Row.kind` that it reads."""
    NOUN: ClassVar[str]
    """What `undo` says that it took back."""

    time: str

    @property
    def is_consequence(self) -> bool:
        """Whether the entry before it brought it about. Then they are taken back together."""
        return False

    @classmethod
    @abstractmethod
    def apply(cls, state: "State", entries: Sequence[Self]) -> "State":
        """The state after these. Its history is the caller's to keep."""

    @classmethod
    @abstractmethod
    def revert(cls, state: "State", entries: Sequence[Self]) -> "State":
        """The state before these, which are its latest of their kind."""

    @abstractmethod
    def to_row(self) -> Row: ...

    @classmethod
    @abstractmethod
    def from_row(cls, row: Row, read_security: ReadSecurity) -> Self: ...

    @abstractmethod
    def describe(self, state: "State") -> str:
        """Words to follow "Took back"."""

    @classmethod
    def space_after(cls, space: Space, entries: Sequence[Self]) -> Space:
        """For a kind that changes the outcomes, since each later row is read against those that there were then."""
        return space

    @classmethod
    def space_before(cls, space: Space, entries: Sequence[Self]) -> Space:
        return space

"""Sums a book towards the clique that a question is about, and keeps the messages for the next question.

A message summarises all the tables on one side of an edge, for each outcome of the events that the two sides share. A
trade changes one table, so every message that points towards it still holds. The next quote makes anew only those on
the path from that trade to its own clique.

Books with the same tree share their messages, and no book holds any. A message is never changed, and is used only if it
was made from the very tables that the asking book has. So an answer is the same to the last bit whatever was kept, and
any thread may ask.
"""

from collections.abc import Hashable, Mapping
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.kinds.events.cliques import CliqueTree, clique_tree
from core.kinds.events.elimination import ENTRIES_AT_ONCE
from core.kinds.events.outcome_sets import OutcomeSets, Split
from core.kinds.events.plan import Scope
from core.kinds.events.prior import EventPrior
from core.kinds.events.security import EventFormula
from core.makers.rates import Abridgement, Floats, Integers
from core.support.interruption import checkpoint

KEPT_TREES = 8
KEPT_ENTRIES = 2**20
"""The most numbers in the messages of one tree."""
MOST_CARRIED = 2
"""A question's events outside its clique are carried there in the messages, and each doubles those on its way."""


class _Message(NamedTuple):
    """A set of outcomes for each outcome of `events`. The vectors have two more axes: for z, and for the rates."""

    events: Scope
    tops: Integers
    counts: NDArray[Any]
    vectors: Floats
    stamp: object
    """Stands for this message among the sources of others, which would otherwise keep it from being freed."""


class _Table(NamedTuple):
    """The sum of a clique's tables, with an axis for each of `events`."""

    events: Scope
    levels: Integers
    sources: list[bytes]


def split_by_messages(
    tables: Mapping[Scope, Integers], query: EventFormula | None, prior: EventPrior, abridgement: Abridgement
) -> Split | None:
    """Split a book of tables by a formula. Return None where that would take too much memory."""
    if (tree := clique_tree(frozenset(tables))) is None:
        return None
    asked = query.events if query else ()
    carried = frozenset(asked) - tree.cliques[root := tree.nearest(asked)].events
    columns = len(abridgement.with_peak) * len(prior.mixture)
    if (
        len(carried) > MOST_CARRIED
        or tree.message_entries * columns > KEPT_ENTRIES
        or columns << tree.largest + len(carried) > ENTRIES_AT_ONCE
    ):
        return None
    events, sets = _messages_of(tree, prior, abridgement).gathered(tables, root, carried)
    pays = np.zeros((2,) * len(events), bool)
    if query is not None:
        pays |= query.table.reshape(_shape(asked, events))
    return sets.split(pays.ravel())


class _Messages:
    """The latest message in each direction of each edge of a tree, with what it was made from."""

    def __init__(self, tree: CliqueTree, prior: EventPrior, abridgement: Abridgement) -> None:
        self._tree, self._prior, self._abridgement = tree, prior, abridgement
        self._count_type = np.int64 if len(tree.events) + MOST_CARRIED < 63 else object
        self._kept: dict[tuple[int, int], tuple[list[Hashable], _Message]] = {}
        self._tables: dict[int, _Table] = {}
        self._chances = lru_cache(maxsize=4 * len(tree.cliques))(partial(_chances, prior))

    def gathered(
        self, tables: Mapping[Scope, Integers], root: int, carried: frozenset[int]
    ) -> tuple[Scope, OutcomeSets]:
        """Return the events of one clique with those in `carried`, and a set for each of their outcomes."""
        cliques = self._tree.cliques
        arrived: list[list[_Message]] = [[] for _ in cliques]
        for edge in self._tree.edges_towards(root):
            table, inputs, ahead = self._table(edge[0], tables), arrived[edge[0]], cliques[edge[1]].events
            # A message that carries an event further than usual is of no use to other questions.
            if carried and carried.intersection(_events(table, inputs)) - ahead.intersection(table.events):
                message = self._sent(table, inputs, ahead | carried)
            else:
                sources = [*table.sources, *(own.stamp for own in inputs)]
                if (kept := self._kept.get(edge)) is None or kept[0] != sources:
                    kept = self._kept[edge] = sources, self._sent(table, inputs, ahead)
                message = kept[1]
            arrived[edge[1]].append(message)
            inputs.clear()
        table = self._table(root, tables)
        events = tuple(sorted(carried.union(table.events)))
        levels, counts, factors = self._lined_up(table, arrived[root], events)
        vectors = np.ones((*levels.shape, len(self._prior.mixture), len(self._abridgement.with_peak)))
        for factor in (
            *factors,
            *(self._weights(own, events) for own in (table.events, tuple(sorted(carried))) if own),
        ):
            vectors *= factor
        mixed = self._prior.mixture @ vectors if self._prior.has_swing else vectors
        unused = self._prior.open_events - len(self._tree.events | carried)
        rows = mixed.reshape(levels.size, -1)
        return events, OutcomeSets(levels.ravel(), counts.ravel(), rows, self._abridgement, unused)

    def _table(self, number: int, tables: Mapping[Scope, Integers]) -> _Table:
        clique = self._tree.cliques[number]
        sources = [tables[scope].tobytes() for scope in clique.scopes]
        if (table := self._tables.get(number)) is None or table.sources != sources:
            events = tuple(sorted(clique.events))
            levels = np.zeros((2,) * len(events), np.int64)
            for scope in clique.scopes:
                levels += tables[scope].reshape(_shape(scope, events))
            table = self._tables[number] = _Table(events, levels, sources)
        return table

    def _weights(self, own: Scope, events: Scope) -> Floats:
        """Return the chances of the outcomes of `own`, lined up with vectors over `events`."""
        return self._chances(own).reshape(*_shape(own, events), -1, 1)

    def _sent(self, table: _Table, inputs: list[_Message], wanted: frozenset[int]) -> _Message:
        """Multiply a clique's table by the messages from behind it, and sum out the events that are not `wanted`."""
        checkpoint()
        events = _events(table, inputs)
        axes = tuple(axis for axis, event in enumerate(events) if event not in wanted)
        levels, counts, factors = self._lined_up(table, inputs, events)
        tops = levels.max(axes, keepdims=True)
        drops = np.asarray(tops - levels)
        counts *= drops == 0
        terms = self._abridgement.with_peak.decays(drops, int(drops.max()))[..., None, :]
        terms = terms * self._weights(tuple(events[axis] for axis in axes), events)
        for factor in factors:
            terms *= factor
        left = tuple(event for event in events if event in wanted)
        return _Message(left, tops, np.asarray(counts.sum(axes), self._count_type), terms.sum(axes), object())

    def _lined_up(
        self, table: _Table, inputs: list[_Message], events: Scope
    ) -> tuple[Integers, NDArray[Any], list[Floats]]:
        """For each outcome of `events`: the top, the count at it, and the vectors that are still to be multiplied."""
        levels, counts = np.zeros((2,) * len(events), np.int64), np.ones((2,) * len(events), self._count_type)
        levels += table.levels.reshape(_shape(table.events, events))
        factors = []
        for message in inputs:
            shape = _shape(message.events, events)
            levels += message.tops.reshape(shape)
            counts *= message.counts.reshape(shape)
            factors.append(message.vectors.reshape(shape + message.vectors.shape[-2:]))
        return levels, counts, factors


_messages_of = lru_cache(maxsize=KEPT_TREES)(_Messages)


def _events(table: _Table, inputs: list[_Message]) -> Scope:
    return tuple(sorted(set(table.events).union(*(message.events for message in inputs))))


@lru_cache(maxsize=4096)
def _shape(own: Scope, events: Scope) -> tuple[int, ...]:
    """Return the shape that lines up a table over `own` with one over `events`. Both are in rising order."""
    return tuple(1 + (event in own) for event in events)


def _chances(prior: EventPrior, events: Scope) -> Floats:
    """Return the chance of each outcome of some events, with a last axis for z."""
    chances = np.ones(len(prior.mixture))
    for event in events:
        chances = chances[..., None, :] * prior.odds[event - 1]
    return chances

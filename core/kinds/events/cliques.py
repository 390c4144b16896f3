"""Arranges the tables of a book in a tree of cliques, which can be summed towards any one of them.

A clique is a few events that are summed out together, with the tables that lie within them. The cliques that have any
one event are connected. So all that one side of an edge has to tell the other is a table over the events they share.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from core.kinds.events.plan import Scope, order_for

CHEAP_CLIQUE = 5
"""On so few events numpy takes about as long to start as to finish, so smaller cliques are merged."""
MOST_BRANCHES = 4
"""A clique with more branches gathers them in groups, so that a change in one does not multiply them all again."""


class Clique(NamedTuple):
    events: frozenset[int]
    scopes: list[Scope]
    """The book's tables that are counted here, and nowhere else."""
    neighbours: list[int]


class CliqueTree:
    """The cliques of a book, numbered. They depend only on which tables it has."""

    def __init__(self, root: "_Branch") -> None:
        self.cliques: list[Clique] = []
        self._holding: dict[int, list[int]] = defaultdict(list)
        branches: list[tuple[_Branch, list[int]]] = [(root, [])]
        for number, (branch, parent) in enumerate(branches):
            children = range(len(branches), len(branches) + len(branch.children))
            branches += [(child, [number]) for child in branch.children]
            self.cliques.append(Clique(frozenset(branch.events), branch.scopes, [*parent, *children]))
            for event in branch.events:
                self._holding[event].append(number)
        self.events = frozenset(self._holding)
        self.largest = max(len(clique.events) for clique in self.cliques)
        self.message_entries = sum(
            1 << len(clique.events & self.cliques[other].events)
            for clique in self.cliques
            for other in clique.neighbours
        )

    def nearest(self, events: Scope) -> int:
        """Return the clique that has the most of some events."""
        holding = (number for event in events for number in self._holding.get(event, ()))
        return max(holding, key=lambda number: len(self.cliques[number].events.intersection(events)), default=0)

    def edges_towards(self, root: int) -> list[tuple[int, int]]:
        """List each other clique with its neighbour on the way to `root`, after all those that lie behind it."""
        edges = [(other, root) for other in self.cliques[root].neighbours]
        for number, ahead in edges:
            edges += [(other, number) for other in self.cliques[number].neighbours if other != ahead]
        return edges[::-1]


@dataclass
class _Branch:
    """A clique, with all that hangs from it, while the tree is being built."""

    events: set[int]
    scopes: list[Scope] = field(default_factory=list)
    children: list["_Branch"] = field(default_factory=list)

    def absorbs(self, other: "_Branch") -> bool:
        """Take in a child or a sibling, unless that would make a larger clique than either, and not a cheap one."""
        if len(joined := self.events | other.events) > max(CHEAP_CLIQUE, len(self.events), len(other.events)):
            return False
        self.events = joined
        self.scopes += other.scopes
        self.children += other.children
        return True

    def adopt(self, children: list["_Branch"]) -> None:
        for child in children:
            if not self.absorbs(child) and not (self.children and self.children[-1].absorbs(child)):
                self.children.append(child)
        while len(self.children) > MOST_BRANCHES:
            groups = [self.children[at : at + MOST_BRANCHES] for at in range(0, len(self.children), MOST_BRANCHES)]
            self.children = [
                _Branch(self.events & set().union(*(child.events for child in group)), [], group) for group in groups
            ]


@lru_cache(maxsize=32)
def clique_tree(scopes: frozenset[Scope]) -> CliqueTree | None:
    """Make the tree for tables over `scopes`, or return None if they are hopelessly wide."""
    if (order := order_for(scopes)) is None:
        return None
    place = {event: index for index, event in enumerate(order)}
    # A table or a branch waits for the first of its events to be eliminated. With none left, it waits for the root, 0.
    tables: dict[int, list[Scope]] = defaultdict(list)
    waiting: dict[int, list[_Branch]] = defaultdict(list)
    for scope in sorted(scopes):
        tables[min(scope, key=place.__getitem__, default=0)].append(scope)
    for event in order:
        met = set().union(*tables[event], *(child.events for child in waiting[event]))
        left = {other for other in met if place[other] > place[event]}
        branch = _Branch(left | {event}, tables[event])
        branch.adopt(waiting[event])
        waiting[min(left, key=place.__getitem__, default=0)].append(branch)
    root = _Branch(set(), tables[0])
    root.adopt(waiting[0])
    return CliqueTree(root)

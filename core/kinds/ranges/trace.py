"""One purchase on the tree in slow motion, for showing Algorithm 4 at work."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from core.kinds.ranges.tree import Node, Tree, merge, split, with_lazy_add
from core.support.units import Lots


class Purchase(NamedTuple):
    """The arguments of `tree.purchase`."""

    tree: Node
    start: int
    stop: int
    lots: Lots


class Move(Enum):
    BEFORE = auto()
    SPLIT_AT_START = auto()
    SPLIT_AT_STOP = auto()
    UPDATE = auto()
    MERGE_LEFT = auto()
    MERGE_RIGHT = auto()


class Frame(NamedTuple):
    """The trees as they stand after one move of a purchase."""

    move: Move
    trees: tuple[Tree, ...]
    touched: frozenset[int]
    """The keys of the nodes that the purchase has written so far."""


def frames(purchase: Purchase) -> Iterator[Frame]:
    """Yield the trees after each line of `tree.purchase`."""
    whole = purchase.tree
    left, rest = split(whole, purchase.start)
    middle, right = split(rest, purchase.stop)
    updated = with_lazy_add(middle, purchase.lots)
    merged = merge(left, updated)
    forests = (whole,), (left, rest), (left, middle, right), (left, updated, right), (merged, right)
    for move, trees in zip(Move, (*forests, (merge(merged, right),)), strict=True):
        yield Frame(move, trees, frozenset(key for tree in trees for key in _written(tree, whole)))


def _written(node: Tree, before: Node) -> Iterator[int]:
    """Yield the keys of the nodes that the earlier tree does not hold. Nodes never change, so those were written."""
    if node is None:
        return
    old: Tree = before
    while old is not None and old.key != node.key:
        old = old.left if node.key < old.key else old.right
    if old is not node:
        yield node.key
        yield from _written(node.left, before)
        yield from _written(node.right, before)

"""Algorithm 4: the interval oracle, an AVL tree with lazy adds.

Each node is one piece: `width` outcomes from `key` on, with `value` lots sold on each. The pieces tile the axis.
The root's `max_val` and `max_count` are the paper's q_max and s_qmax, so the oracle is O(1). A purchase is O(log k)
for k pieces, and nothing depends on the number of outcomes.

Nodes never change. A purchase copies the O(log k) nodes that it touches and shares the rest, so every earlier root
is still a whole market: safe to draw, to search on another thread, or to go back to.

>>> tree = purchase(purchase(build([0, 100], [0]), 10, 30, 5), 20, 50, 2)
>>> tree.max_val, tree.max_count
(7, 10)
"""

from collections.abc import Iterator, Sequence
from typing import Any

from core.support.units import Lots


class Node:
    """`value`, `max_val` and `min_val` already include this node's `lazy_add`; both its subtrees are still owed it."""

    __slots__ = (
        "cached_tail",
        "height",
        "key",
        "lazy_add",
        "left",
        "max_count",
        "max_val",
        "min_val",
        "right",
        "size",
        "uncached_cost",
        "value",
        "width",
    )  # fmt: skip

    key: int
    width: int
    value: int
    left: "Node | None"
    right: "Node | None"
    lazy_add: int
    max_val: int
    max_count: int
    min_val: int
    height: int
    size: int
    # These two belong to the cache in `summaries.py`. The algorithm here only carries them along.
    cached_tail: Any
    uncached_cost: int

    def __init__(self, left: "Node | None", key: int, width: int, value: int, right: "Node | None") -> None:
        """The paper's UpdateAugmentedData."""
        max_val = min_val = value
        max_count, height, size = width, 0, 1
        for child in (left, right):
            if child is not None:
                if child.max_val > max_val:
                    max_val, max_count = child.max_val, child.max_count
                elif child.max_val == max_val:
                    max_count += child.max_count
                if child.min_val < min_val:
                    min_val = child.min_val
                if child.height > height:
                    height = child.height
                size += child.size
        self.left, self.right = left, right
        self.key, self.width, self.value = key, width, value
        self.max_val, self.max_count, self.min_val = max_val, max_count, min_val
        self.height, self.size, self.lazy_add = height + 1, size, 0
        self.cached_tail, self.uncached_cost = None, 0


Tree = Node | None


def purchase(tree: Node, start: int, stop: int, lots: Lots) -> Node:
    """The paper's IntervalPurchase: add `lots` to the outcomes from `start` up to, but not including, `stop`."""
    left, rest = split(tree, start)
    middle, right = split(rest, stop)
    merged = merge(merge(left, with_lazy_add(middle, lots)), right)
    assert merged is not None
    return merged


def with_lazy_add(node: Tree, lots: Lots) -> Tree:
    """Add `lots` to every piece of a subtree, in O(1)."""
    if node is None:
        return None
    copy = Node.__new__(Node)
    copy.left, copy.right, copy.key, copy.width = node.left, node.right, node.key, node.width
    copy.height, copy.size, copy.max_count = node.height, node.size, node.max_count
    copy.value, copy.max_val, copy.min_val = node.value + lots, node.max_val + lots, node.min_val + lots
    copy.lazy_add, copy.cached_tail, copy.uncached_cost = node.lazy_add + lots, node.cached_tail, node.uncached_cost
    return copy


def children(node: Node) -> tuple[Tree, Tree]:
    """The paper's PushDown: return the two subtrees, with what they are owed."""
    if node.lazy_add:
        return with_lazy_add(node.left, node.lazy_add), with_lazy_add(node.right, node.lazy_add)
    return node.left, node.right


def split(node: Tree, key: int) -> tuple[Tree, Tree]:
    """Split a tree before `key`. Cutting the piece that straddles it is the paper's EnsureEndpointExists."""
    if node is None:
        return None, None
    left, right = children(node)
    if key <= node.key:
        before, after = (left, None) if key == node.key else split(left, key)
        return before, join(after, node.key, node.width, node.value, right)
    stop = node.key + node.width
    if key >= stop:
        before, after = (None, right) if key == stop else split(right, key)
        return join(left, node.key, node.width, node.value, before), after
    return join(left, node.key, key - node.key, node.value, None), join(None, key, stop - key, node.value, right)


def merge(left: Tree, right: Tree) -> Tree:
    """Merge two neighbouring trees, with the last piece on the left as the pivot."""
    if left is None or right is None:
        return left or right
    rest, pivot = _without_last(left)
    return join(rest, pivot.key, pivot.width, pivot.value, right)


def join(left: Tree, key: int, width: int, value: int, right: Tree) -> Node:
    """Make a balanced tree from two trees of any heights and the piece between them."""
    left_height, right_height = left.height if left else 0, right.height if right else 0
    if left is not None and left_height > right_height + 1:
        outer, inner = children(left)
        return _rebalanced(outer, left, join(inner, key, width, value, right))
    if right is not None and right_height > left_height + 1:
        inner, outer = children(right)
        return _rebalanced(join(left, key, width, value, inner), right, outer)
    return Node(left, key, width, value, right)


def _without_last(node: Node) -> tuple[Tree, Node]:
    left, right = children(node)
    if right is None:
        return left, node
    rest, last = _without_last(right)
    return _rebalanced(left, node, rest), last


def _rebalanced(left: Tree, piece: Node, right: Tree) -> Node:
    """Put `piece` over subtrees whose heights differ by at most two, rotating once or twice if they differ by two."""
    lean = (left.height if left else 0) - (right.height if right else 0)
    if left is not None and lean > 1:
        outer, inner = children(left)
        if inner is None or (outer is not None and outer.height >= inner.height):
            return _over(outer, left, _over(inner, piece, right))
        inner_left, inner_right = children(inner)
        return _over(_over(outer, left, inner_left), inner, _over(inner_right, piece, right))
    if right is not None and lean < -1:
        inner, outer = children(right)
        if inner is None or (outer is not None and outer.height >= inner.height):
            return _over(_over(left, piece, inner), right, outer)
        inner_left, inner_right = children(inner)
        return _over(_over(left, piece, inner_left), inner, _over(inner_right, right, outer))
    return Node(left, piece.key, piece.width, piece.value, right)


def _over(left: Tree, piece: Node, right: Tree) -> Node:
    return Node(left, piece.key, piece.width, piece.value, right)


def build(edges: Sequence[int], values: Sequence[int], first: int = 0, stop: int | None = None) -> Node:
    """Build a tree in O(k), where `values[i]` lots are sold from `edges[i]` up to `edges[i + 1]`."""
    stop = len(values) if stop is None else stop
    middle = (first + stop) // 2
    left = build(edges, values, first, middle) if first < middle else None
    right = build(edges, values, middle + 1, stop) if middle + 1 < stop else None
    return Node(left, edges[middle], edges[middle + 1] - edges[middle], values[middle], right)


def piece_at(tree: Node, outcome: int) -> tuple[int, int, int]:
    """Find the key, width and value of the piece that holds `outcome`, in O(log k)."""
    node: Tree = tree
    owed = 0
    while node is not None:
        if node.key <= outcome < node.key + node.width:
            return node.key, node.width, node.value + owed
        owed += node.lazy_add
        node = node.left if outcome < node.key else node.right
    raise IndexError(outcome)


def list_pieces(node: Tree) -> Iterator[tuple[int, int, int]]:
    """Yield the key, width and value of each piece, in order."""
    ancestors: list[tuple[Node, int]] = []
    owed = 0
    while node is not None or ancestors:
        while node is not None:
            ancestors.append((node, owed))
            owed += node.lazy_add
            node = node.left
        node, owed = ancestors.pop()
        yield node.key, node.width, node.value + owed
        owed += node.lazy_add
        node = node.right

import math
import random

import numpy as np
import pytest

from core import Market
from core.kinds.ranges import tree
from core.kinds.ranges.book import FEW_PIECES
from core.kinds.ranges.pieces import Pieces
from tests.reference import state_of


def check(root, outcomes):
    """Assert every invariant of a tree over `outcomes` outcomes, from the pieces themselves. O(k log k)."""

    def check_subtree(node, start, stop):
        if node is None:
            assert start == stop, "the pieces leave a hole"
            return 0
        assert node.width > 0 and start <= node.key <= stop - node.width, "a piece is out of place"
        heights = check_subtree(node.left, start, node.key), check_subtree(node.right, node.key + node.width, stop)
        assert abs(heights[0] - heights[1]) <= 1, "the tree is out of balance"
        assert node.height == max(heights) + 1, "height is wrong"
        listed = list(tree.list_pieces(node))
        assert node.size == len(listed), "size is wrong"
        assert node.max_val == max(value for _, _, value in listed), "max_val is wrong"
        assert node.min_val == min(value for _, _, value in listed), "min_val is wrong"
        at_peak = sum(width for _, width, value in listed if value == node.max_val)
        assert node.max_count == at_peak, "max_count is wrong"
        return node.height

    check_subtree(root, 0, outcomes)


def spread_out(pieces):
    return [value for _, width, value in pieces for _ in range(width)]


@pytest.mark.parametrize("seed", range(12))
def test_the_tree_and_the_flat_pieces_follow_a_plain_array(seed):
    generator = random.Random(seed)
    size = generator.choice([2, 7, 40, 300])
    array, root = [0] * size, tree.build([0, size], [0])
    flat = empty = Pieces(np.array([0, size]), np.array([0]))
    purchases = []
    for _ in range(120):
        start, stop = sorted(generator.sample(range(size + 1), 2))
        lots = generator.randint(-3, 4)  # Small, so that peaks tie often.
        purchases.append((start, stop, lots))
        array[start:stop] = [value + lots for value in array[start:stop]]
        root, flat = tree.purchase(root, start, stop, lots), flat.add(start, stop, lots)
        check(root, size)
        assert (root.max_val, root.max_count, root.min_val) == (max(array), array.count(max(array)), min(array))
        assert spread_out(tree.list_pieces(root)) == array == np.repeat(flat.values, np.diff(flat.edges)).tolist()
    assert [tree.piece_at(root, outcome)[2] for outcome in range(size)] == array
    bulk = empty.add_many(*zip(*purchases, strict=True))
    built = tree.build(bulk.edges.tolist(), bulk.values.tolist())
    check(built, size)
    assert spread_out(tree.list_pieces(built)) == array


def test_a_purchase_leaves_the_earlier_tree_as_it_was():
    before = tree.purchase(tree.build([0, 3, 6, 10], [1, 5, 2]), 0, 10, 1)
    tree.purchase(before, 2, 8, 100)
    assert list(tree.list_pieces(before)) == [(0, 3, 2), (3, 3, 6), (6, 4, 3)]


@pytest.mark.parametrize("pieces", [2**8, 2**12, 2**16])
def test_a_purchase_makes_a_logarithmic_number_of_nodes(pieces, monkeypatch):
    root = tree.build([index << 40 for index in range(pieces + 1)], [index % 7 for index in range(pieces)])
    made, construct = [], tree.Node.__init__
    monkeypatch.setattr(tree.Node, "__init__", lambda *arguments: made.append(construct(*arguments)))
    generator = random.Random(1)
    for _ in range(50):
        made.clear()
        root = tree.purchase(root, *sorted(generator.sample(range(pieces << 40), 2)), 1)
        assert 0 < len(made) <= 12 * math.log2(pieces)


def test_purchases_in_order_keep_the_tree_balanced_on_the_largest_axis():
    root = tree.build([0, 2**62], [0])
    for index in range(1000):
        root = tree.purchase(root, index * 2**50, 2**62, 1)
    check(root, 2**62)
    assert (root.size, root.max_val, root.max_count) == (1000, 1000, 2**62 - 999 * 2**50)


@pytest.mark.parametrize("field", ["max_val", "max_count", "min_val", "height", "size", "width", "lazy_add"])
def test_the_checker_notices_a_wrong_field(field):
    root = tree.build([0, 2, 4, 6], [3, 1, 2])
    setattr(root, field, getattr(root, field) + 1)
    with pytest.raises(AssertionError):
        check(root, 6)


@pytest.mark.parametrize("prior", ["uniform", "normal:5000,3000"])
def test_a_large_trees_short_cuts_give_the_same_pieces_and_prices(prior):
    chance = random.Random(1)
    spans = [sorted(chance.sample(range(10_000), 2)) for _ in range(3300)]
    sold = [(f"{low}..{high}", chance.randint(1, 9)) for low, high in spans]
    market = Market.over_range(0, 9999, liquidity=5000, sold=sold[:3200], prior=prior)
    plain = state_of(market).book.root
    assert plain.size > FEW_PIECES
    for (low, high), (text, shares) in zip(spans[3200:], sold[3200:], strict=True):
        state = state_of(market)
        listed = state.book.split(state.security(text), explicit=True)
        weights = {payoff: state.maker.weigh(state.root, own, state.root.top - own.top) for payoff, own in listed}
        for payoff, own in state.book.split(state.security(text)):
            assert state.maker.weigh(state.root, own, state.root.top - own.top) == pytest.approx(weights[payoff], 1e-11)
        market.trade(text, shares)
        plain = tree.purchase(plain, low, high + 1, shares)
    check(root := state_of(market).book.root, 10_000)
    assert list(tree.list_pieces(root)) == list(tree.list_pieces(plain))

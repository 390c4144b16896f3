"""Other ways to quote a range. Each reads its security from text, with the engine's own parser."""

import math
from itertools import count

import numpy as np

from core.paper.search import Search


class NumpyNewton:
    """The exact CLUM quote by Newton's method over all the pieces, started from the market's present root.

    It has every advantage short of a tree: the price before comes from running sums, arrays are made once and
    reused, the last step is not checked by another pass, and it does no rounding, limits or knife edges.
    """

    def __init__(self, state):
        self._space, self._log_liquidity = state.space, math.log(state.exact_maker.liquidity)
        self._root, self._edges, values = state.root, state.book.pieces.edges, state.book.pieces.values
        self._size, pieces = state.space.size, len(values)
        # Two spare places at the end take the parts that a range cuts off its first and last pieces.
        self._drops = np.append(self._root.top - values, (0, 0)).astype(np.float64)
        self._weights = np.append(np.diff(self._edges) / self._size, (0, 0))
        self._reached = np.append(0, np.cumsum(self._weights[:pieces] / (self._drops[:pieces] + self._root.gap)))
        self._after, self._scratch = np.empty(pieces + 2), np.empty(pieces + 2)

    def quote(self, text, shares):
        """The cost, the price and the price after, for a market that is not saturated."""
        [(start, stop, _)] = self._space.security(text).steps
        first, last = (index - 1 for index in self._edges.searchsorted((start, stop - 1), "right").tolist())
        drops, weights, after, scratch = self._drops, self._weights, self._after, self._scratch
        cuts = (start - self._edges.item(first)) / self._size, (self._edges.item(last + 1) - stop) / self._size
        ends, kept = (drops.item(first), drops.item(last)), (weights.item(first), weights.item(last))
        gap = self._root.gap
        outside = cuts[0] / (ends[0] + gap) + cuts[1] / (ends[1] + gap)
        price = (self._reached.item(last + 1) - self._reached.item(first) - outside) / self._reached.item(-1)
        weights[first] -= cuts[0]
        weights[last] -= cuts[1]
        weights[-2], weights[-1] = cuts
        after[:] = drops
        after[-2], after[-1] = ends
        after[first : last + 1] -= shares
        rise = -after.item(after.argmin())
        # Newton's method on the reserves C - q themselves. The market's old price predicts the cost to start from.
        cost = max(price * shares, rise - gap * 0.999)
        after += gap + cost
        while True:
            surplus = weights.dot(np.log(after, out=scratch)) - self._log_liquidity
            slope = weights.dot(np.reciprocal(after, out=scratch))
            step = float(surplus / slope)
            cost -= step
            if step * step < 1e-13 * (gap + cost - rise) ** 2:
                break
            after -= step
        price_after = weights[first : last + 1].dot(scratch[first : last + 1]) / slope
        weights[first], weights[last] = kept
        return cost, price, float(price_after)


class PaperSearch:
    """Algorithm 2 on the market after the trade, less its estimate for the market before, which is kept."""

    def __init__(self, state, epsilon):
        self._state, self._epsilon, self._seeds = state, epsilon, count()
        self._before = self._estimate(state.book)

    def quote(self, text, shares):
        return self._estimate(self._state.book.add([(self._state.security(text), shares)])) - self._before

    def _estimate(self, book):
        liquidity = self._state.exact_maker.liquidity
        return Search(book, liquidity, 1, epsilon=self._epsilon, delta=0.05, seed=next(self._seeds)).run().estimate


class _LmsrNode:
    """`total` sums exp(q / b) over the node's outcomes, leaving out the factors of its ancestors."""

    __slots__ = ("factor", "height", "left", "right", "start", "stop", "total")

    def __init__(self, start, stop, factor=1.0, left=None, right=None):
        self.start, self.stop, self.factor, self.left, self.right = start, stop, factor, left, right
        self.refresh()

    def refresh(self):
        left, right = self.left, self.right
        self.height = 0 if left is None else 1 + max(left.height, right.height)
        self.total = self.factor * (self.stop - self.start if left is None else left.total + right.total)


class LmsrTree:
    """Log-time LMSR, after Dudík, Wang, Pennock and Rothschild. A closed form leaves it no root to find."""

    def __init__(self, state, depth):
        self._space, self._depth = state.space, depth
        edges, values = state.book.pieces.edges, state.book.pieces.values
        edges, factors = edges.tolist(), np.exp((values - values.max()) / depth).tolist()

        def subtree(first, stop):
            if stop == first + 1:
                return _LmsrNode(edges[first], edges[stop], factors[first])
            middle = (first + stop) // 2
            return _LmsrNode(edges[first], edges[stop], 1.0, subtree(first, middle), subtree(middle, stop))

        self._root = subtree(0, len(factors))

    def quote(self, text, shares):
        [(start, stop, _)] = self._space.security(text).steps
        price = (self._total_from(start) - self._total_from(stop)) / self._root.total
        return self._depth * math.log1p(price * math.expm1(shares / self._depth))

    def trade(self, text, shares):
        cost, [(start, stop, _)] = self.quote(text, shares), self._space.security(text).steps
        for edge, sign in ((start, 1), (stop, -1)):
            self._root = self._scaled_from(self._root, edge, math.exp(sign * shares / self._depth))
        return cost

    def _total_from(self, edge):
        node, factor, total = self._root, 1.0, 0.0
        while node.left is not None:
            factor *= node.factor
            if edge < node.right.start:
                total += factor * node.right.total
                node = node.left
            else:
                node = node.right
        return total + factor * node.factor * (node.stop - edge)

    def _scaled_from(self, node, edge, factor):
        if edge >= node.stop:
            return node
        if edge <= node.start:
            node.factor *= factor
            node.total *= factor
            return node
        if node.left is None:
            node.left, node.right = _LmsrNode(node.start, edge), _LmsrNode(edge, node.stop)
        node.left, node.right = self._scaled_from(node.left, edge, factor), self._scaled_from(node.right, edge, factor)
        node.refresh()
        return self._balanced(node)

    def _balanced(self, node):
        lean = node.left.height - node.right.height
        if abs(lean) < 2:
            return node
        parts = [*_opened(node.left), node.right] if lean > 0 else [node.left, *_opened(node.right)]
        if parts[1].height > parts[0 if lean > 0 else 2].height:
            parts[1:2] = _opened(parts[1])
        cut = 2 if len(parts) == 4 or lean < 0 else 1
        return _joined([_joined(parts[:cut]), _joined(parts[cut:])], node.factor)


def _opened(node):
    for child in (node.left, node.right):
        child.factor *= node.factor
        child.total *= node.factor
    return node.left, node.right


def _joined(parts, factor=1.0):
    return parts[0] if len(parts) == 1 else _LmsrNode(parts[0].start, parts[1].stop, factor, *parts)

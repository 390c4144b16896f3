"""A search over whole numbers."""

import math
from collections.abc import Callable


def largest_passing(passes: Callable[[int], bool], *, below: int | None = None) -> int:
    """Find the largest count that passes, given that 0 does and none does after a failure. `below` is known to fail."""
    good, bad = 0, below
    if bad is None:
        bad = 1
        while passes(bad):
            good, bad = bad, bad * 16
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return good


def largest_within(excess: Callable[[int], float], at_zero: float, guess: int) -> int:
    """Find the largest count whose `excess` is at most 0. The excess rises from `at_zero`, and may become infinite.

    Where the excess is smooth, false position needs a quarter of bisection's calls. Bisection steps in where it is not.

    >>> largest_within(lambda count: count**2 - 1000, -1000, guess=5)
    31
    """
    good, below, bad = 0, min(at_zero, 0.0), max(guess, 1)
    while (above := excess(bad)) <= 0:
        growth = min(1.1 * (1 - above / (above - below) * (1 - good / bad)), 16) if above > below else 16
        good, below, bad = bad, above, int(bad * max(growth, 1.25)) + 1
    repeats, last_passed = 0, None
    while bad - good > 1:
        is_smooth = repeats < 3 and above < math.inf
        step = int((bad - good) * below / (below - above)) if is_smooth else (bad - good) // 2
        middle = good + min(max(step, 1), bad - good - 1)
        passed = (value := excess(middle)) <= 0
        repeats, last_passed = (repeats + 1) * (passed == last_passed), passed
        weight = 0.5 if repeats else 1  # Without this, one end would never move.
        if passed:
            good, below, above = middle, value, above * weight
        else:
            bad, above, below = middle, value, below * weight
    return good

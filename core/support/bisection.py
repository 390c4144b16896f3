"""A search over whole numbers."""

from collections.abc import Callable


def largest_passing(passes: Callable[[int], bool], *, below: int | None = None) -> int:
    """The largest count that passes, where 0 does and none does after the first failure. `below` is known to fail."""
    good, bad = 0, below
    if bad is None:
        bad = 1
        while passes(bad):
            good, bad = bad, bad * 16
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if passes(middle) else (good, middle)
    return good

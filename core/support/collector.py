"""Keeps Python's cycle collector out of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

BULK_OBJECTS = 100_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the collector. A million nodes or trades form no cycles, yet collections would double their cost."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            if gc.get_count()[0] > BULK_OBJECTS and not gc.get_freeze_count():
                # This files them all as old, unscanned. Otherwise each generation would scan them in turn.
                gc.freeze()
                gc.unfreeze()
            gc.enable()

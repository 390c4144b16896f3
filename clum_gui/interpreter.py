"""Two things in Python itself would stall the window: a worker's long turns, and garbage collection."""

import gc
import sys

# A worker holds the interpreter for this long at a time, and a redraw may have to wait for it many times over.
SWITCH_SECONDS = 0.0002
BULK_OBJECTS = 50_000


def tune_interpreter() -> None:
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.freeze()
    gc.callbacks.append(_retire_the_long_lived)


def _retire_the_long_lived(phase: str, details: dict[str, int]) -> None:
    """Books and trades live long and form no cycles, and scanning a million of them takes half a second.

    So whatever was made in bulk, or has survived a full collection, is not scanned again. It is still freed when the
    last reference to it goes.
    """
    if gc.get_count()[0] > BULK_OBJECTS if phase == "start" else details["generation"] == 2:
        gc.freeze()

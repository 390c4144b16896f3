"""Two things in Python itself would hold up the window: a worker's long turns, and garbage collection."""

import gc
import sys
import time

from PySide6.QtCore import QObject, QTimer

from core.support import BULK_OBJECTS

# A worker holds the interpreter for this long at a time, and a redraw may have to wait for it many times over.
SWITCH_SECONDS = 0.00002
COLLECT_MILLISECONDS = 200
SLOW_SCAN_SECONDS = 0.008
"""The survivors of several scans this slow, as while a crowd joins a room, would make one full collection a stall."""


def tune_interpreter(application: QObject) -> QTimer:
    """Make threads switch often, and collect garbage only from a timer on the GUI thread.

    Left to itself, Python collects at any allocation. That can destroy a Qt object on a worker, or inside a call that
    holds the very lock which its destructor needs, and then the program hangs.
    """
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.disable()
    gc.freeze()
    timer = QTimer(application, interval=COLLECT_MILLISECONDS)
    timer.timeout.connect(_collect)
    timer.start()
    return timer


def collect_everything() -> None:
    """Free a market that has been replaced, which a cycle that was frozen while in use may still hold."""
    if not gc.isenabled():
        gc.unfreeze()
        gc.collect()
        gc.freeze()


def _collect() -> None:
    """Books and trades live long and form no cycles, and scanning a million of them takes half a second.

    So whatever was made in bulk, or has survived a full or a slow collection, is not scanned again. It is still freed
    when the last reference to it goes.
    """
    new_objects, young_collections, middle_collections = gc.get_count()
    if new_objects > BULK_OBJECTS:
        gc.freeze()
    elif new_objects > gc.get_threshold()[0]:
        generation = 2 if middle_collections >= 3 else 1 if young_collections >= 5 else 0
        began = time.thread_time()
        gc.collect(generation)
        if generation == 2 or (generation == 1 and time.thread_time() - began > SLOW_SCAN_SECONDS):
            gc.freeze()

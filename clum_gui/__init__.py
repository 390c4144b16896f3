"""The CLUM dashboard. Nothing here is public: the `clum-gui` command is the way in."""

import os

# A worker's long sums must leave a core for the window, and OpenBLAS would spin on all of them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# PySide reads the source of every module that is imported after it, so the engine and numpy load first.
import core  # noqa: F401

"""The CLUM dashboard. Nothing here is public: the `clum-gui` command is the way in."""

# PySide reads the source of every module that is imported after it, so the engine and numpy load first.
import core  # noqa: F401

"""What the whole run shares: the settings that keep it quick, and the setting of the examples in the documentation."""

import builtins
import gc
import os
import shutil
import sys
import warnings
from pathlib import Path

import pytest

import core

RAM_DISK = Path("/dev/shm")
ROOM_NEEDED = 2**30


def pytest_configure(config):
    config.addinivalue_line("markers", "real_freezing: the window freezes and thaws objects as it does outside tests")
    # Without cached bytecode, each of the many processes that the tests start would compile the project again.
    sys.dont_write_bytecode = False
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    # The run has a process for every core already.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Every trade in a file waits until the disk has it.
    if os.access(RAM_DISK, os.W_OK) and shutil.disk_usage(RAM_DISK).free > ROOM_NEEDED:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", str(RAM_DISK))


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported lasts for the whole run, so the garbage collector is spared from scanning it."""
    # PySide reads the source of each module that is imported, in search of `__feature__`, which CLUM does not use.
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture(autouse=True)
def _examples(request, doctest_namespace):
    """The examples in docstrings and in the manual run in an empty folder, with the public names imported."""
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        doctest_namespace.update(
            {name: getattr(core, name) for name in core.__all__}, Path=Path, sys=sys, warnings=warnings
        )

"""The examples in docstrings and in the manual run in an empty folder, with the public names imported."""

import sys
import warnings
from pathlib import Path

import pytest

import core


@pytest.fixture(autouse=True)
def _examples(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        doctest_namespace.update(
            {name: getattr(core, name) for name in core.__all__}, Path=Path, sys=sys, warnings=warnings
        )

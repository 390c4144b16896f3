import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

from core.cli.main import run
from core.kinds.ranges import book, summaries

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")  # Without a display, Qt would abort the whole run.

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
NO_DATA = "the reference data (../shared/data) is not beside this checkout"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=NO_DATA)


def reference_cases(name):
    """The cases in a file of reference data, or one skipped case without it."""
    if not DATA.is_dir():
        return [pytest.param(None, marks=pytest.mark.skip(reason=NO_DATA))]
    cases = json.loads((DATA / name).read_text(encoding="utf-8"))
    if isinstance(cases, dict):
        return [pytest.param({"name": key, **case}, id=key) for key, case in cases.items()]
    return [pytest.param(case, id=case.get("why") or case.get("case") or case["kind"]) for case in cases]


def shrink_leaves(monkeypatch):
    """Make even a tiny book price from vectors on the tree."""
    monkeypatch.setattr(book, "FEW_PIECES", 0)
    monkeypatch.setattr(summaries, "PIECES_PER_VECTOR", 2)
    monkeypatch.setattr(summaries, "VECTOR_COST", 3)


@pytest.fixture(params=["flat", "tree"], scope="module")
def either_path(request):
    with pytest.MonkeyPatch.context() as monkeypatch:
        if request.param == "tree":
            shrink_leaves(monkeypatch)
        yield


class Command:
    """Runs `clum` in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def text(self, *arguments):
        status = run([str(argument) for argument in arguments])
        output, self.errors = self._capsys.readouterr()
        assert status == 0, self.errors
        return output

    def __call__(self, *arguments):
        return json.loads(self.text(*arguments, "--json"))

    def refused(self, *arguments):
        status = run([str(argument) for argument in arguments])
        output, errors = self._capsys.readouterr()
        assert (status, output, errors.count("\n")) == (2, "", 1)
        return errors


@pytest.fixture
def clum(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(capsys)

"""The benchmark's way of running a workload on a released commit."""

import pytest

from tests.benchmarks import released


def test_a_workload_runs_on_the_code_of_the_release():
    try:
        with released.checked_out("0.2.0") as folder:
            (folder / "tests/benchmarks/probe.py").write_text(
                "import core\ndef where(n): yield from [core.__file__, n]"
            )
            assert released.run_in(folder, "probe.where", 3) == [str(folder.resolve() / "core/__init__.py"), 3]
    except released.NoReleaseError as reason:
        pytest.skip(str(reason))


def test_a_release_that_cannot_be_checked_out_says_why(monkeypatch, tmp_path):
    monkeypatch.setitem(released.RELEASES, "0.2.0", "0" * 40)
    with pytest.raises(released.NoReleaseError, match=r"release 0\.2\.0: "):
        released.now_and_then("0.2.0", "waits.imports")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(released.NoReleaseError, match="git is needed"):
        released.now_and_then("0.2.0", "waits.imports")

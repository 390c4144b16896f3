"""A full disk gives one line and leaves nothing behind, and a closed pipe loses no work."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from core import Market

resource = pytest.importorskip("resource", reason="it limits the size of files as POSIX does")

CLUM = [sys.executable, "-B", "-c", "from core.cli.main import main; main()"]
WINDOW = [sys.executable, "-B", "-c", "from clum_gui.app import main; main()"]
EXPERIMENT = ["experiment", "m.clum", "--runs", "8", "--trades", "3", "--jobs", "1", "--output"]


@pytest.fixture(scope="module")
def traded():
    with Market.over_range(0, 40, liquidity=200) as market:
        market.simulate(60, seed=1)
        yield market


@pytest.fixture(autouse=True)
def folder(traded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with traded.copy() as market:
        market.save_as("m.clum")


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    "command",
    [
        [*CLUM, "new", "n.clum", "--range", "0", "9", "--liquidity", "10"],
        [*CLUM, "buy", "m.clum", "3", "1"],
        [*CLUM, "export", "m.clum", "--output", "out.csv"],
        [*CLUM, "export", "m.clum", "--output", "out.xlsx"],
        [*CLUM, *EXPERIMENT, "out.xlsx"],
        [*WINDOW, "m.clum", "--screenshot", "old.png"],
    ],
    ids=lambda command: f"{command[4]} {command[-1]}",
)
def test_no_room_gives_one_line_and_changes_no_file(command):
    Path("old.png").write_text("an earlier picture")
    before = contents()
    done = subprocess.run(
        command,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "nothing was saved" in done.stderr
    assert contents() == before
    assert ("paired runs" in done.stdout) == ("experiment" in command)


def test_a_closed_pipe_loses_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*CLUM, *EXPERIMENT, "runs.csv"], stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == 0 and len(Path("runs.csv").read_text().splitlines()) == 25


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is always full")
@pytest.mark.parametrize("command", ["show", "export"])
def test_output_that_cannot_be_written_is_one_line(command):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*CLUM, command, "m.clum"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "output could not be written" in done.stderr

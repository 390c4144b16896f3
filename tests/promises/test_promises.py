"""Programs and market files of every release keep working. The records here were made by the releases themselves."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.promises.reading import reading_of

HERE = Path(__file__).parent
SAMPLES = HERE.parent / "samples"
FILES = json.loads((HERE / "release_1_files.json").read_text(encoding="utf-8"))
FILES_2 = json.loads((HERE / "release_2_files.json").read_text(encoding="utf-8"))


def assert_kept(recorded, now, place="the record"):
    """A later release may add keys, and a float may differ within the manual's bound. Nothing else may change."""
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            assert key in now, f"{place} has lost {key!r}"
            assert_kept(value, now[key], f"{place} > {key}")
    elif isinstance(recorded, list):
        assert len(now) == len(recorded), place
        for index, (old, new) in enumerate(zip(recorded, now, strict=True)):
            assert_kept(old, new, f"{place} > {index}")
    elif isinstance(recorded, float):
        assert now == pytest.approx(recorded, rel=1e-9, abs=1e-300), place
    else:
        assert (type(now), now) == (type(recorded), recorded), place


def python(*arguments, folder):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("release", [1, 2])
def test_a_program_of_a_release_gets_the_same_answers(release, tmp_path):
    recorded = json.loads((HERE / f"release_{release}_program.json").read_text(encoding="utf-8"))
    assert_kept(recorded, json.loads(python(HERE / f"release_{release}_program.py", folder=tmp_path)))


@pytest.mark.parametrize("name", FILES)
def test_a_file_of_release_1_opens_whole_and_can_be_traded_in(name, tmp_path, clum):
    path = Path(shutil.copy(SAMPLES / name, tmp_path))
    now = reading_of(path, FILES[name]["security"], lambda path: clum("show", path))
    assert_kept(FILES[name]["reading"], json.loads(json.dumps(now)))


@pytest.mark.parametrize("name", FILES_2)
def test_a_file_of_release_2_opens_whole_and_can_be_traded_in(name, tmp_path, clum):
    path = Path(shutil.copy(SAMPLES / name, tmp_path))
    now = reading_of(path, FILES_2[name]["security"], lambda path: clum("show", path))
    assert_kept(FILES_2[name]["reading"], json.loads(json.dumps(now)))


def test_the_window_keeps_the_flags_demos_and_pages_of_every_release(tmp_path):
    demos = ("weather", "vast", "million", "stock", "election", "features", "trending", "coin")
    pages = ("market", "oracle", "2-sat", "wish", "compare", "search", "lab")
    words = python("-m", "clum_gui", "--help", folder=tmp_path).translate(str.maketrans("{},", "   ")).split()
    assert {*demos, *pages, "system", "dark", "light", "FILE"} <= set(words)
    flags = ("--demo", "coin", "--page", "compare", "--theme", "light", "--size", "1280x720", "--screenshot", "a.png")
    python("-m", "clum_gui", *flags, folder=tmp_path)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")

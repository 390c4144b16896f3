"""The manual's shell examples run, and what it points to exists. Its Python examples run as doctests."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from clum_gui import app
from core.cli.main import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [name for name in PAGES if "```sh" in text_of(name)])
def test_the_shell_examples_run(page, clum):
    lines = [line for block in re.findall(r"```sh\n(.*?)```", text_of(page), re.DOTALL) for line in block.splitlines()]
    commands = [words for line in lines if (words := shlex.split(line, comments=True))[0].startswith("clum")]
    assert commands
    for program, *arguments in commands:
        if program == "clum":
            clum.text(*arguments)
        else:
            app._source(app._options(arguments))().live.close()


@pytest.mark.parametrize("page", PAGES)
def test_links_and_paths_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists()
        if heading:
            assert f"# {heading.replace('-', ' ')}\n" in path.read_text(encoding="utf-8").lower().replace("-", " ")
    for path in re.findall(r"`((?:core|clum_gui|tests)/[\w/.]+)`", text_of(page)):
        assert (ROOT / path).exists()


def test_the_reference_lists_every_command_and_flag(clum):
    for command in COMMANDS:
        assert f"clum {command} " in text_of("reference.md")
        flags = set(re.findall(r"--[a-z][a-z-]+", re.sub(r"\x1b\[[0-9;]*m", "", clum.text(command, "--help"))))
        assert not [flag for flag in flags - {"--help"} if flag not in text_of("reference.md")]


def test_the_manuals_bot_trades_and_its_script_ends_in_a_figure(tmp_path):
    _, bot, script = re.findall(r"```python\n(.*?)```", text_of("lab.md"), re.DOTALL)
    (tmp_path / "average.py").write_text(bot)
    (tmp_path / "figure.py").write_text(
        script + "assert all(row['profit of Bot average'] and not row['stopped'] for row in rows)"
    )
    subprocess.run([sys.executable, "figure.py"], cwd=tmp_path, check=True, env=os.environ | {"MPLBACKEND": "Agg"})
    assert (tmp_path / "profit.png").read_bytes().startswith(b"\x89PNG")


def test_the_manuals_own_world_runs(capsys):
    script = re.findall(r"```python\n(.*?)```", text_of("lab.md"), re.DOTALL)[0]
    exec(script.replace("runs=30, trades=60", "runs=2, trades=10, jobs=1"), {"__name__": "example"})
    assert re.fullmatch(r"(trust [01]: \d+% ± \d+%, Brier 0\.\d+\n){2}", capsys.readouterr().out)

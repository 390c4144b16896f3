import io
import os
import subprocess
import sys

import pytest

import bootstrap

pytestmark = pytest.mark.skipif(os.name != "posix", reason="system packages are a matter for Linux")


@pytest.fixture
def machine(monkeypatch):
    """A Debian machine that lacks two libraries and a font. It records commands and runs none."""
    commands = []
    monkeypatch.setattr(bootstrap.sys, "platform", "linux")
    monkeypatch.setattr(bootstrap, "is_debian", lambda: True)
    monkeypatch.setattr(bootstrap, "missing_libraries", lambda: ["libEGL.so.1", "libxkbcommon-x11.so.0"])
    monkeypatch.setattr(bootstrap, "has_font", lambda: False)
    monkeypatch.setattr(bootstrap, "succeeds", lambda *command: commands.append(" ".join(command)) or True)
    monkeypatch.setattr(bootstrap.shutil, "which", lambda name: name)
    return commands


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_root_installs_without_asking(machine, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    bootstrap.provide_for_qt()
    assert machine[-1].startswith("env ")
    assert machine[-1].endswith(" fonts-dejavu-core libegl1 libxkbcommon-x11-0")


def test_anyone_else_is_asked_first(machine, monkeypatch):
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    for keyboard in (io.StringIO("y\n"), Terminal("\n")):
        monkeypatch.setattr("sys.stdin", keyboard)
        with pytest.raises(bootstrap.SetupError, match="sudo apt-get install fonts-dejavu-core libegl1"):
            bootstrap.provide_for_qt()
    assert not machine
    monkeypatch.setattr("sys.stdin", Terminal("y\n"))
    bootstrap.provide_for_qt()
    assert machine[-1].startswith("sudo ")


def test_another_linux_is_told_what_is_missing(machine, monkeypatch):
    monkeypatch.setattr(bootstrap, "is_debian", lambda: False)
    with pytest.raises(bootstrap.SetupError, match=r"libEGL.so.1, libxkbcommon-x11.so.0, a font"):
        bootstrap.provide_for_qt()
    assert not machine


def test_a_core_package_in_the_users_folder_is_not_taken_for_ours(tmp_path):
    (tmp_path / "core").mkdir()
    (tmp_path / "core" / "__init__.py").write_text("raise SystemExit('the wrong core')")
    [[_, *arguments]] = bootstrap.commands_for("run", ["--help"])
    assert "usage: clum-gui" in subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, text=True)

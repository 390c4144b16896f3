"""Sets CLUM up in a local virtual environment, then runs it. It needs only Python 3.11 or later.

python3 bootstrap.py run [FILE] [...]   the dashboard; further arguments go to clum-gui
python3 bootstrap.py clum [...]         the commands
python3 bootstrap.py test [...]         the tests; further arguments go to pytest
python3 bootstrap.py check              ruff, mypy and the import contracts
python3 bootstrap.py bench [...]        the benchmarks
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
EXTRAS = {"run": "", "clum": "", "bench": "dense", "test": "test", "check": "lint"}

QT_PARTS = (
    "lib/libQt6Widgets.so.6",
    "lib/libQt6OpenGLWidgets.so.6",
    "plugins/platforms/libqoffscreen.so",
    "plugins/platforms/libqxcb.so",
)
# Debian names a library's package after its file (libxcb-cursor.so.0 is in libxcb-cursor0), except for these.
ODD_PACKAGES = {"libgthread-2.0.so.0": "libglib2.0-0", "libglib-2.0.so.0": "libglib2.0-0", "libz.so.1": "zlib1g"}
FONT_PACKAGE = "fonts-dejavu-core"
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.fonts", "~/.local/share/fonts")


class SetupError(Exception):
    pass


def say(message: str) -> None:
    print(f"bootstrap: {message}", file=sys.stderr, flush=True)


def succeeds(*command: str | Path) -> bool:
    """Set-up talks on standard error, which leaves standard output to the program that is run afterwards."""
    return subprocess.run(command, stdout=sys.stderr, check=False).returncode == 0


def is_debian() -> bool:
    return Path("/etc/debian_version").exists() and shutil.which("apt-get") is not None


def install_system_packages(packages: list[str]) -> None:
    prefix = [] if sys.platform == "win32" or os.geteuid() == 0 else ["sudo"]
    if prefix:
        by_hand = f"sudo apt-get install {' '.join(packages)}"
        if not sys.stdin.isatty() or shutil.which("sudo") is None:
            raise SetupError(f"some system packages are missing. Install them with: {by_hand}")
        if input(f"Some system packages are missing. Run `{by_hand}`? [y/N] ").strip().lower() not in ("y", "yes"):
            raise SetupError(f"nothing was installed. When you are ready: {by_hand}")
    say(f"installing {', '.join(packages)}")
    apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    succeeds(*apt, "update")  # One unreachable source fails this, and the install may work all the same.
    if not succeeds(*apt, "install", "-y", "--no-install-recommends", *packages):
        raise SetupError(f"apt-get could not install {' '.join(packages)}")


def make_environment() -> None:
    if is_debian() and subprocess.run([sys.executable, "-P", "-c", "import ensurepip"], capture_output=True).returncode:
        install_system_packages([f"python{sys.version_info.major}.{sys.version_info.minor}-venv"])
    say(f"making a virtual environment in {ENVIRONMENT}")
    if not succeeds(sys.executable, "-P", "-m", "venv", "--clear", ENVIRONMENT):
        raise SetupError("Python could not make a virtual environment")


def install_project(extra: str) -> None:
    """A stamp records what was installed, so that the next run starts at once."""
    place = ENVIRONMENT / "made-for"
    if not PYTHON.exists() or not place.exists() or place.read_bytes() != bytes(ROOT):
        make_environment()
        place.write_bytes(bytes(ROOT))
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    say("installing Python packages, which takes a minute the first time")
    target = f"{ROOT}[{extra}]" if extra else str(ROOT)
    if not succeeds(
        PYTHON, "-P", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target
    ):
        raise SetupError("pip could not install the packages; its own message is above")
    for installed in (stamp, ENVIRONMENT / "installed-"):
        installed.write_text(wanted)


def missing_libraries() -> list[str]:
    parts = [path for part in QT_PARTS for path in ENVIRONMENT.glob(f"lib/*/site-packages/PySide6/Qt/{part}")]
    if not parts or shutil.which("ldd") is None:
        return []
    listing = subprocess.run(["ldd", *parts], capture_output=True, text=True, check=False).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def debian_package(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    return ODD_PACKAGES.get(library) or name + "-" * name[-1].isdigit() + version


def has_font() -> bool:
    return any(any(Path(folder).expanduser().rglob("*.[ot]t[fc]")) for folder in FONT_FOLDERS)


def provide_for_qt() -> None:
    if not sys.platform.startswith("linux"):
        return
    libraries, needs_font = missing_libraries(), not has_font()
    if not libraries and not needs_font:
        return
    if not is_debian():
        needs = ", ".join(libraries + ["a font"] * needs_font)
        raise SetupError(f"Qt needs these from your system's package manager: {needs}")
    install_system_packages(sorted({*map(debian_package, libraries), *[FONT_PACKAGE] * needs_font}))


def commands_for(verb: str, arguments: list[str]) -> list[list[str | Path]]:
    if verb == "check":
        return [
            [PYTHON, "-m", "ruff", "check", "."],
            [PYTHON, "-m", "ruff", "format", "--check", "."],
            [PYTHON, "-m", "mypy"],
            [PROGRAMS / "lint-imports"],
        ]
    if verb == "clum":
        return [[PROGRAMS / "clum", *arguments]]
    pytest = ["pytest", "--numprocesses", "3", "--dist", "worksteal"]
    module = {"run": ["clum_gui"], "test": pytest, "bench": ["tests.benchmarks"]}[verb]
    # Without -P, a package called `core` in the user's own folder would be imported in place of ours.
    return [[PYTHON, *["-P"] * (verb == "run"), "-m", *module, *arguments]]


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in EXTRAS:
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    verb = arguments[0]
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise SetupError(f"CLUM needs Python 3.11 or later, and this is {sys.version.split()[0]}")
        install_project(EXTRAS[verb])
        if verb in ("run", "test", "bench"):
            provide_for_qt()
        # The user's own file names mean something only in the user's own folder.
        folder = None if verb in ("run", "clum") else ROOT
        for command in commands_for(verb, arguments[1:]):
            if status := subprocess.run(command, cwd=folder, check=False).returncode:
                return status
    except SetupError as error:
        say(str(error))
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Runs one of today's workloads on a released commit, so that a gain is a ratio from one run.

A workload is a function in this package, named as `module.function`. It takes what JSON can hold, and returns or yields
numbers. Its module may import only what the release had.
"""

import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
RELEASES = {"0.1.0": "3a88c95", "0.2.0": "83fdddc"}


class NoReleaseError(Exception):
    """The release cannot be checked out here. The benchmark prints the reason, and goes on."""


@contextmanager
def checked_out(version):
    """Give a temporary folder with the release's source, and with today's benchmarks in place of its own."""
    try:
        archive = subprocess.run(["git", "archive", "--format=zip", RELEASES[version]], cwd=ROOT, capture_output=True)
    except OSError as error:
        raise NoReleaseError(f"git is needed to check out release {version}: {error}") from error
    if archive.returncode:
        raise NoReleaseError(f"git cannot check out release {version}: {archive.stderr.decode().strip()}")
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        shutil.rmtree(benchmarks := Path(folder, "tests", "benchmarks"), ignore_errors=True)
        shutil.copytree(Path(__file__).parent, benchmarks)
        yield Path(folder)


def run_in(folder, workload, *arguments):
    """Return what a workload gives in a new process, which takes the engine and the window from `folder`."""
    command = [sys.executable, "-m", "tests.benchmarks.released", workload, json.dumps(arguments)]
    printed = subprocess.check_output(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}, text=True)
    return json.loads(printed.splitlines()[-1])


def now_and_then(version, workload, *arguments, turns=1):
    """Return a workload's figures on this checkout and on a release, as medians. They take turns, to share noise."""
    with checked_out(version) as folder:
        runs = [[run_in(own, workload, *arguments) for own in (ROOT, folder)] for _ in range(turns)]
    return np.median(runs, axis=0).tolist()


if __name__ == "__main__":
    module, function = sys.argv[1].split(".")
    result = getattr(import_module(f"tests.benchmarks.{module}"), function)(*json.loads(sys.argv[2]))
    print(json.dumps(list(result) if isinstance(result, Iterator) else result))

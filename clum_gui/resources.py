"""Finds the files in `assets`."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries the folder inside this package; a checkout keeps it at the top.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"

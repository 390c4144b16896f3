"""Asks for a file, or hands one to the desktop."""

import re
from pathlib import Path

from PySide6.QtCore import QFile, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from clum_gui.widgets.waiting import message_box

MARKETS = "CLUM markets (*.clum)"
SOURCE_ENDINGS = (".json", ".jsonl", ".ndjson", ".csv", ".tsv", ".txt", ".xlsx", ".gz", ".bz2", ".xz", ".parquet")
SOURCES = f"Markets and venues' files (*.clum *{' *'.join(SOURCE_ENDINGS)});;All files (*)"
SPREADSHEETS = "Excel workbook (*.xlsx);;CSV (*.csv)"
CSV = "CSV (*.csv)"
PNG = "PNG image (*.png)"
SVG = "SVG drawing (*.svg)"
TRADES = "Trades (*.csv *.tsv *.txt *.xlsx *.json);;All files (*)"
EVENTS = "Kalshi events (*.json);;All files (*)"
BOTS = "Python files (*.py)"
FORMULAS = "DIMACS formulas (*.cnf *.dimacs *.txt);;All files (*)"


def ask_to_open(parent: QWidget, title: str, kinds: str, folder: Path | None = None) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder or ""), kinds)
    return Path(name) if name else None


def ask_to_open_many(parent: QWidget, title: str, kinds: str) -> list[Path]:
    return [Path(name) for name in QFileDialog.getOpenFileNames(parent, title, "", kinds)[0]]


def ask_to_save(parent: QWidget, title: str, suggestion: str, kinds: str) -> Path | None:
    """Ask for a path with one of the endings in `kinds`. If it exists, the user has agreed to replace it."""
    name, kind = QFileDialog.getSaveFileName(parent, title, re.sub(r"[^\w -]+", "", suggestion).strip(), kinds)
    if not name:
        return None
    if Path(name).suffix.lower() in re.findall(r"\*(\.\w+)", kinds):
        return Path(name)
    path = Path(name + re.findall(r"\*(\.\w+)", kind or kinds)[0])
    if path.exists():  # The file dialog asked about the name without its ending.
        answers = QMessageBox.StandardButton
        question = message_box(parent, title, f"{path.name} already exists. Replace it?", answers.Yes | answers.No)
        return path if question.exec() == answers.Yes else None
    return path


def move_to_bin(path: Path) -> bool:
    """Move a file to the system's bin, and say whether that worked. Some disks have none."""
    return bool(QFile(path).moveToTrash())


def show_folder(folder: Path) -> bool:
    """Open a folder in the system's file manager, and say whether that worked."""
    return QDesktopServices.openUrl(QUrl.fromLocalFile(folder))

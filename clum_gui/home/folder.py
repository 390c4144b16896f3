"""The folder that holds a person's questions, and the reading of their cards. Safe to run on a worker."""

import json
import os
import re
import time
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import astuple, fields
from datetime import datetime
from importlib.metadata import PackageNotFoundError, version
from itertools import count
from pathlib import Path
from typing import NamedTuple

from core import BusyError, Market, MarketError
from core.market.hosted import HostedMarket
from core.storage import without_waiting
from core.support import atomic_write, checkpoint, today
from core.views.formatting import sentence
from core.views.questions.cards import QuestionCard, card_of

CACHE_NAME = ".cards"
LONGEST_STEM = 48
"""A file's name may have 255 bytes, and a letter may take four."""
MISSING, UNREADABLE, UNREAD = "File missing", "Cannot be opened", "Reading…"
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


class Question(NamedTuple):
    """A market file, as it was when it was last looked at."""

    path: Path
    card: QuestionCard
    stamp: tuple[int, ...] = ()
    """What the file was like when its card was made, beginning with its time of change. Empty until it is read."""
    trouble: str = ""
    """`MISSING`, `UNREADABLE` or `UNREAD`, if the card cannot be shown."""
    cause: str = ""


Questions = Mapping[Path, Question]


def save_new(market: Market, folder: Path, title: str) -> Path:
    """Save a market in the folder, under a new name that is taken from its title, and return the file."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MarketError(f"the folder {folder} cannot be made: {error.strerror}") from None
    stem = " ".join(re.findall(r"[\w-]+", title.replace("'", "")))[:LONGEST_STEM].strip(" -")
    if not stem or _WINDOWS_DEVICES.fullmatch(stem):
        stem = f"Question {stem}".strip()
    paths = (folder / (f"{stem} {number}.clum" if number > 1 else f"{stem}.clum") for number in count(1))
    market.save_as(path := next(path for path in paths if not os.path.lexists(path)))
    return path


def files_in(folder: Path) -> list[Path]:
    try:
        return [path for path in folder.iterdir() if path.suffix.lower() == ".clum" and not path.name.startswith(".")]
    except OSError:
        return []


def look_over(paths: Iterable[Path], known: Questions, seconds: float) -> tuple[Questions, bool]:
    """Bring the cards up to date, the latest first, and say whether that is finished.

    Only files that have changed are read, and none is begun after `seconds`, so that the page can fill as it goes.
    """
    stamps = {path: _stamp(path) for path in paths}
    deadline, is_finished = time.monotonic() + seconds, True
    found: dict[Path, Question] = {}
    for path in sorted(stamps, key=stamps.__getitem__, reverse=True):
        checkpoint()
        question = known.get(path) or Question(path, QuestionCard(path.stem), trouble=UNREAD)
        if not stamps[path]:
            cause = f"It was in {path.parent}."
            question = Question(path, QuestionCard(question.card.title), (), MISSING, cause)
        elif question.stamp != stamps[path]:
            if time.monotonic() < deadline:
                question = _read(question, stamps[path])
            else:
                is_finished = False
        found[path] = question
    return found, is_finished


def load_cards(folder: Path) -> Questions:
    """Return the cards that were saved for a quick start. They are only a copy, so any fault in them means none."""
    with suppress(OSError):
        checksum, _, text = (folder / CACHE_NAME).read_bytes().partition(b"\n")
        if checksum == _checksum(text):
            saved = (Question(Path(path), QuestionCard(*card), tuple(stamp)) for path, card, stamp in json.loads(text))
            return {question.path: question for question in saved}
    return {}


def save_cards(folder: Path, questions: Questions) -> None:
    """Save the cards if that can be done. A file in trouble keeps its title, and is read again next time."""
    rows = [(str(path), astuple(own.card), () if own.trouble else own.stamp) for path, own in questions.items()]
    text = json.dumps(rows).encode()
    with suppress(OSError, MarketError):
        folder.mkdir(parents=True, exist_ok=True)
        with atomic_write(folder / CACHE_NAME, overwrite=True) as draft:
            draft.write_bytes(_checksum(text) + b"\n" + text)


def _checksum(text: bytes) -> bytes:
    """It covers the release and a card's fields too, so that the cards of another are made again."""
    layout = " ".join(field.name for field in fields(QuestionCard))
    with suppress(PackageNotFoundError):
        layout += version("clum")
    return b"%d" % zlib.crc32(layout.encode() + text)


def _stamp(path: Path) -> tuple[int, ...]:
    """Return what a card depends on. One that speaks of today's trades goes out of date at midnight."""
    try:
        found = path.stat()
    except OSError:
        return ()
    midnight = datetime.combine(today(), datetime.min.time()).timestamp()
    return found.st_mtime_ns, found.st_ctime_ns, found.st_size, found.st_mtime >= midnight


def _read(question: Question, stamp: tuple[int, ...]) -> Question:
    path = question.path
    try:
        with without_waiting(), HostedMarket.open(path) as market:
            state = market.snapshot
        return Question(path, card_of(state, untitled=path.stem), stamp)
    except BusyError:  # Another program is writing to it, so it is tried again at the next look.
        return question
    except MarketError as error:
        cause = sentence(str(error).replace(str(path), "the file"))
        return Question(path, QuestionCard(question.card.title), stamp, UNREADABLE, cause)

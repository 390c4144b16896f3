"""People's own bots: finding one in a file, and running it so that it cannot take the market down with it."""

import copy
import ctypes
import os
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from core.ledger.quotes import NothingToTradeError
from core.ledger.trading import trader_name
from core.simulation.turn import Turn, TurnOver
from core.support.arguments import FilePath, checked_items, checked_path
from core.support.errors import FundsError, MarketError
from core.support.interruption import checkpoint

Bot = Callable[..., object] | FilePath
"""A function that takes a `Turn`, a class whose instances do, or a Python file that defines either."""

LONGEST_TURN_SECONDS = 30
HUNG_SECONDS = 2
"""A bot that has taken so long when its turn is cancelled is taken to have hung."""
POLL_SECONDS = 0.05
MAX_BOTS = 20


class BotFault(NamedTuple):
    bot: str
    cause: str
    traceback: str

    def __str__(self) -> str:
        return f"{self.bot} was stopped: {self.cause}"


class GuardedBot:
    """Its code runs on a thread of its own, which can be given up. After a fault it takes no more turns."""

    def __init__(self, bot: Bot, name: str) -> None:
        self.name = name
        self.fault: BotFault | None = None
        self._bot = bot
        self._function: Callable[[Turn], object] | None = None

    def __call__(self, turn: Turn) -> None:
        """Never raises for the bot, but lets a cancellation through."""
        raised: list[BaseException] = []

        def run() -> None:
            try:
                self._function = self._function or _started(self._bot)
                self._function(turn)
            except BaseException as error:
                raised.append(error)

        thread = threading.Thread(target=run, daemon=True, name="clum-bot")
        thread.start()
        self._wait_for(thread)
        if raised and self.fault is None and not isinstance(raised[0], TurnOver | FundsError | NothingToTradeError):
            self.fault = _fault(self.name, raised[0])

    def _wait_for(self, thread: threading.Thread) -> None:
        began = time.monotonic()
        try:
            while thread.is_alive() and time.monotonic() - began < LONGEST_TURN_SECONDS:
                thread.join(POLL_SECONDS)
                checkpoint()
        finally:
            if (frame := sys._current_frames().get(thread.ident or 0)) is not None and thread.is_alive():
                if (seconds := time.monotonic() - began) > HUNG_SECONDS:
                    where = _own_frames(traceback.extract_stack(frame))
                    self.fault = BotFault(self.name, f"its turn had not ended after {seconds:.0f} s", where)
                # Python has no other way to stop a thread. One that is blocked in a system call ends when that does.
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread.ident or 0), ctypes.py_object(TurnOver)
                )


def checked_bots(bots: Iterable[Bot]) -> dict[str, Bot]:
    """By the names that they trade under. No code of theirs runs here."""
    named: dict[str, Bot] = {}
    for bot in checked_items(bots, "bots is a list of functions, classes or Python files"):
        if callable(bot):
            stem = getattr(bot, "__name__", type(bot).__name__).strip("<>")
        else:
            bot = checked_path(bot).absolute()
            stem = bot.stem
            _compiled(bot)
        name = trader_name(f"Bot {stem}")
        while name in named:
            name = f"{name} {len(named) + 1}"
        named[name] = bot
        if len(named) > MAX_BOTS:
            raise MarketError(f"there can be at most {MAX_BOTS} bots", field="bots")
    return named


def _compiled(path: Path) -> CodeType:
    try:
        return compile(path.read_bytes(), str(path), "exec", dont_inherit=True)
    except OSError as error:
        raise MarketError(f"the bot {path.name} could not be read: {error.strerror}", field="bots") from None
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise MarketError(f"the bot {path.name} is not Python: {error}", field="bots") from None


def _started(bot: Bot) -> Callable[[Turn], object]:
    """A fresh one, so that nothing that it remembers is carried from one run to the next."""
    found: Any = bot if callable(bot) else _defined_in(Path(bot))
    started: Callable[[Turn], object] = found() if isinstance(found, type) else copy.deepcopy(found)
    return started


def _defined_in(path: Path) -> object:
    module = sys.modules["clum_bot"] = ModuleType("clum_bot")  # A dataclass looks for its module there.
    module.__file__ = str(path)
    exec(_compiled(path), vars(module))
    own = {
        name: found
        for name, found in vars(module).items()
        if callable(found) and (name == "bot" or (name[0] != "_" and getattr(found, "__module__", "") == "clum_bot"))
    }
    if "bot" not in own and len(own) != 1:
        raise MarketError(f"{path.name} must define a function or class called bot, which takes a turn")
    return own.get("bot") or own.popitem()[1]


def _fault(name: str, error: BaseException) -> BotFault:
    cause = traceback.format_exception_only(error)[-1].strip().removeprefix("core.support.errors.")
    return BotFault(name, cause, _own_frames(traceback.extract_tb(error.__traceback__)) + cause)


def _own_frames(frames: traceback.StackSummary) -> str:
    ours = str(Path(__file__).parents[1]) + os.sep, threading.__file__
    return "".join(traceback.format_list([frame for frame in frames if not frame.filename.startswith(ours)]))

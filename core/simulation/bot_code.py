"""Finds a bot's own code, calls it, and says how it failed."""

import copy
import inspect
import os
import pickle
import re
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple

from core.ledger.pricing.quotes import NothingToTradeError
from core.simulation.turn import TurnOver
from core.support.arguments import FilePath
from core.support.errors import FundsError, MarketError

MODULE_NAME = "clum_bot"
ENGINE_FOLDER = str(Path(__file__).parents[1]) + os.sep


class PackedBot(NamedTuple):
    """A function or a class on its way to another process."""

    data: bytes

    @staticmethod
    def of(bot: object) -> "PackedBot":
        """Pack a bot with cloudpickle, since plain pickle cannot send a lambda or a bot from a notebook."""
        import cloudpickle

        return PackedBot(cloudpickle.dumps(bot))


Bot = Callable[..., object] | FilePath | PackedBot
"""A bot is a function that takes a `Turn`, a class whose instances do, or a Python file that defines either."""


class Failure(NamedTuple):
    cause: str
    traceback: str = ""


class LocalBot:
    """A bot that runs in this process. It is started at its first turn."""

    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        self._function: Callable[[Any], object] | None = None

    def play(self, turn: object) -> Failure | None:
        try:
            if self._function is None:
                self._function = _started(self._bot)
            returned = self._function(turn)
        except (TurnOver, FundsError, NothingToTradeError):
            return None
        except BaseException as error:
            return failure_from(error)
        if inspect.iscoroutine(returned):
            returned.close()  # Or Python warns that it was never awaited.
        elif not (inspect.isgenerator(returned) or inspect.isasyncgen(returned)):
            return None
        return Failure("it put off its turn with async or yield; a bot must trade before it returns")


def compiled(path: Path) -> CodeType:
    try:
        return compile(path.read_bytes(), str(path), "exec", dont_inherit=True)
    except OSError as error:
        raise MarketError(f"the bot {path.name} could not be read: {error.strerror}", field="bots") from None
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise MarketError(f"the bot {path.name} is not Python: {error}", field="bots") from None


def failure_from(error: BaseException) -> Failure:
    """Describe a bot's exception, with a traceback of the bot's own lines only."""
    cause = re.sub(r"^core(\.\w+)*\.(?=\w+:)", "", traceback.format_exception_only(error)[-1].strip())
    if isinstance(error, SystemExit):
        cause = f"it tried to exit the program ({cause})"
    return Failure(cause, _own_frames(traceback.extract_tb(error.__traceback__)) + cause)


def overtime(seconds: float, where: str = "") -> Failure:
    return Failure(f"its turn had not ended after {seconds:.0f} s", where)


def whereabouts(thread: threading.Thread) -> str:
    """Return the lines of a bot's own code that the thread is in."""
    frame = sys._current_frames().get(thread.ident or 0)
    return "" if frame is None else _own_frames(traceback.extract_stack(frame))


def _started(bot: Bot) -> Callable[[Any], object]:
    """Make a fresh copy of a bot, so that nothing that it remembers is carried from one run to the next."""
    if isinstance(bot, PackedBot):
        found = pickle.loads(bot.data)
    elif callable(bot):
        found = bot
    else:
        found = _defined_in(Path(bot))
    started: Callable[[Any], object] = found() if isinstance(found, type) else copy.deepcopy(found)
    return started


def _defined_in(path: Path) -> object:
    module = sys.modules[MODULE_NAME] = ModuleType(MODULE_NAME)  # A dataclass looks for its module there.
    module.__file__ = str(path)
    exec(compiled(path), vars(module))
    own = {
        name: found
        for name, found in vars(module).items()
        if callable(found) and (name == "bot" or (name[0] != "_" and getattr(found, "__module__", "") == MODULE_NAME))
    }
    if "bot" not in own and len(own) != 1:
        raise MarketError(f"{path.name} must define a function or class called bot, which takes a turn")
    return own["bot"] if "bot" in own else own.popitem()[1]


def _own_frames(frames: traceback.StackSummary) -> str:
    ours = ENGINE_FOLDER, threading.__file__, "<string>"
    return "".join(traceback.format_list([frame for frame in frames if not frame.filename.startswith(ours)]))

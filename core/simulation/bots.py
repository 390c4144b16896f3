"""People's own bots, run so that one cannot take the market down with it.

A file runs in a process of its own. A function or a class belongs to its caller's program, and runs there.
"""

import ctypes
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from core.simulation.bot_code import Bot as Bot
from core.simulation.bot_code import Failure, LocalBot, PackedBot, compiled, overtime, whereabouts
from core.simulation.bot_process import RemoteBot
from core.simulation.turn import Turn, TurnOver, end_turn
from core.support.arguments import checked_items, checked_path
from core.support.errors import MarketError
from core.support.interruption import checkpoint
from core.support.text import fold_name, trader_name

LONGEST_TURN_SECONDS = 30
HUNG_SECONDS = 2
"""A bot that has taken so long when its turn is cancelled is taken to have hung."""
FULL_WAITS = 2
SLOWEST_TURNS_ALLOWED = 10
"""Once a bot has used up its full waits, a turn may take so many times its slowest, and `HUNG_SECONDS` more."""
POLL_SECONDS = 0.05
MAX_BOTS = 20


class BotFault(NamedTuple):
    """The record of why a bot was stopped."""

    bot: str
    cause: str
    traceback: str

    def __str__(self) -> str:
        return f"{self.bot} was stopped: {self.cause}"


@dataclass
class _Pace:
    """How a bot's code has kept time so far. Without it, an endless loop would cost the full wait in every run."""

    slowest_turn: float = 0.0
    full_waits: int = 0

    @property
    def seconds_allowed(self) -> float:
        if self.full_waits < FULL_WAITS:
            return LONGEST_TURN_SECONDS
        return min(HUNG_SECONDS + SLOWEST_TURNS_ALLOWED * self.slowest_turn, LONGEST_TURN_SECONDS)


_paces: dict[int, _Pace] = {}
"""A pace is kept by the hash of the bot's code, so that a mended bot starts with a clean record."""


class GuardedBot:
    """Runs each of a bot's turns on a thread that can be given up. After a fault the bot takes no more turns."""

    def __init__(self, bot: Bot, name: str) -> None:
        self.name = name
        self.fault: BotFault | None = None
        self._pace = _pace_of(bot)
        self._player = (
            RemoteBot(bot, name, LONGEST_TURN_SECONDS) if isinstance(bot, Path | PackedBot) else LocalBot(bot)
        )

    def __call__(self, turn: Turn) -> None:
        """Play one turn. The bot's failure is kept in `fault` and never raised, but a cancellation gets through."""
        failures: list[Failure | None] = []

        def play() -> None:
            with suppress(TurnOver):
                failures.append(self._player.play(turn))

        thread = threading.Thread(target=play, daemon=True, name="clum-bot")
        thread.start()
        began, allowed = time.monotonic(), self._pace.seconds_allowed
        try:
            while thread.is_alive() and time.monotonic() - began < allowed:
                thread.join(POLL_SECONDS)
                checkpoint()
        finally:
            misuse, seconds = end_turn(turn, is_cancelled=thread.is_alive()), time.monotonic() - began
            if thread.is_alive():
                self._pace.full_waits += seconds >= allowed
                failure = self._interrupt(thread, seconds)
            else:
                self._pace.slowest_turn = max(self._pace.slowest_turn, seconds)
                failure = failures[0] if failures else None
            if misuse:  # Even if the bot caught the error, or met it on another thread.
                failure = Failure(misuse, failure.traceback if failure else "")
            if failure:
                self.fault = BotFault(self.name, *failure)

    def _interrupt(self, thread: threading.Thread, seconds: float) -> Failure | None:
        has_hung = seconds > HUNG_SECONDS
        if isinstance(self._player, RemoteBot):
            where = self._player.give_up(thread) if has_hung else ""
        else:
            where = whereabouts(thread)
            # Python has no other way to stop a thread. One that is blocked in a system call ends when that does.
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(TurnOver))
        return overtime(seconds, where) if has_hung else None


def _pace_of(bot: Bot) -> _Pace:
    if isinstance(bot, Path):
        with suppress(OSError):  # Its first turn reports that.
            return _paces.setdefault(hash(bot.read_bytes()), _Pace())
    return _paces.setdefault(hash(bot), _Pace()) if isinstance(bot, PackedBot) else _Pace()


def checked_bots(bots: Iterable[Bot]) -> dict[str, Bot]:
    """Check the bots without running their code, and return them by the names that they trade under."""
    named: dict[str, Bot] = {}
    for bot in checked_items(bots, "bots is a list of functions, classes or Python files"):
        if callable(bot):
            stem = getattr(bot, "__name__", type(bot).__name__).strip("<>")
        else:
            bot = checked_path(bot).absolute()
            stem = bot.stem
            compiled(bot)
        name = trader_name(f"Bot {stem}")
        while fold_name(name) in map(fold_name, named):
            name = f"{name} {len(named) + 1}"
        named[name] = bot
        if len(named) > MAX_BOTS:
            raise MarketError(f"there can be at most {MAX_BOTS} bots", field="bots")
    return named

"""Runs a bot in a process of its own, where nothing that it does by mistake can reach the market or another bot."""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import Any

from core.simulation.bot_channel import ENDED, Channel
from core.simulation.bot_code import ENGINE_FOLDER, Failure, PackedBot, overtime
from core.simulation.turn import Turn, TurnOver

LAST_WORDS_SECONDS = 0.5
MAX_RESTING = 20
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; from core.simulation.bot_host import main; main()"


class _Process:
    def __init__(self, purpose: Hashable) -> None:
        self.purpose, self.parent = purpose, os.getpid()
        self._popen = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *map(str, sys.path), str(Path(ENGINE_FOLDER).parent)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if sys.__stderr__ else subprocess.DEVNULL,
            # Ctrl-C is for the program to handle. Each system ignores the other's way to say so.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._popen.stdout and self._popen.stdin
        self.channel = Channel(self._popen.stdout, self._popen.stdin)
        _unclosed.add(self)

    @property
    def has_ended(self) -> bool:
        return self._popen.poll() is not None

    def start(self, bot: Path | PackedBot) -> bool:
        """Begin a run, and return whether the process was still there to take it."""
        self.channel.send("start", bot)
        while (message := self.channel.receive()) not in (("ready",), ENDED):
            pass  # The last run's parting prints.
        return message != ENDED

    def kill(self) -> None:
        """Kill the process, and any programs that the bot has started."""
        if sys.platform != "win32" and self._popen.returncode is None:
            with suppress(OSError):
                os.killpg(self._popen.pid, signal.SIGKILL)
        self._popen.kill()

    def close(self) -> int:
        """End the process, and return its exit status."""
        self.channel.hang_up()
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(LAST_WORDS_SECONDS)
        self.kill()
        self.channel.close()
        _unclosed.discard(self)
        return self._popen.wait()


_unclosed: set[_Process] = set()
_resting: list[_Process] = []
"""Each of these processes has finished a run, and waits a little while for another of the same bot."""


def _started(bot: Path | PackedBot) -> _Process:
    purpose = bot, Path().stat().st_ino, tuple(sys.path), tuple(os.environ.items())
    for process in [own for own in _resting if own.purpose == purpose or own.has_ended]:
        with suppress(ValueError):  # Another thread has taken it.
            _resting.remove(process)
            if process.parent != os.getpid():
                continue
            if not process.has_ended and process.start(bot):
                return process
            process.close()
    (process := _Process(purpose)).start(bot)
    return process


def _rest(process: _Process) -> None:
    if process.parent != os.getpid():  # The program has forked, and this is its copy.
        return
    if process.has_ended or len(_resting) >= MAX_RESTING:
        process.close()
    else:
        process.channel.send("rest")
        _resting.append(process)


@atexit.register
def _end_all() -> None:
    """End every bot's process, so that each can finish its own files before the program is seen to end."""
    processes = [process for process in _unclosed.copy() if process.parent == os.getpid()]
    for process in processes:
        process.channel.hang_up()
    for process in processes:
        process.close()


class RemoteBot:
    """A bot in another process. While one thread waits for it in `play`, another may call `give_up`."""

    def __init__(self, bot: Path | PackedBot, name: str, longest_turn: float) -> None:
        self._bot, self._name, self._longest_turn = bot, name, longest_turn
        self._process: _Process | None = None
        self._turns: dict[int, Turn] = {}
        """This holds, by number, the present turn and any that the bot has kept to look back at."""
        self._turns_taken = 0
        self._playing = threading.Lock()
        self._failure: Failure | None = None
        self._last_lines = ""

    def play(self, turn: Turn) -> Failure | None:
        with self._playing:  # A turn that was cancelled may still be under way.
            self._failure = self._failure or self._played(turn)
            return self._failure

    def give_up(self, playing: threading.Thread) -> str:
        """End the bot's process, and return the lines of its code that it was in, if it could still tell."""
        if self._process is not None:
            self._process.channel.hang_up()
            playing.join(LAST_WORDS_SECONDS)
            self._process.kill()
        return self._last_lines

    def _played(self, turn: Turn) -> Failure | None:
        if self._process is None:
            try:
                self._process = _started(self._bot)
            except OSError as error:
                return Failure(f"its process could not be started: {error.strerror}")
            weakref.finalize(self, _rest, self._process).atexit = False
        channel, number = self._process.channel, self._turns_taken
        self._turns[number], self._turns_taken = turn, number + 1
        terms = {name: value for name, value in vars(turn).items() if name[0] != "_" and name != "random"}
        channel.send("turn", number, None if number else turn.random, terms, self._longest_turn)
        began = time.monotonic()
        while True:
            match channel.receive():
                case "ask", asked_of, name, arguments:
                    channel.send("reply", *_answer(self._turns[asked_of], name, arguments))
                case "print", stream, text:
                    self._print(stream, text)
                case "hung", lines:
                    self._last_lines = lines
                case "done", failure, kept:
                    self._turns = {own: self._turns[own] for own in kept}
                    return Failure(*failure) if failure else None
                case _:
                    seconds, status = time.monotonic() - began, self._process.close()
                    return overtime(seconds) if seconds > self._longest_turn else Failure(_ending(status))

    def _print(self, stream: str, text: str) -> None:
        if sys.stdout is sys.stderr:  # It is among the program's notes, and other bots' lines.
            text = "".join(f"{self._name}: {line}\n" for line in text.splitlines())
        with suppress(OSError, ValueError):  # That is no fault of the bot's.
            print(text, end="", file=getattr(sys, stream), flush=True)


def _answer(turn: Turn, name: str, arguments: bytes) -> tuple[Any, BaseException | None]:
    """Answer what a bot asked of its turn, with a value or else the error to raise in the bot."""
    try:
        values, options = pickle.loads(arguments)
        if name == "random_security":  # The bot has the generator, so it lends it.
            turn.random = Random()
            turn.random.setstate(*values)
            return (turn.random_security(), turn.random.getstate()), None
        found = getattr(turn, name)
        return found(*values, **options) if callable(found) else found, None
    except (Exception, TurnOver) as error:
        return None, error.with_traceback(None)


def _ending(status: int) -> str:
    if status >= 0:
        return f"its process exited with status {status}"
    return f"its process died ({signal.strsignal(-status)}); it may have crashed, or used up the memory"

"""The inside of a bot's process. The market stays with the program, which answers whatever the bot asks of its turn."""

import faulthandler
import gc
import io
import os
import pickle
import queue
import random
import site
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from core.ledger.orders.beliefs import ReadBelief
from core.simulation.bot_channel import ENDED, Channel, Message
from core.simulation.bot_code import ENGINE_FOLDER, MODULE_NAME, LocalBot, whereabouts
from core.simulation.turn import Turn

IDLE_SECONDS = 20
"""The process waits this long for another run, which saves importing the bot's libraries again."""
GRACE_SECONDS = 2


class RemoteTurn:
    """Stands in for a `Turn`, and has all its public names."""

    def __init__(self, host: "Host", number: int, choices: random.Random, terms: Mapping[str, object]) -> None:
        self._ask, self.random = partial(host.ask, number), choices
        vars(self).update(terms)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in vars(Turn):
            raise AttributeError(f"'Turn' object has no attribute {name!r}", name=name, obj=self)
        return self._ask(name) if isinstance(vars(Turn)[name], property) else partial(self._call, name)

    def __setattr__(self, name: str, value: object) -> None:
        if isinstance(vars(Turn).get(name), property):
            raise AttributeError(f"property {name!r} of 'Turn' object has no setter")
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [name for name in (*vars(self), *vars(Turn)) if not name.startswith("_")]

    def random_security(self) -> str:
        security, state = self._ask("random_security", self.random.getstate())
        self.random.setstate(state)
        return str(security)

    def _call(self, name: str, /, *values: object, **options: object) -> Any:
        return self._ask(name, *map(_plain, values), **{key: _plain(value) for key, value in options.items()})


def _plain(value: object) -> object:
    """Convert a bot's own kinds of dict or text to plain ones, since the program does not have its classes."""
    if isinstance(value, Mapping) and not isinstance(value, ReadBelief):
        return {_plain(key): _plain(item) for key, item in value.items()}
    return str.__str__(value) if isinstance(value, str) else value


class _Printer(io.RawIOBase):
    """Hands what the bot prints to the program, which may be a notebook, or be showing a progress bar."""

    def __init__(self, channel: Channel, stream: str) -> None:
        self._channel, self._stream = channel, stream

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return 2

    def write(self, data: Any) -> int:
        self._channel.send("print", self._stream, bytes(data).decode(errors="replace"))
        return len(data)


class Host:
    """Runs a bot inside its process, on the program's commands."""

    def __init__(self, channel: Channel, nowhere: int) -> None:
        self._channel, self._nowhere = channel, nowhere
        self._commands: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._asking = threading.Lock()
        self._is_playing = False

    def serve(self) -> None:
        """Take one run after another, for as long as they leave nothing behind that the next could see."""
        threading.Thread(target=self._listen, daemon=True).start()
        gc.freeze()
        untouched = _surroundings()
        with suppress(queue.Empty):
            while _surroundings() == untouched and (command := self._commands.get(timeout=IDLE_SECONDS)) != ENDED:
                self._channel.send("ready")
                self._run(LocalBot(command[1]))
                if module := sys.modules.pop(MODULE_NAME, None):
                    vars(module).clear()  # That closes files that it left open. The collector could lose their ends.
                gc.collect()
        self._channel.hang_up()
        self._exit_within(GRACE_SECONDS)

    def ask(self, number: int, name: str, /, *values: object, **options: object) -> Any:
        """Have the program read or call `name` on the turn with this number, and wait for its answer."""
        with self._asking:
            self._channel.send("ask", number, name, pickle.dumps((values, options)))
            _, value, error = self._replies.get()
        if error is not None:
            raise error
        return value

    def _run(self, bot: LocalBot) -> None:
        random.seed()  # The last run may have seeded these.
        np.random.seed()
        streams = sys.stdout, sys.stderr = self._printer("stdout"), self._printer("stderr")
        turns: WeakValueDictionary[int, RemoteTurn] = WeakValueDictionary()
        choices = None
        while (command := self._commands.get())[0] == "turn":
            _, number, first_choices, terms, seconds = command
            choices = choices or first_choices
            self._exit_within(seconds + GRACE_SECONDS)
            self._is_playing = True
            failure = bot.play(turns.setdefault(number, RemoteTurn(self, number, choices, terms)))
            self._is_playing = False
            faulthandler.cancel_dump_traceback_later()
            for stream in streams:
                with suppress(ValueError):  # The bot has closed it.
                    stream.flush()
            self._channel.send("done", failure, list(turns))
        if command == ENDED:
            self._commands.put(ENDED)

    def _printer(self, stream: str) -> io.TextIOWrapper:
        buffer = io.BufferedWriter(_Printer(self._channel, stream))
        return io.TextIOWrapper(buffer, "utf-8", "backslashreplace", newline="\n", line_buffering=True)

    def _listen(self) -> None:
        """The channel ends when the program gives the bot up, or itself ends in any way."""
        while (message := self._channel.receive()) != ENDED:
            (self._replies if message[0] == "reply" else self._commands).put(message)
        self._exit_within(GRACE_SECONDS)
        if self._is_playing:
            self._channel.send("hung", whereabouts(threading.main_thread()))
            os._exit(1)
        self._commands.put(ENDED)

    def _exit_within(self, seconds: float) -> None:
        """This timer works even while the bot is in one long computation, which holds up every Python thread."""
        faulthandler.dump_traceback_later(seconds, exit=True, file=self._nowhere)


def _surroundings() -> tuple[object, ...]:
    """Record whatever a run could change. A module of the bot's own counts, since it may remember things."""
    libraries = (ENGINE_FOLDER, str(Path(os.__file__).parent), *site.getsitepackages(), site.getusersitepackages())
    files = [getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())]
    own_files = {file for file in files if isinstance(file, str) and not file.startswith(libraries)}
    return own_files, Path().stat().st_ino, dict(os.environ), list(sys.path), threading.active_count()


def main() -> None:
    """Serve the program, first moving the channel off standard input and output, where the bot could disturb it."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    Host(channel, nowhere).serve()

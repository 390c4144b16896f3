"""How the program and a bot's process talk. A message is a kind, followed by its details.

To the bot   start (bot), turn (number, random, terms, seconds), reply (value, error), rest
From it      ready, ask (number, name, arguments), print (stream, text), done (failure, turns kept), hung (lines)
"""

import pickle
import threading
from contextlib import suppress
from typing import IO, Any

Message = tuple[Any, ...]
ENDED: Message = ("ended",)


class Channel:
    """One end of the pipes to or from a bot's process. Any thread may send, and one at a time may receive."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._sending = threading.RLock()

    def send(self, *message: object) -> None:
        """Send a message. If the other side has gone, the next `receive` says so."""
        data = pickle.dumps(message)
        with self._sending, suppress(OSError, ValueError):
            self._outgoing.write(data)
            self._outgoing.flush()

    def receive(self) -> Message:
        try:
            message: Message = pickle.load(self._incoming)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            return ENDED
        return message

    def hang_up(self) -> None:
        """Stop sending, which the other side receives as `ENDED`."""
        with suppress(OSError):
            self._outgoing.close()

    def close(self) -> None:
        self.hang_up()
        self._incoming.close()

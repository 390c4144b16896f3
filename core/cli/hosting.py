"""`clum host` at work: it opens the room, says how to join, and tells of each guest until it is stopped."""

import io
import itertools
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from shlex import quote
from typing import Any

import click
import segno

from core import Market, MarketError
from core.cli.output import is_interactive, print_facts, print_json, print_notes
from core.room.room import Room
from core.room.server import RoomServer

FIRST_CASH, FIRST_LIQUIDITY = 1000, 3000
SWITCH_SECONDS = 0.0002
"""A trade needs the interpreter dozens of times over, and would wait 5 ms each time while a costly one is priced."""
LOOK_SECONDS = 0.2


def serve(path: Path, files: Sequence[Path], title: str | None, as_json: bool, **address: Any) -> None:
    with ExitStack() as stack:
        is_new = not os.path.lexists(path)
        if is_new and path.suffix.lower() == ".clum":
            raise MarketError(f"{path} does not exist; name the room first, as in: clum host class.room FILE")
        room = stack.enter_context(Room.create(path, title) if is_new else Room.open(path))
        try:
            if title is not None:
                room.rename(title)
            room.share(*files)
            if not _has_markets(room) and not as_json and is_interactive():
                _ask_for_a_question(room)
            server = stack.enter_context(RoomServer(room, **address))
        except MarketError:
            if is_new:
                stack.close()
                path.unlink()
            raise
        stopping = stack.enter_context(_stopped_by_signals())
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(SWITCH_SECONDS)
        _announce(server, as_json)
        _keep_host_told(server, stopping, tells_of_joins=not as_json)


def _keep_host_told(server: RoomServer, stopping: threading.Event, *, tells_of_joins: bool) -> None:
    seats = server.room.roster.all_seats
    problems: dict[str, str] = {}
    while not stopping.is_set():
        known, problems = problems, server.problems
        print_notes(f"guests cannot trade market {own}: {why}" for own, why in problems.items() if own not in known)
        seen, seats = len(seats), server.room.roster.all_seats
        for seat in seats[seen:]:
            if tells_of_joins and not seat.is_invited:
                print(f"{seat.name} joined.", flush=True)
        if server.wait(LOOK_SECONDS):
            raise MarketError("the server has stopped by itself; every confirmed trade is saved")


def _has_markets(room: Room) -> bool:
    return any(listing.is_shared for listing in room.roster.listings)


def _ask_for_a_question(room: Room) -> None:
    print("This room has no questions yet. Type a yes-or-no question to start with, or press Enter to add some later.")
    while question := click.prompt("Question", "", show_default=False).strip():
        try:
            market = Market.over_outcomes("Yes,No", liquidity=FIRST_LIQUIDITY, cash=FIRST_CASH, title=question)
        except MarketError as error:
            print(f"That will not do: {error}.")
            continue
        with market:
            market.save_as(file := _unused_market_path(room))
        room.share(file)
        print(f"Saved as {file}. When you know the answer: clum resolve {_typed(file)} Yes\n")
        return


def _unused_market_path(room: Room) -> Path:
    paths = (room.path.with_name(f"{room.path.stem}-{number}.clum") for number in itertools.count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _typed(path: Path) -> str:
    return subprocess.list2cmdline([path]) if sys.platform == "win32" else quote(str(path))


def _announce(server: RoomServer, as_json: bool) -> None:
    address, roster = server.address, server.room.roster
    if as_json:
        if address.is_on_lan or address.outside_url:
            print_notes([address.who_can_reach])
        print_json({"url": server.url, "code": roster.code, "port": address.port, "join_url": server.join_url})
    else:
        if is_interactive():
            _draw_code(server.join_url)
        facts = {"Room": roster.title, "Address": server.url, "Code": roster.code}
        if roster.is_locked:
            facts["Code"] += " (refused while the room is locked)"
        print_facts(facts | ({"Or try": "  ".join(address.other_urls)} if address.other_urls else {}))
        for_phones = "" if address.is_on_lan or address.outside_url else " For phones, start it again with --lan."
        print(f"\n{address.who_can_reach}{for_phones}\nCtrl-C stops it, and nothing is lost.")
    if not _has_markets(server.room):
        file = _typed(_unused_market_path(server.room))
        print(
            "\nThis room has no questions yet. Add one from another terminal, and guests will see it at once:\n"
            f'  clum new {file} --title "Will it rain tomorrow?" --outcomes Yes,No '
            f"--liquidity {FIRST_LIQUIDITY} --cash {FIRST_CASH}\n"
            f"  clum room {_typed(server.room.path)} --share {file}",
            file=sys.stderr if as_json else sys.stdout,
        )
    sys.stderr.flush()
    sys.stdout.flush()


def _draw_code(url: str) -> None:
    """Draw a QR code in colours of its own, since a light terminal's would turn it into its negative."""
    segno.make(url, error="L", micro=False).terminal(drawing := io.StringIO(), compact=True, border=2)
    for line in drawing.getvalue().splitlines():
        click.secho(line, fg="bright_white", bg="black")


@contextmanager
def _stopped_by_signals() -> Iterator[threading.Event]:
    """Inside the block, Ctrl-C and a request to terminate only set the event."""
    stopping = threading.Event()
    before = {number: signal.signal(number, lambda *_: stopping.set()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stopping
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)

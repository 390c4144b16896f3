"""`host`, and the host's other commands. Those work whether or not the room is being served.

Each imports the room when it runs, so that no other command waits for that.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from core import MarketError
from core.cli.arguments import AsJson
from core.cli.output import print_facts, print_json, print_notes, print_table, progress_bar
from core.cli.signatures import Argument, Option
from core.support import as_decimal, money_text

if TYPE_CHECKING:
    from core.room.room import Room

RoomPath = Annotated[Path, Argument(metavar="ROOM", help="The room file.")]
SeatName = Annotated[str, Argument(metavar="NAME", help="The seat's name.")]
Title = Annotated[str | None, Option(metavar="TEXT", help="What guests see the room called.")]


def host(
    path: Annotated[Path | None, Argument(metavar="ROOM", help="The room file. It is made if need be.")] = None,
    files: Annotated[list[Path] | None, Argument(metavar="[FILE ...]", help="Market files to share.")] = None,
    port: Annotated[int | None, Option(metavar="N", help="The room's last, or 8765, without it. 0 takes any.")] = None,
    lan: Annotated[bool, Option("--lan", help="Let in the local network, and not only this computer.")] = False,
    url: Annotated[str | None, Option(metavar="URL", help="An outside address, such as a reverse proxy's.")] = None,
    title: Title = None,
    as_json: AsJson = False,
) -> None:
    """Let guests trade markets from their own browsers, until Ctrl-C."""
    if path is None:
        raise MarketError("name a file for the room to be kept in, as in: clum host class.room --lan")
    from core.cli.hosting import serve

    serve(path, files or [], title, as_json, port=port, lan=lan, url=url)


def room(
    path: RoomPath,
    share: Annotated[list[Path] | None, Option(metavar="FILE", help="Share a market.")] = None,
    unshare: Annotated[list[str] | None, Option(metavar="FILE|ID", help="Take a market off the screens.")] = None,
    lock: Annotated[bool, Option("--lock", help="Refuse the code. Seats and personal links still work.")] = False,
    unlock: Annotated[bool, Option("--unlock", help="Take the code again.")] = False,
    new_code: Annotated[bool, Option("--new-code", help="Replace the code. Those who have joined stay.")] = False,
    hide_names: Annotated[bool, Option("--hide-names", help="Show guests to one another as numbers.")] = False,
    show_names: Annotated[bool, Option("--show-names", help="Show their names again.")] = False,
    title: Title = None,
    as_json: AsJson = False,
) -> None:
    """Print a room's code, markets and seats, after making any changes."""
    if (lock and unlock) or (hide_names and show_names):
        raise MarketError("--lock does not go with --unlock, nor --hide-names with --show-names")
    with _opened(path) as opened:
        if share:
            opened.share(*share)
        for market in unshare or []:
            opened.unshare(market)
        if title is not None:
            opened.rename(title)
        if lock or unlock:
            opened.lock(lock)
        if hide_names or show_names:
            opened.hide_names(hide_names)
        if new_code:
            opened.change_code()
        _print_room(opened, as_json)


def invite(
    path: RoomPath,
    names: Annotated[list[str] | None, Argument(metavar="[NAME ...]", help="Who is to have a seat.")] = None,
    source: Annotated[
        Path | None, Option("--from", metavar="LIST", help="A name on each line, or a table with a `name` column.")
    ] = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The list's, such as cp1251.")] = None,
    output: Annotated[Path | None, Option(metavar="OUT", help="A new .csv or .xlsx for the links.")] = None,
    as_json: AsJson = False,
) -> None:
    """Make seats, and print a personal link for each. A link is shown only once."""
    from core.room.name_lists import read_names
    from core.room.room import save_links

    if not names and source is None:
        raise MarketError("give some names, or a list of them with --from")
    if output is not None and os.path.lexists(output):
        raise MarketError(f"{output} already exists; choose another name")
    with _opened(path) as opened:
        links = opened.invite([*(names or []), *(read_names(source, encoding) if source else [])])
        _note_local_links(opened)
    if output is not None:
        try:
            save_links(links, output)
        except MarketError as error:  # The seats have been made, so their links must not be lost.
            print_notes([f"the links are printed, since they could not be saved: {error}"])
            output = None
    if as_json:
        print_json({"links": links})
    elif output is not None:
        print(f"Saved the links to {output}.")
    else:
        print_facts(links)


def new_link(path: RoomPath, name: SeatName, as_json: AsJson = False) -> None:
    """Give a lost or removed seat a new personal link. Its old one stops working."""
    with _opened(path) as opened:
        link, name = opened.new_link(name), opened.seat(name).name
        _note_local_links(opened)
    if as_json:
        print_json({"name": name, "link": link})
    else:
        print(link)


def remove_seat(path: RoomPath, name: SeatName, as_json: AsJson = False) -> None:
    """Shut a guest out, and cancel their orders. Their trades stand."""
    with _opened(path) as opened:
        cancelled, name = opened.remove(name), opened.seat(name).name
    if as_json:
        print_json({"removed": name, "cancelled": cancelled})
    else:
        print_facts({"Removed": name, "Orders cancelled": f"{cancelled:,}"})


def leaderboard(
    path: RoomPath,
    output: Annotated[Path | None, Option(metavar="OUT", help="Save it too, as a new .csv or .xlsx.")] = None,
    trades: Annotated[Path | None, Option(metavar="OUT", help="Save everyone's trades, likewise.")] = None,
    as_json: AsJson = False,
) -> None:
    """Print each trader's profit over all of a room's shared markets."""
    with _opened(path) as opened, progress_bar("Pricing every position"):
        rows = opened.leaderboard()
        if output is not None:
            opened.export_leaderboard(output)
        if trades is not None:
            opened.export_trades(trades)
    if as_json:
        print_json(
            {"traders": [{"name": row.name, "profit": as_decimal(row.profit), "rank": row.rank} for row in rows]}
        )
    else:
        lines = ((str(row.rank), row.name, money_text(row.profit)) for row in rows)
        print_table(("#", "Trader", "Profit"), lines, text_columns=2)


def _opened(path: Path) -> "Room":
    from core.room.room import Room

    return Room.open(path)


def _note_local_links(opened: "Room") -> None:
    if opened.roster.url is None or opened.roster.url.startswith("http://127.0.0.1:"):
        print_notes(["this address works only on this computer; host with --lan or --url before making links"])


def _print_room(opened: "Room", as_json: bool) -> None:
    roster = opened.roster
    shared = [listing for listing in roster.listings if listing.is_shared]
    print_notes(f"{listing.path} is missing" for listing in shared if not listing.path.exists())
    if as_json:
        settings = {"title": roster.title, "code": roster.code, "url": roster.url}
        switches = {"locked": roster.is_locked, "hides_names": roster.hides_names}
        markets = [{"id": listing.id, "file": str(listing.path)} for listing in shared]
        seats = [
            {"name": seat.name, "shown_as": roster.shown_name(seat.name), "joined": seat.joined}
            for seat in roster.seats
        ]
        print_json(settings | switches | {"markets": markets, "seats": seats})
        return
    print_facts(
        {
            "Room": roster.title,
            "Last served at": roster.url or "never served",
            "Code": f"{roster.code} (refused while the room is locked)" if roster.is_locked else roster.code,
            "Names": "hidden from guests" if roster.hides_names else "shown to guests",
            "Seats": f"{len(roster.seats):,}",
        }
    )
    if shared:
        print_table(("Market", "File"), ((listing.id, str(listing.path)) for listing in shared), text_columns=2)
    if roster.seats:
        rows = ((str(seat.number), seat.name, "a link" if seat.is_invited else "the code") for seat in roster.seats)
        print_table(("Seat", "Name", "Came by"), rows, text_columns=3)

"""`Room`: the host's controls. They work whether or not the room is being served, by this program or by another."""

import secrets
import sqlite3
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Self

from core.formats.tables.spreadsheet import save_sheets
from core.ledger.state import State
from core.market.hosted import HostedMarket
from core.room.addresses import USUAL_PORT
from core.room.limits import MAX_MARKETS, MAX_SEATS
from core.room.names import NameTakenError, likeness, seat_name, traders_by_likeness
from core.room.room_file import Listing, RoomFile, Roster, Seat, hash_of, new_code
from core.room.standings import Total, leaderboard_sheet, profits_in, title_of, totals, trades_sheet
from core.support.arguments import FilePath, checked_flag, checked_items, checked_path
from core.support.errors import ClosedError, MarketError, excerpt
from core.support.text import LONGEST_NAME, one_line
from core.support.times import now

TOKEN_BYTES = 24


class NotAdmittedError(MarketError):
    """The room is locked or full."""


class WrongCodeError(NotAdmittedError):
    """The code is not the room's."""


class Room:
    """A room file, with the markets that it shares. Any thread may call it, and every refusal is a `MarketError`.

    A change is on disk when its method returns. `roster` and `open_markets` never wait.
    """

    def __init__(self, file: RoomFile) -> None:
        self._file = file
        self._listeners: list[Callable[[], object]] = []
        self._guard = threading.RLock()
        """Held to open and close markets."""
        self._told_of = file.roster
        self.open_markets: dict[str, HostedMarket] = {}
        """What `markets` last returned. It is replaced and never changed."""
        self.problems: dict[str, str] = {}
        """Why each shared market that is missing from `markets` could not be opened, by its id."""

    @classmethod
    def open(cls, path: FilePath) -> Self:
        return cls(RoomFile(checked_path(path)))

    @classmethod
    def create(cls, path: FilePath, title: str | None = None) -> Self:
        """Make a new room file. Without a title, the room is called after its file."""
        path = checked_path(path)
        named = "".join(filter(str.isprintable, path.stem))[:LONGEST_NAME] if title is None else title
        return cls(RoomFile.create(path, one_line(named, "the title", "title")))

    def close(self) -> None:
        """Let go of the room's file and its markets. Stop its server first."""
        with self._guard:
            markets, self.open_markets = self.open_markets, {}
            for market in markets.values():
                market.close()
            self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def path(self) -> Path:
        return self._file.path

    @property
    def roster(self) -> Roster:
        """The room's settings, markets and seats, as last seen."""
        return self._file.roster

    def has_been_touched(self) -> bool:
        """Say whether `catch_up` may have something to find. This never waits."""
        return self._file.has_been_touched()

    def catch_up(self) -> Roster:
        """Take in what other programs have written to the room's file. A server does so four times a second."""
        roster = self._file.current()
        self._tell_listeners()
        return roster

    def listen(self, listener: Callable[[], object]) -> Callable[[], None]:
        """Call `listener` whenever there is a new `roster`, as after a join, and return a function that stops this.

        It is called on the thread that made or found the change, and must do no more than wake its own thread.
        """
        self._listeners.append(listener)
        return partial(self._listeners.remove, listener)

    def markets(self) -> dict[str, HostedMarket]:
        """Give the shared markets by their ids, in the order of adding, and open any that is not open yet."""
        with self._guard:
            markets, problems = {}, {}
            for listing in self.roster.listings:
                if listing.is_shared:
                    try:
                        markets[listing.id] = self.open_markets.get(listing.id) or HostedMarket.open(listing.path)
                    except MarketError as error:
                        problems[listing.id] = str(error)
            before, self.open_markets, self.problems = self.open_markets, markets, problems
            for market_id in before.keys() - markets.keys():
                before[market_id].close()
            return markets

    def share(self, *paths: FilePath) -> list[str]:
        """Share all of some market files, or none, and return their ids. One that was shared before keeps its id."""
        markets: list[HostedMarket] = []
        try:
            markets += (HostedMarket.open(path) for path in paths)
            with self._guard:
                with self._file.changing() as database:
                    ids = [self._add_listing(database, market) for market in markets]
                    if database.execute("SELECT sum(shared) > ? FROM markets", (MAX_MARKETS,)).fetchone()[0]:
                        raise MarketError(f"a room can share at most {MAX_MARKETS} markets")
                self.markets()
        finally:
            for market in markets:
                market.close()
        self._tell_listeners()
        return ids

    def unshare(self, market: FilePath) -> str:
        """Take a market, given by its id or its file, off the guests' screens. Its trades and orders stay."""
        with self._file.changing() as database:
            listings = (own for own in self.roster.listings if own.is_shared)
            if (listing := next((own for own in listings if own.id == market or _is_at(own, market)), None)) is None:
                raise MarketError(f"{excerpt(market)} is not one of this room's shared markets")
            database.execute("UPDATE markets SET shared = 0 WHERE number = ?", (listing.id,))
        if listing.id in self.open_markets:
            self.markets()
        self._tell_listeners()
        return listing.id

    def rename(self, title: str) -> None:
        self._set(title=one_line(title, "the title", "title"))

    def lock(self, is_locked: bool = True) -> None:
        """Refuse everyone who comes with the code. Seats and personal links still work."""
        self._set(locked=checked_flag(is_locked, "is_locked"))

    def hide_names(self, is_hidden: bool = True) -> None:
        """Show guests to one another as Guest 1, Guest 2 and so on. The host and the exports still have the names."""
        self._set(hides_names=checked_flag(is_hidden, "is_hidden"))

    def change_code(self) -> str:
        """Replace the code, and return the new one. Those who have joined stay."""
        self._set(code=(code := new_code()))
        return code

    def remember_address(self, port: int, url: str) -> None:
        """Record where the room is served, so that it comes back on that port, and links lead there."""
        self._set(port=port, url=url)

    def join(self, code: str, name: str) -> tuple[Seat, str]:
        """Seat a guest who has come with the code, and return the seat and its token."""
        self.check_code(code)
        name = seat_name(name)
        traders = traders_by_likeness(self._states().values())
        with self._file.changing() as database:
            self.check_code(code)
            if likeness(name) in traders or likeness(name) in self.roster.by_likeness:
                raise NameTakenError(name)
            self._check_space(1)
            token = _add_seat(database, name, is_invited=False)
        self._tell_listeners()
        return self.roster.by_likeness[likeness(name)], token

    def check_code(self, code: str) -> None:
        """Refuse a wrong code, and any code while the room is locked. Case, spaces and hyphens do not matter."""
        roster, typed = self.roster, "".join(code.upper().replace("-", " ").split())
        if roster.is_locked:
            raise NotAdmittedError("this room is locked; ask the host for a personal link")
        if not secrets.compare_digest(typed.encode(errors="replace"), roster.code.encode()):
            raise WrongCodeError("that is not this room's code", field="code")

    def invite(self, names: Iterable[str]) -> dict[str, str]:
        """Make a seat for each of the names, or for none, and return their personal links. Only a hash of each is kept.

        Someone who has traded in a shared market already is given that account.
        """
        traders = traders_by_likeness(self._states().values())
        wanted = [seat_name(name) for name in checked_items(names, "give a list of names")]
        tokens: dict[str, str] = {}
        with self._file.changing() as database:
            self._check_space(len(wanted))
            for name in wanted:
                if (seat := self.roster.by_likeness.get(likeness(name))) is not None:
                    raise MarketError(f"{excerpt(seat.name)} has a seat already; give it a new link instead")
                if likeness(name) in map(likeness, tokens):
                    raise MarketError(f"{excerpt(name)} is listed twice; add something to tell the two apart")
                name = traders.get(likeness(name), name)
                tokens[name] = _add_seat(database, name, is_invited=True)
        self._tell_listeners()
        return {name: self._link(token) for name, token in tokens.items()}

    def new_link(self, name: str) -> str:
        """Give a seat a new personal link, and end its old one. A removed seat comes back, with its cash."""
        token = secrets.token_urlsafe(TOKEN_BYTES)
        with self._file.changing() as database:
            seat = self.seat(name)
            self._check_space(int(seat.is_removed))
            database.execute("UPDATE seats SET token_hash = ? WHERE number = ?", (hash_of(token), seat.number))
        self._tell_listeners()
        return self._link(token)

    def remove(self, name: str) -> int:
        """Shut a seat out, cancel its orders in every market, and return how many there were. Its trades stand."""
        with self._file.changing() as database:
            seat = self.seat(name)
            database.execute("UPDATE seats SET token_hash = NULL WHERE number = ?", (seat.number,))
        self._tell_listeners()
        cancelled, failures = 0, []
        for listing in self.roster.listings:
            if listing.is_shared or listing.path.exists():
                try:
                    with HostedMarket.open(listing.path) as market, suppress(ClosedError):
                        cancelled += len(market.cancel("all", trader=seat.name))
                except MarketError as error:
                    failures.append(str(error))
        if failures:
            raise MarketError(f"the seat was removed, but remove it again to cancel all its orders: {failures[0]}")
        return cancelled

    def seat(self, name: str) -> Seat:
        """Find a seat by its name, in any case. It may have been removed."""
        if (seat := self.roster.by_likeness.get(likeness(one_line(name, "the name", "name")))) is None:
            raise MarketError(f"there is no seat called {excerpt(name)}", field="name")
        return seat

    def leaderboard(self) -> list[Total]:
        """Add up each trader's profits in the shared markets, the best first. It prices every position."""
        return totals(self.catch_up(), {own: profits_in(state) for own, state in self._whole_states().items()})

    def export_leaderboard(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Write the leaderboard, with each market's part in it, as CSV or to an `.xlsx` file."""
        sheet = leaderboard_sheet(self.leaderboard(), self._titles())
        save_sheets({"Leaderboard": sheet}, checked_path(path), overwrite=overwrite)

    def export_trades(self, path: FilePath, *, overwrite: bool = False) -> None:
        """Write everyone's trades in the shared markets, the earliest first, as CSV or to an `.xlsx` file."""
        sheet = trades_sheet(self._whole_states(), self._titles())
        save_sheets({"Trades": sheet}, checked_path(path), overwrite=overwrite)

    def _states(self) -> dict[str, State]:
        markets = self.markets()
        for market in markets.values():
            with suppress(MarketError):  # Its file has gone, and it is as it was last seen.
                market.catch_up()
        return {market_id: market.snapshot for market_id, market in markets.items()}

    def _whole_states(self) -> dict[str, State]:
        """Give every shared market, or refuse: results with one left out would be wrong."""
        self.catch_up()
        states = self._states()
        for market_id, problem in self.problems.items():
            raise MarketError(f"{problem}; put it back, or unshare market {market_id}")
        return states

    def _titles(self) -> dict[str, str]:
        return {own: title_of(market.snapshot, own) for own, market in self.open_markets.items()}

    def _add_listing(self, database: sqlite3.Connection, market: HostedMarket) -> str:
        path, state = market.path, market.snapshot
        assert path is not None
        if state.terms.cash is None:
            cause = f"{path} gives its traders unlimited credit, so it cannot be shared"
            raise MarketError(
                f"{cause}; first give it a starting cash, as with: clum edit FILE --cash 1000", field="cash"
            )
        listing = next((own for own in self.roster.listings if _is_at(own, path)), None)
        if listing is None or not listing.is_shared:
            self._check_namesakes(path, state)
        paths = self._file.stored_paths(path)
        same = database.execute("SELECT number FROM markets WHERE full_path = ?", paths[1:]).fetchone()
        number = listing.id if listing else same and same[0]
        return str(database.execute("REPLACE INTO markets VALUES (?, ?, ?, 1)", (number, *paths)).lastrowid)

    def _check_namesakes(self, path: Path, state: State) -> None:
        """Refuse a market in which a guest's chosen name would give them the account of someone who is no guest."""
        guests = {trader for trader, _ in state.history.receipts}
        for looks, trader in traders_by_likeness([state]).items():
            seat = self.roster.by_likeness.get(looks)
            if seat is not None and not seat.is_invited and not seat.is_removed and trader not in guests:
                cause = f"{path} has a trader called {excerpt(trader)}, whose account the guest of that name would get"
                raise MarketError(f"{cause}; remove the seat first, and give it a new link if they are one person")

    def _check_space(self, more: int) -> None:
        if len(self.roster.seats) + more > MAX_SEATS:
            raise NotAdmittedError(f"this room is full: it has at most {MAX_SEATS:,} seats")

    def _link(self, token: str) -> str:
        return f"{self.roster.url or f'http://127.0.0.1:{USUAL_PORT}'}/#seat={token}"

    def _set(self, **settings: object) -> None:
        with self._file.changing() as database:
            for column, value in settings.items():
                database.execute(f"UPDATE room SET {column} = ?", (value,))
        self._tell_listeners()

    def _tell_listeners(self) -> None:
        before, self._told_of = self._told_of, self.roster
        if before is self._told_of:
            return
        for listener in list(self._listeners):
            try:
                listener()
            except Exception as error:  # The change has been made, so its caller must not hear that it failed.
                sys.excepthook(type(error), error, error.__traceback__)


def save_links(links: Mapping[str, str], path: FilePath, *, overwrite: bool = False) -> None:
    """Write names and their personal links as CSV or to an `.xlsx` file, which only its owner can read."""
    sheet = [("name", "link"), *links.items()]
    save_sheets({"Links": sheet}, checked_path(path), overwrite=overwrite, is_private=True)


def _add_seat(database: sqlite3.Connection, name: str, *, is_invited: bool) -> str:
    token = secrets.token_urlsafe(TOKEN_BYTES)
    database.execute("INSERT INTO seats VALUES (NULL, ?, ?, ?, ?)", (name, hash_of(token), is_invited, now()))
    return token


def _is_at(listing: Listing, path: FilePath) -> bool:
    try:
        return listing.path.samefile(path)
    except OSError:
        return listing.path == checked_path(path).resolve()

"""The host's controls, as commands on a room that is running, and `clum host` itself."""

import csv
import shlex
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import openpyxl
import pytest
import segno

from core import Market, MarketError
from core.cli import hosting
from core.room.name_lists import read_names
from core.room.room import Room
from core.room.server import RoomServer
from tests.core.room.conftest import COIN, RAIN, STATES, Guest, HostProcess, close_code, usual_markets, wait_for

ROOM = "class.room"
HOSTILE = ["=1+1", "<img src=x>", "@SUM(A1)", "-2+3", 'a",=cmd|b', "x;=1", "'); DROP TABLE seats;--"]


def test_locking_and_changing_the_code_leave_seats_and_links_working(served, clum):
    ann, old_code = served.join("Ann"), served.room.roster.code
    assert clum("room", ROOM, "--lock")["locked"]
    assert served.knock("Bob").status_code == 403
    assert served.by_link(clum("invite", ROOM, "Cy")["links"]["Cy"]).get("me").json()["name"] == "Cy"
    code = clum("room", ROOM, "--unlock", "--new-code")["code"]
    assert [served.knock("Bob", own).status_code for own in (old_code, f"{code[:3]}-{code[3:]} ")] == [403, 200]
    assert ann.get("me").status_code == 200
    assert "Bob" in clum.text("room", ROOM)


def test_removing_a_seat_shuts_it_out_and_cancels_its_orders_until_it_has_a_new_link(served, clum):
    ann, bob = served.join("Ann"), served.join("Bob")
    ann.do("trade", security="Heads", shares=5)
    for guest, market, security in ((ann, COIN, "Heads"), (ann, RAIN, "3"), (bob, COIN, "Heads")):
        guest.do("order", market, security=security, shares=5, at=0.001)
    clum("room", ROOM, "--unshare", "rain.clum")
    with ann.socket() as socket:
        assert clum("remove-seat", ROOM, "ANN") == {"removed": "Ann", "cancelled": 2}
        assert ann.ask("trade", security="Heads", shares=5).status_code == 401
        assert close_code(socket) == 4401
    with ann.socket() as socket:
        assert close_code(socket) == 4401
    assert [order["trader"] for order in clum("show", "coin.clum")["orders"]] == ["Bob"]
    assert [row["name"] for row in bob.get("leaderboard").json()["traders"]] == ["Bob"]
    again = served.by_link(clum("new-link", ROOM, "ann")["link"])
    assert again.get(f"markets/{COIN}").json()["positions"] == {"Heads": "5"}
    clum("new-link", ROOM, "Ann")
    assert again.get("me").status_code == ann.get("me").status_code == 401
    assert "no seat" in clum.refused("remove-seat", ROOM, "Nobody")


def test_hidden_names_are_hidden_from_guests_only(served, clum):
    _, bob = served.join("Zed"), served.join("Bob")
    clum("buy", "coin.clum", "Heads", 5, "--trader", "Teacher")
    clum("room", ROOM, "--hide-names")
    assert [row["name"] for row in bob.get("leaderboard").json()["traders"]] == ["Guest 1", "Bob", "Another trader"]
    assert [row["name"] for row in clum("leaderboard", ROOM)["traders"]] == ["Zed", "Bob", "Teacher"]
    clum("room", ROOM, "--show-names")
    assert bob.get("leaderboard").json()["traders"] == clum("leaderboard", ROOM)["traders"]


def test_what_a_command_does_reaches_every_socket(served, clum):
    ann = served.join("Ann")
    with ann.socket() as socket:
        clum("edit", "coin.clum", "--title", "A new title")
        clum("resolve", "rain.clum", 3)
        clum("room", ROOM, "--unshare", STATES)
        wait_for(socket, lambda message: message["markets"] == {COIN: 1, RAIN: 1})
    listed = [(own["title"], own["status"]) for own in ann.get("markets").json()["markets"]]
    assert listed == [("A new title", "open"), ("How much rain?", "settled")]
    assert [own["id"] for own in clum("room", ROOM, "--share", "states.clum", "--share", "./coin.clum")["markets"]] == [
        *(COIN, RAIN, STATES)
    ]


def test_a_market_is_not_shared_with_unlimited_credit_or_with_a_guests_namesake(served, clum):
    ann = served.join("Ann")
    clum("new", "new.clum", "--outcomes", "A,B", "--liquidity", 100)
    assert "--cash" in clum.refused("room", ROOM, "--share", "new.clum")
    assert "--cash" in clum.refused("host", "other.room", "coin.clum", "new.clum")
    assert not (served.folder / "other.room").exists()
    clum("edit", "new.clum", "--cash", 50)
    clum("buy", "new.clum", "A", 1, "--trader", "ann")
    assert "whose account" in clum.refused("room", ROOM, "--share", "new.clum")
    clum("undo", "new.clum")
    clum("room", ROOM, "--share", "new.clum")
    with ann.socket() as socket:
        wait_for(socket, lambda message: "4" in message["markets"])
    assert ann.get("markets/4").json()["cash"] == "50"


def test_the_host_is_told_of_joins(served):
    told = threading.Event()
    stop = served.room.listen(told.set)
    served.join("Ann")
    assert told.is_set() and [seat.name for seat in served.room.roster.seats] == ["Ann"]
    stop()
    told.clear()
    served.join("Bob")
    assert not told.is_set()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_hostile_names_are_text_in_every_export(served, clum, suffix):
    clum("edit", "coin.clum", "--title", "=HYPERLINK(1)")
    links = clum("invite", ROOM, "--output", f"links.{suffix}", *HOSTILE)["links"]
    for link in links.values():
        served.by_link(link).do("trade", security="Heads", shares=1)
    clum("leaderboard", ROOM, "--output", f"leaders.{suffix}", "--trades", f"trades.{suffix}")
    for file in (served.folder / f"{name}.{suffix}" for name in ("links", "leaders", "trades")):
        if suffix == "xlsx":
            cells = [cell for row in openpyxl.load_workbook(file).active for cell in row]
            assert "f" not in {cell.data_type for cell in cells}
            assert set(HOSTILE) <= {cell.value for cell in cells}
        else:
            cells = {cell for row in csv.reader(file.read_text("utf-8-sig").splitlines()) for cell in row}
            assert {"'" + name if name[0] in "=@-" else name for name in HOSTILE} <= cells
            assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    assert sys.platform == "win32" or (served.folder / f"links.{suffix}").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    "data",
    [
        "Zoë Kay\n\n Bo Li \n".encode(),
        "Zoë Kay\r\nBo Li".encode("utf-16"),
        "Period 3\nId;Student Name\n1;Zoë Kay\n2;Bo Li\n".encode("cp1252"),
        "Last name,First name,Mail\nKay,Zoë,z\nLi,Bo,b\n".encode("utf-8-sig"),
        "Name\tSurname\nZoë\tKay\nBo\tLi\n".encode(),
    ],
)
def test_a_list_of_names_is_read_as_people_save_it(tmp_path, data):
    (tmp_path / "list").write_bytes(data)
    assert read_names(tmp_path / "list") == ["Zoë Kay", "Bo Li"]


def test_a_bad_list_of_names_makes_no_seat(served, clum):
    served.join("Ann")
    for text, cause in [
        ("Bo\nann", "a seat already"),
        ("Bo\nbo", "twice"),
        ("1,Bo\n2,Cy", "column"),
        ("name,id\n,3", "line 2"),
    ]:
        (served.folder / "list.csv").write_text(text)
        assert cause in clum.refused("invite", ROOM, "--from", "list.csv")
    assert "exists" in clum.refused("invite", ROOM, "Bo", "--output", "list.csv")
    assert len(clum("room", ROOM)["seats"]) == 1


def test_a_room_comes_back_on_its_port_after_its_folder_is_moved(served, tmp_path_factory):
    ann = served.join("Ann")
    ann.do("trade", security="Heads", shares=100)
    with pytest.raises(MarketError, match="in use"):
        RoomServer(served.room)
    served.server.stop()
    first_folder, served.folder = (
        served.folder,
        shutil.copytree(served.folder, tmp_path_factory.mktemp("next") / "week"),
    )
    served.restart()
    assert served.server.url == served.url
    assert ann.get(f"markets/{COIN}").json()["cash"] == "938.196601"
    assert {market.path.parent for market in served.room.markets().values()} == {served.folder.resolve()}
    # A room file that is moved alone finds its markets where they were. One that is missing leaves the rest served.
    for file in (*served.folder.glob("*.clum"), first_folder / "rain.clum"):
        file.unlink()
    served.restart()
    assert [own["id"] for own in ann.get("markets").json()["markets"]] == [COIN, STATES]
    with pytest.raises(MarketError, match="unshare market 2"):
        served.room.leaderboard()


def test_a_demos_simulated_traders_are_not_on_the_leaderboard(served):
    with Market.open(served.folder / "rain.clum") as market:
        for trader in ("Simulated informed 1", "Simulated noise 2", "Zed"):
            market.trade(">0", 5, trader=trader)
    assert [row.name for row in served.room.leaderboard()] == ["Zed"]


def test_a_file_that_is_no_room_of_this_version_is_refused_and_left_alone(served, clum):
    (served.folder / "notes.txt").write_text("Some notes, which are no database.")
    assert "clum host class.room" in clum.refused("host")
    assert "name the room first" in clum.refused("host", "coin.clum")
    assert "name the room first" in clum.refused("host", "missing.clum")
    assert "not a CLUM room" in clum.refused("host", "notes.txt")
    assert "not a CLUM market" in clum.refused("host", ROOM, ROOM)
    assert "does not exist" in clum.refused("room", "missing.room")
    assert "port" in clum.refused("host", ROOM, "--port", 70000)
    shutil.copy(ROOM, "newer.room")
    with closing(sqlite3.connect("newer.room")) as database:
        database.execute("PRAGMA user_version = 2")
    assert "newer version" in clum.refused("room", "newer.room")
    with Market.open("coin.clum") as market:
        assert market.version == 0


@pytest.mark.skipif(sys.platform == "win32", reason="one process cannot send another Ctrl-C")
def test_with_no_market_it_prints_a_way_to_start_that_works_and_never_imports_qt(clum, tmp_path):
    program = "import sys; sys.modules['PySide6'] = None; from core.cli.main import main; main()"
    with HostProcess("my class.room", "--port", 0, folder=tmp_path, program=program) as host:
        assert host.ready["url"] == f"http://127.0.0.1:{host.ready['port']}"
        ann, lines = host.join("Ann"), (line for line in host.process.stderr if line.startswith("  clum"))
        for _ in range(2):
            clum.text(*shlex.split(next(lines))[1:])
        with Guest(host.client, ann.token).socket() as socket:
            wait_for(socket, lambda message: message["markets"])
            ann.do("trade", security="Yes", spend=10)
            host.process.send_signal(signal.SIGINT)
            assert host.process.communicate(timeout=20) == ("", "")
        assert host.process.returncode == 0


def test_at_a_terminal_it_asks_for_a_question_and_draws_the_code(clum, monkeypatch):
    drawn, make = [], segno.make
    monkeypatch.setattr(hosting, "is_interactive", lambda: True)
    monkeypatch.setattr(hosting.click, "prompt", lambda *_, **__: "Will it snow?")
    monkeypatch.setattr(segno, "make", lambda text, **options: drawn.append(text) or make(text, **options))
    monkeypatch.setattr(RoomServer, "wait", lambda *_: signal.raise_signal(signal.SIGINT))
    printed = clum.text("host", ROOM, "--port", 0)
    with Room.open(ROOM) as room:
        assert drawn == [f"{room.roster.url}/#code={room.roster.code}"]
        assert "▀" in printed and room.roster.code in printed and "--lan" in printed
    assert clum("show", "class-1.clum")["title"] == "Will it snow?"


def test_other_commands_do_not_load_the_server(tmp_path):
    with usual_markets()["coin"] as market:
        market.save_as(file := tmp_path / "coin.clum")
    program = f"import sys; from core.cli.main import run; run(['quote', {str(file)!r}, 'Heads']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "core.cli.rooms" in loaded and not {"core.room", "starlette", "uvicorn", "asyncio"} & set(loaded)

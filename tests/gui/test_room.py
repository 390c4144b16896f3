"""Invite: the host's window, with a real server on loopback and guests who reach it over real connections."""

import csv
import shutil
import socket
import subprocess
import sys
from decimal import Decimal

import httpx
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLabel, QMessageBox

from clum_gui import sources
from clum_gui.room.dialogs import AddressDialog, CashDialog, NewRoomDialog
from clum_gui.room.links import LinksDialog, NamesDialog
from clum_gui.shell.question_menu import RenameDialog
from clum_gui.trading.news.dialog import NewsDialog
from clum_gui.trading.settle_dialog import SettleDialog
from core import Market
from core.room import addresses, server
from tests.core.room.conftest import Guest, client_of, wait_for
from tests.gui.conftest import rows

HOSTILE = "<img src=x><b>&"


class Host:
    """Someone at the window, with a room that they may have started."""

    def __init__(self, user, clients):
        self.user, self.window, self.model, self._clients = user, user.window, user.models.room, clients

    @property
    def page(self):
        return self.window.room_page

    @property
    def client(self):
        self._clients.append(client := client_of(f"http://127.0.0.1:{self.model.roster.port}"))
        return client

    @property
    def told(self):
        return self.window.toast.text()

    def invite(self):
        self.user.click(self.window.invite)
        return self

    def knock(self, name, code=None):
        return self.client.post("/api/join", json={"code": code or self.page.lobby.code.text(), "name": name})

    def join(self, name):
        guest = Guest(self.client, **self.knock(name).json())
        self.user.wait(lambda: guest.name in [seat.name for seat in self.model.roster.seats])
        return guest

    def by_link(self, link):
        return Guest(self.client, link.partition("#seat=")[2])

    def turn_to(self, tab):
        tabs = self.page.tabs
        [index] = [index for index in range(tabs.count()) if tabs.tabText(index) == tab]
        self.user.click(tabs, tabs.tabRect(index).center())

    def ticks(self):
        items = map(self.page.questions.list.item, range(self.page.questions.list.count()))
        return {item.text(): item.checkState() == Qt.CheckState.Checked for item in items}

    def tick(self, title):
        choices = self.page.questions.list
        box = choices.visualItemRect(choices.item(list(self.ticks()).index(title)))
        self.user.click(choices.viewport(), QPoint(box.left() + 10, box.center().y()))

    def choose(self, button, text):
        [action] = [action for action in button.menu().actions() if action.text() == text]
        action.trigger()
        self.user.wait()


@pytest.fixture
def question(tmp_path):
    def save(title="Will it rain?", cash=1000):
        (folder := tmp_path / "Questions").mkdir(exist_ok=True)
        with Market.over_outcomes("Yes,No", liquidity=500, cash=cash, title=title) as market:
            market.save_as(path := folder / f"{len(list(folder.glob('*.clum')))}.clum")
        return path

    return save


@pytest.fixture
def sit(launch, question, monkeypatch):
    """Open a window, on a saved question unless another market is given. A new room takes any free port."""
    monkeypatch.setattr(addresses, "USUAL_PORT", 0)
    clients = []
    yield lambda opened=None, **options: Host(launch(opened or sources.from_file(question()), **options), clients)
    for client in clients:
        client.close()


@pytest.fixture
def host(sit):
    return sit().invite()


def titles(guest):
    return [market["title"] for market in guest.get("markets").json()["markets"]]


def cash(guest, market="1"):
    return Decimal(guest.get(f"markets/{market}").json()["cash"])


def buy(guest, shares=50):
    return guest.do("trade", security="Yes", shares=shares)


def test_the_window_starts_without_the_room():
    check = "import sys, clum_gui.app; sys.exit(any(own in sys.modules for own in ('core.room', 'uvicorn', 'segno')))"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


def test_a_guest_joins_with_what_is_on_screen_and_their_trade_moves_the_window(host):
    user, lobby = host.user, host.page.lobby
    assert lobby.address.text() == f"http://127.0.0.1:{host.model.roster.port}"
    assert host.page.reach.words.text().startswith("Only this computer") and lobby.headcount.text() == "No guests yet"
    ann = host.join("Ann")
    assert titles(ann) == ["Will it rain?"] and lobby.wall.badges == [("Ann", False)]
    with ann.socket():
        user.wait(lambda: lobby.wall.badges == [("Ann", True)])
        user.click(host.page.back)
        assert host.window.page_name == "Market" and host.window.invite.text() == "Room: 1 here"
    with user.qtbot.waitSignal(user.models.market.changed):
        buy(ann)
    assert user.models.market.state.trades[-1].trader == "Ann" and "Another program" not in host.told
    user.command("Undo")
    assert "Ann" in user.dialog(QMessageBox).text()
    user.answer("Take it back")
    assert cash(ann) == 1000
    user.command("Stop the room")
    assert host.window.invite.text() == "Invite"
    with pytest.raises(httpx.ConnectError):
        host.client.get("/api/me")


@pytest.mark.skipif(not shutil.which("zbarimg"), reason="zbarimg, of zbar-tools, is not installed")
def test_the_qr_code_leads_to_the_room_with_its_latest_code(host, tmp_path):
    host.user.click(host.page.new_code)
    host.window.grab().save(picture := str(tmp_path / "window.png"))
    read = subprocess.run(["zbarimg", "-q", "--raw", "--nodbus", picture], capture_output=True, text=True, check=True)
    assert read.stdout.strip() == f"{host.page.lobby.address.text()}/#code={host.model.roster.code}"


def test_the_network_is_one_click_away_and_the_room_comes_back_as_it_was(sit, monkeypatch):
    monkeypatch.setattr(server, "lan_addresses", lambda: ("192.0.2.7",))  # It is only shown.
    host = sit().invite()
    cost = buy(ann := host.join("Ann"))["cost"]
    port, code = host.model.roster.port, host.page.lobby.code.text()
    host.user.click(host.page.reach.let_in)
    assert host.page.lobby.qr.address.startswith(f"http://192.0.2.7:{port}/#code=")
    assert "plain HTTP" in host.page.reach.words.text() and not host.page.reach.let_in.isVisible()
    host.window.close()
    host.user.answer("Cancel")
    assert host.window.isVisible() and host.model.is_running
    host.window.close()
    host.user.answer("Stop the room and close")
    assert not host.window.isVisible()

    later = sit(sources.from_demo("weather")).invite()
    assert (later.page.lobby.address.text(), later.page.lobby.code.text()) == (f"http://192.0.2.7:{port}", code)
    ann = Guest(later.client, ann.token)
    assert titles(ann) == ["Will it rain?"] and cash(ann) == 1000 - Decimal(cost)
    later.choose(later.page.reach.choices, "An outside address…")
    dialog = later.user.dialog(AddressDialog)
    later.user.type(dialog.url, "markets example", enter=True)
    assert dialog.url.property("wrong")
    later.user.type(dialog.url, "https://markets.example.org", enter=True)
    assert later.page.lobby.address.text() == "https://markets.example.org" and not later.model.server.address.is_on_lan


def test_news_and_the_result_reach_a_guest(host):
    user, ann = host.user, host.join("Ann")
    cost = Decimal(buy(ann)["cost"])
    user.click(host.page.back)
    with ann.socket() as updates:
        before = wait_for(updates, lambda message: True)["markets"]
        user.command("Give news")
        user.type(user.dialog(NewsDialog).known, "Yes", enter=True)
        wait_for(updates, lambda message: message["markets"] != before)
    user.command("Settle")
    user.click(user.dialog(SettleDialog).confirm)
    assert ann.get("markets/1").json()["status"] == "settled" and cash(ann) == 1050 - cost


def test_the_top_bar_holds_a_crowd_at_every_width(host):
    host.user.click(host.page.back)
    host.window.invite.setText("Room: 300 here")
    for size in ((1280, 720), (1060, 600), (960, 540)):
        host.window.resize(*size)
        host.user.wait(lambda: host.window.tabs.width() >= host.window.tabs.sizeHint().width())
        assert host.window.width() == size[0]


def test_a_port_that_is_taken_is_told_of_and_another_is_offered(host):
    reach, port = host.page.reach, host.model.roster.port
    host.user.click(host.page.stop)
    with socket.create_server(("127.0.0.1", port)):
        host.invite()
        assert f"port {port} is in use" in reach.words.text() and not host.page.lobby.qr.address
        host.user.click(reach.other_port)
    assert host.model.roster.port != port and titles(host.join("Ann")) == ["Will it rain?"]


def test_a_demo_is_saved_first_and_unlimited_credit_is_offered_a_starting_cash(sit, question):
    question("On credit?", cash=None)
    host = sit(sources.from_demo("weather")).invite()
    user, demo = host.user, host.user.models.market
    assert demo.path.parent == user.models.questions.folder
    host.tick("On credit?")
    user.click(user.dialog(CashDialog).cancel)
    assert host.ticks() == {demo.title: True, "On credit?": False}
    host.tick("On credit?")
    dialog = user.dialog(CashDialog)
    user.type(dialog.cash, "lots", enter=True)
    assert dialog.cash.property("wrong")
    user.type(dialog.cash, "250", enter=True)
    host.tick(demo.title)
    ann = host.join("Ann")
    assert titles(ann) == ["On credit?"] and cash(ann, "2") == 250
    user.click(host.page.stop)
    user.click(host.page.back)
    assert host.invite().ticks() == {demo.title: False, "On credit?": True}


def test_the_lock_the_code_and_hidden_names(host):
    user, page, code = host.user, host.page, host.page.lobby.code.text()
    buy(ann := host.join("Ann"))
    user.click(page.lock)
    assert page.lobby.code.text() == "Locked" and host.knock("Bob", code).status_code == 403
    user.click(page.lock)
    user.click(page.new_code)
    assert host.knock("Bob", code).status_code == 403
    assert [host.knock(name).status_code for name in ("You", "the host", "Host")] == [409] * 3
    host.join("Bob")
    user.click(page.back)
    user.trade("No", 10)
    host.invite()
    user.click(page.hide_names)
    host.turn_to("Leaderboard")
    assert [badge.name for badge in page.lobby.wall.badges] == ["Guest 2", "Guest 1"]
    assert {row[1] for row in rows(page.leaderboard.table)} == {"Guest 1", "Guest 2", "The host"}
    assert {row["name"] for row in ann.get("leaderboard").json()["traders"]} == {"Ann", "Guest 2", "The host"}


def test_personal_links_removal_and_a_new_link(host, tmp_path):
    user, guests = host.user, host.page.guests
    host.turn_to("Guests")
    user.click(guests.invite)
    dialog = user.dialog(NamesDialog)
    (names := tmp_path / "names.csv").write_text("First name,Last name\nAnn,Lee\nBo,Ray\n")
    user.will_choose(names)
    user.click(dialog.from_file)
    user.click(dialog.confirm)
    links = user.dialog(LinksDialog)
    user.click(links.leave)
    user.answer("Go back")
    user.will_choose(saved := tmp_path / "links.csv")
    user.click(links.save)
    user.click(links.leave)
    ann = host.by_link(dict(csv.reader(saved.read_text("utf-8-sig").splitlines()))["Ann Lee"])
    ann.do("order", security="Yes", shares=10, at=0.2)
    user.click_row(guests.table, 0)
    user.click(guests.remove)
    user.answer("Remove")
    assert "cancelled 1 order" in host.told and ann.get("me").status_code == 401
    assert [row[1::2] for row in rows(guests.table)] == [["Ann Lee", "Removed"], ["Bo Ray", "Away"]]
    user.click(guests.new_link)
    user.answer("New link")
    user.click(user.dialog(LinksDialog).copy)
    assert host.by_link(QGuiApplication.clipboard().text()).get("me").json()["name"] == "Ann Lee"


def test_hostile_names_stay_text_on_screen_and_in_the_exports(host, tmp_path):
    user, page = host.user, host.page
    for name in (HOSTILE, "=1+1"):
        buy(host.join(name))
    host.turn_to("Leaderboard")
    user.wait(lambda: [row[1] for row in rows(page.leaderboard.table)] == [HOSTILE, "=1+1"])
    assert "&lt;img" in page.leaderboard.table.model().index(0, 1).data(Qt.ItemDataRole.ToolTipRole)
    for button in (page.leaderboard.export_leaders, page.leaderboard.export_trades):
        user.will_choose(path := tmp_path / "export.csv")
        user.click(button)
        cells = {cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row}
        assert {HOSTILE, "'=1+1"} <= cells
    host.turn_to("Guests")
    user.click_row(page.guests.table, 0)
    user.click(page.guests.remove)
    naming = [label for label in host.window.findChildren(QLabel) if HOSTILE in label.text()]
    assert naming and all(label.textFormat() == Qt.TextFormat.PlainText for label in naming)


def test_guests_trade_on_in_the_real_question_while_the_host_practises_saves_renames_and_bins(host, tmp_path):
    user, market, ann = host.user, host.user.models.market, host.join("Ann")
    shared = market.path
    user.click(host.page.back)
    user.command("One simulated trade")
    buy(ann)
    assert market.is_practice
    user.command("Save as", shared)
    assert "your own market" in host.told
    user.click(host.window.practice.leave)
    assert [trade.trader for trade in market.state.trades] == ["Ann"]
    user.command("Save as", tmp_path / "copy.clum")
    buy(ann)
    user.wait(lambda: len(market.state.trades) == 2)
    with Market.open(tmp_path / "copy.clum") as copy:
        assert market.path == shared and copy.price("Yes") < market.live.price("Yes")

    user.command("Open", tmp_path / "copy.clum")
    user.command("Save as", shared)
    assert "shared with your guests" in host.told
    user.command("Open", shared)
    user.turn_to("Questions")
    grid = host.window.questions_page.grid
    for key in (Qt.Key.Key_F2, Qt.Key.Key_Delete):
        host.window.activateWindow()
        grid.setFocus()
        user.wait(grid.hasFocus)
        for at in range(grid.model().rowCount()):
            if grid.current is None or grid.current.path != shared:
                grid.setCurrentIndex(grid.model().index(at, 0))
        user.press(grid, key)
        if key == Qt.Key.Key_F2:
            user.type(user.dialog(RenameDialog).title, "Rain on Friday?", enter=True)
            assert titles(ann) == ["Rain on Friday?"]
    user.answer("Move to the bin")
    assert not shared.exists() and titles(ann) == [] and not host.model.problems


def test_another_class_gets_a_room_of_its_own_and_the_first_can_be_opened_again(host):
    user, lobby = host.user, host.page.lobby
    host.join("Ann")
    first = host.model.room.path
    host.choose(host.page.more, "New room…")
    user.type(user.dialog(NewRoomDialog).title, "Period 4", enter=True)
    assert (lobby.title.text(), lobby.headcount.text()) == ("Period 4", "No guests yet")
    user.will_choose(user.models.market.path)
    host.choose(host.page.more, "Open another room…")
    assert "not a CLUM room" in host.told and host.model.is_running
    user.will_choose(first)
    host.choose(host.page.more, "Open another room…")
    assert lobby.wall.badges == [("Ann", False)] and host.ticks() == {"Will it rain?": True}

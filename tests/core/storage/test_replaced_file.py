"""A market that is open notices any change to the history that it has read, and shares its file with other writers."""

import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest

from core import BusyError, FileChangedError, Market
from core.storage import store, without_waiting
from core.support.interruption import watched_by
from tests.core.storage.rivals import opened_elsewhere


@pytest.fixture
def market(tmp_path):
    """It has bought 1,000 of one outcome. `backup.clum` is from before that."""
    with Market.over_range(0, 1, liquidity=100) as market:
        market.save_as(tmp_path / "m.clum")
        market.trade("all", 1, trader="early")
        shutil.copy(tmp_path / "m.clum", tmp_path / "backup.clum")
        market.trade("0", 1000)
        yield market


def diverged(folder, trades):
    with Market.open(folder / "backup.clum") as backup:
        for _ in range(trades):
            backup.trade("1", 1000)
    return folder / "backup.clum"


def edit(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute(statement)


@pytest.mark.parametrize("put_in_place", [shutil.copyfile, shutil.move])
@pytest.mark.parametrize("trades", [0, 1, 2])
def test_a_diverged_file_is_refused_and_neither_version_is_lost(market, tmp_path, put_in_place, trades):
    put_in_place(diverged(tmp_path, trades), tmp_path / "m.clum")
    for attempt in (lambda: market.trade("1", 100), lambda: market.price("1"), market.undo):
        with pytest.raises(FileChangedError, match="was replaced"):
            attempt()
    market.save_as(tmp_path / "kept.clum")
    assert market.trade("0", 1).shares == 1 and market.positions() == {"0": 1001}
    with Market.open(tmp_path / "m.clum") as other:
        assert other.q_max == 1 + 1000 * trades


def test_a_copy_that_keeps_the_files_size_and_times_is_noticed(market, tmp_path, monkeypatch):
    file = market._store.writer.file
    monkeypatch.setattr(file, "current_stamp", lambda: file._connected_stamp)
    shutil.copyfile(diverged(tmp_path, 1), tmp_path / "m.clum")
    with pytest.raises(FileChangedError):
        market.trade("1", 100)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: path.unlink(),
        lambda path: path.rename(path.with_name("elsewhere.clum")),
        lambda path: path.write_text("not a market"),
        lambda path: path.write_bytes(b""),
        lambda path: edit(path, "UPDATE events SET trader = 'other' WHERE number = 1"),
        lambda path: edit(path, "DELETE FROM events WHERE number = 1"),
        lambda path: edit(path, "UPDATE market SET terms = replace(terms, '100', '200')"),
    ],
)
def test_any_other_change_to_what_was_read_is_refused(market, tmp_path, spoil):
    spoil(tmp_path / "m.clum")
    with pytest.raises(FileChangedError):
        market.trade("1", 100)


def test_a_file_replaced_by_a_later_version_of_itself_is_followed(market, tmp_path):
    with Market.open(shutil.copy(tmp_path / "m.clum", tmp_path / "synced.clum")) as synced:
        synced.trade("1", 7, trader="b")
    (tmp_path / "synced.clum").replace(tmp_path / "m.clum")
    market.trade("1", 1)
    with opened_elsewhere(tmp_path / "m.clum") as again:
        assert [trade.shares for trade in again.history()] == [1, 1000, 7, 1]


def test_a_file_of_format_1_is_upgraded_by_its_first_change_and_not_before(tmp_path):
    sample = Path(__file__).parents[2] / "samples" / "release-1-range.clum"
    with Market.open(path := Path(shutil.copy(sample, tmp_path))) as market:
        before = market.history()
        assert path.read_bytes() == sample.read_bytes()
        market.trade("1", 1)
    with closing(sqlite3.connect(path)) as connection, Market.open(path) as market:
        assert connection.execute("PRAGMA user_version").fetchone() == (3,)
        assert [trade[:6] for trade in market.history()[:-1]] == [trade[:6] for trade in before]


def rival_at(rival, moments):
    """A watcher under which another program trades at so many of the checkpoints, unless it is locked out."""
    made = []

    def watcher(done, total):
        if done == 5 and len(made) < moments:
            with suppress(BusyError), without_waiting():
                made.append(rival.trade("all", 1, trader="rival"))

    return watched_by(watcher), made


@pytest.mark.parametrize("moments", [1, 1000])
def test_a_simulation_leaves_the_file_free_and_is_still_made_whole(tmp_path, moments):
    with Market.over_range(0, 99, liquidity=1000, cash=500) as market:
        market.save_as(tmp_path / "m.clum")
        with opened_elsewhere(tmp_path / "m.clum") as rival:
            watching, made = rival_at(rival, moments)
            with watching:
                assert market.simulate(30, seed=1).simulated == 30
            trades = rival.history()
    assert made and [trade.trader == "rival" for trade in trades] == [True] * len(made) + [False] * 30
    replay = Market.over_range(0, 99, liquidity=1000, cash=500)
    assert [replay.trade(t.security, t.shares, trader=t.trader).cost for t in trades] == [t.cost for t in trades]


def test_work_too_slow_to_redo_under_the_lock_gives_way_and_saves_nothing(market, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "LONGEST_HOLD_SECONDS", -1)
    (tmp_path / "list.csv").write_text("security,shares\n" + "1,1\n" * 9)
    with opened_elsewhere(tmp_path / "m.clum") as rival:
        with rival_at(rival, 1000)[0], pytest.raises(BusyError, match="kept changing"):
            market.import_trades(tmp_path / "list.csv")
        assert rival.positions() == {"0": 1000}

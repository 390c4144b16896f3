"""One writer for each file: who waits and who never does, the queue, the listeners and the feed of changes."""

import os
import shutil
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from core import BusyError, ClosedError, FileChangedError, FundsError, Market, MarketError
from core.ledger.orders.order import Order, size_from
from core.market.hosted import HostedMarket
from core.market.market import filled
from core.storage import market_file, waiting
from core.support.interruption import watched_by
from tests.core.storage.rivals import locked, opened_elsewhere


@pytest.fixture
def market(tmp_path):
    with HostedMarket.over_outcomes("A,B", open=True, liquidity=100, cash=500) as market:
        market.save_as(tmp_path / "m.clum")
        yield market


def buying(shares, trader="you"):
    return partial(filled, order=Order("A", size_from(shares, None, None, None), trader))


def on_disk(path):
    with opened_elsewhere(path) as market:
        return [trade.shares for trade in market.history()]


def test_two_openings_share_a_writer_and_close_by_themselves(market):
    with HostedMarket.open(os.path.relpath(path := market.path)) as other:
        market.trade("A", 1)
        assert other.snapshot is market.snapshot
        market.close()
        other.trade("A", 2)
        with pytest.raises(ClosedError):
            market.trade("A", 3)
    assert (on_disk(path), market.positions()) == ([1, 2], {"A": 1})


def test_saving_one_opening_elsewhere_leaves_the_other_in_its_file(market, tmp_path):
    with Market.open(market.path) as other:
        other.save_as(tmp_path / "other.clum")
        other.trade("A", 1)
        market.trade("A", 2)
    assert (on_disk(tmp_path / "other.clum"), on_disk(market.path)) == ([1], [2])


@pytest.mark.parametrize("how", ["EXCLUSIVE", "IMMEDIATE", "DEFERRED"])
def test_reads_answer_while_a_trade_waits_for_the_lock_and_the_trade_is_then_made(market, how):
    is_waiting = threading.Event()

    def trade():
        with watched_by(lambda *_: market.is_locked_out and is_waiting.set()):
            return market.trade("A", 5)

    with ThreadPoolExecutor(1) as thread:
        with locked(market.path, how):
            made = thread.submit(trade)
            assert is_waiting.wait(5)
            assert (market.positions(), market.version, made.done()) == ({}, 0, False)
        assert made.result().shares == 5
    assert on_disk(market.path) == [5]


def test_a_read_sees_what_was_confirmed_before_a_rival_began_its_next_change(market):
    with opened_elsewhere(market.path) as rival:
        rival.trade("A", 5)
    with locked(market.path, "IMMEDIATE"):
        assert market.positions() == {"A": 5}


def test_a_read_outlasts_brief_locks_on_a_file_that_keeps_changing(market, monkeypatch):
    monkeypatch.setattr("core.storage.writer.FLUSH_SECONDS", 0)
    with opened_elsewhere(market.path) as rival:
        file, caught_up = market._store.writer.file, market_file.MarketFile.caught_up

        def locked_for_three_trades(state):
            if rival.version < 3:
                rival.trade("A", 1)
                os.utime(market.path, (rival.version, rival.version))  # The clock may not tick between two trades.
                raise BusyError("busy")
            return caught_up(file, state)

        monkeypatch.setattr(file, "caught_up", locked_for_three_trades)
        assert market.positions() == {"A": 3}


def test_a_read_neither_waits_for_a_change_in_hand_nor_sees_it(market):
    def slow(state):
        done = buying(5)(state)
        with ThreadPoolExecutor(1) as thread:
            return done[0], thread.submit(market.positions).result(5)

    assert market.enqueue(slow).result() == {}


@pytest.mark.parametrize("how", ["EXCLUSIVE", "DEFERRED"])
def test_ctrl_c_ends_a_wait_and_nothing_is_written(market, how):
    def interrupt(done, total):
        if market.is_locked_out:
            raise KeyboardInterrupt

    with locked(market.path, how), watched_by(interrupt), pytest.raises(KeyboardInterrupt):
        market.trade("A", 5)
    market.trade("A", 1)
    assert (on_disk(market.path), market.positions()) == ([1], {"A": 1})


def test_queued_changes_share_a_flush_and_each_has_its_own_answer(market, monkeypatch):
    monkeypatch.setattr("core.storage.store.BATCH_SECONDS", 60)
    heard = []
    stop = market.listen(lambda: heard.append(on_disk(market.path)))
    with locked(market.path):
        first, dear, dropped, last = (market.enqueue(buying(shares)) for shares in (1, 9999, 2, 3))
        assert dropped.cancel()
    assert (first.result().lots, type(dear.exception()), last.result().lots) == (1, FundsError, 3)
    stop()
    market.trade("A", 4)
    assert heard == [[1, 3]]


def test_queued_changes_that_cannot_be_written_all_fail(market, monkeypatch):
    monkeypatch.setattr(waiting, "LOCK_WAIT_SECONDS", 0.01)
    for how in ("EXCLUSIVE", "DEFERRED"):
        with locked(market.path, how):
            futures = [market.enqueue(buying(shares)) for shares in (1, 2)]
            assert [type(future.exception()) for future in futures] == [BusyError] * 2
    assert on_disk(market.path) == market.history() == []


def test_a_listener_that_fails_does_not_fail_the_trade(market, monkeypatch):
    reported = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: reported.append(kind))
    market.listen(lambda: 1 / 0)
    assert (market.trade("A", 1).shares, reported) == (1, [ZeroDivisionError])


def test_threads_and_the_queue_each_pay_the_price_of_their_turn(market):
    with Market.open(market.path) as other, ThreadPoolExecutor(3) as threads:
        futures = [threads.submit(own.trade, "A", 2) for own in (market, other) * 8]
        futures += [market.enqueue(buying(3)) for _ in range(16)]
        assert not any(future.exception() for future in futures)
    replay = Market.over_outcomes("A,B", open=True, liquidity=100)
    costs = [replay.trade("A", shares).cost for shares in on_disk(market.path)]
    assert len(costs) == 32 and costs == [trade.cost for trade in market.history()]


def test_an_undo_is_refused_once_the_market_has_moved(market):
    market.trade("A", 1)
    seen = market.version
    with opened_elsewhere(market.path) as rival:
        rival.trade("A", 2)
    with pytest.raises(MarketError, match="just changed"):
        market.undo(version=seen)


def test_catching_up_reads_only_the_new_rows(market, monkeypatch):
    market.simulate(50, seed=1)
    read, texts, seen = [], market_file._texts, market.version
    with opened_elsewhere(market.path) as rival:
        rival.trade("A", 1)
    monkeypatch.setattr(market_file, "_texts", lambda own, *span: read.append(span) or texts(own, *span))
    assert (market.version, market.version, read) == (seen + 1, seen + 1, [(seen, seen + 1)])


def test_a_longer_file_that_differs_before_the_last_known_row_is_refused(market, monkeypatch, tmp_path):
    monkeypatch.setattr("core.ledger.trading.now", lambda: "2026-01-01T00:00:00+00:00")
    with Market.open(shutil.copy(market.path, tmp_path / "other.clum")) as other:
        for trader in ("someone else", "you", "you"):
            other.trade("A", 1, trader=trader)
    market.trade("A", 1)
    market.trade("A", 1)
    shutil.copyfile(tmp_path / "other.clum", market.path)
    with pytest.raises(FileChangedError):
        market.price("A")
    with Market.open(market.path) as again:
        assert again.version == 3


def test_the_feed_has_every_change_and_is_the_same_after_reopening(market):
    market.trade("A", 5, trader="Zoë")
    seen = market.version
    market.cancel(market.order("B", 5, at=0.01).id)
    market.add_outcome("C")
    market.resolve("A")
    market.undo()
    market.simulate(3, seed=1)
    market.undo(whole=True)
    changes = market.changes_since(seen)
    kinds = ["order", "cancellation", "outcome", "settlement", "undo", "trade", "trade", "trade", "undo"]
    assert [change.kind for change in changes] == kinds
    assert (changes[0].trader, changes[-1].undone, changes[-1].version) == ("you", 3, market.version)
    assert market.changes_since(0)[0][3:5] == ("Zoë", "a trade by Zoë: 5 of A")
    assert all(market.changes_since(own.version) == changes[at + 1 :] for at, own in enumerate(changes))
    with opened_elsewhere(market.path) as again:
        assert (again.version, again.changes_since(seen)) == (market.version, changes)


@pytest.mark.parametrize("version", [-1, 1, "0", 0.5, None])
def test_a_version_that_the_market_never_had_is_refused(market, version):
    with pytest.raises(MarketError, match="version"):
        market.changes_since(version)

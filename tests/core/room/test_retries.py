"""A confirmed trade is on disk, and a request that is sent again trades once."""

import itertools
import random
import sqlite3
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from decimal import Decimal

import httpx
import pytest

from core import Market
from core.storage import waiting
from tests.core.room.conftest import COIN, LENGTH, RAIN, Guest, HostProcess, usual_markets

DIES_BEFORE_REPLYING = """
import os
from core.cli.main import main
from core.storage.writer import Writer
Writer._adopt = lambda writer, state: state is writer.state or os._exit(9)
main()
"""


def test_every_change_is_made_once_and_gets_its_first_reply_even_after_a_restart(served):
    ann = served.join("Ann")
    requests = [
        ("trade", {"security": "3", "shares": 5}),
        ("forecast", {"belief": "normal:8,2", "stake": 20}),
        ("cancel", {"order": "all"}),
        ("order", {"security": "4", "shares": 5, "at": 0.001}),
    ]

    def send_all():
        return [ann.do(action, RAIN, request_id=number, **body) for number, (action, body) in enumerate(requests)]

    first, version = send_all(), served.room.markets()[RAIN].version
    assert send_all() == first
    served.restart()
    assert send_all() == first
    assert ann.do("trade", COIN, security="Heads", shares=9, request_id=0) == first[0]
    market = served.room.markets()[RAIN]
    assert (market.version, len(market.report()["orders"]), served.room.markets()[COIN].version) == (version, 1, 0)
    assert market.changes_since(0)[-1].version == version


def test_requests_that_race_each_other_trade_once(served):
    ann = served.join("Ann")
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda _: ann.do("trade", security="Heads", shares=5, request_id="a"), range(8)))
    assert replies == [replies[0]] * 8
    assert served.room.markets()[COIN].positions("Ann") == {"Heads": 5}


def test_a_retry_does_not_remake_what_the_host_undid_and_a_copy_keeps_the_receipt(served, tmp_path):
    ann = served.join("Ann")
    first = ann.do("trade", security="Heads", shares=5, request_id="a")
    with Market.open(served.paths["coin"]) as market:
        assert market.undo().kind == "trade"
        market.save_as(tmp_path / "copy.clum")
    served.room.unshare(COIN)
    [copy] = served.room.share(tmp_path / "copy.clum")
    assert ann.do("trade", copy, security="Heads", shares=5, request_id="a") == first
    assert served.room.markets()[copy].history() == []


def test_a_refusal_is_repeated_but_a_busy_file_is_tried_again(served, monkeypatch):
    monkeypatch.setattr(waiting, "LOCK_WAIT_SECONDS", 0.05)
    ann = served.join("Ann")
    refused = ann.ask("trade", security="Heads", shares=5, max_cost=1, request_id="a")
    assert ann.ask("trade", security="Heads", shares=5, request_id="a").json() == refused.json()
    with closing(sqlite3.connect(served.paths["coin"])) as rival:
        rival.execute("BEGIN EXCLUSIVE")
        busy = ann.ask("trade", security="Heads", shares=5, request_id="b")
        assert busy.status_code == 429 and "coin" not in busy.text
    ann.do("trade", security="Heads", shares=5, request_id="b")
    assert served.room.markets()[COIN].positions("Ann") == {"Heads": 5}


def test_a_server_that_dies_between_the_trade_and_the_reply_does_not_trade_twice(tmp_path):
    with usual_markets()["coin"] as market:
        market.save_as(tmp_path / "coin.clum")
    with HostProcess("class.room", "coin.clum", "--port", 0, folder=tmp_path, program=DIES_BEFORE_REPLYING) as host:
        ann = host.join("Ann")
        with pytest.raises(httpx.TransportError):
            ann.ask("trade", security="Heads", shares=100, request_id="a")
    with Market.open(tmp_path / "coin.clum") as market, HostProcess("class.room", folder=tmp_path) as host:
        assert market.positions("Ann") == {"Heads": 100}
        reply = Guest(host.client, ann.token).do("trade", security="Heads", shares=100, request_id="a")
        assert (reply["cost"], reply["price"], market.positions("Ann")) == ("61.803399", 0.5, {"Heads": 100})


def test_killed_again_and_again_under_load_every_confirmed_trade_is_in_the_file_once(tmp_path):
    cash, generator, sizes = 10**9, random.Random(1), itertools.count(1)
    with Market.over_range(0, 9, liquidity=10**6, cash=cash, fee="1%") as market:
        market.save_as(tmp_path / "market.clum")
    tokens, unanswered, confirmed = {}, {}, {}

    def keep_trading(host, name, enough, is_last):
        """Each trade has a size of its own, by which it can be found in the file."""
        while not is_last or name in unanswered:
            size = unanswered.setdefault(name, next(sizes))
            body = {"security": f"{size % 7}..{size % 7 + 2}", "shares": size, "request_id": size}
            try:
                reply = Guest(host.client, tokens[name]).ask("trade", **body)
            except httpx.TransportError:
                return
            if reply.status_code != 429:
                confirmed[name, unanswered.pop(name)] = Decimal(reply.json()["cost"])
                enough.release()

    for lives_left in reversed(range(4 * LENGTH + 1)):
        arguments = [] if tokens else ["market.clum", "--port", 0]
        with HostProcess("class.room", *arguments, folder=tmp_path) as host, ThreadPoolExecutor(8) as pool:
            tokens = tokens or {name: host.join(name).token for name in "ABCDEFGH"}
            enough = threading.Semaphore(0)
            guests = [pool.submit(keep_trading, host, name, enough, not lives_left) for name in tokens]
            if lives_left:
                is_busy = all(enough.acquire(timeout=20) for _ in range(generator.randint(10, 60)))
                host.process.kill()
                assert is_busy
            for guest in guests:
                guest.result()
    with Market.open(tmp_path / "market.clum") as market:
        trades, report = market.history(), market.report()
    assert not unanswered
    assert Counter(((own.trader, own.shares), own.cost) for own in trades) == Counter(confirmed.items())
    assert sum(cash - own["cash"] for own in report["traders"].values()) == report["collected"] + report["fees"]

"""Nothing is lost: reopening, rivals, kills, full disks and damage."""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pytest

from core import Market, MarketError
from core.ledger.pricing.quotes import Pricer
from core.market.hosted import HostedMarket
from core.support.errors import BusyError
from core.support.interruption import watched_by
from tests.core.storage.rivals import opened_elsewhere
from tests.reference import state_of

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "a market #1?.clum" if os.name == "posix" else tmp_path / "a market #1.clum"
    with Market.over_range(0, 99, liquidity=1000, fee="0.01", sold=[("5..9", 40)]) as market:
        market.trade("10..20", 50, trader="Zoë'); DROP TABLE events;-- ], [")
        market.save_as(path)
        market.trade("callspread(15, 25)", -3)
    return path


def script(source, *arguments, **options):
    command = [
        sys.executable,
        "-c",
        "import os, sys\nfrom core import Market, MarketError\n" + source,
        *map(str, arguments),
    ]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parents[3], **options)


def trade_count(path):
    with opened_elsewhere(path) as market:
        return len(state_of(market).trades)


def execute(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute(statement)


def test_a_market_reopens_whole_without_pricing_a_trade(path, monkeypatch):
    with Market.open(path) as market:
        market.trade("50", 9)
        market.undo()
        market.resolve(18)
        before = state_of(market)
    monkeypatch.delattr(Pricer, "offer_for")
    with Market.open(path) as market:
        after = state_of(market)
    assert (after.terms, list(after.history.journal)) == (before.terms, list(before.history.journal))
    assert after.settlement[:3] == before.settlement[:3]
    assert (after.collected, after.cost_function) == (before.collected, pytest.approx(before.cost_function, rel=1e-14))
    assert [entry.name for entry in path.parent.iterdir()] == [path.name]


def test_the_sample_of_format_1_opens_whole(tmp_path):
    with Market.open(shutil.copy(SAMPLES / "format-1.clum", tmp_path)) as market:
        assert (market.cash("Zoë"), market.cash()) == (Decimal("565.785693"), Decimal("518.148734"))
        market.undo()
        assert market.positions("Zoë") == {"-2..1.5": Decimal("120.5"), "butterfly(-1, 0, 1)": 4}
        assert market.positions() == {"-5..-0.5 | 3..5": -30}
        assert (market.q_max, len(state_of(market).history.journal)) == (Decimal("164.5"), 9)


def test_the_sample_of_format_1_with_added_names_opens_whole(tmp_path):
    with Market.open(shutil.copy(SAMPLES / "format-1-names.clum", tmp_path)) as market:
        assert market.positions() == {"Zoë": -5, '"New York" | Late | Other': 40}
        assert market.price("Late") == pytest.approx(market.price("Other") / 2)
        assert market.cash() == Decimal("-7.306128")


def test_the_sample_of_format_1_with_estimates_opens_to_the_same_prices(tmp_path):
    with Market.open(shutil.copy(SAMPLES / "format-1-events.clum", tmp_path)) as market:
        assert (market.exact, market.quote("A & !C", 10).cost) == (False, Decimal("6.228184"))
        market.undo()
        assert (market.exact, market.positions()) == (True, {"A": 20})


def test_the_sample_of_format_1_with_a_prior_opens_whole(tmp_path):
    with Market.open(shutil.copy(SAMPLES / "format-1-prior.clum", tmp_path)) as market:
        assert (market.positions(), market.quote(">=120", 10).cost) == ({">=110": 30}, Decimal("2.329377"))


def test_a_journal_left_by_a_deleted_market_does_not_bring_it_back(tmp_path):
    stale = tmp_path / "m.clum-journal"
    stale.write_bytes(b"left by a crash")
    with Market.over_range(0, 1, liquidity=1) as market:
        market.save_as(tmp_path / "m.clum")
    assert not stale.exists()


def test_saving_never_overwrites_and_a_closed_market_takes_no_trade(path):
    market = Market.over_range(0, 1, liquidity=1)
    with pytest.raises(MarketError, match="already exists"):
        market.save_as(path)
    assert trade_count(path) == 2
    market.save_as(path.with_name("other.clum"))
    market.close()
    with pytest.raises(MarketError, match="closed"):
        market.trade("0", 1)


def test_neither_of_two_programs_prices_on_a_stale_state(path):
    with Market.open(path) as one, opened_elsewhere(path) as other:
        after = one.trade("30..60", 700).price_after
        assert other.price("30..60") == pytest.approx(after)
        after = one.trade("30..60", 100).price_after
        assert other.trade("30..60", 1).price == pytest.approx(after)
        one.undo()
        one.undo()
        one.resolve(40)
        with pytest.raises(MarketError, match="settled"):
            other.trade("1", 1)
        assert other.cash() == one.cash()


def test_an_import_is_priced_again_if_a_rival_writes_meanwhile(path, tmp_path):
    (tmp_path / "list.csv").write_text("security,shares\n30..60,10\n")
    with opened_elsewhere(path) as rival, Market.open(path) as market:
        fair = []

        def interrupt(done, total):
            if not fair:
                rival.trade("30..60", 900)
                fair.append(rival.quote("30..60", 10).cost)

        with watched_by(interrupt):
            assert market.import_trades(tmp_path / "list.csv") == 1
        assert market.history()[-1].cost == fair[0]


def test_rival_processes_each_pay_the_price_of_their_turn(path):
    source = """
market = Market.open(sys.argv[1])
print(flush=True)
input()
for _ in range(30): market.trade("30..60", 7, trader=sys.argv[2])
"""
    rivals = [script(source, path, name, stdin=subprocess.PIPE) for name in "ab"]
    for rival in rivals:
        rival.stdout.readline()
    for rival in rivals:
        print(file=rival.stdin, flush=True)
    assert [(rival.communicate()[0], rival.returncode) for rival in rivals] == [("", 0)] * 2
    with Market.open(path) as market:
        trades = list(state_of(market).trades)
    replay = Market.over_range(0, 99, liquidity=1000, fee="0.01", sold=[("5..9", 40)])
    assert len(trades) == 62
    assert [replay.trade(t.security.text, t.lots).cost * 10**6 for t in trades] == [t.total for t in trades]


def test_a_killed_trader_loses_no_confirmed_trade(path):
    with script("m = Market.open(sys.argv[1])\nwhile True: m.trade('7', 1); print(flush=True)", path) as child:
        for _ in range(20):
            child.stdout.readline()
        child.kill()
        confirmed = 20 + child.stdout.read().count("\n")
    assert trade_count(path) - 2 in (confirmed, confirmed + 1)


def test_an_import_killed_while_its_rows_are_reaching_the_disk_leaves_none_of_them(path, tmp_path):
    (tmp_path / "list.csv").write_text("security,shares\n" + "7,1\n" * 900)
    source = """
from core.storage import market_file
market, rows, record_row = Market.open(sys.argv[1]), iter(range(800, -1, -1)), market_file.record_row
market._store.writer.file._connection.execute("PRAGMA cache_size = 1")
market_file.record_row = lambda event: record_row(event) if next(rows) else os._exit(9)
market.import_trades(sys.argv[2])
"""
    size = path.stat().st_size
    with script(source, path, tmp_path / "list.csv") as child:
        assert child.wait() == 9
    assert path.stat().st_size > size
    assert trade_count(path) == 2


def test_a_full_disk_refuses_the_trade_and_memory_still_agrees_with_the_file(path):
    with Market.open(path) as market:
        connection = market._store.writer.file._connection
        connection.execute("PRAGMA max_page_count = 1")
        with pytest.raises(MarketError, match="is full"):
            for _ in range(500):
                market.trade("7", 1)
        assert len(market._store.state.trades) == trade_count(path)
        connection.execute("PRAGMA max_page_count = 1000")
        market.trade("7", 1)
        assert len(market._store.state.trades) == trade_count(path)


@pytest.mark.skipif(os.name != "posix", reason="uses POSIX permissions")
def test_a_read_only_folder_can_be_read_but_not_traded_in(path):
    source = """
os.chdir(sys.argv[1])
market = Market.open(sys.argv[2])
if os.geteuid() == 0:  # Root may write anywhere.
    os.seteuid(65534)
for attempt in (lambda: market.trade("7", 1), lambda: market.save_as("copy.clum")):
    try: attempt()
    except MarketError as error: print(error)
print(market.q_max)
"""
    with tempfile.TemporaryDirectory() as folder:  # Other users cannot even enter pytest's folders.
        shutil.copy(path, folder)
        Path(folder).chmod(0o555)
        with script(source, folder, path.name) as child:
            lines = child.stdout.read().splitlines()
        Path(folder).chmod(0o755)
        assert trade_count(Path(folder, path.name)) == 2
    assert ["read-only" in line for line in lines] == [True, True, False]
    assert lines[-1] == "50"


def test_a_locked_file_says_that_it_is_busy(path, monkeypatch):
    with HostedMarket.open(path) as market, closing(sqlite3.connect(path, isolation_level=None)) as rival:
        monkeypatch.setattr("core.storage.waiting.LOCK_WAIT_SECONDS", 0.01)
        rival.execute("BEGIN EXCLUSIVE")
        assert not market.file_has_changed()
        with pytest.raises(BusyError, match="busy"):
            market.undo()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (Path.unlink, "does not exist"),
        (lambda path: path.write_bytes(b""), "not a CLUM market"),
        (lambda path: path.write_text("security,shares\n" * 50), "not a CLUM market"),
        (lambda path: execute(path, "PRAGMA application_id = 7"), "not a CLUM market"),
        (lambda path: execute(path, "PRAGMA user_version = 4"), "newer version"),
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "damaged"),
        (lambda path: execute(path, "UPDATE events SET lots = 51 WHERE number = 1"), "entry 1 fails its checksum"),
        (lambda path: execute(path, "DELETE FROM events WHERE number = 2"), "entries are missing"),
        (lambda path: execute(path, "UPDATE market SET events = 1"), "damaged"),
        (lambda path: execute(path, "UPDATE opening SET lots = 41"), "damaged"),
        (lambda path: execute(path, "DROP TABLE events"), "damaged"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_its_cause(path, spoil, cause):
    spoil(path)
    with pytest.raises(MarketError, match=cause):
        Market.open(path)


def test_a_changed_byte_is_either_harmless_or_noticed(path):
    original, generator, refused = path.read_bytes(), random.Random(1), 0
    with Market.open(path) as market:
        expected = (list(state_of(market).history.journal), market.cost_function)
    for offset in generator.sample([index for index, byte in enumerate(original) if byte], 250):
        path.write_bytes(
            original[:offset] + bytes([original[offset] ^ 1 << generator.randrange(8)]) + original[offset + 1 :]
        )
        try:
            with Market.open(path) as market:
                assert (list(state_of(market).history.journal), market.cost_function) == expected
        except MarketError:
            refused += 1
    assert refused > 100

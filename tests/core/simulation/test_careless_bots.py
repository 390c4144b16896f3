"""Nothing that a bot does by mistake reaches the results, another bot or another run."""

import json
import os
import subprocess
import sys
import warnings

import pytest

from core import Market, MarketWarning, experiment
from core.simulation import bots
from core.support import watched_by

CLUM = [sys.executable, "-c", "from core.cli.main import main; main()"]
BUSY = """
def bot(turn):
    security = turn.random_security()
    turn.trade(security, spend=2 + turn.random.random() + turn.price(security) + len(turn.signals))
    turn.order(security, 1, at=0.01)
    turn.cancel(turn.orders()[0]["id"])
    turn.forecast(turn.belief, stake=turn.wealth / 4)
"""


@pytest.fixture
def market():
    return Market.over_range(0, 40, liquidity=200, cash=100)


@pytest.fixture
def written(tmp_path):
    def write(source, name="careless"):
        (path := tmp_path / f"{name}.py").write_text(source)
        return path

    return write


def trades(market):
    return [(trade.trader, trade.security, trade.shares, trade.cost) for trade in market.history()]


@pytest.mark.filterwarnings("error::core.MarketWarning")
def test_a_bot_trades_alike_in_its_own_process_and_in_ours(written):
    path, defined = written(BUSY, "bot"), {}
    exec(BUSY, defined)
    for market in (
        Market.over_range(0, 40, liquidity=200),
        Market.over_events(3, liquidity=200),
        Market.over_outcomes("a,b,c", open=True, liquidity=200),
    ):
        twin = market.copy()
        market.simulate(30, seed=1, bots=[path])
        twin.simulate(30, seed=1, bots=[defined["bot"]])
        assert trades(market) == trades(twin) and "Bot bot" in market.traders()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import os\ndef bot(turn):\n    turn.trade('3', 1)\n    os._exit(7)", "exited with status 7"),
        ("import sys\nsys.exit('bye')", "tried to exit the program .*bye"),
        ("def bot(turn):\n    input()", "EOFError"),
        ("def bot(turn):\n    turn.cash = 1e9", "'cash' of 'Turn' object has no setter"),
        ("async def bot(turn):\n    turn.trade('3', 1)", "async or yield"),
        ("def bot(turn):\n    yield turn.trade('3', 1)", "async or yield"),
    ],
)
def test_it_is_named_and_the_others_trade_as_beside_one_that_does_nothing(market, written, source, cause):
    twin = market.copy()
    twin.simulate(20, seed=1, bots=[lambda turn: None])
    with pytest.warns(MarketWarning, match=f"Bot careless was stopped: .*{cause}"):
        market.simulate(20, seed=1, bots=[written(source)])
    assert trades(market) == trades(twin)


@pytest.mark.parametrize("is_file", [True, False])
def test_a_kept_turn_can_be_read_but_not_traded_with(market, written, capsys, is_file):
    source = """
kept = []
def bot(turn):
    kept.append((turn, turn.price("<20")))
    if len(kept) == 3:
        print(kept[0][0].price("<20") == kept[0][1] != kept[2][1])
        try:
            kept[0][0].trade("3", 1)
        except Exception:
            pass
"""
    exec(source, defined := {})
    with pytest.warns(MarketWarning, match="was stopped: it kept a turn"):
        market.simulate(40, seed=1, bots=[written(source) if is_file else defined["bot"]])
    assert capsys.readouterr().out == "True\n"


def test_a_loop_that_catches_everything_is_ended_and_later_runs_wait_less(market, written, monkeypatch):
    monkeypatch.setattr(bots, "LONGEST_TURN_SECONDS", 3)
    monkeypatch.setattr(bots, "HUNG_SECONDS", 0.1)
    monkeypatch.setattr(bots, "FULL_WAITS", 1)
    path = written("def bot(turn):\n    while True:\n        try: turn.cash\n        except: pass\n")
    with pytest.warns(MarketWarning, match="(?s)in 2 of the runs.*had not ended.*careless.py"):
        rows = experiment(market, makers=["clum"], runs=2, trades=20, bots=[path], jobs=1)
    assert [row["stopped"][-9:] for row in rows] == ["after 3 s", "after 0 s"]


def test_what_one_run_remembers_or_changes_never_reaches_the_next(market, written, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    written("seen = []", "helper_of_a_bot")
    once = "def bot(turn):\n    if not seen:\n        seen.append(print('first'))\n        turn.trade('<20', 3)\n"
    paths = written("seen = []\n" + once, "own"), written("from helper_of_a_bot import seen\n" + once, "shared")
    rows = experiment(market, makers=["clum"], runs=3, trades=20, bots=paths, jobs=1)
    assert all(row["profit of Bot own"] and row["profit of Bot shared"] for row in rows)


def test_a_function_that_remembers_is_noticed_here_and_starts_afresh_elsewhere(market):
    seen = []

    def once(turn):
        if not seen:
            seen.append(turn.trade("<20", 3).cost)

    def fatal(turn):
        os._exit(1)

    with pytest.warns(MarketWarning, match="in 3 of the runs, Bot fatal was stopped: its process exited"):
        rows = experiment(market, makers=["clum"], runs=3, trades=20, bots=[once, fatal], jobs=2)
    assert all(row["profit of Bot once"] for row in rows)
    with pytest.warns(MarketWarning, match="Bot once changed variables that outlast a run"):
        experiment(market, makers=["clum"], runs=2, trades=20, bots=[once], jobs=1)
    with warnings.catch_warnings(action="error"):
        experiment(market, makers=["clum"], runs=2, trades=20, bots=[lambda turn: turn.trade("3", 1)], jobs=1)


def test_runs_share_a_process_and_a_log_left_open_is_complete(market, written, tmp_path):
    log = tmp_path / "log.txt"
    path = written(f"import os\nlog = open({str(log)!r}, 'a')\ndef bot(turn):\n    print(os.getpid(), file=log)\n")
    for _ in range(3):
        market.simulate(1, informed=0, noise_traders=0, bots=[path])
    lines = log.read_text().split()
    assert len(lines) >= 2 * 24 and len(set(lines)) == 1 and lines[0] != str(os.getpid())  # It idles for 24 turns.


def test_pausing_in_the_middle_of_a_turn_does_not_stop_the_bot(market, written, monkeypatch):
    from core.simulation.crowd import Crowd, CrowdSettings
    from tests.reference import state_of

    def pause(done, total):
        raise KeyboardInterrupt

    monkeypatch.setattr(bots, "HUNG_SECONDS", 30)
    path = written("import time\ndef bot(turn):\n    time.sleep(0.1)\n    turn.trade('3', 1)\n")
    crowd = Crowd(state := state_of(market), 1, settings=CrowdSettings.checked(0, 0, None, 1, [path]))
    with watched_by(pause), pytest.raises(KeyboardInterrupt):
        crowd.attempt(state)
    assert len(crowd.run(state, 2).trades) == 2 and not crowd.faults


@pytest.mark.parametrize("command", [["simulate"], ["experiment", "--makers", "clum", "--runs", "1"]])
def test_no_way_of_printing_gets_into_json(market, written, tmp_path, command):
    with market:
        market.save_as(tmp_path / "m.clum")
    path = written(
        "import atexit, os, sys\natexit.register(os.write, 1, b'late')\n"
        "def bot(turn):\n    print('plain')\n    os.write(1, b'raw')\n"
        "    print('real', file=sys.__stdout__)\n    os.system('echo shell')\n"
    )
    arguments = [*CLUM, *command, tmp_path / "m.clum", "--trades", "12", "--bot", path, "--json"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) and "Bot careless: plain" in done.stderr and "stopped" not in done.stderr


def test_workers_and_bots_end_when_the_program_is_killed(market, written, tmp_path):
    import psutil

    with market:
        market.save_as(tmp_path / "m.clum")
    path = written("def bot(turn):\n    print('in')\n    while True: pass\n")
    arguments = [*CLUM, "experiment", tmp_path / "m.clum", "--bot", path, "--jobs", "2"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as program:
        assert "in" in program.stderr.readline() and "in" in program.stderr.readline()
        assert len(psutil.Process(program.pid).children(recursive=True)) >= 4
        program.kill()
        program.communicate(timeout=20)  # Each of them holds that pipe open for as long as it lives.

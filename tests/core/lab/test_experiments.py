import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import partial

import mpmath
import pytest

from core import Market, MarketError, MarketWarning, experiment
from core.lab.planning import planned
from core.lab.statistics import Mean, conclusion, student
from core.support import watched_by
from tests.reference import state_of

MARKETS = {
    "range": partial(Market.over_range, 0, 40),
    "events": partial(Market.over_events, 6),
    "names": partial(Market.over_outcomes, "a,b,c", open=True),
}
small = partial(experiment, makers=["clum", "lmsr"], runs=2, trades=20)


@pytest.fixture
def market():
    return Market.over_range(0, 40, liquidity=200, cash=100, fee="1%")


@pytest.mark.parametrize("kind", MARKETS)
def test_runs_are_paired_and_the_template_is_left_alone(kind):
    market = MARKETS[kind](liquidity=30, cash=100)
    market.trade("all", 1)
    rows = small(market, runs=4, trades=40, jobs=1)
    assert [(row["run"], row["maker"]) for row in rows[:3]] == [(1, "clum"), (1, "lmsr"), (2, "clum")]
    for one, other in zip(rows[::2], rows[1::2], strict=True):
        assert (one["result"], one["reference_log_score"]) == (other["result"], other["reference_log_score"])
    for row in rows:
        assert sum(value for key, value in row.items() if "profit" in key) == pytest.approx(0, abs=1e-5)
        assert -row["maker_profit"] < row["loss_bound"]
    assert len({row["reference_log_score"] for row in rows}) == 4 and len(market.history()) == 1


def test_scores_follow_their_definitions():
    market = Market.over_range(0, 199, liquidity=200)
    settings = {"liquidity": None, "informed": 6, "noise_traders": 2, "cash": None, "signal_noise": 1}
    [trial] = planned(state_of(market), ["clum"], 1, 30, 1, [], "depth", settings)
    state, [row] = trial.traded()[0], experiment(market, makers=["clum"], runs=1, trades=30, jobs=1)
    result = int(row["result"])

    def price(text):
        return state.curve(state.security(text)).price.value

    assert row["brier"] == pytest.approx(
        sum((price(f"<{edge}") - (result < edge)) ** 2 for edge in range(2, 200, 2)) / 99
    )
    assert row["log_score"] == pytest.approx(float(mpmath.log(price(f"{result // 2 * 2}..{result // 2 * 2 + 1}"))))


def test_no_way_of_running_changes_a_result(market):
    from distributed import Client

    class World:
        def __init__(self, random):
            self.result = random.randrange(40)

        def signal(self, trader, random):
            return random.gauss(self.result + trader, 5)

    own = {"world": World, "scores": {"low": lambda closing, result: closing.price("<9")}, "trust": 1}
    run = partial(small, market, bots=[lambda turn: turn.trade(turn.random_security(), 1)], **own)
    alone = run(jobs=1)
    with ThreadPoolExecutor(2) as threads:
        assert run() == run(executor=threads) == alone
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        assert run(executor=client.get_executor()) == alone


def test_makers_can_be_matched_on_loss_and_settings_swept(market):
    rows = small(market, runs=1, trades=5, match="loss", liquidity=[100, 300], informed=[1, 2], jobs=1)
    assert [round(row["loss_bound"]) for row in rows] == [100] * 4 + [300] * 4
    assert [own["maker"] for own in rows.summary()][-1] == "lmsr, liquidity 300, informed 2"


def test_an_interrupted_experiment_keeps_its_finished_rows(market):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with watched_by(interrupt), pytest.warns(MarketWarning, match="stopped after 3 of 4"):
        assert len(small(market, jobs=1)) == 3


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a process group")
def test_ctrl_c_stops_every_process_even_one_that_hangs(market, tmp_path):
    market.save_as(tmp_path / "m.clum")
    market.close()
    (tmp_path / "slow.py").write_text("def bot(turn):\n    print('in', flush=True)\n    while True: pass\n")
    command = [
        sys.executable,
        "-c",
        # A shell that runs the tests in the background has told them to ignore Ctrl-C.
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); import core.cli.main as c; c.main()",
        "experiment",
        "m.clum",
        "--bot",
        "slow.py",
        "--jobs",
        "2",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        assert "in" in process.stderr.readline() and "in" in process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=25)[1]
    assert process.returncode == 130 and "stopped after 0 of 60" in errors and "Traceback" not in errors


def test_the_command_prints_a_summary_and_writes_rows_that_pandas_reads(clum, tmp_path):
    import pandas

    clum("new", "m.clum", "--range", 0, 20, "--liquidity", 100)
    (tmp_path / "chatty.py").write_text("def bot(turn):\n    print('hello')\n")
    options = "experiment", "m.clum", "--makers", "clum,power:3", "--runs", 2, "--trades", 10, "--jobs", 1
    rows = clum(*options, "--output", "rows.csv", "--bot", "chatty.py")["rows"]
    assert pandas.read_csv("rows.csv")["maker_profit"].tolist() == pytest.approx(
        [float(Decimal(row["maker_profit"])) for row in rows]
    )
    assert "±" in clum.text(*options, "--output", "rows.xlsx")
    assert len(pandas.read_excel("rows.xlsx", "Summary")) == 2
    assert "already exists" in clum.refused(*options, "--output", "rows.csv")
    assert "without one in a number" in clum.refused(*options, "--liquidity", "1,000")


@pytest.mark.parametrize(
    "given",
    [
        {"makers": "clum"},
        {"makers": []},
        {"makers": ["clum", "CLUM"]},
        {"runs": 0},
        {"match": "x"},
        {"executor": 3},
        {"cash": []},
    ],
)
def test_bad_arguments_are_refused(market, given):
    with pytest.raises(MarketError):
        small(market, **given)


@pytest.mark.parametrize("degrees", [1, 2, 5, 30])
def test_students_t_agrees_with_mpmath(degrees):
    t = student(degrees, 0.05)
    assert float(mpmath.betainc(degrees / 2, 0.5, 0, degrees / (degrees + t * t), regularized=True)) == pytest.approx(
        0.05
    )
    assert str(Mean.of([1, 2, 3])) == "2.0 ± 2.5"


def test_the_conclusion_claims_only_what_the_pairs_show():
    def arm(*briers):
        return {run: {"brier": brier, "maker_profit": 0} for run, brier in enumerate(briers)}

    assert "no maker clearly" in conclusion({"a": arm(1, 5, 9), "b": arm(2, 4, 9.5)})
    assert "b forecasts better than a" in conclusion({"a": arm(1.1, 5.1, 9.11), "b": arm(1, 5, 9)})


def test_a_templates_closing_time_does_not_end_its_runs():
    closed = Market.over_range(0, 9, liquidity=100, closes="2020-01-01")
    assert all(row["trades"] for row in experiment(closed, makers=["clum"], runs=2, trades=5, jobs=1))


def test_the_command_has_the_same_defaults_as_python(clum):
    clum("new", "d.clum", "--range", "0", "9", "--liquidity", "100")
    printed = clum("experiment", "d.clum", "--runs", "1", "--trades", "8", "--jobs", "1")["rows"]
    rows = experiment(Market.over_range(0, 9, liquidity=100), runs=1, trades=8, jobs=1)
    assert [(row["maker"], row["brier"]) for row in printed] == [(row["maker"], row["brier"]) for row in rows]
    assert "cannot be written" in clum.refused("experiment", "d.clum", "--output", "d.clum/rows.csv")


def test_nothing_is_concluded_from_runs_in_which_nothing_traded():
    market = Market.over_range(0, 9, liquidity=100)
    said = small(market, cash=0.01, jobs=1).conclusion
    assert said.startswith("Nothing traded in any run") and "a cash of 0.01 at a depth of 100" in said
    mixed = small(market, cash=[0.01, 100], jobs=1).conclusion
    assert mixed.startswith("Over 2 paired runs") and "0.01 (by" not in mixed
    assert "Nothing traded in 4 of 8 runs, among them all those of clum, cash 0.01 and lmsr, cash 0.01" in mixed


@pytest.mark.parametrize(
    ("bot", "reason"),
    [
        (lambda turn: None, "sent no order that filled"),
        (lambda turn: turn.trade("3", 10_000), "was refused: this costs"),
        (lambda turn: 1 / 0, "was stopped: ZeroDivisionError"),
    ],
)
def test_a_bot_that_never_trades_is_given_as_the_reason(market, bot, reason):
    assert f"Bot lambda {reason}" in small(market, informed=0, noise_traders=0, bots=[bot], jobs=1).conclusion

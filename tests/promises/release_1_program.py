"""A program written against release 1: every public name, argument, command, flag and JSON key.

Run in an empty folder, it prints what it saw as JSON. `release_1_program.json` is what the release itself printed.
Neither file is ever changed. Where a later release may rightly differ, as in the trades that a seed gives, only the
form of the answer is recorded.
"""

import csv
import dataclasses
import io
import json
import math
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from decimal import Decimal
from importlib.metadata import entry_points
from pathlib import Path

import openpyxl

from core import Market, MarketError
from core.ledger.results import Quote

QUOTE_FIELDS = ("security", "shares", "cost", "fee", "price", "price_after", "exact", "error", "cost_error")
PROPERTIES = ("q_max", "s_qmax", "cost_function", "log_gap", "collected", "worst_case_loss", "exact")
seen = {}


def see(name, value):
    assert name not in seen
    if isinstance(value, Quote):
        assert dataclasses.is_dataclass(value)
        value = {field: getattr(value, field) for field in QUOTE_FIELDS}
    elif isinstance(value, Market):
        value = {name: getattr(value, name) for name in PROPERTIES} | {
            trader: [value.cash(trader), sorted(value.positions(trader).items())] for trader in ("you", "me")
        }
    seen[name] = value


def see_refusal(name, action):
    try:
        action()
    except MarketError as error:
        see(name, isinstance(error, ValueError))


def run(*arguments):
    """The `clum` command, in this process to save its launch."""
    sys.argv[1:] = arguments
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        try:
            entry_points(group="console_scripts")["clum"].load()()
        except SystemExit as ending:
            return subprocess.CompletedProcess(arguments, ending.code, output.getvalue(), errors.getvalue())


def clum(*arguments, form_only=False):
    done = run(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    answer = json.loads(done.stdout)
    see(f"{len(seen)}: clum {' '.join(arguments)}", form_of(answer) if form_only else answer)


def form_of(value):
    if isinstance(value, dict):
        return {key: form_of(item) for key, item in value.items()}
    return [form_of(value[0])] if isinstance(value, list) else type(value).__name__


def write_inputs():
    Path("list.csv").write_text("time;trader;security;shares\n05/06/2025;Юля;62..64;1.250\n", encoding="cp1251")
    Path("plain.csv").write_text("low,high,side,qty\n70,72,buy,12\n71,inf,sell,5\n", encoding="utf-8")
    Path("kalshi.csv").write_text(
        "ticker,count,created_time,yes_price,taker_side\n"
        "HI-1-B70,4,2025-05-06T12:00:00Z,40,no\nHI-1-T72,9,2025-05-06T11:00:00Z,30,yes\n",
        encoding="utf-8",
    )
    markets = [
        {"ticker": "HI-1-B70", "strike_type": "between", "floor_strike": 70, "cap_strike": 72},
        {"ticker": "HI-1-T72", "strike_type": "greater", "floor_strike": 72},
    ]
    Path("event.json").write_text(json.dumps({"markets": markets}), encoding="utf-8")
    Path("formula.cnf").write_text("p cnf 4 3\n1 2 0\n-1 3 0\n-2 -3 0\n", encoding="utf-8")


def use_a_range():
    terms = {"tick": 0.5, "prior": "normal:72,4", "lot": "0.5", "fee": "1%", "cash": 5000, "title": "T", "unit": "F"}
    with Market.over_range(60, Decimal(85), liquidity=1000, sold=[("70..75", 20)], **terms) as market:
        see("price", market.price("[68, 70) | >80"))
        see("quote shares", market.quote("not 72..73", -10.5))
        see("quote by keyword", market.quote(security="<68", shares="3"))
        see("quote spend", market.quote("callspread(70, 75)", spend=40))
        see("quote to price", market.quote(">=76", to_price="40%"))
        see("trade", market.trade("74", 100, max_cost=50))
        see("trade spend", market.trade("putspread(65, 70, 1)", spend="25.5", trader="me"))
        see("trade to price", market.trade(">65 & <70", to_price=0.1, trader="me", min_proceeds=0))
        market.save_as("range.clum")
        see("butterfly", market.trade("butterfly(68, 72, 76)", 2))
        see("all", market.trade("all", 1))
        see("sell all", market.sell_all("74", trader="you", min_proceeds=1))
        see_refusal("limit", lambda: market.trade("74", 100, max_cost=0.01))
        see_refusal("funds", lambda: market.trade("74", 10**6))
        see_refusal("overwrite", lambda: market.save_as(Path("range.clum")))
        options = {"trader": "me", "encoding": "cp1251", "decimal": "comma", "dates": "day-first"}
        see("import", market.import_trades("list.csv", **options))
        see("import plain", market.import_trades(Path("plain.csv")))
        market.undo()
        see("import counts", market.import_trades("kalshi.csv", event="event.json", follow_prices=False))
        see("range", market)
        market.export("range.csv")
        market.export("range.xlsx")
    rows = csv.reader(Path("range.csv").read_text(encoding="utf-8-sig").splitlines())
    see("export", [row[1:6] for row in rows])
    see(
        "sheets", {sheet.title: [cell.value for cell in sheet[1]][:6] for sheet in openpyxl.load_workbook("range.xlsx")}
    )
    market = Market.open("range.clum")
    see("resolve", market.resolve(72.3))
    see("settled", market)
    market.undo()
    see("void", market.void())
    market.close()
    followed = Market.over_range(low=60, high=85, liquidity=100)
    see("import prices", followed.import_trades("kalshi.csv", event=Path("event.json"), follow_prices=True))
    see("followed", followed)
    see("unbounded", Market.over_range(0, math.inf, liquidity=10, prior="lognormal:100,0.2").s_qmax == math.inf)
    see("vast", Market.over_range(0, 2**50 - 1, liquidity=1000).trade("<5e14", 25))


def use_events():
    terms = {"lot": 1, "fee": 0.02, "cash": None, "sold": [("PA & MI", 5)], "title": "Vote"}
    market = Market.over_events(["PA", "MI", "OR"], liquidity=100, prior=[0.5, "55%", 0.4], **terms)
    see("formula", market.trade("PA & (MI | !OR)", 30))
    see("count", market.trade("exactly(2, PA, MI, OR)", -8, trader="me"))
    see("counts", [market.price(f"{word}(1, PA, MI)") for word in ("atleast", "atmost")])
    see("events", market)
    for name, result in (("list", ["PA", "MI"]), ("text", "MI, OR"), ("none", "none"), ("empty", [])):
        see(f"resolve {name}", market.resolve(result=result))
        market.undo()
    see("numbered", Market.over_events(events=50, liquidity=100).trade("x1 or x50", 10))
    see("listed", Market.over_events("A,B", liquidity=100, prior="0.1,0.2").price("A and not B"))


def use_names():
    terms = {"prior": [0.5, 0.3, 0.2], "lot": 1, "fee": 0, "cash": 100, "sold": (), "title": "Prize"}
    market = Market.over_outcomes(["Alice", "AT&T"], liquidity=100, open=True, **terms)
    market.trade("Other", 20)
    market.add_outcome("Carol")
    market.add_outcome(name="New York", share=0.25)
    see("run", market.trade('"AT&T" | Carol..Other', 5, trader="me"))
    see("names", market)
    see("sell the old spelling", market.sell_all("Other"))
    see_refusal("unlisted", lambda: market.resolve("Nobody"))
    see("resolve name", market.resolve("new york"))
    see("closed list", Market.over_outcomes(outcomes="Y,N", liquidity=100).quote("not Y", 100))


def use_the_commands():
    terms = ("--lot", "0.5", "--fee", "0.01", "--cash", "9000", "--title", "T", "--unit", "F")
    clum("new", "r.clum", "--liquidity", "1000", "--range", "60", "85", "--tick", "0.5", "--prior", "uniform", *terms)
    for size in ((), ("--buy", "5"), ("--sell", "5"), ("--spend", "5"), ("--to-price", "0.5")):
        clum("quote", "r.clum", "70..75", *size)
    clum("buy", "r.clum", "70..75", "40", "--trader", "me", "--max-cost", "30")
    clum("buy", "r.clum", "<68", "--spend", "10")
    clum("buy", "r.clum", ">80", "--to-price", "0.25")
    clum("sell", "r.clum", "70..75", "all", "--trader", "me", "--min-proceeds", "1")
    clum("sell", "r.clum", "72", "3")
    clum("buy", "r.clum", "72", "all")
    clum("sell", "r.clum", ">80", "--to-price", "0.2")
    clum("import", "r.clum", "list.csv", "--encoding", "cp1251", "--decimal", "comma", "--dates", "month-first")
    clum("import", "r.clum", "kalshi.csv", "--event", "event.json", "--follow-prices", "--trader", "me")
    clum("undo", "r.clum")
    clum("show", "r.clum")
    see("clum export", [row[1:6] for row in csv.reader(run("export", "r.clum").stdout.splitlines())])
    see("clum export --output", [run("export", "r.clum", "--output", "r.xlsx").returncode for _ in range(2)])
    clum("search", "r.clum", "--epsilon", "0.001", "--delta", "0.1", "--seed", "1", form_only=True)
    clum("resolve", "r.clum", "--void")
    clum("undo", "r.clum")
    clum("resolve", "r.clum", "63")
    refused = run("buy", "r.clum", "70", "1")
    see("refusal", [refused.returncode, refused.stdout, refused.stderr.count("\n")])
    clum("new", "e.clum", "--liquidity", "100", "--events", "PA,MI,WI", "--prior", "0.5,0.55,0.52")
    clum("buy", "e.clum", "atleast(2, PA, MI, WI)", "50")
    clum("wish", "e.clum", "PA | MI", "--repetitions", "50", "--seed", "1", form_only=True)
    clum("simulate", "e.clum", "--trades", "5", "--result", "PA,WI", "--seed", "1")
    clum("new", "n.clum", "--liquidity", "100", "--outcomes", "Alice,Bob", "--open")
    clum("add-outcome", "n.clum", "Carol", "--share", "0.25")
    clum("undo", "n.clum")
    clum("count", "formula.cnf", "--gamma", "2")


if __name__ == "__main__":
    for part in (write_inputs, use_a_range, use_events, use_names, use_the_commands):
        part()
    print(json.dumps(seen, indent=1, default=lambda number: f"Decimal({number})"))

"""The things that people wait for, each against something else in the same run."""

import random
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import combinations
from pathlib import Path

from core import Market, MarketError, count_models

CLUM = [sys.executable, "-c", "from core.cli.main import main; main()"]


def seconds(work, *arguments, **options):
    began = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - began


def processor_seconds(work, *arguments, **options):
    """For work that is compared with another process's, which may have had more or less of the machine."""
    began = time.process_time()
    work(*arguments, **options)
    return time.process_time() - began


def medians(*works, turns):
    """They take turns, to share any noise."""
    return [
        statistics.median(own) for own in zip(*([seconds(work) for work in works] for _ in range(turns)), strict=True)
    ]


def command_and_numpy():
    with tempfile.TemporaryDirectory() as folder:
        with Market.over_range(0, 99, liquidity=100) as market:
            market.trade("10..20", 5)
            market.save_as(path := Path(folder, "small.clum"))
        commands = [*CLUM, "quote", path, "5..15", "--buy", "3"], [sys.executable, "-c", "import numpy"]
        return medians(*(lambda own=own: subprocess.check_output(own) for own in commands), turns=15)


def neighbouring_formulas(rows):
    """On two or three events in a row, among 50."""
    generator, lines = random.Random(1), ["security,shares"]
    for _ in range(rows):
        first = generator.randint(1, 48)
        literals = [generator.choice(("", "!")) + f"x{first + n}" for n in range(generator.choice((2, 3)))]
        lines.append(f"{generator.choice((' & ', ' | ')).join(literals)},{generator.randint(1, 20)}")
    return "\n".join(lines)


def imports():
    """Of 500 rows, of 5,000, and of 5,000 with a slip on the last."""

    def load(path):
        with suppress(MarketError):
            Market.over_events(50, liquidity=10_000).import_trades(path)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "list.csv")
        for text in (neighbouring_formulas(500), neighbouring_formulas(5000), neighbouring_formulas(5000) + "\nx51,1"):
            path.write_text(text)
            yield processor_seconds(load, path)


def forecast_and_quote():
    market = Market.over_range(0, 999, liquidity=5000)
    market.simulate(40, seed=1, result=400)
    belief = {f"{10 * n}..{10 * n + 9}": 0.015 if 25 <= n < 75 else 0.005 for n in range(100)}
    forecast, quotes = medians(
        lambda: market.copy().forecast(belief, stake=500),
        lambda: [market.quote(f"{n}..{n + 300}", 25) for n in range(100)],
        turns=30,
    )
    return forecast, quotes / 100


def belief_over_totals():
    """A forecast on 120 ranges of the total of 500 events, and a price of one such range just after a trade."""
    market = Market.over_events(500, liquidity=1000)
    market.trade("x1", 5)
    price = processor_seconds(market.price, "total(250)")
    market.trade("x2", 5)
    belief = dict.fromkeys(["total(<=190)", *(f"total({n})" for n in range(191, 309)), "total(>=309)"], 1 / 120)
    return processor_seconds(market.forecast, belief, stake=100), price


def trades_with_orders():
    """A quote, and a trade that wakes no order, with none resting and then with 1,000 on 50 securities."""
    bare = Market.over_range(0, 999, liquidity=100_000)
    bare.simulate(40, seed=1)
    busy = bare.copy()
    for number in range(1000):
        security = f"{number % 50 * 10}..{number % 50 * 10 + 400}"
        busy.order(security, 5, at=round(bare.price(security) / 2, 9), trader=f"Simulated {number % 7}")
    works = [lambda: bare.quote("7..700", 1), lambda: bare.trade("7..700", 1), lambda: busy.trade("7..700", 1)]
    return medians(*works, turns=200)


def trades_with_few_and_many_orders():
    """A trade beside 500 orders that it does not fill, and beside 5,000, on the same 50 securities."""
    markets = [Market.over_range(0, 999, liquidity=100_000, cash=10**6) for _ in range(2)]
    for market, count in zip(markets, (500, 5000), strict=True):
        for number in range(count):
            market.order(f"{number % 50 * 20}..{number % 50 * 20 + 19}", 5, at=0.001 + number / 10**6, trader="bidder")
    return medians(*(lambda own=own: own.trade("0..19", -1) for own in markets), turns=200)


def trades_on_events(maker):
    """On 51 weighted events with a swing and a total held: a bare trade, and the same beside 40 idle bids."""
    bare = Market.over_events(51, liquidity=1000, weights=[3 + 7 * n % 17 for n in range(51)], swing=0.5, maker=maker)
    bare.trade("total(>=270)", 50)
    busy = bare.copy()
    for number in range(1, 41):
        busy.order(f"x{number}", 10, at=0.03, trader="bidder")
    for market, shares in ((bare, 10), (busy, 11)):  # From here they share no book, and so none of its tables.
        market.trade("x51", shares)
    return medians(*(lambda own=own: own.trade("x51", 10) for own in (bare, busy)), turns=9)


def hard_formulas():
    generator = random.Random(1)

    def graph(vertices, edges):
        return vertices, [(-a, -b) for a, b in generator.sample(list(combinations(range(1, vertices + 1), 2)), edges)]

    def three_sat(variables, clauses):
        drawn = (generator.sample(range(1, variables + 1), 3) for _ in range(clauses))
        return variables, [tuple(generator.choice((1, -1)) * variable for variable in own) for own in drawn]

    return {
        "Independent sets: 60 vertices, 200 edges": graph(60, 200),
        "Independent sets: 60 vertices, 600 edges": graph(60, 600),
        "Random 3-CNF: 50 variables, 218 clauses": three_sat(50, 218),
        "One clause of 100 literals": (100, [tuple(range(1, 101))]),
        "Independent sets: 2,000 vertices, 20,000 edges": graph(2000, 20_000),
    }


def counting(variables, clauses):
    """Our seconds and our count, which is None for a refusal, and then Ganak's seconds if it agrees."""
    text = f"p cnf {variables} {len(clauses)}\n" + "".join(" ".join(map(str, clause)) + " 0\n" for clause in clauses)
    began, count = time.perf_counter(), None
    with suppress(MarketError):
        count = count_models(text)
    ours = time.perf_counter() - began
    try:
        import pyganak
    except ImportError:
        return ours, count, None
    if count is None:
        return ours, count, None
    began, counter = time.perf_counter(), pyganak.Counter()
    counter.add_clauses(list(map(list, clauses)))
    unused = variables - max(abs(literal) for clause in clauses for literal in clause)
    assert counter.count() << unused == count
    return ours, count, time.perf_counter() - began

import argparse
import asyncio
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np

from core.paper.reduction.formula import Formula
from core.paper.reduction.reduction import Reduction
from tests.benchmarks import brackets, kinds, loading, makers, plot, pricing, released, room, waits, which_maker

SIZES = [10**power for power in range(2, 7)]
LAUNCHES = 7


def in_a_process(module, *arguments):
    command = [sys.executable, "-m", f"tests.benchmarks.{module}", *map(str, arguments)]
    return [float(word) for word in subprocess.check_output(command, text=True).split()]


def table(headings, rows):
    print()
    for row in (headings, ["---"] * len(headings), *rows):
        print("|", " | ".join(row), "|", flush=True)


def milliseconds(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def report_pricing(options):
    medians, errors = pricing.measure(SIZES)
    names = list(dict.fromkeys(name for name, size in medians if size == SIZES[0]))
    rows = [[f"{k:,}", *(milliseconds(medians[name, k]) for name in names), f"{errors[k]:.0%}"] for k in SIZES]
    table(["Pieces", *names, "Algorithm 2's cost error"], rows)
    quote = {k: medians["quote", k] for k in SIZES}
    ratios = {
        "numpy Newton against a quote, k = 1e6": medians["numpy Newton", 10**6] / quote[10**6],
        "A quote at k = 1e6 against one at 1e4": quote[10**6] / quote[10**4],
        "A quote against numpy Newton, k = 100": quote[100] / medians["numpy Newton", 100],
        "A quote against numpy Newton, k = 1,000": quote[1000] / medians["numpy Newton", 1000],
        f"A quote after {pricing.WEAR:,} trades against one before, k = 1e6": medians["worn quote", 10**6]
        / quote[10**6],
        "A trade against a quote, k = 1e6": medians["trade", 10**6] / quote[10**6],
    }
    table(["Ratio of times", "Measured"], [[name, f"{ratio:.2f}"] for name, ratio in ratios.items()])
    if options.plot:
        plot.save(medians, SIZES, options.plot)


def report_news(options):
    took = pricing.news_seconds(10**6)
    rows = [
        [f"{own}, against a {other}", milliseconds(took[own]), f"{took[own] / took[other]:.2f}"]
        for own, other in (("news", "trade"), ("quote after news", "quote"))
    ]
    table(["At k = 1e6", "Time", "Ratio"], rows)


def report_loading(options):
    figures = {"Building 1,000,000 pieces from `sold=`": in_a_process("loading", "build", 10**6)}
    with tempfile.TemporaryDirectory() as folder:
        for trades in (10**4, 10**5, 10**6):
            loading.write_file(path := Path(folder, f"{trades}.clum"), trades)
            runs = [in_a_process("loading", "open", path) for _ in range(1 if trades == 10**6 else 3)]
            figures[f"Opening a file of {trades:,} trades"] = sorted(runs)[len(runs) // 2]
    table(["Work", "Time", "Peak memory"], [[name, f"{s:.2f} s", f"{mb:.0f} MB"] for name, (s, mb) in figures.items()])


def report_sharing(options):
    with tempfile.TemporaryDirectory() as folder:
        seconds = {trades: loading.catching_up(Path(folder, f"{trades}.clum"), trades) for trades in (10**3, 10**5)}
    rows = [[f"{trades:,}", milliseconds(own), f"{own / seconds[10**3]:.2f}"] for trades, own in seconds.items()]
    table(["Trades in the file", "Catching up with another program's trade", "Ratio"], rows)


def report_counting(options):
    def seconds(variables, edges):
        began = time.perf_counter()
        Reduction(Formula(variables, tuple((-a, -b) for a, b in edges))).run()
        return milliseconds(time.perf_counter() - began)

    rows = [[f"A path of {n:,} variables", seconds(n, pairwise(range(1, n + 1)))] for n in (1000, 10_000)]
    for side in (8, 14):
        across = [(at, at + 1) for at in range(1, side**2) if at % side]
        down = [(at, at + side) for at in range(1, side**2 - side + 1)]
        rows.append([f"A grid of {side} by {side}", seconds(side**2, across + down)])
    table(["Counting the independent sets of", "Time"], rows)
    counted = {name: waits.counting(*formula) for name, formula in waits.hard_formulas().items()}
    rows = [
        [name, "refused" if count is None else f"{count:,}", milliseconds(ours), milliseconds(ganak) if ganak else ""]
        for name, (ours, count, ganak) in counted.items()
    ]
    table(["Formula", "Models", "Time", "Ganak"], rows)


def report_boolean(options):
    rows = []
    for clauses in (75, 100, 150, 250):
        widths, quotes, prices = zip(*kinds.boolean_times(clauses), strict=True)
        shown = ", ".join(str(width or "estimated") for width in widths)
        ratio = max(all_fifty / quote for quote, all_fifty in zip(quotes, prices, strict=True))
        rows.append([str(clauses), shown, *map(milliseconds, (statistics.median(quotes), max(quotes))), f"{ratio:.1f}"])
    table(["Clauses", "Widths", "Quote", "In the slowest market", "All 50 prices, in quotes, at worst"], rows)
    errors = [[str(shares), f"{stated:.4f}", f"{found:.4f}"] for shares, stated, found in kinds.estimate_errors()]
    table(["Shares", "Stated error in the cost, a share", "True error"], errors)
    print("\nConditional prices at the widest: {:.1f} s, {:.0f} MB".format(*in_a_process("kinds", "memory")))


def report_brackets(options):
    rows = []
    for teams, maker in ((64, "clum"), (64, "lmsr"), (256, "clum")):
        took = brackets.quote_seconds(teams, maker)
        figures = (f"{milliseconds(took[own])} = {took[own] / took['range']:.1f}" for own in ("path", "beats", "picks"))
        rows.append([f"{teams} teams under {maker}", *figures])
    table(["A quote, against one on 1,000 pieces", "`reaches`", "`beats`", "`picks`"], rows)


def report_makers(options):
    quotes = makers.range_quote_seconds(10**6)
    rows = [
        [name, milliseconds(took), f"{took / quotes['clum']:.2f}", *map(milliseconds, makers.election_seconds(name))]
        for name, took in quotes.items()
    ]
    table(["Maker", "Quote at k = 1e6", "Against CLUM", "A state", "`total(>=270)`"], rows)


def report_waits(options):
    def against(name, own, other):
        return [name, milliseconds(own), milliseconds(other), f"{own / other:.1f}"]

    (few, many, slip), (quote, bare, busy) = waits.imports(), waits.trades_with_orders()
    rows = [
        against("`clum quote`, against importing numpy", *waits.command_and_numpy()),
        against("Importing 5,000 formulas, against 500", many, few),
        against("Finding a slip on the last of those rows, against importing 500", slip, few),
        against("A forecast on 100 cells, against a quote", *waits.forecast_and_quote()),
        against("A forecast on 120 totals of 500 events, against pricing one", *waits.belief_over_totals()),
        against("A trade with no orders resting, against a quote", bare, quote),
        against("A trade with 1,000 orders on 50 securities, against a quote", busy, quote),
        against("A trade beside 5,000 orders, against 500", *reversed(waits.trades_with_few_and_many_orders())),
        *(
            against(f"A trade on 51 events beside 40 bids under {maker}, against none", *reversed(times))
            for maker, times in ((maker, waits.trades_on_events(maker)) for maker in ("clum", "lmsr"))
        ),
    ]
    table(["Work", "Time", "The other", "Ratio"], rows)


def report_release(options):
    totals = [total for _, total in released.now_and_then("0.2.0", "makers.election_seconds", "clum", turns=5)]
    imports = [many for _, many, _ in released.now_and_then("0.2.0", "waits.imports")]
    times = {"`total(>=270)` on `election` under CLUM": totals, "Importing 5,000 formulas": imports}
    rows = [[name, milliseconds(now), milliseconds(then), f"{now / then:.2f}"] for name, (now, then) in times.items()]
    table(["Work", "Time", "In 0.2.0", "Ratio"], rows)


def report_which(options):
    for name, run in which_maker.experiments().items():
        means = (results := run()).means()
        keys = [key for key in next(iter(means.values())) if not key.startswith("profit of ")]
        table([name, *keys], [[maker, *(str(own.get(key, "")) for key in keys)] for maker, own in means.items()])
        print(results.conclusion, [(row["liquidity"], row["loss_bound"]) for row in results[:3]])


def report_lab(options):
    one, every = which_maker.seconds_by_jobs()
    table(["One process", "Every core", "Gain"], [[f"{one:.0f} s", f"{every:.0f} s", f"{one / every:.2f}"]])


def report_wish(options):
    rows = []
    for events, runs in ((12, 40), (16, 8), (20, 4), (24, 2)):
        times, factors = zip(*kinds.wish_runs(events, runs), strict=True)
        rows.append([str(events), str(runs), milliseconds(statistics.median(times)), f"{max(factors):.2f}"])
    table(["Events", "Markets", "WISH", "Worst factor"], rows)
    times = {constraints: kinds.hashed_query_seconds(constraints) for constraints in (4, 8, 12, 16, 25)}
    rows = [[str(n), milliseconds(took) if took else f"over {kinds.QUERY_SECONDS} s"] for n, took in times.items()]
    table(["Parity constraints on 50 events", "One query by CP-SAT"], rows)


def report_priors(options):
    names = ("Adding a name", "A quote among 100,000 added names", "The slowest 1% of those")
    rows = [[name, milliseconds(took)] for name, took in zip(names, kinds.named_times(), strict=True)]
    for pieces in (10**2, 10**4, 10**6):
        rows.append(
            [f"A quote under a lognormal prior, k = {pieces:,}", milliseconds(kinds.prior_quote_seconds(pieces))]
        )
    table(["Work", "Time"], rows)


def report_window(options):
    launches = {"empty": [], "launch": []}
    for _ in range(LAUNCHES):
        for name, seconds in launches.items():
            began = time.time()
            seconds.append(in_a_process("window", name)[0] - began)
    empty, filled = map(statistics.median, launches.values())
    usual, slowest = in_a_process("window", "redraws", "million")
    rows = [
        ["Launch, against an empty pyqtgraph window", f"{filled:.2f} s / {empty:.2f} s = {filled / empty:.2f}"],
        ["Redraw on pan or zoom, k = 1e6", f"{milliseconds(usual)}; {milliseconds(slowest)} at the slowest zoom"],
    ]
    demos = ("weather", "election", "million", "vast", "stock", "features", "trending", "coin", "names")
    for demo, dock in (("weather", "Traders"), *((demo, "Trades") for demo in demos)):
        longest, most, rate = in_a_process("window", "stalls", demo, dock)
        figures = f"{milliseconds(longest)}; 99% under {milliseconds(most)}; {rate:.0f} trades a second"
        rows.append([f"Longest stall flat out: `{demo}`, showing {dock}", figures])
    table(["Window", "Measured"], rows)


def report_soak(options):
    figures = in_a_process("window", "soak", "election")
    rows = [[f"{figure:,.0f}" for figure in figures[at : at + 3]] for at in range(0, len(figures), 3)]
    table(["Trades", "Resident MB", "Python's blocks"], rows)


def report_room(options):
    columns = []
    for pages in ("listens", "redraws"):
        found = asyncio.run(room.measure(options.seconds, redraws=pages == "redraws"))
        [stall] = in_a_process("window", "hosting", "weather", pages, options.seconds)
        rate = f"{found['rate']:.0f} / {found['direct']:.0f} = {found['rate'] / found['direct']:.2f}"
        times = found["confirmed"], found["beside"], found["shown"], stall
        columns.append([rate, *map(milliseconds, times), f"{found['memory']:.0f} MB"])
    names = [
        "Confirmed trades a second, against `Market.trade` straight to a file",
        f"At {room.STEADY_RATE} trades a second, 99% are confirmed within",
        "The same, while the election under CLUM is traded without a pause",
        "99% show on the other screens within",
        "The longest stall of the host's window",
        "The server's memory at the end",
    ]
    headings = [f"With {room.GUESTS} simulated guests", "Sockets open", "And every page fetching each change"]
    table(headings, zip(names, *columns, strict=True))


def report_room_memory(options):
    rows = [[f"{trades:,}", f"{megabytes:.0f}"] for trades, megabytes in asyncio.run(room.watch_memory())]
    table(["Trades", "The server's resident MB"], rows)


ONLY_WHEN_ASKED = {"soak": report_soak, "room-memory": report_room_memory}
PARTS = {
    "pricing": report_pricing,
    "news": report_news,
    "loading": report_loading,
    "sharing": report_sharing,
    "counting": report_counting,
    "boolean": report_boolean,
    "brackets": report_brackets,
    "makers": report_makers,
    "waits": report_waits,
    "release": report_release,
    "which": report_which,
    "lab": report_lab,
    "wish": report_wish,
    "priors": report_priors,
    "window": report_window,
    "room": report_room,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="bootstrap.py bench")
    parser.add_argument("--only", choices=PARTS | ONLY_WHEN_ASKED, action="append")
    parser.add_argument("--plot", type=Path, help="save the log-log plot here, as PNG")
    parser.add_argument(
        "--seconds",
        type=int,
        choices=range(1, 61),
        default=room.SECONDS,
        metavar="1..60",
        help="the length of each of a room's loads",
    )
    chosen = parser.parse_args()
    print(f"Python {platform.python_version()}, numpy {np.__version__}, {platform.machine()}, {os.cpu_count()} cores")
    for part in chosen.only or PARTS:
        try:
            (PARTS | ONLY_WHEN_ASKED)[part](chosen)
        except released.NoReleaseError as reason:
            print(f"\nSkipped the rest of `{part}`: {reason}")

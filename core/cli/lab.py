"""`experiment`."""

import os
import sys
from contextlib import redirect_stdout
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from click.exceptions import Exit

import core
from core import Market, MarketError
from core.cli.arguments import AsJson, Bots, File
from core.cli.output import INTERRUPTED, print_json, print_table, progress_bar
from core.cli.signatures import Option
from core.views.sweeps import listed_amounts, listed_counts

HEADINGS = {"brier": "Brier", "log_score": "Log score", "maker_profit": "Maker's profit", "volume": "Volume"}
MANIPULATION = {
    "pushed_from": "False answer's price",
    "pushed_to": "Pushed to",
    "recovered": "Share that recovered",
    "recovery_trades": "Trades that took",
    "manipulation_cost": "Manipulators' loss",
}
MONEY_KEYS = (
    "maker_profit",
    "volume",
    "loss_bound",
    "liquidity",
    "cash",
    "profit of ",
    "host_budget",
    "manipulation_cost",
)


def experiment(
    file: File,
    makers: Annotated[str, Option(metavar="M,M,...", help="The makers to compare.")] = "clum,power:5,lmsr",
    runs: Annotated[int, Option(metavar="N", help="Runs under each maker.")] = 20,
    trades: Annotated[int, Option(metavar="N", help="Trades in each run.")] = 300,
    seed: Annotated[int, Option(metavar="S", help="Another gives other results and signals.")] = 1,
    match: Annotated[str, Option(metavar="depth|loss", help="What the makers have in common.")] = "depth",
    liquidity: Annotated[str | None, Option(metavar="L,L,...", help="Depths to sweep.")] = None,
    informed: Annotated[str, Option(metavar="N,N,...", help="Traders who get private signals.")] = "6",
    noise_traders: Annotated[str, Option(metavar="N,N,...", help="Traders who know nothing.")] = "2",
    cash: Annotated[str | None, Option(metavar="X,X,...", help="Each one's cash.")] = None,
    signal_noise: Annotated[str, Option(metavar="X,X,...", help="2 makes signals twice as noisy.")] = "1",
    trust: Annotated[str, Option(metavar="T,T,...", help="How far they learn from prices, from 0 to 1.")] = "0",
    manipulators: Annotated[str, Option(metavar="N,N,...", help="Traders who push a false answer.")] = "0",
    host_budget: Annotated[str | None, Option(metavar="X,X,...", help="Deepen when thin, to this loss bound.")] = None,
    bots: Bots = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Processes. One for each core without it.")] = None,
    output: Annotated[Path | None, Option(metavar="OUT", help="A new .csv or .xlsx file for the rows.")] = None,
    as_json: AsJson = False,
) -> None:
    """Run the same simulated traders against each maker. The market is only a template."""
    if output is not None and not _is_free(output):  # Before the work.
        raise MarketError(f"{output} already exists, or its folder cannot be written; choose another name")
    with Market.open(file) as market, redirect_stdout(sys.stderr), progress_bar("Running"):
        rows = core.experiment(
            market,
            makers=makers.split(","),
            runs=runs,
            trades=trades,
            seed=seed,
            bots=bots or (),
            match=match,
            liquidity=None if liquidity is None else listed_amounts(liquidity),
            informed=listed_counts(informed),
            noise_traders=listed_counts(noise_traders),
            cash=None if cash is None else listed_amounts(cash),
            signal_noise=listed_amounts(signal_noise),
            trust=listed_amounts(trust),
            manipulators=listed_counts(manipulators),
            host_budget=None if host_budget is None else listed_amounts(host_budget),
            jobs=jobs,
        )
    try:
        if output is not None and rows:
            rows.save(output)
    finally:  # Long work is not lost to a full disk.
        if as_json:
            print_json({"rows": list(map(_with_money, rows)), "summary": rows.summary(), "conclusion": rows.conclusion})
        elif rows:
            print(rows.conclusion)
            _print_means(rows.means())
    if not rows.is_complete:
        raise Exit(INTERRUPTED)


def _with_money(row: dict[str, Any]) -> dict[str, Any]:
    return row | {key: Decimal(repr(row[key])) for key in row if key.startswith(MONEY_KEYS) and row[key] is not None}


def _print_means(means: dict[str, dict[str, Any]]) -> None:
    first = next(iter(means.values()))
    bots = {key: key.replace("profit", "Profit", 1) for key in first if key.startswith("profit of Bot ")}
    columns = HEADINGS | bots | {"reference_brier": "Brier from every signal", "brier_ratio": "Ratio"}
    _print_columns(means, columns)
    if pushed := {label: own for label, own in means.items() if "pushed_to" in own}:
        _print_columns(pushed, MANIPULATION)
    print("\nSimulated. Each ± is a 95% confidence interval.")


def _print_columns(means: dict[str, dict[str, Any]], headings: dict[str, str]) -> None:
    keys = [key for key in headings if any(key in own for own in means.values())]
    rows = ((label, *(str(own.get(key, "")) for key in keys)) for label, own in means.items())
    print_table(("Maker", *(headings[key] for key in keys)), rows)


def _is_free(path: Path) -> bool:
    return not os.path.lexists(path) and os.access(path.parent, os.W_OK) and path.parent.is_dir()

"""The commands that show the market maker at work: `search`, `wish`, `count` and `simulate`."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from core import Market, count_models
from core.cli.arguments import AsJson, Bots, File, SecurityText, Seed
from core.cli.output import (
    market_price_text,
    price_text,
    print_facts,
    print_json,
    print_notes,
    print_table,
    progress_bar,
)
from core.cli.signatures import Argument, Option


def search(
    file: File,
    epsilon: Annotated[str, Option(metavar="E", help="The estimate is within a factor 1 + 2E of C(q).")] = "0.01",
    delta: Annotated[str, Option(metavar="D", help="The chance that it is not.")] = "0.05",
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Estimate C(q) as the paper does (Algorithms 2 and 3), round by round."""
    with Market.open(file) as market, progress_bar("Searching"):
        result = market.search(epsilon=epsilon, delta=delta, seed=seed)
    print_notes(
        ["the paper's sample is too large to draw here, so its guarantee does not apply"] * (not result.guaranteed)
    )
    if as_json:
        keys = ("lower", "upper", "guess", "samples", "u1", "u2")
        rounds = [{key: getattr(step, key) for key in keys} for step in result.rounds]
        print_json({"estimate": result.estimate, "rounds": rounds, "guaranteed": result.guaranteed})
        return
    print_facts(
        {
            "Estimate of C(q)": f"{result.estimate:.10g}",
            "Exact C(q)" if market.exact else "The market's own estimate": f"{market.cost_function:.10g}",
            "Rounds": len(result.rounds) or "0: the opening bounds are already close enough",
        }
    )
    if result.rounds:
        rows = (
            (
                str(n),
                step.decision.value,
                *(f"{x:.8g}" for x in (step.lower, step.upper, step.guess, step.u1, step.u2)),
                f"{step.samples:,}",
            )
            for n, step in enumerate(result.rounds, 1)
        )
        print_table(
            ("Round", "Decision", "Lower", "Upper", "Guess", "U1", "U2 (est.)", "Samples"), rows, text_columns=2
        )


def wish(
    file: File,
    security: SecurityText,
    repetitions: Annotated[
        str | None, Option(metavar="T", help="Hashes at each level, or `paper`. 600 without it.")
    ] = None,
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Estimate a price in a Boolean market by WISH, from the paper's appendix."""
    with Market.open(file) as market, progress_bar("Hashing"):
        estimate = market.wish(security, repetitions=repetitions, seed=seed)
    if as_json:
        print_json({"price": estimate.price, "repetitions": estimate.repetitions, "guaranteed": estimate.guaranteed})
        return
    print_facts(
        {
            "WISH's estimate": price_text(estimate.price, estimate.log_price),
            "Exact price" if market.exact else "The market's price": market_price_text(market, security),
            "Hashes": f"{estimate.repetitions:,} at each level, over {estimate.events} events",
            "The guarantee": estimate.guarantee,
        }
    )


def count(
    path: Annotated[Path, Argument(metavar="FORMULA.cnf", help="A formula in DIMACS form.")],
    gamma: Annotated[str, Option(metavar="G", help="Use power utility with this risk aversion. 1 is CLUM.")] = "1",
    as_json: AsJson = False,
) -> None:
    """Count a formula's models by pricing one outcome (Algorithm 1)."""
    with progress_bar("Buying the clauses"):
        counted = count_models(path, gamma=gamma)
    if as_json:
        print_json({"models": str(counted), "witness": counted.witness, "inverse_price": counted.inverse_price})
    else:
        print_facts({"Models": counted, **counted.details})


def simulate(
    file: File,
    trades: Annotated[int, Option(metavar="N", help="How many trades to make.")] = 100,
    result: Annotated[str | None, Option(metavar="R", help="The hidden result. Random without it.")] = None,
    seed: Seed = None,
    informed: Annotated[int, Option(metavar="N", help="Traders who get private signals.")] = 6,
    noise_traders: Annotated[int, Option(metavar="N", help="Traders who know nothing.")] = 2,
    cash: Annotated[str | None, Option(metavar="X", help="Each one's budget, up to the starting cash.")] = None,
    signal_noise: Annotated[str, Option(metavar="X", help="2 makes signals twice as noisy.")] = "1",
    trust: Annotated[str, Option(metavar="T", help="How far they learn from prices, from 0 to 1.")] = "0",
    bots: Bots = None,
    as_json: AsJson = False,
) -> None:
    """Let simulated traders, informed and not, trade on a hidden result."""
    with Market.open(file) as market, redirect_stdout(sys.stderr), progress_bar("Simulating"):
        run = market.simulate(
            trades,
            seed=seed,
            result=result,
            informed=informed,
            noise_traders=noise_traders,
            cash=cash,
            signal_noise=signal_noise,
            trust=trust,
            bots=bots or (),
        )
    if as_json:
        print_json(run._asdict())
    else:
        print_facts({"Simulated trades": f"{run.simulated:,}", "Hidden result": run.result})

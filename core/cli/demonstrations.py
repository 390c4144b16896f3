"""The commands that show the market maker at work: `search`, `count` and `simulate`."""

import secrets
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from core import MarketError
from core.cli.arguments import AsJson, File, SecurityText, Seed, opened
from core.cli.output import price_text, print_facts, print_json, print_notes, print_table, progress_bar
from core.formats.dimacs import read_formula
from core.ledger.quotes import Pricer
from core.ledger.state import State
from core.ledger.trading import MOST_EVENTS
from core.paper.wish import USUAL_REPETITIONS, wish_steps
from core.simulation.crowd import Crowd
from core.support.errors import located
from core.support.units import integer_text


def search(
    file: File,
    epsilon: Annotated[str, Option(metavar="E", help="The estimate is within a factor 1 + 2E of C(q).")] = "0.01",
    delta: Annotated[str, Option(metavar="D", help="The chance that it is not.")] = "0.05",
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Estimate C(q) as the paper does (Algorithms 2 and 3), round by round."""
    with opened(file) as market:
        state = market.state
    with progress_bar("Searching"):
        result = state.search(epsilon=epsilon, delta=delta, seed=seed).run()
    print_notes(
        ["the paper's sample is too large to draw here, so its guarantee does not apply"] * (not result.is_guaranteed)
    )
    if as_json:
        keys = ("lower", "upper", "guess", "samples", "u1", "u2")
        rounds = [{key: getattr(step, key) for key in keys} for step in result.rounds]
        print_json({"estimate": result.estimate, "rounds": rounds, "guaranteed": result.is_guaranteed})
        return
    print_facts(
        {
            "Estimate of C(q)": f"{result.estimate:.10g}",
            "Exact C(q)" if state.is_exact else "The market's own estimate": f"{state.cost_function:.10g}",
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
    repetitions: Annotated[str, Option(metavar="T", help="Hashes at each level, or `paper`.")] = str(USUAL_REPETITIONS),
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Estimate a price in a Boolean market by WISH, from the paper's appendix."""
    with opened(file) as market, progress_bar("Hashing") as progress:
        state = market.state
        asked = state.security(security)
        for wished in wish_steps(state.book, state.root, asked, repetitions, seed):
            if progress is not None:
                progress(len(wished.medians), wished.events + 1)
    if as_json:
        print_json({"price": wished.price.value, "repetitions": wished.repetitions, "guaranteed": wished.is_guaranteed})
        return
    print_facts(
        {
            "WISH's estimate": price_text(wished.price),
            "Exact price" if state.is_exact else "The market's price": price_text(Pricer(state, asked).price),
            "Hashes": f"{wished.repetitions:,} at each level, over {wished.events} events",
            "The guarantee": wished.guarantee,
        }
    )


def count(
    path: Annotated[Path, Argument(metavar="FORMULA.cnf", help="A formula in DIMACS form.")],
    gamma: Annotated[str, Option(metavar="G", help="Use power utility with this risk aversion. 1 is CLUM.")] = "1",
    as_json: AsJson = False,
) -> None:
    """Count a formula's models by pricing one outcome (Algorithm 1)."""
    from core.paper.reduction.reduction import Reduction  # It loads mpmath, which is slow.

    formula = read_formula(path)
    with located(str(path)), progress_bar("Buying the clauses"):
        reduction = Reduction(formula, gamma)
        stage = reduction.run()
    print_notes(formula.notes)
    if as_json:
        models, inverse_price = (str(stage.count), stage.inverse_price_text()) if stage else ("0", None)
        print_json({"models": models, "witness": reduction.witness, "inverse_price": inverse_price})
    elif stage is None or reduction.witness is None:
        cycle = " -> ".join(map(formula.literal_text, reduction.graph.contradiction()))
        print_facts({"Models": 0, "Witness": f"none: {cycle or 'no assignment satisfies every clause'}"})
    else:
        print_facts(
            {
                "Models": stage.count,
                "Witness": " ".join(map(str, reduction.witness)),
                "Bought": f"{integer_text(reduction.shares)} shares of each of {stage.bought:,} clauses",
                "Width": reduction.ordering.width,
                "1/p": stage.inverse_price_text(),
            }
        )


def simulate(
    file: File,
    trades: Annotated[int, Option(metavar="N", help="How many trades to make.")] = 100,
    result: Annotated[str | None, Option(metavar="R", help="The hidden result. Random without it.")] = None,
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Let simulated traders, informed and not, trade on a hidden result."""
    if not 1 <= trades <= MOST_EVENTS:
        raise MarketError(f"--trades must be from 1 to {MOST_EVENTS:,}")
    with opened(file) as market, progress_bar("Simulating") as progress:
        space, made = market.state.space, 0
        outcome = None if result is None else space.outcome(result)
        crowd = Crowd(market.state, secrets.randbits(32) if seed is None else seed, outcome)

        def going(count: int) -> bool:
            nonlocal made
            made = count
            if progress is not None:
                progress(count, trades)
            return count < trades

        def simulated(state: State) -> State:
            return crowd.run(state, going)

        market.commit(simulated)
    if as_json:
        print_json({"simulated": made, "result": market.state.space.report(crowd.result)})
    else:
        print_facts({"Simulated trades": f"{made:,}", "Hidden result": market.state.space.outcome_text(crowd.result)})

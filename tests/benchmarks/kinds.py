"""Boolean markets, named markets and priors. `memory` is a process of its own, and prints seconds and megabytes."""

import math
import random
import statistics
import sys
import time
from itertools import count

import numpy as np

from core import Market, MarketError
from core.kinds.events import sold_formulas as holdings
from core.kinds.events.maxsat import Oracle
from core.paper.wish import USUAL_REPETITIONS, Wish
from tests.benchmarks.loading import peak_megabytes
from tests.formulas import Brute
from tests.reference import state_of

MARKETS = 7
QUERY_SECONDS = 20


def seconds(work, *arguments):
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def clause(generator, events):
    return " | ".join(f"{generator.choice(('', '!'))}x{event}" for event in generator.sample(range(1, events + 1), 2))


def clause_market(clauses, seed, events=50, liquidity=None):
    generator = random.Random(seed)
    sold = [(clause(generator, events), generator.randint(1, 100)) for _ in range(clauses)]
    return Market.over_events(events, liquidity=liquidity or 25 * clauses, sold=sold), generator


def all_prices(state):
    return state.book.event_prices(state.maker, state.root)


def boolean_times(clauses):
    """For each of several markets: its width, and the median time of a quote of a new clause and of all 50 prices."""
    for seed in range(MARKETS if clauses <= 150 else 3):
        market, generator = clause_market(clauses, seed)
        quotes = [seconds(market.quote, clause(generator, 50), 25) for _ in range(7 if clauses <= 100 else 3)]
        yield state_of(market).book.width, statistics.median(quotes), seconds(all_prices, state_of(market))


def estimate_errors():
    """The worst over some clauses on a dense market of 22 events, against all its outcomes."""
    brute = Brute(2, 22, 600, liquidity=8000, clauses=True)
    solved = brute.solved()
    assert not brute.market.exact
    for shares in (1, 100, 5000):
        errors = []
        for text, inside in (brute.formula(clause=True) for _ in range(3)):
            quote, cost = (
                brute.market.quote(text, shares),
                solved.cost_to_reach(brute.solved(brute.levels + inside * shares)),
            )
            errors.append((float(quote.cost_error) / shares, abs(float(quote.cost) - cost) / shares))
        yield shares, *np.max(errors, axis=0)


def memory():
    """The widest work that is accepted: a book at the limit, asked about a formula that widens it further."""
    books = (clause_market(150, seed)[0] for seed in count())
    market = next(market for market in books if state_of(market).book.width == holdings.WIDEST)
    state = state_of(market)
    given = state.security("atleast(3, x1, x2, x3, x4, x5, x6, x7)")
    return seconds(state.book.event_prices, state.maker, state.root, given), peak_megabytes()


def wish_runs(events, runs):
    """The time of each, and the factor by which it is off."""
    for seed in range(runs):
        market, generator = clause_market(3 * events // 2, seed, events, (8, 12, 25, 250)[seed % 4] * 2 * events)
        state = state_of(market)
        security, began = state.security(clause(generator, events).replace("|", "|&"[seed % 2])), time.perf_counter()
        *_, estimate = Wish(state, security).steps(USUAL_REPETITIONS, seed)
        yield time.perf_counter() - began, math.exp(abs(estimate.log_price - state.curve(security).price.log))


def hashed_query_seconds(constraints):
    """One of WISH's queries on 50 events, by CP-SAT. None if it gives up."""
    market, generator = clause_market(75, 0)
    state = state_of(market)
    oracle = Oracle(state.book.sold, state.security("x1 | x2").formula.expression, QUERY_SECONDS)
    for _ in range(constraints):
        oracle._model.add_bool_xor([oracle._truth(event) for event in oracle._events if generator.random() < 0.5])
    try:
        return seconds(oracle.top)
    except MarketError:
        return None


def named_times(names=100_000, trades=20_000):
    """Adding a name, and a quote once they are all added and many are traded."""
    generator, market = random.Random(1), Market.over_outcomes("a, b", open=True, liquidity=10**6)
    adding = np.median([seconds(market.add_outcome, f"term {number}") for number in range(names)])
    for _ in range(trades):
        market.trade(f"term {generator.randrange(names)}", generator.randint(1, 100))
    texts = [f"term {generator.randrange(names)}" + " | Other" * (number % 2) for number in range(500)]
    quotes = [seconds(market.quote, text, 25) for text in texts]
    return adding, np.median(quotes), np.quantile(quotes, 0.99)


def prior_quote_seconds(pieces):
    generator = random.Random(1)

    def security():
        return "{:.6f}..{:.6f}".format(*sorted(generator.lognormvariate(math.log(100), 0.3) for _ in "ab"))

    sold = ((security(), generator.randint(1, 100)) for _ in range(pieces // 2))
    market = Market.over_range(0, "inf", tick="0.000001", prior="lognormal:100,0.3", liquidity=25 * pieces, sold=sold)
    return statistics.median(seconds(market.quote, security(), 25) for _ in range(300))


if __name__ == "__main__":
    print(*{"memory": memory}[sys.argv[1]]())

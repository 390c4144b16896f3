"""Quotes and trades beside the baselines, from a hundred pieces to a million."""

import gc
import random
import statistics
import time
from collections import defaultdict

from core import Market
from core.market.hosted import HostedMarket
from core.paper.search import Search
from tests.benchmarks.baselines import LmsrTree, NumpyNewton, PaperSearch
from tests.reference import state_of

OUTCOMES = 2**50
SHARES = 25
WEAR = 2000
PASSES = 20
CALLS = 80
SECONDS_PER_TURN = 0.1


def random_security(generator):
    first, last = sorted((generator.randrange(OUTCOMES), generator.randrange(OUTCOMES)))
    return f"{first}..{last}"


def market_of(pieces, generator, maker="clum"):
    """The liquidity grows with the book, so that every size is as far from saturation as any other."""
    sold = ((random_security(generator), generator.randint(1, 100)) for _ in range(pieces // 2))
    return Market.over_range(0, OUTCOMES - 1, liquidity=25 * pieces, sold=sold, maker=maker)


def trading_on(state, pieces):
    """A trade also leaves work for whatever comes next, so trades are timed in a run, each paying for the last."""
    market = HostedMarket.starting_at(state)

    def trade(text, shares):
        nonlocal market
        if state_of(market).book.root.size > 1.25 * pieces:
            market = HostedMarket.starting_at(state)
        return market.trade(text, shares)

    return trade


def measure(sizes):
    """Median seconds by contender and size, and Algorithm 2's errors. Contenders take turns, to share any noise."""
    generator, contenders, errors = random.Random(1), {}, {}
    for pieces in sizes:
        market = market_of(pieces, generator)
        state = state_of(market)
        search, lmsr = PaperSearch(state, 0.01), LmsrTree(state, 25 * pieces)
        contenders |= {
            ("quote", pieces): market.quote,
            ("trade", pieces): trading_on(state, pieces),
            ("numpy Newton", pieces): NumpyNewton(state).quote,
            ("Algorithm 2", pieces): search.quote,
            ("search at ε = 0.001", pieces): lambda *_, on=state: Search.of(
                on, epsilon=0.001, delta=0.05, seed=1
            ).run(),
            ("LMSR quote", pieces): lmsr.quote,
            ("LMSR trade", pieces): lmsr.trade,
        }
        if pieces == max(sizes):
            worn = market_of(pieces, generator)
            for _ in range(WEAR):
                worn.trade(random_security(generator), SHARES)
            contenders["worn quote", pieces] = worn.quote
        texts = [random_security(generator) for _ in range(21)]
        costs = [(search.quote(text, SHARES), float(market.quote(text, SHARES).cost)) for text in texts]
        errors[pieces] = statistics.median(abs(estimate / exact - 1) for estimate, exact in costs)
    gc.freeze()
    times = defaultdict(list)
    for _ in range(PASSES):
        for key, contender in contenders.items():
            deadline = time.perf_counter() + SECONDS_PER_TURN
            for text in (random_security(generator) for _ in range(CALLS)):
                began = time.perf_counter()
                contender(text, SHARES)
                times[key].append((ended := time.perf_counter()) - began)
                if ended > deadline:
                    break
    return {key: statistics.median(seconds) for key, seconds in times.items()}, errors


def news_seconds(pieces):
    """Median processor seconds for a trade, a piece of news, and a quote before and after news, taking turns."""
    generator, times = random.Random(1), defaultdict(list)
    market = market_of(pieces, generator)
    told, trade = market.copy(), trading_on(state_of(market), pieces)
    told.news(f"{OUTCOMES // 7}..{OUTCOMES - OUTCOMES // 9}")
    contenders = {
        "trade": trade,
        "news": lambda text, _: market.copy().news(text),
        "quote": market.quote,
        "quote after news": told.quote,
    }
    state = state_of(told)
    gc.freeze()
    for _ in range(PASSES):
        for name, contender in contenders.items():
            for text in (random_security(generator) for _ in range(CALLS)):
                if state.known_payoff(state.security(text)) is None:  # Otherwise it cannot be quoted.
                    began = time.process_time()
                    contender(text, SHARES)
                    times[name].append(time.process_time() - began)
    return {name: statistics.median(seconds) for name, seconds in times.items()}

"""The three makers side by side."""

import random
import statistics
import time

from clum_gui import sources
from tests.benchmarks.pricing import SHARES, market_of, random_security
from tests.benchmarks.waits import processor_seconds

MAKERS = ("clum", "power:20", "lmsr")
QUOTES = 1000


def seconds(work, *arguments):
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def range_quote_seconds(pieces):
    """The median for each maker, on the same book. They take turns, to share any noise."""
    markets = {maker: market_of(pieces, random.Random(1), maker) for maker in MAKERS}
    generator, times = random.Random(2), {maker: [] for maker in MAKERS}
    for _ in range(QUOTES):
        text = random_security(generator)
        for maker, market in markets.items():
            times[maker].append(seconds(market.quote, text, SHARES))
    return {maker: statistics.median(own) for maker, own in times.items()}


def election_seconds(maker):
    """The median for a state's price, and for the winner's. Each is asked of a new book, so none is remembered."""
    market, times = sources.from_demo("election", maker).live, []
    for state in ("PA", "MI", "WI", "NV", "GA"):
        market.trade(state, 1)
        times.append((processor_seconds(market.price, "AZ"), processor_seconds(market.price, "total(>=270)")))
    return [statistics.median(own) for own in zip(*times, strict=True)]

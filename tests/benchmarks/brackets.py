"""Tournaments with made-up teams."""

import random
import statistics
import time
from collections import defaultdict

from core import Market
from tests.benchmarks import pricing

QUOTES = 100


def rated_market(teams, **terms):
    """The ratings are spread as a league's are, and the draw is at random."""
    generator, names = random.Random(1), [f"T{number}" for number in range(teams)]
    return Market.over_bracket(names, ratings=[round(generator.gauss(1500, 120)) for _ in names], **terms)


def paths(teams):
    return [f"reaches(T{team}, {2**stage})" for team in range(teams) for stage in range(teams.bit_length() - 1)]


def quote_seconds(teams, maker):
    """Median processor seconds of some quotes with every path held, in turns with a range's on 1,000 pieces."""
    generator, held = random.Random(1), paths(teams)
    sold = [(text, generator.randint(1, 100)) for text in held]
    market, ranged = (
        rated_market(teams, liquidity=25 * len(held), maker=maker, sold=sold),
        pricing.market_of(1000, generator),
    )

    def picks():
        alive, winners = [f"T{number}" for number in range(teams)], []
        while len(alive) > 1:
            winners += (alive := [generator.choice(alive[at : at + 2]) for at in range(0, len(alive), 2)])
        return f"picks({', '.join(winners)})"

    times = defaultdict(list)
    for turn, text in enumerate(generator.sample(held, QUOTES)):  # None is asked twice, so none is remembered.
        quotes = {
            "range": (ranged, pricing.random_security(generator), 25),
            "path": (market, text, 25),
            "beats": (market, "beats(T{}, T{})".format(*generator.sample(range(teams), 2)), 25),
        } | ({} if turn % 10 else {"picks": (market, picks(), 1)})
        for name, (own, security, shares) in quotes.items():
            began = time.process_time()
            own.quote(security, shares)
            times[name].append(time.process_time() - began)
    return {name: statistics.median(own) for name, own in times.items()}

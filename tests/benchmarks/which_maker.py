"""The experiments behind the manual's page "Which maker?"."""

import time

from clum_gui import sources
from core import Market, experiment
from core.ledger import State
from core.market.hosted import HostedMarket
from core.storage import terms_from


def of_demo(name):
    return HostedMarket.starting_at(State.opened(terms_from(sources.demos()[name]["market"])))


def experiments():
    """Each with its name. Matched on loss, every maker can lose what the market's own can."""
    markets = {
        "Range": of_demo("weather"),
        "List": Market.over_outcomes([f"name {number}" for number in range(64)], liquidity=1000, cash=1000),
        "Election": of_demo("election"),
    }
    for name, market in markets.items():
        yield f"{name}, equal depth", experiment(market)
        yield f"{name}, equal worst loss", experiment(market, match="loss")


def seconds_by_jobs():
    for jobs in (1, None):
        began = time.perf_counter()
        experiment(of_demo("weather"), jobs=jobs)
        yield time.perf_counter() - began

"""The experiments behind the manual's page "Which maker?"."""

import time
from functools import partial

from clum_gui import sources
from core import Market, experiment
from core.ledger import State
from core.market.hosted import HostedMarket
from core.storage import terms_from
from core.views.questions.new_market import NewQuestion, terms_for
from core.views.questions.question_types import ADate, ANumber, OneOfSeveral, SeveralEvents, YesOrNo
from tests.benchmarks.brackets import rated_market

LIST_NOISE, EVENTS_NOISE = 6, 5
"""These are the Lab page's. At a noise of 1 all the signals together leave no doubt, and there is no ratio to take."""
BRACKET_TERMS = {"liquidity": 500, "cash": 1000, "lot": "0.01", "maker": "lmsr"}


def of_demo(name):
    return HostedMarket.starting_at(State.opened(terms_from(sources.demos()[name]["market"])))


def asked(question_type, **advanced):
    """Return a market as New question makes it, and its maker."""
    terms = terms_for(NewQuestion(question_type, "A question", **advanced))
    return {"market": HostedMarket.starting_at(State.opened(terms)), "makers": [terms.maker_name]}


def names(count):
    return [f"name {number}" for number in range(count)]


def throw(market, result):
    """Return how far a purchase for 25, a small one for a noise trader, raises the lower half of a closing forecast."""
    outcomes, prices = market.distribution()
    quote = market.quote(f"<={outcomes[abs(prices.cumsum() - 0.5).argmin()]}", spend=25)
    return quote.price_after - quote.price


def experiments(jobs=None):
    """Return each by name, ready to run. Matched on loss, every maker can lose what the market's own can."""
    learners = partial(experiment, trust=1, runs=15, jobs=jobs)
    weather = partial(learners, of_demo("weather"), match="loss")
    on_a_list, on_events = partial(learners, signal_noise=LIST_NOISE), partial(learners, signal_noise=EVENTS_NOISE)
    on_a_bracket = partial(learners, rated_market(16, liquidity=100), runs=12, signal_noise=2)
    swung = SeveralEvents(["6"], odds="80 60 50 35 20 10", swing="0.4")
    return {
        "A number": partial(learners, **asked(ANumber()), runs=40),
        "A list of 8": partial(on_a_list, **asked(OneOfSeveral(names(8))), runs=40),
        "10 events": partial(on_events, **asked(SeveralEvents(["10"])), runs=40),
        "A date with odds": partial(learners, **asked(ADate("2027-01-01", "2027-12-31", "2027-04-01 to 2027-07-01"))),
        "A list of 30": partial(on_a_list, **asked(OneOfSeveral(names(30)))),
        "A list of 30, half as deep": partial(on_a_list, **asked(OneOfSeveral(names(30)), liquidity="500")),
        "Yes or no at 30%": partial(on_a_list, **asked(YesOrNo("30%"))),
        "6 events with odds and a swing": partial(on_events, **asked(swung)),
        "A bracket of 8": partial(on_a_list, Market.over_bracket(names(8), **BRACKET_TERMS), makers=["lmsr"]),
        "A number at a depth of 1,000": partial(learners, **asked(ANumber(), liquidity="1000")),
        "Range": weather,
        "Range, less trust": partial(weather, makers=["clum"], trust=[0, 0.5]),
        "Range, no trust": partial(weather, makers=["lmsr"], trust=0),
        "Range, no noise traders": partial(weather, makers=["clum"], noise_traders=0),
        "Range, the peak": partial(weather, makers=["clum", "lmsr"], noise_traders=0, runs=5, scores={"throw": throw}),
        "Range, a host at equal worst loss": partial(weather, makers=["clum"], liquidity=1250, host_budget=5000),
        "Range, a host with deep pockets": partial(weather, makers=["clum"], host_budget=50_000),
        "List": partial(on_a_list, Market.over_outcomes(names(64), liquidity=1000, cash=1000), match="loss"),
        "Election": partial(learners, of_demo("election"), match="loss", runs=8),
        "Bracket, equal depth": on_a_bracket,
        "Bracket, equal worst loss": partial(on_a_bracket, match="loss"),
        "A manipulator": partial(learners, **asked(ANumber()), trust=[0, 1], manipulators=1),
        "A manipulator among 18": partial(learners, **asked(ANumber()), informed=18, manipulators=1),
    }


def seconds_by_jobs():
    for jobs in (1, None):
        began = time.perf_counter()
        experiment(of_demo("weather"), jobs=jobs)
        yield time.perf_counter() - began

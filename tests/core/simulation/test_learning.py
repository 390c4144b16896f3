from functools import partial
from itertools import product

import numpy as np
import pytest

from core import Market, MarketError
from core.simulation.crowd import Crowd, CrowdSettings
from core.simulation.learning import Learner, PriceReader
from core.simulation.scores import market_chances
from tests.reference import state_of

TERMS = {"liquidity": 300, "cash": 1000, "maker": "lmsr", "lot": "0.01"}
MARKETS = {
    "range": (partial(Market.over_range, 0, 40, prior="normal:20,8"), "10..25", ">=7"),
    "names": (partial(Market.over_outcomes, "a,b,c,d", prior=[0.4, 0.3, 0.2, 0.1]), "b", "!a"),
    "events": (partial(Market.over_events, "a,b,c,d", prior=[0.7, 0.5, 0.4, 0.2], swing=0.5), "b", "!a"),
    "bracket": (partial(Market.over_bracket, ["A", "B", "C", "D"]), "C", "beats(A, B)"),
}


@pytest.mark.parametrize("kind", MARKETS)
@pytest.mark.parametrize("has_news", [False, True])
def test_the_evidence_in_prices_turns_the_prior_back_into_them(kind, has_news):
    make, security, news = MARKETS[kind]
    market = make(**TERMS)
    market.trade(security, 200)
    if has_news:
        market.news(news)
    world = Crowd(state := state_of(market), 1).world
    prices = market_chances(world, state)
    assert abs(prices - world.opinion().chances()).max() > 0.005
    assert world.opinion().chances(world.evidence(prices)) == pytest.approx(prices, abs=1e-3)


def test_under_a_swing_one_purchase_is_evidence_on_one_event():
    market = MARKETS["events"][0](**TERMS)
    market.trade("b", 150)
    world = Crowd(state := state_of(market), 1).world
    assert world.evidence(market_chances(world, state)) == pytest.approx([0, 0.5, 0, 0], abs=1e-5)


def test_a_learner_takes_from_prices_all_but_their_own_trades_even_after_an_undo():
    market = Market.over_outcomes("a,b,c", **TERMS)
    market.trade("a", 300, trader="Other")
    before = state_of(market)
    learner = Learner(PriceReader(Crowd(before, 1).world), "Me", budget=10**15, peers=5)
    market.trade("b", 600, trader="Me")
    after = state_of(market)
    stranger = Learner(PriceReader(Crowd(before, 1).world), "Me", budget=10**15, peers=5)
    learner.hearsay(before, 1)
    learner.note_trade(before, after)
    for reader, state, trust in [(learner, after, 1), (learner, before, 0.5), (stranger, after, 1)]:
        heard, _ = reader.hearsay(state, trust)
        assert heard - heard[2] == pytest.approx([trust, 0, 0], abs=1e-5)


@pytest.mark.parametrize(("kind", "noise"), [("range", 1), ("names", 3), ("events", 3)])
def test_learners_end_far_nearer_to_what_all_the_signals_say(kind, noise):
    opening, distances = state_of(MARKETS[kind][0](**TERMS)), {0: 0.0, 1: 0.0}
    for trust, seed in product(distances, range(2)):
        crowd = Crowd(opening, seed, settings=CrowdSettings(noise_traders=0, signal_noise=noise, trust=trust))
        prices = market_chances(crowd.world, crowd.run(opening, 50))
        distances[trust] += np.sum((prices - crowd.all_signals.chances()) ** 2)
    assert distances[1] < distances[0] / 3


@pytest.mark.parametrize("kind", MARKETS)
def test_learners_trade_on_through_news_and_a_deepening(kind):
    make, _, news = MARKETS[kind]
    market = make(**TERMS | {"maker": "clum"})
    crowd = Crowd(state_of(market), 1, settings=CrowdSettings(trust=1))
    for change in (partial(market.news, news), partial(market.deepen, 2), market.undo):
        market._store.commit_draft(draft := crowd.draft(state_of(market), 10))
        assert draft.trades == 10
        change()


def test_learners_follow_a_list_that_grows():
    market = Market.over_outcomes("a,b", open=True, liquidity=300)
    assert market.simulate(60, seed=1, trust=1).simulated == 60 and state_of(market).space.size > 3


def test_a_bot_can_learn_from_prices():
    market, seen = Market.over_outcomes("a,b", **TERMS), []
    market.trade("a", 600)

    def bot(turn):
        seen.append((turn.belief["a"], turn.learned_belief(0)["a"], turn.learned_belief()["a"]))
        turn.trade("b", 1)

    market.simulate(1, seed=1, informed=0, noise_traders=0, signal_noise=100, bots=[bot])
    assert seen[0][0] == seen[0][1] == pytest.approx(0.5, abs=0.01) and seen[0][2] > market.price("a") > 0.85


@pytest.mark.parametrize("trust", [-0.1, 1.5, "much", float("nan")])
def test_trust_is_from_0_to_1(trust):
    with pytest.raises(MarketError) as refusal:
        Market.over_outcomes("a,b", liquidity=10).simulate(1, trust=trust)
    assert refusal.value.field == "trust"


def test_the_windows_crowd_trusts_plain_clum_less_on_many_outcomes():
    sizes_and_makers = [(2, "clum"), (40, "clum"), (40, "lmsr")]
    markets = [Market.over_range(1, size, liquidity=10, maker=maker) for size, maker in sizes_and_makers]
    assert [Crowd(state_of(market), 1).trust for market in markets] == [1, 0.5, 1]

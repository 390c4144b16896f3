"""What a market on events keeps between quotes: it must save work, and never change an answer."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import mpmath
import numpy as np
import pytest

from core import Market
from core.kinds.events import cliques, messages, sold_formulas
from core.makers.clum.quadrature import RATES
from core.makers.power import PowerMaker
from tests.reference import state_of

EVENTS = 13
HAPPENS = np.array([np.arange(2**EVENTS) >> event & 1 for event in range(EVENTS)], bool)


def random_formula(generator, events):
    """An "and" or an "or" of some events, numbered from 0: its text, and its truth in every outcome."""
    signs, is_and = [generator.random() < 0.5 for _ in events], generator.random() < 0.5
    names = (f"{'' if sign else '!'}x{event + 1}" for event, sign in zip(events, signs, strict=True))
    truths = [HAPPENS[event] == sign for event, sign in zip(events, signs, strict=True)]
    return (" & " if is_and else " | ").join(names), (np.all if is_and else np.any)(truths, 0)


def assert_split_matches_enumeration(market, text, inside, levels, weights):
    state = state_of(market)
    for payoff, summary in (parts := state.book.split(state.security(text))):
        side = (inside == payoff) & (weights > 0)
        drops, places = np.unique(levels[side].max() - levels[side], return_inverse=True)
        masses = np.array([weights[side][places == at].sum() for at in range(len(drops))])
        assert summary.top == levels[side].max()
        vector = np.exp(-np.outer(state.maker.rates.values, drops)) @ masses
        found = summary.whole_tail(state.maker.rates) + summary.peak
        scale = sum(part.summary.mass for part in parts) / weights.sum()
        np.testing.assert_allclose(found, vector * scale, rtol=1e-13)
        assert summary.peak == pytest.approx(masses[0] * scale, rel=1e-13)
    assert [part.payoff for part in parts] == np.unique(inside[weights > 0]).tolist()


@pytest.mark.parametrize("swing", [0, 0.4])
@pytest.mark.parametrize(("seed", "maker"), list(enumerate(["clum", "power:20", "lmsr"])))
def test_a_run_of_trades_with_news_depth_and_undo_matches_enumeration(seed, maker, swing, monkeypatch):
    monkeypatch.setattr(cliques, "CHEAP_CLIQUE", 2 + seed)
    monkeypatch.setattr(cliques, "MOST_BRANCHES", 2)
    cliques.clique_tree.cache_clear()
    generator, votes = Random(seed), np.arange(EVENTS) * 5 % 7 + 1
    chances = [generator.choice([0.5, 0.2, 0.9]) for _ in range(EVENTS)]
    market = Market.over_events(EVENTS, liquidity=500, prior=chances, swing=swing, maker=maker, weights=votes.tolist())
    weights = state_of(market).space.prior.weights(range(EVENTS, 0, -1)).ravel()
    levels = np.zeros(2**EVENTS, int)
    for turn in range(36):
        first = generator.randrange(EVENTS - 4)  # The last event is never traded.
        text, inside = random_formula(generator, range(first, first + generator.choice([1, 2, 2, 3, 4])))
        assert_split_matches_enumeration(market, text, inside, levels, weights)
        if inside[weights > 0].any() and not inside[weights > 0].all():
            market.trade(text, shares := generator.choice([-9, 4, 4, 17]))
            if turn % 7 == 3:
                market.undo()
            else:
                levels = levels + shares * inside
        if turn == 18:
            market.news("x6")
            weights = weights * HAPPENS[5]
        if turn == 26:
            market.deepen(3)
            levels = levels * 3
        far = random_formula(generator, generator.sample(range(EVENTS), generator.randint(1, 3)))
        assert_split_matches_enumeration(market, *far, levels, weights)
        if turn % 9 == 0:
            assert_split_matches_enumeration(
                market, f"total(>={turn + 9})", votes @ HAPPENS > turn + 8, levels, weights
            )
        left = levels[weights > 0]
        assert (market.q_max, market.s_qmax) == (int(left.max()), (left == left.max()).sum())
    cliques.clique_tree.cache_clear()


def chain(events=120):
    sold = [(f"x{n} & !x{n + 1}", 1 + n % 5) for n in range(1, events)]
    return Market.over_events(events, liquidity=5000, prior=[0.3] * events, sold=sold)


def test_a_quote_remakes_only_the_messages_between_it_and_the_last_trade(monkeypatch):
    sent, send = [], messages._Messages._sent
    monkeypatch.setattr(messages._Messages, "_sent", lambda *given: sent.append(1) or send(*given))
    (market := chain()).trade("x60 & !x61", 5)
    assert len(sent) > 20
    sent.clear()
    market.trade("x60 | x61", 5)
    market.quote("x66", 5)
    assert 0 < len(sent) <= 3


def test_an_answer_is_the_same_to_the_last_bit_whatever_was_kept_and_whoever_else_asks():
    market, generator, questions = chain(70), Random(1), []
    for _ in range(24):
        first = generator.randint(1, 69)
        market.trade(f"x{first} | x{first + 1}", generator.randint(1, 9))
        state = state_of(market)
        questions.append((state.book, state.security(f"x{generator.randint(1, 35)} & x{generator.randint(36, 70)}")))

    def answer(question):
        book, security = question
        parts, peaks = book.sold.split(security.formula, book.rates)
        return peaks, [part.summary.tail.tolist() for part in parts]

    fresh = [messages._messages_of.cache_clear() or answer(question) for question in questions]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(answer, questions * 2)) == fresh * 2


def test_a_message_that_is_replaced_is_freed_though_its_book_is_kept(monkeypatch):
    made, send = [], messages._Messages._sent

    def watched(*given):
        made.append(weakref.ref((message := send(*given)).vectors))
        return message

    market, states = chain(40), []
    monkeypatch.setattr(messages._Messages, "_sent", watched)
    for turn in range(60):
        market.trade(f"x{turn * 17 % 39 + 1} & !x{turn * 17 % 39 + 2}", (-1) ** turn * 7)
        states.append(state_of(market))
    gc.collect()
    assert len(made) > 150 and sum(own() is not None for own in made) < len(made) / 4


def test_a_book_whose_messages_would_be_too_large_keeps_none(monkeypatch):
    price = chain(30).price("x9 | x10")
    monkeypatch.setattr(messages, "KEPT_ENTRIES", 10)
    monkeypatch.delattr(messages._Messages, "_sent")
    assert chain(30).price("x9 | x10") == pytest.approx(price, rel=1e-13)


def test_all_the_ranges_of_a_total_share_one_elimination(monkeypatch):
    market, made, eliminate = chain(30), [], sold_formulas.Elimination
    monkeypatch.setattr(sold_formulas, "Elimination", lambda *given: made.append(1) or eliminate(*given))
    assert sum(market.price(f"total({count})") for count in range(31)) == pytest.approx(1, abs=1e-12)
    assert len(made) == 1


@pytest.mark.parametrize("rates", [RATES, PowerMaker(Fraction(100), 3).rates])
@pytest.mark.parametrize("largest", [0, 1, 1023, 2**31 - 1, 2 * 10**15])
def test_abridged_rates_give_back_every_rate(rates, largest):
    abridgement = rates.abridged(largest)
    assert len(abridgement.rates) < (65 if largest < 2000 else len(rates) + 1)
    for drop in (0, largest // 3, largest):
        exact = [float(mpmath.exp(-mpmath.mpf(rate) * drop)) for rate in rates.values]
        np.testing.assert_allclose(abridgement.restored(abridgement.rates.decay(drop)), exact, rtol=0, atol=6e-16)

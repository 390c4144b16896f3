"""News and changes of depth, against a market that is worked out outcome by outcome in mpmath."""

import itertools
import math
import pickle
import random
from decimal import Decimal
from fractions import Fraction
from functools import partial

import mpmath
import pytest

from core import FundsError, Market, MarketError
from core.makers.maker import Maker
from tests.conftest import shrink_leaves
from tests.reference import state_of

mp = mpmath.MPContext()
mp.dps = 70
MAKERS = ["clum", "power:3", "lmsr"]


class BruteForce:
    """A market straight from its invariant, with a weight and a number of shares for each cell of outcomes."""

    def __init__(self, maker, depth, weights):
        self.power = {"clum": 1, "lmsr": None}[maker] if ":" not in maker else int(maker[6:])
        self.depth, self.weights = mp.mpf(depth), {cell: mp.mpf(weight) for cell, weight in weights.items()}
        self.sold = dict.fromkeys(weights, 0)
        self.log_gap = mp.log(self.depth * (self.power or 1))
        self.right_side = self.utility(self.reserves())

    def reserves(self, log_gap=None):
        top, gap = max(self.sold.values()), mp.exp(self.log_gap if log_gap is None else log_gap)
        return {cell: gap + (top - shares) for cell, shares in self.sold.items()}

    def utility(self, reserves):
        if self.power is None:
            return -mp.fsum(self.weights[cell] * mp.exp(-own / self.depth) for cell, own in reserves.items())
        each = mp.log if self.power == 1 else lambda reserve: -(reserve ** (1 - self.power))
        return mp.fsum(self.weights[cell] * each(own) for cell, own in reserves.items())

    def buy(self, cells, shares):
        before = self.cost_function()
        self.sold = {cell: own + shares * (cell in cells) for cell, own in self.sold.items()}
        if self.power is not None:
            low, high = mp.mpf(-4), mp.mpf(60)  # The bisection is of asinh(-log gap), to reach a gap of any size.
            for _ in range(75):
                middle = (low + high) / 2
                is_high = self.utility(self.reserves(-mp.sinh(middle))) > self.right_side
                low, high = (middle, high) if is_high else (low, middle)
            self.log_gap = -mp.sinh(low)
        return self.cost_function() - before

    def cost_function(self):
        if self.power is None:
            return self.depth * mp.log(mp.fsum(self.marginals().values()))
        return max(self.sold.values()) + mp.exp(self.log_gap)

    def marginals(self):
        if self.power is None:
            return {cell: self.weights[cell] * mp.exp(own / self.depth) for cell, own in self.sold.items()}
        return {cell: self.weights[cell] / own**self.power for cell, own in self.reserves().items()}

    def price(self, cells):
        marginals = self.marginals()
        return float(mp.fsum(own for cell, own in marginals.items() if cell in cells) / mp.fsum(marginals.values()))

    def news(self, cells):
        self.adopt({cell: own for cell, own in self.reserves().items() if cell in cells}, 1)

    def deepen(self, factor):
        self.depth *= factor
        self.adopt(self.reserves(), factor)

    def adopt(self, reserves, factor):
        self.sold = {cell: self.sold[cell] * factor for cell in reserves}
        self.log_gap = mp.log(min(reserves.values()) * factor)
        self.right_side = self.utility(self.reserves())


def on_a_range(maker):
    securities = {f"{a}..{b}": set(range(a, b + 1)) for a in range(12) for b in range(a, 12, 2)}
    securities |= {f"not {a}": set(range(12)) - {a} for a in range(12)}
    return partial(Market.over_range, 0, 11, maker=maker), dict.fromkeys(range(12), 1), securities


def on_names(maker):
    weights = dict(zip("ABCDEF", (0.3, 0.25, 0.2, 0.15, 0.06, 0.04), strict=True))
    groups = [own for size in (1, 2, 5) for own in itertools.combinations(weights, size)]
    make = partial(Market.over_outcomes, list(weights), prior=list(weights.values()), maker=maker)
    return make, weights, {" | ".join(own): set(own) for own in groups}


def on_events(maker, swing=0):
    names, chances, votes = "ABCDE", (0.5, 0.3, 0.8, 0.6, 0.5), (3, 1, 2, 2, 1)
    make = partial(Market.over_events, list(names), prior=chances, weights=votes, swing=swing, maker=maker)
    cells, fresh = list(itertools.product((0, 1), repeat=5)), make(liquidity=1)
    formulas = {
        **{name: lambda x, at=at: x[at] for at, name in enumerate(names)},
        "!C": lambda x: not x[2],
        "A | B": lambda x: x[0] or x[1],
        "!A | !B": lambda x: not (x[0] and x[1]),
        "D & !E": lambda x: x[3] and not x[4],
        "(A & C) | (!B & E) | D": lambda x: (x[0] and x[2]) or (not x[1] and x[4]) or x[3],
        "atleast(2, B, C, D, E)": lambda x: sum(x[1:]) >= 2,
        "total(>=4)": lambda x: sum(own * vote for own, vote in zip(x, votes, strict=True)) >= 4,
        "total(2..7)": lambda x: 2 <= sum(own * vote for own, vote in zip(x, votes, strict=True)) <= 7,
    }
    written = (" & ".join(own if happens else f"!{own}" for own, happens in zip(names, x, strict=True)) for x in cells)
    weights = dict(zip(cells, map(fresh.price, written), strict=True))
    return make, weights, {text: set(filter(holds, cells)) for text, holds in formulas.items()}


KINDS = {"range": on_a_range, "tree": on_a_range, "names": on_names, "events": on_events}
KINDS["swing"] = partial(on_events, swing=0.5)


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize("kind", KINDS)
def test_any_mix_of_trades_news_and_depth_agrees_with_brute_force(kind, maker, monkeypatch, tmp_path):
    if kind == "tree":
        shrink_leaves(monkeypatch)
    make, weights, securities = KINDS[kind](maker)
    generator, texts = random.Random(f"{kind} {maker}"), sorted(securities)
    market, model, owed, paid = make(liquidity=100), BruteForce(maker, 100, weights), dict.fromkeys(weights, 0), 0
    for step in "ttntdtnttdnt":
        left = set(model.sold)
        undecided = [text for text in texts if set() < securities[text] & left < left]
        if step == "d":
            market.deepen(factor := generator.choice((2, 3)))
            model.deepen(factor)
        elif step == "n" and (wide := [text for text in undecided if len(securities[text] & left) > 2]):
            before = market.cost_function
            market.news(text := generator.choice(wide))
            model.news(securities[text])
            assert market.cost_function == pytest.approx(before, rel=1e-11)
        else:
            text, shares = generator.choice(undecided), generator.choice((-150, -20, 7, 60, 400))
            cost, expected = market.trade(text, shares).cost, model.buy(securities[text], shares)
            assert -1e-12 <= float(cost) - expected <= 2e-6
            owed, paid = {cell: own + shares * (cell in securities[text]) for cell, own in owed.items()}, paid + cost
        for text in texts:
            assert market.price(text) == pytest.approx(model.price(securities[text]), rel=1e-8, abs=0)
        assert market.worst_case_loss == max(owed[cell] for cell in model.sold) - paid < market.loss_bound
        assert market.s_qmax == list(model.sold.values()).count(max(model.sold.values()))
    market.export(tmp_path / "list.csv")
    (imported := make(liquidity=100)).import_trades(tmp_path / "list.csv")
    for again in (imported, pickle.loads(pickle.dumps(market))):
        for key in ("known", "traders", "collected", "q_max", "worst_case_loss", "depth"):
            assert again.report()[key] == market.report()[key]
        assert abs(again.loss_bound - market.loss_bound) <= Decimal("0.000002")
        assert list(map(again.price, texts)) == pytest.approx(list(map(market.price, texts)), rel=1e-8)


@pytest.mark.parametrize("maker", ["clum", "power:2", "lmsr"])
@pytest.mark.parametrize("shares", [1000, 1001, 2000, 50_000])
@pytest.mark.parametrize("kept", [{"spike", "low", "next"}, {"low", "next", "high"}, {"spike", "next"}])
def test_news_after_saturation_on_2_to_the_50_outcomes(maker, shares, kept):
    """Under CLUM 1,000 shares of one outcome are a knife edge, and under power:2 2,000 are."""
    texts = {"spike": "0", "next": "1", "low": f"2..{2**49 - 1}", "high": f">={2**49}"}
    market = Market.over_range(0, 2**50 - 1, liquidity=1000, maker=maker)
    model = BruteForce(maker, 1000, {"spike": 1, "next": 1, "low": 2**49 - 2, "high": 2**49})

    def trade(cell, amount):
        assert -1e-12 <= float(market.trade(texts[cell], amount).cost) - model.buy({cell}, amount) <= 2e-6

    def compare():
        for cell, text in texts.items():
            assert market.price(text) == pytest.approx(model.price({cell}), rel=1e-7, abs=1e-300)
        assert market.worst_case_loss < market.loss_bound

    trade("spike", shares)
    market.news(" | ".join(texts[cell] for cell in kept))
    model.news(kept)
    compare()
    for amount in (300, -300):
        trade("next", amount)
        compare()
    market.deepen(4)
    model.deepen(4)
    market = pickle.loads(pickle.dumps(market))
    compare()
    trade("next", 4 * shares + 7)
    compare()


def four_names(**terms):
    return Market.over_outcomes("A,B,C,D", prior=[0.4, 0.3, 0.2, 0.1], liquidity=100, **terms)


def test_what_is_decided_can_only_be_closed_at_its_known_value():
    market = four_names(cash=100, fee="5%")
    market.trade("A", -90), market.trade("not A", 10, trader="b")
    with pytest.raises(FundsError):
        market.trade("B", 80)
    market.news("not A")
    assert market.positions() == {"A": -90}
    market.trade("B", 80)
    assert (market.trade("A", 40).cost, market.sell_all("not A", trader="b").cost) == (0, -10)
    for refused in (
        partial(market.trade, "A", -1),
        partial(market.trade, "A", 51),
        partial(market.trade, "not A", spend=5),
        partial(market.order, "A", 5, at=0.1),
        partial(market.news, "A"),
        partial(market.resolve, "A"),
        partial(market.resolve, "A: 0.5; B: 0.5"),
        partial(market.simulate, 5, result="A"),
        partial(market.forecast, {"A": 0.1, "B": 0.5}, stake=5),
    ):
        with pytest.raises(MarketError, match="news"):
            refused()
    assert market.forecast({"A": 0, "B": 0.2, "C": 0.4, "D": 0.4}, stake=5).legs.keys() == {"C", "D"}


def test_orders_never_trade_on_the_jump_and_undo_brings_them_back():
    market = four_names()
    orders = [("A", 5, 0.1), ("B", -5, 0.35), ("B", -5, 0.6), ("C", 5, 0.1), ("not C", 5, 0.7)]
    for security, shares, at in orders:
        market.order(security, shares, at=at)
    preview = market.news("not A", preview=True)
    assert market.report()["known"] == [] and market.news("not A") == preview
    assert [order["id"] for order in preview.cancelled] == [1, 2, 5] and not market.history()
    assert [order["id"] for order in market.report()["orders"]] == [3, 4]
    assert market.undo() == ("news", "the news not A, which cancelled 3 orders")
    assert len(market.report()["orders"]) == 5
    assert market.price("A") == pytest.approx(0.4)


def test_resolve_needs_no_result_once_one_outcome_is_left():
    events, names = Market.over_events("A,B,C", liquidity=9), Market.over_outcomes("A", open=True, liquidity=9)
    for market, news, result in (
        (events, ["A | B", "!A | B", "exactly(1, A, B, C)"], "B"),
        (names, ["Other"], "Other"),
    ):
        market.trade(result, 3)
        for text in news:
            with pytest.raises(MarketError, match="more than one"):
                market.resolve()
            told = market.news(text)
        assert told.result == result and market.resolve() == {"you": 3}


def test_names_are_added_only_while_other_is_possible():
    market = Market.over_outcomes("A,B", open=True, liquidity=100)
    market.trade("Other", 30), market.deepen(2), market.news("not A")
    before = market.price("Other")
    market.add_outcome("C")
    assert market.price("C | Other") == pytest.approx(before) and market.report()["known"] == ["not A"]
    market.news("not Other")
    with pytest.raises(MarketError, match="ruled out Other"):
        market.add_outcome("D")
    assert market.resolve("C") == {"you": 30} and market.report()["maker_profit"] == -market.cash()


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.parametrize("factor", ["0.1", "0.37", "1.5", "100"])
def test_a_change_of_depth_moves_prices_only_by_its_rounding_and_keeps_the_bound(maker, factor):
    market = Market.over_range(0, 3, liquidity=10_000, maker=maker)
    market.trade("0..1", 3333), market.trade("1..2", -1777)
    prices, bound, takings = market.distribution().prices, market.loss_bound, market.collected
    done = market.deepen(factor)
    assert market.distribution().prices == pytest.approx(prices, abs=1 / float(done.depth))
    assert done.depth == 10_000 * Decimal(factor) and market.collected == takings
    assert abs(done.house_pays - (Decimal(factor) - 1) * takings) <= Decimal("0.5")
    assert (done.loss_bound > bound) == (Fraction(factor) > 1)
    losses = []
    for outcome in "0123":
        (pushed := market.copy()).trade(outcome, 10**12)
        losses.append(pushed.worst_case_loss)
    assert done.loss_bound * Decimal("0.99") < max(losses) < done.loss_bound


def test_the_house_is_no_trader():
    market = four_names()
    market.trade("A", 50), market.deepen(2)
    assert market.traders() == ["you"] and market.report()["house_paid"] == market.collected
    with pytest.raises(MarketError, match="another name"):
        market.trade("A", 1, trader="the  House")
    for factor in (0.09, 101, "two"):
        with pytest.raises(MarketError, match="the factor"):
            market.deepen(factor)
    assert market.void() and market.cash() == 0 == market.report()["maker_profit"]


def test_settling_as_of_a_time_takes_back_later_news_and_depth(tmp_path):
    (path := tmp_path / "list.csv").write_text(
        "time,security,shares,known security,depth factor\n2020-01-01,B,30,,\n2020-01-02,,,not D,\n2020-01-03,,,,2\n"
        "2020-01-04,B,10,,\n2021-01-01,,,,3\n2021-01-02,,,B,\n2021-01-03,B,-40,,\n"
    )
    (market := four_names()).import_trades(path)
    before, spent = market.report(), sum(trade.cost for trade in market.history()[:2])
    assert market.resolve(as_of="2020-06-01") == {"you": 40}
    report = market.report()
    assert (report["known"], report["depth"], report["maker_profit"]) == (["not D"], 200, spent - 40)
    market.undo()
    assert [market.report()[key] for key in ("known", "depth", "traders", "loss_bound", "house_paid")] == [
        before[key] for key in ("known", "depth", "traders", "loss_bound", "house_paid")
    ]


@pytest.mark.parametrize(
    ("make", "news", "is_left"),
    [
        (partial(Market.over_range, 0, "inf", prior="lognormal:100,0.3"), "120..150", lambda x: 120 <= int(x) <= 150),
        (partial(Market.over_outcomes, "A,B,C", open=True), "not (A | B)", lambda x: x not in "AB"),
        (partial(Market.over_events, 4, swing=0.4), "x1 & !x2 & (x3 | x4)", lambda x: x.startswith(("x1,", "x1 "))),
    ],
)
def test_the_crowd_trades_on_a_result_that_the_news_allows(make, news, is_left):
    for seed in range(3):
        (market := make(liquidity=500)).news(news)
        simulated, result = market.simulate(12, seed=seed)
        assert simulated == 12 and is_left(result) and market.price(news) == 1
        market.resolve(result)


def test_a_curve_is_taken_as_conditional_on_the_news():
    market = Market.over_range(0, 99, liquidity=1000, maker="lmsr")
    market.news(">=50")
    market.forecast("normal:49.5,10", stake=10**6)
    assert market.price("50..59") == pytest.approx(math.erf(1 / math.sqrt(2)), abs=0.03)
    assert market.distribution(10).prices[:5].tolist() == [0] * 5


def test_the_papers_estimates_follow_the_news():
    market = Market.over_events(6, liquidity=100)
    market.trade("x1 & x2", 80), market.trade("x3 | x4", 40), market.news("!x1 & (x3 | x5)"), market.deepen(2)
    assert market.search(seed=1).estimate == pytest.approx(market.cost_function, rel=0.03)
    assert market.wish("x1 | x3", seed=1).price == pytest.approx(market.price("x3"), abs=0.15)


def test_opening_a_file_solves_the_book_once_however_much_news_it_holds(monkeypatch):
    market = Market.over_events(12, liquidity=100, maker="lmsr")
    for event in range(1, 11):
        market.trade(f"x{event} & x{event + 1}", 10), market.news(f"x{event}")
    assert state_of(market).width <= 1
    pickled, solved, solve = pickle.dumps(market), [], Maker.solve_book
    monkeypatch.setattr(Maker, "solve_book", lambda *given: solved.append(given) or solve(*given))
    assert pickle.loads(pickled).price("x11") == pytest.approx(market.price("x11"))
    assert len(solved) == 3  # The other two are of the empty book.


def test_the_commands_preview_and_then_change(clum):
    clum("new", "m.clum", "--outcomes", "A,B", "--liquidity", 100)
    clum("buy", "m.clum", "A", 10), clum("order", "m.clum", "buy", "B", 5, "--at", 0.1)
    assert "The house pays" in clum.text("deepen", "m.clum", 3, "--preview")
    assert "Cancels order" in clum.text("news", "m.clum", "A", "--preview")
    assert [clum("show", "m.clum")[key] for key in ("known", "depth")] == [[], "100"]
    assert "more than one" in clum.refused("resolve", "m.clum")
    assert clum("deepen", "m.clum", 3)["loss_bound"] == clum("show", "m.clum")["loss_bound"]
    assert clum("news", "m.clum", "A")["result"] == "A" and clum("quote", "m.clum", "B")["price"] == 0
    assert "Known" in clum.text("show", "m.clum") and "Price" in clum.text("quote", "m.clum", "B")
    assert clum("resolve", "m.clum")["payouts"] == {"you": "10"}


def test_a_market_with_news_goes_on_to_estimates_and_can_then_be_deepened_but_not_told(monkeypatch):
    pytest.importorskip("ortools")
    monkeypatch.setattr("core.kinds.events.sold_formulas.WIDEST", 1)
    market = Market.over_events(4, liquidity=100)
    market.trade("x1 & x2", 40), market.trade("x2 & x3", 20), market.news("x1"), market.deepen(2)
    exact = market.price("x2")
    market.trade("x2 & x3 & x4 & x1", 1)
    market.deepen(2)
    assert not market.exact and market.price("x2") == pytest.approx(exact, abs=0.01)
    assert market.distribution().prices[0] == 1 and market.s_qmax == 1 and market.worst_case_loss < market.loss_bound
    with pytest.raises(MarketError, match="estimates"):
        market.news("x2")
    market.undo(), market.undo()
    assert market.exact and market.price("x2") == pytest.approx(exact)

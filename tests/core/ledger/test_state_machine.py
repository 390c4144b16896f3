"""Random runs of a whole market, against a plain model of who holds what."""

import shutil
import tempfile
from collections import defaultdict
from decimal import Decimal
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from core import FundsError, Market, MarketError
from core.ledger.pricing.quotes import NothingToTradeError
from tests.conftest import shrink_leaves
from tests.reference import state_of

OUTCOMES = range(8)
CASH = 150
TRADERS = ("a", "b", "c")

traders = st.sampled_from(TRADERS)
ranges = st.tuples(st.sampled_from(OUTCOMES), st.sampled_from(OUTCOMES)).map(sorted)


def call(strike):
    return [max(outcome - strike, 0) for outcome in OUTCOMES]


def rounded_odds(count):
    return st.lists(st.integers(1, 99).map(lambda percent: f"{percent}%"), min_size=count, max_size=count)


bells = st.builds(
    "{}:{},{}".format, st.sampled_from(["normal", "lognormal"]), st.integers(1, 9), st.sampled_from([0.05, 1, 3])
)
markets = st.one_of(
    st.tuples(st.just("range"), st.just("uniform") | bells),
    st.tuples(st.just("events"), rounded_odds(3)),
    st.tuples(st.just("names"), st.integers(1, 99).map(lambda percent: f"{percent}%, {100 - percent}%")),
)


class Sandbox(RuleBasedStateMachine):
    """Every kind has eight outcomes here. On an open list, those past the names that have been added are Other."""

    @initialize(
        market=markets,
        liquidity=st.sampled_from([5, 100]),
        fee=st.sampled_from([0, "0.03"]),
        on_tree=st.booleans(),
        maker=st.sampled_from(["clum", "clum", "power:2", "power:20", "lmsr"]),
    )
    def open(self, market, liquidity, fee, on_tree, maker):
        if on_tree:
            shrink_leaves(self.monkeypatch)
        (self.kind, prior), self.liquidity = market, liquidity
        self.market = {
            "range": partial(Market.over_range, 0, 7),
            "events": partial(Market.over_events, 3),
            "names": partial(Market.over_outcomes, ["n0"], open=True),
        }[self.kind](prior=prior, liquidity=liquidity, fee=fee, cash=CASH, maker=maker)
        self.market.save_as(self.folder / "run.clum")

    @property
    def names(self):
        return 1 + self.changes.count("name")

    @property
    def left(self):
        return [outcome for outcome in OUTCOMES if all(payoffs[outcome] for payoffs in self.news)]

    def written(self, outcome):
        """As a security, and as a result."""
        if self.kind == "events":
            literals = [f"{'' if outcome >> bit & 1 else '!'}x{bit + 1}" for bit in range(3)]
            return " & ".join(literals), [literal for literal in literals if literal[0] != "!"]
        return (str(outcome) if self.kind == "range" else f"n{outcome}" if outcome < self.names else "Other",) * 2

    def __init__(self):
        super().__init__()
        self.folder, self.monkeypatch = Path(tempfile.mkdtemp()), pytest.MonkeyPatch()
        self.market, self.trades, self.result = None, [], None
        self.kind, self.changes, self.news = None, [], []

    def teardown(self):
        self.monkeypatch.undo()
        if self.market:
            self.market.close()
        shutil.rmtree(self.folder)

    def wealth(self, trader, trades):
        """The trader's cash, and what they would end with in each outcome."""
        own = [(quote, payoffs) for name, quote, payoffs in trades if name == trader]
        cash = CASH - sum(quote.cost for quote, _ in own)
        return cash, [cash + sum(quote.shares * payoffs[outcome] for quote, payoffs in own) for outcome in OUTCOMES]

    def attempt(self, trader, security, shares, payoffs):
        if self.news and len({payoffs[outcome] for outcome in self.left}) == 1:
            state = state_of(self.market)
            held = state.account(trader).held(state.security(security))
            if held * shares >= 0 or abs(shares) > abs(held):
                with pytest.raises(MarketError):
                    self.market.trade(security, shares, trader=trader)
                return
            quote = self.market.quote(security, shares, trader=trader)
            assert quote.cost == shares * payoffs[self.left[0]]
        else:
            quote = self.market.quote(security, shares)
        trade = (trader, quote, payoffs)
        cash, endings = self.wealth(trader, [*self.trades, trade])
        if self.result is None and min(cash, *(endings[outcome] for outcome in self.left)) >= 0:
            assert self.market.trade(security, shares, trader=trader) == trade[1]
            self.trades.append(trade)
            self.changes.append("trade")
        else:
            with pytest.raises(MarketError):
                self.market.trade(security, shares, trader=trader)

    @rule(trader=traders, ends=ranges, shares=st.integers(1, 200), side=st.sampled_from([1, -1]))
    def buy_or_short(self, trader, ends, shares, side):
        chosen = {self.written(outcome)[0] for outcome in range(ends[0], ends[1] + 1)}
        self.attempt(
            trader, " | ".join(sorted(chosen)), side * shares, [self.written(x)[0] in chosen for x in OUTCOMES]
        )

    @precondition(lambda self: self.result is None)
    @rule(trader=traders, outcome=st.sampled_from(OUTCOMES), percent=st.integers(0, 100), stake=st.integers(1, 160))
    def forecast(self, trader, outcome, percent, stake):
        chosen = self.written(outcome)[0]
        if self.news and len({self.written(x)[0] == chosen for x in self.left}) == 1:
            return
        try:
            placed = self.market.forecast({chosen: f"{percent}%"}, stake=stake, trader=trader)
        except (FundsError, NothingToTradeError):
            return
        state = state_of(self.market)
        legs = [(state.security(text), shares) for text, shares in placed.legs.items()]
        results = [state.space.outcome(state.space.result_text(self.written(x)[1])) for x in OUTCOMES]
        pays = [sum(shares * leg.payoff(result) for leg, shares in legs) for result in results]
        earlier = [quote.pays for name, quote, _ in self.trades if name == trader and hasattr(quote, "pays")]
        net = [new - old for new, old in zip(pays, earlier[-1] if earlier else [0] * 8, strict=True)]
        assert placed.most_lost <= stake
        if not earlier:
            assert placed.cost - min(pays[x] for x in self.left) <= stake
        quote = SimpleNamespace(cost=placed.cost, shares=1, fee=self.market.history()[-1].fee, pays=pays)
        self.trades.append((trader, quote, net))
        self.changes.append("trade")

    @precondition(lambda self: self.result is None)
    @rule(ruled_out=ranges)
    def give_news(self, ruled_out):
        dropped = {self.written(outcome)[0] for outcome in ruled_out}
        payoffs = [self.written(outcome)[0] not in dropped for outcome in OUTCOMES]
        text = f"!({' | '.join(sorted(dropped))})"
        if any(payoffs[outcome] for outcome in self.left):
            self.market.news(text)
            self.news.append(payoffs)
            self.changes.append("news")
            assert self.market.price(text) == 1
        else:
            with pytest.raises(MarketError):
                self.market.news(text)

    @precondition(lambda self: self.result is None and self.changes.count("depth") < 4)
    @rule(factor=st.sampled_from(["0.1", "0.5", "1.3", "2", "100"]))
    def deepen(self, factor):
        self.market.deepen(factor)
        self.changes.append("depth")

    @precondition(lambda self: self.kind == "names" and self.names < 7 and self.result is None and 7 in self.left)
    @rule(share=st.sampled_from([None, "0.9", "1e-20"]))
    def add_outcome(self, share):
        before, name = (
            (self.market.cost_function, self.market.price("n0"), self.market.price("Other")),
            f"n{self.names}",
        )
        self.market.add_outcome(name, share)
        self.changes.append("name")
        after = self.market.cost_function, self.market.price("n0"), self.market.price(f"{name} | Other")
        assert after == pytest.approx(before, rel=1e-8)

    @precondition(lambda self: self.kind == "range")
    @rule(
        trader=traders,
        strikes=st.sets(st.sampled_from(OUTCOMES), min_size=3, max_size=3),
        shares=st.integers(-30, 30).filter(bool),
    )
    def spread(self, trader, strikes, shares):
        low, middle, high = sorted(strikes)
        payoffs = [a - 2 * b + c for a, b, c in zip(call(low), call(middle), call(high), strict=True)]
        self.attempt(trader, f"butterfly({low}, {middle}, {high})", shares, payoffs)

    @precondition(lambda self: self.trades and self.result is None)
    @rule(data=st.data())
    def close_a_position(self, data):
        trader, quote, payoffs = data.draw(st.sampled_from(self.trades))
        state = state_of(self.market)
        security = state.trades[self.trades.index((trader, quote, payoffs))].security
        if not security.legs and (held := state.account(trader).held(security)):
            self.attempt(trader, state.space.spelling(security), -held, payoffs)

    @precondition(lambda self: self.changes or self.result is not None)
    @rule()
    def undo(self):
        self.market.undo()
        if self.result is None and (undone := {"trade": self.trades, "news": self.news}.get(self.changes.pop())):
            undone.pop()
        self.result = None

    @rule()
    def reopen(self):
        self.market.close()
        self.market = Market.open(self.folder / "run.clum")

    @precondition(lambda self: len(self.trades) > 2 and self.result is None)
    @rule(result=st.sampled_from([*OUTCOMES, "void"]))
    def settle(self, result):
        if result not in (*self.left, "void"):
            with pytest.raises(MarketError):
                self.market.resolve(self.written(result)[1])
            return
        self.market.void() if result == "void" else self.market.resolve(self.written(result)[1])
        self.result = result

    @invariant()
    def cash_is_conserved_and_everyone_is_solvent(self):
        state = state_of(self.market)
        maker = state.settlement.maker_profit if state.settlement else state.collected + state.fees
        assert sum(self.market.cash(trader) for trader in TRADERS) + Decimal(maker) / 10**6 == CASH * len(TRADERS)
        for trader in TRADERS:
            cash, endings = self.wealth(trader, self.trades)
            expected = cash if self.result is None else CASH if self.result == "void" else endings[self.result]
            assert self.market.cash(trader) == expected
            assert min(cash, *(endings[outcome] for outcome in self.left)) >= 0
            account = state.account(trader)
            assert account.cash == CASH * 10**6 + account.realised - sum(held.basis for held in account.holdings())

    @invariant()
    def the_makers_loss_is_below_its_bound(self):
        sold = defaultdict(int)
        for _, quote, payoffs in self.trades:
            for outcome in OUTCOMES:
                sold[outcome] += quote.shares * payoffs[outcome]
        loss = max(sold[outcome] for outcome in self.left) - sum(quote.cost - quote.fee for _, quote, _ in self.trades)
        assert self.market.worst_case_loss == loss < self.market.loss_bound
        assert self.market.maker != "clum" or "depth" in self.changes or self.market.loss_bound == self.liquidity


TestSandbox = Sandbox.TestCase
TestSandbox.settings = settings(max_examples=40, stateful_step_count=40)

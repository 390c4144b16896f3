"""Random runs with limit orders, forecasts, imports and undo."""

import pickle
import tempfile
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from core import FundsError, Market, MarketError
from core.ledger import NothingToTradeError
from core.support import times
from tests.reference import state_of

CASH = 60
KINDS = {
    "range": (
        partial(Market.over_range, 0, 3),
        ["0", "1..3", "<2", ">=2", "butterfly(0, 1, 3)", "callspread(1, 3)"],
        range(4),
    ),
    "names": (partial(Market.over_outcomes, "A,B,C"), ["A", "not A", "B", "C", "A | B"], "ABC"),
    "events": (partial(Market.over_events, "A,B"), ["A", "!A", "B", "A & B", "!A | !B"], ["none", "A", "B", "A,B"]),
}
NEWS = {"range": ["<3", "not 1", ">=1"], "names": ["not A", "not C"], "events": ["A | B", "B", "!A"]}
traders, sizes = st.sampled_from("abc"), st.integers(-90, 90).filter(bool)


class Clock(datetime):
    @classmethod
    def now(cls, zone):
        return cls.moment


class Orders(RuleBasedStateMachine):
    @initialize(
        kind=st.sampled_from(list(KINDS)),
        maker=st.sampled_from(["clum", "power:3", "lmsr"]),
        fee=st.sampled_from([0, "0.07"]),
    )
    def open(self, kind, maker, fee):
        Clock.moment, self.patch = datetime(2030, 1, 1, tzinfo=UTC), pytest.MonkeyPatch()
        self.patch.setattr(times, "datetime", Clock)
        self.folder = tempfile.TemporaryDirectory()
        make, self.securities, self.results = KINDS[kind]
        self.market, self.before = make(liquidity=40, cash=CASH, fee=fee, maker=maker), []

    def teardown(self):
        if hasattr(self, "patch"):
            self.patch.undo()
            self.folder.cleanup()

    def undecided(self, data, securities):
        """Draw a security that news has not decided. The rule for news always leaves one of the first four."""
        state = state_of(self.market)
        return data.draw(
            st.sampled_from([own for own in securities if state.known_payoff(state.security(own)) is None])
        )

    def change(self, action):
        before = self.market.copy()
        try:
            answer = action()
        except FundsError:
            return None
        self.before.append(before)
        return answer

    @rule(
        data=st.data(), trader=traders, shares=sizes, offset=st.integers(-9, 9), expires=st.sampled_from([None, "5m"])
    )
    def place(self, data, trader, shares, offset, expires):
        security = self.undecided(data, self.securities)
        at = min(max(round(self.market.price(security), 2) + offset / 70, 0.01), 0.99)
        if placed := self.change(partial(self.market.order, security, shares, at=at, trader=trader, expires=expires)):
            assert placed.filled + placed.resting == abs(shares) and min(placed.filled, placed.resting) >= 0
            worst = float(placed.filled) * (at * (1 if shares > 0 else -1) + float(self.market.terms["fee"]) * 2 + 2e-6)
            assert placed.cost <= worst

    @rule(data=st.data(), trader=traders, shares=sizes)
    def trade(self, data, trader, shares):
        security = self.undecided(data, self.securities)
        quote = self.market.quote(security, shares, trader=trader)
        in_pieces = self.cost_in_pieces(security, shares, trader)
        if made := self.change(partial(self.market.trade, security, shares, trader=trader)):
            assert made == quote
            assert made.price_after == pytest.approx(self.market.price(security), abs=1e-9)
            assert self.market.history()[len(self.before[-1].history())].price_after == made.price_after
            if in_pieces is not None and not any("cancels" in note for note in made.notes):
                assert made.cost - made.fee <= in_pieces + abs(in_pieces) / 50 + Decimal("0.02")

    def cost_in_pieces(self, security, shares, trader):
        """Before fees. None if the trader cannot afford every piece."""
        market, step = self.market.copy(), max(abs(shares) // 6, 1) * (1 if shares > 0 else -1)
        pieces = [step] * (shares // step) + [shares % step]
        try:
            made = [market.trade(security, piece, trader=trader) for piece in pieces if piece]
        except FundsError:
            return None
        return sum(piece.cost - piece.fee for piece in made)

    @rule(data=st.data(), trader=traders, chance=st.sampled_from([0.05, 0.4, 0.9]), stake=st.integers(5, 55))
    def forecast(self, data, trader, chance, stake):
        belief = {self.undecided(data, self.securities[:4]): chance}
        if self.market.terms["kind"] == "events" and not self.market.report()["known"] and data.draw(st.booleans()):
            belief = {"A": chance, "B": 0.5}
        try:
            preview = self.market.forecast(belief, stake=stake, trader=trader, preview=True)
        except (FundsError, NothingToTradeError):
            return
        assert self.change(partial(self.market.forecast, belief, stake=stake, trader=trader)) == preview
        assert preview.most_lost <= stake

    @rule(trader=traders)
    def close_a_position(self, trader):
        for security, shares in list(self.market.positions(trader).items())[:1]:
            if security.startswith("forecast"):
                self.change(partial(self.market.forecast, withdraw=True, trader=trader))
            else:
                self.change(partial(self.market.trade, security, -shares, trader=trader))

    @rule(data=st.data(), trader=traders, shares=sizes, year=st.sampled_from([2020, 2035]))
    def import_rows(self, data, trader, shares, year):
        security, direct = self.undecided(data, self.securities), self.market.copy()
        path = Path(self.folder.name) / "list.csv"
        path.write_text(f'time,trader,security,shares\n{year}-01-01,{trader},"{security}",{shares}\n')
        if self.change(partial(self.market.import_trades, path)):
            direct.trade(security, shares, trader=trader)
            assert self.books(direct) == self.books(self.market)

    @precondition(lambda self: self.market.report()["orders"])
    @rule(data=st.data())
    def cancel(self, data):
        order = data.draw(st.sampled_from(self.market.report()["orders"]))
        self.change(partial(self.market.cancel, order["id"], trader=order["trader"]))

    @precondition(lambda self: not self.market.report()["known"])
    @rule(data=st.data())
    def give_news(self, data):
        text = data.draw(st.sampled_from(NEWS[self.market.terms["kind"]]))
        before = self.market.report()
        told = self.change(partial(self.market.news, text))
        after = self.market.report()
        assert (after["traders"], after["trades"]) == (before["traders"], before["trades"])
        assert [order for order in before["orders"] if order not in after["orders"]] == told.cancelled

    @precondition(lambda self: self.market.report()["depth"] < 200)
    @rule()
    def deepen(self):
        self.change(partial(self.market.deepen, 2))

    @rule()
    def wait(self):
        Clock.moment += timedelta(minutes=3)

    @precondition(lambda self: self.before)
    @rule()
    def undo(self):
        self.market.undo()
        assert self.books(self.market) == self.books(self.before.pop())

    @rule()
    def reopen(self):
        again = pickle.loads(pickle.dumps(self.market))
        assert self.books(again) == self.books(self.market)
        self.market = again

    def books(self, market):
        report = market.report()
        return [report[key] for key in ("traders", "orders", "q_max", "collected", "fees", "trades", "known", "depth")]

    @invariant()
    def cash_is_conserved_everyone_is_solvent_and_the_bound_holds(self):
        assert all(self.market.cash(trader) >= 0 for trader in "abc")
        for result in self.results:
            settled = self.market.copy()
            try:
                settled.resolve(result)
            except MarketError as error:
                assert "ruled out" in str(error)
                continue
            report, endings = settled.report(), [settled.cash(trader) for trader in "abc"]
            assert min(endings) >= 0 and sum(endings) + report["maker_profit"] == 3 * CASH
            assert report["fees"] - report["maker_profit"] < report["loss_bound"]

    @invariant()
    def no_order_is_left_stale(self):
        plain = self.market.copy()
        for trader in "abc":
            plain.cancel("all", trader=trader)
        for order in self.market.report()["orders"]:
            side = 1 if order["shares"] > 0 else -1
            # A woken order fills in whole lots, which can leave another a lot or two short of its own limit.
            assert side * (plain.quote(order["security"], 3 * side).price_after - order["at"]) > -1e-6


TestOrders = Orders.TestCase
TestOrders.settings = settings(max_examples=40, stateful_step_count=30)

"""Entries take effect in their order, and a new kind needs nothing but its own methods."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

from core import Market
from core.formats.trade_lists import exporting
from core.kinds.names.space import NamedSpace
from core.ledger.entries.opening import Opening
from core.ledger.entry import Entry
from core.ledger.history import Undo
from core.ledger.replay import apply_records, moment_after
from core.ledger.reports.report import report_of
from core.ledger.reports.valuation import price_history, prices_after_trades
from core.makers.maker import Maker
from core.makers.registry import maker_from
from core.support.errors import MarketError
from core.support.times import now
from tests.reference import state_of


@dataclass(slots=True, unsafe_hash=True)
class Doubling(Entry):
    """Doubles the book and the depth, so it matters which trades came before it."""

    ROW_KINDS, NOUN, HEADINGS = ("double",), "doubling", ("factor",)

    @classmethod
    def apply(cls, state, entries):
        maker = maker_from(state.maker.name, 2 * state.exact_maker.exact_liquidity)
        deeper = replace(state, exact_maker=maker, liquidity=2 * state.liquidity, loss_bound=2 * state.loss_bound)
        return deeper.with_book(state.book.add((state.security(text), lots) for text, lots in state.book.contents()))

    def exported(self, state):
        return [{"factor": 2}]

    to_row = from_row = describe = None


def lmsr_price(own, other, depth):
    return 1 / (1 + math.exp((other - own) / depth))


def price(state):
    return state.curve(state.security("A")).price.value


@pytest.fixture
def doubled():
    """A is bought, the market doubles, B is bought, it doubles again, and A is bought."""
    market = Market.over_outcomes(["A", "B"], liquidity=100, maker="lmsr")
    opened = state_of(market)
    for name, shares in (("A", 50), ("B", 30), ("A", 7)):
        market.trade(name, shares)
    first, second, third = (replace(trade, price_after=None) for trade in state_of(market).trades)
    return apply_records(opened, [first, Doubling(now()), second, Doubling(now()), third])


JUST_AFTER = [lmsr_price(50, 0, 100), lmsr_price(100, 30, 200), lmsr_price(207, 60, 400)]


def test_a_milestone_changes_the_maker_in_its_place(doubled):
    assert price(doubled) == pytest.approx(JUST_AFTER[-1])
    assert doubled.liquidity == 4 * doubled.terms.liquidity
    assert Fraction(report_of(doubled)["loss_bound"]) * 10**6 == 4 * doubled.terms.opening_loss_bound


@pytest.mark.parametrize(
    ("undone", "lots", "depth"), [(1, 200, 400), (2, 100, 200), (3, 100, 200), (4, 50, 100), (5, 0, 100)]
)
def test_undo_brings_back_the_maker_of_the_time(doubled, undone, lots, depth):
    stepped = doubled
    for _ in range(undone):
        stepped = apply_records(stepped, [Undo(now())])
    for state in (stepped, apply_records(doubled, [Undo(now(), undone)])):
        assert (state.book.top, state.maker.liquidity, state.liquidity) == (lots, depth, depth * 10**6)


def test_the_timeline_and_the_chart_use_the_maker_of_the_time(doubled):
    expected = pytest.approx([0.5, *JUST_AFTER])
    assert [price(moment_after(trades, doubled)) for trades in range(4)] == expected
    assert [own for _, own in price_history(doubled, doubled.security("A"), 100)] == expected
    assert list(price_history(doubled, doubled.security("A"), 1))[-1] == (3, pytest.approx(JUST_AFTER[-1]))
    assert list(prices_after_trades(doubled)) == pytest.approx([JUST_AFTER[0], 1 - JUST_AFTER[1], JUST_AFTER[2]])


def test_a_new_kind_is_exported_in_its_place_with_its_own_column(doubled, monkeypatch):
    monkeypatch.setattr(exporting, "ENTRY_KINDS", (*exporting.ENTRY_KINDS, Doubling))
    headings, *rows = exporting.trade_rows(doubled)
    cells = [(row[headings.index("security")], row[headings.index("factor")]) for row in rows]
    assert cells == [("A", None), (None, 2), ("B", None), (None, 2), ("A", None)]


def test_a_starting_state_cannot_wipe_out_earlier_trades(doubled):
    with pytest.raises(MarketError, match="follows other entries"):
        apply_records(doubled, [Opening(now(), ())])


def test_interleaved_trades_orders_and_names_are_replayed_with_one_solving(monkeypatch):
    market = Market.over_outcomes(["A", "B"], liquidity=100, open=True)
    opened = state_of(market)
    for number in range(5):
        market.add_outcome(f"N{number}")
        order = market.order("A", 1, at=0.01)
        market.trade(f"N{number}", 2)
        market.cancel(order.id)
    calls = []
    for owner, name in ((Maker, "solve_book"), (NamedSpace, "fitted")):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, real=real, name=name: calls.append(name) or real(*given))
    replayed = apply_records(opened, list(state_of(market).history.entries))
    assert calls == ["fitted", "solve_book"] and price(replayed) == pytest.approx(market.price("A"))

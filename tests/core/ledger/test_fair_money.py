"""Nobody gains from the switch to estimates, nobody is trapped in a position, and no profit is only on paper."""

from decimal import Decimal
from itertools import combinations

import pytest

from core import FundsError, Market
from core.kinds.events import sold_formulas
from core.ledger.reports.valuation import leaderboard
from tests.reference import state_of

PAIRS = [f"x{a} & x{b}" for a, b in combinations(range(1, 5), 2)]
LOT = Decimal("0.001")


@pytest.fixture
def nearly_too_wide(monkeypatch):
    """You hold a lot of every pair among four events but the last, which would end exact pricing."""
    monkeypatch.setattr(sold_formulas, "WIDEST", 2)
    market = Market.over_events(5, liquidity=1000, lot=LOT)
    for pair in PAIRS[:-1]:
        market.trade(pair, LOT)
    return market


def test_a_round_trip_across_the_switch_never_pays(nearly_too_wide):
    charges = []
    for security in ("x5", "!x5"):
        market = nearly_too_wide.copy()
        before = market.cash()
        market.trade(security, 20_000)
        quote = market.quote(PAIRS[-1], LOT)
        assert market.trade(PAIRS[-1], LOT) == quote and not market.exact and quote.fee == quote.switch_charge
        charges.append(quote.switch_charge)
        for held in (security, PAIRS[-1]):
            market.sell_all(held)
        assert market.cash() <= before
        for held in market.positions():
            market.sell_all(held)
        assert market.cash() <= 0 and market.cash() + market.collected + market.report()["fees"] == 0
    assert min(charges) == 0 and max(charges) > 0.01  # The sample favours one side, and only that one is charged.


@pytest.mark.parametrize("security", ["x5", "!x5"])
def test_an_accomplice_who_makes_the_switch_pays_for_it(nearly_too_wide, security):
    market = nearly_too_wide
    market.trade(security, 20_000, trader="holder")
    market.trade(PAIRS[-1], LOT, trader="accomplice")
    for trader in market.traders():
        for held in market.positions(trader):
            market.sell_all(held, trader=trader)
    assert sum(map(market.cash, market.traders())) <= 0


def test_free_trades_do_not_choose_the_sample(nearly_too_wide):
    market, quotes = nearly_too_wide, set()
    market.trade("x5", 20_000)
    for _ in range(3):
        quotes.add(market.quote(PAIRS[-1], 50).cost)
        market.trade("all", 1)
        market.sell_all("all")
    assert len(quotes) == 1


def test_positions_that_cancel_someone_elses_can_still_switch_and_be_ranked(monkeypatch):
    pairs = [f"x{a} & x{b}" for a, b in combinations(range(1, 9), 2)]
    monkeypatch.setattr(sold_formulas, "WIDEST", 2)
    monkeypatch.setattr(sold_formulas.SoldFormulas.plan, "__defaults__", (None, 300))
    market = Market.over_events(8, liquidity=1000)
    for pair in pairs:
        market.trade(pair, 5, trader="long")
        market.trade(pair, -5, trader="short")
    assert market.exact and len(leaderboard(state_of(market))) == 2
    for pair in PAIRS:
        charge = market.trade(pair, 1, trader="long").switch_charge
    assert not market.exact and 0 < charge < 5


@pytest.fixture
def squeezed():
    market = Market.over_outcomes("Y,N", liquidity=100, cash=100, fee="5%")
    market.trade("Y", -146)
    for other in range(30):
        market.trade("Y", spend=100, trader=f"t{other}")
    return market


def test_an_only_position_can_be_closed_with_the_fee_that_is_left(squeezed):
    cash, quote = squeezed.cash(), squeezed.quote("Y", 146)
    assert quote.cost == cash and 0 < quote.fee < (quote.cost - quote.fee) / 20 and "fee is cut" in quote.notes[0]
    assert next(row for row in leaderboard(state_of(squeezed)) if row.trader == "you").if_sold == 0
    with pytest.raises(FundsError, match="or exactly 146 to close"):
        squeezed.trade("Y", 145)
    assert squeezed.trade("not N", "all", side="buy") == quote
    assert (squeezed.cash(), squeezed.positions()) == (0, {})


def test_any_other_trade_pays_the_whole_fee(squeezed):
    assert squeezed.quote("Y", 146, trader="t0").cost > squeezed.quote("Y", 146).cost
    squeezed.trade("N", 1)
    with pytest.raises(FundsError):
        squeezed.trade("Y", 146)


def test_a_traders_own_price_impact_is_no_profit():
    market = Market.over_range(0, 9, liquidity=500, cash=1000)
    market.trade("0..4", 10, trader="early")
    market.trade("3", 1000, trader="whale")
    first, second = leaderboard(state_of(market))
    assert (first.trader, second.trader) == ("early", "whale")
    assert second.value > first.value and -2 <= second.profit <= 0 < first.profit


def test_a_refusal_speaks_of_money_as_a_person_would():
    market = Market.over_range(0, 1, liquidity=1000, cash=1000, lot="0.000001")
    with pytest.raises(
        FundsError, match=r"^this costs 1,000.01 but you have only 1,000.00; the most you can buy is 1000$"
    ):
        market.trade("all", "1000.000001")
    with pytest.raises(FundsError, match=r"^Zoë has 1,000.00, which would not cover their worst outcome"):
        market.trade("0", -(10**4), trader="Zoë")

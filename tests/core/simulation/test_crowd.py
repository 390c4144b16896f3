import pytest

from core import Market
from core.ledger.quotes import Pricer
from core.simulation.crowd import Crowd
from tests.reference import state_of


def simulated(seed, trades, size=101, **terms):
    state = state_of(Market.over_range(0, size - 1, liquidity=1000, **terms))
    crowd = Crowd(state, seed)
    return crowd, crowd.run(state, trades)


def test_the_same_seed_gives_the_same_trades():
    runs = [[trade.to_row()[2:] for trade in simulated(seed, 60)[1].trades] for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    assert all(trader.startswith("Simulated ") for trader, *_ in runs[0])
    assert {lots > 0 for _, _, lots, *_ in runs[0]} == {True, False}


@pytest.mark.parametrize(("seed", "size", "cash"), [(1, 26, None), (2, 101, 1000), (3, 2**50, 500)])
def test_the_forecast_converges_on_the_hidden_result_within_every_budget(seed, size, cash):
    crowd, state = simulated(seed, 500, size, cash=cash, fee="0.01")
    near = state.security(f"{crowd.result - size // 20}..{crowd.result + size // 20}")
    assert len(state.trades) == 500
    assert Pricer(state, near).price.value > 0.6
    assert min(account.cash for account in state.accounts.values()) >= (-1000 * 10**6 if cash is None else 0)


def test_traders_who_cannot_afford_a_lot_stop():
    assert not simulated(1, 10, cash="0.000001")[1].trades


def test_inventing_names_does_not_keep_penniless_traders_going():
    state = state_of(Market.over_outcomes("a", open=True, liquidity=1000, cash="0.000001"))
    assert Crowd(state, 1).run(state, 10).space.size < 50

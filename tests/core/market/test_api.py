"""What Python can do besides trading, and the promise that each public name explains itself."""

import copy
import inspect
import pickle
import shutil
from pathlib import Path

import pytest

import core
from core import FundsError, Market, count_models

MARKETS = {
    "range": (lambda: Market.over_range(0, "inf", prior="lognormal:50,0.3", liquidity=100, sold=[("<40", 9)]), ">60"),
    "events": (lambda: Market.over_events("A,B,C", liquidity=100, cash=80, fee="1%"), "A & !B"),
    "names": (lambda: Market.over_outcomes("A,B", open=True, liquidity=100), "Other"),
}


@pytest.fixture(params=MARKETS)
def traded(request):
    make, security = MARKETS[request.param]
    market = make()
    market.simulate(40, seed=3)
    market.undo()
    return market, market.trade(security, 10)


def test_every_public_name_has_an_example():
    members = [own for name, own in inspect.getmembers(Market) if not name.startswith("_")]
    undocumented = [own for own in (*members, *map(vars(core).get, core.__all__)) if ">>>" not in (own.__doc__ or "")]
    assert not undocumented


@pytest.mark.parametrize("duplicate", [Market.copy, copy.deepcopy, lambda market: pickle.loads(pickle.dumps(market))])
def test_a_copy_is_whole_independent_and_in_memory(traded, duplicate, tmp_path):
    market, quote = traded
    with market:
        market.save_as(tmp_path / "m.clum")
        saved, other = (tmp_path / "m.clum").read_bytes(), duplicate(market)
        assert (other.history(), other.terms, other.traders()) == (market.history(), market.terms, market.traders())
        assert other.price(quote.security) == pytest.approx(quote.price_after)
        other.undo()
        assert other.undo(whole=True).description == "the simulation" and not other.history()
        assert len(market.history()) == 40 and (tmp_path / "m.clum").read_bytes() == saved


def test_the_history_gives_each_trade_as_it_was_quoted(traded):
    market, quote = traded
    last = market.history()[-1]
    assert last[1:] == ("you", quote.security, quote.shares, quote.cost, quote.fee, quote.price_after)
    assert last.time.utcoffset().total_seconds() == 0


def test_the_prices_after_old_trades_are_worked_out_again(tmp_path):
    sample = Path(__file__).parents[2] / "samples" / "release-1-open-list.clum"
    with Market.open(shutil.copy(sample, tmp_path)) as market:
        for trade in reversed(market.history()):
            while market.copy().undo().kind != "trade":
                market.undo()
            assert trade.price_after == pytest.approx(market.price(trade.security))
            market.undo()


def test_the_distribution_agrees_with_the_prices(traded):
    market, _ = traded
    outcomes, prices = market.distribution(bins=1000)
    if market.terms["kind"] == "range":
        assert prices.sum() == pytest.approx(1)
        outcomes, prices = outcomes[1:-1], prices[1:-1]
    assert prices.tolist() == pytest.approx(
        [market.price(f'"{x}"' if isinstance(x, str) else str(x)) for x in outcomes]
    )


def test_a_market_prints_its_text_as_text():
    market = Market.over_outcomes(["<i>", "B"], liquidity=100, title="<b>Who?</b>")
    market.resolve("B")
    assert "settled on B" in str(market) and "Who?" in repr(market) and market.status == "settled"
    assert "<b>" not in market._repr_html_() and "<i>" not in market._repr_html_()


def test_an_error_keeps_its_kind_through_an_import_and_a_pickle(tmp_path):
    (tmp_path / "list.csv").write_text("security,shares\n0,999\n")
    with pytest.raises(FundsError, match="line 2") as refusal:
        Market.over_range(0, 1, liquidity=10, cash=1).import_trades(tmp_path / "list.csv")
    assert type(pickle.loads(pickle.dumps(refusal.value))) is FundsError


def test_a_count_is_a_number_that_knows_its_witness():
    count = pickle.loads(pickle.dumps(count_models("a | b\n!a")))
    assert (count, count.models, count.witness, int(count.inverse_price)) == (1, 1, (-1, 2), 1)
    assert count_models("a & !a").witness is None

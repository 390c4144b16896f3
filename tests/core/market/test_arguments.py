"""An argument of the wrong type is refused, never obeyed, and one that was computed is taken on its safe side."""

from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from core import LimitError, Market, MarketError, count_models

JUNK = [b"1", bytearray(b"1"), {"1": 1}, object(), 1j, [[]], len, np.array(None), 10**5000]
NOT_TEXT, NOT_A_NUMBER, NOT_A_FLAG = [*JUNK, 1, True], [*JUNK, True, [1], "x"], [*JUNK, "no", 0, None]


def names():
    market = Market.over_outcomes(["1", "None", "True"], open=True, liquidity=100)
    market.trade("1", 5)
    return market


def on_range(low=0, high=99, liquidity=100, **terms):
    return Market.over_range(low, high, liquidity=liquidity, **terms)


def events(given=("1", "None"), **terms):
    return Market.over_events(given, liquidity=100, **terms)


def imported(**options):
    Path("list.csv").write_text("security,shares\n1,1\n")
    on_range().import_trades("list.csv", **options)


def each(call, keywords, values):
    return [pytest.param(lambda value, key=key: call(**{key: value}), values, id=key) for key in keywords.split()]


@pytest.mark.parametrize(
    ("call", "values"),
    [
        *each(on_range, "low high liquidity tick lot fee", [*NOT_A_NUMBER, None]),
        *each(on_range, "cash", NOT_A_NUMBER),
        *each(on_range, "prior title unit", [*NOT_TEXT, None]),
        *each(on_range, "sold", [*NOT_TEXT, None, "", {}]),
        *each(events, "given", [*JUNK, None, True, 1.5, {"A": 0.3, "B": 0.7}]),
        *each(events, "prior", [*NOT_TEXT, None, {0.3, 0.7}, {0.3: "a", 0.7: "b"}]),
        (lambda given: events(given, prior=[0.3, 0.7]), [{"A", "B"}]),
        (lambda given: Market.over_outcomes(given, liquidity=1), [*NOT_TEXT, None, {"A": 0.3, "B": 0.7}]),
        (lambda given: Market.over_outcomes("A,B", liquidity=1, open=given), NOT_A_FLAG),
        *each(lambda **size: names().trade("1", **size), "shares spend to_price", NOT_A_NUMBER),
        *each(lambda **limit: names().trade("1", 1, **limit), "max_cost min_proceeds side", NOT_A_NUMBER),
        *each(
            lambda **given: names().trade(shares=1, **{"security": "1"} | given), "security trader", [*NOT_TEXT, None]
        ),
        *each(
            lambda **given: names().quote(shares=1, **{"security": "1"} | given), "security trader", [*NOT_TEXT, None]
        ),
        *(
            (getattr(names(), name), [*NOT_TEXT, None])
            for name in ("price", "sell_all", "cash", "positions", "add_outcome")
        ),
        *(
            (getattr(names(), name), [*NOT_TEXT, None])
            for name in ("save_as", "export", "import_trades", "open", "wish")
        ),
        (lambda share: names().add_outcome("new", share), NOT_A_NUMBER),
        *(
            (market.resolve, [*JUNK, None, True, {"1": False}, [None], [True]])
            for market in (names(), on_range(), events())
        ),
        (on_range().resolve, [[1], (1,)]),
        (Market.over_events(2, liquidity=1).resolve, ["", " , "]),
        *each(imported, "follow_prices round", NOT_A_FLAG),
        *each(imported, "event trader encoding decimal dates order", NOT_TEXT),
        *each(names().undo, "whole", NOT_A_FLAG),
        *each(on_range().simulate, "trades", [*NOT_A_NUMBER, None, 1.5, 0]),
        *each(on_range().simulate, "seed result", NOT_A_NUMBER[:-5] + NOT_A_NUMBER[-3:]),
        *each(on_range().search, "epsilon delta", NOT_A_NUMBER),
        *each(on_range().distribution, "bins", NOT_A_NUMBER),
        *each(partial(events().wish, "1"), "repetitions", NOT_A_NUMBER),
        (count_models, [*NOT_TEXT, None]),
    ],
)
def test_a_wrong_type_is_refused(call, values, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for value in values:
        with pytest.raises(MarketError):
            call(value)


def test_numpys_values_and_fractions_are_taken():
    assert events(np.int64(2), prior=np.array([0.25, 0.5])).price("x1") == 0.25
    assert Market.over_outcomes(np.array(["A"]), open=np.True_, liquidity=Fraction(1, 2)).price("Other") == 0.5


@pytest.mark.parametrize("third", [1 / 3, Fraction(1, 3), Decimal(1) / 3])
def test_a_computed_budget_or_limit_is_rounded_on_its_safe_side(third):
    market, millionth = on_range(lot="0.000001"), Decimal("0.000001")
    assert market.trade("all", spend=10 * third).cost == Decimal("3.333333")
    market.trade("all", "0.333333", max_cost=third)
    market.trade("all", -Decimal("0.333334"), min_proceeds=third)
    with pytest.raises(LimitError):
        market.trade("all", Decimal("0.333333") + millionth, max_cost=third)
    with pytest.raises(LimitError):
        market.trade("all", "-0.333333", min_proceeds=third)

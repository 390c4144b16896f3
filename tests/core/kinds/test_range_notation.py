from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core import Market, MarketError
from core.kinds.ranges.space import RangeSpace
from tests.reference import Reference, mp

DEGREES = RangeSpace.checked(60, 85, 1)
TENTHS = RangeSpace.checked(-5, 5, 0.1)


@pytest.mark.parametrize(
    ("space", "written", "meaning"),
    [
        (DEGREES, "74", "74"),
        (DEGREES, " 68 .. 69 ", "68..69"),
        (DEGREES, "[68, 70)", "68..69"),
        (DEGREES, "(68, 70]", "69..70"),
        (DEGREES, "((68, 71))", "69..70"),
        (DEGREES, "<68", "60..67"),
        (DEGREES, "> = 75", "75..85"),
        (DEGREES, "≤67.5", "60..67"),
        (DEGREES, "[80, inf)", "80..85"),
        (DEGREES, "80..1000", "80..85"),
        (DEGREES, "80..85|60..64", "60..64 | 80..85"),
        (DEGREES, "70..72 OR 73", "70..73"),
        (DEGREES, "NOT72..73", "60..71 | 74..85"),
        (DEGREES, "not <70 | 61", "61 | 70..85"),
        (DEGREES, ">65 and not (70 | >=72)", "66..69 | 71"),
        (DEGREES, "<70 | >=70", "all"),
        (DEGREES, "ALL", "all"),
        (DEGREES, "Call Spread(70.0,75, 1)", "callspread(70, 75)"),
        (TENTHS, "0.3", "0.3"),
        (TENTHS, "-5..-2.5", "-5..-2.5"),
        (TENTHS, "−1..1", "-1..1"),
        (TENTHS, "-1..1", "-1..1"),
        (TENTHS, "(0.25, 0.6)", "0.3..0.5"),
    ],
)
def test_a_spelling_means_its_grid_points(space, written, meaning):
    security = space.security(written)
    assert security.text == meaning
    assert space.security(security.text) == space.security(space.label(security)) == security


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("70..65", "reversed"),
        ("70.5", "no grid point"),
        ("[70, 70)", "no grid point"),
        ("<60", "no grid point"),
        ("90..95", "no grid point"),
        ("not all", "no grid point"),
        ("", "name a security"),
        ("68-69", "'..' between two numbers"),
        ("68 69", "'..' between two numbers"),
        ("68..", "ends where it needs a number"),
        ("(68", r"needs '\)'"),
        ("nan", "needs a number"),
        ("1e999999999", "exponent"),
        ("(" * 500 + "70", "nested"),
        ("callspread(75, 70)", "must rise"),
        ("callspread(70)", "takes 2 strikes"),
        ("callspread(90, 95)", "pays nothing"),
        ("callspread(70, 75, 0.5)", "whole number of ticks"),
        ("callspread(70, inf)", "within 1e30"),
        ("butterfly(68, 72, 76) | 80", "cannot be combined"),
    ],
)
def test_a_bad_security_is_refused_with_its_cause(written, cause):
    with pytest.raises(MarketError, match=cause):
        DEGREES.security(written)


@pytest.mark.parametrize("written", ["[2e14, 4.25e14)", "<-3e9", "≥1e15", "-1e8..7", "not 5e14", "≤12"])
def test_long_round_numbers_are_labelled_briefly_and_exactly(written):
    space = RangeSpace.checked(-(2**50), 2**50, 1)
    assert space.label(space.security(space.security(written).text)) == written


@given(st.lists(st.sampled_from([*"0167.-|&!()[],<>=e ", "..", "not", "all", "inf", "70", "putspread("]), max_size=12))
def test_any_text_gives_a_security_or_a_refusal(parts):
    try:
        security = DEGREES.security("".join(parts))
    except MarketError as error:
        assert "\n" not in str(error)
    else:
        assert DEGREES.security(security.text) == security


def test_a_result_rounds_to_the_nearest_grid_point_and_a_tie_upward():
    results = [DEGREES.outcome_text(DEGREES.outcome(text)) for text in ("73.49", "73.5", "12", "99")]
    assert results == ["73", "74", "60 or less", "85 or more"]
    assert TENTHS.outcome_text(TENTHS.outcome("-0.25")) == "-0.2"


@pytest.mark.parametrize(
    ("written", "payoff"),
    [
        ("callspread(70, 75)", lambda x: min(max(x - 70, 0), 5)),
        ("putspread(70, 75)", lambda x: min(max(75 - x, 0), 5)),
        ("butterfly(68, 72, 76)", lambda x: max(4 - abs(x - 72), 0)),
        ("butterfly(68, 70, 76)", lambda x: max(x - 68, 0) - 2 * max(x - 70, 0) + max(x - 76, 0)),
        ("callspread(70.5, 74.25)", lambda x: min(max(x - Fraction("70.5"), 0), Fraction("3.75"))),
        ("putspread(0, 1000)", lambda x: 1000 - x),
        ("callspread(70, 75, 2)", lambda x: 5 if x >= 75 else max(x - 70, 0) // 2 * 2),
    ],
)
def test_a_spread_pays_what_the_options_pay_and_costs_what_its_rungs_cost(written, payoff):
    security = DEGREES.security(written)
    payoffs = [payoff(60 + index) for index in range(26)]
    assert [Fraction(security.payoff(index), security.bundle) for index in range(26)] == payoffs
    before = Reference(26, 100, [(10, 13, 60)])
    after = Reference(26, 100, [*before.purchases, *((i, i, int(8 * amount)) for i, amount in enumerate(payoffs))])
    quote = Market.over_range(60, 85, liquidity=100, sold=[("70..73", 60)]).quote(written, 8)
    assert 0 <= mp.mpf(str(quote.cost)) - before.cost_to_reach(after) < 2e-6
    assert quote.price == pytest.approx(sum(float(before.price(i, i) * float(x)) for i, x in enumerate(payoffs)))


@pytest.mark.parametrize("written", ["callspread(1, 1000000007)", "butterfly(0, 505, 1000)", "butterfly(0, 3, 101)"])
def test_a_wide_spread_keeps_to_a_hundred_rungs(written):
    assert 50 <= len((RangeSpace.checked(0, 2**50, 1)).security(written).steps) <= 100


def test_a_spread_needs_whole_lots_on_each_rung():
    market = Market.over_range(0, 10, tick="0.1", liquidity=100)
    with pytest.raises(MarketError, match=r"each rung .* the nearest is 30"):
        market.trade("callspread(2, 3)", 27)
    market.trade("callspread(2, 3)", 30)
    assert market.positions() == {"callspread(2, 3)": 30}
    assert market.resolve("2.7") == {"you": Decimal(21)}


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"high": 0}, "high"),
        ({"tick": 3}, "high"),
        ({"tick": 0}, "tick"),
        ({"high": 2**62}, "tick"),
        ({"low": float("nan")}, "low"),
        ({"liquidity": 0}, "liquidity"),
        ({"liquidity": 10**15 + 1}, "liquidity"),
        ({"lot": "0.0000001"}, "lot"),
        ({"fee": 1}, "fee"),
        ({"cash": -5}, "cash"),
        ({"title": "two\nlines"}, "title"),
    ],
)
def test_bad_terms_name_their_field(terms, field):
    with pytest.raises(MarketError) as refusal:
        Market.over_range(**{"low": 0, "high": 10, "liquidity": 100, **terms})
    assert refusal.value.field == field


@pytest.mark.parametrize("sold", [[("1", 0)], [("1", 10**30)], ["1"], [("99", 1)], [("1", 2**49)] * 2**15])
def test_a_bad_starting_state_is_refused(sold):
    with pytest.raises(MarketError):
        Market.over_range(0, 10, liquidity=100, sold=sold)


@pytest.mark.parametrize(
    ("unit", "written", "meaning"),
    [
        ("$", "$90,000..$110,000", "90000..110000"),
        ("", "≥ $249,999.5", "250000"),
        ("$", "−$5..$1,000 | 2,000", "-5..1000 | 2000"),
        ("°F", "70 °F..75°F", "70..75"),
        ("in", "5 in..inf", "5..250000"),
        ("", "[90,000, 110,000)", "90000..109999"),
        ("", "[100,200)", "100..199"),
        ("", "callspread(1,000, 1,050)", "callspread(1000, 1050)"),
        ("", "butterfly(100,115,130)", "butterfly(100, 115, 130)"),
    ],
)
def test_numbers_can_be_typed_as_they_are_shown(unit, written, meaning):
    market = Market.over_range("−$1,000", "250,000", liquidity="$1,000", unit=unit, prior="normal:100,000, 20,000")
    assert market.price_details(written).security == meaning


@pytest.mark.parametrize(
    ("written", "cause"), [("€5", "needs a number"), ("1,50", "has ','"), ("callspread(0, 1,500)", "could be")]
)
def test_a_number_that_is_in_doubt_is_refused(written, cause):
    with pytest.raises(MarketError, match=cause):
        Market.over_range(0, 9000, liquidity=1, unit="$").price(written)


def test_quantities_budgets_and_results_can_be_typed_as_they_are_shown():
    market = Market.over_range(0, 9000, liquidity=10**4, unit="kg")
    assert market.trade("1500", "1,200", max_cost="$1,000.50").shares == 1200
    assert market.resolve("1,500 kg") == {"you": 1200}
    with pytest.raises(MarketError, match="must be a number"):
        market.quote("5", "$100")

"""Figures that were worked out elsewhere."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest

from core import Market
from tests.conftest import DATA, needs_data, reference_cases

KALSHI = DATA / "kalshi"
pytestmark = pytest.mark.usefixtures("either_path")


@pytest.mark.parametrize("case", reference_cases("edge-cases.json"))
def test_edge_case(case):
    market = Market.over_range(0, case["outcomes"] - 1, liquidity=case["liquidity"], sold=case["sold"])
    assert (str(market.q_max), str(market.s_qmax)) == (case["q_max"], case["s_qmax"])
    assert market.log_gap == pytest.approx(case["log_gap"], rel=1e-11)
    assert market.cost_function == pytest.approx(case["cost_function"], rel=1e-13)
    assert market.price(case["security"]) == pytest.approx(case["price"], rel=1e-10, abs=0)
    overcharge = market.quote(case["security"], case["shares"]).cost - Decimal(str(case["true_cost"]))
    assert 0 <= overcharge <= 2e-6 + 2e-12 * case["liquidity"]


@pytest.mark.parametrize("case", reference_cases("published-figures.json"))
def test_published_figure(case):
    scale = 10**9 / Fraction(case["liquidity"])

    def scaled(text):
        return round(Fraction(text) * scale)

    sold = [(security, scaled(shares)) for security, shares in case["sold"]]
    market = Market.over_range(0, case["outcomes"] - 1, liquidity=10**9, sold=sold)
    if case["kind"] == "prices":
        figures = [market.price(str(outcome)) for outcome in range(case["outcomes"])]
    elif case["kind"] == "buy_with_cash":
        spend = scaled(Fraction(case["amount"]) * (1 - Fraction(case["fee"])))
        figures = [Fraction(market.quote(str(case["outcome"]), spend=spend).shares) / scale]
    else:
        proceeds = -Fraction(market.quote(str(case["outcome"]), -scaled(case["amount"])).cost)
        figures = [proceeds * (1 - Fraction(case["fee"])) / scale]
    expected = [float(figure) for figure in case["expected"]]
    assert list(map(float, figures)) == pytest.approx(expected, rel=1e-6, abs=float(case["tolerance"]))


@needs_data
@pytest.mark.parametrize(
    "source", [["nyc-high.csv"], ["nyc-high-trades.json", "--event", KALSHI / "nyc-high-event.json"]]
)
def test_the_real_trades_lead_to_the_recorded_state(clum, source):
    expected = json.loads((KALSHI / "expected.json").read_text())
    clum("new", "nyc.clum", *expected["market"].split())
    clum("import", "nyc.clum", KALSHI / source[0], *source[1:])
    shown = clum("show", "nyc.clum")
    assert [shown[key] for key in ("trades", "q_max", "s_qmax")] == [
        expected[key] for key in ("trades", "q_max", "s_qmax")
    ]
    assert shown["cost_function"] == pytest.approx(expected["cost_function"], abs=1e-8)
    with Market.open("nyc.clum") as market:
        assert {name: market.price(name) for name in expected["prices"]} == pytest.approx(expected["prices"], abs=1e-10)
    times = [line.split(",")[0] for line in clum.text("export", "nyc.clum").splitlines()[1:]]
    assert times == sorted(times)


@needs_data
def test_following_the_real_prices_finds_the_winner():
    market = Market.over_range(60, 85, liquidity=10000)
    market.import_trades(KALSHI / "nyc-high-trades.json", event=KALSHI / "nyc-high-event.json", follow_prices=True)
    assert market.price("74..75") > 0.9

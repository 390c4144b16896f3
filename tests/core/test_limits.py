"""Each limit in docs/reference.md: the most is accepted, and one more is refused. Large ones are shrunk first."""

import itertools
import json
import random
from decimal import Decimal

import openpyxl
import pytest

from core import Market, MarketError, experiment
from core.formats import dimacs
from core.formats.dimacs import parse_formula
from core.formats.tables import json_records
from core.formats.tables import workbook as workbooks
from core.lab import planning
from core.ledger import trading
from core.ledger.orders import limit_orders
from core.paper.reduction import branching, formula, reduction
from core.paper.reduction.enumeration import first_model
from core.paper.reduction.formula import Formula
from core.paper.reduction.reduction import Reduction
from core.paper.search import Search
from core.support import files
from tests.reference import state_of

HEADER = "security,shares\n"
TRADE = {"ticker": "E-1-T", "count": 1, "created_time": "2025-05-06T12:00:00Z", "taker_side": "yes"}


def market(high=9999, low=0, liquidity=100, **terms):
    return Market.over_range(low, high, liquidity=liquidity, **terms)


def check_limit(attempt, most, cause):
    attempt(most)
    with pytest.raises(MarketError, match=cause):
        attempt(most + 1)


def clique(size):
    return tuple(itertools.combinations(range(1, size + 1), 2))


LIMITS = {
    "grid points": (lambda n: market(n - 1), 2**62, r"2\^62"),
    "values": (lambda n: market(n, 10**30 - 5), 10**30, "within 1e30"),
    "places": (lambda n: market(f"5e-{n}", tick=f"1e-{n}"), 18, "18 decimal places"),
    "lots bought": (lambda n: market().trade("1", n), 10**15, "1e15"),
    "lots sold": (lambda n: market().trade("1", -n), 10**15, "1e15"),
    "liquidity": (lambda n: market(liquidity=n), 10**15, "1e15"),
    "lot": (lambda n: market(lot=n), 10**12, "1e12"),
    "cash": (lambda n: market(cash=n), 10**30, "1e30"),
    "digits": (lambda n: market().price("<" + "9" * n), 60, "60 digits"),
    "exponent": (lambda n: market().price(f"<1e{n}"), 330, "exponent"),
    "negative exponent": (lambda n: market().price(f"<1e-{n}"), 330, "exponent"),
    "security": (lambda n: market().price(("1|" * n)[: n - 2] + "11"), 10_000, "10,000 characters"),
    "ranges": (lambda n: market().price("|".join(str(2 * i) for i in range(n))), 100, "100 separate"),
    "brackets": (lambda n: market().price("(" * n + "1" + ")" * n), 50, "50 deep"),
    "events": (lambda n: Market.over_events(n, liquidity=1), 500, "500 events"),
    "gates": (lambda n: Market.over_events(1, liquidity=1).price("atleast(1, " * n + "x1" + ")" * n), 50, "50 deep"),
    "runs of names": (
        lambda n: Market.over_outcomes([f"n{i}" for i in range(300)], liquidity=1).price(
            "|".join(f"n{2 * i}" for i in range(n))
        ),
        100,
        "100 separate",
    ),
    "weights": (lambda n: Market.over_events(2, liquidity=1, weights=[1, n - 1]), 10_000, "10,000"),
    "high power": (lambda n: market(maker=f"power:{n}"), 100, "100"),
    "low power": (lambda n: market(maker=f"power:{-n}"), -2, "2 to 100"),
    "swing": (lambda n: Market.over_events(2, liquidity=1, swing=n / 1000), 800, "0.8"),
    "split": (lambda n: market().resolve("; ".join(f"{i}: 1/{n}" for i in range(n))), 1000, "1,000"),
    "belief": (lambda n: market(liquidity=9999).forecast(dict.fromkeys(range(n), 0.001), stake=9999), 499, "499"),
    "informed": (lambda n: market().simulate(1, informed=n), 200, "200"),
    "noise traders": (lambda n: market().simulate(1, noise_traders=n), 200, "200"),
    "signal noise": (lambda n: market().simulate(1, signal_noise=n), 100, "100"),
    "bots": (lambda n: market().simulate(1, bots=[lambda turn: None] * n), 20, "20"),
    "bins": (lambda n: market().distribution(n), 100_000, "100,000"),
    "rungs": (lambda n: market().price(f"callspread(0, {n}, 1)"), 1000, "1,000 rungs"),
    "name": (lambda n: market().trade("1", 1, trader="x" * n), 100, "100 characters"),
    "title": (lambda n: market(title="x" * n), 100, "100 characters"),
    "unit": (lambda n: market(unit="x" * n), 100, "100 characters"),
    "variables": (lambda n: parse_formula(f"p cnf {n} 0"), 10_000, "10,000 variables"),
    "named variables": (lambda n: parse_formula("|".join(f"x{i}" for i in range(n))), 10_000, "10,000 variables"),
    "high gamma": (lambda n: Reduction(Formula(1, ()), Decimal(n) / 10**6), 10**7, "gamma"),
    "low gamma": (lambda n: Reduction(Formula(1, ()), Decimal(-n) / 10**6), -(10**5), "gamma"),
    "epsilon": (lambda n: Search.of(state_of(market()), epsilon=f"1e-{n}", delta=0.1, seed=0), 6, "epsilon"),
    "delta": (lambda n: Search.of(state_of(market()), epsilon=0.1, delta=f"1e-{n}", seed=0), 12, "delta"),
}


@pytest.mark.parametrize(("attempt", "most", "cause"), LIMITS.values(), ids=LIMITS)
def test_limit(attempt, most, cause):
    check_limit(attempt, most, cause)


@pytest.mark.parametrize(
    "number", ["1e999999999", "1e-" + "9" * 5000, "9" * 5000, 10**5000, Decimal("1e999999999")], ids=range(5)
)
def test_a_vast_number_is_refused_before_it_is_worked_out(number):
    for attempt in (market, lambda value: market().trade("1", value), lambda value: market().quote("1", spend=value)):
        with pytest.raises(MarketError, match=r"digits|exponent"):
            attempt(number)


def test_events(monkeypatch):
    monkeypatch.setattr(trading, "MAX_ENTRIES", 3)
    check_limit(lambda n: [made.trade("1", 1) for made in [market()] * n], 3, "at most 3 trades")


@pytest.fixture
def load(tmp_path):
    def load(contents, *, is_kalshi=False):
        if isinstance(contents, str):
            (tmp_path / "trades").write_bytes(contents.encode())
        else:
            workbook = openpyxl.Workbook()
            for row in (["security", "shares"], *contents):
                workbook.active.append(row)
            workbook.save(tmp_path / "trades")
        (tmp_path / "event").write_text('{"ticker": "E-1-T", "strike_type": "less", "cap_strike": 5}')
        return market().import_trades(tmp_path / "trades", event=tmp_path / "event" if is_kalshi else None)

    return load


def test_file_size(load, monkeypatch):
    monkeypatch.setattr(files, "LARGEST_FILE", 100)
    check_limit(lambda n: load((HEADER + "1,1").ljust(n)), 100, "larger than")


def test_rows(load, monkeypatch):
    monkeypatch.setattr(files, "MAX_ROWS", 3)
    for attempt in (
        lambda n: load(HEADER + "1,1\n" * n),
        lambda n: load("A title\n" + HEADER + "\r\n".join(["1,1"] * n)),
        lambda n: load([[1, 1]] * n),
        lambda n: load(json.dumps([TRADE] * n), is_kalshi=True),
        lambda n: load(json.dumps([TRADE] * n).replace("created_time", "createdTime"), is_kalshi=True),
        lambda n: parse_formula("p cnf 1 0\n" + "c\n" * (n - 1)),
    ):
        check_limit(attempt, 3, "at most 3 rows")


def test_the_length_of_a_row(load):
    check_limit(lambda n: load(HEADER + "1,1".ljust(n, ",") + "\n"), 100_000, "line 2 is longer")
    check_limit(
        lambda n: load("security,shares,note\n" + '1,1,"'.ljust(n - 1, "\n") + '"'), 100_000, "line 2 is longer"
    )
    check_limit(lambda n: load("security,shares,time\n1,1,13" + "May 2025".rjust(n - 2)), 100, "100 characters")


def test_json(load, monkeypatch):
    with pytest.raises(MarketError, match="nested too deeply"):
        load("[" * 100_000)
    monkeypatch.setattr(json_records, "MAX_JSON_CONTAINERS", 5)
    monkeypatch.setattr(json_records, "MAX_JSON_VALUES", 20)
    check_limit(lambda n: load(json.dumps([TRADE] + [[]] * (n - 2)), is_kalshi=True), 5, "5 brackets")
    check_limit(lambda n: load(json.dumps([TRADE] + [0] * (n - 3)), is_kalshi=True), 20, "20 values")


def test_the_cells_of_a_workbook(load, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_WORKBOOK_CELLS", 10)
    check_limit(lambda n: load([{1: 1, 2: 1, n - 2: " "}]), 10, "too large once unpacked")


@pytest.mark.parametrize(
    "limit", ["LARGEST_UNPACKED", "LARGEST_WHOLE_PART", "MAX_TAGS_IN_WHOLE_PART", "LARGEST_PACKED_ROW"]
)
def test_a_workbook_is_measured_before_it_is_unpacked(load, monkeypatch, limit):
    monkeypatch.setattr(workbooks, limit, 20)
    with pytest.raises(MarketError, match="too large once unpacked"):
        load([[1, 1]])


def test_a_sheet_may_be_far_larger_than_a_row(load, monkeypatch):
    monkeypatch.setattr(workbooks, "LARGEST_PACKED_ROW", 1000)
    assert load([[1, 1]] * 50) == 50


def test_clauses_and_literals(monkeypatch):
    for module in (dimacs, formula):
        monkeypatch.setattr(module, "MAX_CLAUSES", 3)
    monkeypatch.setattr(dimacs, "MAX_LITERALS", 7)
    monkeypatch.setattr(formula, "LONGEST_TYPED", 20)
    check_limit(lambda n: parse_formula("p cnf 1 1\n" + "1 0 " * n), 3, "3 clauses")
    check_limit(lambda n: parse_formula("p cnf 1 1\n" + " 0 ".join("1" * n)), 3, "3 clauses")
    check_limit(lambda n: parse_formula("a&" * n), 3, "3 clauses")
    check_limit(lambda n: parse_formula("p cnf 1 1\n" + "1 " * n + "0"), 7, "7 literals")
    check_limit(lambda n: parse_formula("a" * n), 20, "20 characters")


def test_a_large_formula_is_known_to_be_wide_before_it_is_ordered(monkeypatch):
    monkeypatch.setattr(reduction, "QUICKLY_ORDERED_LITERALS", 0)
    tail = tuple((v, v + 1) for v in range(1, 60))
    assert Reduction(Formula(60, clique(21) + tail)).width_text == "20"
    assert Reduction(Formula(60, clique(22) + tail)).ordering.variables == []


def test_a_formula_whose_tables_are_too_large_is_branched_on_within_a_limit(monkeypatch):
    monkeypatch.setattr(reduction, "MAX_TABLE_ENTRIES", 0)
    monkeypatch.setattr(branching, "MAX_LITERALS", 6)
    check_limit(lambda n: Reduction(Formula(30, tuple((v, v + 10) for v in range(1, n + 1)))), 3, "too large")


def test_a_dense_formula_finds_its_witness_without_tables():
    chance = random.Random(0)
    for size in range(0, 40, 3):
        clauses = [tuple(v * chance.choice((1, -1)) for v in chance.sample(range(1, 6), 3)) for _ in range(size)]
        outcomes = itertools.product(*((-v, v) for v in range(1, 6)))
        expected = next((true for true in outcomes if all(set(clause) & set(true) for clause in clauses)), None)
        assert first_model(5, clauses) == expected
    assert Reduction(Formula(18, (tuple(range(1, 19)),))).run().count == 2**18 - 1


def test_resting_orders(monkeypatch):
    monkeypatch.setattr(limit_orders, "MAX_ORDERS", 4)
    monkeypatch.setattr(limit_orders, "MAX_SECURITIES", 2)
    check_limit(lambda n: [made.order("<5000", 1, at=0.1) for made in [market()] * n], 4, "4 ")
    check_limit(lambda n: [made.order(f"<{5000 + i}", 1, at=0.1) for i, made in enumerate([market()] * n)], 2, "2 ")


def test_an_experiment(monkeypatch):
    monkeypatch.setattr(planning, "MAX_TRIALS", 4)
    monkeypatch.setattr(planning, "MAX_TRADES", 3)
    check_limit(lambda n: experiment(market(), makers=["clum", "lmsr"], runs=n, trades=1, jobs=1), 2, "at most 4 runs")
    check_limit(lambda n: experiment(market(), makers=["clum"], runs=1, trades=n, jobs=1), 3, "trades")

import re
import subprocess
import sys
from decimal import Decimal
from importlib import metadata
from pathlib import Path

import pytest

from core.formats.trade_lists import batch


@pytest.fixture
def market(clum):
    clum("new", "m.clum", "--range", "-10", "10", "--tick", "0.5", "--liquidity", "100", "--cash", "500")
    return "m.clum"


def test_a_quote_is_what_the_trade_then_costs(clum, market):
    assert clum("quote", market, "-5..-2.5")["price"] == pytest.approx(6 / 41)
    quote = clum("quote", market, "-5..-2.5", "--buy", 30)
    assert clum("buy", market, "-5..-2.5", 30, "--trader", "[b]x[/b]", "--max-cost", quote["cost"]) == quote
    assert quote.keys() >= {"price", "shares", "cost", "price_after", "exact"}
    shown = clum("show", market)
    assert shown["traders"] == {
        "[b]x[/b]": {"cash": str(500 - Decimal(quote["cost"])), "positions": {"-5..-2.5": "30"}}
    }
    assert [shown[key] for key in ("outcomes", "trades", "q_max", "s_qmax", "exact")] == ["41", 1, "30", "6", True]
    assert (shown["collected"], shown["worst_case_loss"]) == (quote["cost"], str(30 - Decimal(quote["cost"])))
    assert "[b]x[/b]" in clum.text("show", market)
    sale = clum("sell", market, "[-5, -2)", "all", "--trader", "[b]x[/b]")
    assert (sale["shares"], Decimal(sale["cost"]) + Decimal(quote["cost"])) == ("-30", Decimal("0.000001"))


def test_orders_by_cash_and_to_a_price_and_covering_a_short_sale(clum, market):
    assert 19 < Decimal(clum("buy", market, ">0", "--spend", 20)["cost"]) <= 20
    assert clum("buy", market, ">0", "--to-price", "80%")["price_after"] == pytest.approx(0.8, abs=0.002)
    assert clum("quote", market, ">0", "--to-price", 0.6)["shares"].startswith("-")
    assert clum("sell", market, "<0", 15)["shares"] == "-15"
    assert clum("buy", market, "<0", "all")["shares"] == "15"


def test_a_market_is_simulated_searched_settled_reopened_and_exported(clum, market):
    assert clum("simulate", market, "--trades", 40, "--result", "-3", "--seed", 1) == {"simulated": 40, "result": "-3"}
    found = clum("search", market, "--epsilon", 0.001, "--seed", 5)
    assert found["estimate"] == pytest.approx(clum("show", market)["cost_function"], rel=0.002)
    assert found["rounds"][0].keys() >= {"lower", "upper", "guess", "samples"}
    assert "go " in clum.text("search", market, "--epsilon", 0.001)
    settled = clum("resolve", market, "-3")
    shown = clum("show", market)
    assert settled["payouts"].keys() == shown["traders"].keys()
    assert sum(Decimal(t["cash"]) - 500 for t in shown["traders"].values()) == -Decimal(settled["maker_profit"])
    assert "settled" in clum.refused("buy", market, "1", 1)
    assert clum("undo", market) == {"undone": "settlement", "trades": 40}
    Path("out.csv").write_text(clum.text("export", market), encoding="utf-8")
    clum("new", "copy.clum", "--range", "-10", "10", "--tick", "0.5", "--liquidity", "100", "--cash", "500")
    clum("import", "copy.clum", "out.csv")
    assert clum("show", "copy.clum")["traders"] == clum("show", market)["traders"]
    assert "void" in clum.text("resolve", market, "--void")


def test_a_price_too_small_for_a_float_is_still_printed(clum):
    clum("new", "m.clum", "--range", 1, 10**6, "--liquidity", 100)
    clum("buy", "m.clum", "7", 101)
    assert "e-4322" in clum.text("quote", "m.clum", "8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("buy m.clum 3..1 5", "reversed"),
        ("buy m.clum 0.25 5", "no grid point"),
        ("buy m.clum 1 0", "zero"),
        ("buy m.clum 1 nan", "must be a number"),
        ("buy m.clum 1 0.5", "whole number of lots"),
        ("buy m.clum 1 -5", "above 0"),
        ("buy m.clum 1", "exactly one"),
        ("buy m.clum 1 5 --spend 5", "exactly one"),
        ("buy m.clum 1 9999", "the most you can buy is"),
        ("buy m.clum >0 --to-price 0.1", "sell to reach it"),
        ("buy m.clum 1 --to-price 1", "below 1"),
        ("buy m.clum 1 5 --tradr x", "try --trader"),
        ("sell m.clum 1 all", "no shares to sell"),
        ("quote m.clum 1 --buy 1 --sell 1", "only one"),
        ("quote m.clum all --to-price 0.5", "certain"),
        ("new m.clum --range 0 9 --liquidity 5", "already exists"),
        ("new n.clum --range 9 0 --liquidity 5", "above the low end"),
        ("new n.clum --liquidity 5", "--range"),
        ("new nowhere/n.clum --range 0 9 --liquidity 5", "folder nowhere does not exist"),
        ("show missing.clum", "does not exist"),
        ("show .", "folder"),
        ("import m.clum missing.csv", "does not exist"),
        ("search m.clum --epsilon 2", "epsilon"),
        ("resolve m.clum", "either"),
        ("resolve m.clum soon", "must be a number"),
        ("count m.clum", "not"),
        ("sing", "No such command"),
    ],
)
def test_a_refusal_is_one_line_and_changes_nothing(clum, market, arguments, cause):
    before = Path(market).read_bytes()
    assert cause in clum.refused(*arguments.split())
    assert ([entry.name for entry in Path().iterdir()], Path(market).read_bytes()) == ([market], before)


def test_control_c_stops_an_import_cleanly(clum, market, monkeypatch):
    Path("t.csv").write_text("security,shares\n1,1\n2,1\n")
    fill = batch.fill

    def interrupted(state, order):
        if state.trades:
            raise KeyboardInterrupt
        return fill(state, order)

    monkeypatch.setattr(batch, "fill", interrupted)
    with pytest.raises(AssertionError, match="stopped"):
        clum("import", market, "t.csv")
    assert clum("show", market)["trades"] == 0


def test_the_command_loads_neither_qt_nor_the_slow_libraries():
    source = "import sys, core.cli.main; print({'PySide6', 'mpmath', 'openpyxl', 'dateutil'} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", source], text=True, cwd=Path(__file__).parents[3]) == "set()\n"
    )


def test_a_void_says_who_gives_money_back(clum, market):
    clum("sell", market, "1", 5)
    table = clum.text("resolve", market, "--void")
    assert "Gives back" in table and not re.search(r"-[0-9]", table)


def test_the_version_is_the_packages(clum):
    assert clum.text("--version") == f"clum {metadata.version('clum')}\n"


def test_a_forecast_is_previewed_placed_and_replaced(clum, market):
    preview = clum("forecast", market, "normal:2,1.5", "--stake", 100, "--preview")
    assert clum("show", market)["trades"] == 0
    assert clum("forecast", market, "normal:2,1.5", "--stake", 100) == preview
    assert Decimal(preview["most_lost"]) <= 100 and int(preview["legs"]["2"]) > int(preview["legs"]["5"])
    clum("forecast", market, "<0: 80%", "--stake", 100)
    assert len(clum("show", market)["traders"]["you"]["positions"]) == 1
    assert "more than 1" in clum.refused("forecast", market, "<0: 80%; >0: 30%", "--stake", 100)

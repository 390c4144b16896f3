"""A program written against release 0.2.0: every public name, argument, command, flag and JSON key that it added.

With `release_1_program.py`, whose tools it borrows, it covers that release's whole public surface. Run in an empty
folder, it prints what it saw as JSON. `release_2_program.json` is what the release itself printed. Neither file is
ever changed. Where a later release may rightly differ, as in what a trade costs when it wakes an order on another
security, only the form of the answer is recorded.
"""

import copy
import io
import json
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path

from release_1_program import clum, form_of, run, see, seen

import core
from core import Market, Quote, count_models, experiment

FAR = "2190-05-07 14:30"
BOT = "def bot(turn):\n    turn.trade(turn.random_security(), spend=turn.cash / 50)\n"
QUOTE_FIELDS = ("cost", "price_after", "switch_charge", "log_price", "log_price_after")


def attributes(value, *names):
    return {name: getattr(value, name) for name in names}


def see_error(name, action):
    try:
        action()
    except core.MarketError as error:
        see(name, [kind for kind in core.__all__ if kind.endswith("Error") and isinstance(error, getattr(core, kind))])


def write_inputs():
    Path("states.csv").write_text("event;probability;weight\nPA;0,5;19\nMI;0,6;15\nWI;0,4;10\n", encoding="cp1252")
    Path("late.csv").write_text("time,security,shares\n2025-05-07,3,2.4\n2025-05-06,4..6,5\n", encoding="utf-8")
    brackets = [
        {"ticker": "HI-1-T70", "strike_type": "less", "cap_strike": 70, "result": "no"},
        {"ticker": "HI-1-B71", "strike_type": "between", "floor_strike": 70, "cap_strike": 72, "result": "yes"},
        {"ticker": "HI-1-T72", "strike_type": "greater", "floor_strike": 72, "result": "no"},
    ]
    event = {"title": "The day's high", "mutually_exclusive": True}
    markets = [bracket | {"expiration_value": "71"} for bracket in brackets]
    Path("event.json").write_text(json.dumps({"event": event, "markets": markets}), encoding="utf-8")
    Path("trades.csv").write_text(
        "ticker,count,created_time,yes_price,taker_side\n"
        "HI-1-B71,40,2025-05-06T13:00:00Z,70,yes\nHI-1-T72,90,2025-05-06T12:00:00Z,20,no\n"
        "HI-1-T70,30,2025-05-06T11:00:00Z,25,no\n",
        encoding="utf-8",
    )
    Path("steady.py").write_text(BOT, encoding="utf-8")
    Path("formula.cnf").write_text("p cnf 4 3\n1 2 0\n-1 3 0\n-2 -3 0\n", encoding="utf-8")


def use_the_makers():
    for maker in ("clum", "power:5", "lmsr"):
        market = Market.over_range(60, 85, liquidity=200, maker=maker, closes=FAR, cash=900, unit="F")
        quote = market.trade("call(80)", 3, side="buy")
        assert isinstance(quote, Quote)
        see(f"{maker} call", attributes(quote, *QUOTE_FIELDS) | {"notes": list(quote.notes)})
        see(f"{maker} put", market.quote("put(65)", 2, side="sell", trader="me"))
        see(f"{maker} all", market.quote("call(80)", "all", side="sell"))
        see(f"{maker} details", market.price_details("75 F")._asdict())
        see(f"{maker} facts", attributes(market, "maker", "loss_bound", "status", "terms"))
        see(f"{maker} report", market.report())
    terms = {"weights": [19, 15, 10], "swing": 0.5, "maker": "lmsr", "closes": datetime(2190, 1, 1, 9, tzinfo=UTC)}
    seats = Market.over_events("PA,MI,WI", liquidity=100, **terms)
    see("total", seats.trade("total(>=23)", to_price=Fraction(3, 5)))
    see("total range", seats.price("total(10..25)"))
    see("events terms", seats.terms)
    see("events distribution", [array.tolist() for array in seats.distribution()])
    see("wish", form_of(attributes(seats.wish("PA | MI", repetitions=20, seed=1), "repetitions", "guaranteed")))
    see("names terms", Market.over_outcomes("A,B", liquidity=10, maker="power:2", closes=FAR).terms)


def use_forecasts():
    market = Market.over_range(0, 40, liquidity=300, cash=500, fee="1%")
    beliefs = ("normal:20,6", "lognormal:18,0.3", "<10: 0.2; 10..25: 50%", {"<20": 0.3, ">=20": "70%"})
    for number, belief in enumerate(beliefs):
        made = market.forecast(belief, stake=100, trader="me", preview=number == 1)
        see(f"forecast {number}", attributes(made, "cost", "most_lost", "legs"))
    see("quartiles", form_of(market.forecast("quartiles:14,18,25", stake=50, preview=True).most_lost))
    see("held forecast", market.positions("me"))
    see("sold forecast", market.sell_all(next(iter(market.positions("me"))), trader="me").cost)
    see("typed forecast", market.trade("forecast(<10: 12; 10..15: 40)", 1).cost)
    see("distribution", [market.distribution(bins=4).outcomes.tolist(), market.distribution(4).prices.tolist()])
    see("traders", market.traders())
    fields = ("trader", "security", "shares", "cost", "fee", "price_after")
    see("history", [attributes(trade, *fields) | {"time": form_of(trade.time)} for trade in market.history()])
    search = market.search(epsilon=0.01, delta=0.05, seed=1)
    see("search", form_of({"estimate": search.estimate, "guaranteed": search.guaranteed, "rounds": len(search.rounds)}))
    events = Market.over_events("PA,MI", liquidity=100)
    see("events forecast", events.forecast("PA: 60%; MI: 70%", stake=40).legs)


def use_orders():
    market = Market.over_outcomes("Y,N", liquidity=100, fee=0.01, cash=200)
    keys = ("id", "filled", "resting", "cost")
    see("offer", attributes(market.order("Y", -50, at=0.6, trader="seller", expires=FAR), *keys))
    see("bid", attributes(market.order("N", 80, at="55%", trader="bidder", expires="3d"), *keys))
    see("cancel all", market.cancel("all", trader="bidder"))
    see("meeting", market.trade("Y", 100))
    see("last bid", attributes(placed := market.order("Y", 10, at=0.1), *keys))
    see("with orders", market.report())
    twins = (market.copy(), copy.copy(market), copy.deepcopy(market), pickle.loads(pickle.dumps(market)))
    see("copies", [twin.report()["traders"] for twin in twins])
    see("cancel", market.cancel(placed.id))
    see("undo", market.undo(whole=False).kind)
    market.export(stream := io.StringIO())
    see("export", [line.split(",")[1:6] for line in stream.getvalue().splitlines()])
    see("split", market.resolve("Y: 1/3; N: 2/3"))
    see("undone", form_of(attributes(market.undo(), "kind", "description")))
    see_error("funds", lambda: market.trade("Y", 10**5))
    see_error("limit", lambda: market.trade("Y", 10, max_cost=0.01))
    market.save_as("orders.clum")
    Path("orders.clum").unlink()
    see_error("changed", lambda: market.trade("Y", 1))
    market.close()
    see_error("closed", lambda: market.trade("Y", 1))
    see("busy", issubclass(core.BusyError, core.MarketError))
    three = Market.over_outcomes("A,B,C", liquidity=100)
    three.order("B", 500, at=0.32, trader="bidder")
    see("waking", form_of(attributes(three.trade("A", 50), *QUOTE_FIELDS)))


def use_files():
    terms = {"maker": "lmsr", "swing": 0.3, "lot": 1, "fee": 0, "cash": 100, "title": "Seats", "closes": FAR}
    table = Market.from_files("states.csv", liquidity=100, encoding="cp1252", decimal="comma", **terms)
    see("table", [table.terms, table.price("total(>=25)")])
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        venue = Market.from_files(Path("trades.csv"), "event.json", settle=True, dates="day-first")
    see("venue", venue.report())
    see("notes", sorted({note.category is core.MarketWarning for note in notes}))
    market = Market.over_range(0, 9, liquidity=100)
    see("import", market.import_trades("late.csv", order="time", round=True))
    see("imported", [trade.security for trade in market.history()])
    see("undo whole", [market.undo(whole=True).kind, market.traders()])
    for name, formula in (("file", Path("formula.cnf")), ("text", "(a | b) & (!a | c)")):
        count = count_models(formula, gamma=2)
        see(f"count {name}", [int(count), attributes(count, "models", "witness", "inverse_price")])


class Curious:
    """A bot that uses all of its turn, once."""

    def __call__(self, turn):
        if "turn" in seen:
            return
        names = ("signals", "cash", "wealth", "budget", "kind", "liquidity", "lot")
        see("turn", attributes(turn, *names) | {"belief": dict(turn.belief), "random": turn.random.random()})
        see("turn prices", [turn.price("<3"), turn.distribution(2).prices.tolist(), turn.random_security()])
        see(
            "turn quotes", [turn.quote("<3", 2).cost, turn.quote("3", spend=2).cost, turn.quote("3", to_price=0.5).cost]
        )
        see("turn trades", [turn.trade("<3", 2).cost, turn.forecast(turn.belief, stake=20).cost, turn.positions()])
        see("turn orders", [turn.order("9", 5, at=0.001).id, turn.orders(), turn.cancel("all")])


def use_the_crowd():
    markets = {
        "range": Market.over_range(0, 9, liquidity=100),
        "names": Market.over_outcomes("A,B,C", liquidity=100, maker="power:2"),
        "events": Market.over_events(4, liquidity=100, maker="lmsr"),
    }
    for name, market in markets.items():
        done = market.simulate(12, seed=3, informed=2, noise_traders=1, cash=80, signal_noise=2)
        see(f"simulate {name}", [attributes(done, "simulated", "result"), market.report()["traders"]])
    market = Market.over_range(0, 9, liquidity=100)
    see("bots", market.simulate(trades=5, seed=1, result=7, informed=0, noise_traders=1, bots=[Curious]).result)
    crowd = {"informed": 2, "noise_traders": [1], "cash": 50, "signal_noise": 1, "liquidity": [100]}
    options = {"makers": ["clum", "lmsr"], "runs": 2, "trades": 8, "seed": 2, **crowd}
    rows = experiment(market, bots=["steady.py"], match="loss", jobs=1, **options)
    see("experiment", [list(rows), rows.summary(), rows.is_complete, form_of(rows.conclusion)])
    rows.save("rows.xlsx")
    with ThreadPoolExecutor(1) as executor:
        see("executor", [row["brier"] for row in experiment(market, executor=executor, **options)])


def use_the_commands():
    see("version", run("--version").stdout.split()[0])
    terms = ("--liquidity", "100", "--maker", "power:3", "--closes", FAR)
    clum("new", "s.clum", "--events", "PA,MI,WI", "--weights", "19,15,10", "--swing", "0.5", *terms)
    clum("quote", "s.clum", "total(>=23)", "--buy", "5", "--trader", "me")
    clum("forecast", "s.clum", "PA: 60%; MI: 70%", "--stake", "30", "--trader", "me", "--preview")
    clum("forecast", "s.clum", "PA: 60%; MI: 70%", "--stake", "30")
    clum("order", "s.clum", "buy", "WI", "50", "--at", "25%", "--trader", "me", "--expires", "2180-01-01 10:00+02:00")
    clum("order", "s.clum", "sell", "WI", "5", "--at", "0.3")
    clum("show", "s.clum")
    clum("cancel", "s.clum", "1", "--trader", "me")
    clum("cancel", "s.clum", "all")
    clum("undo", "s.clum")
    options = ("--encoding", "utf-8", "--decimal", "point", "--dates", "month-first")
    clum("new", "v.clum", "--from", "event.json", "--from", "trades.csv", "--settle", "--liquidity", "50", *options)
    clum("new", "r.clum", "--range", "0", "9", "--liquidity", "100")
    clum("import", "r.clum", "late.csv", "--order", "file", "--round")
    clum("undo", "r.clum", "--whole")
    crowd = ("--informed", "2", "--noise-traders", "1", "--cash", "50", "--signal-noise", "2", "--bot", "steady.py")
    clum("simulate", "r.clum", "--trades", "8", "--seed", "4", *crowd)
    clum("show", "r.clum")
    runs = ("--makers", "clum,power:2", "--runs", "2", "--trades", "6", "--seed", "2", "--match", "depth")
    files = ("--liquidity", "50,100", "--jobs", "1", "--output", "runs.csv")
    clum("experiment", "r.clum", *runs, *crowd, *files, form_only=True)
    see("runs", sorted(Path("runs.csv").read_text(encoding="utf-8-sig").splitlines()[0].split(",")[:3]))
    clum("resolve", "r.clum", "3: 0.25; 4: 75%")


if __name__ == "__main__":
    warnings.simplefilter("ignore", core.MarketWarning)
    write_inputs()
    for part in (use_the_makers, use_forecasts, use_orders, use_files, use_the_crowd, use_the_commands):
        part()
    print(json.dumps(seen, indent=1, default=lambda number: f"{type(number).__name__}({number})"))

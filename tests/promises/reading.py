"""Everything that the public surface says about a market file, as it is traded in and then taken apart."""

import csv
from contextlib import suppress

from core import Market, MarketError

PROPERTIES = ("q_max", "s_qmax", "cost_function", "log_gap", "collected", "worst_case_loss", "exact")


def reading_of(path, security, show):
    """It changes the file. `show` gives what `clum show --json` prints for a path."""
    reading = {"show": show(path), "moments": []}
    with Market.open(path) as market:
        market.export(exported := path.with_suffix(".csv"))
        rows = csv.DictReader(exported.read_text(encoding="utf-8-sig").splitlines())
        reading["export"] = list(rows)
        if reading["show"]["status"] != "open":
            market.undo()
        reading["cost"] = str(market.trade(security, 2, trader="later").cost)
    with Market.open(path) as market, suppress(MarketError):  # Until there is nothing left to undo.
        while True:
            accounts = {
                trader: [str(market.cash(trader)), [list(map(str, held)) for held in market.positions(trader).items()]]
                for trader in ("later", *reading["show"]["traders"])
            }
            figures = {name: getattr(market, name) for name in PROPERTIES}
            figures = {name: value if isinstance(value, float) else str(value) for name, value in figures.items()}
            reading["moments"].append({"price": market.price(security), **figures, "accounts": accounts})
            market.undo()
    return reading

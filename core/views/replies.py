"""The JSON that programs read. The commands and a room's routes give the same keys."""

import json
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from core.ledger import ForecastQuote, PriceDetails, Quote

PRICE_KEYS = ("security", "price", "exact", "error")
QUOTE_KEYS = (
    "security",
    "shares",
    "cost",
    "fee",
    "price",
    "price_after",
    "exact",
    "error",
    "cost_error",
    "switch_charge",
)


def json_text(reply: object) -> str:
    """Write JSON. Money and shares are written as strings, which are exact at any size."""
    return json.dumps(reply, allow_nan=False, default=lambda amount: f"{amount:f}")


def price_reply(found: "PriceDetails") -> dict[str, Any]:
    return {key: getattr(found, key) for key in PRICE_KEYS}


def quote_reply(terms: "Quote") -> dict[str, Any]:
    return {key: getattr(terms, key) for key in QUOTE_KEYS}


def forecast_reply(made: "ForecastQuote") -> dict[str, Any]:
    return {"cost": made.cost, "most_lost": made.most_lost, "legs": made.legs}

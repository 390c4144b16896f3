"""What happens to a market of any kind: orders, entries, accounts and settlement. Start at `entry.py`.

The names below are all that the window may use. They read and preview, and none can change a market.
"""

from core.ledger.accounts import Position
from core.ledger.depth import thinness, with_depth
from core.ledger.draft import Draft
from core.ledger.editing import edit_records, edited
from core.ledger.entries.deepening import Deepening
from core.ledger.entries.edit import Edit
from core.ledger.entries.news import News
from core.ledger.entries.placement import Cancellation, Placement
from core.ledger.entries.resolution import Resolution, result_shares, settle_on
from core.ledger.entries.trade import Trade
from core.ledger.entry import Entry
from core.ledger.history import Undo
from core.ledger.news import cancelled_by, with_news
from core.ledger.orders.forecasts import forecast_order, withdrawal_order
from core.ledger.orders.limit_orders import LimitOrder, Placed, preview_limit_order
from core.ledger.orders.order import Order, Shares, Side, size_from
from core.ledger.orders.resting import NEVER, RestingOrder
from core.ledger.origin import Origin
from core.ledger.pricing.offers import Offer
from core.ledger.pricing.quotes import NothingToTradeError, Pricer
from core.ledger.replay import moment_after, past_pricing
from core.ledger.reports.valuation import (
    Standing,
    ValuedPosition,
    leaderboard,
    price_history,
    profit_if_sold,
    sampled_past,
    value_position,
)
from core.ledger.results import EditRecord, ForecastQuote, PriceDetails, Quote, Undone
from core.ledger.settling import refunded_trades, refunds_of, settled
from core.ledger.state import Settlement, State
from core.ledger.terms import Terms
from core.ledger.trading import check_order, held_as, offer_on, offer_with
from core.ledger.undoing import next_undo
from core.support.text import trader_name

__all__ = [
    "NEVER",
    "Cancellation",
    "Deepening",
    "Draft",
    "Edit",
    "EditRecord",
    "Entry",
    "ForecastQuote",
    "LimitOrder",
    "News",
    "NothingToTradeError",
    "Offer",
    "Order",
    "Origin",
    "Placed",
    "Placement",
    "Position",
    "PriceDetails",
    "Pricer",
    "Quote",
    "Resolution",
    "RestingOrder",
    "Settlement",
    "Shares",
    "Side",
    "Standing",
    "State",
    "Terms",
    "Trade",
    "Undo",
    "Undone",
    "ValuedPosition",
    "cancelled_by",
    "check_order",
    "edit_records",
    "edited",
    "forecast_order",
    "held_as",
    "leaderboard",
    "moment_after",
    "next_undo",
    "offer_on",
    "offer_with",
    "past_pricing",
    "preview_limit_order",
    "price_history",
    "profit_if_sold",
    "refunded_trades",
    "refunds_of",
    "result_shares",
    "sampled_past",
    "settle_on",
    "settled",
    "size_from",
    "thinness",
    "trader_name",
    "value_position",
    "with_depth",
    "with_news",
    "withdrawal_order",
]

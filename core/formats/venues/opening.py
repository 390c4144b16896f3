"""Makes the market that fits a venue's record, with a liquidity that suits it, and follows its prices."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import Any

from core.formats.venues.fitting import Fit, fitted, shortened
from core.formats.venues.following import Follower, price_of, tradable
from core.formats.venues.profits import maker_profits
from core.formats.venues.record import Shape, VenueMarket, VenueTrade, in_time_order
from core.ledger.origin import Origin
from core.ledger.replay import apply_records, as_one_action
from core.ledger.state import State
from core.ledger.terms import MAX_CASH, Terms, positive_amount
from core.support.units import MILLION, Number, money_text

MOST_EVENTS_FOR_CLUM = 4
LEAST_LIQUIDITY = 10
LOTS_IN_NARROWEST = 20_000
"""The narrowest contract's part of the liquidity holds this many lots. With fewer, a lot could step over a price."""
MAX_RECORDED_PRICES = 20_000


def followed_market(
    venue: str, market: VenueMarket, swing: Number, given: Mapping[str, Any]
) -> tuple[State, list[str]]:
    """Return a market that has followed a venue's prices, and notes. `given` holds the terms that the user chose."""
    trades, repeats = in_time_order(market.pages)
    trades = [trade._replace(trader=shortened(trade.trader)) for trade in trades]
    fit = fitted(market, trades, swing)
    untraded = State.opened(Terms.checked(fit.space, liquidity=1))
    priors = {key: price_of(untraded, untraded.security(text)) for key, text in fit.securities.items()}
    terms, choices = _terms(market, fit, _suited_liquidity(trades, priors), min(priors.values()), given)
    State.opened(terms).require_trading(trades[-1].time)
    follower = Follower(terms, fit.securities, fit.cells, min(priors.values()))
    follower.follow(trades)
    volumes = sum(trade.shares for trade in trades), sum(abs(own.lots) for own in follower.state.trades) * terms.lot
    origin = Origin(
        venue,
        fit.result,
        _recorded_prices(trades, fit.securities),
        fit.securities[Counter(trade.contract for trade in trades).most_common(1)[0][0]],
        round(volumes[0]),
        round(volumes[1] / MILLION),
        maker_profits(follower.state, fit),
    )
    opening = State.opened(replace(terms, origin=origin))
    state = as_one_action(opening, apply_records(opening, list(follower.state.trades)), f"the import from {venue}")
    remarks = {
        f"left out {repeats:,} listed twice": repeats,
        "the venue's traders used their own money, so the starting cash did not limit them": terms.cash,
        f"{venue} cancelled this market": market.is_void,
    }
    notes = [*market.notes, *(note for note, applies in remarks.items() if applies), *fit.notes, *follower.notes]
    return state, choices + notes


def _terms(
    market: VenueMarket, fit: Fit, suited: int, narrowest: float, given: Mapping[str, Any]
) -> tuple[Terms, list[str]]:
    chosen: dict[str, Any] = {"liquidity": suited, "title": shortened(market.title)}
    notes = [] if "liquidity" in given else [f"the liquidity is {suited:,}, chosen to suit the venue's volume"]
    if market.shape is Shape.RANGE:
        chosen["unit"] = market.unit
    if market.shape is Shape.SEPARATE_EVENTS and len(fit.securities) > MOST_EVENTS_FOR_CLUM and "maker" not in given:
        chosen["maker"] = "lmsr"
        notes.append(f"the maker is lmsr, since CLUM cannot follow {len(fit.securities)} separate events")
    liquidity = positive_amount(given.get("liquidity", suited), "the liquidity", "liquidity", MAX_CASH)
    digits = max(math.floor(math.log10(liquidity * narrowest / LOTS_IN_NARROWEST)), len(str(liquidity)) - 13, 0)
    chosen["lot"] = money_text(min(10**digits, MILLION))
    return Terms.checked(fit.space, **chosen | dict(given)), notes


def _suited_liquidity(trades: Sequence[VenueTrade], priors: Mapping[str, float]) -> int:
    """Choose a liquidity that about matches the venue's volume. A share moves log odds by about 1 / liquidity."""
    prices, moved = dict(priors), 0.0
    for trade in trades:
        before, after = tradable(Fraction(prices[trade.contract])), tradable(trade.price)
        moved += abs(math.log(after / (1 - after) * (1 - before) / before))
        prices[trade.contract] = after
    volume = float(sum(trade.shares for trade in trades))
    return int(float(f"{min(max(volume / max(moved, 1), LEAST_LIQUIDITY), 1e12):.1g}"))


def _recorded_prices(
    trades: Sequence[VenueTrade], securities: Mapping[str, str]
) -> dict[str, list[tuple[float, float]]]:
    """Return the times at which each security's price changed, with the prices, thinned to enough for a chart."""
    changes: dict[str, list[tuple[float, float]]] = {text: [] for text in securities.values()}
    for trade in trades:
        own, price = changes[securities[trade.contract]], round(float(trade.price), 6)
        if not own or own[-1][1] != price:
            own.append((round(datetime.fromisoformat(trade.time).timestamp(), 3), price))
    every = sum(map(len, changes.values())) // MAX_RECORDED_PRICES + 1
    return {text: own[:-1:every] + own[-1:] for text, own in changes.items()}

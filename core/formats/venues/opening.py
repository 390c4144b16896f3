"""Makes the market that fits a venue's record, at a depth that suits it, and follows its prices."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import Any

from core.formats.venues.fitting import Fit, fitted, shortened
from core.formats.venues.following import Follower, tradable
from core.formats.venues.record import Shape, VenueMarket, VenueTrade, in_time_order
from core.ledger.entries.resolution import settle_on
from core.ledger.origin import Origin
from core.ledger.replay import apply_records, as_one_action
from core.ledger.state import State
from core.ledger.terms import MAX_CASH, Terms, positive_amount
from core.support.units import MILLION, Micros, Number, money_text

COMPARED_MAKERS = ("clum", "power:20", "lmsr")
MOST_EVENTS_FOR_CLUM = 4
LEAST_LIQUIDITY = 10
LOTS_IN_NARROWEST = 20_000
"""Lots in the narrowest contract's part of the liquidity. With fewer, one lot could step over a price."""
MAX_RECORDED_PRICES = 20_000


def followed_market(
    venue: str, market: VenueMarket, swing: Number, given: Mapping[str, Any]
) -> tuple[State, list[str]]:
    """`given` are the arguments of `Terms.checked` that the user chose. Also gives notes."""
    trades, repeats = in_time_order(market.pages)
    trades = [trade._replace(trader=shortened(trade.trader)) for trade in trades]
    fit = fitted(market, trades, swing)
    untraded = State.opened(Terms.checked(fit.space, liquidity=1))
    priors = {key: untraded.curve(untraded.security(text)).price.value for key, text in fit.securities.items()}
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
        {maker: _profit(maker, follower, fit) for maker in dict.fromkeys((terms.maker_name, *COMPARED_MAKERS))},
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
    notes = [f"the liquidity is {suited:,}, chosen to suit the venue's volume"] * ("liquidity" not in given)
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
    """A share moves a price's log odds by about 1 / liquidity. So at this one, the two volumes are of one size."""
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
    """Only the changes, and of a great many only enough to draw."""
    changes: dict[str, list[tuple[float, float]]] = {text: [] for text in securities.values()}
    for trade in trades:
        own, price = changes[securities[trade.contract]], round(float(trade.price), 6)
        if not own or own[-1][1] != price:
            own.append((round(datetime.fromisoformat(trade.time).timestamp(), 3), price))
    every = sum(map(len, changes.values())) // MAX_RECORDED_PRICES + 1
    return {text: own[:-1:every] + own[-1:] for text, own in changes.items()}


def _profit(maker: str, followed: Follower, fit: Fit) -> Micros | None:
    """A maker's profit depends only on the prices that it ends at, so another need not make every trade."""
    state = followed.state
    if maker != state.terms.maker_name:
        other = Follower(replace(state.terms, maker_name=maker, fee=Fraction(0)), {}, [], 1)
        if not other.reach(followed.closing_prices()):
            return None
        state = other.state
    if fit.result is None:
        return -state.worst_case_loss
    settlement = settle_on(state, fit.result).settlement
    assert settlement is not None
    return settlement.maker_profit - state.fees

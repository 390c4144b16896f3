"""Makes the market that fits a venue's record, with a liquidity that suits it, and follows its prices."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import Any

from core.formats.trade_lists.recorded_prices import price_of, tradable
from core.formats.venues.checking import Check
from core.formats.venues.fitting import Fit, fitted, shortened
from core.formats.venues.following import Follower
from core.formats.venues.profits import maker_profits
from core.formats.venues.record import (
    INFERRED,
    LISTED_TWICE,
    Shape,
    VenueMarket,
    VenueTrade,
    in_time_order,
    last_prices,
    left_out_notes,
)
from core.ledger.origin import Origin
from core.ledger.replay import apply_records, as_one_action
from core.ledger.state import State
from core.ledger.terms import MAX_CASH, Terms, positive_amount
from core.support.times import now
from core.support.units import MILLION, Number, money_text

MOST_EVENTS_FOR_CLUM = 4
LEAST_LIQUIDITY = 10
USUAL_LIQUIDITY = 1000
LOTS_IN_NARROWEST = 20_000
"""The narrowest contract's part of the liquidity holds this many lots. With fewer, a lot could step over a price."""
MAX_RECORDED_PRICES = 20_000
MAX_INFERRED_PRICES = 5_000
_LMSR_NOTE = "the maker is lmsr, since CLUM cannot follow {} separate events"


def followed_market(market: VenueMarket, swing: Number, given: Mapping[str, Any]) -> tuple[State, list[str]]:
    """Return a market that has followed a venue's prices, and notes. `given` holds the terms that the user chose."""
    listed, repeats = in_time_order(market.pages)
    trades = [trade._replace(trader=shortened(trade.trader)) for trade in _thinned(listed)]
    end = trades[-1].time if trades else now()
    fit = fitted(market, trades, swing)
    untraded = State.opened(Terms.checked(fit.space, liquidity=1))
    priors = {key: price_of(untraded, untraded.security(text)) for key, text in fit.securities.items()}
    narrowest = min(priors.values())
    terms, choices = _terms(market, fit, _suited_liquidity(trades, priors), narrowest, given)
    State.opened(terms).require_trading(end)
    follower = Follower(terms, fit, narrowest)
    follower.follow(trades)
    check = Check(market, trades, fit, follower)
    if market.shape is Shape.SEPARATE_EVENTS and terms.maker_name != "lmsr" and "maker" not in given and check.gaps():
        state, notes = followed_market(market, swing, {**given, "maker": "lmsr"})
        return state, [_LMSR_NOTE.format(len(fit.securities)), *notes]
    mending = check.mend(end)
    origin = _origin(market, trades, fit, follower.state, end)
    opening = State.opened(replace(terms, origin=origin))
    state = apply_records(opening, list(follower.state.trades))
    thinned = {"prices, to keep the history short enough to replay": len(listed) - len(trades)}
    left_out = market.left_out + Counter({LISTED_TWICE: repeats, **thinned})
    remarks = {
        "the venue's traders used their own money, so the starting cash did not limit them": terms.cash,
        f"{market.venue} cancelled this market": market.is_void,
        "there are no trades or history in these files, so it opens at the prices in its description": not trades,
        "the files give prices and no trades, so its trades are inferred": trades and origin.is_inferred,
        f"{INFERRED!r} made {mending:,} last trades, to end at the prices that the files state": trades and mending,
    }
    notes = [*choices, *market.notes, *(note for note, applies in remarks.items() if applies), *fit.notes]
    notes += [*_count_notes(market.rows, len(trades), left_out), *follower.notes, *check.notes()]
    return as_one_action(opening, state, f"the import from {market.venue}"), list(dict.fromkeys(notes))


def _thinned(trades: list[VenueTrade]) -> list[VenueTrade]:
    """Keep every trade, but of a long price history only each contract's last price in each of some equal steps."""
    inferred = [at for at, trade in enumerate(trades) if trade.is_inferred]
    if len(inferred) <= MAX_INFERRED_PRICES:
        return trades
    steps = max(MAX_INFERRED_PRICES // len({trades[at].contract for at in inferred}), 1)
    ranks = {time: rank for rank, time in enumerate(dict.fromkeys(trades[at].time for at in inferred))}
    kept = {(ranks[trades[at].time] * steps // len(ranks), trades[at].contract): at for at in inferred}
    dropped = set(inferred) - set(kept.values())
    return [trade for at, trade in enumerate(trades) if at not in dropped]


def _count_notes(rows: int, used: int, left_out: Counter[str]) -> list[str]:
    """Account for every row. One row of a price history can hold a price for each outcome."""
    if not rows:
        return []
    held = f", holding {used + left_out.total():,} prices" if used + left_out.total() != rows else ""
    count = f"read {rows:,} {'row' if rows == 1 else 'rows'}{held}: used {used:,} and skipped {left_out.total():,}"
    return [count, *left_out_notes(left_out)]


def _origin(market: VenueMarket, trades: Sequence[VenueTrade], fit: Fit, followed: State, end: str) -> Origin:
    last = last_prices(market, trades)
    counts = Counter(trade.contract for trade in trades if not trade.is_inferred)
    stated = [VenueTrade(end, key, INFERRED, Fraction(0), price, None) for key, price in last.items()]
    return Origin(
        market.venue,
        fit.result,
        _recorded_prices([*trades, *stated], fit.securities),
        fit.securities[counts.most_common(1)[0][0] if counts else _most_telling(market, last)],
        round(sum(trade.shares for trade in trades)),
        round(sum(abs(own.lots) for own in followed.trades) * followed.terms.lot / MILLION),
        maker_profits(followed, fit),
        is_inferred=not counts,
    )


def _most_telling(market: VenueMarket, prices: Mapping[str, Fraction]) -> str:
    """Choose the contract to show first: the favourite among names, and otherwise the one that is most in doubt."""
    has_favourite = market.shape in (Shape.ONE_WINS, Shape.ONE_OR_NONE_WINS)
    goal = Fraction(1) if has_favourite else Fraction(1, 2)
    return min(prices, key=lambda key: abs(prices[key] - goal), default=market.contracts[0].key)


def _terms(
    market: VenueMarket, fit: Fit, suited: int | None, narrowest: float, given: Mapping[str, Any]
) -> tuple[Terms, list[str]]:
    reason = "chosen to suit the venue's volume" if suited else "since the files give no volume to suit"
    suited = suited or USUAL_LIQUIDITY
    chosen: dict[str, Any] = {"liquidity": suited, "title": shortened(market.title)}
    notes = [] if "liquidity" in given else [f"the liquidity is {suited:,}, {reason}"]
    if market.shape is Shape.RANGE:
        chosen["unit"] = market.unit
    if market.shape is Shape.SEPARATE_EVENTS and len(fit.securities) > MOST_EVENTS_FOR_CLUM and "maker" not in given:
        chosen["maker"] = "lmsr"
        notes.append(_LMSR_NOTE.format(len(fit.securities)))
    liquidity = positive_amount(given.get("liquidity", suited), "the liquidity", "liquidity", MAX_CASH)
    digits = max(math.floor(math.log10(liquidity * narrowest / LOTS_IN_NARROWEST)), len(str(liquidity)) - 13, 0)
    chosen["lot"] = money_text(min(10**digits, MILLION))
    return Terms.checked(fit.space, **chosen | dict(given)), notes


def _suited_liquidity(trades: Sequence[VenueTrade], priors: Mapping[str, float]) -> int | None:
    """Choose a liquidity that about matches the venue's volume. A share moves log odds by about 1 / liquidity."""
    if not (trades := [trade for trade in trades if not trade.is_inferred]):
        return None
    prices, moved = dict(priors), 0.0
    for trade in trades:
        before, after = float(tradable(Fraction(prices[trade.contract]))), float(tradable(trade.price))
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

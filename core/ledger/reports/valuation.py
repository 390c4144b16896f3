"""What traders and their positions are worth."""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from core.ledger.accounts import Account, Position
from core.ledger.pricing.quotes import Pricer, closing_fee
from core.ledger.pricing.switching import switch_to_estimates
from core.ledger.replay import past_pricing
from core.ledger.state import State
from core.makers.book import Security
from core.makers.maker import Price
from core.makers.rounding import capped_at_payout, cost_rounded_up, fee_rounded_up
from core.makers.sampling import SampledBook, TooWideError
from core.support.interruption import checkpoint
from core.support.units import Micros


class ValuedPosition(NamedTuple):
    position: Position
    price: Price
    value: Micros
    """The position's worth at the current price, which selling would move."""
    if_sold: Micros
    """What closing this position alone would bring, after its fee."""


class Standing(NamedTuple):
    """One trader's row of the leaderboard."""

    trader: str
    account: Account
    value: Micros
    """The trader's cash, and their positions at current prices."""
    if_sold: Micros
    """Cash after closing every position in one trade, with its fee."""
    profit: Micros
    """`if_sold` less the starting cash. At current prices, a trader's own price impact would count as profit."""


def value_position(state: State, trader: str, position: Position) -> ValuedPosition:
    pricer = Pricer(state, position.security, trader)
    sale = pricer.offer_for(-position.lots // position.security.bundle)
    return ValuedPosition(position, pricer.price, _value(state, position, pricer.price), -sale.total)


def valued_positions(state: State, trader: str) -> Iterator[ValuedPosition]:
    return (value_position(state, trader, position) for position in state.account(trader).holdings())


def leaderboard(state: State) -> list[Standing]:
    """Rank every trader by what they would have if they sold everything."""
    positions = {trader: account.open_positions() for trader, account in state.accounts.items()}
    securities = {held.security.key: held.security for own in positions.values() for held in own}
    work = len(securities) + len(positions)
    prices: dict[Hashable, Price] = {}
    standings: list[Standing] = []
    for key, security in securities.items():
        checkpoint(len(prices), work)
        prices[key] = Pricer(state, security).price
    for trader, own in positions.items():
        checkpoint(len(prices) + len(standings), work)
        account = state.accounts[trader]
        value = account.cash + sum(_value(state, held, prices[held.security.key]) for held in own)
        if_sold = account.cash - _closing_cost(state, account, own)
        standings.append(Standing(trader, account, value, if_sold, if_sold - state.starting_cash))
    return sorted(standings, key=lambda row: (-row.if_sold, row.trader))


def profit_if_sold(state: State, trader: str) -> Micros:
    """Return one trader's profit, as the leaderboard gives it."""
    account = state.account(trader)
    return account.cash - _closing_cost(state, account, account.open_positions()) - state.starting_cash


def price_history(state: State, security: Security, points: int) -> Iterator[tuple[int, float]]:
    """Yield the price after each trade, or after evenly spaced ones if there are more than `points`."""
    return ((count, past.curve(security).price.value) for count, past in sampled_past(state, points))


def sampled_past(state: State, points: int) -> Iterator[tuple[int, State]]:
    """Yield the number of trades and the market's pricing after each, or after about `points` evenly spaced ones."""
    total = len(state.trades)
    counts: list[int] = []
    for count in [*range(0, total, max(1, math.ceil(total / points))), total]:
        while count < total and state.trades[count].was_resting:
            count += 1
        if count not in counts[-1:]:
            counts.append(count)
    for count, past in zip(counts, past_pricing(state, counts), strict=True):
        checkpoint(count, total)
        yield count, past


def prices_after_trades(state: State) -> Iterator[float]:
    """Yield the price at which each trade left its security, as it was stored.

    A file of format 1 stored none, so its trades are priced again. An estimate takes seconds, so of the trades made at
    estimated prices only the latest is, and the others are NaN.
    """
    unpriced = (count for count, trade in enumerate(state.trades, 1) if trade.price_after is None)
    pasts, is_estimated = past_pricing(state, unpriced, just_after=True), isinstance(state.opening, SampledBook)
    for count, trade in enumerate(state.trades, 1):
        is_estimated = is_estimated or trade.sampling is not None
        if trade.price_after is not None:
            yield trade.price_after
        elif is_estimated:
            yield Pricer(state, trade.security).price.value if count == len(state.trades) else math.nan
        else:
            checkpoint(count - 1, len(state.trades))
            yield Pricer(next(pasts), trade.security).price.value


def _value(state: State, position: Position, price: Price) -> Micros:
    return math.floor(price.value * (position.lots * state.terms.lot))


def _closing_cost(state: State, account: Account, positions: list[Position]) -> Micros:
    """Positions that news has decided are closed at their known value, and the rest in one trade with its fee."""
    terms, sales, known = state.terms, [], 0
    for held in positions:
        if (payoff := state.known_payoff(held.security)) is None:
            sales.append((held.security, -held.lots))
        else:
            known += payoff * held.lots // held.security.bundle * terms.lot
    if not sales:
        return -known
    try:
        after = state.with_book(state.book.add(sales))
    except TooWideError:  # These positions were cancelling someone else's.
        state, _ = switch_to_estimates(state)
        after = state.with_book(state.book.add(sales))
    most_paid = sum(max(payoff * lots // sold.bundle for payoff in sold.payoff_range) for sold, lots in sales)
    cost = capped_at_payout(cost_rounded_up(state.root, after.root, state.maker, terms.lot), most_paid * terms.lot)
    return cost + closing_fee(state, account, cost, fee_rounded_up(cost, terms.fee)) - known

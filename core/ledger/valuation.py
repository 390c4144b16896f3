"""What traders and their positions are worth. Money is in millionths."""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from core.ledger.accounts import Account, Position
from core.ledger.batch import Progress
from core.ledger.quotes import Pricer
from core.ledger.state import State, book_after
from core.makers.book import GrowingSpace, Security
from core.makers.curve import Price
from core.makers.estimation import curve_of, solve_book
from core.makers.rounding import capped_at_payout, cost_rounded_up, fee_rounded_up


class Holding(NamedTuple):
    position: Position
    price: Price
    value: int
    """At the current price, which selling would move."""
    if_sold: int
    """What closing this position alone would bring, after its fee."""


class Standing(NamedTuple):
    trader: str
    account: Account
    value: int
    """Cash, and the positions at current prices."""
    if_sold: int
    """Cash after closing every position in one trade, with its fee."""
    profit: int
    """`value` less the starting cash."""


def holding(state: State, position: Position) -> Holding:
    pricer = Pricer(state, position.security)
    sale = pricer.offer_for(-position.lots // position.security.bundle)
    return Holding(position, pricer.price, _value(state, position, pricer.price), -sale.total)


def holdings(state: State, trader: str) -> Iterator[Holding]:
    return (holding(state, position) for position in state.account(trader).holdings())


def leaderboard(state: State, progress: Progress | None = None) -> list[Standing]:
    """Every trader, the richest first."""
    positions = {trader: account.open_positions() for trader, account in state.accounts.items()}
    securities = {held.security.key: held.security for own in positions.values() for held in own}
    report, work = progress or (lambda done, total: None), len(securities) + len(positions)
    prices: dict[Hashable, Price] = {}
    standings: list[Standing] = []
    for key, security in securities.items():
        report(len(prices), work)
        prices[key] = Pricer(state, security).price
    for trader, own in positions.items():
        report(len(prices) + len(standings), work)
        account = state.accounts[trader]
        value = account.cash + sum(_value(state, held, prices[held.security.key]) for held in own)
        if_sold = account.cash - _closing_cost(state, own)
        standings.append(Standing(trader, account, value, if_sold, value - state.starting_cash))
    return sorted(standings, key=lambda row: (-row.value, row.trader))


def price_history(state: State, security: Security, points: int) -> Iterator[tuple[int, float]]:
    """The price after each trade, or after evenly spaced ones if there are more than `points`."""
    book, root, liquidity = state.opening, None, state.terms.liquidity_in_lots
    if isinstance(state.space, GrowingSpace):
        book = state.space.fitted(book)
    reached, total = 0, len(state.trades)
    for count in [*range(0, total, max(1, math.ceil(total / points))), total]:
        book = book_after(book, state.trades.between(reached, count))
        root, reached = solve_book(book, liquidity, root), count
        yield count, curve_of(book, liquidity, root, security).price.value


def _value(state: State, position: Position, price: Price) -> int:
    return math.floor(price.value * (position.lots * state.terms.lot))


def _closing_cost(state: State, positions: list[Position]) -> int:
    terms = state.terms
    book = state.book.add((held.security, -held.lots) for held in positions)
    root = solve_book(book, terms.liquidity_in_lots, state.root)
    most_paid = sum(
        max(-payoff * held.lots // held.security.bundle for payoff in held.security.payoff_range) for held in positions
    )
    cost = capped_at_payout(
        cost_rounded_up(state.root, root, terms.liquidity_in_lots, terms.lot), most_paid * terms.lot
    )
    return cost + fee_rounded_up(cost, terms.fee)

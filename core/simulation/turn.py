"""A bot's turn: all that it can see and do. A bot is any function that takes one."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from random import Random
from typing import Any, Protocol, cast

from core.kinds.space import Cells, HasEvents
from core.ledger.orders.beliefs import Belief, ReadBelief
from core.ledger.orders.forecasts import cash_to_stake, forecast_order
from core.ledger.orders.funds import is_covered
from core.ledger.orders.limit_orders import LimitOrder, cancel, own_orders, place
from core.ledger.orders.order import Order, size_from
from core.ledger.pricing.offers import Offer
from core.ledger.pricing.quotes import NothingToTradeError, Pricer
from core.ledger.reports.report import distribution_of, order_records, positions_of
from core.ledger.results import Distribution, ForecastQuote, PlacedOrder, Quote
from core.ledger.state import State
from core.ledger.trading import fill, offer_on
from core.makers.book import Security
from core.makers.rates import Floats
from core.simulation.beliefs import Opinion, World, checked_trust
from core.simulation.learning import Learner
from core.simulation.scores import market_chances
from core.support.arguments import checked_security
from core.support.errors import FundsError, MarketError
from core.support.units import MILLION, Micros, Number, as_decimal, cents_text

MAX_TRADES_IN_A_TURN = 10
MAX_DRAWS = 30


class TurnOver(BaseException):
    """Ends a turn that has made all its trades. A bot's own `except Exception` does not swallow it."""


@dataclass
class Seat:
    """A place at the market, which lasts from turn to turn."""

    name: str
    budget: Micros
    """The budget is the trader's starting cash, which may be less than the market gives."""
    choices: Random
    opinion: Opinion
    """An opinion that has had no signals is the prior."""
    learner: Learner
    misuse: str = ""
    """This says what the trader has done that must stop them, if anything."""
    refusal: str = ""
    """This says why the trader's latest refused order was refused."""


class Turn:
    """What a bot is given. It trades as a person does, and nothing counts until it returns. Money is in floats.

    An order that it cannot afford, or that comes to less than a lot, ends the turn unless the bot catches the error.

    >>> def bot(turn):
    ...     turn.forecast(turn.belief, stake=turn.wealth / 2)
    >>> market = Market.over_range(0, 9, liquidity=100)
    >>> _ = market.simulate(30, seed=1, bots=[bot])
    >>> "Bot bot" in market.traders()
    True
    """

    def __init__(self, state: State, seat: Seat, world: World, room: int) -> None:
        self._state, self._seat, self._world = state, seat, world
        self._room = min(room, MAX_TRADES_IN_A_TURN)
        self._trades = 0
        self._has_ended = self._is_cancelled = False
        self._withheld = state.starting_cash - seat.budget
        self.random = seat.choices
        """This generator is seeded, so a bot that uses no other source of chance can be repeated."""
        self.kind = state.space.KIND
        self.liquidity = state.liquidity / MILLION
        self.lot = as_decimal(state.terms.lot)

    @property
    def signals(self) -> list[Any]:
        """Return the bot's signals, oldest first: readings of the number, tips of a name, or reports on events."""
        return list(self._seat.opinion.signals)

    @property
    def belief(self) -> Mapping[str, float]:
        """Return what Bayes' rule makes of the bot's signals, as securities and their probabilities.

        So that no result ruins it, 1% of the prior is mixed in, or on events each chance is kept from 1% to 99%.
        """
        return self._as_belief(self._seat.opinion.cells())

    def learned_belief(self, trust: Number = 1) -> Mapping[str, float]:
        """Return `belief` after learning from the prices, less what the bot's own trades did to them.

        At a `trust` of 0 it ignores them. At 1 it takes them for what the other informed traders know.
        """
        if not (weight := checked_trust(trust)):
            return self.belief
        return self._as_belief(self._seat.learner.belief(self._state, self._seat.opinion, weight))

    @property
    def cash(self) -> float:
        return (self._state.account(self._seat.name).cash - self._withheld) / MILLION

    @property
    def wealth(self) -> float:
        """Return the bot's cash plus what its forecast would sell for, which is the most that it can stake."""
        return (cash_to_stake(self._state, self._seat.name) - self._withheld) / MILLION

    @property
    def budget(self) -> float:
        """Return the cash that the bot began with."""
        return self._seat.budget / MILLION

    def positions(self) -> dict[str, Decimal]:
        """Return the shares that the bot holds, by security."""
        return positions_of(self._state, self._seat.name)

    def price(self, security: str) -> float:
        return Pricer(self._state, self._state.security(checked_security(security))).price.value

    def distribution(self, bins: int = 100) -> Distribution:
        return distribution_of(self._state, bins)

    def random_security(self) -> str:
        """Choose a security at random, with no regard to the result. It avoids those that news has decided."""
        for _ in range(MAX_DRAWS):
            text = self._world.random_security(self.random)
            if not self._state.known or self._state.known_payoff(self._state.security(text)) is None:
                break
        return text

    def quote(
        self,
        security: str,
        shares: Number | None = None,
        *,
        spend: Number | None = None,
        to_price: Number | None = None,
    ) -> Quote:
        """Price a trade without making it. Give one of `shares`, `spend` and `to_price`."""
        return offer_on(self._state, self._order(security, shares, spend, to_price)).as_quote(is_for_bot=True)

    def trade(
        self,
        security: str,
        shares: Number | None = None,
        *,
        spend: Number | None = None,
        to_price: Number | None = None,
    ) -> Quote:
        """Make a trade, sized by one of `shares`, `spend` and `to_price`. Negative shares sell."""
        with self._ordering():
            return self._fill(self._order(security, shares, spend, to_price)).as_quote()

    def forecast(self, belief: Belief, *, stake: Number) -> ForecastQuote:
        """Trade a whole belief with this stake, in place of the bot's last forecast."""
        with self._ordering():
            order = forecast_order(self._state, belief, stake, self._seat.name)
            if self._state.account(self._seat.name).held(cast(Security, order.security)):
                raise NothingToTradeError("this trader already holds exactly that forecast")
            return self._fill(order).as_forecast_quote()

    def orders(self) -> list[dict[str, Any]]:
        return order_records(self._state, self._seat.name)

    def order(self, security: str, shares: Number, *, at: Number) -> PlacedOrder:
        """Place a limit order at the price `at`."""
        with self._ordering():
            self._check_room()
            placed = place(self._state, LimitOrder(security, shares, at, self._seat.name))
            self._adopt(placed.state, trades=placed.offer is not None)
        return placed.as_result()

    def cancel(self, order: int | str) -> list[int]:
        """Cancel the bot's order with this id, or "all" of them, and return the ids."""
        with self._ordering():
            self._state = cancel(self._state, ids := own_orders(self._state, order, self._seat.name))
        return ids

    def _as_belief(self, cells: Cells) -> ReadBelief:
        return ReadBelief(cells, are_events=isinstance(self._state.space, HasEvents))

    def _order(self, security: str, shares: Number | None, spend: Number | None, to_price: Number | None) -> Order:
        return Order(checked_security(security), size_from(shares, spend, to_price), self._seat.name)

    def _fill(self, order: Order) -> Offer:
        self._check_room()
        security = self._state.security(order.security) if isinstance(order.security, str) else order.security
        if self._state.is_outgrown_by(security):
            raise NothingToTradeError("that trade would end exact pricing, which only a person may do")
        offer, after = fill(self._state, order._replace(security=security))
        self._adopt(after, trades=1)
        return offer

    @contextmanager
    def _ordering(self) -> Iterator[None]:
        if self._is_cancelled:
            raise TurnOver
        if self._has_ended:
            self._seat.misuse = "it kept a turn, and traded with it after it had ended; use the turn that is passed in"
            raise MarketError("this turn has ended")
        try:
            yield
        except MarketError as error:
            self._seat.refusal = str(error)
            raise

    def _check_room(self) -> None:
        if self._room <= 0:
            raise TurnOver

    def _adopt(self, state: State, trades: int) -> None:
        is_checked = state.terms.cash == self._seat.budget  # By the market itself.
        if not is_checked and not is_covered(state.without_expired_orders(), self._seat.name, self._withheld):
            raise FundsError(f"that could lose more than this trader's budget of {cents_text(self._seat.budget)}")
        self._seat.learner.note_trade(self._state, state)
        self._state, self._room, self._trades = state, self._room - 1, self._trades + trades


def boldness(turn: Turn, trust: float) -> float:
    return turn._seat.learner.boldness(turn._state, trust)


def end_turn(turn: Turn, *, is_cancelled: bool) -> str:
    """End a turn, so that it can be read but not traded with, and return any misuse of the seat's earlier turns."""
    turn._is_cancelled, turn._has_ended = is_cancelled, True
    return turn._seat.misuse


def result_of(turn: Turn) -> tuple[State, int]:
    """Return the market after a turn, and the number of its own trades, without the fills that those caused."""
    return turn._state, turn._trades


class OpinionOfGames(Opinion, Protocol):
    """An opinion of a tournament. Its `cells` are only of the champion, and it knows about the other games too."""

    def wins(self, prices: Floats, hearsay: Floats | float = 0.0, doubt: float = ...) -> tuple[Cells, Floats]:
        """Return every win that news has left open with its probability, and then its entry in `World.chances`."""


def open_wins(turn: Turn, trust: float) -> tuple[Mapping[str, float], Floats, int]:
    """Return a trader's belief in each team's winning each game, their prices, and the count of games."""
    state, seat, world = turn._state, turn._seat, turn._world
    opinion, prices = cast(OpinionOfGames, seat.opinion), market_chances(world, state)
    cells, priced = opinion.wins(prices, *seat.learner.hearsay(state, trust)) if trust else opinion.wins(prices)
    return ReadBelief(cells, are_events=True), priced, world.questions

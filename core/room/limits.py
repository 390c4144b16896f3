"""Every limit of a room, and the refusal that a guest gets. docs/reference.md states the same figures."""

import math
import threading
import time

MAX_SEATS = 1000
MAX_MARKETS = 50
LONGEST_SEAT_NAME = 40
LONGEST_REQUEST_ID = 100
LONGEST_SECURITY = 2000
LARGEST_BODY = 32 * 1024
LARGEST_HEAD = 16 * 1024
BODY_SECONDS = 10.0
"""How long a body may take to arrive."""
IDLE_SECONDS = 30.0
"""How long a connection may go without a complete request."""
MAX_CONNECTIONS = 4000
MAX_SOCKETS, SOCKETS_PER_SEAT = 1500, 8
ORDERS_PER_SEAT, ORDERED_SECURITIES_PER_SEAT = 50, 20
"""In each market. The second keeps one guest from using up the market's own limit on securities with orders."""

REQUESTS_AT_ONCE = 32
REQUEST_BURST, REQUESTS_PER_SECOND = 300, 100.0
WORK_SECONDS = 2.0
"""The processor time that one request may take."""
QUICK_SECONDS = 0.1
"""Work that takes longer than this is moved out of the others' way."""
WORK_BURST_SECONDS, WORK_PER_SECOND = 5.0, 0.25
"""The processor time that one seat may use in one market."""
GUESTS_FULLNESS = 0.25
"""Guests' formulas may take a market on events to this part of the most work that exact pricing allows. Under CLUM a
trade then takes about a second, and at the very most it would take longer than `WORK_SECONDS`."""
SLIGHT_FULLNESS = 0.002
"""Past that, a trade may still add this much, as one in a single event does."""

WRONG_CODE_BURST, WRONG_CODES_PER_SECOND = 20, 0.5
SLOWED_JOIN_SECONDS = 1.0
SLOWED_JOINS_AT_ONCE = 200


class RefusalError(Exception):
    """A request that is turned down, with its HTTP status. The message is fit for any guest to read."""

    def __init__(self, status: int, message: str, *, field: str | None = None, reason: str | None = None) -> None:
        super().__init__(message)
        self.status, self.field = status, field
        self.reason = reason
        """A word for programs that must tell refusals apart: "limit", "funds", "closed" or "work"."""

    def copy(self) -> "RefusalError":
        """Make one with no traceback, since the frames in a traceback hold a whole market."""
        return RefusalError(self.status, str(self), field=self.field, reason=self.reason)


class Allowance:
    """An amount that is spent, and that grows back at a steady rate up to what it began as. Any thread may use it."""

    def __init__(self, most: float, per_second: float, *, least: float = -math.inf) -> None:
        self._most, self._per_second, self._least = most, per_second, least
        self._left, self._counted_at = most, time.monotonic()
        self._guard = threading.Lock()

    @property
    def left(self) -> float:
        return self.spend(0)

    def spend(self, amount: float) -> float:
        """Take an amount, and return what is left."""
        with self._guard:
            before, self._counted_at = self._counted_at, time.monotonic()
            grown = min(self._left + (self._counted_at - before) * self._per_second, self._most)
            self._left = max(grown - amount, self._least)
            return self._left

    def take_one(self) -> bool:
        """Spend 1 if there is that much, and say whether there was."""
        if self.left < 1:
            return False
        self.spend(1)
        return True


class WorkAllowances(dict[str, Allowance]):
    """One seat's processor time in each market, by its id. Using up a costly one's leaves the others to trade."""

    def __missing__(self, market_id: str) -> Allowance:
        return self.setdefault(market_id, Allowance(WORK_BURST_SECONDS, WORK_PER_SECOND))

"""Runs guests' work on one market, away from the server's event loop and within the limits on work.

Each market has threads of its own, so a costly question never holds up a cheap one. Within a market, work is first
given a moment in the lane that everyone uses. What does not finish there starts again in a slow lane.
"""

import asyncio
import math
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

from core.ledger.state import State
from core.market.changes import version_of
from core.market.hosted import HostedMarket
from core.room import limits
from core.room.limits import RefusalError, WorkAllowances
from core.room.standings import profits_in
from core.support.errors import BusyError, ClosedError, FundsError, LimitError, MarketError
from core.support.interruption import watched_by
from core.support.units import Micros

REMEMBERED_VIEWS = 128
LONGEST_REST_SECONDS = 0.5
PROFITS_SECONDS = 2.0
"""The longest that a leaderboard waits for one question."""
CHEAP_SECONDS, PAUSE_SECONDS = 0.02, 0.002
"""Work that is past the first gives way to cheap markets, in pauses of the second, for up to half of its time."""
WAITING_ALLOWED = 10
"""Work may last this many times its processor time, since a solver's own threads do not count towards that."""

Result = TypeVar("Result")
Work = Callable[[State], Result]

_REASONS: dict[type, str] = {LimitError: "limit", FundsError: "funds", ClosedError: "closed"}


class TooCostlyError(RefusalError):
    def __init__(self) -> None:
        super().__init__(422, "that takes too long to work out; try something simpler", reason="work")


class _View(NamedTuple):
    version: int
    second: int
    """Orders expire and markets close with no new version, so a view of a market with deadlines is soon made again."""
    value: Any
    rests_until: float


class SharedMarket:
    """A market as the routes use it. Its methods are for the event loop, and raise only `RefusalError`."""

    def __init__(self, market_id: str, market: HostedMarket, hurried: dict[str, int]) -> None:
        self.id, self.market = market_id, market
        self._hurried = hurried
        """How many requests each cheap market of the room has in hand, by its id."""
        self._lanes = [ThreadPoolExecutor(1, f"clum-room-{name}") for name in ("quick", "slow", "views", "profits")]
        self._quick, self._slow, self._viewing, self._valuing = self._lanes
        self.late_profits = 0
        """How many times the profits have been ready only after a guest was given older ones."""
        self._profits: _View | None = None
        self._finding_profits: asyncio.Future[None] | None = None
        self._are_profits_slow = self._are_profits_owed = False
        self._views: OrderedDict[Hashable, _View] = OrderedDict()
        self._usual_seconds = 0.0
        """About what a change has been taking. Where every trade is costly, the slow lane is for still worse."""
        self._catching_up: asyncio.Future[None] | None = None
        self._is_closed = False
        self.fault: str | None = None
        """What has gone wrong with its file since the last change was saved. It has the path, so it is for the host."""

    def close(self) -> None:
        """Stop the work in hand at its next checkpoint, and refuse the rest."""
        self._is_closed = True
        for lane in self._lanes:
            lane.shutdown(wait=False)

    @property
    def snapshot(self) -> State:
        return self.market.snapshot

    def start_catching_up(self) -> "asyncio.Future[None] | None":
        """Begin to take in what other programs have written, if they have written anything."""
        if self._catching_up is None or self._catching_up.done():
            self._catching_up = None
            with suppress(MarketError):
                if not self.market.file_has_changed():
                    return None
            self._catching_up = asyncio.ensure_future(asyncio.to_thread(self._catch_up))
        return self._catching_up

    async def current(self) -> State:
        """Return the market with what other programs have written, or as last seen if its file cannot be read."""
        if (catching_up := self.start_catching_up()) is not None:
            await asyncio.shield(catching_up)
        return self.snapshot

    async def read(self, work: Work[Result], payer: WorkAllowances) -> Result:
        """Work something out from the market as it is now."""
        state = await self.current()
        with suppress(TooCostlyError), self._hurrying():
            return await self._run(self._quick, partial(self._limited, work, self._quick_seconds, payer, state))
        return await self._run(self._slow, partial(self._limited, work, limits.WORK_SECONDS, payer, state))

    async def view(self, key: Hashable, work: Work[Result], payer: WorkAllowances | None) -> Result:
        """Work out something that is the same for every guest, once for each version of the market.

        `key` names it. One that a guest's own words went into has a `payer`, and the limit on work.
        """
        state = await self.current()
        version, second = version_of(state), _second_of(state)

        def fresh() -> _View | None:
            known = self._views.get(key)
            return known if known and known.version >= version and known.second >= second else None

        def made() -> _View:
            if known := fresh():  # Another guest asked first.
                return known
            latest, began = self.snapshot, time.monotonic()
            made_in = _second_of(latest)
            value = self._limited(work, limits.WORK_SECONDS if payer else math.inf, payer, latest)
            rest = min(2 * (time.monotonic() - began), LONGEST_REST_SECONDS)
            self._views.pop(key, None)
            view = self._views[key] = _View(version_of(latest), max(made_in, second), value, time.monotonic() + rest)
            if len(self._views) > REMEMBERED_VIEWS:
                self._views.popitem(last=False)
            return view

        # While trades pour in, a rest between two makings leaves time for them, and gathers the guests who ask.
        if not fresh() and (stale := self._views.get(key)):
            await asyncio.sleep(stale.rests_until - time.monotonic())
        result: Result = (fresh() or await self._run(self._viewing, made)).value
        return result

    def last_view(self, key: Hashable) -> Any:
        """Return a view as it was last made, however old that is, or None if it has not been."""
        return known.value if (known := self._views.get(key)) else None

    async def profits(self) -> tuple[dict[str, Micros], bool]:
        """Give each trader's profit, and whether that is up to date.

        Pricing every position of a costly question can take minutes, which the other questions' profits do not wait
        for. The last that were found are given, and `late_profits` grows when there are newer.
        """
        version = version_of(await self.current())
        with suppress(TimeoutError):
            async with asyncio.timeout(0 if self._are_profits_slow else PROFITS_SECONDS):
                while self._profits is None or self._profits.version < version:
                    if self._finding_profits is None or self._finding_profits.done():
                        self._finding_profits = asyncio.ensure_future(self._find_profits())
                    await asyncio.shield(self._finding_profits)
        is_current = self._profits is not None and self._profits.version >= version
        self._are_profits_owed |= not is_current
        return self._profits.value if self._profits else {}, is_current

    async def _find_profits(self) -> None:
        if self._profits is not None:
            await asyncio.sleep(self._profits.rests_until - time.monotonic())
        state, began = self.snapshot, time.monotonic()
        profits = self._profits.value if self._profits else {}
        with suppress(RefusalError):
            profits = await self._run(self._valuing, partial(self._limited, profits_in, math.inf, None, state))
        took = time.monotonic() - began
        self._profits = _View(version_of(state), 0, profits, time.monotonic() + 2 * took)
        self._are_profits_slow = took > PROFITS_SECONDS
        if self._are_profits_owed:
            self.late_profits, self._are_profits_owed = self.late_profits + 1, False

    async def change(self, work: Work[tuple[State, Result]], payer: WorkAllowances) -> Result:
        """Make a change, and return its answer once it is on disk.

        A slow one is rehearsed with the file free, so that one which can never finish does not hold up the others.
        """
        with suppress(TooCostlyError), self._hurrying():
            return await self._write(work, self._quick_seconds, payer)
        await self._run(self._slow, lambda: self._limited(work, limits.WORK_SECONDS, payer, self.snapshot))
        return await self._write(work, limits.WORK_SECONDS, payer, is_paid=True)

    @property
    def _quick_seconds(self) -> float:
        return min(max(limits.QUICK_SECONDS, 3 * self._usual_seconds), limits.WORK_SECONDS)

    @contextmanager
    def _hurrying(self) -> Iterator[None]:
        """Inside the block, if this market is a cheap one, long work on any other gives way to it."""
        count = int(self._usual_seconds < CHEAP_SECONDS)
        self._hurried[self.id] = self._hurried.get(self.id, 0) + count
        try:
            yield
        finally:
            self._hurried[self.id] -= count

    def _should_give_way(self) -> bool:
        return any(count for market_id, count in self._hurried.copy().items() if market_id != self.id)

    async def _write(
        self, work: Work[tuple[State, Result]], seconds: float, payer: WorkAllowances, *, is_paid: bool = False
    ) -> Result:
        def timed(state: State) -> tuple[State, Result]:
            began = time.thread_time()
            done = self._limited(work, seconds, None if is_paid else payer, state)
            self._usual_seconds += (time.thread_time() - began - self._usual_seconds) / 3
            return done

        try:
            result = await asyncio.wrap_future(self.market.enqueue(timed))
        # These come from the file, and their own words would give away its path.
        except BusyError:
            raise RefusalError(429, "the host's computer is busy with this question; try again shortly") from None
        except MarketError as error:
            self.fault, cause = str(error), "this question cannot be saved just now, so nothing changed; tell the host"
            raise RefusalError(409, cause) from None
        self.fault = None
        return result

    async def _run(self, lane: ThreadPoolExecutor, task: Callable[[], Result]) -> Result:
        self._check_open()
        return await asyncio.get_running_loop().run_in_executor(lane, task)

    def _limited(self, work: Work[Result], seconds: float, payer: WorkAllowances | None, state: State) -> Result:
        """Do some work on this thread, stop it when its time is up, and turn the market's refusals into a guest's."""
        self._check_open()
        if payer is not None and payer[self.id].left <= 0:
            raise RefusalError(429, "you have asked for a lot of hard work; wait a few seconds", reason="work")
        began, deadline, paused = time.thread_time(), time.monotonic() + WAITING_ALLOWED * seconds, 0.0

        def watch(done: int, total: int) -> None:
            nonlocal paused
            self._check_open()
            if (used := time.thread_time() - began) > seconds or time.monotonic() > deadline:
                raise TooCostlyError
            # One step can keep the interpreter for 10 ms, and a cheap trade needs it dozens of times over.
            while used - paused > CHEAP_SECONDS and self._should_give_way():
                time.sleep(PAUSE_SECONDS)
                paused += PAUSE_SECONDS

        try:
            with watched_by(watch):
                return work(state)
        except MarketError as error:
            reason = _REASONS.get(type(error))
            raise RefusalError(409 if reason else 400, str(error), field=error.field, reason=reason) from None
        finally:
            if payer is not None:
                payer[self.id].spend(time.thread_time() - began)

    def _check_open(self) -> None:
        if self._is_closed:
            raise RefusalError(429, "this question is not being served just now; try again shortly")

    def _catch_up(self) -> None:
        try:
            self.market.catch_up()
        except MarketError as error:
            self.fault = str(error)


def _second_of(state: State) -> int:
    has_deadlines = state.terms.closes is not None or any(queue.deadlines for queue in state.orders.queues.values())
    return int(time.time()) if has_deadlines and state.settlement is None else 0

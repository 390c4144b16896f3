"""Runs trials on several processes, or on any executor."""

import os
import queue
import signal
import sys
import threading
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from pickle import PicklingError
from typing import Any

from core.lab.trials import Finding, Trial, run_trial
from core.support.errors import MarketError
from core.support.interruption import checkpoint, part_of_the_work

POLL_SECONDS = 0.05
MAX_JOBS = 1024


def findings(
    trials: Sequence[Trial], jobs: int | None, executor: Executor | None
) -> Generator[tuple[int, Finding], None, None]:
    """Yield each trial's index and finding as it ends. Closing this stops the rest. `jobs` of None uses all cores."""
    if executor is None and jobs == 1:
        for place, trial in enumerate(trials):
            with part_of_the_work(place, len(trials)):
                finding = run_trial(trial)
            yield place, finding
        return
    finished: queue.SimpleQueue[Future[Finding]] = queue.SimpleQueue()
    places: dict[Future[Finding], int] = {}
    with _own_processes(jobs, len(trials)) if executor is None else _lent(executor, places) as pool:
        try:
            for place, trial in enumerate(trials):
                checkpoint()
                places[future := pool.submit(run_trial, trial)] = place
                future.add_done_callback(finished.put)
            while places:
                checkpoint(len(trials) - len(places), len(trials))
                with suppress(queue.Empty):
                    future = finished.get(timeout=POLL_SECONDS)
                    yield places.pop(future), future.result()
        except BrokenExecutor:
            raise MarketError("a process died during a run; it may have been killed, or used up the memory") from None
        except PicklingError:
            raise MarketError(
                "a bot, a world or a score cannot be sent to another process; use one job, or put a bot in a file"
            ) from None


@contextmanager
def _lent(executor: Executor, futures: Iterable[Future[Finding]]) -> Iterator[Executor]:
    """Use someone else's executor, and on leaving cancel our own work but leave it open."""
    try:
        yield executor
    finally:
        for future in futures:
            future.cancel()


@contextmanager
def _own_processes(jobs: int | None, trials: int) -> Iterator[Executor]:
    """Start a pool of loky's processes, which can be killed in mid-run and need no guard in the user's script."""
    from multiprocessing import Pipe

    import loky

    lifeline, own_end = Pipe(duplex=False)
    with lifeline, own_end:
        try:
            count = min(jobs or loky.cpu_count(), trials)
            pool = loky.ProcessPoolExecutor(count, initializer=_prepare, initargs=(lifeline,))
        except OSError as error:  # Its locks are small files.
            raise MarketError(f"the processes for the runs could not be started: {error.strerror}") from None
        try:
            yield pool
        finally:
            pool.shutdown(kill_workers=True)


def _end_with_the_program(lifeline: Any) -> None:
    """Exit when the lifeline closes, which the system sees to when the program ends, even if it is killed."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def _prepare(lifeline: Any) -> None:
    threading.Thread(target=_end_with_the_program, args=(lifeline,), daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # A terminal sends Ctrl-C to these too, and the program handles it.
    sys.stdout = sys.stderr  # What a bot prints must not get into the results.
    if sys.platform != "win32":
        os.nice(5)  # The window comes first.

"""Building a large book and opening a long file. Each runs in a process of its own, so that its memory is its own."""

import random
import sys
import time
from pathlib import Path

from core import Market
from core.ledger.entries.trade import Trade
from core.ledger.replay import apply_records
from core.market.hosted import HostedMarket
from core.support.times import now
from tests.benchmarks.pricing import market_of, random_security
from tests.core.storage.rivals import opened_elsewhere
from tests.reference import state_of


def peak_megabytes():
    """From /proc, because the figure in getrusage is inherited from the parent process. NaN elsewhere."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024 if status.exists() else float("nan")


def write_file(path, trades):
    """Every trade is in a new range, the worst case. Opening never prices them, so their costs are made up."""
    generator, state = random.Random(1), state_of(Market.over_range(0, 2**50 - 1, liquidity=50 * trades, cash=10**9))
    made = [
        Trade(now(), f"Simulated {number % 20}", state.security(random_security(generator)), 50, 20_000_000, 0, 0.4)
        for number in range(trades)
    ]
    market = HostedMarket.starting_at(apply_records(state, made))
    market.save_as(path)
    market.close()


def catching_up(path, trades, times=31):
    """The median seconds of work to take in one trade that another program has added to a file of so many."""
    write_file(path, trades)
    seconds, generator = [], random.Random(2)
    with Market.open(path) as market, opened_elsewhere(path) as rival:
        for done in range(1, times + 1):
            rival.trade(random_security(generator), 1)
            began = time.process_time()
            version = market.version
            seconds.append(time.process_time() - began)
            assert version == trades + done
    return sorted(seconds)[times // 2]


if __name__ == "__main__":
    began = time.perf_counter()
    market = market_of(int(sys.argv[2]), random.Random(1)) if sys.argv[1] == "build" else Market.open(sys.argv[2])
    market.quote("1..1000000", 1)
    print(time.perf_counter() - began, peak_megabytes())

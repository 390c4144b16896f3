"""Gives a demo's simulated trades a past, since a crowd makes them all in an instant."""

from dataclasses import replace
from datetime import datetime, timedelta
from random import Random

from core.ledger.replay import apply_records
from core.ledger.state import State
from core.support.times import now, time_text


def backdated(opening: State, traded: State, days: float, seed: int) -> State:
    """Make the same trades again from the `opening`, at random times in the last so many days."""
    generator, end = Random(seed), datetime.fromisoformat(now())
    ages = sorted((generator.uniform(0, days) for _ in traded.trades), reverse=True)
    times = (time_text(end - timedelta(days=age)) for age in ages)
    return apply_records(opening, [replace(trade, time=time) for trade, time in zip(traded.trades, times, strict=True)])

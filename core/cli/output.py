"""What the commands print. Rich is loaded only for tables and progress, which scripts never ask for."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from core.ledger.batch import Progress
from core.makers.curve import Price
from core.support.units import small_number_text


def price_text(price: Price) -> str:
    text = (
        small_number_text(price.log)
        if price.value < 1e-300 and math.isfinite(price.log) and price.value >= 0
        else f"{price.value:.6g}"
    )
    return text if price.error is None else f"{text} (estimate, ± {price.error:.2g})"


def print_json(report: Mapping[str, object]) -> None:
    print(json.dumps(report, allow_nan=False))


def print_facts(facts: Mapping[str, object]) -> None:
    width = max(map(len, facts))
    for name, value in facts.items():
        print(f"{name:{width}}  {value}")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> None:
    """The first `text_columns` are aligned left, and the rest, being numbers, right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, name in enumerate(headings):
        table.add_column(name, justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    print()
    Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 400).print(table)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"clum: note: {note}", file=sys.stderr)


@contextmanager
def progress_bar(description: str) -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)

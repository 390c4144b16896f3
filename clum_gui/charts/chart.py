"""A small chart as plain data, which a worker can make and `charts/series.py` draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from core.formats import Sheet
from core.views import formatting

Style = Literal["bars", "line", "level", "dots", "dashes"]


class Series(NamedTuple):
    name: str
    colour: str
    """The name of one of the theme's colours."""
    values: Sequence[float]
    """One for each x. Those that are not finite are left out."""
    style: Style = "line"
    errors: Sequence[float] = ()
    """Half the width of a band round a line."""


class Mark(NamedTuple):
    """A labelled point, or with no y an upright line."""

    text: str
    colour: str
    x: float
    y: float | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    notice: str
    """One sentence on what to see in it."""
    x_name: str = ""
    xs: Sequence[float] = ()
    series: Sequence[Series] = ()
    marks: Sequence[Mark] = ()
    labels: Sequence[str] = ()
    """One for each x, where those are just places in a row."""
    x_text: Callable[[float], str] = formatting.compact
    y_text: Callable[[float], str] = formatting.compact
    from_zero: bool = True
    y_name: str = ""
    empty: str = ""
    """What to say while it has no series."""
    ticks: Sequence[tuple[float, str]] = ()
    """Places along the bottom, with their text, instead of the usual ones."""
    edges: Sequence[float] = ()
    """For a `ProfitPlot` whose bars differ in width: where each begins, and where the last ends."""

    def label(self, index: int) -> str:
        return self.labels[index] if self.labels else self.x_text(self.xs[index])

    def sheet(self) -> Sheet:
        yield [self.x_name, *(series.name for series in self.series)]
        for index, x in enumerate(self.labels or self.xs):
            yield [x, *(float(series.values[index]) for series in self.series)]  # type: ignore[list-item]

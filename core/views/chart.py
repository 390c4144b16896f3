"""A small chart as plain data, which a worker can make and any screen can draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from core.formats import Sheet
from core.views import formatting

Style = Literal["bars", "line", "level", "dots", "dashes"]


class Series(NamedTuple):
    """One line or set of bars in a chart."""

    name: str
    colour: str
    """The name of one of the theme's colours."""
    values: Sequence[float]
    """There is one value for each x. Those that are not finite are left out."""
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
    """Everything that a screen needs to draw a chart and to export its data."""

    title: str
    notice: str
    """One sentence on what to see in it."""
    x_name: str = ""
    xs: Sequence[float] = ()
    series: Sequence[Series] = ()
    marks: Sequence[Mark] = ()
    labels: Sequence[str] = ()
    """A name for each x, if the xs are only places in a row."""
    x_text: Callable[[float], str] = formatting.compact
    y_text: Callable[[float], str] = formatting.compact
    from_zero: bool = True
    y_name: str = ""
    empty: str = ""
    """What to say while it has no series."""
    ticks: Sequence[tuple[float, str]] = ()
    """Places along the bottom, with their text, instead of the usual ones."""
    edges: Sequence[float] = ()
    """If the bars differ in width, these say where each begins, and where the last ends."""
    ruled_out: Sequence[tuple[float, float]] = ()
    """The stretches along the bottom that news has ruled out."""

    def label(self, index: int) -> str:
        return self.labels[index] if self.labels else self.x_text(self.xs[index])

    def sheet(self) -> Sheet:
        yield [self.x_name, *(series.name for series in self.series)]
        for index, x in enumerate(self.labels or self.xs):
            yield [x, *(float(series.values[index]) for series in self.series)]  # type: ignore[list-item]

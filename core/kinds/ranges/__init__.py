"""Range markets: the axis, its notation, and the interval tree of Algorithm 4.

The names below are for this kind's folder in the window, and for the paper's pages.
"""

from core.kinds.ranges.axis import Axis
from core.kinds.ranges.book import IntervalBook
from core.kinds.ranges.curves import QUARTILE, BellCurve, read_curve
from core.kinds.ranges.line import Line
from core.kinds.ranges.notation import covering
from core.kinds.ranges.security import RangeSecurity, Span, complement, merge_spans
from core.kinds.ranges.space import DateSpace, RangeSpace
from core.kinds.ranges.spreads import moved_spread
from core.kinds.ranges.survey import Forecast, Survey, column_edges, quantiles
from core.kinds.ranges.trace import Frame, Move, Purchase, frames
from core.kinds.ranges.tree import Node, Tree, list_pieces, purchase
from core.kinds.scale import without_units

__all__ = [
    "QUARTILE",
    "Axis",
    "BellCurve",
    "DateSpace",
    "Forecast",
    "Frame",
    "IntervalBook",
    "Line",
    "Move",
    "Node",
    "Purchase",
    "RangeSecurity",
    "RangeSpace",
    "Span",
    "Survey",
    "Tree",
    "column_edges",
    "complement",
    "covering",
    "frames",
    "list_pieces",
    "merge_spans",
    "moved_spread",
    "purchase",
    "quantiles",
    "read_curve",
    "without_units",
]

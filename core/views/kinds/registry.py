"""The view of each kind of market. To add one, give it a file or a folder here, and a place below."""

from core.kinds import Space
from core.views.kinds.board import Board
from core.views.kinds.brackets.board import BracketBoard
from core.views.kinds.brackets.view import BracketView
from core.views.kinds.events.board import EventsBoard
from core.views.kinds.events.view import EventsView
from core.views.kinds.kind import KindView
from core.views.kinds.names import NamesView
from core.views.kinds.names_board import NamesBoard
from core.views.kinds.ranges.board import RangeBoard
from core.views.kinds.ranges.dates import DateView
from core.views.kinds.ranges.view import RangeView

VIEWS = (DateView(), RangeView(), EventsView(), NamesView(), BracketView())
BOARDS: dict[type[KindView], Board] = {
    DateView: RangeBoard(DateView()),
    RangeView: RangeBoard(RangeView()),
    EventsView: EventsBoard(),
    NamesView: NamesBoard(),
    BracketView: BracketBoard(),
}
"""What the guests' page shows of each."""


def view_of(space: Space) -> KindView:
    return next(view for view in VIEWS if isinstance(space, view.SPACE))

"""The kinds of market that the window can show."""

from clum_gui.kinds.events.model import EventsModel
from clum_gui.kinds.model import KindModel
from clum_gui.kinds.names.model import NamesModel
from clum_gui.kinds.ranges.model import RangeModel
from core.ledger.state import State

KINDS: tuple[type[KindModel], ...] = (RangeModel, EventsModel, NamesModel)


def kind_of(state: State) -> type[KindModel]:
    return next(kind for kind in KINDS if isinstance(state.space, kind.SPACE))

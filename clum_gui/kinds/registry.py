"""The kinds of market that the window can show. To add one, give it a folder here, and a line below."""

from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtWidgets import QSplitter, QWidget

from clum_gui.kinds.brackets.fields import TournamentFields
from clum_gui.kinds.brackets.model import BracketModel
from clum_gui.kinds.brackets.panel import DrawPanel
from clum_gui.kinds.events.fields import EventFields
from clum_gui.kinds.events.model import EventsModel
from clum_gui.kinds.events.panel import EventChartsPanel
from clum_gui.kinds.events.result import ResultTiles
from clum_gui.kinds.fields import KindFields
from clum_gui.kinds.model import KindModel
from clum_gui.kinds.names.fields import NameFields, YesOrNoFields
from clum_gui.kinds.names.model import NamesModel
from clum_gui.kinds.names.panel import NameChartsPanel
from clum_gui.kinds.names.result import ResultButtons
from clum_gui.kinds.ranges.fields import DateFields, NumberFields
from clum_gui.kinds.ranges.model import RangeModel
from clum_gui.kinds.ranges.panel import RangeChartsPanel
from clum_gui.trading.accounts.model import AccountsModel
from clum_gui.trading.crowd.simulation import SimulationModel
from clum_gui.widgets.controls import Field
from core.kinds import Space
from core.ledger import State


class Kind(NamedTuple):
    """The window's parts for one kind of market."""

    model: type[KindModel]
    charts: Callable[[Any, AccountsModel, SimulationModel, QWidget | None], QSplitter]
    """The middle of the Market page, made from that model. Given a history to show, it leaves out the mathematics."""
    result_picker: Callable[[State, Field], QWidget] | None = None
    """Fills the result's field by clicks, given the market."""


KINDS = (
    Kind(RangeModel, RangeChartsPanel),
    Kind(EventsModel, EventChartsPanel, ResultTiles),
    Kind(NamesModel, NameChartsPanel, ResultButtons),
    Kind(BracketModel, DrawPanel),
)
QUESTION_FIELDS: tuple[type[KindFields], ...] = (
    YesOrNoFields,
    NameFields,
    NumberFields,
    DateFields,
    EventFields,
    TournamentFields,
)
"""The types of question that New question offers, in its order. A kind of market may have more than one."""


def kind_of(space: Space) -> type[KindModel]:
    return next(kind.model for kind in KINDS if isinstance(space, kind.model.VIEW.SPACE))

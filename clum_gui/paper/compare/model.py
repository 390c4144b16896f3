"""The open market beside LMSR, and as a pool."""

from enum import Enum
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from clum_gui.paper.compare import charts as comparisons
from clum_gui.runtime.jobs import Job
from clum_gui.trading.ticket.model import TicketModel
from core.paper.comparison import lmsr_liquidity_at_equal_loss
from core.views.chart import Chart
from core.views.kinds.kind import LabelledSecurity
from core.views.kinds.registry import view_of
from core.views.ticket import Preview


class View(Enum):
    LMSR = "Against LMSR"
    LOSS = "Loss and saturation"
    POOL = "As a pool"


class Comparison(NamedTuple):
    charts: list[Chart]
    b: float
    """This is LMSR's parameter, in shares."""


class CompareModel(QObject):
    changed = Signal()

    def __init__(self, ticket: TicketModel) -> None:
        super().__init__(ticket)
        self.ticket = ticket
        self.view, self.matches_loss = View.LMSR, False
        self.job = Job(self)
        ticket.market.opened.connect(self.job.cancel)
        ticket.previewed.connect(self.changed)

    def choose(self, view: View, *, matches_loss: bool = False) -> None:
        self.view, self.matches_loss = view, matches_loss
        self.job.cancel()
        self.changed.emit()

    def refresh(self) -> None:
        preview, view, matches_loss = self.ticket.preview, self.view, self.matches_loss
        self.job.refresh(lambda: _compare(preview, view, matches_loss), instant=False)


def _compare(preview: Preview, view: View, matches_loss: bool) -> Comparison:
    state, security = preview.state, preview.security
    b = lmsr_liquidity_at_equal_loss(state) if matches_loss else state.maker.liquidity
    ticket = (
        view_of(state.space).brackets(state)[0]
        if security is None
        else LabelledSecurity(state.space.label(security), security)
    )
    match view:
        case View.LMSR:
            charts = comparisons.against_lmsr(state, b, ticket)
        case View.LOSS:
            charts = comparisons.loss_and_saturation(state)
        case View.POOL:
            charts = comparisons.as_pool(state, ticket, preview.offer.curve_bundles if preview.offer else 0)
    return Comparison(charts, b * state.terms.shares_per_lot)

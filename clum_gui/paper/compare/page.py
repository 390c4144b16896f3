"""The Compare page."""

from PySide6.QtCore import Slot
from PySide6.QtWidgets import QWidget

from clum_gui import theme
from clum_gui.charts.series import ChartCard
from clum_gui.paper.compare.model import CompareModel, Comparison, View
from clum_gui.widgets.controls import STRETCH, Card, ErrorLabel, Field, Label, Line, Segments, column, row
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.waiting import Meter
from core import MarketError
from core.kinds import LEAST_WEIGHT
from core.views import formatting
from core.views.chart import Chart
from core.views.ticket import TicketFields

MATCHES = ("Equal depth", "Equal worst loss")


class ComparePanel(QWidget):
    def __init__(self, model: CompareModel) -> None:
        super().__init__()
        self._model = model
        self.views, self.match = Segments("View", [view.value for view in View]), Segments("Match LMSR on", MATCHES)
        self.security = Field("The ticket's security", tip="The same as on the Market page.", letters=22)
        self.amount = Field("The ticket's amount", tip="The same as on the Market page.", letters=6)
        self.caption, self.error = Line(role="caption"), ErrorLabel()
        self.cards = [ChartCard() for _ in range(3)]
        self._ticket = QWidget()
        self._ticket.setLayout(row(Label("Ticket", "muted"), self.security, self.amount, spacing=4))
        heading = Card()
        controls = column(
            row(self.views, STRETCH, self.match, spacing=theme.SPACE),
            row(self.caption, self._ticket),
            self.error,
            spacing=4,
        )
        heading.fill(controls, 4)
        charts = row(column(*self.cards[:2], spacing=4), self.cards[2], spacing=4)
        self._charts = charts
        layout = column(heading, charts, Meter(model.job), spacing=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.views.chosen.connect(self._choose)
        self.match.chosen.connect(self._choose)
        self.security.textEdited.connect(lambda text: model.ticket.edit(security=text))
        self.amount.textEdited.connect(lambda text: model.ticket.edit(amount=text))
        model.ticket.edited.connect(self._show_typed)
        model.ticket.market.opened.connect(self._forget)
        model.job.finished.connect(self._show)
        model.job.refused.connect(self._refuse)
        redraw = Redraw(self, self._draw, most_per_second=4)
        model.changed.connect(redraw.request)
        redraw.request()
        self._show_typed(model.ticket.typed)
        self._forget()

    def _draw(self) -> None:
        model, error = self._model, self._model.ticket.preview.error
        self.views.choose(list(View).index(model.view))
        self.match.choose(model.matches_loss)
        self.match.setVisible(model.view is View.LMSR)
        self._ticket.setEnabled(model.view is not View.LOSS)
        fields: dict[str | None, QWidget] = {"security": self.security, "quantity": self.amount}
        is_unread = error is not None and error.field in fields and model.ticket.preview.offer is None
        self.error.report(
            formatting.sentence(str(error)) if is_unread else "", fields.get(error.field if error else None)
        )
        model.refresh()

    @Slot()
    def _choose(self) -> None:
        self._model.choose(list(View)[self.views.index], matches_loss=self.match.index == 1)

    @Slot(object)
    def _show_typed(self, typed: TicketFields) -> None:
        self.security.follow(typed.security)
        self.amount.follow(typed.amount)

    @Slot()
    def _forget(self) -> None:
        for card in self.cards:
            card.display(Chart("", "Working it out…"))

    @Slot(object)
    def _refuse(self, error: MarketError) -> None:
        self.error.report(formatting.sentence(str(error)))

    @Slot(object)
    def _show(self, compared: Comparison) -> None:
        charts, market = compared.charts, self._model.ticket.market
        cards = self.cards if len(charts) == 3 else self.cards[::2]
        self.cards[1].setVisible(len(charts) == 3)
        self._charts.setStretch(0, 3 if len(charts) == 3 else 2)
        self._charts.setStretch(1, 2)
        for card, chart in zip(cards, charts, strict=True):
            card.display(chart)
        parts = [market.title, formatting.count(len(market.state.trades), "trade") + ", fees aside"]
        if self._model.view is View.LMSR:
            is_unbounded = self._model.matches_loss and market.state.space.rarest <= LEAST_WEIGHT
            caveat = ", as if no outcome were rarer than 1e-300" if is_unbounded else ""
            parts.append(f"LMSR's b = {formatting.real(compared.b, 4)}{caveat}")
        if not market.state.is_exact:
            parts.append("every figure is an estimate")
        self.caption.setText(" · ".join(parts))

"""The order ticket. Editing it previews; only its button, or Enter, trades."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Protocol

from PySide6.QtCore import QSignalBlocker, Qt, Signal, Slot
from PySide6.QtWidgets import QApplication, QComboBox, QGridLayout, QMenu, QScrollArea, QSizePolicy, QWidget

from clum_gui import theme
from clum_gui.trading.ticket.belief_form import BeliefForm
from clum_gui.trading.ticket.buttons import SubmitButton, WithdrawButton
from clum_gui.trading.ticket.model import TicketModel
from clum_gui.widgets.calendar import FieldCalendar
from clum_gui.widgets.completion import CompletingField
from clum_gui.widgets.controls import (
    STRETCH,
    Card,
    ErrorLabel,
    Field,
    Label,
    Line,
    Segments,
    button,
    column,
    named,
    restyle,
    row,
    set_tip,
)
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import follow_scale
from core.support import DEFAULT_TRADER
from core.views import formatting, ticket_text
from core.views.ticket import Mode, Preview, TicketFields
from core.views.ticket_text import AMOUNT_NAMES, FACTS, IN_FORECAST, LIMIT_TIP, SHARE_FACTS

NOTHING = "—"
NARROWEST_FORM = 240
MOST_PARTS_IN_TIP = 20


class Shapes(Protocol):
    """What the ticket needs from the window's model of a kind of market."""

    @property
    def shapes(self) -> Mapping[str, Callable[[], None]]:
        """Ready-made securities, for the menu on the ticket."""


class TicketPanel(Card):
    refilled = Signal()
    """What it shows, or the room that it has for that, has changed."""

    def __init__(self, model: TicketModel, kind: Callable[[], Shapes]) -> None:
        """Calling `kind` gives the model for the market that is open at that moment."""
        super().__init__()
        self._model, self._kind = model, kind
        self._traders: list[str] = []
        self.side = Segments("Side", ("Buy", "Sell", "Forecast"))
        for segment, side in zip(self.side.buttons, ("buy", "sell"), strict=False):
            segment.setProperty("side", side)
            segment.setMinimumWidth(5 * theme.SPACE)
        self.trader = named(QComboBox(), "Trader", "Who trades. Type a new name to add a trader.")
        self.trader.setEditable(True)
        self.trader.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.trader.setCompleter(None)  # type: ignore[arg-type]
        self.trader.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.security = CompletingField("Security", model.completions)
        self.calendar = FieldCalendar(self.security, lambda text: model.view.calendar(model.market.state, text))
        self.shapes = button("Spread", tip="Turn the selection into an option spread.")
        self.shapes.setMenu(QMenu(self.shapes))
        self.caution = Label(role="warning", wraps=True)
        self.amount = Field("Amount")
        self.mode = Segments("Size by", [mode.value for mode in Mode])
        self.limit_name, self.limit = Label(role="muted"), Field("Limit", hint="none")
        self.close_position = button("Sell all", self._close_position, tip="Fill in the whole position.")
        self.at = Field("Limit price", tip="The worst price of a share, before fees, such as 0.4 or 40%.", letters=5)
        self.expires = Field(
            "Expires", hint="never", tip="A wait such as 2h, or a time such as 2027-05-07 14:30, in local time."
        )
        self._guard, self._resting_terms = QWidget(), QWidget()
        self._guard.setLayout(row(self.limit_name, self.limit, self.close_position))
        self._resting_terms.setLayout(row(Label("At", "muted"), self.at, Label("Expires", "muted"), self.expires))
        self.forecast, self._plain = BeliefForm(model), QWidget()
        self._fact_names = {name: Label(name, "muted", tip) for name, tip in FACTS.items()}
        self.errors = {name: ErrorLabel() for name in ("trader", "security", "quantity", "")}
        self.facts = {name: Line(right=True) for name in FACTS}
        self.submit, self.withdraw = SubmitButton(model), WithdrawButton(model)
        self._fields: dict[str, Field] = {
            "security": self.security,
            "amount": self.amount,
            "limit": self.limit,
            "at": self.at,
            "expires": self.expires,
        }
        self._lay_out()
        self._connect()

    @property
    def missing_height(self) -> int:
        """The further height that the form needs to show without scrolling, or negative if it has some to spare."""
        room = self._scroller.viewport().size()
        return max(self._form.heightForWidth(room.width()), self._form.minimumSizeHint().height()) - room.height()

    def focus_first_field(self) -> None:
        field = self.forecast.belief if self._model.typed.is_forecast else self.security
        field.setFocus(Qt.FocusReason.TabFocusReason)

    def _lay_out(self) -> None:
        facts = QGridLayout()
        facts.setVerticalSpacing(2)
        facts.setColumnStretch(1, 1)
        for index, name in enumerate(FACTS):
            facts.addWidget(self._fact_names[name], index, 0)
            facts.addWidget(self.facts[name], index, 1)
        who = row(self.side, Label("as", "muted"), self.trader)
        who.setStretch(2, 1)
        form, errors = Card(), self.errors
        self._plain.setLayout(
            column(
                *(row(self.security, self.shapes), errors["security"]),
                *(row(self.amount, self.mode, spacing=4), errors["quantity"]),
                *(self._guard, self._resting_terms),
                spacing=6,
            )
        )
        form.setLayout(
            column(
                *(who, errors["trader"]),
                *(self._plain, self.forecast, errors[""]),
                self.caution,
                facts,
                self.forecast.results,
                STRETCH,
                spacing=6,
            )
        )
        self._form, self._scroller = form, QScrollArea(widgetResizable=True)
        scroller = self._scroller
        scroller.verticalScrollBar().rangeChanged.connect(self._follow_overflow)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(form)
        self.fill(column(scroller, self.withdraw, self.submit, spacing=4))
        follow_scale(self, lambda: self.setMinimumWidth(theme.scaled(NARROWEST_FORM) + 8 * theme.SPACE))

    def _connect(self) -> None:
        model = self._model
        self.side.chosen.connect(self._choose_side)
        self.mode.chosen.connect(lambda index: model.edit(mode=list(Mode)[index]))
        self.trader.currentTextChanged.connect(lambda text: model.edit(trader=text))
        for name, field in self._fields.items():
            field.textEdited.connect(lambda text, name=name: model.edit(**{name: text}))
            field.returnPressed.connect(model.submit)
        model.edited.connect(self._show_typed)
        model.market.opened.connect(self._follow_kind)
        redraw = Redraw(self, self._draw)
        for signal in (model.previewed, model.market.changing.busy_changed, model.market.waiting_changed):
            signal.connect(redraw.request)

    @Slot()
    def _follow_overflow(self) -> None:
        if not QApplication.mouseButtons():  # Someone who is dragging its edge wants it that size.
            self.refilled.emit()

    @Slot(int)
    def _choose_side(self, index: int) -> None:
        if index == 2:
            self._model.start_forecast()
        else:
            self._model.edit(selling=index == 1, is_forecast=False)

    @Slot()
    def _follow_kind(self) -> None:
        kind, menu = self._kind(), self.shapes.menu()
        set_tip(self.security, f"What to trade: {self._model.view.NOTATION}")
        self.security.setPlaceholderText(self._model.view.NOTATION)
        self.calendar.refresh()
        menu.clear()
        for name, action in kind.shapes.items():
            menu.addAction(name, action)
        self.shapes.setVisible(bool(kind.shapes))

    @Slot(object)
    def _show_typed(self, typed: TicketFields) -> None:
        self.side.choose(2 if typed.is_forecast else typed.selling)
        self._plain.setVisible(not typed.is_forecast)
        self.forecast.setVisible(typed.is_forecast)
        for name in SHARE_FACTS:
            self.facts[name].setVisible(not typed.is_forecast)
            self._fact_names[name].setVisible(not typed.is_forecast)
        self.mode.choose(list(Mode).index(typed.mode))
        self.mode.buttons[list(Mode).index(Mode.SPEND)].setEnabled(not typed.selling)
        self._guard.setVisible(typed.mode is not Mode.LIMIT)
        self._resting_terms.setVisible(typed.mode is Mode.LIMIT)
        for name, field in self._fields.items():
            field.follow(getattr(typed, name))
        if self.trader.currentText() != typed.trader:
            self.trader.setEditText(typed.trader)
        named(self.amount, AMOUNT_NAMES[typed.mode], AMOUNT_NAMES[typed.mode])
        self.limit_name.setText("Min proceeds" if typed.selling else "Max cost")
        named(self.limit, self.limit_name.text(), LIMIT_TIP)
        restyle(self.submit, "role", "sell" if typed.selling else "buy")

    @Slot()
    def _close_position(self) -> None:
        if position := self._model.preview.position:
            self._model.close_position(*position)

    def _draw(self) -> None:
        preview = self._model.preview
        self._list_traders()
        self.trader.setEnabled(not self._model.market.is_playing)
        hint = self._model.hint
        self._show_error(replace(preview, error=None) if hint else preview)
        self.forecast.draw(preview)
        shown = ticket_text.facts(preview) | {IN_FORECAST: ticket_text.in_forecast(preview)}
        for name, line in self.facts.items():
            line.setText(shown.get(name, NOTHING))
            set_tip(line, shown.get(name, ""))
        self._draw_held_forecast(preview)
        self.close_position.setText("Cover all" if preview.position and preview.position[1] < 0 else "Sell all")
        self.close_position.setVisible(preview.position is not None)
        self.limit.setPlaceholderText(ticket_text.usual_limit(preview))
        self.caution.setText(f"{hint} {ticket_text.caution(preview)}".strip())
        self.caution.setVisible(bool(self.caution.text()))
        self.submit.display(ticket_text.button_text(preview))
        self.refilled.emit()

    def _draw_held_forecast(self, preview: Preview) -> None:
        held, line = preview.held_forecast, self.facts[IN_FORECAST]
        for widget in (self._fact_names[IN_FORECAST], line):
            widget.setVisible(held is not None)
        if held is not None:
            contents = ticket_text.forecast_contents(preview.state, held, MOST_PARTS_IN_TIP)
            set_tip(line, f"The forecast's shares: {contents}.")
        self.withdraw.display()

    def _show_error(self, preview: Preview) -> None:
        field = preview.error.field if preview.error else None
        fields: dict[str | None, QWidget] = {
            "trader": self.trader,
            "security": self.security,
            "quantity": self.amount,
            "limit": self.at if preview.typed.is_limit_order else self.limit,
            "expires": self.expires,
            "belief": self.forecast.belief,
            "stake": self.forecast.stake,
        }
        if preview.typed.is_forecast and field in ("security", "quantity"):
            field = "belief"
        for name, label in self.errors.items():
            is_here = preview.error is not None and name == (field if field in self.errors else "")
            label.report(formatting.sentence(str(preview.error)) if is_here else "", fields.get(field))

    def _list_traders(self) -> None:
        names = sorted(
            {DEFAULT_TRADER, *self._model.market.state.accounts}, key=lambda name: (name != DEFAULT_TRADER, name)
        )
        if names != self._traders:
            self._traders, typed = names, self.trader.currentText()
            with QSignalBlocker(self.trader):
                self.trader.clear()
                self.trader.addItems(names)
                self.trader.setEditText(typed)

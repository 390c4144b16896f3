"""The ticket without the mathematics: what to bet on, how much, and a sentence on what that would do."""

from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QLayout, QPushButton, QScrollArea, QSizePolicy, QWidget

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
    button,
    column,
    named,
    restyle,
    row,
    set_tip,
)
from clum_gui.widgets.redraws import Redraw
from clum_gui.widgets.scaling import follow_scale
from core.support import money_text
from core.views import formatting
from core.views.kinds.kind import Answers
from core.views.plain import ticket as plain_ticket
from core.views.plain.ticket import Holding
from core.views.plain.typed import in_percent
from core.views.plain.yes_no import answers_of
from core.views.ticket import Mode, Preview, TicketFields

MOST_HOLDINGS = 3
"""Yes, No and a forecast."""


class HoldingRow(QWidget):
    """Something that the trader holds, with a button that puts its sale on the ticket."""

    def __init__(self, model: TicketModel) -> None:
        super().__init__()
        self._model = model
        self._holding: Holding | None = None
        self.text, self.sell = Label(wraps=True), _toggle("Sell", "Put the sale of all of it on the ticket.")
        self.setLayout(row(self.text, self.sell))
        self.sell.clicked.connect(self._choose)

    def display(self, holding: Holding | None, preview: Preview) -> None:
        self._holding, typed = holding, preview.typed
        self.setVisible(holding is not None)
        if holding is None:
            return
        is_chosen = preview.security is not None and preview.security.key == holding.security.key
        self.text.setText(holding.text)
        self.sell.setText("Sell" if holding.lots > 0 else "Buy back")
        self.sell.setChecked(is_chosen and typed.is_closing)
        self.sell.setHidden(bool(holding.security.legs) and typed.is_forecast)

    @Slot(bool)
    def _choose(self, is_checked: bool) -> None:
        if is_checked and self._holding is not None:
            self._model.close_position(self._holding.security, self._holding.lots)
        else:
            self._model.go_back_to_buying()


class PlainTicket(Card):
    def __init__(self, model: TicketModel) -> None:
        super().__init__()
        self._model = model
        self.yes, self.no = (
            button(name, partial(self._answer, at), role="answer") for at, name in enumerate(("Yes", "No"))
        )
        for answer, side in ((self.yes, "buy"), (self.no, "sell")):
            answer.setCheckable(True)
            answer.setProperty("side", side)
        self.security = CompletingField("Bet on", model.completions)
        self.calendar = FieldCalendar(self.security, lambda text: model.view.calendar(model.market.state, text))
        self.amount_name, self.amount = Label(), Field("Spend")
        self.amounts = [button("", partial(self._spend, at), role="segment") for at in range(3)]
        self.at_name, self.at, self.at_unit = Label(), Field("Limit price", letters=5), Label()
        self.chance = Field("Your chance of Yes, in percent", letters=5)
        self.forecast = BeliefForm(model, plain_ticket.BELIEF_TIP)
        self.error, self.caution = ErrorLabel(), Label(role="warning", wraps=True)
        self.payout, self.risk = Label(role="title", wraps=True), Label(role="muted", wraps=True)
        self.submit, self.withdraw = SubmitButton(model), WithdrawButton(model)
        self.buy = _toggle("Buy", plain_ticket.BUY_TIP, "segment")
        self.limit = _toggle("Limit", plain_ticket.LIMIT_TIP, "segment")
        self.believe = _toggle("Forecast", plain_ticket.FORECAST_TIP, "segment")
        self.holdings = [HoldingRow(model) for _ in range(MOST_HOLDINGS)]
        self._lay_out()
        self._connect()
        self._follow_kind()

    def focus_first_field(self) -> None:
        field = next(own for own in (self.chance, self.forecast.belief, self.amount) if own.isVisibleTo(self))
        field.setFocus(Qt.FocusReason.TabFocusReason)
        field.selectAll()

    @property
    def _answers(self) -> Answers | None:
        return answers_of(self._model.market.state)

    def _lay_out(self) -> None:
        self._sides, self._subject = _line(self.yes, self.no), _line(Label("Bet on"), self.security)
        self._sizing = _line(self.amount_name, self.amount, row(*self.amounts, spacing=0))
        self._limiting = _line(self.at_name, self.at, self.at_unit, STRETCH)
        self._believing = _line(Label("I think it is"), self.chance, Label("% likely"), STRETCH)
        self._trading, form = QWidget(), Card()
        self._trading.setLayout(
            column(
                *(self._sides, self._subject, self._sizing, self._limiting, self._believing, self.forecast, self.error),
                *(column(self.payout, self.risk, self.caution, spacing=2), self.submit, self.withdraw),
                *(row(STRETCH, self.buy, self.limit, self.believe, STRETCH), self.forecast.results),
            )
        )
        self.closed = Label(role="muted", wraps=True)
        form.setLayout(column(self._trading, self.closed, *self.holdings, STRETCH))
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(form)
        self.fill(column(scroller))
        follow_scale(self, lambda: self.setFixedWidth(theme.scaled(theme.SIDE_WIDTH)))

    def _connect(self) -> None:
        model = self._model
        self.security.textEdited.connect(lambda text: model.edit(security=text))
        self.amount.textEdited.connect(lambda text: model.edit(amount=text))
        self.at.textEdited.connect(lambda text: model.edit(at=self._price(text)))
        self.chance.textEdited.connect(self._believe)
        for field in (self.security, self.amount, self.at, self.chance):
            field.returnPressed.connect(model.submit)
        self.buy.clicked.connect(self._choose_buying)
        self.limit.clicked.connect(self._choose_limit)
        self.believe.clicked.connect(self._choose_forecast)
        model.edited.connect(self._show_typed)
        model.market.opened.connect(self._follow_kind)
        redraw = Redraw(self, self._draw)
        for signal in (model.previewed, model.market.changing.busy_changed, model.market.waiting_changed):
            signal.connect(redraw.request)
        redraw.request()

    @Slot()
    def _follow_kind(self) -> None:
        model = self._model
        set_tip(self.security, f"Choose on the picture, or type it: {model.view.NOTATION}")
        self.security.setPlaceholderText("Choose on the picture")
        self.calendar.refresh()
        for choice, amount in zip(self.amounts, plain_ticket.usual_spends(model.market.state), strict=True):
            choice.setText(formatting.exact_amount(amount))
            choice.setAccessibleName(f"Spend {choice.text()}")
        self._show_typed(model.typed)

    def _answer(self, which: int) -> None:
        """Choose Yes or No. A limit that was set for one would be a very different order on the other."""
        if answers := self._answers:
            was_limit = self._model.typed.is_limit_order and not self._model.typed.selling
            self._model.go_back_to_buying(answers[which].text)
            if was_limit:
                self._choose_limit(True)
            else:
                self.focus_first_field()
            self._draw()

    def _spend(self, which: int) -> None:
        self._model.edit(amount=money_text(plain_ticket.usual_spends(self._model.market.state)[which]))

    @property
    def _is_price_a_chance(self) -> bool:
        security = self._model.preview.security
        return security is None or formatting.is_probability(security)

    def _price(self, text: str) -> str:
        return in_percent(text) if self._is_price_a_chance else text

    @Slot()
    def _choose_buying(self) -> None:
        self._model.go_back_to_buying()
        self.buy.setChecked(True)  # A click on it while it is chosen would otherwise leave nothing chosen.
        self.focus_first_field()

    @Slot(bool)
    def _choose_limit(self, is_checked: bool) -> None:
        model = self._model
        if not model.typed.selling and (model.typed.is_forecast or model.typed.is_closing):
            model.go_back_to_buying()
        if is_checked:
            at = plain_ticket.starting_limit(model.market.state, model.typed)
            model.edit(mode=Mode.LIMIT, amount=model.typed.amount, at=at, is_forecast=False)
            self.at.setFocus()
            self.at.selectAll()
        else:
            model.edit(mode=Mode.SPEND, amount=model.typed.amount)

    @Slot(bool)
    def _choose_forecast(self, is_checked: bool) -> None:
        if is_checked:
            self._model.start_forecast()
            self.focus_first_field()
        else:
            self._model.go_back_to_buying()

    @Slot(str)
    def _believe(self, text: str) -> None:
        if answers := self._answers:
            self._model.edit(belief=f"{answers.yes.text}: {in_percent(text)}", is_untouched=not text.strip())

    @Slot(object)
    def _show_typed(self, typed: TicketFields) -> None:
        answers, is_cash = self._answers, typed.is_amount_cash
        self._sides.setVisible(answers is not None)
        self._subject.setVisible(answers is None and not typed.is_forecast)
        self._sizing.setVisible(not typed.is_forecast)
        self._limiting.setVisible(typed.is_limit_order)
        self._believing.setVisible(typed.is_forecast and answers is not None)
        self.forecast.setVisible(typed.is_forecast and answers is None)
        self.security.follow(typed.security)
        self.amount.follow(typed.amount)
        if self._price(self.at.text()) != typed.at:
            self.at.follow(typed.at.removesuffix("%"))
        if answers and typed.belief != f"{answers.yes.text}: {in_percent(self.chance.text())}":
            self.chance.follow(plain_ticket.believed_chance(self._model.market.state, typed))
        self.amount_name.setText("Spend" if is_cash else "Shares to sell" if typed.selling else "Shares to buy")
        named(self.amount, self.amount_name.text())
        for choice in self.amounts:
            choice.setVisible(is_cash)
        self.at_name.setText("Sell at" if typed.selling else "Buy at")
        self.buy.setChecked(not (typed.selling or typed.is_limit_order or typed.is_forecast))
        self.limit.setChecked(typed.is_limit_order)
        self.believe.setChecked(typed.is_forecast)

    def _draw(self) -> None:
        preview, answers = self._model.preview, self._answers
        typed, is_open = preview.typed, preview.state.status == "open"
        self._trading.setVisible(is_open)
        self.closed.setText("" if is_open else plain_ticket.closed_text(preview))
        self.closed.setVisible(not is_open)
        is_against = False
        if answers is not None:
            for choice, name, answer in zip((self.yes, self.no), ("Yes", "No"), answers, strict=True):
                choice.setText(f"{name} {formatting.whole_chance(self._model.market.state.curve(answer).price)}")
                choice.setChecked(preview.security is not None and preview.security.key == answer.key)
            is_against = self.no.isChecked()
        self.at_unit.setText(f"{'% ' if self._is_price_a_chance else ''}or {'more' if typed.selling else 'less'}")
        self._show_error(preview)
        is_waiting_for_belief = typed.is_markets_view and answers is not None
        hint = plain_ticket.CHANCE_HINT if is_waiting_for_belief else self._model.hint
        for label, text in (
            (self.payout, plain_ticket.payout_text(preview)),
            (self.risk, hint or plain_ticket.risk_text(preview)),
            (self.caution, plain_ticket.caution(preview)),
        ):
            label.setText(text)
            label.setVisible(bool(text))
        self.forecast.draw(preview if answers is None else Preview(preview.state, typed))
        self.submit.display(plain_ticket.button_text(preview))
        restyle(self.submit, "role", "sell" if typed.selling or is_against else "buy")
        self.withdraw.display()
        held = plain_ticket.holdings(preview)
        for at, line in enumerate(self.holdings):
            line.display(held[at] if at < len(held) else None, preview)
            line.sell.setEnabled(is_open)

    def _show_error(self, preview: Preview) -> None:
        fields = {"security": self.security, "quantity": self.amount, "limit": self.at, "stake": self.forecast.stake}
        field = fields.get(preview.error.field or "") if preview.error else None
        if preview.typed.is_forecast and (self._answers or field is not self.forecast.stake):
            field = self.chance if self._answers else self.forecast.belief
        self.error.report(plain_ticket.refusal(preview), field)


def _toggle(text: str, tip: str, role: str = "") -> QPushButton:
    toggle = button(text, role=role, tip=tip)
    toggle.setCheckable(True)
    toggle.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    return toggle


def _line(*parts: QWidget | QLayout | None) -> QWidget:
    """Put a row in a widget of its own, so that it can be hidden whole."""
    line = QWidget()
    line.setLayout(row(*parts))
    return line

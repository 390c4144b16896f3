"""The order being written, and what it would do."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal, Slot

from clum_gui.runtime.jobs import Job
from clum_gui.trading.market import MarketModel
from core import LimitError, MarketError
from core.ledger import (
    Offer,
    Placed,
)
from core.makers import Security
from core.support import DEFAULT_TRADER, Lots
from core.views.kinds.kind import KindView
from core.views.kinds.registry import view_of
from core.views.plain import ticket as plain_ticket
from core.views.ticket import (
    Mode,
    Preview,
    TicketFields,
    edit_fields,
    known_trader,
    make_preview,
    starting_fields,
    typed_security,
)
from core.views.ticket_text import PRICE_MOVED, STARTING_HINT, order_notice, trade_notice


class TicketModel(QObject):
    """Holds the ticket's fields, previews them in the background, and sends the order."""

    edited = Signal(object)
    previewed = Signal(object)
    trader_changed = Signal()

    def __init__(self, market: MarketModel) -> None:
        super().__init__(market)
        self.market = market
        self.typed = TicketFields()
        self.trader = DEFAULT_TRADER
        self.preview = Preview(market.state, self.typed)
        self._refusal: MarketError | None = None
        self._awaits_preview = False
        self.is_plain = False
        """Whether the ticket is the one without the mathematics, which buys by cash and sells only to close."""
        self._spend = ""
        self._job = Job(self)
        self._job.finished.connect(self._show)
        market.opened.connect(self._start_afresh)
        market.changed.connect(self._refresh)

    @property
    def view(self) -> KindView:
        return view_of(self.market.state.space)

    @property
    def hint(self) -> str:
        """A hint to show in place of a refusal that is no mistake of the user's."""
        preview = self.preview
        if self.market.is_round and preview.state.settlement is not None:
            return "The round is over."
        return STARTING_HINT if preview.typed.is_markets_view and preview.error is None else ""

    def set_plain(self, is_plain: bool) -> None:
        """Change to the other form of the ticket, which starts afresh on the same security."""
        if is_plain != self.is_plain:
            self.is_plain, self._spend = is_plain, ""
            self.fill(replace(self._resting_fields(), security=self.typed.security))

    def go_back_to_buying(self, security: str | None = None) -> None:
        """Leave a sale, a limit or a forecast, for the amount that was last to be spent."""
        self.edit(
            security=self.typed.security if security is None else security,
            selling=False,
            mode=Mode.SPEND,
            amount=self._spend or self._resting_fields().amount,
        )

    def start_forecast(self) -> None:
        state, typed = self.market.state, self.typed
        is_untouched = typed.is_untouched or not typed.belief
        stake = plain_ticket.usual_stake(state, self.trader) if self.is_plain else typed.stake
        belief = self.view.starting_belief(state, typed)
        self.edit(selling=False, is_forecast=True, belief=belief, is_untouched=is_untouched, stake=stake)

    def completions(self, beginning: str) -> list[str]:
        return self.view.completions(self.market.state, beginning)

    def edit(self, **changes: Any) -> None:
        """Change the named fields of `TicketFields`, and any others that follow from them."""
        if self.market.is_playing:  # Or the player could spend a rival's cash.
            changes["trader"] = DEFAULT_TRADER
        if self.typed.is_closing and set(changes) <= {"security", "trader"} and "security" in changes:
            self.go_back_to_buying(changes["security"])  # Or choosing something else would sell it short.
            return
        self.fill(edit_fields(self.typed, self.preview, **changes))

    def fill(self, typed: TicketFields) -> None:
        """Set every field just as it is given."""
        if typed == self.typed:
            return
        if typed.security != self.typed.security:  # Pricing the last one may be taking seconds.
            self._job.cancel()
        self.typed, self._refusal, self._awaits_preview = typed, None, False
        if typed.is_amount_cash:
            self._spend = typed.amount
        self.edited.emit(typed)
        self._refresh()

    def choose(self, security: Security) -> None:
        self.edit(security=typed_security(self.market.state, security))

    def close_position(self, security: Security, lots: Lots) -> None:
        """Fill the ticket with the trade that leaves none of a position."""
        if self.is_plain and security.legs:  # Which offers to withdraw it.
            self.start_forecast()
            return
        state = self.market.state
        amount = state.terms.shares_text(abs(lots))
        self.edit(security=typed_security(state, security), selling=lots > 0, mode=Mode.SHARES, amount=amount)

    @Slot()
    def submit(self) -> None:
        """Send the order. If its preview is not ready, the order waits for it, to have a cost to keep to."""
        self._refusal, self._awaits_preview = None, self.preview.typed != self.typed
        if self._awaits_preview or self.preview.is_held or self.typed.is_markets_view:
            return
        typed = self.typed
        if typed.is_limit_order:
            self.market.change(
                lambda live: live.place(typed.limit_order(live.snapshot)), self._confirm_order, self._refuse
            )
            return
        try:
            order = self.preview.order_to_submit()
        except MarketError as error:
            self._refuse(error)
        else:
            self.market.change(lambda live: live.submit(order), self._confirm, self._refuse)

    @Slot()
    def withdraw(self) -> None:
        """Sell the trader's forecast, for about what was previewed."""
        preview, self._refusal = self.preview, None
        if preview.withdrawal is not None:
            self.market.change(lambda live: live.submit(preview.guarded_withdrawal), self._confirm, self._refuse)

    def _confirm(self, offer: Offer) -> None:
        notice = plain_ticket.trade_notice if self.is_plain else trade_notice
        self.market.noticed.emit(notice(self.market.state, offer))
        self._finish_closing()

    def _confirm_order(self, placed: Placed) -> None:
        self.market.noticed.emit(order_notice(placed))
        self._finish_closing()

    def _finish_closing(self) -> None:
        """Go back to buying after a sale, since a second Enter would sell shares that are no longer held."""
        if self.typed.is_closing:
            self.go_back_to_buying()

    def _resting_fields(self) -> TicketFields:
        return plain_ticket.buying_fields(self.market.state) if self.is_plain else starting_fields(self.market.state)

    def _refuse(self, error: MarketError) -> None:
        """Show a refusal until the next edit or, if the preview explains it, until its cause has gone."""
        if isinstance(error, LimitError) and not self.typed.limit.strip():
            error = LimitError(PRICE_MOVED)
        self._refusal = None if self.preview.error and not self.preview.may_retry else error.without_frames()
        self._refresh()

    @Slot()
    def _start_afresh(self) -> None:
        state = self.market.state
        self._job.cancel()
        self._refusal, self._awaits_preview = None, False
        self.typed, self._spend = self._resting_fields(), ""
        self.preview = Preview(state, self.typed)
        self.edited.emit(self.typed)
        self._follow_trader()

    @Slot()
    def _refresh(self) -> None:
        self._follow_trader()
        state, typed, is_past = self.market.state, self.typed, self.market.is_past
        # A search for a quantity, or a spread, can be a hundred times the work of the plain order before it.
        is_plain = not typed.is_forecast and typed.mode is Mode.SHARES and "(" not in typed.security
        self._job.refresh(lambda: make_preview(state, typed, is_past), instant=is_plain and state.book.is_small)

    @Slot(object)
    def _show(self, preview: Preview) -> None:
        if self._refusal is not None and preview.error is None:
            preview = replace(preview, error=self._refusal, may_retry=True)
        self.preview = preview
        self.previewed.emit(preview)
        if self._awaits_preview and preview.typed == self.typed:
            self.submit()

    def _follow_trader(self) -> None:
        if (trader := known_trader(self.market.state, self.typed.trader)) and trader != self.trader:
            self.trader = trader
            self.trader_changed.emit()

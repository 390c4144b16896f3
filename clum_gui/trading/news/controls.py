"""The two ways in which a kind's picture offers news of a thing: a button that names it, and its own menu."""

from contextlib import suppress
from functools import partial

from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from clum_gui import theme
from clum_gui.trading.market import MarketModel
from clum_gui.trading.news.dialog import NewsDialog
from clum_gui.trading.ticket.model import TicketModel
from clum_gui.widgets.controls import named
from clum_gui.widgets.redraws import Redraw
from core import MarketError
from core.makers import Security
from core.views.hosting.news import news_choices

TIP = "Tell the market what is now known, with a preview (Ctrl+G). A right click on the picture does it too."
WIDEST_BUTTON, WIDEST_ENTRY = 120, 320


def takes_news(market: MarketModel) -> bool:
    return market.present.settlement is None and not market.is_round and not market.is_past


def ask_for_news(parent: QWidget, ticket: TicketModel, security: Security | None, at: int = 0) -> None:
    """Open the dialog on what can be said of a security, with one of those choices made."""
    choices = news_choices(ticket.market.present, security) if security else []
    NewsDialog(parent.window(), ticket, choices, min(at, max(len(choices) - 1, 0))).open()


def offer_news(menu: QMenu, parent: QWidget, ticket: TicketModel, security: Security | None) -> None:
    """Add an entry to a picture's menu for each thing that can be said of a security."""
    if security is None or not takes_news(ticket.market):
        return
    for at, choice in enumerate(news_choices(ticket.market.present, security)):
        label = menu.fontMetrics().elidedText(choice.label, Qt.TextElideMode.ElideMiddle, theme.scaled(WIDEST_ENTRY))
        menu.addAction(f"News · {label.replace('&', '&&')}…", partial(ask_for_news, parent, ticket, security, at))
    menu.addSeparator()


def ticket_security(ticket: TicketModel) -> Security | None:
    """Return the security that was last chosen, even while the ticket is on a forecast."""
    with suppress(MarketError):
        return ticket.market.state.security(ticket.typed.security)
    return None


class NewsButton(QPushButton):
    """Names whatever was last clicked, as in "Rule out Alice…", and opens the dialog on it."""

    def __init__(self, ticket: TicketModel) -> None:
        super().__init__()
        self._ticket, self._market = ticket, ticket.market
        named(self, "Give news", TIP)
        self.setProperty("role", "link")
        self.clicked.connect(self._ask)
        redraw = Redraw(self, self._draw, most_per_second=10)
        ticket.previewed.connect(redraw.request)
        redraw.request()
        for signal in (self._market.opened, self._market.changed):
            signal.connect(self._hide_if_settled)

    @Slot()
    def _hide_if_settled(self) -> None:
        self.setHidden(self._market.present.settlement is not None)

    @Slot()
    def _ask(self) -> None:
        ask_for_news(self, self._ticket, ticket_security(self._ticket))

    def _draw(self) -> None:
        security, view = ticket_security(self._ticket), self._ticket.view
        self.setEnabled(takes_news(self._market))
        self._hide_if_settled()
        if security is None or not news_choices(self._market.state, security):
            self.setText("Give news…")
        else:
            label = view.plain_label(self._market.state, security)
            fits = self.fontMetrics().horizontalAdvance(label) <= theme.scaled(WIDEST_BUTTON)
            self.setText(f"{view.NEWS_VERB} {label.replace('&', '&&') if fits else 'the selection'}…")

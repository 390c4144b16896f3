"""A guest's ticket: what its fields mean, what the order would do, and the request that would place it."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from core import FundsError, MarketError
from core.ledger import Position, State
from core.makers import Price, Security
from core.support import money_text
from core.views import formatting
from core.views.beliefs import listed_belief, listed_percentages, with_percentage
from core.views.guests.boards import board_of
from core.views.guests.holdings import holding_key
from core.views.guests.preview import shown_preview, shown_withdrawal
from core.views.kinds.board import Data, Pick, rounded
from core.views.kinds.registry import view_of
from core.views.plain import ticket as plain_ticket
from core.views.plain.typed import in_percent
from core.views.plain.yes_no import answers_of
from core.views.ticket import Mode, Preview, TicketFields, make_preview

MODES = ("buy", "sell", "limit", "forecast")
NOTHING_HELD = "You hold nothing here yet. To bet against something, buy No on it."
PORTIONS = {"Half": 2, "All": 1}


class Chance(NamedTuple):
    pick: Pick
    percent: float


@dataclass(frozen=True)
class GuestTicket:
    """The fields of the page's ticket. Those that are None have not been set, and the preview fills them in."""

    mode: str
    pick: Pick
    against: bool = False
    """Whether the order is on the pick's not happening."""
    spend: str = ""
    holding: str | None = None
    """The `holding_key` of the position to close."""
    shares: str | None = None
    selling: bool = False
    """Whether a limit order is a sale."""
    at: str | None = None
    stake: str = ""
    chances: Sequence[Chance] = ()
    """The chances that the guest has set for a forecast, the latest last."""
    quartiles: Sequence[str] = ()


def starting_ticket(state: State, trader: str, pick: Pick) -> Data:
    _, usual, large = plain_ticket.usual_spends(state)
    cash = state.account(trader).cash
    spend, stake = (money_text(min(amount, cash) if cash > 0 else amount) for amount in (usual, large))
    return {
        "mode": "buy",
        "pick": pick,
        "against": False,
        "selling": False,
        "spend": spend,
        "stake": stake,
        "chances": [],
    }


def previewed(state: State, trader: str, ticket: GuestTicket, read: Callable[[str], Security]) -> Data:
    """Preview a ticket. `read` reads a security that the guest has picked, and refuses any that they may not trade.

    What the market refuses is not raised, but given as the `error`, with the field that it is about.
    """
    writer = _Writer(state, trader, ticket, read)
    shown = board_of(state).places(state, ticket.pick, ticket.quartiles)
    try:
        {"buy": writer.buy, "sell": writer.sell, "limit": writer.limit, "forecast": writer.forecast}[ticket.mode]()
    except MarketError as error:
        is_in_shares = ticket.mode == "sell" or (ticket.mode == "limit" and ticket.selling)
        amount = "stake" if ticket.mode == "forecast" else "shares" if is_in_shares else "spend"
        field = {"security": "pick", "limit": "at", "belief": "belief"}.get(error.field or "", amount)
        text = plain_ticket.refusal(Preview(state, writer.fields, error=_addressed(error, trader)))
        shown["error"] = {"text": text, "field": field}
    return shown | writer.shown | {"filled": writer.filled}


def _addressed(error: MarketError, trader: str) -> MarketError:
    """The engine tells of a shortage by its trader's name, and here that trader is the reader."""
    if not isinstance(error, FundsError):
        return error
    text = str(error).replace(f"{trader}'s cash", "your cash", 1)
    text = re.sub(rf"(^|but ){re.escape(trader)} has ", r"\1you have ", text, count=1)
    return FundsError(text.replace("their worst", "your worst").replace("they can", "you can"), field=error.field)


class _Writer:
    """Turns a guest's ticket into the window's, and gathers what can be shown of it before any refusal."""

    def __init__(self, state: State, trader: str, ticket: GuestTicket, read: Callable[[str], Security]) -> None:
        self._state, self._trader, self._ticket, self._read = state, trader, ticket, read
        self.fields = TicketFields()
        self.shown: Data = {}
        self.filled: Data = {}
        """The values that the page should now put in its fields."""

    def buy(self) -> None:
        if "winners" in self._ticket.pick:
            self._buy_basket(self._picked(self._ticket.pick))
        else:
            self._show(TicketFields(self._chosen().text, mode=Mode.SPEND, amount=self._ticket.spend))

    def _buy_basket(self, basket: Security) -> None:
        """One share of a basket can cost more than a guest usually spends, so it is bought by the share."""
        state, terms = self._state, self._state.terms
        lot_cost = max(state.curve(basket).price.value, 1) * terms.lot
        usual = max(int(plain_ticket.usual_spends(state)[1] / lot_cost), 1)
        amounts = [terms.shares_text(usual * times) for times in (1, 2, 5)]
        self.shown["portions"] = [{"label": amount, "value": amount} for amount in amounts]
        self._show(TicketFields(basket.text, amount=self._shares(usual)))

    def sell(self) -> None:
        state, wanted = self._state, self._ticket.holding
        positions: Sequence[Position] = state.account(self._trader).holdings()
        if not positions:
            self.shown["note"] = NOTHING_HELD
            return
        position = next((own for own in positions if holding_key(state, own) == wanted), None)
        if position is None and wanted is not None:
            self.filled |= {"holding": None, "shares": None}
            raise MarketError("you no longer hold that", field="security")
        position = position or positions[0]
        self.filled["holding"] = key = holding_key(state, position)
        if position.security.legs:
            self.shown |= {"is_whole": True} | shown_withdrawal(state, self._trader, position)
            return
        bundle, held = position.security.bundle, abs(position.lots)
        self.shown["portions"] = [
            {"label": label, "value": state.terms.shares_text(lots)}
            for label, parts in PORTIONS.items()
            if (lots := held // bundle // parts * bundle)
        ]
        self._show(TicketFields(key, selling=position.lots > 0, amount=self._shares(held)))

    def limit(self) -> None:
        ticket, security = self._ticket, self._chosen()
        held = self._state.account(self._trader).held(security)
        self.shown["is_held"] = held > 0
        amount = self._shares(max(held, 0)) if ticket.selling else ticket.spend
        fields = TicketFields(security.text, ticket.selling, Mode.LIMIT, amount, is_sized_by_cash=True)
        if (at := ticket.at) is None:
            self.filled["at"] = at = plain_ticket.starting_limit(self._state, fields).removesuffix("%")
        self._show(replace(fields, at=in_percent(at)))

    def forecast(self) -> None:
        state, ticket = self._state, self._ticket
        if ticket.quartiles:
            belief = board_of(state).quartiles_belief(state, ticket.quartiles)
        else:
            belief = self._listed_belief()
            if state.space.scale is None:
                self._chosen()
        if belief:
            self._show(TicketFields(is_forecast=True, belief=belief, stake=ticket.stake))
        else:
            self.shown |= {"note": board_of(state).BELIEF_HINT, "button": "Place the forecast"}

    def _listed_belief(self) -> str:
        """Write the chances as a belief. The earlier ones give way to the latest, and the market has the rest."""
        state, view = self._state, view_of(self._state.space)
        chances = [(own, self._security(own.pick)) for own in self._ticket.chances]
        if not chances:
            return ""
        if not all(view.is_single(state, security) for _, security in chances):  # A total overlaps anything else.
            chances = chances[-1:]
        if not view.BRACKETS_OVERLAP and math.isclose(sum(state.curve(own).price.value for _, own in chances), 1):
            chances = chances[1:] or chances  # With every name listed, the earliest takes whatever is left.
        listed = [(security.text, own.percent) for own, security in chances]
        belief = with_percentage(listed, len(listed) - 1, listed[-1][1], can_overlap=view.BRACKETS_OVERLAP)
        percents = [round(percent, 6) for _, percent in listed_percentages(belief)]
        kept = list(zip(chances, percents, strict=True))
        self.filled["chances"] = [{"pick": own.pick, "percent": percent} for (own, _), percent in kept]
        said = (f"{plain_ticket.plain_label(state, security)} {percent:g}%" for (_, security), percent in kept)
        self.shown["belief"] = "You say: " + ", ".join(said)
        return listed_belief((security.text for _, security in chances), percents)

    def _picked(self, pick: Pick) -> Security:
        return self._read(board_of(self._state).notation(self._state, pick))

    def _security(self, pick: Pick) -> Security:
        security = self._picked(pick)
        if security.legs or not formatting.is_probability(security):
            raise MarketError("pick something that either happens or does not", field="security")
        return security

    def _chosen(self) -> Security:
        """Describe what is picked, and return it or its opposite."""
        state, security = self._state, self._security(self._ticket.pick)
        price = state.curve(security).price
        rest = Price(1 - price.value, math.log1p(-price.value) if price.value < 1 else -math.inf, price.error)
        self.shown["subject"] = {
            "label": plain_ticket.plain_label(state, security),
            "chance": formatting.whole_chance(price),
            "chance_against": formatting.whole_chance(rest),
            "share": rounded(price.value),
        }
        is_against = self._ticket.against and self._ticket.mode != "forecast"
        chosen = self._read(f"!({security.text})") if is_against else security
        answers = answers_of(state)
        self.shown["tone"] = "no" if is_against or (answers and chosen.key == answers.no.key) else "yes"
        return chosen

    def _shares(self, held: int) -> str:
        if self._ticket.shares is not None:
            return self._ticket.shares
        self.filled["shares"] = shares = self._state.terms.shares_text(held)
        return shares

    def _show(self, fields: TicketFields) -> None:
        self.fields = replace(fields, trader=self._trader)
        preview = make_preview(self._state, self.fields)
        if preview.error is not None:
            raise preview.error
        self.shown |= shown_preview(preview)

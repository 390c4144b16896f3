"""The routes that only the guests' page uses. They change nothing: the page trades through `routes.py`.

Each screen is one request, which also brings the guest's notices. Its body gives the version of each question that
the guest has `seen`.
"""

import asyncio
from collections.abc import Awaitable, Callable
from decimal import Decimal
from functools import partial
from typing import Any

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from core.ledger.state import State
from core.market.changes import version_of
from core.room.bodies import FLAG, TEXT, Shape
from core.room.dealing import allowed_security
from core.room.limits import RefusalError
from core.room.shared_market import SharedMarket
from core.room.standings import Total, title_of
from core.room.visit import Visit, guest_route
from core.support.text import LONGEST_NAME
from core.views import formatting, palette
from core.views.guests import holdings, question
from core.views.guests.boards import board_of
from core.views.guests.figures import figure, result_figure, tone_of
from core.views.guests.history import history_of
from core.views.guests.notices import notices_since
from core.views.guests.ticket import MODES, Chance, GuestTicket, previewed, starting_ticket
from core.views.kinds.board import MOST_ROWS, Data
from core.views.plain.headline import shown_profit

LEADERS_SHOWN = 100
FEW_RECORDS = 200
CARD_SECONDS = 0.5
PROFIT_NOTE = "Profit counts every position at what it would sell for now. Each question has its own cash."


def _is_pick(value: Any) -> bool:
    is_known = isinstance(value, dict) and value.keys() in ({"security"}, {"from", "to"}, {"winners"})
    return is_known and all(map(TEXT.fits, value.values()))


def _is_chance(value: Any) -> bool:
    if not isinstance(value, dict) or value.keys() != {"pick", "percent"}:
        return False
    return _is_pick(value["pick"]) and type(value["percent"]) in (int, Decimal) and 0 <= value["percent"] <= 100


def _list_of(fits: Callable[[Any], bool], lengths: range) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and len(value) in lengths and all(map(fits, value))


SCREEN = {
    "seen": Shape(
        "an object of versions",
        lambda value: isinstance(value, dict) and all(type(own) is int and own >= 0 for own in value.values()),
    ),
    "search": Shape("a name or part of one", lambda value: TEXT.fits(value) and len(value) <= LONGEST_NAME),
    "history": FLAG,
}
TICKET = {
    "mode": Shape(f"one of {', '.join(MODES)}", lambda value: value in MODES),
    "pick": Shape("a security, the ends of a range, or the winners of games", _is_pick),
}
MORE_OF_A_TICKET = {
    **dict.fromkeys(("against", "selling"), FLAG),
    **dict.fromkeys(("spend", "holding", "shares", "at", "stake"), TEXT),
    "chances": Shape(f"up to {MOST_ROWS} picks with their percentages", _list_of(_is_chance, range(MOST_ROWS + 1))),
    "quartiles": Shape("three values", _list_of(TEXT.fits, range(3, 4))),
}


def _name_in(state: State, visit: Visit) -> str:
    return state.trader(visit.name)


def _named(market: SharedMarket) -> Data:
    return {"id": market.id, "title": title_of(market.snapshot, market.id)}


async def _holdings(visit: Visit, market: SharedMarket) -> Data:
    """Give what the guest has in a question. If pricing that is more work than they are allowed, it has no prices."""
    trader = _name_in(market.snapshot, visit)
    try:
        mine = await market.read(partial(holdings.holdings_of, trader=trader), visit.hall.usage[visit.seat.number].work)
    except RefusalError:
        mine = holdings.holdings_of(market.snapshot, trader, is_priced=False)
    for order in mine["orders"]:
        order["cancel"] = {"path": f"markets/{market.id}/cancel", "body": {"order": order["id"]}}
    return mine


async def questions(visit: Visit, body: Data) -> Data:
    """List the cards. A costly question keeps its last one, and `is_late` tells the page to ask again."""
    markets = list(visit.hall.markets.values())
    makings = [asyncio.ensure_future(market.view("card", question.card, None)) for market in markets]
    late = (await asyncio.wait(makings, timeout=CARD_SECONDS))[1] if makings else set()
    for making in late:  # It carries on, for the next guest who asks.
        making.add_done_callback(lambda done: done.cancelled() or done.exception())
    cards = []
    for market, making in zip(markets, makings, strict=True):
        state = market.snapshot
        card = (market.last_view("card") or question.unpriced_card(state)) if making in late else making.result()
        cards.append(card | _named(market) | {"involvement": holdings.involvement(state, _name_in(state, visit))})
    return {"questions": cards, "is_late": bool(late)}


async def one_question(visit: Visit, body: Data) -> Data:
    market, roster, search = visit.market, visit.roster, body.get("search", "").strip()
    board = board_of(market.snapshot)

    def shared(state: State) -> Data:
        history = history_of(state) if board.SHOWS_HISTORY else None
        more = {"board": board.picture(state, ""), "activity": question.activity(state, roster.shown_name)}
        return question.page(state) | more | {"history": history, "version": version_of(state)}

    page = await visit.view(("page", board.KIND, roster.version), shared)
    ticket = starting_ticket(market.snapshot, _name_in(market.snapshot, visit), page["first_pick"])
    reply = page | _named(market) | {"mine": await _holdings(visit, market), "ticket": ticket}
    if search:
        reply["board"] = await visit.read(partial(board.picture, search=search))
    if body.get("history") and not board.SHOWS_HISTORY:
        reply["history"] = await visit.view("history", history_of)
    return reply


async def account(visit: Visit, body: Data) -> Data:
    rows, markets = await visit.leaderboard(), visit.hall.markets.values()
    dealt_in = [own for own in markets if holdings.has_dealt(own.snapshot, _name_in(own.snapshot, visit))]
    standing = [
        [result_figure("Profit", shown_profit(row.profit)), figure("Rank", f"{row.rank:,} of {len(rows):,}")]
        for row in rows
        if row.name == visit.name
    ]
    held = [_named(market) | await _holdings(visit, market) for market in dealt_in]
    return {"figures": standing[0] if standing else [], "note": PROFIT_NOTE, "questions": held}


async def leaderboard(visit: Visit, body: Data) -> Data:
    def shown(row: Total) -> Data:
        is_me = row.name == visit.name
        name, profit = (
            row.name if is_me else visit.roster.shown_name(row.name),
            formatting.money(shown_profit(row.profit), signed=True),
        )
        return {
            "rank": row.rank,
            "name": name,
            "profit": profit,
            "tone": tone_of(shown_profit(row.profit)),
            "is_me": is_me,
        }

    rows = await visit.leaderboard()
    listed = [row for place, row in enumerate(rows) if place < LEADERS_SHOWN or row.name == visit.name]
    count = f"These are the first {LEADERS_SHOWN} of {len(rows):,}. " if len(listed) < len(rows) else ""
    return {"traders": list(map(shown, listed)), "note": count + PROFIT_NOTE}


async def preview(visit: Visit) -> Data:
    body = await visit.body(TICKET, MORE_OF_A_TICKET)
    chances = [Chance(own["pick"], float(own["percent"])) for own in body.pop("chances", ())]
    ticket = GuestTicket(**body, chances=chances)
    shown = await visit.read(
        lambda state: previewed(state, _name_in(state, visit), ticket, partial(allowed_security, state))
    )
    if order := shown.get("order"):
        order["path"] = f"markets/{visit.market.id}/{order.pop('action')}"
    return shown


async def _notices(visit: Visit, seen: dict[str, int]) -> Data:
    """Give what is new to the guest, and the versions that they will then have seen."""
    notices, versions = [], {}
    for market in list(visit.hall.markets.values()):
        state = market.snapshot
        versions[market.id] = version = version_of(state)
        if (since := seen.get(market.id, version)) < version:
            tell = partial(notices_since, state, _name_in(state, visit), since)
            # A page that is keeping up has a few records to look at, and one that was closed for days has many.
            told = tell() if version - since <= FEW_RECORDS else await asyncio.to_thread(tell)
            notices += [own | {"question": market.id, "title": title_of(state, market.id)} for own in told]
    return {"notices": notices, "seen": versions}


def _screen_route(path: str, screen: Callable[[Visit, Data], Awaitable[Data]]) -> Route:
    async def with_notices(visit: Visit) -> Data:
        body = await visit.body({}, SCREEN)
        return {"screen": await screen(visit, body)} | await _notices(visit, body.get("seen", {}))

    return guest_route("POST", f"/api/page/{path}", with_notices)


async def colours(request: Request) -> Response:
    return Response(palette.style_sheet(), media_type="text/css")


ROUTES = [
    Route("/colours.css", colours),
    _screen_route("questions", questions),
    _screen_route("questions/{id}", one_question),
    _screen_route("account", account),
    _screen_route("leaderboard", leaderboard),
    guest_route("POST", "/api/page/questions/{id}/preview", preview),
]

"""The routes for programs, which docs/reference.md lists. None of them does anything that is the host's to do."""

import asyncio
from functools import partial

from core.ledger.state import State
from core.room import dealing
from core.room.bodies import BELIEF, FLAG, NUMBER, REQUEST_ID, TEXT
from core.room.dealing import Reply
from core.room.standings import title_of
from core.room.visit import Visit, guest_route
from core.support.units import as_decimal

SIZES = {"shares": NUMBER, "spend": NUMBER, "to_price": NUMBER, "side": TEXT}
LIMITS = {"max_cost": NUMBER, "min_proceeds": NUMBER}
ONCE = {"request_id": REQUEST_ID}


def market_summary(market_id: str, state: State) -> Reply:
    kind = state.terms.space.specification()["kind"]
    return {"id": market_id, "title": title_of(state, market_id), "kind": kind, "status": state.status}


async def me(visit: Visit) -> Reply:
    return {"name": visit.name, "title": visit.roster.title, "shown_as": visit.roster.shown_name(visit.name)}


async def markets(visit: Visit) -> Reply:
    shared = dict(visit.hall.markets)
    states = await asyncio.gather(*(market.current() for market in shared.values()))
    return {"markets": list(map(market_summary, shared, states))}


async def market(visit: Visit) -> Reply:
    market_id = visit.market.id
    return await visit.read(lambda state: market_summary(market_id, state) | dealing.account(state, visit.name))


async def quote(visit: Visit) -> Reply:
    body = await visit.body({"security": TEXT}, SIZES)
    return await visit.read(partial(dealing.quote, trader=visit.name, body=body))


async def trade(visit: Visit) -> str:
    body = await visit.body({"security": TEXT}, SIZES | LIMITS | {"min_shares": NUMBER} | ONCE)
    return await visit.change(dealing.trade, body)


async def forecast(visit: Visit) -> Reply | str:
    body = await visit.body({}, {"belief": BELIEF, "stake": NUMBER, "preview": FLAG, "withdraw": FLAG} | LIMITS | ONCE)
    if body.get("preview"):
        return await visit.read(lambda state: dealing.forecast(state, visit.name, body)[1])
    return await visit.change(dealing.forecast, body)


async def order(visit: Visit) -> str:
    body = await visit.body({"security": TEXT, "shares": NUMBER, "at": NUMBER}, {"expires": TEXT} | ONCE)
    return await visit.change(dealing.limit_order, body)


async def cancel(visit: Visit) -> str:
    return await visit.change(dealing.cancel_orders, await visit.body({"order": NUMBER}, ONCE))


async def leaderboard(visit: Visit) -> Reply:
    rows, shown_name = await visit.leaderboard(), visit.roster.shown_name
    return {
        "traders": [
            {
                "name": row.name if row.name == visit.name else shown_name(row.name),
                "profit": as_decimal(row.profit),
                "rank": row.rank,
            }
            for row in rows
        ],
        "late": visit.is_leaderboard_late,
    }


ROUTES = [
    guest_route("GET", "/api/me", me),
    guest_route("GET", "/api/markets", markets),
    guest_route("GET", "/api/markets/{id}", market),
    guest_route("POST", "/api/markets/{id}/quote", quote),
    guest_route("POST", "/api/markets/{id}/trade", trade),
    guest_route("POST", "/api/markets/{id}/forecast", forecast),
    guest_route("POST", "/api/markets/{id}/order", order),
    guest_route("POST", "/api/markets/{id}/cancel", cancel),
    guest_route("GET", "/api/leaderboard", leaderboard),
]

"""`order` and `cancel`."""

from typing import Annotated

from core import Market, MarketError
from core.cli.arguments import AsJson, File, SecurityText, Trader
from core.cli.output import print_facts, print_json, progress_bar
from core.cli.signatures import Argument, Option
from core.support import DEFAULT_TRADER, decimal_text, exact, excerpt, readable_time

SIGNS = {"buy": 1, "sell": -1}


def order(
    file: File,
    side: Annotated[str, Argument(metavar="buy|sell")],
    security: SecurityText,
    shares: Annotated[str, Argument(metavar="N", help="Shares.")],
    at: Annotated[str, Option(metavar="P", help="The worst price of a share, before fees.")],
    trader: Trader = DEFAULT_TRADER,
    expires: Annotated[str | None, Option(metavar="TIME", help="Such as `2027-05-07 14:30` (UTC), or `2h`.")] = None,
    as_json: AsJson = False,
) -> None:
    """Place a limit order. What can be filled now is, and the rest waits."""
    if side.lower() not in SIGNS:
        raise MarketError(f"the side is 'buy' or 'sell', not {excerpt(side)}")
    if (amount := exact(shares, "the quantity")) < 0:
        raise MarketError(f"the quantity must be above 0, not {shares}; buy and sell give the direction")
    with Market.open(file) as market, progress_bar("Placing the order"):
        placed = market.order(
            security, decimal_text(SIGNS[side.lower()] * amount), at=at, trader=trader, expires=expires
        )
        deadline = next((own["expires"] for own in market.report()["orders"] if own["id"] == placed.id), None)
    if as_json:
        print_json(placed._asdict() | ({} if expires is None else {"expires": deadline}))
    else:
        cash = {"Proceeds" if placed.cost < 0 else "Cost": f"{placed.cost.copy_abs():f}"}
        facts = {"Order": placed.id, "Filled": f"{placed.filled:f}", **cash, "Resting": f"{placed.resting:f}"}
        print_facts(facts | ({"Expires": readable_time(deadline)} if deadline else {}))


def cancel(
    file: File,
    order: Annotated[str, Argument(metavar="ID|all", help="`show` lists the ids.")],
    trader: Trader = DEFAULT_TRADER,
    as_json: AsJson = False,
) -> None:
    """Cancel one of a trader's resting orders, or all of them."""
    with Market.open(file) as market:
        ids = market.cancel(order, trader=trader)
    if as_json:
        print_json({"cancelled": ids})
    else:
        print(f"Cancelled {len(ids):,} order{'s' * (len(ids) != 1)}.")

"""`quote`, `buy` and `sell`."""

from typing import Annotated

from typer import Argument, Option

from core import MarketError
from core.cli.arguments import AsJson, File, SecurityText, SpendCash, TargetPrice, Trader, opened
from core.cli.output import price_text, print_facts, print_json, print_notes, progress_bar
from core.ledger.orders import DEFAULT_TRADER, Order, Shares, Size, ToPrice, WholePosition, size_from
from core.ledger.quotes import Offer, Pricer
from core.support.units import decimal_text, exact, money_text


def quote(
    file: File,
    security: SecurityText,
    buy: Annotated[str | None, Option(metavar="N", help="Shares to buy.")] = None,
    sell: Annotated[str | None, Option(metavar="N", help="Shares to sell.")] = None,
    spend: SpendCash = None,
    to_price: TargetPrice = None,
    as_json: AsJson = False,
) -> None:
    """Price a security, or a trade in it. Nothing changes."""
    if sum(option is not None for option in (buy, sell, spend, to_price)) > 1:
        raise MarketError("give only one of --buy, --sell, --spend and --to-price")
    with opened(file) as market:
        pricer = Pricer(market.state, market.state.security(security))
    shares = _signed(buy, 1) or _signed(sell, -1)
    if (shares, spend, to_price) != (None, None, None):
        _print_offer(pricer.offer(size_from(shares, spend, to_price)), ("Buy", "Sell"), as_json)
    elif as_json:
        price, is_exact = pricer.price, pricer.state.is_exact
        print_json(
            {"security": pricer.security.text, "price": price.value, "exact": is_exact, "error": price.error or 0.0}
        )
    else:
        print_facts({"Security": pricer.security.text, "Price": price_text(pricer.price)})


def buy(
    file: File,
    security: SecurityText,
    shares: Annotated[
        str | None, Argument(metavar="[N]", help="Shares to buy, or `all` to cover a short sale.")
    ] = None,
    spend: SpendCash = None,
    to_price: TargetPrice = None,
    trader: Trader = DEFAULT_TRADER,
    max_cost: Annotated[str | None, Option(metavar="X", help="Refuse if it costs more, fee included.")] = None,
    as_json: AsJson = False,
) -> None:
    """Buy shares of a security. Each pays 1 if the result is in it."""
    _trade(file, Order(security, _size(1, shares, spend, to_price), trader, max_cost=max_cost), as_json)


def sell(
    file: File,
    security: SecurityText,
    shares: Annotated[str | None, Argument(metavar="[N]", help="Shares to sell, or `all`.")] = None,
    to_price: TargetPrice = None,
    trader: Trader = DEFAULT_TRADER,
    min_proceeds: Annotated[str | None, Option(metavar="X", help="Refuse if it brings less, after the fee.")] = None,
    as_json: AsJson = False,
) -> None:
    """Sell shares of a security. Selling more than is held is a short sale."""
    if (shares is None) == (to_price is None):
        raise MarketError("give exactly one of: a number of shares, 'all', or --to-price")
    _trade(file, Order(security, _size(-1, shares, None, to_price), trader, min_proceeds=min_proceeds), as_json)


def _signed(shares: str | None, side: int) -> str | None:
    if shares is None:
        return None
    amount = exact(shares, "the quantity")
    if amount < 0:
        raise MarketError(f"the quantity must be above 0, not {shares}; buy and sell give the direction")
    return decimal_text(side * amount)


def _size(side: int, shares: str | None, spend: str | None, to_price: str | None) -> Size:
    match size_from(shares, spend, to_price):
        case Shares(str(amount)):
            return WholePosition(side) if amount.strip().lower() == "all" else Shares(str(_signed(amount, side)))
        case ToPrice(target):
            return ToPrice(target, side)
        case size:
            return size


def _trade(file: File, order: Order, as_json: bool) -> None:
    with opened(file) as market, progress_bar("Trading"):
        offer = market.trade(order)
    _print_offer(offer, ("Bought", "Sold"), as_json)


def _print_offer(offer: Offer, verbs: tuple[str, str], as_json: bool) -> None:
    terms = offer.as_quote()
    if offer.pricer.sampling is not None:
        print_notes(
            ["this trade makes the market too interconnected to price exactly; from it on, prices are estimates"]
        )
    if as_json:
        amounts = {name: f"{getattr(terms, name):f}" for name in ("shares", "cost", "fee", "cost_error")}
        print_json(vars(terms) | amounts)
        return
    selling = offer.lots < 0
    fee = f" (fee {money_text(offer.fee)} included)" if offer.fee else ""
    doubt = "" if terms.exact else f" (an estimate, within {terms.cost_error:f} of the exact curve)"
    print_facts(
        {
            verbs[selling]: f"{terms.shares.copy_abs():f} of {terms.security}",
            "Proceeds" if selling else "Cost": money_text(-offer.total if selling else offer.total) + fee + doubt,
            "Price": f"{price_text(offer.pricer.price)} -> {price_text(offer.price_after)}",
        }
    )

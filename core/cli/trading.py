"""`quote`, `buy`, `sell` and `forecast`."""

from typing import Annotated

from core import Market, MarketError, Quote
from core.cli.arguments import AsJson, File, SecurityText, SpendCash, TargetPrice, Trader
from core.cli.output import market_price_text, price_text, print_facts, print_json, print_notes, progress_bar
from core.cli.signatures import Argument, Option
from core.support import DEFAULT_TRADER
from core.views.replies import forecast_reply, price_reply, quote_reply


def quote(
    file: File,
    security: SecurityText,
    buy: Annotated[str | None, Option(metavar="N", help="Shares to buy.")] = None,
    sell: Annotated[str | None, Option(metavar="N", help="Shares to sell.")] = None,
    spend: SpendCash = None,
    to_price: TargetPrice = None,
    trader: Trader = DEFAULT_TRADER,
    as_json: AsJson = False,
) -> None:
    """Price a security, or a trade in it. Nothing changes."""
    if (sizes := sum(option is not None for option in (buy, sell, spend, to_price))) > 1:
        raise MarketError("give only one of --buy, --sell, --spend and --to-price")
    with Market.open(file) as market:
        if sizes:
            side, shares = ("buy", buy) if buy is not None else ("sell", sell) if sell is not None else (None, None)
            terms = market.quote(security, shares, spend=spend, to_price=to_price, side=side, trader=trader)
            _print_quote(terms, ("Buy", "Sell"), as_json)
            return
        found = market.price_details(security)
    if as_json:
        print_json(price_reply(found))
    else:
        print_facts({"Security": found.security, "Price": market_price_text(market, security)})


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
    with Market.open(file) as market, progress_bar("Trading"):
        made = market.trade(
            security, shares, spend=spend, to_price=to_price, side="buy", trader=trader, max_cost=max_cost
        )
    _print_quote(made, ("Bought", "Sold"), as_json)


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
    with Market.open(file) as market, progress_bar("Trading"):
        made = market.trade(security, shares, to_price=to_price, side="sell", trader=trader, min_proceeds=min_proceeds)
    _print_quote(made, ("Bought", "Sold"), as_json)


def forecast(
    file: File,
    belief: Annotated[
        str | None,
        Argument(
            "[BELIEF]", "normal:MEAN,SD, lognormal:MEDIAN,SIGMA, quartiles:A,B,C, or a list: '<70: 0.2; 70..75: 50%'."
        ),
    ] = None,
    stake: Annotated[str | None, Option(metavar="X", help="The most that it can lose, fees included.")] = None,
    withdraw: Annotated[bool, Option("--withdraw", help="Sell the trader's forecast, and make no new one.")] = False,
    trader: Trader = DEFAULT_TRADER,
    preview: Annotated[bool, Option("--preview", help="Show the order, and change nothing.")] = False,
    as_json: AsJson = False,
) -> None:
    """Trade a whole belief as one order. It replaces the trader's last forecast."""
    with Market.open(file) as market, progress_bar("Working out the order"):
        made = market.forecast(belief, stake=stake, trader=trader, preview=preview, withdraw=withdraw)
    print_notes(made.notes)
    if as_json:
        print_json(forecast_reply(made))
        return
    if withdraw:
        facts = {"Would bring" if preview else "Proceeds": f"{-made.cost:f}"}
    else:
        facts = {"Would cost" if preview else "Cost": f"{made.cost:f}", "Most lost": f"{made.most_lost:f}"}
    print_facts(facts | {f"Shares of {security}": f"{shares:f}" for security, shares in made.legs.items()})


def _print_quote(terms: Quote, verbs: tuple[str, str], as_json: bool) -> None:
    print_notes(terms.notes)
    if as_json:
        print_json(quote_reply(terms))
        return
    selling, error = terms.shares < 0, None if terms.exact else terms.error
    cash = terms.cost.copy_negate() if selling and terms.cost else terms.cost
    fee = f" (fee {terms.fee:f} included)" if terms.fee else ""
    estimate = "" if terms.exact else f" (an estimate, within {terms.cost_error:f} of the exact curve)"
    before, after = (
        price_text(terms.price, terms.log_price, error),
        price_text(terms.price_after, terms.log_price_after, error),
    )
    print_facts(
        {
            verbs[selling]: f"{terms.shares.copy_abs():f} of {terms.security}",
            "Proceeds" if selling else "Cost": f"{cash:f}{fee}{estimate}",
            "Price": f"{before} -> {after}",
        }
    )

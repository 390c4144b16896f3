"""The commands that make, fill, show and close a market."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from core import MarketError
from core.cli.arguments import AsJson, File, opened
from core.cli.output import price_text, print_facts, print_json, print_notes, print_table, progress_bar
from core.cli.showing import print_state, status_of
from core.formats import spreadsheet
from core.formats.exporting import market_sheets, trade_rows
from core.formats.importing import ImportOptions, read_batch
from core.formats.store import LiveMarket
from core.kinds.events.space import EventSpace
from core.kinds.name_list import quoted
from core.kinds.names.notation import OTHER
from core.kinds.names.space import NamedSpace
from core.kinds.ranges.space import RangeSpace
from core.ledger.entries import Addition, Resolution, Trade
from core.ledger.journal import described, undone
from core.ledger.orders import DEFAULT_TRADER, NewOutcome
from core.ledger.quotes import Pricer
from core.ledger.state import State
from core.ledger.terms import Terms
from core.makers.book import Space
from core.support.units import money_text


def new(
    file: File,
    liquidity: Annotated[str, Option(metavar="C0", help="The most that the maker can lose.", show_default=False)],
    value_range: Annotated[
        tuple[str, str] | None, Option("--range", metavar="LO HI", help="A number between these. Either may be `inf`.")
    ] = None,
    tick: Annotated[str | None, Option(metavar="T", help="The step between a range's results. 1 without it.")] = None,
    events: Annotated[str | None, Option(metavar="N|A,B,...", help="Which of these events happen.")] = None,
    outcomes: Annotated[str | None, Option(metavar="A,B,...", help="Which one of these names wins.")] = None,
    is_open: Annotated[bool, Option("--open", help="End the outcomes with Other, so that more can be added.")] = False,
    lot: Annotated[str, Option(metavar="L", help="The smallest number of shares that can be traded.")] = "1",
    fee: Annotated[str, Option(metavar="F", help="A fraction of each cost or proceeds.")] = "0",
    cash: Annotated[str | None, Option(metavar="X", help="Each trader's starting cash. Unlimited without it.")] = None,
    prior: Annotated[
        str, Option(metavar="SPEC", help="`normal:MEAN,SD`, `lognormal:MEDIAN,SIGMA`, or probabilities.")
    ] = "uniform",
    title: Annotated[str, Option(metavar="TEXT", help="The question, as the window shows it.")] = "",
    unit: Annotated[str, Option(metavar="TEXT", help="The unit of the result, for the charts' axis.")] = "",
    as_json: AsJson = False,
) -> None:
    """Make a market file. It never overwrites one."""
    if sum(kind is not None for kind in (value_range, events, outcomes)) != 1:
        raise MarketError("give exactly one of --range, --events and --outcomes")
    if (tick is not None and value_range is None) or (is_open and outcomes is None):
        raise MarketError("--tick goes only with --range, and --open only with --outcomes")
    space: Space
    if value_range is not None:
        space = RangeSpace.checked(*value_range, "1" if tick is None else tick, prior)
    else:
        space = (
            EventSpace.checked(events, prior)
            if events is not None
            else NamedSpace.checked(outcomes or "", is_open, prior)
        )
    terms = Terms.checked(space, liquidity=liquidity, lot=lot, fee=fee, cash=cash, title=title, unit=unit)
    with closing(LiveMarket(State.opened(terms))) as market:
        market.save_as(file)
    print_state(market.state, file.name, as_json)


def add_outcome(
    file: File,
    name: Annotated[str, Argument(metavar="NAME", help="The new outcome.")],
    share: Annotated[str | None, Option(metavar="S", help="The part of Other that it takes.")] = None,
    as_json: AsJson = False,
) -> None:
    """Split a new name from Other. Whoever holds Other holds it too."""
    with opened(file) as market:
        state = market.add_outcome(NewOutcome(name, share))
    added = state.additions[-1][1].name
    price, other = (Pricer(state, state.security(text)).price for text in (quoted(added), OTHER))
    if as_json:
        print_json({"name": added, "price": price.value, "other_price": other.value, "outcomes": str(state.space.size)})
    else:
        print_facts({"Added": added, "Its price": price_text(price), "Other's price": price_text(other)})


def import_trades(
    file: File,
    trades: Annotated[Path, Argument(metavar="TRADES", help="A trade list (CSV or .xlsx), or Kalshi's trades.")],
    event: Annotated[Path | None, Option(metavar="EVENT.json", help="Kalshi's event, for its brackets.")] = None,
    follow_prices: Annotated[bool, Option("--follow-prices", help="Trade to Kalshi's prices, not its counts.")] = False,
    trader: Annotated[str, Option(metavar="NAME", help="The trader for rows that name none.")] = DEFAULT_TRADER,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1251, if names come out wrong.")] = None,
    decimal: Annotated[str | None, Option(metavar="point|comma", help="Settles what 1,234 means.")] = None,
    dates: Annotated[str | None, Option(metavar="day-first|month-first", help="Settles what 5/6/2025 means.")] = None,
    as_json: AsJson = False,
) -> None:
    """Make all the trades in a file, or none of them."""
    with opened(file) as market, progress_bar("Importing") as progress:
        batch = read_batch(trades, ImportOptions(event, follow_prices, trader, encoding, decimal, dates))
        imported = market.import_batch(batch, progress)
    print_notes(batch.notes)
    if as_json:
        print_json({"imported": imported, "trades": len(market.state.trades)})
    else:
        print(f"Imported {imported:,} trade{'s' * (imported != 1)}; the market has {len(market.state.trades):,}.")


def export(
    file: File,
    output: Annotated[Path | None, Option(metavar="OUT", help="A new .csv, or an .xlsx with the results too.")] = None,
) -> None:
    """Print the trade list, as CSV that import reads back."""
    with opened(file) as market:
        if output is None:
            spreadsheet.write_csv(trade_rows(market.state), sys.stdout)
        else:
            spreadsheet.save(market_sheets(market.state), output, overwrite=False)


def show(file: File, as_json: AsJson = False) -> None:
    """Print the market's state and its traders."""
    with opened(file) as market:
        state = market.state
    print_state(state, file.name, as_json)


def resolve(
    file: File,
    result: Annotated[
        str | None, Argument(metavar="[RESULT]", help="A value, a name, or the true events as `A,B`.")
    ] = None,
    void: Annotated[bool, Option("--void", help="Return every trader to their starting cash.")] = False,
    as_json: AsJson = False,
) -> None:
    """Pay every position and close the market."""
    if void == (result is not None):
        raise MarketError("give either the result or --void")
    with opened(file) as market:
        state = market.resolve(result)
    assert state.settlement is not None
    payouts = {trader: money_text(amount) for trader, amount in state.settlement.payouts.items()}
    maker_profit = money_text(state.settlement.maker_profit)
    if as_json:
        print_json({"payouts": payouts, "maker_profit": maker_profit})
        return
    print_facts({"Status": status_of(state), "Maker's profit": maker_profit})
    if payouts:
        rows = ((name, paid, money_text(state.accounts[name].realised)) for name, paid in payouts.items())
        print_table(("Trader", "Paid", "Profit"), rows)


def undo(file: File, as_json: AsJson = False) -> None:
    """Take back the last trade, added name or settlement. The file keeps the record of it."""
    with opened(file) as market:
        state = market.undo()
    *_, (event, _) = undone(state.journal)
    if as_json:
        kinds = {Trade: "trade", Addition: "outcome", Resolution: "settlement"}
        print_json({"undone": kinds[type(event)], "trades": len(state.trades)})
    else:
        print(f"Took back {described(event, state)}.")

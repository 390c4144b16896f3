"""The commands that make, fill, show and close a market."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import click

from core import Market, MarketError
from core.cli.arguments import AsJson, File
from core.cli.output import (
    is_interactive,
    market_price_text,
    print_facts,
    print_json,
    print_notes,
    print_table,
    progress_bar,
)
from core.cli.signatures import Argument, Option
from core.support import DEFAULT_TRADER, ChoiceError, millionths, money_text, quote_name, readable_time
from core.views.hosting.edits import EDIT_HEADINGS, edit_row
from core.views.hosting.settlement import refund_text
from core.views.hosting.undoing import undo_question

POSITIONS_SHOWN = 12
FEW_EVENTS = 4
MARKETS_SHOWN = 40

Title = Annotated[str | None, Option(metavar="TEXT", help="The question, as the window shows it.")]
Description = Annotated[str | None, Option(metavar="TEXT", help="Its small print, such as how it will be settled.")]


def new(
    file: File,
    liquidity: Annotated[
        str | None, Option(metavar="C0", help="The depth. Under CLUM, the most that it can lose.")
    ] = None,
    value_range: Annotated[
        tuple[str, str] | None, Option("--range", metavar="LO HI", help="Two dates, or two numbers (or `inf`).")
    ] = None,
    tick: Annotated[str | None, Option(metavar="T", help="The step between a range's results. 1 without it.")] = None,
    events: Annotated[str | None, Option(metavar="N|A,B,...", help="Which of these events happen.")] = None,
    outcomes: Annotated[str | None, Option(metavar="A,B,...", help="Which one of these names wins.")] = None,
    bracket: Annotated[
        str | None, Option(metavar="A,B,...", help="A knockout's teams, in the order of the draw. `-` is a bye.")
    ] = None,
    is_open: Annotated[bool, Option("--open", help="End the outcomes with Other, so that more can be added.")] = False,
    lot: Annotated[str | None, Option(metavar="L", help="The fewest shares that can be traded. Usually 1.")] = None,
    fee: Annotated[str, Option(metavar="F", help="A fraction of each cost or proceeds.")] = "0",
    cash: Annotated[str | None, Option(metavar="X", help="Each trader's starting cash. Unlimited without it.")] = None,
    prior: Annotated[
        str, Option(metavar="SPEC", help="`normal:MEAN,SD`, `lognormal:MEDIAN,SIGMA`, or probabilities.")
    ] = "uniform",
    title: Title = None,
    description: Description = None,
    unit: Annotated[str, Option(metavar="TEXT", help="The unit of the result, for the charts' axis.")] = "",
    maker: Annotated[str | None, Option(metavar="clum|power:G|lmsr", help="Who sets the prices. Usually clum.")] = None,
    weights: Annotated[str | None, Option(metavar="W1,W2,...", help="What each event adds to `total(...)`.")] = None,
    swing: Annotated[str | None, Option(metavar="RHO", help="From 0 to 0.8: how much events move together.")] = None,
    closes: Annotated[
        str | None, Option(metavar="TIME", help="When trading ends: `2027-05-07 14:30` (UTC), or `2h`.")
    ] = None,
    sources: Annotated[
        list[Path] | None,
        Option("--from", metavar="SOURCE", help="Each of a venue's files, or a table of events or teams."),
    ] = None,
    chosen: Annotated[
        str | None, Option("--market", metavar="TEXT", help="One of their markets, by its id or part of its title.")
    ] = None,
    columns: Annotated[
        list[str] | None, Option("--column", metavar="MEANING=NAME", help="What a column holds, such as `price=px`.")
    ] = None,
    settle: Annotated[bool, Option("--settle", help="Settle on the result that those files record.")] = False,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Those files', such as cp1251.")] = None,
    decimal: Annotated[str | None, Option(metavar="point|comma", help="Settles what 1,234 means in them.")] = None,
    dates: Annotated[str | None, Option(metavar="day-first|month-first", help="Settles what 5/6/2025 means.")] = None,
    as_json: AsJson = False,
) -> None:
    """Make a market file. It never overwrites one."""
    if sum(kind is not None for kind in (value_range, events, outcomes, bracket, sources or None)) != 1:
        raise MarketError("give exactly one of --range, --events, --outcomes, --bracket and --from")
    if liquidity is None and not sources:
        raise MarketError("give the market's depth with --liquidity, such as 1000")
    if (weights is not None and events is None) or (swing is not None and events is None and not sources):
        raise MarketError("--weights goes only with --events, and --swing with --events or --from")
    if (prior != "uniform" and sources) or ((encoding or decimal or dates or settle) and not sources):
        raise MarketError(
            "--from gives the prior itself, and --settle, --encoding, --decimal and --dates go only with it"
        )
    if prior != "uniform" and bracket is not None:
        raise MarketError("every game of a --bracket is even; give a table of chances or ratings with --from instead")
    if (chosen is not None or columns) and not sources:
        raise MarketError("--market and --column go only with --from")
    if (tick is not None and value_range is None) or (is_open and outcomes is None):
        raise MarketError("--tick goes only with --range, and --open only with --outcomes")
    given = {
        "liquidity": liquidity,
        "maker": maker,
        "lot": lot,
        "fee": fee,
        "cash": cash,
        "title": title,
        "description": description,
        "closes": closes,
    }
    terms: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if sources:
        terms |= {"encoding": encoding, "decimal": decimal, "dates": dates, "market": chosen}
        terms["columns"] = _column_meanings(columns or [])
        with _listing_markets(as_json), progress_bar("Reading the files and following their prices"):
            market = Market.from_files(*sources, swing=swing or 0, settle=settle, **terms)
    elif value_range is not None:
        market = Market.over_range(*value_range, prior=prior, tick="1" if tick is None else tick, unit=unit, **terms)
    elif bracket is not None:
        market = Market.over_bracket(bracket, **terms)
    elif events is not None:
        market = Market.over_events(events, prior=prior, weights=weights, swing=swing or 0, **terms)
    else:
        market = Market.over_outcomes(outcomes or "", open=is_open, prior=prior, **terms)
    with market:
        market.save_as(file)
        print_notes(["--unit goes only with --range, so it was not used"] if unit and value_range is None else [])
        if market.maker == "clum" and (count := len(market.terms.get("events", ()))) > FEW_EVENTS:
            better = f"power:{count} or lmsr" if count <= 100 else "lmsr"
            print_notes(
                [f"on {count} events CLUM's prices barely move and then leap; --maker {better} can learn them all"]
            )
        _print_market(market, as_json)


def edit(
    file: File,
    title: Title = None,
    description: Description = None,
    closes: Annotated[
        str | None, Option(metavar="TIME|now|never", help="When trading ends. A later time reopens a closed market.")
    ] = None,
    cash: Annotated[str | None, Option(metavar="X", help="A starting cash, in place of unlimited credit.")] = None,
    as_json: AsJson = False,
) -> None:
    """Change the wording or the closing time. Traders can see what they were."""
    with Market.open(file) as market:
        market.edit(title=title, description=description, closes=closes, cash=cash)
        _print_market(market, as_json)


def _column_meanings(pairs: list[str]) -> dict[str, str]:
    if not all("=" in pair for pair in pairs):
        raise MarketError("--column takes a meaning and a heading, such as price=px")
    return {pair.partition("=")[0].strip().lower(): pair.partition("=")[2].strip() for pair in pairs}


@contextmanager
def _listing_markets(as_json: bool) -> Iterator[None]:
    """Show a person the markets to choose from as a table. A script gets them in the refusal's one line."""
    try:
        yield
    except ChoiceError as error:
        if as_json or not sys.stdout.isatty() or not (rows := list(islice(error.table(), MARKETS_SHOWN))):
            raise
        print_table(("Id", "Title", "Rows"), rows, text_columns=2)
        shown = f"the first {len(rows)}" if len(rows) == MARKETS_SHOWN else "they"
        raise MarketError(f"{error.cause}, and {shown} are above; give one's id or title with --market") from None


def add_outcome(
    file: File,
    name: Annotated[str, Argument(metavar="NAME", help="The new outcome.")],
    share: Annotated[str | None, Option(metavar="S", help="The part of Other that it takes.")] = None,
    as_json: AsJson = False,
) -> None:
    """Split a new name from Other. Whoever holds Other holds it too."""
    with Market.open(file) as market:
        market.add_outcome(name, share)
        added = name.strip()
        if as_json:
            prices = {"price": market.price(quote_name(added)), "other_price": market.price("Other")}
            print_json({"name": added, **prices, "outcomes": str(market.report()["outcomes"])})
        else:
            price, other = (market_price_text(market, text) for text in (quote_name(added), "Other"))
            print_facts({"Added": added, "Its price": price, "Other's price": other})


def import_trades(
    file: File,
    trades: Annotated[Path, Argument(metavar="TRADES", help="A trade list (CSV or .xlsx), or Kalshi's trades.")],
    event: Annotated[Path | None, Option(metavar="EVENT.json", help="Kalshi's event, for its brackets.")] = None,
    follow_prices: Annotated[bool, Option("--follow-prices", help="Trade to Kalshi's prices, not its counts.")] = False,
    trader: Annotated[str, Option(metavar="NAME", help="The trader for rows that name none.")] = DEFAULT_TRADER,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Such as cp1251, if names come out wrong.")] = None,
    decimal: Annotated[str | None, Option(metavar="point|comma", help="Settles what 1,234 means.")] = None,
    dates: Annotated[str | None, Option(metavar="day-first|month-first", help="Settles what 5/6/2025 means.")] = None,
    order: Annotated[str | None, Option(metavar="file|time", help="The order in which to trade the rows.")] = None,
    rounds: Annotated[bool, Option("--round", help="Round shares to whole lots, and skip zeros.")] = False,
    as_json: AsJson = False,
) -> None:
    """Make all the trades in a file, or none of them."""
    with Market.open(file) as market, progress_bar("Importing"):
        imported = market.import_trades(
            trades,
            event=event,
            follow_prices=follow_prices,
            trader=trader,
            encoding=encoding,
            decimal=decimal,
            dates=dates,
            order=order,
            round=rounds,
        )
    total = market.report()["trades"]
    if as_json:
        print_json({"imported": imported, "trades": total})
    else:
        print(f"Imported {imported:,} trade{'s' * (imported != 1)}; the market has {total:,}.")


def export(
    file: File,
    output: Annotated[Path | None, Option(metavar="OUT", help="A new .csv, or an .xlsx with the results too.")] = None,
) -> None:
    """Print the trade list, as CSV that import reads back."""
    with Market.open(file) as market:
        market.export(sys.stdout if output is None else output)
        if market.report()["edits"]:
            print_notes(["a trade list holds none of a market's terms, so the edits to them are left out"])


def show(file: File, as_json: AsJson = False) -> None:
    """Print the market's state and its traders."""
    with Market.open(file) as market:
        _print_market(market, as_json)


def resolve(
    file: File,
    result: Annotated[
        str | None,
        Argument(metavar="[RESULT]", help="A value, a name, the true events as `A,B`, or a split: `A: 0.6; B: 0.4`."),
    ] = None,
    void: Annotated[bool, Option("--void", help="Return every trader to their starting cash.")] = False,
    as_of: Annotated[
        str | None, Option(metavar="TIME", help="First refund all that was done after this, such as `2h ago`.")
    ] = None,
    preview: Annotated[bool, Option("--preview", help="Show who would be paid, and change nothing.")] = False,
    as_json: AsJson = False,
) -> None:
    """Pay every position and close the market. It needs no RESULT once news has left one outcome."""
    if void and result is not None:
        raise MarketError("give either the result or --void")
    if void and as_of is not None:
        raise MarketError("--void refunds everything, so it takes no --as-of")
    with Market.open(file) as opened:
        market = opened.copy() if preview else opened
        payouts = market.void() if void else market.resolve(result, as_of=as_of)
    report = market.report()
    if as_json:
        print_json(
            {"payouts": payouts} | {key: report[key] for key in ("maker_profit", "as_of", "refunded", "refunds")}
        )
        return
    status = "void" if void else f"settled on {report['result']}"
    facts = {"Status": f"would be {status}; this is a preview" if preview else status}
    if report["as_of"]:
        facts["Refunded"] = refund_text(report["refunded"], report["as_of"])
    print_facts(facts | {"Maker's profit": f"{report['maker_profit']:f}"})
    if report["refunds"]:
        refunds = ((name, *_received_and_paid(amount)) for name, amount in report["refunds"].items())
        print_table(("Trader", "Gets back", "Gives back"), refunds)
    if payouts:
        starting_cash = millionths(report["starting_cash"] or 0, "cash")
        rows = (
            (name, *_received_and_paid(paid), money_text(millionths(market.cash(name), "cash") - starting_cash))
            for name, paid in payouts.items()
        )
        print_table(("Trader", *(("Gets back", "Gives back") if void else ("Receives", "Pays")), "Profit"), rows)


def undo(
    file: File,
    whole: Annotated[bool, Option("--whole", help="All of the import or simulation that it was part of.")] = False,
    trader: Annotated[str, Option(metavar="NAME", help="Who you are.")] = DEFAULT_TRADER,
    yes: Annotated[bool, Option("--yes", help="Do not ask, on a terminal, if the change is someone else's.")] = False,
    as_json: AsJson = False,
) -> None:
    """Take back the last change, with any fills that it caused. The file keeps the record of it."""
    with Market.open(file) as market:
        version = None
        if not (yes or as_json) and is_interactive():
            named = market.next_undo(whole=whole)
            question, version = undo_question(named.description, named.traders, trader), named.version
            if question and not click.confirm(question, err=True):
                raise MarketError("nothing was undone")
        undone = market.undo(whole=whole, version=version)
    if as_json:
        print_json({"undone": undone.kind, "trades": market.report()["trades"]})
    else:
        print(f"Took back {undone.description}.")


def _received_and_paid(payout: Decimal) -> tuple[str, str]:
    return ("", f"{payout.copy_abs():f}") if payout < 0 else (f"{payout:f}", "")


def _print_market(market: Market, as_json: bool) -> None:
    report = market.report()
    if as_json:
        counts = {
            name: "infinite" if report[name] == math.inf else str(report[name]) for name in ("outcomes", "s_qmax")
        }
        print_json(report | counts)
        return
    print(market)
    if report["edits"]:
        edits = (edit_row(**edit) for edit in report["edits"])
        print_table(EDIT_HEADINGS, edits, text_columns=len(EDIT_HEADINGS))
    if report["traders"]:
        rows = (
            (name, _positions_text(own["positions"]), f"{own['cash']:f}") for name, own in report["traders"].items()
        )
        print_table(("Trader", "Positions", "Cash"), rows, text_columns=2)
    if report["orders"]:
        orders = (
            (
                *(str(own["id"]), own["trader"], own["security"], f"{own['shares']:f}", str(own["at"])),
                readable_time(own["expires"]) if own["expires"] else "never",
            )
            for own in report["orders"]
        )
        print_table(("Order", "Trader", "Security", "Resting", "At", "Expires"), orders, text_columns=3)


def _positions_text(positions: dict[str, Decimal]) -> str:
    lines = [f"{shares:f} of {security}" for security, shares in positions.items()]
    more = len(lines) - POSITIONS_SHOWN
    return "\n".join(lines[:POSITIONS_SHOWN] + [f"and {more:,} more (--json lists them)"] * (more > 0))

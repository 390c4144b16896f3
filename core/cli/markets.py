"""The commands that make, fill, show and close a market."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from core.cli.arguments import AsJson, File, opened
from core.cli.output import print_facts, print_json, print_notes, print_table, progress_bar
from core.errors import MarketError, excerpt
from core.formats import spreadsheet
from core.formats.exporting import market_sheets, trade_rows
from core.formats.importing import ImportOptions, read_batch
from core.market import Market
from core.sandbox.events import Trade
from core.sandbox.journal import undone
from core.sandbox.orders import DEFAULT_TRADER
from core.sandbox.state import State
from core.units import money_text, small_number_text

POSITIONS_SHOWN = 12


def new(
    file: File,
    liquidity: Annotated[str, Option(metavar="C0", help="The most that the maker can lose.", show_default=False)],
    value_range: Annotated[tuple[str, str], Option("--range", metavar="LO HI", help="The lowest and highest result.")],
    tick: Annotated[str, Option(metavar="T", help="The step between results.")] = "1",
    lot: Annotated[str, Option(metavar="L", help="The smallest number of shares that can be traded.")] = "1",
    fee: Annotated[str, Option(metavar="F", help="A fraction of each cost or proceeds.")] = "0",
    cash: Annotated[str | None, Option(metavar="X", help="Each trader's starting cash. Unlimited without it.")] = None,
    prior: Annotated[str, Option(metavar="SPEC", help="The starting odds.")] = "uniform",
    title: Annotated[str, Option(metavar="TEXT", help="The question, as the window shows it.")] = "",
    unit: Annotated[str, Option(metavar="TEXT", help="The unit of the result, for the charts' axis.")] = "",
    as_json: AsJson = False,
) -> None:
    """Make a market file. It never overwrites one."""
    if prior.strip().lower() != "uniform":
        raise MarketError(f"the only prior is 'uniform', not {excerpt(prior)}")
    low, high = value_range
    with Market.over_range(
        low, high, liquidity=liquidity, tick=tick, lot=lot, fee=fee, cash=cash, title=title, unit=unit
    ) as market:
        market.save_as(file)
    show(file, as_json)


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
    if as_json:
        print_json(_state_report(state))
        return
    terms, book = state.terms, state.book
    gap = f"{state.root.gap * terms.shares_per_lot:.10g}" if state.log_gap > -700 else small_number_text(state.log_gap)
    print_facts(
        {
            "Market": terms.title or file.name,
            "Outcomes": f"{state.space.size:,}: {state.space.describe()}",
            "Status": _status(state),
            "Trades": f"{len(state.trades):,}",
            "q_max": f"{terms.shares_text(book.top)} on {book.top_count:,} outcome{'s' * (book.top_count != 1)}",
            "C(q)": f"{state.cost_function:.13g} = q_max + {gap}",
            "Collected": money_text(state.collected) + (f" and {money_text(state.fees)} in fees" if state.fees else ""),
            "Worst-case loss": f"{money_text(state.worst_case_loss)}, always below {money_text(terms.liquidity)}",
        }
    )
    if state.accounts:
        rows = (
            (name, _holdings_text(state, name), money_text(state.accounts[name].cash))
            for name in sorted(state.accounts)
        )
        print_table(("Trader", "Positions", "Cash"), rows, text_columns=2)


def resolve(
    file: File,
    result: Annotated[str | None, Argument(metavar="[RESULT]", help="What happened.")] = None,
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
    print_facts({"Status": _status(state), "Maker's profit": maker_profit})
    if payouts:
        rows = ((name, paid, money_text(state.accounts[name].realised)) for name, paid in payouts.items())
        print_table(("Trader", "Paid", "Profit"), rows)


def undo(file: File, as_json: AsJson = False) -> None:
    """Take back the last trade or the settlement. The file keeps the record of it."""
    with opened(file) as market:
        state = market.undo()
    *_, (event, _) = undone(state.journal)
    if as_json:
        print_json({"undone": "trade" if isinstance(event, Trade) else "settlement", "trades": len(state.trades)})
    elif isinstance(event, Trade):
        print(f"Took back a trade by {event.trader}: {state.terms.shares_text(event.lots)} of {event.security.text}.")
    else:
        print("Took back the settlement; the market is open again.")


def _status(state: State) -> str:
    if state.settlement is None:
        return "open"
    outcome = state.settlement.outcome
    return "void" if outcome is None else f"settled on {state.space.outcome_text(outcome)}"


def _positions(state: State, trader: str) -> dict[str, str]:
    return {held.security.text: state.terms.shares_text(held.lots) for held in state.accounts[trader].holdings()}


def _holdings_text(state: State, trader: str) -> str:
    lines = [f"{shares} of {security}" for security, shares in _positions(state, trader).items()]
    more = len(lines) - POSITIONS_SHOWN
    return "\n".join(lines[:POSITIONS_SHOWN] + [f"and {more:,} more (--json lists them)"] * (more > 0))


def _state_report(state: State) -> dict[str, object]:
    return {
        "outcomes": str(state.space.size),
        "trades": len(state.trades),
        "q_max": state.terms.shares_text(state.book.top),
        "s_qmax": str(state.book.top_count),
        "cost_function": state.cost_function,
        "log_gap": state.log_gap,
        "exact": True,
        "collected": money_text(state.collected),
        "fees": money_text(state.fees),
        "worst_case_loss": money_text(state.worst_case_loss),
        "status": _status(state).partition(" ")[0],
        "traders": {
            name: {"cash": money_text(state.accounts[name].cash), "positions": _positions(state, name)}
            for name in sorted(state.accounts)
        },
    }

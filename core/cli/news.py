"""`news` and `deepen`."""

from typing import Annotated

from core import Market
from core.cli.arguments import AsJson, File, SecurityText
from core.cli.output import print_facts, print_json, print_table
from core.cli.signatures import Argument, Option

Preview = Annotated[bool, Option("--preview", help="Show what it would do, and change nothing.")]
PREVIEW_FACT = {"Preview": "nothing has changed"}


def news(file: File, security: SecurityText, preview: Preview = False, as_json: AsJson = False) -> None:
    """Say that the result is now known to lie in SECURITY. Every price becomes conditional on it."""
    with Market.open(file) as market:
        told = market.news(security, preview=preview)
    if as_json:
        print_json(told._asdict())
        return
    facts = {"Known": told.security, "Its price before": f"{told.price:.6g}"}
    if told.result is not None:
        facts["Only result left"] = told.result
    print_facts(facts | PREVIEW_FACT if preview else facts)
    if told.cancelled:
        rows = (
            (str(own["id"]), own["trader"], own["security"], f"{own['shares']:f}", str(own["at"]))
            for own in told.cancelled
        )
        print_table(("Cancels order", "Trader", "Security", "Resting", "At"), rows, text_columns=3)


def deepen(
    file: File,
    factor: Annotated[str, Argument(metavar="FACTOR", help="From 0.1 to 100.")],
    preview: Preview = False,
    as_json: AsJson = False,
) -> None:
    """Multiply the market's depth by FACTOR. No price moves, and the house pays."""
    from core.views.hosting.depth import price_move_in  # Importing the views would slow every other command.

    with Market.open(file) as market:
        deepened = market.deepen(factor, preview=preview)
        move = price_move_in(file, factor) if preview else None
    if as_json:
        print_json(deepened._asdict() | ({} if move is None else {"price_move": move}))
        return
    facts = {
        "Worst-case loss": f"always below {deepened.loss_bound:f}",
        "Depth": f"{deepened.depth:f}",
        "The house receives" if deepened.house_pays < 0 else "The house pays": f"{deepened.house_pays.copy_abs():f}",
    }
    if move is not None:
        facts["Largest price move"] = f"{move:.6g}"
    print_facts(facts | PREVIEW_FACT if preview else facts)

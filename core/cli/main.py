"""The entry point: registers the commands, and turns every refusal into one line and exit status 2."""

import gc
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import click

from core import MarketError, MarketWarning
from core.cli import demonstrations, lab, markets, news, orders, rooms, trading
from core.cli.output import INTERRUPTED, print_notes, protect_stream
from core.cli.signatures import command_from

REFUSED = 2


COMMANDS: dict[str, Callable[..., None]] = {
    "new": markets.new,
    "quote": trading.quote,
    "buy": trading.buy,
    "sell": trading.sell,
    "forecast": trading.forecast,
    "order": orders.order,
    "cancel": orders.cancel,
    "import": markets.import_trades,
    "export": markets.export,
    "show": markets.show,
    "add-outcome": markets.add_outcome,
    "news": news.news,
    "deepen": news.deepen,
    "edit": markets.edit,
    "resolve": markets.resolve,
    "undo": markets.undo,
    "simulate": demonstrations.simulate,
    "experiment": lab.experiment,
    "search": demonstrations.search,
    "wish": demonstrations.wish,
    "count": demonstrations.count,
    "host": rooms.host,
    "room": rooms.room,
    "invite": rooms.invite,
    "new-link": rooms.new_link,
    "remove-seat": rooms.remove_seat,
    "leaderboard": rooms.leaderboard,
}


def _application() -> click.Group:
    group = click.Group(
        commands=[command_from(name, function) for name, function in COMMANDS.items()],
        help="Trade play money with the Constant Log Utility Market Maker. clum-gui opens the dashboard.",
        context_settings={"max_content_width": 120},
    )
    return click.version_option(package_name="clum", message="clum %(version)s", help="Print the version.")(group)


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """Print warnings as notes once the command has succeeded, so that a refusal stays one line."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MarketWarning)
        yield
    print_notes(str(warning.message) for warning in caught)


def run(arguments: Sequence[str]) -> int:
    """Run one command in this process, and return its exit status."""
    try:
        with _warnings_as_notes():
            status = _application()(list(arguments) or ["--help"], prog_name="clum", standalone_mode=False)
    except MarketError as error:
        return _fail(str(error), REFUSED)
    except click.ClickException as error:
        return _fail(error.format_message(), REFUSED)
    except (KeyboardInterrupt, click.Abort):
        status = INTERRUPTED
    return _fail("stopped", INTERRUPTED) if status == INTERRUPTED else int(status or 0)


def _fail(message: str, status: int) -> int:
    print("clum: " + " ".join(message.splitlines()), file=sys.stderr)
    return status


def main() -> None:
    """Run the command on the command line, and exit."""
    gc.freeze()  # Or Python would scan all that has been imported, now and again as it exits.
    output = protect_stream("stdout", "utf-8")  # Windows gives a pipe a code page that cannot spell every name.
    protect_stream("stderr", None)
    status = run(sys.argv[1:])
    sys.stdout.flush()
    if status == 0 and output and output.error and not output.has_lost_its_reader:
        status = _fail(
            f"the command was carried out, but its output could not be written: {output.error.strerror}", REFUSED
        )
    sys.exit(status)

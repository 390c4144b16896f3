"""The entry point: registers the commands, and turns every refusal into one line and exit status 2."""

import difflib
import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from core import MarketError, MarketWarning
from core.cli import demonstrations, lab, markets, orders, trading
from core.cli.output import INTERRUPTED, print_notes
from core.support import excerpt

REFUSED = 2


class _Command(TyperCommand):
    """Takes `-5..-2.5` as a value, while a mistyped `--option` is still an error."""

    ignore_unknown_options = True

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        known = [name for parameter in self.get_params(ctx) for name in parameter.opts if name.startswith("--")]
        for name in (argument.partition("=")[0] for argument in args):
            if name == "--":
                break
            if name.startswith("--") and name not in known:
                nearest = difflib.get_close_matches(name, known, 1)
                raise MarketError(f"there is no option {excerpt(name)}" + "".join(f"; try {near}" for near in nearest))
        return super().parse_args(ctx, args)


app = typer.Typer(
    help="Trade play money with the Constant Log Utility Market Maker. clum-gui opens the dashboard.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)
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
    "resolve": markets.resolve,
    "undo": markets.undo,
    "simulate": demonstrations.simulate,
    "experiment": lab.experiment,
    "search": demonstrations.search,
    "wish": demonstrations.wish,
    "count": demonstrations.count,
}
for _name, _function in COMMANDS.items():
    app.command(_name, cls=_Command)(_function)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib import metadata  # It would slow every command.

        print(f"clum {metadata.version('clum')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """They are held back until the command has succeeded, so that a refusal stays one line."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MarketWarning)
        yield
    print_notes(str(warning.message) for warning in caught)


def run(arguments: Sequence[str]) -> int:
    try:
        with _warnings_as_notes():
            status = app(list(arguments) or ["--help"], prog_name="clum", standalone_mode=False)
    except MarketError as error:
        return _fail(str(error), REFUSED)
    except typer.TyperException as error:
        return _fail(error.format_message(), REFUSED)
    except (KeyboardInterrupt, typer.Abort):
        status = INTERRUPTED
    return _fail("stopped", INTERRUPTED) if status == INTERRUPTED else int(status or 0)


def _fail(message: str, status: int) -> int:
    print("clum: " + " ".join(message.splitlines()), file=sys.stderr)
    return status


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Windows gives a pipe its legacy code page, which cannot spell every trader's name.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or Python reports it again on exit.
        if not isinstance(error, BrokenPipeError):
            status = _fail(f"the output could not be written: {error.strerror}", REFUSED)
    sys.exit(status)

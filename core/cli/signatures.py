"""Makes a Click command from a function whose parameters are annotated with `Argument` or `Option`.

Typer does the same, but loading it takes longer than all the rest of a command.
"""

import difflib
import inspect
from collections.abc import Callable
from types import UnionType
from typing import Any, NamedTuple, get_args, get_origin

import click

from core import MarketError
from core.support import excerpt


class Argument(NamedTuple):
    """Marks a function's parameter as a positional argument of its command."""

    metavar: str
    help: str = ""


class Option(NamedTuple):
    """Marks a function's parameter as an option of its command."""

    flag: str = ""
    """The option's spelling. If it is empty, the parameter's own name is used."""
    metavar: str | None = None
    help: str = ""


class _Command(click.Command):
    """This command takes `-5..-2.5` as a value, while a mistyped `--option` is still an error."""

    ignore_unknown_options = True

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        args = ["--help"] if args == ["-h"] else args  # Among others, it may be a value.
        known = [name for parameter in self.get_params(ctx) for name in parameter.opts if name.startswith("--")]
        for name in (argument.partition("=")[0] for argument in args):
            if name == "--":
                break
            if name.startswith("--") and name not in known:
                nearest = difflib.get_close_matches(name, known, 1)
                raise MarketError(f"there is no option {excerpt(name)}" + "".join(f"; try {near}" for near in nearest))
        return super().parse_args(ctx, args)


def command_from(name: str, function: Callable[..., None]) -> click.Command:
    """Build a command from a function's annotated parameters and its docstring."""
    parameters = inspect.signature(function).parameters.values()
    marks = (get_args(parameter.annotation)[1] for parameter in parameters)
    arguments = [f"{mark.metavar}: {mark.help}" for mark in marks if isinstance(mark, Argument) and mark.help]
    text = inspect.getdoc(function) or ""
    return _Command(
        name,
        callback=function,
        params=list(map(_parameter, parameters)),
        help="\n\n".join([text, "\n".join(["\b", *arguments])]),  # Click does not rewrap a paragraph that opens so.
        short_help=text.splitlines()[0],
    )


def _parameter(parameter: inspect.Parameter) -> click.Parameter:
    kind, mark = get_args(parameter.annotation)
    kind = get_args(kind)[0] if isinstance(kind, UnionType) else kind
    given: dict[str, Any] = {"metavar": mark.metavar, "required": parameter.default is parameter.empty}
    if parameter.default not in (parameter.empty, None):
        given["default"] = parameter.default
    if get_origin(kind) is list:
        given |= {"nargs": -1} if isinstance(mark, Argument) else {"multiple": True}
        given["callback"] = lambda context, own, values: list(values) or None
    elif get_origin(kind) is tuple:
        given["nargs"] = len(get_args(kind))
    given["type"] = (*get_args(kind), kind)[0]
    if isinstance(mark, Argument):
        return click.Argument([parameter.name], **given)
    given["is_flag"] = kind is bool or None
    names = [mark.flag or "--" + parameter.name.replace("_", "-"), parameter.name]
    return click.Option(names, help=mark.help, show_default=bool(given.get("default")), **given)

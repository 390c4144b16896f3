"""Checks on the type of a program's arguments. Python obeys most wrong ones: "no" is true, and bytes are a list."""

import numbers
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from core.support.errors import MarketError, excerpt
from core.support.units import Number, decimal_text, exact

FilePath = str | PathLike[str]
Choice = TypeVar("Choice")


def checked_flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise MarketError(f"{name} must be True or False, not {excerpt(value)}", field=name)
    return bool(value)


def checked_choice(value: object, choices: Mapping[str, Choice], name: str) -> Choice | None:
    """Return what the chosen word stands for, or None if no word was given."""
    if value is None:
        return None
    if not isinstance(value, str) or value not in choices:
        raise MarketError(f"{name} is {' or '.join(map(repr, choices))}, not {excerpt(value)}", field=name)
    return choices[value]


def is_whole(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def checked_count(value: int, name: str, most: int, least: int = 1) -> int:
    if not is_whole(value) or not least <= value <= most:
        raise MarketError(f"{name} must be a whole number from {least} to {most:,}, not {excerpt(value)}", field=name)
    return int(value)


def checked_seed(seed: int | None) -> int | None:
    if seed is not None and (not is_whole(seed) or seed < 0):
        raise MarketError(f"the seed must be a whole number, 0 or more, not {excerpt(seed)}", field="seed")
    return None if seed is None else int(seed)


def checked_path(path: object) -> Path:
    name = path.__fspath__() if isinstance(path, os.PathLike) else path
    if not isinstance(name, str) or "\0" in name:
        raise MarketError(f"{excerpt(path)} is not the name of a file")
    try:
        os.fsencode(name)
    except UnicodeError:
        raise MarketError(f"{excerpt(path)} has a character that no file name can have") from None
    return Path(name)


def checked_items(items: Any, expected: str) -> Iterator[Any]:
    """Iterate over a list or the like. Refuse a dict, which would lose its values, and text or bytes."""
    if not isinstance(items, str | bytes | bytearray | memoryview | Mapping):
        with suppress(TypeError):
            return iter(items)  # type: ignore[no-any-return]
    raise MarketError(f"{expected}, not {excerpt(items)}")


def number_or_text(value: object, what: str) -> str:
    """Return text as it is and a number as text, and refuse anything else."""
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        number = exact(cast(Number, value), what)
        return decimal_text(number) if isinstance(value, Fraction) else str(value)
    raise MarketError(f"{what} must be text or a number, not {excerpt(value)}")


def checked_security(security: object) -> str:
    if not isinstance(security, str):
        raise MarketError(f"a security is written as text, not as {excerpt(security)}", field="security")
    return security

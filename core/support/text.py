"""People's names for things: how they are checked, compared and quoted."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from core.support.errors import MarketError, excerpt

DEFAULT_TRADER = "you"
LONGEST_NAME = 100
LONGEST_DESCRIPTION = 5000

_PLAIN = re.compile(r"[^\W\d]\w*")


def one_line(text: str, what: str, field: str) -> str:
    """Return a name without its outer spaces. Any text will do, if it is short and on one line."""
    if not isinstance(text, str):
        raise MarketError(f"{what} must be text, not {excerpt(text)}", field=field)
    name = text.strip()
    if len(name) > LONGEST_NAME:
        raise MarketError(f"{what} can be at most {LONGEST_NAME} characters long", field=field)
    if not name.isprintable() and any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") for letter in name):
        raise MarketError(f"{what} {excerpt(name)} holds a line break or a control character", field=field)
    return name


def paragraphs(text: str, what: str, field: str) -> str:
    """Return text of several lines without its outer spaces, and with one kind of line break."""
    if not isinstance(text, str):
        raise MarketError(f"{what} must be text, not {excerpt(text)}", field=field)
    tidy = "\n".join(text.strip().splitlines())
    if len(tidy) > LONGEST_DESCRIPTION:
        raise MarketError(f"{what} can be at most {LONGEST_DESCRIPTION:,} characters, not {len(tidy):,}", field=field)
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in set(tidy) - {"\n", "\t"}):
        raise MarketError(f"{what} holds a control character", field=field)
    return tidy


def listed(items: Sequence[str]) -> str:
    """Join phrases as a sentence would: "a, b and c"."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def trader_name(text: str) -> str:
    """Check a trader's name, and give it one form of accents and spaces, so that names that look alike are equal."""
    if text is DEFAULT_TRADER:
        return text
    name = unicodedata.normalize("NFC", " ".join(one_line(text, "the trader's name", "trader").split()))
    if not name:
        raise MarketError("the trader needs a name", field="trader")
    return name


def fold_name(name: str) -> str:
    """Strip a name of its case, its spacing and anything invisible, for comparing it with others."""
    if not name.isascii():
        name = "".join(letter for letter in unicodedata.normalize("NFKC", name) if unicodedata.category(letter) != "Cf")
    return "".join(name.casefold().split())


def quote_name(name: str) -> str:
    """Write a name as the notation needs it: in double quotes, unless it is one plain word."""
    return name if _PLAIN.fullmatch(name) else '"' + name.replace('"', '""') + '"'


def align_facts(facts: Mapping[str, object]) -> str:
    """Write a line for each heading, with the values in a column."""
    width = max(map(len, facts))
    next_line = "\n" + " " * (width + 2)
    return "\n".join(f"{name:{width}}  " + str(value).replace("\n", next_line) for name, value in facts.items())

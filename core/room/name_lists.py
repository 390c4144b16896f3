"""Reads the host's list of names: a table with a column of names, or one name on each line."""

from pathlib import Path

from core.formats.tables.any_table import read_table
from core.formats.tables.table import Broken, Layout, NoHeaderError, Record
from core.support.errors import MarketError, errors_at
from core.support.files import decode, read_bytes

_HEADINGS = {
    "name": ("name", "names", "fullname", "studentname", "student", "participant", "trader"),
    "first": ("firstname", "givenname", "forename"),
    "last": ("lastname", "familyname", "surname"),
}
_LAYOUT = Layout(
    {heading: column for column, headings in _HEADINGS.items() for heading in headings},
    lambda columns: "name" in columns or {"first", "last"} <= columns,
    "a column called name, or both first name and last name",
)


def read_names(path: Path, encoding: str | None = None) -> list[str]:
    data = read_bytes(path)
    with errors_at(str(path)):
        try:
            names = [_name_in(*record) for record in read_table(data, _LAYOUT, encoding).records]
        except NoHeaderError:
            if data.startswith(b"PK"):
                raise
            names = [line.strip() for line in decode(data, encoding).split("\n") if line.strip()]
            if any(mark in name for name in names for mark in ',;\t"'):  # It may well have several columns.
                raise
        if not names:
            raise MarketError("it lists no names")
        return names


def _name_in(place: str, record: Record) -> str:
    # Beside a last name, a column that is called only "name" holds the first.
    first = record.get("first") or record.get("name", "")
    parts = [first, record["last"]] if "last" in record else [record["name"]]
    if any(isinstance(part, Broken) for part in parts) or not any(parts):
        raise MarketError(f"{place} has no name")
    return " ".join(parts).strip()

"""Which lists of trades are taken to run newest first."""

import pytest

from core.formats.trade_lists.listed import ListedName, oldest_first


@pytest.mark.parametrize(
    ("times", "options", "expected"),
    [
        ("122", {"is_venues": True}, "abc"),
        ("221", {"is_venues": False}, "cba"),
        ("111", {"is_venues": False}, "abc"),
        ("111", {"is_venues": True}, "cba"),
        ("3412", {"is_venues": False}, "abcd"),
        ("", {"is_venues": True}, ""),
    ],
)
def test_a_list_is_reversed_only_if_it_runs_newest_first(times, options, expected):
    rows = [ListedName("", time, name, None) for time, name in zip(times, "abcd", strict=False)]
    assert "".join(row.name for row in oldest_first(rows, **options)) == expected

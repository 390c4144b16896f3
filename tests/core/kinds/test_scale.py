"""The scale of numbers, and that a range leaves all its reading and writing to its scale."""

from fractions import Fraction

import pytest

from core.kinds.ranges import Axis, RangeSpace
from core.kinds.ranges.priors import prior_from
from core.kinds.scale import NumberScale


@pytest.mark.parametrize(
    ("grid", "unit", "labels"),
    [
        ((60, 85, 1), "°F", ["≤60 °F", "65 °F", "70 °F", "75 °F", "80 °F", "≥85 °F"]),
        ((-1500, 3400, 100), "$", ["−1,000 $", "$0", "$1,000", "$2,000", "$3,000"]),
        (("0.13", "0.35", "0.01"), "%", ["0.15%", "0.2%", "0.25%", "0.3%", "≥0.35%"]),
        ((0, 10**15, 1), "", ["≤0", "2e14", "4e14", "6e14", "8e14", "≥1e15"]),
        ((1, 31, 3), "", ["≤1", "7", "13", "19", "25", "≥31"]),
    ],
)
def test_ticks_fall_on_round_values_where_the_grid_has_them(grid, unit, labels):
    axis = Axis.between(*grid)
    assert [axis.tick_label(index, unit) for index in axis.ticks(0, axis.size, 6)] == labels


class Seats(NumberScale):
    """Rows of ten seats: b3 is 13, and a row's letter with a star names the whole row."""

    PATTERN, BEYOND = r"[a-j][0-9*]", ("or before", "or after")

    def read(self, typed, what, unit=""):
        return Fraction("abcdefghij".index(typed[0]) * 10 + int(typed[1]))

    def read_bounds(self, token):
        return self.read(token.replace("*", "0"), ""), self.read(token.replace("*", "9"), "")

    def text(self, value):
        return "abcdefghij"[int(value) // 10] + str(int(value) % 10)

    brief = text


def test_another_scale_is_used_for_securities_priors_beliefs_and_results():
    axis = Axis.between("a0", "j9", 1, Seats())
    seats, numbers = RangeSpace(axis, prior_from("normal:e5,12", axis)), RangeSpace.checked(0, 99, 1, "normal:45,12")
    twins = {"b3..c1": "13..21", "c*": "20..29", "<c*": "<20", ">c*": ">29", "(b*, d*]": "20..39", "c5..c*": "25..29"}
    for written, twin in (twins | {"callspread(b0, b5)": "callspread(10, 15)"}).items():
        security = seats.security(written)
        assert security.steps == numbers.security(twin).steps == seats.security(security.text).steps
    for belief, twin in {"quartiles:c0,d0,f0": "quartiles:20,30,50", "normal:c0,4": "normal:20,4"}.items():
        assert [chance for _, chance in seats.cells(belief)] == [chance for _, chance in numbers.cells(twin)]
    assert seats.describe() == "a0 to j9 in steps of 1, with the prior normal:e5,12"
    assert seats.outcome_text(seats.outcome("j9")) == "j9 or after"

"""The quick reading of a whole column never differs from the careful one of each cell."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from cosim.inputs.tables.numbers import bare_numbers, to_number

marks = st.sampled_from(".,")


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), marks)
def test_a_column_of_bare_numbers_is_read_exactly(numbers, mark):
    assert bare_numbers([repr(number).replace(".", mark) for number in numbers], mark) == numbers


@given(st.text("019.,eE+-_ ", max_size=6), marks)
@example("1.", ".")
@example(" +,5e1 ", ",")
def test_what_is_read_quickly_is_read_the_same_with_care(cell, mark):
    if quick := bare_numbers([cell], mark):
        assert quick == pytest.approx([to_number(cell, mark, False)], rel=0, abs=0, nan_ok=True)


def test_gaps_and_thousands_are_read_quickly_too():
    expected = [1200.5, float("nan"), float("nan"), 3]
    assert bare_numbers(["1.200,5", "", "NaN", "3"], ",") == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("cell", ["--", "1_000", "1 00", "1,20", "1e999", "inf", "٣", 2.0])
def test_any_other_cell_leaves_the_column_to_the_careful_reading(cell):
    assert bare_numbers(["0.5", cell], ".") is None


def test_a_column_with_no_known_decimal_mark_is_left_to_the_careful_reading():
    assert bare_numbers(["1.200"], None) is None

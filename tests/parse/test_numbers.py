import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.parse.numbers import AmbiguousError, decimal_mark, number_text, parse_numbers

FINITE = st.floats(allow_nan=False, allow_infinity=False)


def texts(*values):
    return pd.Series(values, dtype="str")


@pytest.mark.parametrize(
    ("mark", "written", "expected"),
    [
        (
            ".",
            ["162.9", "1,234.5", "-.5", "+3.", "1E-3", "−2"],
            [162.9, 1234.5, -0.5, 3, 0.001, -2],
        ),
        (",", ["1.234,5", "1 234,5", "0,05", "1'000", "1,5e2"], [1234.5, 1234.5, 0.05, 1000, 150]),
    ],
)
def test_numbers_as_people_write_them(mark, written, expected):
    assert parse_numbers(texts(*written), mark).tolist() == expected


def test_other_text_is_no_number():
    written = texts("", ".", "1,23", "0,123", "1.2.3", "12 34", "1_000", "0x10", "5%", "1e999", "٣")
    assert np.isnan(parse_numbers(written)).all()


@pytest.mark.parametrize(
    ("column", "mark"),
    [
        (["1,234", "0,5"], ","),
        (["1,234", "0,125"], ","),
        (["1.234", "12,5"], ","),
        (["1,234", "2.5"], "."),
        (["1,234", "1,234,567"], "."),
        (["1.234", "15"], "."),
    ],
)
def test_the_rest_of_the_column_shows_the_decimal_mark(column, mark):
    assert decimal_mark(texts(*column)) == mark


@pytest.mark.parametrize(("value", "doubt_point"), [("1,234", False), ("1.234", True)])
def test_a_mark_before_three_digits_alone_is_ambiguous(value, doubt_point):
    with pytest.raises(AmbiguousError, match=value):
        decimal_mark(texts("15", value), doubt_point)


def test_number_text():
    values = np.array([2.0, np.nan, -0.0, 0.1 + 0.2, 1e-5, 1e16, 1e300])
    expected = ["2", "", "0", "0.30000000000000004", "0.00001", "10000000000000000", "1e+300"]
    assert number_text(values).tolist() == expected


@given(st.lists(FINITE))
def test_every_double_survives_being_written_and_read(values):
    assert parse_numbers(number_text(np.array(values))).tolist() == values


@given(st.lists(st.integers(-(10**12), 10**12), min_size=1), st.sampled_from([",.", ".,", " ,"]))
def test_grouped_numbers_read_back_in_any_convention(hundredths, marks):
    values = [count / 100 for count in hundredths]
    written = texts(*(f"{value:,.2f}".translate(str.maketrans(",.", marks)) for value in values))
    assert parse_numbers(written, decimal_mark(written)).tolist() == values

import math
from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.stats.rounding import (
    above,
    at_least,
    count_decimals,
    format_fixed,
    format_significant,
    round_to,
)

decimals_as_typed = st.builds(
    lambda digits, places: Decimal(digits).scaleb(-places),
    st.one_of(st.integers(-(10**8), 10**8), st.integers(-999, 999).map(lambda k: 10 * k + 5)),
    st.integers(0, 7),
)


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [
        (12.5, 0, "13"),
        (-12.5, 0, "-13"),
        (2.5 - 1e-11, 0, "2"),
        (2.5 - 1e-12, 0, "3"),
        (2048.1375 - 2048, 3, "0.137"),
        (32768.0156255, 6, "32768.015625"),
        (201578736.465, 2, "201578736.47"),
        (276578736.465, 2, "276578736.46"),
    ],
)
def test_published_sas_results(value, places, text):
    assert format_fixed([value], places) == [text]
    assert round_to(value, float(f"1e-{places}")) == float(text)


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [
        (2.675, 2, "2.68"),
        (1.005, 2, "1.01"),
        (0.285, 2, "0.29"),
        (-2.675, 2, "-2.68"),
        ((40.9 + 41.8) / 2, 1, "41.4"),
        (128.1255, 3, "128.126"),
        (-0.04, 1, "0.0"),
        (-0.4, 0, "0"),
        (1250, -2, "1300"),
        (2.0**52 + 1, 0, "4503599627370497"),
    ],
)
def test_halves_go_away_from_zero(value, places, text):
    assert format_fixed([value], places) == [text]
    assert repr(float(round_to(value, float(f"1e{-places}")))) == repr(float(text))


def test_the_published_experiment_rounds_seven_of_182_halves_down():
    """The cases of the CAMIS project's page on rounding in SAS. Only the count is compared."""
    whole, digits = np.meshgrid([0, *(2**i for i in range(1, 26))], np.arange(1, 8))
    halves = whole + (2.0**-digits + 5 * (1 / 10 ** (digits + 1)))
    assert halves.size == 182
    assert (round_to(halves, 1 / 10**digits) < halves).sum() == 7


def test_any_unit_gives_the_decimal_result():
    assert round_to([0.9, 1.125, 12.5, 0.31], [0.3, 0.25, 5, 0.1]).tolist() == [0.9, 1.25, 15, 0.3]
    assert np.isnan(round_to([1, 1, 1, np.nan], [0, -1, np.nan, 1])).all()
    assert round_to([], []).shape == (0,)


def test_significant_figures():
    values = [0.001235, 12350, 9.995, 99.95, 999.5, -0.09995, 0, 1000, 1.5e-9, 1.234e23]
    assert format_significant(values, 3) == [
        *["0.00124", "12400", "10.0", "100", "1000", "-0.100", "0", "1000", "0.00000000150"],
        "123" + "0" * 21,
    ]


def test_what_is_not_finite_is_not_calculable():
    values = [np.nan, np.inf, -np.inf]
    assert format_fixed(values, 2) == format_significant(values, 3) == ["NC"] * 3
    assert format_fixed([], 2) == format_significant([], 3) == []


@given(decimals_as_typed, st.integers(0, 5))
def test_fixed_agrees_with_decimal_arithmetic(number, places):
    expected = number.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) + 0
    assert format_fixed([float(number)], places) == [f"{expected:f}"]
    assert round_to(float(number), float(f"1e-{places}")) == float(expected)


@given(decimals_as_typed.filter(bool), st.integers(1, 6))
def test_significant_agrees_with_decimal_arithmetic(number, figures):
    rounded = Context(figures, ROUND_HALF_UP).plus(number)
    padded = rounded.quantize(Decimal(1).scaleb(rounded.adjusted() - figures + 1))
    assert format_significant([float(number)], figures) == [f"{padded:f}"]


@given(st.floats(allow_nan=False, min_value=-1e300, max_value=1e300))
def test_any_double_prints_near_itself_without_an_exponent(value):
    (text,) = format_significant([value], 3)
    assert "e" not in text
    assert float(text) == pytest.approx(value, rel=0.0051, abs=1e-300)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([120, 80, np.nan], 0),
        ([1.0, 2.5, 3.25], 2),
        ([140.1 - 140, 0.1 + 0.2, 0.1 + 0.2 - 0.3], 1),
        (np.float32([36.6, 1234.1, 0.7]), 1),
        ([70.5, 81.2, 64.0, 150 / 2.20462], 1),
        ([70.5] * 98 + [68.04, 72.575], 1),
        ([0] * 99 + [0.125], 3),
        ([1234567.1], 1),
        ([1 / 3, math.pi, 2], 6),
        ([1e-9, 2e-9], 6),
        ([], 0),
    ],
)
def test_count_decimals(values, expected):
    assert count_decimals(values) == expected


def test_count_decimals_stops_at_the_most():
    assert count_decimals([0.12345, 0.54321], most=3) == 3


def test_a_value_on_a_threshold_is_at_least_it_and_not_above_it():
    values = [2.4 / 0.8, 2.3 - 1.7, 0.1 + 0.2, 0.1 + 0.2 - 0.3, -2.4 / 0.8, np.inf]
    thresholds = [3, 0.6, 0.3, 0, -3, np.inf]
    assert at_least(values, thresholds).all()
    assert not above(values, thresholds).any()


def test_missing_values_pass_no_threshold():
    assert not at_least([np.nan, 1], [1, np.nan]).any()
    assert not above([np.nan, 1], [1, np.nan]).any()


@given(decimals_as_typed.filter(lambda limit: limit > 0), st.integers(1, 20), st.integers(-1, 1))
def test_multiples_of_a_limit_agree_with_decimal_arithmetic(limit, multiple, step):
    value = limit * multiple + Decimal(step).scaleb(limit.as_tuple().exponent)
    ratio = float(value) / float(limit)
    assert at_least(ratio, multiple) == (step >= 0)
    assert above(ratio, multiple) == (step > 0)

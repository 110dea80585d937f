import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.charts.ticks import fit
from pkreport.model.plot import NumberAxis

positive = st.floats(1e-9, 1e12)
signed = st.floats(-1e9, 1e9).map(lambda value: round(value, 6))


def values(least, most, **axis):
    return [tick.value for tick in fit(NumberAxis(**axis), least, most).ticks]


def test_fitted_log_axis_ends_on_the_ticks_that_enclose_the_data():
    assert values(5, 50, scale="log") == [5, 6, 7, 8, 9, 10, 20, 30, 40, 50]
    assert values(5.1, 49, scale="log") == [5, 6, 7, 8, 9, 10, 20, 30, 40, 50]
    assert values(5, 50, scale="log", max=60) == [5, 6, 7, 8, 9, 10, 20, 30, 40, 50, 60]


def test_conventional_log_axis_labels_only_decades():
    span = fit(NumberAxis(scale="log_decades"), 5, 50)
    assert [tick.value for tick in span.ticks] == [*range(1, 10), *range(10, 101, 10)]
    assert [tick.label for tick in span.ticks if tick.label] == ["1", "10", "100"]


def test_log_ticks_thin_out_over_many_decades_and_grow_finer_within_one():
    assert values(0.001, 20_000, scale="log")[:4] == [0.001, 0.002, 0.005, 0.01]
    assert values(1e-6, 1e6, scale="log") == [float(f"1e{n}") for n in range(-6, 7)]
    assert values(129, 154, scale="log") == [125, 130, 135, 140, 145, 150, 155]


@pytest.mark.parametrize(
    ("least", "most", "axis", "expected"),
    [
        (0, 47, {"unit": "hours"}, [0, 6, 12, 18, 24, 30, 36, 42, 48]),
        (0, 50, {"unit": "days"}, [0, 7, 14, 21, 28, 35, 42, 49, 56]),
        (0, 2, {"unit": "count"}, [0, 1, 2]),
        (0.1, 0.7, {}, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        (3, 9, {"min": 1, "step": 3}, [1, 4, 7, 10]),
        (0, 100, {"min": 3, "max": 27}, [3, 5, 10, 15, 20, 25, 27]),
    ],
)
def test_linear_ticks(least, most, axis, expected):
    assert values(least, most, **axis) == expected


def test_a_sample_just_before_the_dose_adds_no_negative_tick():
    span = fit(NumberAxis(unit="hours"), -0.5, 168)
    assert (span.low, span.ticks[0].value) == (-0.5, 0)


def test_labels_share_their_decimals_and_use_a_minus_sign():
    labels = [tick.label for tick in fit(NumberAxis(), -1, 2).ticks]
    assert labels == ["−1.0", "−0.5", "0.0", "0.5", "1.0", "1.5", "2.0"]


def test_a_minimum_of_zero_binds_only_the_linear_view():
    assert values(5, 50, scale="log", min=0)[0] == 5


@given(positive, positive, st.sampled_from(["log", "log_decades"]))
def test_log_axes_enclose_the_data_and_tick_every_power_of_ten(one, other, scale):
    least, most = sorted((one, other))
    span = fit(NumberAxis(scale=scale), least, most)
    ticks = [tick.value for tick in span.ticks]
    assert 0 < span.low <= least * (1 + 1e-8) and most * (1 - 1e-8) <= span.high
    assert ticks == sorted(set(ticks)) and (ticks[0], ticks[-1]) == (span.low, span.high)
    powers = (float(f"1e{n}") for n in range(-10, 14))
    assert {power for power in powers if span.low <= power <= span.high} <= set(ticks)


@given(signed, signed, st.sampled_from(["", "hours", "days", "count"]))
def test_linear_axes_enclose_the_data_with_few_ticks_that_say_their_value(one, other, unit):
    least, most = sorted((one, other))
    span = fit(NumberAxis(unit=unit), least, most)
    slack = 1e-8 * (span.high - span.low)
    assert span.low < span.high and span.low - slack <= least and most <= span.high + slack
    assert 1 <= len(span.ticks) <= 9
    for tick in span.ticks:
        assert math.isclose(float(tick.label.replace("−", "-")), tick.value, rel_tol=1e-11)


@given(
    st.just(math.nan) | positive,
    st.none() | signed,
    st.none() | signed,
    st.none() | st.floats(1e-3, 1e3),
    st.sampled_from(["linear", "log", "log_decades"]),
)
def test_any_bounds_give_an_axis_that_keeps_them(value, low, high, step, scale):
    span = fit(NumberAxis(scale=scale, min=low, max=high, step=step), value, value * 2)
    assert span.low < span.high and len(span.ticks) < 200
    usable = [end for end in (low, high) if end is not None and (end > 0 or scale == "linear")]
    if low is None or high is None or low < high:
        assert set(usable) <= {span.low, span.high}

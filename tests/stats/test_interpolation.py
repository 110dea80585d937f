import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import make_interp_spline

from pkreport.stats.interpolation import interpolate

METHODS = ["linear", "step", "spline", "natural"]
CREATININE = {2: 132.6, 4: 114.92}
CUBE = {0: 0, 1: 1, 2: 8, 3: 27}


def fill(points, at, method):
    series = np.zeros(len(points), dtype=int)
    return interpolate(series, list(points), list(points.values()), 1, at, method)[0].tolist()


def test_published_sas_results():
    found = fill(CREATININE, [2.4, 2.8, 3.2, 3.6], "linear")
    assert found == pytest.approx([129.064, 125.528, 121.992, 118.456])
    assert np.isnan(fill({**CREATININE, 99: 120}, [99.8], "linear")).all()


def test_step_carries_the_preceding_value():
    assert fill(CREATININE, [3.6, 4], "step") == [132.6, 114.92]


def test_splines():
    assert fill(CUBE, [0.5, 1.5, 2.5], "spline") == pytest.approx([0.125, 3.375, 15.625])
    assert fill(CUBE, [0.5, 1.5, 2.5], "natural") == pytest.approx([0.2, 3.15, 16.45])


def test_a_spline_through_few_points_is_a_line_or_a_parabola():
    assert fill({0: 0, 2: 4}, [1], "spline") == pytest.approx([2])
    assert fill({0: 0, 1: 1, 3: 9}, [2], "spline") == pytest.approx([4])


@pytest.mark.parametrize("method", METHODS)
def test_only_interior_gaps_are_filled(method):
    points = {0: np.nan, 1: 5, 2: np.nan, 3: 5, 4: np.nan, np.nan: 9}
    found = fill(points, [0, 0.9, 1, 2, 3, 3.1, 4, np.nan], method)
    np.testing.assert_allclose(found, [np.nan, np.nan, 5, 5, 5, np.nan, np.nan, np.nan])
    assert np.isnan(fill({}, [1], method)).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_time_off_by_noise_is_the_observed_one(method):
    assert fill({0.8: 1.1, 3: 2.2}, [0.1 + 0.7, sum([0.2] * 15) + 4e-16], method) == [1.1, 2.2]


def test_refuses_repeats_and_unknown_methods():
    with pytest.raises(ValueError, match="series 1 has two values at 2"):
        interpolate([0, 1, 1], [2, 2, 2], [5, 6, 7], 2, [2], "linear")
    with pytest.raises(ValueError, match="cubic"):
        fill(CUBE, [1], "cubic")


@given(
    st.lists(st.dictionaries(st.integers(0, 6), st.integers(-99, 99)), max_size=8),
    st.sampled_from([("step", 0), ("linear", 1), ("spline", 3)]),
)
def test_each_series_agrees_with_its_own_b_spline(subjects, choice):
    method, degree = choice
    rows = [(series, *point) for series, points in enumerate(subjects) for point in points.items()]
    series, times, values = np.array(rows[::-1]).reshape(-1, 3).T
    at = np.arange(7, -1, -0.25)
    found = interpolate(series, times, values, len(subjects), at, method)
    assert found.shape == (len(subjects), len(at))
    for row, points in zip(found, subjects, strict=True):
        expected = np.array([points.get(time, np.nan) for time in at])
        observed = ~np.isnan(expected)
        assert (row[observed] == expected[observed]).all()
        if len(points) > 1:
            x, y = np.array(sorted(points.items())).T
            curve = make_interp_spline(x, y, k=min(degree, len(x) - 1))
            expected = curve(at, extrapolate=False)
        np.testing.assert_allclose(row, expected, atol=1e-9)

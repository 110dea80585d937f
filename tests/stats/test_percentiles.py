import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pkreport.stats.cells import sort_cells
from pkreport.stats.percentiles import compute_percentile

A = [10, 20, 30, 40, 150, 160, 170, 180, 190, 200]
NUMPY_METHODS = {
    1: "interpolated_inverted_cdf",
    2: "closest_observation",
    3: "inverted_cdf",
    4: "weibull",
    5: "averaged_inverted_cdf",
}
samples = st.lists(st.integers(-1000, 1000), min_size=1, max_size=40)


def percentile(values, percent, definition=5):
    cells = sort_cells(np.array(values, dtype=float), np.zeros(len(values), dtype=int), 1)
    return compute_percentile(cells, percent, definition)[0]


def test_published_sas_results():
    assert [percentile(A, 25), percentile(A, 40)] == [30, 95]


def test_definitions_one_to_four():
    assert [percentile(A, 25, d) for d in (1, 2, 3, 4)] == [25, 20, 30, 27.5]
    assert [percentile(A, 40, d) for d in (1, 2, 3, 4)] == [40, 40, 40, 84]


@pytest.mark.parametrize(("values", "expected"), [(A, [30, 155, 180]), ([10, 100], [10, 55, 100])])
def test_quartiles(values, expected):
    assert [percentile(values, percent) for percent in (25, 50, 75)] == expected


def test_the_rank_is_exact():
    assert [percentile(range(1, 101), percent) for percent in (7, 29)] == [7.5, 29.5]
    assert percentile(range(1, 1001), 100 - 0.1) == 999.5
    assert percentile([1, 2, 3], 100 / 3) == 1.5


@given(samples, st.integers(0, 16))
def test_agrees_with_numpy_where_doubles_hold_the_share(values, sixteenths):
    for definition, method in NUMPY_METHODS.items():
        expected = np.quantile(values, sixteenths / 16, method=method)
        assert percentile(values, 100 * sixteenths / 16, definition) == pytest.approx(expected)


@given(samples, st.integers(1, 999))
def test_the_default_is_the_middle_of_the_values_that_split_the_sample(values, permille):
    needed = Fraction(permille, 1000) * len(values)
    splits = [
        value
        for value in values
        if sum(other < value for other in values) <= needed <= sum(o <= value for o in values)
    ]
    assert percentile(values, permille / 10) == (min(splits) + max(splits)) / 2


def test_an_empty_cell_has_none():
    assert all(math.isnan(percentile([], 50, definition)) for definition in NUMPY_METHODS)


@pytest.mark.parametrize(("percent", "definition"), [(101, 5), (-1, 5), (50, 6)])
def test_refuses_what_is_not_defined(percent, definition):
    with pytest.raises(ValueError, match="percentile"):
        percentile(A, percent, definition)

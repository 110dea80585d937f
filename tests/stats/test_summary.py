import math
import statistics
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from pkreport.stats.summary import geomean, summarize

ONE_TO_NINE = list(range(1, 10))


def summarize_one(values, **options):
    return summarize(np.array(values, dtype=float), np.zeros(len(values), int), 1, **options)


def describe(values, names, **options):
    return summarize_one(values, **options).table.loc[0, names.split()].tolist()


@pytest.mark.parametrize(
    ("values", "whiskers", "ends", "outliers", "far"),
    [
        ([*ONE_TO_NINE, 15.5], "tukey", [1, 15.5], [], []),
        ([*ONE_TO_NINE, 16], "tukey", [1, 9], [16], []),
        ([*ONE_TO_NINE, 23], "tukey", [1, 9], [23], []),
        ([*ONE_TO_NINE, 24], "tukey", [1, 9], [24], [24]),
        ([*ONE_TO_NINE, 24], "minmax", [1, 24], [], []),
        ([5, 5, 5, 5, 9], "tukey", [5, 5], [9], [9]),
        (range(1, 20), 5, [1, 19], [], []),
        (range(1, 21), 5, [1.5, 19.5], [1, 20], []),
        (range(1, 22), 5, [2, 20], [1, 21], []),
        (2.0 ** np.arange(9), "tukey", [1, 128], [256], [256]),
        (np.log(2.0 ** np.arange(9)), "tukey", np.log([1, 256]).tolist(), [], []),
    ],
)
def test_boxes(values, whiskers, ends, outliers, far):
    summary = summarize_one(values, whiskers=whiskers)
    assert summary.table.loc[0, ["whisker_low", "whisker_high"]].tolist() == ends
    assert np.array(values)[summary.outlier].tolist() == outliers
    assert np.array(values)[summary.far].tolist() == far
    assert summary.table.loc[0, "n_outliers"] == len(outliers)


def test_quartiles_and_further_percentiles():
    assert describe([*ONE_TO_NINE, 15.5], "q1 median q3") == [3, 5.5, 8]
    assert describe(range(1, 41), "p5 p2.5", percentiles=[5.0, 2.5]) == [2.5, 1.5]


@pytest.mark.parametrize("baseline", [0, 140.3, 1000.7])
@pytest.mark.parametrize("unit", [0.1, 0.01, 0.3, -0.7, 88.4])
def test_a_value_on_a_fence_is_inside_it(unit, baseline):
    def changes(last):
        return [(baseline + step * unit) - baseline for step in [*ONE_TO_NINE, last]]

    assert not summarize_one(changes(15.5)).outlier.any()
    assert summarize_one(changes(15.501)).outlier[-1]
    assert not summarize_one(changes(23)).far.any()


def test_a_whisker_never_ends_inside_the_box():
    assert describe([0, 100, 100, 100, 100, 100], "q1 whisker_low", definition=4) == [75, 75]


def test_arithmetic_statistics():
    found = describe([2, 4, 8], "mean sd se ci_low ci_high", confidence=0.95)
    assert found == pytest.approx([4.6667, 3.0551, 1.7638, -2.9225, 12.2558], abs=5e-5)
    assert describe([2, 4, 8], "cv") == pytest.approx([65.465], abs=5e-4)


def test_geometric_statistics_use_the_positive_values():
    values = [2, 0, 4, -1, 8]
    found = describe(values, "n n_geomean geomean geosd geo_ci_low geo_ci_high", confidence=0.95)
    assert found == pytest.approx([5, 3, 4, 2, 0.7149, 22.3800], abs=5e-5)
    assert describe(values, "geocv") == pytest.approx([78.537], abs=5e-4)


def test_geomean_function():
    assert geomean([1, 2, 2, 4]) == pytest.approx(2)
    assert geomean([np.nan, 2, 4, 8]) == pytest.approx(4)
    assert geomean([0, 2, 8]) == 0
    assert np.isnan([geomean([-1, 2, 8]), geomean([-1, 0]), geomean([])]).all()


def test_one_value_has_no_spread():
    assert describe([7], "mean median geomean") == [7, 7, 7]
    spreads = "sd se cv geosd geocv ci_low ci_high geo_ci_low geo_ci_high"
    assert np.isnan(describe([7], spreads, confidence=0.95)).all()


@pytest.mark.parametrize("values", [[], [np.nan]])
def test_an_empty_cell_has_only_counts(values):
    row = summarize_one(values, confidence=0.95).table.loc[0]
    assert row.dropna().to_dict() == {"n": 0, "n_geomean": 0}


def test_an_infinite_value_is_not_lost():
    assert describe([1, np.inf], "n mean median") == [2, np.inf, np.inf]


def test_no_cells_give_no_rows():
    assert summarize(np.array([]), np.array([]), 0, confidence=0.9).table.empty


@given(st.floats(1e-6, 1e12), st.integers(2, 300))
def test_identical_values_have_no_spread(value, n):
    assert describe([value] * n, "mean geomean sd geocv n_outliers") == [value, value, 0, 0, 0]


def test_a_large_offset_costs_no_precision():
    assert describe([1e9 + step for step in (4, 7, 13, 16)], "sd") == [math.sqrt(30)]


def test_what_cancels_in_decimal_arithmetic_is_zero():
    changes = [140.1 - 140, 3.9 - 4]
    assert describe(changes, "mean median") == [0, 0]
    assert describe(changes, "median", definition=4) == [0]
    assert describe([0.3, 0.1 + 0.2], "sd") == [0]
    assert np.isnan(describe([0.1, 0.2, -0.3], "cv")).all()


def describe_exactly(tenths):
    """One cell's statistics, in fractions and by other libraries."""
    exact = [Fraction(each, 10) for each in tenths]
    q1, q3 = np.quantile(tenths, [0.25, 0.75], method="averaged_inverted_cdf")
    inside = [each / 10 for each in tenths if q1 - 1.5 * (q3 - q1) <= each <= q3 + 1.5 * (q3 - q1)]
    found = {"n": len(exact), "mean": statistics.mean(exact), "median": statistics.median(exact)}
    found |= {"q1": q1 / 10, "q3": q3 / 10, "n_outliers": len(exact) - len(inside)}
    found |= {"whisker_low": min(inside), "whisker_high": max(inside)}
    if positive := [each for each in exact if each > 0]:
        found["geomean"] = statistics.geometric_mean(positive)
    if len(set(exact)) > 1:
        found["sd"] = statistics.stdev(exact)
        limits = stats.ttest_1samp(tenths, 0).confidence_interval(0.9)
        found |= {"ci_low": limits.low / 10, "ci_high": limits.high / 10}
    return {name: float(value) for name, value in found.items()}


@given(st.lists(st.lists(st.integers(-9, 9) | st.integers(-999, 999), max_size=15), max_size=5))
def test_every_cell_agrees_with_exact_arithmetic(groups):
    values = np.array([each / 10 for group in groups for each in [*group, np.nan]])
    cells = np.repeat(np.arange(len(groups)), [len(group) + 1 for group in groups])
    table = summarize(values, cells, len(groups), confidence=0.9).table
    assert len(table) == len(groups)
    for cell, group in enumerate(groups):
        expected = describe_exactly(group) if group else {"n": 0}
        assert table.loc[cell, list(expected)].to_dict() == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("count", [3, 256, 70_000])
def test_row_order_changes_no_bit(count):
    random = np.random.default_rng(1)
    values, cells = random.standard_t(2, 9000).round(1), random.integers(0, count, 9000)
    order = random.permutation(9000)
    first, second = summarize(values, cells, count), summarize(values[order], cells[order], count)
    assert first.table.to_numpy().tobytes() == second.table.to_numpy().tobytes()
    assert (first.outlier[order] == second.outlier).all()
    medians = pd.Series(values).groupby(cells).median()
    assert first.table["median"].dropna().to_dict() == medians.to_dict()


def test_refuses_what_is_not_defined():
    with pytest.raises(ValueError, match="0 to 25"):
        summarize_one([1, 2], whiskers=30)
    with pytest.raises(ValueError, match="proportion"):
        summarize_one([1, 2], confidence=95)
    with pytest.raises(ValueError, match="outside"):
        summarize(np.array([1.0]), np.array([2]), 2)


def test_scipy_is_loaded_only_for_intervals():
    code = (
        "import sys, pkreport.stats.rounding; assert 'pandas' not in sys.modules;"
        "from pkreport.stats.summary import geomean; geomean([2, 8]);"
        "assert 'scipy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_pilot_chemistry_agrees_with_r(shared):
    keys = ["PARAMCD", "AVISITN", "TRTA"]
    labs = pd.read_parquet(shared / "data/cdisc-pilot/adlbc.parquet").dropna(subset="AVISITN")
    labs = labs[(labs["SAFFL"] == "Y") & ~labs["PARAMCD"].str.startswith("_")]
    cells, names = pd.MultiIndex.from_frame(labs[keys]).factorize()
    found = summarize(labs["AVAL"].to_numpy(), cells, len(names)).table.set_index(names)
    expected = pd.read_csv(shared / "peer/expected/w1.csv", dtype={"visit": float})
    expected = expected.pivot(index=["param", "visit", "arm"], columns="stat", values="value")
    assert len(expected) == (found["n"] > 0).sum()

    # R's doubles put these values just outside the fences that they lie on.
    ties = expected.pop("n_fence_ties")
    assert ties.sum() == 13
    expected["n_outliers"] -= ties
    found = found.loc[expected.index, expected.columns]
    whiskers = ["whisker_low", "whisker_high"]
    np.testing.assert_allclose(found[ties == 0], expected[ties == 0], rtol=1e-12)
    np.testing.assert_allclose(
        found.drop(columns=whiskers), expected.drop(columns=whiskers), rtol=1e-12
    )

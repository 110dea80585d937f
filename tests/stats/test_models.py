import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.formula.api import ols

from pkreport.stats.models import compare_geomeans, fit_line, fit_power_model

DOSES = {"A": 10, "B": 30, "R": 100}


def simulate(sequences, seed=1):
    """A row per subject and period, with effects of subject, period and dose. `-` is missed."""
    random = np.random.default_rng(seed)
    rows = [
        (f"S{subject:02}", period, treatment, DOSES[treatment], level + 0.2 * period)
        for subject, (sequence, level) in enumerate((s, random.normal()) for s in sequences)
        for period, treatment in enumerate(sequence, 1)
        if treatment != "-"
    ]
    data = pd.DataFrame(rows, columns=["subject", "period", "treatment", "dose", "level"])
    data["auc"] = data["dose"] ** 0.9 * np.exp(data["level"] + random.normal(0, 0.2, len(data)))
    return data


def compare(data):
    return compare_geomeans(data.auc, data.treatment, "R", subject=data.subject, period=data.period)


def assert_ratios_agree(found, data, effects):
    fit = ols(f"np.log(auc) ~ C(treatment, Treatment('R')) {effects}", data).fit()
    assert found.index.tolist() == sorted(set(data.treatment) - {"R"})
    for name, row in found.iterrows():
        term = f"C(treatment, Treatment('R'))[T.{name}]"
        expected = np.exp([fit.params[term], *fit.conf_int(0.1).loc[term]])
        assert [row.ratio, row.low, row.high] == pytest.approx(expected, rel=1e-9)
        assert row.df == fit.df_resid


PARALLEL = [*"AAAAABBBRRRRRRR"]
CROSSOVERS = [
    ["AR"] * 7 + ["RA"] * 4 + ["A-", "-R", "R-"],
    ["ABR"] * 4 + ["BRA"] * 2 + ["RAB"] * 3 + ["AB-", "R-B", "B--"],
    ["AB", "BA", "AR", "RA", "BR", "RB", "AR", "BA"],
    ["ARAR"] * 3 + ["RARA"] * 2 + ["RAR-"],
]


@given(st.integers(0, 999), st.integers(3, 30))
def test_line_agrees_with_scipy(seed, n):
    x, y = np.random.default_rng(seed).normal([[1000], [5]], size=(2, n))
    line, fit = fit_line([*x, np.nan, 1], [*y, 1, np.nan], 0.95), stats.linregress(x, y)
    margin = stats.t.ppf(0.975, n - 2) * fit.stderr
    assert [line.slope, line.intercept, line.r] == pytest.approx(fit[:3])
    assert [line.slope_low, line.slope_high] == pytest.approx(
        fit.slope + np.array([-1, 1]) * margin
    )
    assert line.n == n


@pytest.mark.parametrize("x", [[], [1], [0.1, 0.1, 0.1]])
def test_a_line_needs_two_places(x):
    line = fit_line(x, range(len(x)))
    assert np.isnan([line.slope, line.intercept, line.slope_low, line.slope_high, line.r]).all()
    assert line.n == len(x)


def test_two_points_give_no_interval_and_a_level_line_no_correlation():
    line = fit_line([1, 3], [5, 5])
    assert (line.slope, line.intercept) == (0, 5)
    assert np.isnan([line.slope_low, line.slope_high, line.r]).all()


@pytest.mark.parametrize(
    ("sequences", "effects"), [(PARALLEL, ""), (CROSSOVERS[1], "+ C(subject)")]
)
def test_power_model_agrees_with_statsmodels(sequences, effects):
    data = simulate(sequences)
    line = fit_power_model(data.dose, data.auc, subject=data.subject)
    fit = ols(f"np.log(auc) ~ np.log(dose) {effects}", data).fit()
    expected = [fit.params["np.log(dose)"], *fit.conf_int(0.1).loc["np.log(dose)"]]
    assert [line.slope, line.slope_low, line.slope_high] == pytest.approx(expected, rel=1e-9)
    assert (line.n, line.within_subject) == (len(data), bool(effects))


def test_power_model_uses_positive_pairs():
    line = fit_power_model([0, 1, 2, 4, 8], [5, 3, 12, 48, 0])
    assert [line.slope, np.exp(line.intercept), line.n, line.r] == pytest.approx([2, 3, 3, 1])


def test_parallel_ratios_agree_with_statsmodels():
    data = simulate(PARALLEL)
    found = compare(data)
    assert_ratios_agree(found, data, "")
    assert found[["n_test", "n_reference"]].to_numpy().tolist() == [[5, 7], [3, 7]]
    assert not found["within_subject"].any()
    pd.testing.assert_frame_equal(found, compare_geomeans(data.auc, data.treatment, "R"))


@pytest.mark.parametrize("sequences", CROSSOVERS)
def test_crossover_ratios_agree_with_statsmodels(sequences):
    data = simulate(sequences)
    found = compare(data)
    assert_ratios_agree(found, data, "+ C(subject) + C(period)")
    assert found.loc["A", "n_test"] == sum("A" in sequence for sequence in sequences)
    assert found.equals(compare(data.sample(frac=1, random_state=1)))


def test_repeats_in_a_parallel_design_do_not_narrow_the_interval():
    data = simulate(PARALLEL)
    pd.testing.assert_frame_equal(compare(pd.concat([data, data])), compare(data))


def test_one_sequence_gives_a_ratio_only_without_period_effects():
    data = simulate(["RA"] * 6)
    assert compare(data)[["ratio", "low", "high"]].isna().all(axis=None)
    paired = compare_geomeans(data.auc, data.treatment, "R", subject=data.subject)
    assert_ratios_agree(paired, data, "+ C(subject)")


def test_a_treatment_that_no_subject_links_to_the_reference_has_no_ratio():
    found = compare(simulate(["AR", "RA", "AR", "RA", "B", "B"]))
    assert found["ratio"].isna().to_dict() == {"A": False, "B": True}


def test_treatments_without_usable_values_keep_their_rows():
    found = compare_geomeans([4, 0, np.nan, 2], [*"ABBR"], "R")
    np.testing.assert_allclose(
        found[["ratio", "low", "n_test"]], [[2, np.nan, 1], [np.nan] * 2 + [0]]
    )
    assert compare_geomeans([1, 2, 3, 4], [*"AABB"], "R")["ratio"].isna().tolist() == [True, True]
    assert compare_geomeans([0, 0], [*"AR"], "R")["ratio"].isna().tolist() == [True]
    assert compare_geomeans([], [], "R").empty

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.formula.api import ols

from pkreport.stats.comparisons import compare_treatments
from pkreport.stats.models import fit_line
from pkreport.stats.proportionality import assess_proportionality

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


def test_power_model_agrees_with_statsmodels():
    data = simulate(PARALLEL)
    line = assess_proportionality(data.assign(value=data.auc))
    fit = ols("np.log(auc) ~ np.log(dose)", data).fit()
    expected = [fit.params["np.log(dose)"], *fit.conf_int(0.1).loc["np.log(dose)"]]
    assert [line.slope, line.low, line.high] == pytest.approx(expected, rel=1e-9)


def test_parallel_ratios_agree_with_statsmodels():
    data = simulate(PARALLEL)
    assert_ratios_agree(data, "parallel", "")
    assert (
        compare(pd.concat([data, data]), "A", "parallel").low == compare(data, "A", "parallel").low
    )


@pytest.mark.parametrize("sequences", CROSSOVERS)
def test_crossover_ratios_agree_with_statsmodels(sequences):
    data = simulate(sequences)
    assert_ratios_agree(data, "fixed", "+ C(subject) + C(period)")
    assert compare(data, "A").ratio == compare(data.sample(frac=1, random_state=1), "A").ratio


def test_one_sequence_gives_a_ratio_only_without_period_effects():
    data = simulate(["RA"] * 6)
    assert np.isnan(compare(data, "A").ratio)
    assert_ratios_agree(data.drop(columns="period"), "fixed", "+ C(subject)")


def test_a_treatment_that_no_subject_links_to_the_reference_has_no_ratio():
    data = simulate(["AR", "RA", "AR", "RA", "B", "B"])
    assert [np.isnan(compare(data, name).ratio) for name in "AB"] == [False, True]


def compare(data, test, model="fixed"):
    records = data.assign(value=data.auc)
    return compare_treatments(records, test, "R", model=model, other_treatments=True)


def assert_ratios_agree(data, model, effects):
    fit = ols(f"np.log(auc) ~ C(treatment, Treatment('R')) {effects}", data).fit()
    for name in set(data.treatment) - {"R"}:
        found, term = compare(data, name, model), f"C(treatment, Treatment('R'))[T.{name}]"
        expected = np.exp([fit.params[term], *fit.conf_int(0.1).loc[term]])
        assert [found.ratio, found.low, found.high] == pytest.approx(expected, rel=1e-9)
        assert found.df == fit.df_resid

"""The mixed model and what is built on it, where no published value says what is right."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pkreport.stats.comparisons import CONFOUNDED, ONE_TREATMENT, compare_treatments
from pkreport.stats.mixed import MixedModel
from pkreport.stats.proportionality import ONE_DOSE, assess_proportionality
from pkreport.stats.qtc import fit_qtc
from pkreport.stats.scaling import NOT_REPLICATED, expand_limits, scale_to_reference
from pkreport.stats.shifts import shift_of_groups, shift_of_pairs


def crossover(sequences, between=0.5, seed=1):
    random = np.random.default_rng(seed)
    rows = pd.DataFrame(
        {"subject": subject, "sequence": order, "period": period, "treatment": treatment}
        for subject, order in enumerate(sequences)
        for period, treatment in enumerate(order, 1)
    )
    logs = random.normal(0, between, len(sequences))[rows["subject"]] + 0.1 * rows["period"]
    return rows.assign(value=np.exp(4 + logs + random.normal(0, 0.2, len(rows))))


def ecgs(seed=2):
    random = np.random.default_rng(seed)
    rows = pd.DataFrame({"subject": np.arange(12).repeat(5), "time": [1.0, 2, 4, 8, 12] * 12})
    rows["active"] = rows["subject"] >= 4
    rows["conc"] = rows["active"] * random.uniform(10, 400, 60)
    rows["baseline"] = random.normal(400, 10, 12).repeat(5)
    slopes = random.normal(0.03, 0.02, 12).repeat(5)
    noise = random.normal(0, 6, 12).repeat(5) + random.normal(0, 3, 60)
    return rows.assign(change=slopes * rows["conc"] + noise)


@pytest.mark.parametrize("df", ["containment", "satterthwaite", "kenward_roger"])
def test_complete_crossover_gives_the_same_with_fixed_or_random_subjects(df):
    rows = crossover(["TR"] * 4 + ["RT"] * 7)
    fixed = compare_treatments(rows, "T", "R", model="fixed")
    mixed = compare_treatments(rows, "T", "R", model="mixed", df=df)
    cells = np.log(rows["value"]).groupby([rows["treatment"], rows["sequence"]]).mean()
    assert fixed.test_mean == pytest.approx(np.exp(cells["T"].mean()))
    for name in ("ratio", "low", "df", "cv", "test_mean", "reference_mean"):
        assert getattr(mixed, name) == pytest.approx(getattr(fixed, name), rel=1e-6)


def test_fixed_sequence_is_the_paired_t_interval_and_cannot_have_a_period():
    rows = crossover(["RT"] * 8)
    logs = np.log(rows["value"].to_numpy())
    paired = np.exp(stats.ttest_rel(logs[1::2], logs[::2]).confidence_interval(0.9))
    found = compare_treatments(rows.drop(columns=["period", "sequence"]), "T", "R", model="fixed")
    assert (found.low, found.high) == pytest.approx(paired)
    for model in ("fixed", "mixed", "replicate"):
        confounded = compare_treatments(rows, "T", "R", model=model)
        assert confounded.troubles == (CONFOUNDED,) and np.isnan(confounded.ratio)


@pytest.mark.parametrize("model", ["parallel", "welch", "fixed", "mixed", "replicate"])
def test_too_little_gives_a_reason_and_no_interval(model):
    rows = crossover(["TR", "RT"])
    assert compare_treatments(rows, "X", "R", model=model).troubles == (ONE_TREATMENT,)
    found = compare_treatments(rows[:2].drop(columns="period"), "T", "R", model=model)
    assert found.troubles[0].kind == "inestimable" and np.isnan(found.low)


def test_a_variance_of_zero_is_reported_and_leaves_least_squares():
    y, subject = np.array([1.0, 5, 5.2, 1.1, 2, 4, 4.5, 1.4]), np.arange(4).repeat(2)
    model = MixedModel(y, pd.DataFrame({"mean": np.ones(8)}), subject)
    assert [trouble.kind for trouble in model.troubles] == ["boundary"]
    found = model.estimate({"mean": 1}).iloc[0]
    assert (found["error"], found["df"]) == pytest.approx((stats.sem(y), 7))


def test_a_likelihood_without_a_maximum_gives_no_number():
    y, subject = np.array([1.0, 3, 7, 9]).repeat(3), np.arange(4).repeat(3)
    model = MixedModel(y, pd.DataFrame({"mean": np.ones(12)}), subject)
    assert [trouble.kind for trouble in model.troubles] == ["not_converged"]
    assert model.estimate({"mean": 1})[["estimate", "low"]].isna().all(axis=None)


def test_qtc_ignores_the_unit_of_concentration_and_the_order_of_rows():
    rows = ecgs()
    first = fit_qtc(rows).predict([200, 900])
    second = fit_qtc(rows.assign(conc=rows["conc"] * 1e6)[::-1]).predict([200e6, 900e6])
    assert second["high"].tolist() == pytest.approx(first["high"].tolist(), rel=1e-6)
    assert first["beyond"].tolist() == [False, True]


def test_qtc_residuals_are_those_of_statsmodels():
    from statsmodels.formula.api import mixedlm

    rows = ecgs()
    peer = mixedlm("change ~ active + conc + C(time) + baseline", rows, groups="subject").fit()
    found = fit_qtc(rows, random="intercept").fitted().sort_index()
    assert found["residual"].tolist() == pytest.approx(peer.resid.tolist(), abs=1e-2)


def test_qtc_without_placebo_predicts_the_change_itself():
    fit = fit_qtc(ecgs().query("active"), random="intercept")
    effects = fit.parameters()["estimate"]
    assert list(effects.index) == ["intercept", "slope", "baseline"]
    assert fit.predict(100)["estimate"][0] == pytest.approx(effects @ np.array([1, 100, 0]))


def test_scaling_and_proportionality_say_what_they_lack():
    rows = crossover(["TR", "RT"] * 3)
    assert expand_limits(rows, "R").troubles == (NOT_REPLICATED,)
    assert scale_to_reference(rows, "T", "R").troubles == (NOT_REPLICATED,)
    assert assess_proportionality(rows.assign(dose=10)).troubles == (ONE_DOSE,)


def test_limits_of_a_shift_are_where_the_rank_tests_start_to_reject():
    first, second = np.random.default_rng(3).normal(size=(2, 11))
    paired, apart = shift_of_pairs(first), shift_of_groups(first, second[:8])
    for found, p in (
        (paired, lambda at: stats.wilcoxon(first - at, method="exact").pvalue),
        (apart, lambda at: stats.mannwhitneyu(first - at, second[:8], method="exact").pvalue),
    ):
        assert p(found.low - 1e-6) <= 0.1 < p(found.low + 1e-6)
        assert p(found.high + 1e-6) <= 0.1 < p(found.high - 1e-6)
    assert np.isnan(shift_of_pairs([1, 2, 3, 4]).low)

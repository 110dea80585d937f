"""Every reference value for comparisons, dose proportionality and concentration-QTc."""

import numpy as np
import pandas as pd
import pytest

from pkreport.stats.comparisons import compare_treatments
from pkreport.stats.proportionality import assess_proportionality
from pkreport.stats.qtc import fit_qtc
from pkreport.stats.scaling import expand_limits, scale_to_reference
from pkreport.stats.shifts import shift_of_groups
from pkreport.stats.summary import geomean

MODELS = {
    "pooled": {"model": "parallel"},
    "welch": {"model": "welch"},
    "fixed": {"model": "fixed", "other_treatments": True},
    "fixed-pair": {"model": "fixed"},
    "fda-mixed": {"model": "replicate"},
    **{
        f"random-{df}": {"model": "mixed", "df": df.replace("-", "_"), "other_treatments": True}
        for df in ("containment", "satterthwaite", "kenward-roger")
    },
}
OTHERS = ["abel-limits", "rsabe", "power-ml", "two-sample-exact-95", "two-sample-normal-95"]


@pytest.fixture(scope="module")
def read(shared):
    return lambda name: pd.read_csv(shared / "data/pk-reference" / name)


def misses(expected, found):
    rows = expected.assign(found=expected["parameter"].map(found))
    return rows[~((rows["found"] - rows["value"]).abs() <= rows["tolerance"] * (1 + 1e-9))]


def in_percent(found):
    return {"ratio": 100 * found.ratio, "lower": 100 * found.low, "upper": 100 * found.high}


def compute(method, rows):
    if method in MODELS:
        found = compare_treatments(rows, "T", "R", **MODELS[method])
        return {**in_percent(found), "df": found.df, "m2ll": found.deviance}
    if method == "abel-limits":
        found = expand_limits(rows, "R")
        limits = {"limit_lower": 100 * found.low, "limit_upper": 100 * found.high}
        return {"cv_wr": found.cv_reference, **limits}
    if method == "rsabe":
        found = scale_to_reference(rows, "T", "R")
        return {
            **in_percent(found),
            "df": found.df,
            "s_wr": found.s_reference,
            "bound": found.bound,
        }
    if method == "power-ml":
        found = assess_proportionality(rows, method="ML")
        names = [
            "slope",
            "lower",
            "upper",
            "rdnm",
            "rdnm_lower",
            "rdnm_upper",
            "limit_lower",
            "limit_upper",
        ]
        values = found.slope, found.low, found.high, *found.normalised_ratio()
        lowest = np.exp(found.intercept) * rows["dose"].min() ** found.slope
        named = dict(zip(names, [*values, *found.acceptance_range()], strict=True))
        return {**named, "predicted_lowest_dose": lowest}
    test, reference = (rows["value"][rows["treatment"] == name] for name in "TR")
    found = shift_of_groups(test, reference, 0.95, exact="exact" in method)
    return {"shift": found.shift, "lower": found.low, "upper": found.high}


def test_no_method_is_left_untested(read):
    assert set(read("be/expected.csv")["method"]) == {*MODELS, *OTHERS}


@pytest.mark.parametrize("method", [*MODELS, *OTHERS])
def test_bioequivalence(read, method):
    sets = dict(list(read("be/values.csv").groupby("data")))
    sets["dose-proportionality"] = read("be/dose-proportionality.csv")
    expected = read("be/expected.csv").query("method == @method")
    wrong = pd.concat(
        misses(rows, compute(method, sets[name])) for name, rows in expected.groupby("data")
    )
    assert wrong.empty, wrong.to_string()


def describe_qtc(ecgs, random, method, df, unit):
    records = ecgs.assign(
        change=ecgs["qtcf"] - ecgs["qtcf_baseline"], baseline=ecgs["baseline_centred"]
    )
    if unit == "subject-treatment":
        records["subject"] = records["subject"].astype(str) + records["treatment"]
    fit = fit_qtc(records, random=random, method=method, df=df.replace("-", "_"), centre=0)
    assert fit.random == random
    peak = geomean(ecgs[ecgs["active"] == 1].groupby("subject")["conc"].max())
    effects = pd.concat([fit.parameters(), fit.predict(peak).set_axis(["ddqtc"])])
    ends = {"estimate": "", "error": "_se", "df": "_df", "low": "_lower", "high": "_upper"}
    found = {
        f"{term}{end}": effects[name][term] for term in effects.index for name, end in ends.items()
    }
    covariance = fit.model.random_covariance
    found |= {f"sd_{term}": covariance[term][term] ** 0.5 for term in covariance}
    if random == "unstructured":
        found["correlation"] = (
            covariance["slope"]["intercept"] / found["sd_slope"] / found["sd_intercept"]
        )
    if method == "ML":
        found["conc_upper_10"] = fit.reaches(10)
    spread = fit.model.residual_variances["residual"] ** 0.5
    return found | {"gm_cmax": peak, "m2ll": fit.model.deviance, "sd_residual": spread}


def test_concentration_qtc(read):
    ecgs = dict(list(read("qtc/ecg.csv").groupby("data")))
    fits = read("qtc/expected.csv").groupby(["data", "random", "fit", "ddf", "unit"])
    wrong = pd.concat(misses(rows, describe_qtc(ecgs[name], *how)) for (name, *how), rows in fits)
    assert wrong.empty, wrong.to_string()

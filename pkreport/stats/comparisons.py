"""The ratio of two treatments' geometric means, by the models of bioequivalence studies.

Records have `subject`, `treatment` and `value`, which is not logged. A `period` or `sequence`
column puts that term in the model, so a fixed-sequence study passes neither.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from pkreport.stats.intervals import compute_t_interval
from pkreport.stats.least_squares import estimate_contrasts
from pkreport.stats.mixed import TOO_FEW, DfMethod, MixedModel, Trouble
from pkreport.stats.rounding import round_to

Model = Literal["parallel", "welch", "fixed", "mixed", "replicate"]

USUAL_LIMITS = (0.80, 1.25)

ONE_TREATMENT = Trouble("inestimable", "One of the two treatments has no value above zero.")
CONFOUNDED = Trouble(
    "inestimable", "The design cannot tell the treatments' effect from those of subject and period."
)


@dataclass(frozen=True)
class Comparison:
    """Ratios are fractions and CVs percentages. What `troubles` rules out is NaN."""

    ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    error: float = np.nan
    """The standard error of the ratio's logarithm."""
    df: float = np.nan
    test_mean: float = np.nan
    reference_mean: float = np.nan
    """Geometric least-squares means, in which sequences and periods weigh equally."""
    cv: float = np.nan
    """Within subjects; in `parallel`, between them. `welch` and `replicate` have the next two."""
    cv_test: float = np.nan
    cv_reference: float = np.nan
    n_test: int = 0
    n_reference: int = 0
    """The subjects in the model who have a value under that treatment."""
    n_both: int = 0
    deviance: float = np.nan
    troubles: tuple[Trouble, ...] = ()


def compare_treatments(
    records: pd.DataFrame,
    test: object,
    reference: object,
    *,
    model: Model,
    df: DfMethod | None = None,
    confidence: float = 0.90,
    other_treatments: bool = False,
) -> Comparison:
    """`test` over `reference`, from the logs of the values above zero.

    `parallel` pools the groups' variances and `welch` does not; in both, a subject counts once, by
    their mean log. `fixed` has subject, period and treatment (EMA's method A), so a subject with
    one value informs nothing and is left out. `mixed` has a random subject (method B), by default
    with containment `df`. `replicate` is FDA's model, by default with Satterthwaite's.

    Further treatments are left out, as ICH M13A asks, unless `other_treatments` keeps them.

    >>> records = pd.DataFrame(
    ...     {"subject": [1, 1, 2, 2], "treatment": list("RTRT"), "value": [10, 5, 8, 16]}
    ... )
    >>> round(float(compare_treatments(records, "T", "R", model="fixed").ratio), 9)
    1.0
    """
    rows = log_values(records)
    if not other_treatments or model in ("welch", "replicate"):
        rows = rows[rows["treatment"].isin([test, reference])]
    if model == "fixed":
        rows = rows[rows["subject"].duplicated(keep=False)]
    on_test, on_reference = (
        set(rows["subject"][rows["treatment"] == t]) for t in (test, reference)
    )
    if not (on_test and on_reference):
        given = set(log_values(records)["treatment"])
        found = Comparison(troubles=(CONFOUNDED if {test, reference} <= given else ONE_TREATMENT,))
    elif model in ("parallel", "welch"):
        means = rows.groupby(["treatment", "subject"], observed=True)["y"].mean()
        found = _between_subjects(means, test, reference, pooled=model == "parallel")
    elif model == "fixed":
        found = _with_fixed_subjects(rows, test, reference)
    else:
        found = _with_random_subjects(rows, test, reference, model == "replicate", df)

    if not found.troubles and not (found.df > 0 and np.isfinite(found.error)):
        found = replace(found, troubles=(TOO_FEW,))
    estimate, error = np.log([found.ratio]), np.array([found.error])
    low, high = np.exp(compute_t_interval(estimate, error, [found.df], confidence))[:, 0]
    found = replace(found, n_test=len(on_test), n_reference=len(on_reference))
    return replace(found, low=low, high=high, n_both=len(on_test & on_reference))


def is_within(low: float, high: float, limits: tuple[float, float] = USUAL_LIMITS) -> bool:
    """Whether an interval lies in the limits, all as percentages rounded to two decimals.

    >>> is_within(0.79995, 1.25004), is_within(0.79994, 1.1), is_within(np.nan, np.nan)
    (True, False, False)
    """
    lowest, lower, upper, highest = round_to(
        100 * np.array([limits[0], low, high, limits[1]]), 0.01
    )
    return bool(lowest <= lower and upper <= highest)


def compute_cv(variance: float) -> float:
    """The coefficient of variation, in percent, of values whose logs have this variance.

    >>> round(compute_cv(0.293560**2), 3)
    30.0
    """
    return float(100 * np.sqrt(np.expm1(variance)))


def log_values(records: pd.DataFrame) -> pd.DataFrame:
    """The records above zero with their log in `y`, sorted so that their order changes nothing."""
    rows = records[(records["value"] > 0) & np.isfinite(records["value"])]
    rows = rows.assign(y=np.log(rows["value"].astype(float)))
    keys = [name for name in ("subject", "period", "treatment", "y") if name in rows]
    return rows.sort_values(keys, ignore_index=True)


def indicators(rows: pd.DataFrame, *factors: str) -> pd.DataFrame:
    """A column of 0 and 1, named as `period[2]`, for each level of the factors that `rows` has."""
    columns: dict[str, np.ndarray] = {}
    for factor in (name for name in factors if name in rows):
        codes, levels = pd.factorize(rows[factor], sort=True, use_na_sentinel=False)
        columns |= {f"{factor}[{level}]": codes == code for code, level in enumerate(levels)}
    return pd.DataFrame(columns, index=rows.index, dtype=float)


def _between_subjects(logs: pd.Series, test: object, reference: object, pooled: bool) -> Comparison:
    groups = logs.groupby(level="treatment", observed=True).agg(["mean", "var", "size"])
    pair = groups.loc[[test, reference]]
    means = Comparison(
        ratio=np.exp(pair["mean"].iloc[0] - pair["mean"].iloc[1]),
        test_mean=np.exp(pair["mean"].iloc[0]),
        reference_mean=np.exp(pair["mean"].iloc[1]),
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        if pooled:
            df = (groups["size"] - 1).sum()
            variance = (groups["var"] * (groups["size"] - 1)).sum() / df
            error = np.sqrt(variance * (1 / pair["size"]).sum())
            return replace(means, error=error, df=float(df), cv=compute_cv(variance))
        shares = (pair["var"] / pair["size"]).to_numpy()
        df = shares.sum() ** 2 / np.sum(shares**2 / (pair["size"].to_numpy() - 1))
    cv_test, cv_reference = map(compute_cv, pair["var"])
    return replace(
        means, error=shares.sum() ** 0.5, df=df, cv_test=cv_test, cv_reference=cv_reference
    )


def _mean_weights(design: pd.DataFrame, test: object, reference: object) -> pd.DataFrame:
    """The least-squares means of the two treatments, and their difference, as rows of weights."""
    factors = design.columns.str.partition("[").get_level_values(0)
    even = 1 / factors.map(factors.value_counts()).to_numpy(dtype=float)
    means = [
        np.where(factors == "treatment", design.columns == f"treatment[{name}]", even)
        for name in (test, reference)
    ]
    return pd.DataFrame([*means, means[0] - means[1]], columns=design.columns)


def _with_fixed_subjects(rows: pd.DataFrame, test: object, reference: object) -> Comparison:
    design = indicators(rows, "treatment", "period")
    # A mean's level is that of the subjects, averaged within each sequence and then over them.
    by_subject = design.assign(y=rows["y"]).groupby(rows["subject"], observed=True).mean()
    sequence = rows.get("sequence", pd.Series(0, rows.index))
    sequences = sequence.groupby(rows["subject"], observed=True).first()
    level = by_subject.groupby(sequences, dropna=False, observed=True).mean().mean()
    weights = _mean_weights(design, test, reference).to_numpy(copy=True)
    weights[:2] -= level[design.columns].to_numpy()
    found = estimate_contrasts(
        rows["y"].to_numpy(), design.to_numpy(), rows["subject"].to_numpy(), weights
    )
    if np.isnan(found.estimate[2]):
        return Comparison(troubles=(CONFOUNDED,))
    test_mean, reference_mean = np.exp(level["y"] + found.estimate[:2])
    return Comparison(
        ratio=np.exp(found.estimate[2]),
        error=found.error[2],
        df=found.df,
        test_mean=test_mean,
        reference_mean=reference_mean,
        cv=compute_cv(found.variance),
    )


def _with_random_subjects(
    rows: pd.DataFrame, test: object, reference: object, replicate: bool, df: DfMethod | None
) -> Comparison:
    design = indicators(rows, "treatment", "period", "sequence")
    if replicate:
        is_test = (rows["treatment"] == test).to_numpy()
        effects = pd.DataFrame({"reference": ~is_test, "test": is_test})
        groups = np.where(is_test, "test", "reference")
        model = MixedModel(
            rows["y"], design, rows["subject"], random=effects, residual_groups=groups
        )
    else:
        model = MixedModel(rows["y"], design, rows["subject"])
    method = df or ("satterthwaite" if replicate else "containment")
    found = model.estimate(_mean_weights(design, test, reference), method)
    if not found["estimable"][2]:
        return Comparison(troubles=(CONFOUNDED,))
    test_mean, reference_mean, ratio = np.exp(found["estimate"])
    variances = model.residual_variances
    return Comparison(
        ratio=ratio,
        error=found["error"][2],
        df=found["df"][2],
        test_mean=test_mean,
        reference_mean=reference_mean,
        cv=compute_cv(variances.get("residual", np.nan)),
        cv_test=compute_cv(variances.get("test", np.nan)),
        cv_reference=compute_cv(variances.get("reference", np.nan)),
        deviance=model.deviance,
        troubles=model.troubles,
    )

"""Least-squares models: a line, dose proportionality, and ratios of geometric means."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pkreport.stats.intervals import compute_t_interval
from pkreport.stats.least_squares import centre, estimate_contrasts


@dataclass(frozen=True)
class Line:
    """A line through the means of `n` points, NaN where it cannot be estimated.

    If `within_subject`, each subject has a level of their own, and the slope and the correlation
    `r` are those within subjects.
    """

    slope: float
    intercept: float
    slope_low: float
    slope_high: float
    n: int
    r: float
    within_subject: bool = False


def fit_line(x: ArrayLike, y: ArrayLike, confidence: float = 0.95) -> Line:
    """The ordinary least-squares line through the points that have both values.

    >>> round(fit_line([0, 1, 2, 3], [1, 3, 5, 7]).slope, 9)
    2.0
    """
    points = pd.DataFrame({"x": np.asarray(x, dtype=float), "y": np.asarray(y, dtype=float)})
    return _fit_slope(_keep_complete(points.assign(block=0)), confidence, within_subject=False)


def fit_power_model(
    dose: ArrayLike, value: ArrayLike, confidence: float = 0.90, subject: ArrayLike | None = None
) -> Line:
    """ln(value) = intercept + slope · ln(dose), on positive pairs. A slope of 1 is proportional.

    If any subject has values at several doses, subjects are fixed effects, and those with one
    dose say nothing of the slope. Otherwise each subject counts once, by their mean log.
    """
    records = pd.DataFrame({"x": _log_positive(dose), "y": _log_positive(value)})
    points, within_subject = _arrange_subjects(records, subject)
    return _fit_slope(points, confidence, within_subject)


def compare_geomeans(
    values: ArrayLike,
    treatment: ArrayLike,
    reference: object,
    *,
    subject: ArrayLike | None = None,
    period: ArrayLike | None = None,
    confidence: float = 0.90,
) -> pd.DataFrame:
    """Each other treatment's ratio to `reference`, from one ANOVA of the positive values' logs.

    If any subject has values under several treatments, the model has fixed subject, period and
    treatment effects; subjects absorb sequence. Otherwise it has treatment alone, and each
    subject counts once, by their mean log. The variance is pooled over all treatments.

    The index holds the treatments, sorted. The columns are ratio, low and high (1 is no change),
    df, n_test and n_reference (subjects with a usable value), and within_subject. A ratio that the
    design cannot give is NaN, as when all subjects share one sequence and `period` is given.
    """
    codes, names = pd.factorize(np.asarray(treatment), sort=True)
    records = pd.DataFrame({"x": np.where(codes < 0, np.nan, codes), "y": _log_positive(values)})
    records["period"] = 0 if period is None else _number_levels(period)
    points, within_subject = _arrange_subjects(records, subject)

    given = points["x"].to_numpy()[:, None] == np.arange(len(names))
    design = given.astype(float)
    if within_subject:
        design = np.hstack([design, pd.get_dummies(points["period"]).to_numpy(dtype=float)])
    is_reference = np.array([name == reference for name in names], dtype=bool)
    effects = np.eye(len(names), design.shape[1])
    contrasts = effects[~is_reference] - effects[is_reference].sum(axis=0)
    estimate, error, df = _estimate_contrasts(design, points, contrasts)
    low, high = compute_t_interval(estimate, error, df, confidence)

    subjects = np.array([points.loc[rows, "subject"].nunique() for rows in given.T], dtype=int)
    columns = {
        "ratio": np.exp(estimate),
        "low": np.exp(low),
        "high": np.exp(high),
        "df": df,
        "n_test": subjects[~is_reference],
        "n_reference": subjects[is_reference].sum(),
        "within_subject": within_subject,
    }
    return pd.DataFrame(columns, index=pd.Index(names[~is_reference], name="treatment"))


def _log_positive(values: ArrayLike) -> np.ndarray:
    numbers = np.asarray(values, dtype=float)
    return np.log(np.where(numbers > 0, numbers, np.nan))


def _number_levels(labels: ArrayLike) -> np.ndarray:
    """Number the distinct labels in sorted order; a missing label is a level like any other."""
    return pd.factorize(np.asarray(labels), sort=True, use_na_sentinel=False)[0]


def _keep_complete(records: pd.DataFrame) -> pd.DataFrame:
    """The records with both x and y, sorted so that no result depends on the order of rows."""
    complete = records[np.isfinite(records["x"]) & np.isfinite(records["y"])]
    return complete.sort_values(list(records.columns))


def _arrange_subjects(
    records: pd.DataFrame, subject: ArrayLike | None
) -> tuple[pd.DataFrame, bool]:
    """The points to fit, each in a `block` that has a level of its own, and if blocks are subjects.

    Between subjects, repeated values of one subject are not independent, so they are averaged.
    """
    subjects = np.arange(len(records)) if subject is None else _number_levels(subject)
    points = _keep_complete(records.assign(subject=subjects))
    by_subject = points.groupby("subject", as_index=False, sort=False)
    if (by_subject["x"].nunique()["x"] > 1).any():
        return points.assign(block=points["subject"]), True
    return by_subject.agg({"x": "first", "y": "mean"}).assign(block=0), False


def _estimate_contrasts(
    design: np.ndarray, points: pd.DataFrame, contrasts: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    found = estimate_contrasts(
        points["y"].to_numpy(), design, points["block"].to_numpy(), contrasts
    )
    return found.estimate, found.error, found.df


def _fit_slope(points: pd.DataFrame, confidence: float, within_subject: bool) -> Line:
    slope, error, df = _estimate_contrasts(points[["x"]].to_numpy(), points, np.ones((1, 1)))
    low, high = compute_t_interval(slope, error, df, confidence)
    spread_x, spread_y = np.linalg.norm(
        centre(points[["x", "y"]].to_numpy(), points["block"].to_numpy()), axis=0
    )
    return Line(
        slope=float(slope[0]),
        intercept=float(points["y"].mean() - slope[0] * points["x"].mean()),
        slope_low=float(low[0]),
        slope_high=float(high[0]),
        n=len(points),
        r=float(np.clip(slope[0] * spread_x / spread_y, -1, 1)) if spread_y > 0 else np.nan,
        within_subject=within_subject,
    )

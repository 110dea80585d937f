"""Limits that widen with the reference's own variability, for highly variable drugs.

Records are those of `comparisons`, with `period` and `sequence`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.stats.comparisons import USUAL_LIMITS, compute_cv, indicators, is_within, log_values
from pkreport.stats.intervals import compute_t_interval
from pkreport.stats.least_squares import estimate_contrasts
from pkreport.stats.mixed import Trouble

NOT_REPLICATED = Trouble("inestimable", "Too few subjects took the reference twice to scale by it.")
NO_COMPLETERS = Trouble("inestimable", "Too few subjects have a value in every period.")

FDA_THRESHOLD = 0.294
"""The standard deviation within subjects from which FDA scales."""


@dataclass(frozen=True)
class ExpandedLimits:
    """EMA's limits as fractions, and the reference's CV within subjects in percent."""

    cv_reference: float
    low: float
    high: float
    df: int
    troubles: tuple[Trouble, ...] = ()

    def accepts(self, ratio: float, low: float, high: float) -> bool:
        """The interval must lie in these limits, and the ratio itself in the usual ones."""
        return is_within(low, high, (self.low, self.high)) and is_within(ratio, ratio)


def widen(cv: float) -> tuple[float, float]:
    """EMA's limits at a CV in percent: the usual ones up to 30, and no wider after 50.

    >>> [tuple(round(100 * limit, 2) for limit in widen(cv)) for cv in (30, 40, 60)]
    [(80.0, 125.0), (74.62, 134.02), (69.84, 143.19)]
    """
    if not cv > 30:
        return USUAL_LIMITS
    reach = 0.760 * np.sqrt(np.log1p((min(cv, 50) / 100) ** 2))
    return float(np.exp(-reach)), float(np.exp(reach))


def expand_limits(records: pd.DataFrame, reference: object) -> ExpandedLimits:
    """From subject and period, fitted to the reference's values alone."""
    rows = log_values(records[records["treatment"] == reference])
    if not rows["subject"].duplicated().any():
        return ExpandedLimits(np.nan, *USUAL_LIMITS, df=0, troubles=(NOT_REPLICATED,))
    design = indicators(rows, "treatment", "period").to_numpy()
    found = estimate_contrasts(rows["y"].to_numpy(), design, rows["subject"].to_numpy(), design[:0])
    cv = compute_cv(found.variance)
    return ExpandedLimits(cv, *widen(cv), found.df, () if found.df > 0 else (NOT_REPLICATED,))


@dataclass(frozen=True)
class ScaledCriterion:
    """FDA's reference-scaled test. The ratio and its limits come from the `n` completers."""

    ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    df: float = np.nan
    n: int = 0
    s_reference: float = np.nan
    cv_reference: float = np.nan
    bound: float = np.nan
    """The upper confidence bound of the criterion."""
    troubles: tuple[Trouble, ...] = ()

    @property
    def applies(self) -> bool:
        """If not, the `replicate` model and the usual limits decide."""
        return bool(self.s_reference >= FDA_THRESHOLD)

    @property
    def passes(self) -> bool:
        return bool(self.bound <= 0) and is_within(self.ratio, self.ratio)


def scale_to_reference(
    records: pd.DataFrame, test: object, reference: object, confidence: float = 0.90
) -> ScaledCriterion:
    """Howe's bound for (ln ratio)² − (ln 1.25 / 0.25)²·s², from contrasts within each subject."""
    from scipy.special import chdtri

    rows = log_values(records[records["treatment"].isin([test, reference])])
    by_subject = rows.groupby("subject", observed=True)
    sequence = by_subject["sequence"].first()
    tests, references = (
        rows[rows["treatment"] == name].groupby("subject", observed=True)["y"]
        for name in (test, reference)
    )
    repeats = (references.first() - references.last())[references.size() == 2]
    _, _, variance, freedom = _fit_sequences(repeats, sequence)
    if not freedom:
        return ScaledCriterion(troubles=(NOT_REPLICATED,))
    variance /= 2
    spread = {"s_reference": variance**0.5, "cv_reference": compute_cv(variance)}

    complete = by_subject.size() == by_subject.size().max()
    contrasts = (tests.mean() - references.mean()).reindex(complete.index)[complete].dropna()
    estimate, error, _, df = _fit_sequences(contrasts, sequence)
    if not df:
        return ScaledCriterion(**spread, n=len(contrasts), troubles=(NO_COMPLETERS,))
    limits = np.ravel(compute_t_interval(np.array([estimate]), np.array([error]), [df], confidence))
    x, x_bound = estimate**2 - error**2, np.abs(limits).max() ** 2
    y = -((np.log(1.25) / 0.25) ** 2) * variance
    y_bound = y * freedom / chdtri(freedom, (1 - confidence) / 2)
    bound = x + y + np.hypot(x_bound - x, y_bound - y)
    ratio, low, high = np.exp([estimate, *limits])
    return ScaledCriterion(ratio, low, high, df, len(contrasts), **spread, bound=bound, troubles=())


def _fit_sequences(values: pd.Series, sequence: pd.Series) -> tuple[float, float, float, int]:
    """The unweighted mean of the sequences' means, its error, the variance within, and its df."""
    groups = values.groupby(sequence.reindex(values.index), observed=True)
    df = len(values) - groups.ngroups
    if df < 1:
        return np.nan, np.nan, np.nan, 0
    variance = ((values - groups.transform("mean")) ** 2).sum() / df
    error = np.sqrt(variance * (1 / groups.size()).sum()) / groups.ngroups
    return groups.mean().mean(), error, variance, df

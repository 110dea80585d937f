"""Sparse sampling: the profile of the means, and the standard error of its area."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.noncompartmental.samples import RepeatedTimeError

ONE_ANIMAL = "a time has only one sample"

_WITH_ERROR = ("AUCLST", "AUCALL", "AUCINT")


def average(samples: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The mean of each profile and time, and the samples with the values that enter it.

    A BLQ result is zero, and so is every result of a time at which over half are BLQ.
    """
    counted = samples["time"].notna() & (samples["conc"].notna() | samples["blq"])
    rows = samples[counted].assign(time=samples["time"].round(9))
    if (repeated := rows.duplicated(["profile", "subject", "time"], keep=False)).any():
        raise RepeatedTimeError(rows.index[repeated])
    mostly_blq = rows.groupby(["profile", "time"])["blq"].transform("mean") > 0.5
    rows = rows.assign(conc=rows["conc"].mask(rows["blq"] | mostly_blq, 0.0), blq=mostly_blq)
    means = rows.groupby(["profile", "time"], as_index=False).agg(
        conc=("conc", "mean"),
        blq=("blq", "all"),
        predose=("predose", "all"),
        may_fit=("may_fit", "all"),
    )
    return means.assign(nominal=means["time"], lloq=np.nan), rows


def area_weights(times: np.ndarray, start: float, end: float) -> np.ndarray:
    """What each mean counts for in the linear area from `start` to `end`.

    >>> area_weights(np.array([0.0, 1, 2, 6]), 0, 6).tolist()
    [0.5, 1.0, 2.5, 2.0]
    """
    left, right = np.clip(times[:-1], start, end), np.clip(times[1:], start, end)
    share = ((left + right) / 2 - times[:-1]) / np.diff(times)
    return np.r_[(right - left) * (1 - share), 0] + np.r_[0, (right - left) * share]


def estimate_error(conc: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """The standard error of a weighted sum of means, and its degrees of freedom.

    `conc` has a row for each animal and a column for each time, with NaN where none was drawn.
    The covariances are Holder's and the degrees of freedom Satterthwaite's. With one sample an
    animal that is Bailer's formula, and with batches it is one variance for each batch.

    >>> error, df = estimate_error(np.array([[1.0], [3.0]]), np.array([2.0]))
    >>> round(error, 9), round(df, 9)
    (2.0, 1.0)
    """
    conc, weights = conc[:, weights != 0], weights[weights != 0]
    drawn = ~np.isnan(conc)
    count, shared = drawn.sum(axis=0), drawn.T.astype(float) @ drawn
    if (count < 2).any():
        return np.nan, np.nan
    apart = np.where(drawn, conc - np.nanmean(conc, axis=0), 0.0)
    divisor = shared - 1 + (1 - shared / count) * (1 - shared / count[:, None])
    inverse = np.divide(1, divisor, out=np.zeros_like(divisor), where=(shared > 0) & (divisor > 0))
    covariance = apart.T @ apart * inverse
    scale = np.outer(weights / count, weights / count) * shared
    variance = float((scale * covariance).sum())
    if variance <= 0:
        return (0.0 if variance == 0 else np.nan), np.nan

    # The variance is a quadratic form in the samples, whose own variance gives the df.
    animal, time = np.nonzero(drawn)
    same_animal, pairs = animal[:, None] == animal, np.ix_(time, time)
    centring = np.eye(len(time)) - (time[:, None] == time) / count[time]
    form = centring @ (same_animal * (scale * inverse)[pairs]) @ centring
    product = form @ (same_animal * covariance[pairs])
    return variance**0.5, float(np.trace(product) ** 2 / (product * product.T).sum())


def compute_errors(values: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """For each area of the mean profiles that the samples cover, its SE and DF as further rows."""
    areas = values[values["code"].isin(_WITH_ERROR) & ~values["fitted"]]
    tables = {
        profile: group.pivot(index="subject", columns="time", values="conc")
        for profile, group in rows[rows["time"] >= 0].groupby("profile")
    }
    found = np.full((len(areas), 2), np.nan)
    for place, area in enumerate(areas.itertuples()):
        if not area.reason:
            table = tables[area.profile]
            inserted = int(table.columns[0] > 0)
            times = np.r_[np.zeros(inserted), table.columns]
            span = (area.start, area.end) if area.code == "AUCINT" else (0, area.last)
            found[place] = estimate_error(table.to_numpy(), area_weights(times, *span)[inserted:])
    lacking = np.where(np.isnan(found[:, 0]), ONE_ANIMAL, "the samples do not vary")
    reason = areas["reason"].mask(areas["reason"] == "", lacking)
    return pd.concat(
        areas.assign(
            code=areas["code"] + end, value=value, reason=reason.where(np.isnan(value), "")
        )
        for end, value in (("SE", found[:, 0]), ("DF", found[:, 1]))
    )

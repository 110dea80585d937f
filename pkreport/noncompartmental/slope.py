"""The terminal slope: ln(concentration) on time, by unweighted least squares."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pkreport.noncompartmental.curves import last_of, pick

FEWEST_POINTS = 3
AS_GOOD = 1e-4
"""Fits whose adjusted R² is this close to the best are as good, and the longest is taken."""

TOO_FEW = "fewer than 3 quantified samples in the terminal phase"
TOO_FEW_CHOSEN = "fewer than 2 quantified samples in the chosen range"
NOT_FALLING = "the concentrations do not fall in the terminal phase"


@dataclass(frozen=True)
class Slopes:
    """A fit for each profile. Where there is none, the numbers are NaN and `reason` says why."""

    rate: np.ndarray
    intercept: np.ndarray
    correlation: np.ndarray
    r2adj: np.ndarray
    count: np.ndarray
    first: np.ndarray
    last: np.ndarray
    points: np.ndarray
    reason: np.ndarray

    def at(self, time: np.ndarray) -> np.ndarray:
        """The concentration on the fitted line."""
        return np.exp(self.intercept - self.rate * time)


def fit_slopes(
    time: np.ndarray, conc: np.ndarray, eligible: np.ndarray, by_hand: np.ndarray
) -> Slopes:
    """The best falling fit to the last 3, 4, ... `eligible` points; to all of them if `by_hand`.

    >>> time, conc = np.array([[1.0, 2, 3, 4, 5]]), np.array([[90.0, 8, 4, 2, 1]])
    >>> slopes = fit_slopes(time, conc, conc > 0, np.array([False]))
    >>> float(slopes.first[0]), round(float(np.log(2) / slopes.rate[0]), 9)
    (2.0, 1.0)
    """
    logs, end = np.log(np.where(eligible, conc, 1.0)), last_of(eligible)
    # Measured from the last point, which every fit holds, the sums lose no digits.
    x = np.where(eligible, time - pick(time, end)[:, None], 0.0)
    y = np.where(eligible, logs - pick(logs, end)[:, None], 0.0)
    n, sum_x, sum_y = _sum_onwards(eligible), _sum_onwards(x), _sum_onwards(y)
    with np.errstate(divide="ignore", invalid="ignore"):
        xx = _sum_onwards(x * x) - sum_x**2 / n
        xy = _sum_onwards(x * y) - sum_x * sum_y / n
        yy = _sum_onwards(y * y) - sum_y**2 / n
        slope, correlation = xy / xx, np.clip(xy / np.sqrt(xx * yy), -1, 1)
        r2adj = np.where(n > 2, 1 - (1 - correlation**2) * (n - 1) / (n - 2), np.nan)
        level = (sum_y - slope * sum_x) / n

    falling = eligible & (correlation < -1e-9)
    ranked = np.where(falling & (n >= FEWEST_POINTS), r2adj, -np.inf)
    as_good = np.isfinite(ranked) & (ranked >= ranked.max(axis=1, keepdims=True) - AS_GOOD)
    accepted = np.where(by_hand[:, None], falling & (n == n[:, :1]), as_good)
    start, found = accepted.argmax(axis=1), accepted.any(axis=1)

    def chosen(matrix: np.ndarray) -> np.ndarray:
        return np.where(found, pick(matrix, start), np.nan)

    reason = np.select(
        [found, by_hand & (n[:, 0] < 2), ~by_hand & (n[:, 0] < FEWEST_POINTS)],
        ["", TOO_FEW_CHOSEN, TOO_FEW],
        NOT_FALLING,
    )
    return Slopes(
        rate=-chosen(slope),
        intercept=pick(logs, end) + chosen(level) - chosen(slope) * pick(time, end),
        correlation=chosen(correlation),
        r2adj=chosen(r2adj),
        count=chosen(n),
        first=chosen(time),
        last=np.where(found, pick(time, end), np.nan),
        points=eligible & found[:, None] & (np.arange(time.shape[1]) >= start[:, None]),
        reason=reason.astype(object),
    )


def _sum_onwards(matrix: np.ndarray) -> np.ndarray:
    return np.cumsum(matrix[:, ::-1], axis=1)[:, ::-1]

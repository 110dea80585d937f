"""Kaplan-Meier curves and the log-rank test, by the rules of SAS's PROC LIFETEST."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Transform = Literal["loglog", "log", "linear"]

_NOISE = 1e-10
"""Survival is a product of fractions, which may miss one half by this much."""


@dataclass(frozen=True)
class Curve:
    """Arrays with a place for each distinct time of an event. NaN is not estimable."""

    times: np.ndarray
    survival: np.ndarray
    error: np.ndarray
    """Greenwood's."""
    low: np.ndarray
    high: np.ndarray
    observed: np.ndarray
    """Every subject's time, censored or not, in order."""

    def at_risk(self, times: ArrayLike) -> np.ndarray:
        """A subject who is censored at a time is still at risk then."""
        return len(self.observed) - np.searchsorted(self.observed, np.asarray(times))

    def at(self, times: ArrayLike) -> dict[str, np.ndarray]:
        """Survival, its error and its limits. Past a last time that was censored, none is known."""
        times = np.asarray(times, dtype=float)
        step = np.searchsorted(self.times, times, side="right")
        known = (self.at_risk(times) > 0) | (np.append(1.0, self.survival)[step] == 0)
        starts = {"survival": 1.0, "error": 0.0, "low": 1.0, "high": 1.0}
        return {
            name: np.where(known, np.append(start, getattr(self, name))[step], np.nan)
            for name, start in starts.items()
        }

    def percentile(self, percent: float) -> tuple[float, float, float]:
        """The first time with survival strictly below 1 − p, and Brookmeyer and Crowley's limits.

        Where the curve rests on 1 − p it is the middle of that stretch, if the stretch ends.

        >>> estimate_survival([1, 2, 3, 4], [True, True, True, True]).percentile(50)[0]
        2.5
        >>> estimate_survival([1, 2, 3, 4], [True, True, False, False]).percentile(50)[0]
        nan
        """
        level, estimate = 1 - percent / 100, np.nan
        if len(below := np.flatnonzero(self.survival < level - _NOISE)):
            first = below[0]
            rests = first > 0 and self.survival[first - 1] <= level + _NOISE
            estimate = (
                (self.times[first - 1] + self.times[first]) / 2 if rests else self.times[first]
            )
        held = np.flatnonzero((self.low <= level) & (level <= self.high))
        if not len(held):
            return float(estimate), np.nan, np.nan
        after = held[-1] + 1
        closed = after < len(self.times) and self.survival[after] > 0
        high = self.times[after] if closed else np.nan
        return float(estimate), float(self.times[held[0]]), float(high)


def estimate_survival(
    times: ArrayLike, events: ArrayLike, transform: Transform = "loglog", confidence: float = 0.95
) -> Curve:
    """The product-limit estimate, with pointwise limits. `events` is false for a censored time.

    >>> estimate_survival([1, 2, 2, 3], [True, False, True, False]).survival.round(3).tolist()
    [0.75, 0.5]
    """
    times, events = np.asarray(times, dtype=float), np.asarray(events, dtype=bool)
    observed = np.sort(times)
    steps, failed = np.unique(times[events], return_counts=True)
    at_risk = (len(observed) - np.searchsorted(observed, steps)).astype(float)
    survival = np.cumprod(1 - failed / at_risk)
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.sqrt(np.cumsum(failed / (at_risk * (at_risk - failed))))
        spread[survival == 0] = np.nan
        margins = np.array([[-z], [z]]) * spread
        if transform == "loglog":
            limits = survival ** np.exp(margins / np.log(survival))
        else:
            limits = survival * (np.exp(margins) if transform == "log" else 1 + margins)
    low, high = np.clip(limits, 0, 1)
    return Curve(steps, survival, survival * spread, low, high, observed)


def logrank_test(
    times: ArrayLike, events: ArrayLike, groups: ArrayLike, strata: ArrayLike | None = None
) -> tuple[float, int, float]:
    """Chi-square, its degrees of freedom and p. Both are NaN where no groups can be compared.

    With `strata`, events are expected within each stratum, and the strata are summed.
    """
    from scipy.special import chdtrc

    times, events = np.asarray(times, dtype=float), np.asarray(events, dtype=bool)
    names, members = np.unique(np.asarray(groups), return_inverse=True)
    layers = np.zeros(len(times)) if strata is None else np.asarray(strata)
    excess, variance = np.zeros(len(names)), np.zeros((len(names), len(names)))
    for layer in np.unique(layers):
        mine = layers == layer
        steps, step = np.unique(times[mine], return_inverse=True)
        failed, leaving = np.zeros((2, len(steps), len(names)))
        np.add.at(failed, (step, members[mine]), events[mine])
        np.add.at(leaving, (step, members[mine]), 1)
        at_risk = leaving[::-1].cumsum(axis=0)[::-1]
        size, total = at_risk.sum(axis=1), failed.sum(axis=1)
        shares = at_risk / size[:, np.newaxis]
        weights = total * (size - total) / np.maximum(size - 1, 1)
        excess += failed.sum(axis=0) - total @ shares
        variance += np.diag(weights @ shares) - shares.T @ (weights[:, np.newaxis] * shares)
    if not variance.size or not (freedom := int(np.linalg.matrix_rank(variance, tol=_NOISE))):
        return np.nan, 0, np.nan
    chisq = float(excess @ np.linalg.pinv(variance, rcond=_NOISE, hermitian=True) @ excess)
    return chisq, freedom, float(chdtrc(freedom, chisq))

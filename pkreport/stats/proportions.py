"""The difference between two proportions, crude or stratified, with its score interval."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

# Enough to narrow a range of 2 to below 1e-13.
_HALVINGS = 45


def risk_difference(
    x1: ArrayLike, n1: ArrayLike, x0: ArrayLike, n0: ArrayLike, confidence: float = 0.95
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """x1/n1 − x0/n0 and its Miettinen–Nurminen limits, as proportions; NaN for an empty arm.

    The interval holds the differences that a score test would not reject, so it keeps its width
    when an arm has no events, and stays within −1 to 1.

    >>> [round(float(part), 4) for part in risk_difference(56, 70, 48, 80)]
    [0.2, 0.0528, 0.3382]
    """
    x1, n1, x0, n0 = (np.asarray(counts)[..., np.newaxis] for counts in (x1, n1, x0, n0))
    return stratified_risk_difference(x1, n1, x0, n0, confidence)


def stratified_risk_difference(
    x1: ArrayLike, n1: ArrayLike, x0: ArrayLike, n0: ArrayLike, confidence: float = 0.95
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The Mantel–Haenszel risk difference and its stratified Miettinen–Nurminen limits.

    The last axis of each argument runs over the strata. Each stratum's difference has the weight
    n1·n0/(n1 + n0), so one that lacks an arm has no say, and the result is NaN if all do. With
    one stratum this is `risk_difference`.

    Here the drug adds nothing in either study, though the crude risks are 42% and 18%:

    >>> round(float(stratified_risk_difference([40, 2], [80, 20], [10, 8], [20, 80])[0]), 4)
    0.0
    """
    if not 0 < confidence < 1:
        raise ValueError(f"confidence is a proportion such as 0.95, not {confidence}")
    x1, n1, x0, n0 = np.broadcast_arrays(*(np.asarray(x, dtype=float) for x in (x1, n1, x0, n0)))
    if np.any((x1 < 0) | (x1 > n1) | (x0 < 0) | (x0 > n0)):
        raise ValueError("subjects with an event must number from 0 to the size of their arm")
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    informs = n1 * n0
    # An empty arm has no weight. Its size is taken as 1 only to keep the arithmetic finite.
    n1, n0 = np.maximum(n1, 1), np.maximum(n0, 1)
    p1, p0 = x1 / n1, x0 / n0
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = informs / (n1 + n0)
        weights /= weights.sum(axis=-1, keepdims=True)
        # Swapping the arms mirrors the interval.
        low = 0.0 - _find_upper_limit(p0, n0, p1, n1, weights, z)
        high = _find_upper_limit(p1, n1, p0, n0, weights, z)
    return np.asarray((weights * (p1 - p0)).sum(axis=-1)), np.asarray(low), high


def _find_upper_limit(
    p1: np.ndarray, n1: np.ndarray, p0: np.ndarray, n0: np.ndarray, weights: np.ndarray, z: float
) -> np.ndarray:
    """Bisect between the observed difference, which the test accepts, and 1."""
    accepted = observed = np.asarray((weights * (p1 - p0)).sum(axis=-1))
    rejected = np.ones_like(observed)
    for _ in range(_HALVINGS):
        delta = np.asarray((accepted + rejected) / 2)
        r1 = _estimate_restricted(p1, p0, n0 / n1, delta[..., np.newaxis])
        r0 = r1 - delta[..., np.newaxis]
        variances = (r1 * (1 - r1) / n1 + r0 * (1 - r0) / n0) * (n1 + n0) / (n1 + n0 - 1)
        inside = (delta - observed) ** 2 <= z**2 * (weights**2 * variances).sum(axis=-1)
        accepted, rejected = np.where(inside, delta, accepted), np.where(inside, rejected, delta)
    return accepted


def _estimate_restricted(
    p1: np.ndarray, p0: np.ndarray, ratio: np.ndarray, delta: np.ndarray
) -> np.ndarray:
    """The likeliest risk in arm 1 if the true difference is `delta`; `ratio` is n0/n1.

    It is the middle root of the likelihood equation r³ + b·r² + c·r + d = 0, which has three real
    roots and so is solved by the trigonometric formula.
    """
    b = -(1 + ratio + p1 + ratio * p0 + delta * (ratio + 2)) / (1 + ratio)
    c = (delta**2 + delta * (2 * p1 + ratio + 1) + p1 + ratio * p0) / (1 + ratio)
    d = -p1 * delta * (1 + delta) / (1 + ratio)
    radius = np.sqrt(np.maximum(b**2 / 9 - c / 3, 0))
    offset = b**3 / 27 - b * c / 6 + d / 2
    sine = np.clip(np.where(radius > 0, offset / radius**3, 0), -1, 1)
    root = 2 * radius * np.sin(np.arcsin(sine) / 3) - b / 3
    return np.clip(root, np.maximum(delta, 0), np.minimum(1 + delta, 1))

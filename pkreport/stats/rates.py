"""Events per unit of time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

Estimate = tuple[np.ndarray, np.ndarray, np.ndarray]
"""A value, and its lower and upper limit."""


def poisson_rate(events: ArrayLike, time: ArrayLike, confidence: float = 0.95) -> Estimate:
    """The rate with Garwood's exact limits; NaN where there is no time.

    >>> [round(float(part), 3) for part in poisson_rate(0, 10)]
    [0.0, 0.0, 0.369]
    """
    from scipy.special import gammaincinv

    counts, time = np.asarray(events, dtype=float), np.asarray(time, dtype=float)
    time, tail = np.where(time > 0, time, np.nan), (1 - confidence) / 2
    low = np.where(counts > 0, gammaincinv(np.maximum(counts, 1), tail), 0.0)
    return counts / time, low / time, gammaincinv(counts + 1, 1 - tail) / time


def rate_difference(one: Estimate, other: Estimate) -> Estimate:
    """`one` less `other`, with limits recovered from theirs (the MOVER method)."""
    difference = one[0] - other[0]
    return (
        difference,
        difference - np.hypot(one[0] - one[1], other[2] - other[0]),
        difference + np.hypot(one[2] - one[0], other[0] - other[1]),
    )

"""Hodges and Lehmann's shift between two treatments, for times such as Tmax."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

MOST_EXACT = 100
"""With more values than this, limits come from the normal approximation."""


@dataclass(frozen=True)
class Shift:
    """Test less reference. The limits are NaN where so few values cannot reach the confidence."""

    shift: float
    low: float
    high: float
    n: int
    exact: bool


def shift_of_pairs(differences: ArrayLike, confidence: float = 0.90) -> Shift:
    """The median of the means of every two differences, with the signed-rank test's limits.

    Differences of zero are kept.

    >>> shift_of_pairs([0, 1, 2, 3, 10])
    Shift(shift=2.0, low=0.0, high=10.0, n=5, exact=True)
    """
    values = _present(differences)
    n, exact = len(values), len(values) <= MOST_EXACT
    means = ((values[:, None] + values) / 2)[np.triu_indices(n)]
    if exact:
        chances = np.ones(1)
        for rank in range(1, n + 1):
            chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
        k = _least_beyond(chances, confidence)
    else:
        k = _approximate(len(means), n * (n + 1) * (2 * n + 1) / 24, confidence)
    return _order(means, k, k, n, exact)


def shift_of_groups(
    test: ArrayLike, reference: ArrayLike, confidence: float = 0.90, exact: bool | None = None
) -> Shift:
    """The median of all differences between two groups, with the rank-sum test's limits.

    The exact distribution is that given the ties, as in SAS's PROC NPAR1WAY.

    >>> shift_of_groups([3, 4, 5, 9], [1, 2, 3.5, 4.5]).shift
    2.0
    """
    first, second = _present(test), _present(reference)
    m, n = len(first), len(second)
    differences, exact = (
        (first[:, None] - second).ravel(),
        m + n <= MOST_EXACT if exact is None else exact,
    )
    if not len(differences):
        return Shift(np.nan, np.nan, np.nan, m + n, exact)
    ranks = pd.Series(np.r_[first, second]).rank().to_numpy()
    if not exact:
        k = _approximate(m * n, m * n * ranks.var() / (m + n - 1), confidence)
        return _order(differences, k, k, m + n, exact)
    # Mid-ranks are counted in halves. `ways[j, s]` is how many sets of j ranks sum to s.
    ways = np.zeros((m + 1, m * (m + 1) + 2 * m * n + 1))
    ways[0, 0] = 1
    for rank in np.rint(2 * ranks).astype(int):
        ways[1:, rank:] += ways[:-1, : max(ways.shape[1] - rank, 0)].copy()
    chances = ways[m, m * (m + 1) :] / ways[m].sum()
    upper, lower = (-(-_least_beyond(tail, confidence) // 2) for tail in (chances, chances[::-1]))
    return _order(differences, lower, upper, m + n, exact)


def shift_in_crossover(
    test_first: ArrayLike, reference_first: ArrayLike, confidence: float = 0.90
) -> Shift:
    """In a 2×2 crossover, the shift free of the periods' effect.

    Each argument holds the differences, test less reference, of the subjects of one sequence.

    >>> shift_in_crossover([0, 0, 0], [2, 2, 2]).shift
    1.0
    """
    return shift_of_groups(_present(test_first) / 2, -_present(reference_first) / 2, confidence)


def _present(values: ArrayLike) -> np.ndarray:
    """Rounded, so that differences that are equal in decimals are ties."""
    numbers = np.asarray(values, dtype=float)
    return numbers[np.isfinite(numbers)].round(10)


def _least_beyond(chances: np.ndarray, confidence: float) -> int:
    return int(np.argmax(chances.cumsum() > (1 - confidence) / 2 + 1e-12))


def _approximate(count: int, variance: float, confidence: float) -> int:
    from scipy.special import ndtri

    return int(np.floor(count / 2 - ndtri((1 + confidence) / 2) * np.sqrt(variance)))


def _order(values: np.ndarray, lower: int, upper: int, n: int, exact: bool) -> Shift:
    """The median, with the `lower`-th smallest and `upper`-th largest value as its limits."""
    ordered = np.sort(values).round(10)
    median = float(np.median(ordered)) if len(ordered) else np.nan
    if min(lower, upper) < 1:
        return Shift(median, np.nan, np.nan, n, exact)
    return Shift(median, float(ordered[lower - 1]), float(ordered[-upper]), n, exact)

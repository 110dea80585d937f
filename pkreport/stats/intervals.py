"""Student's t confidence intervals."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike


def compute_t_interval(
    estimate: np.ndarray, error: np.ndarray, df: ArrayLike, confidence: float
) -> tuple[np.ndarray, np.ndarray]:
    """The two-sided limits around estimates with standard errors; NaN with no degree of freedom."""
    # Imported late, and not from scipy.stats, which takes several times as long to load.
    from scipy.special import stdtrit

    if not 0 < confidence < 1:
        raise ValueError(f"confidence is a proportion such as 0.95, not {confidence}")
    distinct, index = np.unique(np.asarray(df, dtype=float), return_inverse=True)
    quantiles = stdtrit(np.where(distinct > 0, distinct, np.nan), (1 + confidence) / 2)
    margin = quantiles[index] * error
    return estimate - margin, estimate + margin

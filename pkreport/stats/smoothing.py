"""A smooth curve through a cloud of points."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike


def smooth(x: ArrayLike, y: ArrayLike, span: float = 0.75) -> tuple[np.ndarray, np.ndarray]:
    """Cleveland's local lines, with tricube weights over the nearest `span` of the points.

    >>> x, y = smooth(range(20), [3 + 2 * value for value in range(20)])
    >>> bool(np.allclose(y, 3 + 2 * x))
    True
    """
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    at = np.linspace(xs.min(), xs.max(), 30)
    offsets = xs - at[:, None]
    reach = np.quantile(np.abs(offsets), span, axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = (1 - np.minimum(np.abs(offsets) / reach, 1) ** 3) ** 3
        s0, s1, s2 = ((weights * offsets**power).sum(axis=1) for power in range(3))
        level = (s2 * (weights @ ys) - s1 * ((weights * offsets) @ ys)) / (s0 * s2 - s1**2)
    return at, np.where(np.isfinite(level), level, np.nan)

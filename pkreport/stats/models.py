"""The least-squares line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pkreport.stats.intervals import compute_t_interval
from pkreport.stats.least_squares import centre, estimate_contrasts


@dataclass(frozen=True)
class Line:
    """A line through the means of `n` points, NaN where it cannot be estimated."""

    slope: float
    intercept: float
    slope_low: float
    slope_high: float
    n: int
    r: float


def fit_line(x: ArrayLike, y: ArrayLike, confidence: float = 0.95) -> Line:
    """The ordinary least-squares line through the points that have both values.

    >>> round(fit_line([0, 1, 2, 3], [1, 3, 5, 7]).slope, 9)
    2.0
    """
    points = pd.DataFrame({"x": np.asarray(x, dtype=float), "y": np.asarray(y, dtype=float)})
    # Sorted, so that no digit depends on the order of rows.
    points = points[np.isfinite(points).all(axis=1)].sort_values(["x", "y"])
    level = np.zeros(len(points), dtype=int)
    found = estimate_contrasts(
        points["y"].to_numpy(), points[["x"]].to_numpy(), level, np.ones((1, 1))
    )
    low, high = compute_t_interval(found.estimate, found.error, found.df, confidence)
    slope = float(found.estimate[0])
    spread_x, spread_y = np.linalg.norm(centre(points.to_numpy(), level), axis=0)
    return Line(
        slope=slope,
        intercept=float(points["y"].mean() - slope * points["x"].mean()),
        slope_low=float(low[0]),
        slope_high=float(high[0]),
        n=len(points),
        r=float(np.clip(slope * spread_x / spread_y, -1, 1)) if spread_y > 0 else np.nan,
    )

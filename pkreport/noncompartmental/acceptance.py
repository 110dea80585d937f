"""Acceptance limits. A value that fails one is kept, with a flag that says which."""

from __future__ import annotations

import numpy as np

from pkreport.config.nca import AcceptanceSettings
from pkreport.noncompartmental.areas import Reach
from pkreport.noncompartmental.slope import FEWEST_POINTS, Slopes
from pkreport.noncompartmental.values import both, say
from pkreport.stats.rounding import above

SLIGHT = 5.0
"""The percentage of a partial area that may rest on a flagged slope without sharing its flag.

Otherwise a last sample that was drawn a few minutes early would cost a profile its AUCTAU.
"""


def flag_slopes(slopes: Slopes, limits: AcceptanceSettings) -> np.ndarray:
    flag = say(slopes.count < FEWEST_POINTS, "slope from 2 points")
    span = (slopes.last - slopes.first) * slopes.rate / np.log(2)
    for value, limit, words in (
        (slopes.r2adj, limits.r2adj, "adjusted R-squared below {:g}"),
        (slopes.correlation**2, limits.r2, "R-squared below {:g}"),
        (span, limits.span, "slope spans under {:g} half-lives"),
    ):
        if limit is not None:
            flag = both(flag, say(above(limit, value), words.format(limit)))
    return flag


def flag_extrapolation(percent: np.ndarray, limits: AcceptanceSettings) -> np.ndarray:
    """
    >>> flag_extrapolation(np.array([20.0, 20.1]), AcceptanceSettings()).tolist()
    ['', 'over 20% of the area extrapolated']
    """
    if limits.extrapolated is None:
        return np.full(len(percent), "", dtype=object)
    words = f"over {limits.extrapolated:g}% of the area extrapolated"
    return say(above(percent, limits.extrapolated), words)


def flag_partial_area(
    reach: Reach, slope_flag: np.ndarray, limits: AcceptanceSettings
) -> np.ndarray:
    percent = 100 * reach.extrapolated / reach.auc
    return both(np.where(percent > SLIGHT, slope_flag, ""), flag_extrapolation(percent, limits))

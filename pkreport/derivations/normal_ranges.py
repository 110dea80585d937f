"""Values against the normal range: low, normal or high, and multiples of the upper limit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.stats.rounding import above

CATEGORIES = ("Low", "Normal", "High")
LOW, NORMAL, HIGH = range(3)

_INDICATORS = {
    LOW: r"L+|LOW|LOW (LOW|PANIC)|ABNORMAL LOW|BELOW.*",
    NORMAL: r"N|NORMAL|WITHIN.*|WNL",
    HIGH: r"H+|HIGH|HIGH (HIGH|PANIC)|ABNORMAL HIGH|ABOVE.*",
}


def judge_by_limits(values: pd.Series, low: pd.Series, high: pd.Series) -> pd.Series:
    """Places in CATEGORIES. A value on a limit is normal, and one limit is enough to judge by."""
    place = np.select([above(values, high), above(low, values)], [HIGH, LOW], NORMAL)
    return pd.Series(place, values.index).where(values.notna() & (low.notna() | high.notna()))


def judge_by_indicator(indicators: pd.Categorical) -> np.ndarray:
    """Places in CATEGORIES. ABNORMAL says no direction, and is missing like a blank."""
    names = indicators.categories.str.upper()
    found = [names.str.fullmatch(pattern) for pattern in _INDICATORS.values()]
    return np.select(found, list(_INDICATORS), np.nan)[indicators.codes]


def compute_multiples(values: pd.Series, limits: pd.Series) -> pd.Series:
    """Without the noise of doubles, so that 2.4 / 0.8 is 3. Missing for a limit of 0 or less."""
    return (values / limits.where(limits > 0)).round(13)

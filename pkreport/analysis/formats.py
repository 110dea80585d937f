"""How statistics are printed: their labels, and the digits that suit the data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from pkreport.config.statistics import LABELS, StatFormat, percentile_of
from pkreport.stats.rounding import count_decimals, format_fixed, format_significant

_OBSERVED = ("min", "max", "whisker_low", "whisker_high", "y")


def is_count(stat: str) -> bool:
    return stat in ("n", "denominator") or stat.startswith("n_")


@dataclass(frozen=True)
class Formats:
    """A mean has `decimals` digits after the point, and its spread one more.

    Without `decimals`, values have three significant figures, as concentrations do.
    """

    decimals: int | None = None
    observed: int | None = None
    """The decimals of a single result, where they differ from the mean's."""
    own: Mapping[str, StatFormat] = field(default_factory=dict)
    """The user's `stat_formats`."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """The kind's own labels."""
    confidence: float = 95
    """The level that the labels of confidence limits state, in percent."""

    def label(self, stat: str) -> str:
        if (own := self.own.get(stat)) and own.label is not None:
            return own.label
        return (
            self.labels.get(stat)
            or LABELS.get(stat, "").replace("95% CI", f"{self.confidence:g}% CI")
            or (stat.upper() if percentile_of(stat) is not None else stat)
        )

    def text(self, stat: str, values: ArrayLike) -> list[str]:
        """`stat` may also be `y`, for single results."""
        own = self.own.get(stat, StatFormat())
        if own.decimals is not None:
            return format_fixed(values, own.decimals)
        if is_count(stat):
            return format_fixed(values, 0)
        if own.significant is None and stat in ("cv", "geocv", "percent"):
            return format_fixed(values, 1)
        if own.significant or self.decimals is None or stat == "geosd":
            return format_significant(values, own.significant or 3)
        if stat in _OBSERVED and self.observed is not None:
            return format_fixed(values, self.observed)
        return format_fixed(values, self.decimals + (stat in ("sd", "se")))


def fit_formats(values: ArrayLike, own: Mapping[str, StatFormat]) -> Formats:
    """A mean gets one decimal more than the data, and its spread two.

    Results that were converted from another unit carry digits that mean nothing, so beyond the
    first decimal only those count that the spread of the values calls for.
    """
    numbers = np.asarray(values, dtype=float)
    numbers = numbers[np.isfinite(numbers)]
    recorded = count_decimals(numbers)
    spread = (numbers.std() or np.abs(numbers).max()) if numbers.size else 0
    needed = max(0, -int(np.floor(np.log10(spread) + 1e-9))) if spread else 0
    decimals = min(recorded, 1 if recorded == 1 else needed)
    return Formats(decimals + 1, min(recorded, decimals + 1), own)

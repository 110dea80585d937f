"""Descriptive statistics and boxes for many cells at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pkreport.stats.cells import SortedCells, sort_cells
from pkreport.stats.intervals import compute_t_interval
from pkreport.stats.percentiles import compute_percentile
from pkreport.stats.rounding import zero_noise

Whiskers = Literal["tukey", "minmax"] | float
_Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Summary:
    """`table` has a row per cell and a float column per statistic, NaN where not calculable.

    `outlier` flags each input value that lies beyond its cell's whiskers, and `far` those of
    them that lie more than 3 IQR outside the box.
    """

    table: pd.DataFrame
    outlier: np.ndarray
    far: np.ndarray


def summarize(
    values: np.ndarray,
    cells: np.ndarray,
    count: int,
    *,
    whiskers: Whiskers = "tukey",
    definition: int = 5,
    confidence: float | None = None,
    percentiles: Sequence[float] = (),
) -> Summary:
    """Summarise the values of each cell, given each value's cell in 0..count-1. NaN is ignored.

    The columns are n, mean, sd, se, cv, median, q1, q3, min, max, whisker_low, whisker_high,
    n_outliers, and from the positive values alone geomean, geosd, geocv and n_geomean.
    `confidence` adds ci_low, ci_high, geo_ci_low and geo_ci_high; `percentiles` adds p5, p2.5
    and so on. An empty cell has only n and n_geomean. `whiskers` may be a percentile up to 25.

    >>> summarize(np.array([2.0, 4.0, 8.0]), np.array([0, 0, 1]), 2).table["mean"].tolist()
    [3.0, 8.0]
    """
    values, cells = np.asarray(values, dtype=float), np.asarray(cells, dtype=np.intp)
    ordered = sort_cells(values, cells, count)
    # Dividing by an n or n − 1 of zero is how a statistic comes to be missing.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        columns = _describe(ordered, confidence) | _describe_box(ordered, whiskers, definition)
        outlier, far = _flag_outliers(values, cells, columns)
        outliers = np.bincount(cells[outlier], minlength=count)
        columns["n_outliers"] = np.where(ordered.sizes > 0, outliers, np.nan)
        columns |= _describe_geometric(ordered.keep(ordered.values > 0), confidence)
        for percent in percentiles:
            columns[f"p{percent:g}"] = compute_percentile(ordered, percent, definition)
    return Summary(pd.DataFrame(columns, dtype=float), outlier, far)


def geomean(values: ArrayLike) -> float:
    """SAS's GEOMEAN function: skips NaN; is NaN if a value is negative, else 0 if one is zero."""
    numbers = np.asarray(values, dtype=float).ravel()
    if (numbers < 0).any():
        return np.nan
    if (numbers == 0).any():
        return 0.0
    return float(summarize(numbers, np.zeros(len(numbers), dtype=int), 1).table["geomean"][0])


def _compute_moments(cells: SortedCells) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Mean, SD and SE, in two passes so that a large offset costs no precision."""
    n = cells.sizes
    mean = _hold_within(cells.total(cells.values) / n, cells)
    deviations = cells.values - cells.spread(mean)
    squares = cells.total(deviations**2) - cells.total(deviations) ** 2 / n
    sd = np.where(n > 1, np.sqrt(np.maximum(squares, 0) / (n - 1)), np.nan)
    mean, sd = zero_noise(mean, sd), zero_noise(sd, mean)
    return mean, sd, sd / np.sqrt(n)


def _hold_within(means: np.ndarray, cells: SortedCells) -> np.ndarray:
    """Keep means inside the data, so that identical values have exactly that mean and SD 0."""
    return np.clip(means, cells.at_rank(1), cells.at_rank(cells.sizes))


def _describe(cells: SortedCells, confidence: float | None) -> _Columns:
    mean, sd, se = _compute_moments(cells)
    cv = np.where(mean != 0, 100 * sd / mean + 0.0, np.nan)
    columns = {"n": cells.sizes, "mean": mean, "sd": sd, "se": se, "cv": cv}
    if confidence is not None:
        low, high = compute_t_interval(mean, se, cells.sizes - 1, confidence)
        columns |= {"ci_low": low, "ci_high": high}
    return columns


def _describe_geometric(positive: SortedCells, confidence: float | None) -> _Columns:
    mean, sd, se = _compute_moments(SortedCells(np.log(positive.values), positive.sizes))
    columns = {
        "geomean": _hold_within(np.exp(mean), positive),
        "geosd": np.exp(sd),
        "geocv": 100 * np.sqrt(np.expm1(sd**2)),
        "n_geomean": positive.sizes,
    }
    if confidence is not None:
        low, high = compute_t_interval(np.zeros_like(se), se, positive.sizes - 1, confidence)
        columns["geo_ci_low"] = columns["geomean"] * np.exp(low)
        columns["geo_ci_high"] = columns["geomean"] * np.exp(high)
    return columns


def _describe_box(cells: SortedCells, whiskers: Whiskers, definition: int) -> _Columns:
    q1, median, q3 = (compute_percentile(cells, percent, definition) for percent in (25, 50, 75))
    least, most = cells.at_rank(1), cells.at_rank(cells.sizes)
    if whiskers == "minmax":
        low, high = least, most
    elif whiskers == "tukey":
        low, high = _find_tukey_whiskers(cells, q1, q3)
    elif 0 <= whiskers <= 25:
        low = compute_percentile(cells, whiskers, definition)
        high = compute_percentile(cells, 100 - whiskers, definition)
    else:
        raise ValueError(f"whiskers end at a percentile from 0 to 25, not {whiskers}")
    box = {"median": median, "q1": q1, "q3": q3, "min": least, "max": most}
    return box | {"whisker_low": low, "whisker_high": high}


def _find_tukey_whiskers(
    cells: SortedCells, q1: np.ndarray, q3: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The most extreme observations on or inside the fences, 1.5 IQR outside the box."""
    reach = 1.5 * (q3 - q1) + _estimate_noise(q1, q3)
    below = cells.total(cells.values < cells.spread(q1 - reach))
    above = cells.total(cells.values > cells.spread(q3 + reach))
    low, high = cells.at_rank(below + 1), cells.at_rank(cells.sizes - above)
    # An interpolated quartile can lie beyond every such observation: then there is no whisker.
    return np.minimum(low, q1), np.maximum(high, q3)


def _flag_outliers(
    values: np.ndarray, cells: np.ndarray, box: _Columns
) -> tuple[np.ndarray, np.ndarray]:
    q1, q3 = box["q1"], box["q3"]
    noise = _estimate_noise(q1, q3)
    outlier = values < (box["whisker_low"] - noise)[cells]
    outlier |= values > (box["whisker_high"] + noise)[cells]
    reach = 3 * (q3 - q1) + noise
    beyond, home = values[outlier], cells[outlier]
    far = outlier.copy()
    far[outlier] = (beyond < (q1 - reach)[home]) | (beyond > (q3 + reach)[home])
    return outlier, far


def _estimate_noise(q1: np.ndarray, q3: np.ndarray) -> np.ndarray:
    """How far doubles may put a value past a fence that it lies on in decimal arithmetic.

    The first term is for changes from baseline, which carry the noise of much larger numbers.
    """
    return 1e-9 * (q3 - q1) + 1e-12 * np.maximum(np.abs(q1), np.abs(q3))

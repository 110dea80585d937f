"""Values between observations, as PROC EXPAND fills them, for many series at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

Method = Literal["linear", "spline", "natural", "step"]

# Frame times are sums of fractions, and 15 × 0.2 must still be week 3.
_TIME_DECIMALS = 9


@dataclass(frozen=True)
class _Observations:
    """Points sorted by series and then time. Series i is the slice bounds[i]:bounds[i + 1]."""

    series: np.ndarray
    times: np.ndarray
    values: np.ndarray
    bounds: np.ndarray


def interpolate(
    series: np.ndarray,
    times: np.ndarray,
    values: np.ndarray,
    count: int,
    at: np.ndarray,
    method: Method,
) -> np.ndarray:
    """A row per series (numbered 0..count-1) and a column per time in `at`.

    Only gaps between a series' own observations are filled; before and after them the result is
    NaN, and at an observed time it is that observation. Points without a time or a value are
    gaps. Two values at one time in one series are a ValueError: settle repeats first.

    `linear` joins neighbours and `step` carries the earlier one forward. `spline` is cubic with
    not-a-knot ends, so a line through two points and a parabola through three; `natural` has
    straight ends instead. Splines can overshoot.

    >>> times, values = np.array([0.0, 2.0]), np.array([10.0, 20.0])
    >>> interpolate(np.array([0, 0]), times, values, 1, np.array([1.0, 3.0]), "linear").tolist()
    [[15.0, nan]]
    """
    if method not in get_args(Method):
        raise ValueError(f"no interpolation method is called {method!r}")
    seen = _sort_observations(series, times, values, count)
    at = np.asarray(at, dtype=float)
    if not len(seen.times):
        return np.full((count, len(at)), np.nan)
    before = _find_preceding(seen, at)
    started = before >= seen.bounds[:-1, None]
    observed = started & (seen.times.round(_TIME_DECIMALS)[before] == at.round(_TIME_DECIMALS))
    in_gap = started & (before + 1 < seen.bounds[1:, None]) & ~observed
    filled = np.where(observed | in_gap, seen.values[before], np.nan)
    if method == "linear":
        left = before[in_gap]
        elapsed = np.broadcast_to(at, in_gap.shape)[in_gap] - seen.times[left]
        filled[in_gap] += elapsed * np.diff(seen.values)[left] / np.diff(seen.times)[left]
    elif method != "step":
        ends = "natural" if method == "natural" else "not-a-knot"
        filled[in_gap] = _evaluate_splines(seen, at, ends)[in_gap]
    return filled


def _sort_observations(
    series: np.ndarray, times: np.ndarray, values: np.ndarray, count: int
) -> _Observations:
    series = np.asarray(series, dtype=np.int64)
    times, values = np.asarray(times, dtype=float), np.asarray(values, dtype=float)
    order = np.lexsort((times, series))
    order = order[(np.isfinite(times) & np.isfinite(values))[order]]
    series, times = series[order], times[order]
    repeated = np.flatnonzero((np.diff(series) == 0) & (np.diff(times.round(_TIME_DECIMALS)) == 0))
    if len(repeated):
        raise ValueError(f"series {series[repeated[0]]} has two values at {times[repeated[0]]:g}")
    bounds = np.searchsorted(series, np.arange(count + 1))
    return _Observations(series, times, values[order], bounds)


def _find_preceding(seen: _Observations, at: np.ndarray) -> np.ndarray:
    """For each series and time, the index of its last observation up to then.

    Where there is none, the index falls before the series' own slice. Series and the rank of the
    time are packed into one integer, so that a single search serves them all.
    """
    grid, ranks = np.unique(seen.times.round(_TIME_DECIMALS), return_inverse=True)
    reached = np.searchsorted(grid, at.round(_TIME_DECIMALS), side="right")
    wanted = np.arange(len(seen.bounds) - 1)[:, None] * len(grid) + reached
    return np.searchsorted(seen.series * len(grid) + ranks, wanted) - 1


def _evaluate_splines(seen: _Observations, at: np.ndarray, ends: str) -> np.ndarray:
    """Each series' spline at every time. Series observed at the same times share one fit."""
    from scipy.interpolate import CubicSpline

    patterns: dict[bytes, list[int]] = {}
    for series, times in enumerate(np.split(seen.times, seen.bounds[1:-1])):
        if len(times) > 1:
            patterns.setdefault(times.tobytes(), []).append(series)
    curves = np.full((len(seen.bounds) - 1, len(at)), np.nan)
    for pattern, members in patterns.items():
        times = np.frombuffer(pattern)
        values = seen.values[seen.bounds[members][:, None] + np.arange(len(times))]
        curves[members] = CubicSpline(times, values, axis=1, bc_type=ends)(at)
    return curves

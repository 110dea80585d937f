"""Profiles side by side as the rows of a matrix, each starting at the dose."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.noncompartmental.samples import SAME_TIME

TROUGH_WINDOW = 0.10
"""How far from the end of the interval, as a share of it, the sample that was due then may be."""

UNPLANNED_TROUGH_WINDOW = 0.02
"""The same for a sample with no nominal time: half an hour in a day."""


@dataclass(frozen=True)
class Curves:
    """One row for each profile. Column 0 is time zero, and rows are padded with NaN.

    `sample` is each point's position among the prepared samples, and -1 for padding or a value
    that was inserted at time zero.
    """

    time: np.ndarray
    conc: np.ndarray
    sample: np.ndarray
    quantified: np.ndarray
    trough: np.ndarray
    """The sample that stands for the end of the dosing interval."""
    window: np.ndarray
    """The samples that may be the peak: at steady state, those of the dosing interval."""

    @property
    def observed(self) -> np.ndarray:
        return self.sample >= 0

    @property
    def end(self) -> np.ndarray:
        """The column of the last value."""
        return last_of(~np.isnan(self.time))

    @property
    def peak(self) -> np.ndarray:
        """The column of the highest sample, and of the first among equals."""
        return np.where(self.window, self.conc, -np.inf).argmax(axis=1)


def pick(matrix: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """One value from each row."""
    return matrix[np.arange(len(matrix)), columns]


def last_of(mask: np.ndarray) -> np.ndarray:
    """The last true column of each row, or 0."""
    return np.where(mask, np.arange(mask.shape[1]), 0).max(axis=1)


def spread(curves: Curves, column: pd.Series) -> np.ndarray:
    """A true-or-false column of the samples, at their places in the curves."""
    return np.append(column.to_numpy(dtype=bool), False)[curves.sample]


def lay_out(samples: pd.DataFrame, profiles: pd.DataFrame) -> Curves:
    """The curves of prepared `samples`, all in use, whose profiles are the rows of `profiles`."""
    row = profiles.index.get_indexer(samples["profile"])
    counts = np.bincount(row, minlength=len(profiles))
    has_zero = np.bincount(row, samples["time"] == 0, len(profiles)) > 0
    column = np.arange(len(row)) - (np.cumsum(counts) - counts)[row] + ~has_zero[row]
    sample = np.full((len(profiles), max(counts.max(initial=0) + 1, 3)), -1)
    sample[row, column] = np.arange(len(row))
    time, conc, nominal = (
        np.append(samples[name], np.nan)[sample] for name in ("time", "conc", "nominal")
    )
    quantified = (conc > 0) & ~np.append(samples["blq"], True)[sample]

    tau, steady = profiles["tau"].to_numpy()[:, None], profiles["steady"].to_numpy()[:, None]
    trough = _find_trough(time, nominal, tau)
    window = (sample >= 0) & (~steady | ~(time > tau + SAME_TIME) | trough)
    lowest = np.where(window, conc, np.inf).min(axis=1)
    inserted = np.select(
        [profiles["route"] == "bolus", steady[:, 0]],
        [extrapolate_back(time[:, 1], conc[:, 1], time[:, 2], conc[:, 2]), lowest],
        0.0,
    )
    time[:, 0] = 0.0
    conc[:, 0] = np.where(has_zero, conc[:, 0], np.where(np.isfinite(inserted), inserted, np.nan))
    return Curves(time, conc, sample, quantified, trough, window)


def extrapolate_back(t1: np.ndarray, c1: np.ndarray, t2: np.ndarray, c2: np.ndarray) -> np.ndarray:
    """The concentration just after a bolus: back along the first two samples, if they fall.

    >>> extrapolate_back(*np.array([[1.0, 1.0], [8.0, 8.0], [2.0, 2.0], [4.0, 9.0]])).tolist()
    [16.0, 8.0]
    """
    falling = (c1 > c2) & (c2 > 0)
    return c1 * (c1 / np.where(falling, c2, np.nan)) ** np.where(falling, t1 / (t2 - t1), 0)


def _find_trough(time: np.ndarray, nominal: np.ndarray, tau: np.ndarray) -> np.ndarray:
    off = np.abs(time - tau)
    was_due = (np.abs(nominal - tau) < SAME_TIME) & (off <= TROUGH_WINDOW * tau)
    near = was_due | (off < SAME_TIME)
    near |= np.isnan(nominal) & (off <= UNPLANNED_TROUGH_WINDOW * tau)
    nearest = np.where(near, off, np.inf).argmin(axis=1)
    return near & (np.arange(time.shape[1]) == nearest[:, None])

"""Least squares with a level for each block, such as a subject, at no cost for their number."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Contrasts:
    """Estimates and standard errors, with the residual variance and its degrees of freedom."""

    estimate: np.ndarray
    error: np.ndarray
    df: int
    variance: float


def centre(columns: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Take out each block's mean, which equals fitting an effect per block.

    The block's first row goes first, so that a constant column becomes exactly zero.
    """
    frame = pd.DataFrame(columns)
    shifted = frame - frame.groupby(blocks).transform("first")
    return (shifted - shifted.groupby(blocks).transform("mean")).to_numpy()


def estimate_contrasts(
    y: np.ndarray, design: np.ndarray, blocks: np.ndarray, contrasts: np.ndarray
) -> Contrasts:
    """The design may be singular. A contrast outside its row space is not estimable, and is NaN."""
    centred = centre(np.column_stack([y, design]), blocks)
    y = centred[:, 0]
    left, scales, right = np.linalg.svd(centred[:, 1:], full_matrices=False)
    kept = scales > 1e-10 * scales.max(initial=0)
    left, scales, right = left[:, kept], scales[kept], right[kept]
    df = len(y) - len(pd.unique(blocks)) - len(scales)
    projected = left.T @ y
    variance = float(np.sum((y - left @ projected) ** 2) / df) if df > 0 else np.nan
    estimable = np.isclose(contrasts @ right.T @ right, contrasts).all(axis=1)
    weights = contrasts @ right.T / scales
    estimate = np.where(estimable, weights @ projected, np.nan)
    return Contrasts(estimate, np.sqrt(variance * np.sum(weights**2, axis=1)), df, variance)

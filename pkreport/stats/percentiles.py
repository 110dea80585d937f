"""SAS's five percentile definitions (PCTLDEF). None of them is numpy's or Vega's default."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from pkreport.stats.cells import SortedCells
from pkreport.stats.rounding import zero_noise


def compute_percentile(cells: SortedCells, percent: float, definition: int = 5) -> np.ndarray:
    """Each cell's percentile, for `percent` from 0 to 100; NaN for an empty cell.

    n·p is split into its whole part and remainder in integers. In doubles 100 × 0.07 is not 7,
    and the definitions that ask whether the remainder is zero would take the wrong branch.
    """
    if not 0 <= percent <= 100:
        raise ValueError(f"a percentile lies between 0 and 100, not at {percent}")
    share = Fraction(float(percent)).limit_denominator(10**6) / 100
    n = cells.sizes + 1 if definition == 4 else cells.sizes
    rank, remainder = np.divmod(n * share.numerator, share.denominator)
    lower, upper = cells.at_rank(rank), cells.at_rank(rank + 1)
    match definition:
        case 1 | 4:
            step = remainder / share.denominator * (upper - lower)
            return zero_noise(lower + step, step)
        case 2:
            past_half = 2 * remainder - share.denominator
            return np.where((past_half > 0) | ((past_half == 0) & (rank % 2 == 1)), upper, lower)
        case 3:
            return np.where(remainder == 0, lower, upper)
        case 5:
            return np.where(remainder == 0, zero_noise((lower + upper) / 2, upper), upper)
    raise ValueError(f"percentile definitions run from 1 to 5, not {definition}")

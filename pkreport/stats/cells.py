"""Values sorted within cells, so that a statistic of every cell is a few array operations."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class SortedCells:
    """Each cell's values in ascending order, one cell after another. A cell may be empty.

    Sums run in this order too, which makes them independent of the order of the input rows.
    """

    values: np.ndarray
    sizes: np.ndarray

    @cached_property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.sizes) - self.sizes

    def at_rank(self, ranks: np.ndarray | int) -> np.ndarray:
        """Each cell's value at a rank, counted from 1 and held within 1..n; NaN if empty."""
        filled = self.sizes > 0
        found = np.full(len(self.sizes), np.nan)
        found[filled] = self.values[(self.starts + np.clip(ranks, 1, self.sizes) - 1)[filled]]
        return found

    def total(self, terms: np.ndarray) -> np.ndarray:
        """Each cell's sum of `terms`, which has an item per value. Flags are counted."""
        filled = self.sizes > 0
        sums = np.zeros(len(self.sizes), dtype=np.result_type(terms, np.int64))
        sums[filled] = np.add.reduceat(terms, self.starts[filled], dtype=sums.dtype)
        return sums

    def spread(self, per_cell: np.ndarray) -> np.ndarray:
        """An item per cell, repeated for each of that cell's values."""
        return np.repeat(per_cell, self.sizes)

    def keep(self, wanted: np.ndarray) -> SortedCells:
        """The same cells with only the flagged values."""
        return SortedCells(self.values[wanted], self.total(wanted))


def sort_cells(values: np.ndarray, cells: np.ndarray, count: int) -> SortedCells:
    """Sort values into their cells, numbered 0..count-1, leaving out NaN."""
    present = ~np.isnan(values)
    values, cells = values[present], cells[present]
    sizes = np.bincount(cells, minlength=count)
    if len(sizes) > count:
        raise ValueError(f"cell {len(sizes) - 1} is outside 0..{count - 1}")
    by_value = np.argsort(values)
    # numpy sorts narrow integers by radix, which makes this several times as fast as lexsort.
    by_cell = np.argsort(cells.astype(np.min_scalar_type(count))[by_value], kind="stable")
    # Adding zero turns -0.0 into 0.0; they tie, so either could otherwise come first.
    return SortedCells(values[by_value[by_cell]] + 0.0, sizes)

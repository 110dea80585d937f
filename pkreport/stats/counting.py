"""Counting in nested levels, on whole numbers that stand for values and subjects."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

Path = tuple[int, ...]
"""A line of a nested table: its value at each level, outermost first. () is the line for any."""


def nest_levels(levels: Sequence[np.ndarray], size: int) -> tuple[list[Path], np.ndarray]:
    """The lines that `size` records fill, and at each depth from 0 the line of each record.

    >>> paths, lines = nest_levels([np.array([7, 7]), np.array([1, 0])], 2)
    >>> paths, lines.tolist()
    ([(), (7,), (7, 0), (7, 1)], [[0, 0], [1, 1], [3, 2]])
    """
    paths: list[Path] = [()]
    lines = np.zeros((len(levels) + 1, size), dtype=np.int64)
    for depth, codes in enumerate(levels, 1):
        width = int(codes.max(initial=0)) + 1
        found, places = np.unique(lines[depth - 1] * width + codes, return_inverse=True)
        lines[depth] = len(paths) + places
        paths += [(*paths[key // width], key % width) for key in found.tolist()]
    return paths, lines


def highest_within(owners: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each record, the highest value among those of its owner. NaN is passed over.

    >>> highest_within(np.array([5, 9, 5]), np.array([1.0, 2.0, 3.0])).tolist()
    [3.0, 2.0, 3.0]
    """
    distinct, places = np.unique(owners, return_inverse=True)
    highest = np.full(len(distinct), np.nan)
    np.fmax.at(highest, places, values)
    return highest[places]


def count_distinct(
    lines: np.ndarray, subjects: np.ndarray, columns: np.ndarray, shape: tuple[int, int]
) -> np.ndarray:
    """Distinct subjects by line and column. `columns` gives the column of each subject.

    >>> count_distinct(np.array([0, 0, 1]), np.array([1, 1, 0]), np.array([0, 1]), (2, 2)).tolist()
    [[0, 1], [1, 0]]
    """
    # Sorting is many times as fast as `np.unique`, which hashes.
    pairs = np.sort(lines * len(columns) + subjects)
    line, subject = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], max(len(columns), 1))
    cells = line * shape[1] + columns[subject]
    return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)

"""Two tables of results, or of records, laid over each other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class RecordDifferences:
    """Places in the old and the new table, from 0. `before` and `after` pair the changed."""

    removed: np.ndarray
    added: np.ndarray
    before: np.ndarray
    after: np.ndarray


def differ(a: pd.Series, b: pd.Series, tolerance: float = 0, relative: bool = False) -> np.ndarray:
    """Beyond the tolerance and the noise of doubles. Two missing values agree."""
    size = np.fmax(a.abs(), b.abs())
    allowed = (tolerance * size if relative else tolerance) + 1e-12 * size
    return (((a - b).abs() > allowed) | (a.isna() != b.isna())).to_numpy()


def compare_records(
    old: pd.DataFrame, new: pd.DataFrame, *keys: Sequence[str]
) -> RecordDifferences:
    """Both hold text in the same columns. Records that share a key are compared as multisets.

    Equal records cancel first. Of the rest, those with one key are paired in the order of their
    values, so the order of rows has no say. Each further set of keys pairs what is still left.
    """
    old, new = old.reset_index(drop=True), new.reset_index(drop=True)
    same = _pairs(old, new, list(old.columns))
    old = old.drop(index=same[0]).sort_values(list(old.columns))
    new = new.drop(index=same[1]).sort_values(list(new.columns))
    pairs = []
    for names in keys:
        pairs.append(_pairs(old, new, names))
        old, new = old.drop(index=pairs[-1][0]), new.drop(index=pairs[-1][1])
    before, after = map(np.concatenate, zip(*pairs, strict=True))
    return RecordDifferences(old.index.to_numpy(), new.index.to_numpy(), before, after)


def _pairs(
    old: pd.DataFrame, new: pd.DataFrame, keys: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """The index labels of rows with equal keys, the first with the first, and so on."""
    both = pd.concat([old[list(keys)], new[list(keys)]])
    codes = np.split(both.groupby(list(keys), sort=False).ngroup().to_numpy(), [len(old)])
    sides = [
        pd.DataFrame({"key": key, "row": rows.index})
        for key, rows in zip(codes, (old, new), strict=True)
    ]
    left, right = (side.assign(turn=side.groupby("key").cumcount()) for side in sides)
    pairs = right.merge(left, on=["key", "turn"], suffixes=("_new", "_old"))
    return pairs["row_old"].to_numpy(), pairs["row_new"].to_numpy()

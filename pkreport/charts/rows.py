"""The small tables that hold marks and shapes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Rows = dict[str, NDArray[Any]]
"""Columns of equal length. Plain arrays, because a chart makes hundreds of these small tables."""

ALWAYS = -1
"""The `frame` of a row that every frame shows."""
ABOUT = {"series": "", "subject": "", "about": "", "text": "", "cell": -1, "frame": ALWAYS}
"""Columns that travel with a row for the site's sake, and their values where a row has none."""
TIES = "ties"
"""The column that tells the site what a zoom does to a row.

It names the axes on which the row stands at a value, and not at an edge: `x`, `y`, `xy` or neither.
An `x tick` or `y tick` gives way to new ticks, and the `x title` stays in the middle.
"""


def table(**columns: Any) -> Rows:
    """Rows from arrays and single values, in the order of the columns' names."""
    arrays = {name: np.asarray(columns[name]) for name in sorted(columns)}
    length = next((len(array) for array in arrays.values() if array.ndim), 1)
    for name, array in arrays.items():
        array = array.astype(object) if array.dtype.kind == "U" else array
        arrays[name] = array if array.ndim else array.repeat(length)
    return arrays


def count(rows: Rows) -> int:
    return len(next(iter(rows.values()), ()))


def take(rows: Rows, which: NDArray[Any]) -> Rows:
    return {name: column[which] for name, column in rows.items()}


def join(parts: Sequence[Rows]) -> Rows:
    """Stack rows. Only the `ABOUT` columns may be absent from some."""
    if len(parts) == 1:
        return parts[0]

    def column(rows: Rows, name: str) -> NDArray[Any]:
        return rows[name] if name in rows else table(v=ABOUT[name])["v"].repeat(count(rows))

    names = sorted(set().union(*parts))
    return {name: np.concatenate([column(rows, name) for rows in parts]) for name in names}


def in_frame(rows: Rows, frame: int) -> Rows:
    """The rows that one frame shows, as those of a still picture."""
    if "frame" not in rows:
        return rows
    shown = take(rows, (rows["frame"] == frame) | (rows["frame"] == ALWAYS))
    del shown["frame"]
    return shown


def about(rows: Rows) -> Rows:
    return {name: rows[name] for name in ABOUT if name in rows}


def codes(rows: Rows, *names: str) -> NDArray[np.int64]:
    """A number for each distinct combination of those of the columns that exist."""
    combined = np.zeros(count(rows), dtype=np.int64)
    for name in names:
        if name in rows:
            own, levels = pd.factorize(rows[name], use_na_sentinel=False)
            combined = pd.factorize(combined * len(levels) + own)[0]
    return combined


def count_frames(rows: Rows) -> int:
    return len(pd.unique(rows["frame"])) if "frame" in rows else 1

"""Draw fewer samples where thousands would swamp a page. Flags and summaries are never thinned."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pkreport.charts.panes import Pane
from pkreport.charts.rows import Rows, codes, count, count_frames, take
from pkreport.charts.scene import Ruler
from pkreport.model.plot import Lines, Points

_VERTICES_PER_POINT = 3


def thin(panes: Sequence[Pane], most: int) -> tuple[list[Pane], list[str]]:
    """Panes with about `most` sample points a mark and frame, and the footnotes."""
    drawn: Counter[str] = Counter()
    total: Counter[str] = Counter()
    thinned = []
    for pane in panes:
        marks = []
        for mark, rows in pane.marks:
            if isinstance(mark, Points | Lines) and mark.role == "sample":
                noun = "points" if isinstance(mark, Points) else "lines"
                keep, units = (_points if noun == "points" else _lines)(pane, rows, most)
                total[noun] += int(units.max()) + 1
                drawn[noun] += int(np.count_nonzero(np.bincount(units[keep])))
                rows = rows if keep.all() else take(rows, keep)
            marks.append((mark, rows))
        thinned.append(replace(pane, marks=tuple(marks)))
    how = {
        "points": "an even sample where they crowd, and all that stand alone",
        "lines": "an even sample, with the highest and lowest of each group",
    }
    notes = [
        f"{drawn[noun]:,} of {total[noun]:,} {noun} are drawn ({how[noun]}). "
        "Statistics use all the data."
        for noun in how
        if drawn[noun] < total[noun]
    ]
    return thinned, notes


def _points(pane: Pane, rows: Rows, most: int) -> tuple[NDArray[np.bool_], NDArray[Any]]:
    """Keep an equal share of each cell of a grid, and at least one of each look in it.

    So the density shows as before, and lone points all stay. An animation keeps the same
    subjects from frame to frame.
    """
    keep = np.ones(count(rows), dtype=bool)
    stride = math.ceil(len(keep) / (most * count_frames(rows)))
    if stride > 1:
        grid, cells = {"group": codes(rows, "series", "frame")}, 0.8 * math.sqrt(most)
        for name, span in (("x", pane.x), ("y", pane.y)):
            ruler = Ruler(span.low, span.high, 0, cells, cells, span.log, strip=-2.0 * span.log)
            grid[name] = np.floor(ruler.at(rows[name]))
        cell = pd.Series(codes(grid, *grid))
        rank = cell.groupby(cell).cumcount().to_numpy()
        turn = codes(rows, "subject") if {"frame", "subject"} <= rows.keys() else rank
        keep = (rank == 0) | (turn % stride == 0) | rows.get("new", False)
    return keep, np.arange(len(keep))


def _lines(pane: Pane, rows: Rows, most: int) -> tuple[NDArray[np.bool_], NDArray[Any]]:
    line = codes(rows, "frame", "series", "line")
    stride = math.ceil(len(line) / (most * count_frames(rows) * _VERTICES_PER_POINT))
    if stride == 1:
        return np.ones(len(line), dtype=bool), line
    values = pd.Series(rows["y"]).dropna()
    groups = values.groupby(codes(rows, "frame", "series")[values.index])
    extremes = line[np.concatenate([groups.idxmin(), groups.idxmax()])]
    return (line % stride == 0) | np.isin(line, extremes), line

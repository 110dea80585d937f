"""Draw fewer samples where thousands would swamp a page. Flags and summaries are never thinned."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pkreport.charts.panes import Pane
from pkreport.charts.scene import Rows, Ruler, count, take
from pkreport.model.plot import Lines, Points

_VERTICES_PER_POINT = 3
_CELLS = 50


def thin(panes: Sequence[Pane], most: int) -> tuple[list[Pane], list[str]]:
    """Panes with about `most` sample points a mark and frame, and the footnotes."""
    drawn: Counter[str] = Counter()
    total: Counter[str] = Counter()
    thinned = []
    for pane in panes:
        marks = []
        for mark, rows in pane.marks:
            if isinstance(mark, Points | Lines) and mark.role == "sample" and count(rows):
                noun = "points" if isinstance(mark, Points) else "lines"
                keep, units = (_points if noun == "points" else _lines)(pane, rows, most)
                total[noun] += int(units.max()) + 1
                drawn[noun] += len(np.unique(units[keep]))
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


def codes(rows: Rows, *names: str) -> NDArray[np.int64]:
    """A number for each distinct combination of those of the columns that exist."""
    combined = np.zeros(count(rows), dtype=np.int64)
    for name in names:
        if name in rows:
            own, levels = pd.factorize(rows[name], use_na_sentinel=False)
            combined = pd.factorize(combined * len(levels) + own)[0]
    return combined


def _points(pane: Pane, rows: Rows, most: int) -> tuple[NDArray[np.bool_], NDArray[Any]]:
    """Keep an equal share of each cell of a grid, and at least one of each look in it.

    So the density shows as before, and lone points all stay.
    """
    keep = np.ones(count(rows), dtype=bool)
    most *= len(np.unique(rows["frame"])) if "frame" in rows else 1
    if len(keep) > most:
        grid = {"group": codes(rows, "series", "frame")}
        for name, span in (("x", pane.x), ("y", pane.y)):
            ruler = Ruler(span.low, span.high, 0, _CELLS, _CELLS, span.log, strip=-2.0 * span.log)
            grid[name] = np.floor(ruler.at(rows[name]))
        cell = pd.Series(codes(grid, *grid))
        keep = cell.groupby(cell).cumcount().to_numpy() % -(-len(keep) // most) == 0
        keep |= rows.get("new", False)
    return keep, np.arange(len(keep))


def _lines(pane: Pane, rows: Rows, most: int) -> tuple[NDArray[np.bool_], NDArray[Any]]:
    line = codes(rows, "frame", "series", "line")
    frames = len(np.unique(rows["frame"])) if "frame" in rows else 1
    stride = -(-len(line) // (most * frames * _VERTICES_PER_POINT))
    if stride == 1:
        return np.ones(len(line), dtype=bool), line
    values = pd.Series(rows["y"]).dropna()
    groups = values.groupby(codes(rows, "frame", "series")[values.index])
    extremes = line[np.concatenate([groups.idxmin(), groups.idxmax()])]
    return (line % stride == 0) | np.isin(line, extremes), line

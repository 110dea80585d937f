"""What the plots that check the model share."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.model.plot import Key, Lines, Look, Points
from pkreport.stats.rounding import format_significant

LINE, SMOOTH = "\tline", "\tsmooth"


def group_looks(facet: Facet) -> dict[str, Look]:
    size = 0.7 * facet.records.options.marker_size
    looks = {
        series: replace(group.look, marker_size=size) for series, group in facet.groups.items()
    }
    return looks | {LINE: Look(dash=(4, 3)), SMOOTH: Look("#b3400b")}


def group_keys(facet: Facet) -> tuple[Key, ...]:
    looks = group_looks(facet)
    return tuple(
        Key(group.label, looks[series]) for series, group in facet.groups.items() if series
    )


def cloud(rows: pd.DataFrame, x: pd.Series | np.ndarray, y: pd.Series | np.ndarray) -> Points:
    """A point for each ECG."""
    points = rows[["subject", "series"]].assign(x=x, y=y, row=rows.index + 1, about=rows["time"])
    return Points(points.assign(text=format_significant(points["y"], 3)))


def curve(x: np.ndarray, y: np.ndarray, series: str) -> Lines:
    return Lines(pd.DataFrame({"x": x, "y": y, "series": series, "line": 0}).dropna())

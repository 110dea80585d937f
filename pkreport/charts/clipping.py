"""Cut lines at the ends of the axes. Vega's clamped scales would bend them instead."""

from __future__ import annotations

import numpy as np

from pkreport.charts.panes import Pane
from pkreport.charts.rows import Rows, take


def cut_lines(pane: Pane, rows: Rows) -> Rows:
    """End lines where they leave the axes, and break them at values that have no place there."""
    spans = {"x": pane.x, "y": pane.y}
    with np.errstate(divide="ignore", invalid="ignore"):
        warp = {name: np.log if span.log else np.asarray for name, span in spans.items()}
        values = {name: warp[name](rows[name]) for name in spans}
        finite = np.isfinite(values["x"] + values["y"])
        first = np.flatnonzero((np.diff(rows["line"]) == 0) & finite[:-1] & finite[1:])
        # The share of each segment's length at which it enters and leaves (Liang and Barsky).
        enter, leave = np.zeros(len(first)), np.ones(len(first))
        for name, span in spans.items():
            start, step = values[name][first], np.diff(values[name])[first]
            low, high = warp[name](span.low), warp[name](span.high)
            slack = 1e-8 * (high - low)
            crossings = (low - slack - start) / step, (high + slack - start) / step
            enter = np.maximum(enter, np.minimum(*crossings))
            leave = np.minimum(leave, np.maximum(*crossings))
    seen = enter < leave
    first, enter, leave = first[seen], enter[seen], leave[seen]
    begins = np.ones(len(first), dtype=bool)
    begins[1:] = (np.diff(first) > 1) | (leave[:-1] < 1)
    # Each segment gives its end, and its start too where it begins a new stretch.
    wanted = np.column_stack([begins, np.ones(len(first), dtype=bool)]).ravel()
    share = np.column_stack([enter, leave]).ravel()[wanted]
    origin = first.repeat(2)[wanted]
    cut = take(rows, np.column_stack([first, first + 1]).ravel()[wanted])
    inside = (share > 0) & (share < 1)
    for name, span in spans.items():
        between = values[name][origin] * (1 - share) + values[name][origin + 1] * share
        cut[name] = np.where(inside, np.exp(between) if span.log else between, cut[name])
    return {**cut, "line": np.cumsum(begins).repeat(2)[wanted]}

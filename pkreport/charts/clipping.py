"""Cut lines and ribbons at the ends of the axes. Vega's clamped scales would bend them instead."""

from __future__ import annotations

import numpy as np

from pkreport.charts.panes import Pane
from pkreport.charts.rows import Rows, count, take


def as_steps(rows: Rows) -> Rows:
    """Rows in the order of their `line`, with a corner under each row after a line's first."""
    follows = np.append(np.diff(rows["line"]) == 0, False)
    source = np.arange(len(follows)).repeat(1 + follows)
    corner = np.append(False, np.diff(source) == 0)
    return {**take(rows, source), "x": rows["x"][source + corner]}


def cut_ribbons(pane: Pane, rows: Rows) -> Rows:
    """Give bands a vertex wherever an edge meets the end of an axis, and hold them within."""
    whole = ~np.isnan(rows["x"] + rows["low"] + rows["high"])
    line = np.cumsum(~whole | np.append(True, np.diff(rows["line"]) != 0))
    rows = take({**rows, "line": line}, whole)
    spans = {"x": pane.x, "low": pane.y, "high": pane.y}
    first = np.flatnonzero(np.diff(rows["line"]) == 0)
    places, shares = [np.arange(count(rows), dtype=float)], {}
    for name, span in spans.items():
        # As a share of the axis. What a log axis cannot hold lies far beyond its low end.
        ends = np.array([span.low, span.high])
        values = np.log(np.maximum(rows[name], span.low * 1e-9)) if span.log else rows[name]
        low, high = np.log(ends) if span.log else ends
        shares[name] = np.clip((values - low) / (high - low), -1e9, 1e9)
        for end in (0, 1):
            with np.errstate(divide="ignore", invalid="ignore"):
                way = (end - shares[name][first]) / np.diff(shares[name])[first]
            places.append((first + way)[(way > 0) & (way < 1)])
    at = np.sort(np.concatenate(places))
    cut = take(rows, at.astype(int))
    for name, span in spans.items() if len(at) else ():
        share = np.interp(at, places[0], shares[name]).clip(0, 1)
        cut[name] = (
            span.low * (span.high / span.low) ** share
            if span.log
            else span.low + (span.high - span.low) * share
        )
    return cut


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

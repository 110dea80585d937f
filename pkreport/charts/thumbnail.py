"""A small, plain picture of a chart's first plot, for the front page."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.charts.fonts import text_width, wrap
from pkreport.charts.panes import Pane, Slots, fit_panes
from pkreport.charts.placing import Placed
from pkreport.charts.rows import count
from pkreport.charts.sides import Sides
from pkreport.charts.svg import document, fragment
from pkreport.charts.thinning import thin
from pkreport.charts.view import draw_view
from pkreport.model.plot import (
    Animation,
    Boxes,
    Chart,
    Corner,
    Labels,
    Mark,
    NumberAxis,
    Points,
    Reference,
)

_SIZE = 11.0
_MOST_POINTS = 300
_MOST_ROWS, _MOST_COLUMNS = 7, 24
_BOX_PIXELS = 9
_NAME_EMS = 9


def thumbnail(chart: Chart, width: float = 272, height: float = 168) -> str:
    """SVG without titles, legend or statistics, of the first slots and the most telling frame."""
    # A plot with slots on both axes is a column of numbers beside the picture.
    drawn = [p for p in chart.plots if NumberAxis in (type(p.x), type(p.y))] or chart.plots
    (pane,) = fit_panes([replace(drawn[0], table=(), title="")], None, intervals=5)
    if chart.animation:
        pane = pane.frozen_at(_most_telling(pane, chart.animation), "")
    marks = [
        (_plain(mark), {name: column for name, column in rows.items() if name != "new"})
        for mark, rows in pane.marks
        if not isinstance(mark, Labels | Corner)
    ]
    x, y = replace(pane.x, title=""), replace(pane.y, title="")
    if isinstance(y, Slots):
        y = _first(y, _MOST_ROWS, math.inf)
    if isinstance(x, Slots):
        room = width - Sides(replace(pane, y=y), _SIZE, math.inf, height).left - _SIZE
        boxes = sum(map(count, pane.rows_of(Boxes)))
        share = room / _BOX_PIXELS / max(boxes, 1)
        x = _first(x, max(1, min(int(len(x.slots) * share), _MOST_COLUMNS)), room)
    (pane,), _ = thin([replace(pane, x=x, y=y, marks=tuple(marks))], _MOST_POINTS)
    sides = Sides(pane, _SIZE, math.inf, height)
    cell = Placed(sides, sides.left, width - sides.left - sides.right, sides.right)
    view, _ = draw_view(cell, cell.top, height - cell.top - cell.bottom, cell.bottom)
    return document(width, height, fragment([view]))


def _plain(mark: Mark) -> Mark:
    """A reference without its label, and a crowd of flags as samples, which can be thinned."""
    if isinstance(mark, Points) and mark.role == "flag" and len(mark.data) > _MOST_POINTS:
        return replace(mark, role="sample")
    return replace(mark, label="") if isinstance(mark, Reference) else mark


def _most_telling(pane: Pane, animation: Animation) -> int:
    """The observed frame whose points are most and lie furthest apart; the last of equals.

    A variant of a series, such as the subjects who have left, adds nothing to a frame.
    """
    spreads: Counter[int] = Counter()
    for rows in (rows for rows in pane.rows_of(Points) if "frame" in rows):
        points = pd.DataFrame({name: rows.get(name, "") for name in ("frame", "y", "series")})
        points = points[~points["series"].str.contains("\t")]
        y = np.log(points["y"].where(points["y"] > 0)) if pane.y.log else points["y"]
        apart = (y - y.groupby(points["frame"]).transform("median")).abs() ** 0.5
        spreads.update(apart.groupby(points["frame"]).sum().to_dict())
    observed = [number for number, frame in enumerate(animation.frames) if frame.observed]
    return max(reversed(observed), key=spreads.__getitem__, default=0)


def _first(slots: Slots, most: int, width: float) -> Slots:
    """The first slots, without bands, with short names on as many as `width` has room for."""
    kept = slots.slots[:most]
    if not kept:
        return slots
    high = slots.high if kept == slots.slots else kept[-1].position + 0.5
    pitch = width / (high - slots.low)
    limit = _NAME_EMS * _SIZE if len(kept) > 4 or math.isinf(width) else pitch - _SIZE
    shown, reached = [], 0.0
    for slot in kept:
        lines = wrap(slot.label, limit - _SIZE, _SIZE)
        label = slot.label if text_width(slot.label, _SIZE) <= limit else f"{lines[0]}…"
        centre, half = (slot.position - slots.low) * pitch, text_width(label, _SIZE) / 2
        fits = math.isinf(width) or (centre - half >= reached and centre + half <= width)
        reached = centre + half + _SIZE if fits else reached
        shown.append(replace(slot, label=label if fits else "", band=""))
    return replace(slots, high=high, slots=tuple(shown))

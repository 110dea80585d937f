"""A small, plain picture of a chart's first plot, for the front page."""

from __future__ import annotations

import math
from dataclasses import replace

from pkreport.charts.fonts import text_width, wrap
from pkreport.charts.panes import Pane, Slots, fit_panes
from pkreport.charts.scene import count, in_frame
from pkreport.charts.sides import Sides
from pkreport.charts.svg import document, fragment
from pkreport.charts.thinning import thin
from pkreport.charts.view import Placed
from pkreport.model.plot import Animation, Boxes, Chart, Corner, Labels, Reference, SlotAxis

_SIZE = 11.0
_MOST_POINTS = 400
_MOST_ROWS = 7
_BOX_PIXELS = 9
_NAME_EMS = 9


def thumbnail(chart: Chart, width: float = 272, height: float = 168) -> str:
    """SVG without titles, legend or statistics, of the first slots and the fullest frame."""
    plots = [replace(chart.plots[0], table=(), title="")]
    if isinstance(plots[0].x, SlotAxis) and isinstance(plots[0].y, SlotAxis):
        plots = [
            replace(plot, table=(), title="")
            for plot in chart.plots
            if not isinstance(plot.x, SlotAxis)
        ][:1] or plots
    (pane,) = fit_panes(plots, None, intervals=5)
    if chart.animation:
        pane = pane.frozen_at(_fullest(pane, chart.animation), "")
    marks = [
        (replace(mark, label="") if isinstance(mark, Reference) else mark, rows)
        for mark, rows in pane.marks
        if not isinstance(mark, Labels | Corner)
    ]
    x, y = replace(pane.x, title=""), replace(pane.y, title="")
    if isinstance(x, Slots):
        boxes = sum(count(rows) for mark, rows in marks if isinstance(mark, Boxes) and rows)
        share = width * 0.8 / _BOX_PIXELS / max(boxes, 1)
        x = _first(x, max(1, min(int(len(x.slots) * share), 24)), width * 0.85)
    if isinstance(y, Slots):
        y = _first(y, _MOST_ROWS, math.inf)
    (pane,), _ = thin([replace(pane, x=x, y=y, marks=tuple(marks))], _MOST_POINTS)
    sides = Sides(pane, _SIZE, math.inf, height)
    cell = Placed(sides, sides.left, width - sides.left - sides.right, sides.right)
    view, _ = cell.draw(cell.top, height - cell.top - cell.bottom, cell.bottom, 0, ())
    return document(width, height, fragment([view]))


def _fullest(pane: Pane, animation: Animation) -> int:
    """The last of the observed frames that show the most."""
    observed = [number for number, frame in enumerate(animation.frames) if frame.observed]
    moving = [
        {"frame": rows["frame"], "x": rows["frame"]} for _, rows in pane.marks if "frame" in rows
    ]
    return max(
        reversed(observed),
        key=lambda n: sum(count(in_frame(rows, n)) for rows in moving),
        default=0,
    )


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

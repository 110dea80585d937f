"""Lay a chart out for a medium."""

from __future__ import annotations

from dataclasses import replace

from pkreport.charts.grid import ROW_GAP, Row
from pkreport.charts.legend import legend_keys, legend_view
from pkreport.charts.paging import pages, plot_heights
from pkreport.charts.scene import Drawing, Medium, View
from pkreport.charts.stills import prepare
from pkreport.charts.view import draw_view
from pkreport.model.plot import Chart, Scale

_SMALLEST_PRINT = 8.0
_NO_ROOM = "For lack of room, {:,} of the labels and values in the figure are left out."


def layout(
    chart: Chart, medium: Medium, scale: Scale | None = None, moving: bool | None = None
) -> list[Drawing]:
    """A chart as one drawing a page; on a screen, as one drawing however tall.

    `scale` overrides that of the y axes. An animation keeps its frames if `moving`, by default on
    a screen, and is otherwise small multiples.
    """
    moving = medium.screen if moving is None else moving
    panes, columns, notes = prepare(chart, medium.screen, scale, moving)
    size = _font_size(chart, medium, len(panes))
    legend = legend_view(legend_keys(chart, moving), medium.width, size)
    head = legend.height if legend and not medium.screen else 0.0
    room = replace(medium, height=medium.height - head, font_size=size)
    frames = chart.animation.frames if chart.animation and chart.animation.trail and moving else ()
    trail = tuple(number for number, frame in enumerate(frames) if frame.observed)
    # A picture of a frame has a fixed size, which its plots should fill.
    fill = moving and not medium.screen
    drawn = [_draw(page, room, head, trail, fill) for page in pages(panes, room, columns)]
    if omitted := sum(count for _, count in drawn):
        notes.append(_NO_ROOM.format(omitted))
    return [
        Drawing(medium.width, views[-1].top + views[-1].height, views, legend, tuple(notes))
        for views, _ in drawn
    ]


def _font_size(chart: Chart, medium: Medium, panes: int) -> float:
    """A printed grid is set a little smaller, unless the study file gives a size."""
    size = medium.font_size
    if medium.screen or (panes <= 4 and not chart.font_size):
        return size
    return chart.font_size or min(size, max(_SMALLEST_PRINT, size * 8 / 9))


def _draw(
    page: list[Row], medium: Medium, top: float, trail: tuple[int, ...], fill: bool
) -> tuple[tuple[View, ...], int]:
    """A page's views from `top` down, and how many labels found no room."""
    views, omitted = [], 0
    for row, height in zip(page, plot_heights(page, medium, fill), strict=True):
        left, heading = 0.0, max(cell.heading_height for cell in row.cells)
        for cell in row.cells:
            view, missed = draw_view(cell, row.top, height, row.bottom, heading, trail)
            views.append(replace(view, left=left, top=top))
            left, omitted = left + view.width, omitted + missed
        top += row.margins + height + ROW_GAP * medium.font_size
    return tuple(views), omitted

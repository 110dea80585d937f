"""Lay a chart out for a medium."""

from __future__ import annotations

from dataclasses import replace

from pkreport.charts.grid import ROW_GAP, Row
from pkreport.charts.legend import legend_column, legend_keys, legend_view
from pkreport.charts.own import draw_own
from pkreport.charts.paging import pages, plot_heights
from pkreport.charts.scene import Drawing, Medium, View
from pkreport.charts.stills import prepare
from pkreport.charts.view import draw_view
from pkreport.model.plot import Chart, LegendPlace, Scale

_SMALLEST_PRINT = 8.0
_NO_ROOM = "For lack of room, {:,} of the labels and values in the figure are left out."


def layout(
    chart: Chart, medium: Medium, scale: Scale | None = None, moving: bool | None = None
) -> list[Drawing]:
    """A chart as one drawing a page; on a screen, as one drawing however tall.

    `scale` overrides that of the y axes. An animation keeps its frames if `moving`, by default on
    a screen, and is otherwise small multiples.
    """
    if chart.spec:
        return [draw_own(chart, medium)]
    moving = medium.screen if moving is None else moving
    panes, columns, notes = prepare(chart, medium.screen, scale, moving)
    size = _font_size(chart, medium, len(panes))
    legend, place = _legend(chart, replace(medium, font_size=size), moving)
    room = replace(medium, font_size=size)
    if legend and place == "right":
        room = replace(room, width=medium.width - legend.width)
    elif legend and not medium.screen:
        room = replace(room, height=medium.height - legend.height)
    head = medium.height - room.height if place == "top" else 0.0
    frames = chart.animation.frames if chart.animation and chart.animation.trail and moving else ()
    trail = tuple(number for number, frame in enumerate(frames) if frame.observed)
    # A picture of a frame has a fixed size, which its plots should fill.
    fill = moving and not medium.screen
    drawn = [_draw(page, room, head, trail, fill) for page in pages(panes, room, columns)]
    if omitted := sum(count for _, count in drawn):
        notes.append(_NO_ROOM.format(omitted))
    return [_drawing(views, legend, place, medium.width, tuple(notes)) for views, _ in drawn]


def _legend(chart: Chart, medium: Medium, moving: bool) -> tuple[View | None, LegendPlace]:
    """The legend and its place. A screen sets its own, and a long one has no room at the side."""
    keys, size = legend_keys(chart, moving), medium.font_size
    place = "top" if medium.screen else chart.legend_place
    if place == "right":
        column = legend_column(keys, medium.width / 4, size)
        if column and column.height <= medium.height:
            return column, place
        place = "bottom"
    return legend_view(keys, medium.width, size, below=place == "bottom"), place


def _drawing(
    views: tuple[View, ...],
    legend: View | None,
    place: LegendPlace,
    width: float,
    notes: tuple[str, ...],
) -> Drawing:
    height = views[-1].top + views[-1].height
    if legend and place == "right":
        top = max(0.0, min(views[0].margins[1], height - legend.height))
        legend = replace(legend, left=width - legend.width, top=top)
        height = max(height, legend.height)
    elif legend and place == "bottom":
        legend = replace(legend, top=height)
        height += legend.height
    return Drawing(width, height, views, legend, notes)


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

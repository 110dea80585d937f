"""The legend: a sample of each look, and its meaning."""

from __future__ import annotations

from collections.abc import Sequence

from pkreport.charts.fonts import block_width, wrap_evenly
from pkreport.charts.marks import marker_style
from pkreport.charts.scene import LEFT, MARKS, TOP, Canvas, View
from pkreport.charts.style import LEADING, NEW, NONE, TINT, dashes
from pkreport.model.plot import Chart, Key, Look, Points

# In font sizes.
_SPACE = 1.5
_GAP = 0.45


def legend_keys(chart: Chart, moving: bool) -> tuple[Key, ...]:
    """The chart's keys, and one for the ring round new points if it has any."""
    if chart.legend_place == "none":
        return ()
    keys = tuple(key for key in chart.legend if moving or not key.moving)
    points = [mark.data for plot in chart.plots for mark in plot.marks if isinstance(mark, Points)]
    if any("new" in data and data["new"].any() for data in points):
        ring = Key("New or changed since the last cut", Look(NEW, marker_size=1.5), ("hollow",))
        return (*keys, ring)
    return keys


def legend_view(keys: Sequence[Key], width: float, size: float, below: bool = False) -> View | None:
    """Keys centred on one line if they fit, else in columns, above the plots or `below`."""
    if not keys:
        return None
    labels, widths = _columns(keys, width, size)
    columns = len(widths)
    heights = [
        (max(map(len, labels[start : start + columns])) * LEADING + 0.15) * size
        for start in range(0, len(keys), columns)
    ]
    canvas = Canvas.blank(width, sum(heights) + 0.5 * size, size)
    margin = (width - sum(widths) + _SPACE * size) / 2
    for number, (key, label) in enumerate(zip(keys, labels, strict=True)):
        row, column = divmod(number, columns)
        left, middle = margin + sum(widths[:column]), sum(heights[:row]) + heights[row] / 2
        middle += 0.5 * size if below else 0.0
        sample = _indent(keys[column::columns], size)
        draw_sample(canvas, key, left + sample - _GAP * size - sample_width(key, size), middle)
        canvas.write(label, LEFT, TOP, left + sample, middle, align="left")
    return canvas.view()


def legend_column(keys: Sequence[Key], widest: float, size: float) -> View | None:
    """Keys one below the other, to stand beside the plots."""
    if not keys:
        return None
    indent = _indent(keys, size) + 0.5 * size
    labels = [wrap_evenly(key.label, widest - indent, size) or [""] for key in keys]
    heights = [(len(label) * LEADING + 0.3) * size for label in labels]
    width = indent + max(block_width(label, size) for label in labels) + 0.1 * size
    canvas = Canvas.blank(width, sum(heights), size)
    for number, (key, label) in enumerate(zip(keys, labels, strict=True)):
        middle = sum(heights[:number]) + heights[number] / 2
        draw_sample(canvas, key, indent - _GAP * size - sample_width(key, size), middle)
        canvas.write(label, LEFT, TOP, indent, middle, align="left")
    return canvas.view()


def _columns(keys: Sequence[Key], width: float, size: float) -> tuple[list[list[str]], list[float]]:
    """Each label's lines and each column's width, in as few rows as fit."""

    def widths(labels: list[list[str]], columns: int) -> list[float]:
        return [
            max(block_width(own, size) for own in labels[column::columns])
            + _indent(keys[column::columns], size)
            + _SPACE * size
            for column in range(columns)
        ]

    labels = [[key.label] for key in keys]
    fewest = 2 if len(keys) > 4 else 1
    for columns in sorted(
        {-(-len(keys) // rows) for rows in range(1, len(keys) + 1)}, reverse=True
    ):
        if columns >= fewest and sum(widths(labels, columns)) - _SPACE * size <= width:
            return labels, widths(labels, columns)
    room = (width + _SPACE * size) / fewest - _indent(keys, size) - _SPACE * size
    labels = [wrap_evenly(key.label, room, size) or [""] for key in keys]
    return labels, widths(labels, fewest)


def _indent(keys: Sequence[Key], size: float) -> float:
    return max(sample_width(key, size) for key in keys) + _GAP * size


def sample_width(key: Key, size: float) -> float:
    body = 2.6 if "line" in key.shows else 1.2
    return (
        body + 0.9 * ("box" in key.shows and bool({"marker", "hollow"} & set(key.shows)))
    ) * size


def draw_sample(canvas: Canvas, key: Key, left: float, middle: float) -> None:
    """A marker sits on its line, but beside a box."""
    look, size, pen = key.look, canvas.size, canvas.pen
    body = (2.6 if "line" in key.shows else 1.2) * size
    centre, at = left + body / 2, {"x": LEFT, "y": TOP}
    if "band" in key.shows:
        ends = {"dx": left, "dx2": left + body, "dy": middle - 0.45 * size}
        canvas.add(
            "rect", MARKS - 1, **at, **ends, dy2=middle + 0.45 * size, fill=look.color, opacity=TINT
        )
    if "line" in key.shows:
        line = {"color": look.color, "weight": 1.1 * pen, "dash": dashes(look.dash, 0.85 * pen)}
        canvas.add("rule", MARKS, **at, dx=left, dx2=left + body, dy=middle, **line)
    if "box" in key.shows:
        half = 0.45 * size
        corners = {
            "dx": centre - half,
            "dx2": centre + half,
            "dy": middle - half,
            "dy2": middle + half,
        }
        canvas.add(
            "rect", MARKS + 1, **at, **corners, color=look.color, fill=look.fill, weight=0.75 * pen
        )
        centre = left + body + 0.5 * size
    for shown, fill in (("marker", None), ("hollow", NONE)):
        if shown in key.shows:
            width = min(5.0, 9.0 / look.marker_size) * pen
            canvas.add(
                "point",
                MARKS + 2,
                **at,
                dx=centre,
                dy=middle,
                **marker_style(look, width, pen, fill),
            )

"""Draw one placed pane: its axes, titles, marks and statistics."""

from __future__ import annotations

import math
from dataclasses import replace

from pkreport.charts import axes
from pkreport.charts.fonts import block_width
from pkreport.charts.labels import draw_labels, draw_references, reference_labels
from pkreport.charts.marks import draw_marks
from pkreport.charts.panes import Slots
from pkreport.charts.placing import Placed
from pkreport.charts.scene import BOTTOM, LEFT, TOP, Canvas, Ruler, View
from pkreport.charts.ticks import Span


def draw_view(
    cell: Placed,
    top: float,
    height: float,
    bottom: float,
    heading: float = 0.0,
    trail: tuple[int, ...] = (),
) -> tuple[View, int]:
    """The view, and how many labels and values found no room in it.

    `height` is that of the plot area, and `heading` that of each band of a slot y axis.
    """
    pane, sides, size = cell.pane, cell.sides, cell.size
    band = max(0.1 * height, cell.band_text + 0.4 * size) if cell.bands else 0.0
    canvas = Canvas(cell.x, _y_ruler(cell, height, band, heading), size)
    _draw_axes(canvas, cell, band)
    _draw_titles(canvas, cell, top, band)
    draw_references(canvas, pane, "y", sides.y_references, band)
    draw_references(canvas, pane, "x", reference_labels(pane, "x", size), band)
    draw_marks(canvas, pane, trail)
    omitted = draw_labels(canvas, pane, band, height - sides.foot)
    tables = (sides.inside, -sides.foot, False), (sides.table, cell.axis_depth, cell.table_slanted)
    for table, depth, slanted in tables:
        omitted += table.draw(canvas, depth + 0.1 * size, cell.left, sides.rows_named, slanted)
    return replace(canvas.view((cell.left, top, cell.right, bottom)), plot=pane.plot), omitted


def _y_ruler(cell: Placed, height: float, band: float, heading: float) -> Ruler:
    y, inset, foot = cell.pane.y, axes.INSET * cell.size, cell.sides.foot
    if isinstance(y, Span):
        return axes.number_ruler(y, "y", height, inset + foot, inset + band, cell.size)
    end = height - foot - len(cell.headings) * heading
    return Ruler(y.low, y.high, band, end, height, headings=tuple(cell.headings), heading=heading)


def _draw_axes(canvas: Canvas, cell: Placed, band: float) -> None:
    x, y, sides = cell.pane.x, cell.pane.y, cell.sides
    axes.draw_frame(canvas, band, y_line=isinstance(y, Span))
    if isinstance(x, Span):
        axes.draw_numbers(canvas, x, "x", cell.x_labelled, grid=isinstance(y, Slots) or x.log)
    else:
        axes.draw_columns(canvas, x, cell.slot_labels, band, heads=bool(cell.head))
        axes.draw_bands(canvas, cell.bands, band - 0.4 * cell.size)
    if isinstance(y, Span):
        axes.draw_numbers(canvas, y, "y", sides.y_labelled, grid=True)
    else:
        names, left = (
            (sides.row_names, sides.y_labels_width) if sides.y_labelled else ([], cell.left)
        )
        right = cell.right if sides.after else 0.0
        axes.draw_rows(canvas, y, names, list(cell.headings.values()), (left, right))


def _draw_titles(canvas: Canvas, cell: Placed, top: float, band: float) -> None:
    sides, size, x = cell.sides, cell.size, canvas.x
    above = cell.reference_lines * cell.line + cell.head + 0.35 * size
    canvas.write(cell.title, LEFT, TOP, 0, -above, hang=0, align="left", weight=700)

    # Tied to the middle of the scale, the title stays centred when the view is stretched.
    middle = math.sqrt(x.low * x.high) if x.log else (x.low + x.high) / 2
    aside = x.length / 2 - float(x.at(middle))
    depth = (axes.LABEL_GAP + 0.25) * size + cell.slot_labels.height - cell.head
    canvas.write(cell.x_title, middle, BOTTOM, aside, depth, hang=1, weight=600, ties="x title")

    length = block_width(sides.y_title, size, 600)
    centre = max((band + canvas.y.length - sides.foot) / 2, length / 2 - top)
    aside = sides.y_labels_width + 0.5 * size
    canvas.write(sides.y_title, LEFT, TOP, -aside, centre, hang=0, angle=-90, weight=600)

    heading = cell.table_heading[0] if sides.rows_named else []
    place = (0.2 * size - cell.left, cell.axis_depth - 0.2 * size)
    canvas.write(heading, LEFT, BOTTOM, *place, hang=0, align="left", weight=600)

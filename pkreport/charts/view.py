"""Give one pane its width, find what it needs above and below, and draw it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from pkreport.charts import axes
from pkreport.charts.fonts import block_width, text_width, wrap_evenly
from pkreport.charts.labels import draw_labels, draw_references, reference_labels
from pkreport.charts.marks import draw_marks
from pkreport.charts.panes import Along, Pane, Slots
from pkreport.charts.scene import BOTTOM, LEFT, TOP, Canvas, Ruler, View, count
from pkreport.charts.sides import Sides
from pkreport.charts.slots import SlotLabels, fit_bands, fit_labels, overhang, upright_unit
from pkreport.charts.style import LEADING
from pkreport.charts.ticks import Span
from pkreport.model.plot import Boxes

# In font sizes.
LEAST_HEIGHT = 8.0
_WIDEST_BOX = 7.0
_INSET = 0.6


@dataclass(frozen=True)
class Placed:
    """A pane with its side margins and the width of its plot area."""

    sides: Sides
    left: float
    width: float
    right: float
    x_labelled: bool = True

    @property
    def pane(self) -> Pane:
        return self.sides.pane

    @property
    def size(self) -> float:
        return self.sides.size

    @property
    def line(self) -> float:
        return self.size * LEADING

    @cached_property
    def x(self) -> Ruler:
        span, size = self.pane.x, self.size
        if isinstance(span, Span):
            first, last = (text_width(span.ticks[end].label, size) / 2 for end in (0, -1))
            cells = max(self.sides.table.widths.values(), default=0.0) / 2
            start = max(_INSET * size, first - 0.5 * size, cells)
            end = max(_INSET * size, max(last, cells) - self.right + 0.3 * size)
            return _number_ruler(span, "x", self.width, start, end, size)
        # A few boxes stand in the middle of a wide plot, rather than swell to fill it.
        widths = [
            rows["width"].max()
            for m, rows in self.pane.marks
            if isinstance(m, Boxes) and rows and count(rows)
        ]
        spare = 0.0
        if widths and max(widths) > 0:
            unit = max(
                _WIDEST_BOX * size / max(widths), upright_unit(span, size, 2), self.sides.unit(True)
            )
            spare = max(0.0, self.width - unit * (span.high - span.low)) / 2
        return Ruler(span.low, span.high, spare, self.width - spare, self.width)

    @cached_property
    def slot_labels(self) -> SlotLabels:
        if self.x_labelled and isinstance(self.pane.x, Slots):
            return fit_labels(self.pane.x, self.x, self.size)
        return SlotLabels((), False, self.line * self.x_labelled)

    @property
    def _head(self) -> float:
        """With slots on both axes a plot is a table, and upright labels head its columns."""
        is_table = isinstance(self.pane.x, Slots) and isinstance(self.pane.y, Slots)
        return self.slot_labels.height * (is_table and not self.slot_labels.slanted)

    @cached_property
    def overhang(self) -> float:
        x = self.pane.x
        return overhang(x, self.slot_labels, self.x, self.size) if isinstance(x, Slots) else 0.0

    @cached_property
    def bands(self) -> list[tuple[list[str], float, float]]:
        return fit_bands(self.pane.x, self.x, self.size) if isinstance(self.pane.x, Slots) else []

    @cached_property
    def table_slanted(self) -> bool:
        unit, table = self.x.unit, self.sides.table
        return (
            isinstance(self.pane.x, Slots)
            and table.unit(False) > max(unit, table.unit(True)) + 1e-6
        )

    @cached_property
    def title(self) -> list[str]:
        size, heading = self.size, self.pane.heading * (self.sides.before is None)
        return [
            *wrap_evenly(heading, self.sides.row_width - self.left, size, 700),
            *wrap_evenly(self.pane.title, self.width + self.right - 0.4 * size, size, 700),
        ]

    @cached_property
    def x_title(self) -> list[str]:
        return wrap_evenly(self.pane.x.title, self.width, self.size, 600) if self.x_labelled else []

    @cached_property
    def table_heading(self) -> tuple[list[str], bool]:
        """The table's heading, and whether it needs a row of its own."""
        if not (self.sides.table.rows and self.pane.plot.table_heading):
            return [], False
        text = self.pane.plot.table_heading
        crowded = self.slot_labels.slanted and not self.x_title
        own_row = crowded or text_width(text, self.size, 600) > self.sides.name_limit
        return wrap_evenly(text, self.left + self.width - self.size, self.size, 600), own_row

    @property
    def _reference_lines(self) -> int:
        return max(map(len, reference_labels(self.pane, "x", self.size)), default=0)

    @cached_property
    def top(self) -> float:
        lines = len(self.title) + self._reference_lines
        return lines * self.line + self._head + (0.55 if self.title else 0.3) * self.size

    @cached_property
    def _axis_depth(self) -> float:
        """From the foot of the plot to the table."""
        lines, own_row = self.table_heading
        labels = max(self.slot_labels.height - self._head, self.line * bool(lines))
        title = len(self.x_title) * self.line + 0.25 * self.size if self.x_title else 0.0
        return (
            (axes.LABEL_GAP + 0.3) * self.size + labels + title + own_row * len(lines) * self.line
        )

    @cached_property
    def bottom(self) -> float:
        rows = self.sides.table.heights(self.table_slanted)
        return self._axis_depth + sum(rows) + 0.2 * self.size * bool(rows)

    @cached_property
    def headings(self) -> dict[float, list[str]]:
        """The names of the bands of a slot y axis, by the position that each stands before."""
        y = self.pane.y
        if not isinstance(y, Slots):
            return {}
        runs = y.bands()
        starts = [y.low, *((a[-1].position + b[0].position) / 2 for a, b in pairwise(runs))]
        room = self.sides.y_labels_width + self.width - self.size
        return {
            start: wrap_evenly(run[0].band, room, self.size, 700) if self.sides.y_labelled else []
            for start, run in zip(starts, runs, strict=False)
            if run[0].band
        }

    @cached_property
    def heading_height(self) -> float:
        return max(map(len, self.headings.values()), default=0) * self.line + 0.6 * self.size

    @cached_property
    def row_height(self) -> float:
        """The least pixels to a unit of a slot y axis."""
        y = self.pane.y
        closest = np.diff(y.positions).min(initial=1.0) if isinstance(y, Slots) else 1.0
        names = max([1, *map(len, self.sides.row_names)]) * self.line + 0.2 * self.size
        return max(names / closest, self.sides.dodge_unit("y"))

    @property
    def _band_text(self) -> float:
        return max(
            (len(lines) * self.line + 0.5 * self.size for lines, _, _ in self.bands), default=0.0
        )

    @property
    def reserved(self) -> float:
        """The height within the plot area that bands and statistics take."""
        return self._band_text + 0.4 * self.size * bool(self.bands) + self.sides.foot

    @cached_property
    def heights(self) -> tuple[float, float]:
        """The least and the greatest height that suit the plot area."""
        y, size = self.pane.y, self.size
        fixed = self.reserved
        if isinstance(y, Slots):
            rows = (y.high - y.low) * self.row_height
            fixed += len(self.headings) * self.heading_height
            title = block_width(self.sides.y_title, size, 600)
            return max(fixed + rows, title), max(fixed + 1.5 * rows, title, 5 * size)
        strip = (axes.STRIP + axes.BREAK) * size * bool(y.strip)
        references = sum(map(len, self.sides.y_references)) * self.line
        least = max(LEAST_HEIGHT * size + fixed + strip, references)
        return least, max(least, 1.4 * self.width)

    def draw(
        self, top: float, height: float, bottom: float, heading: float, trail: tuple[int, ...]
    ) -> tuple[View, int]:
        """The view, and how many labels and values found no room in it."""
        pane, size = self.pane, self.size
        band = max(0.1 * height, self._band_text + 0.4 * size) if self.bands else 0.0
        canvas = Canvas(self.x, self._y_ruler(height, band, heading), size)
        self._draw_axes(canvas, band)
        self._draw_titles(canvas, top, band)
        draw_references(canvas, pane, "y", self.sides.y_references, band)
        draw_references(canvas, pane, "x", reference_labels(pane, "x", size), band)
        draw_marks(canvas, pane, trail)
        named = self.sides.rows_named
        omitted = draw_labels(canvas, pane, band, height - self.sides.foot)
        omitted += self.sides.inside.draw(
            canvas, 0.1 * size - self.sides.foot, self.left, named, False
        )
        omitted += self.sides.table.draw(
            canvas, self._axis_depth + 0.1 * size, self.left, named, self.table_slanted
        )
        return canvas.view((self.left, top, self.right, bottom)), omitted

    def _y_ruler(self, height: float, band: float, heading: float) -> Ruler:
        y, inset = self.pane.y, _INSET * self.size
        if isinstance(y, Span):
            return _number_ruler(y, "y", height, inset + self.sides.foot, inset + band, self.size)
        end = height - self.sides.foot - len(self.headings) * heading
        return Ruler(
            y.low, y.high, band, end, height, headings=tuple(self.headings), heading=heading
        )

    def _draw_axes(self, canvas: Canvas, band: float) -> None:
        x, y, labelled = self.pane.x, self.pane.y, self.sides.y_labelled
        axes.draw_frame(canvas, band, y_line=isinstance(y, Span))
        if isinstance(x, Span):
            axes.draw_numbers(canvas, x, "x", self.x_labelled, grid=isinstance(y, Slots) or x.log)
        else:
            axes.draw_columns(canvas, x, self.slot_labels, band, heads=bool(self._head))
            axes.draw_bands(canvas, self.bands, band - 0.4 * self.size)
        if isinstance(y, Span):
            axes.draw_numbers(canvas, y, "y", labelled, grid=True)
        else:
            names = self.sides.row_names if labelled else []
            left = self.sides.y_labels_width if labelled else self.left
            right = self.right if self.sides.after else 0.0
            axes.draw_rows(canvas, y, names, list(self.headings.values()), (left, right))

    def _draw_titles(self, canvas: Canvas, top: float, band: float) -> None:
        size, x = self.size, canvas.x
        above = self._reference_lines * self.line + self._head + 0.35 * size
        canvas.write(self.title, LEFT, TOP, 0, -above, hang=0, align="left", weight=700)
        middle = float(np.sqrt(x.low * x.high)) if x.log else (x.low + x.high) / 2
        depth = (axes.LABEL_GAP + 0.25) * size + self.slot_labels.height - self._head
        canvas.write(
            self.x_title,
            middle,
            BOTTOM,
            x.length / 2 - float(x.at(middle)),
            depth,
            hang=1,
            weight=600,
        )
        length = block_width(self.sides.y_title, size, 600)
        centre = max((band + canvas.y.length - self.sides.foot) / 2, length / 2 - top)
        aside = self.sides.y_labels_width + 0.5 * size
        canvas.write(self.sides.y_title, LEFT, TOP, -aside, centre, hang=0, angle=-90, weight=600)
        if self.sides.rows_named:
            place = (0.2 * size - self.left, self._axis_depth - 0.2 * size)
            canvas.write(
                self.table_heading[0], LEFT, BOTTOM, *place, hang=0, align="left", weight=600
            )


def _number_ruler(
    span: Span, along: Along, length: float, before: float, after: float, size: float
) -> Ruler:
    """A ruler that leaves so much before its low end and after its high end, and more if the
    strip for zeros or the labels of its ends need it."""
    strip = max(axes.STRIP * size, axes.extent(span.strip, along, size)) if span.strip else 0.0
    gap = max(axes.BREAK * size + 0.4 * size, axes.extent(span.ticks[0].label, along, size) / 2)

    def ruler(low_aside: float, high_aside: float) -> Ruler:
        centre = before - _INSET * size + strip / 2
        start = (centre + strip / 2 + gap if strip else before) + low_aside
        end = max(length - after - high_aside, start + size)
        drawn = Ruler(
            span.low, span.high, start, end, length, span.log, (centre - start) * bool(strip)
        )
        if along == "x":
            return drawn
        return replace(drawn, start=length - start, end=length - end, strip=-drawn.strip)

    if not span.log:
        return ruler(0, 0)
    asides = axes.choose_labels(span, ruler(0, 0), along, size)
    return ruler(*(1.15 * abs(asides[span.ticks[end]]) for end in (0, -1)))

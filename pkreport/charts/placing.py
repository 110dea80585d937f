"""Give one pane its width, and find what it then needs above and below."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from pkreport.charts import axes
from pkreport.charts.fonts import block_width, text_width, wrap_evenly
from pkreport.charts.labels import reference_labels
from pkreport.charts.panes import Pane, Slots
from pkreport.charts.scene import Ruler
from pkreport.charts.sides import Sides
from pkreport.charts.slots import SlotLabels, fit_bands, fit_labels, overhang, upright_unit
from pkreport.charts.style import LEADING
from pkreport.charts.ticks import Span
from pkreport.model.plot import Boxes

# In font sizes.
LEAST_HEIGHT = 8.0
_WIDEST_BOX = 7.0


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
            tables = (self.sides.table, self.sides.inside)
            cells = max((width / 2 for own in tables for width in own.widths.values()), default=0.0)
            start = max(axes.INSET * size, first - 0.5 * size, cells)
            end = max(axes.INSET * size, max(last, cells) - self.right + 0.3 * size)
            return axes.number_ruler(span, "x", self.width, start, end, size)
        # A few boxes stand in the middle of a wide plot, rather than swell to fill it.
        widest = max((rows["width"].max() for rows in self.pane.rows_of(Boxes)), default=0.0)
        spare = 0.0
        if widest > 0:
            roomy = max(upright_unit(span, size, 2), self.sides.unit(comfortable=True))
            unit = max(_WIDEST_BOX * size / widest, roomy)
            spare = max(0.0, self.width - unit * (span.high - span.low)) / 2
        return Ruler(span.low, span.high, spare, self.width - spare, self.width)

    @cached_property
    def slot_labels(self) -> SlotLabels:
        if self.x_labelled and isinstance(self.pane.x, Slots):
            return fit_labels(self.pane.x, self.x, self.size)
        return SlotLabels((), False, self.line * self.x_labelled)

    @property
    def head(self) -> float:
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
    def reference_lines(self) -> int:
        return max(map(len, reference_labels(self.pane, "x", self.size)), default=0)

    @cached_property
    def top(self) -> float:
        lines = len(self.title) + self.reference_lines
        return lines * self.line + self.head + (0.55 if self.title else 0.3) * self.size

    @cached_property
    def axis_depth(self) -> float:
        """From the foot of the plot to the table."""
        lines, own_row = self.table_heading
        labels = max(self.slot_labels.height - self.head, self.line * bool(lines))
        title = len(self.x_title) * self.line + 0.25 * self.size if self.x_title else 0.0
        return (
            (axes.LABEL_GAP + 0.3) * self.size + labels + title + own_row * len(lines) * self.line
        )

    @cached_property
    def bottom(self) -> float:
        rows = self.sides.table.heights(self.table_slanted)
        return self.axis_depth + sum(rows) + 0.2 * self.size * bool(rows)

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
    def band_text(self) -> float:
        return max(
            (len(lines) * self.line + 0.5 * self.size for lines, _, _ in self.bands), default=0.0
        )

    @property
    def reserved(self) -> float:
        """The height within the plot area that bands and statistics take."""
        return self.band_text + 0.4 * self.size * bool(self.bands) + self.sides.foot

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

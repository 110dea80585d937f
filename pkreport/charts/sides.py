"""What a pane needs to its left and right, and the least room in which it can be read."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pkreport.charts.axes import LABEL_GAP, extent
from pkreport.charts.fonts import block_width, text_width, wrap, wrap_evenly
from pkreport.charts.labels import reference_labels
from pkreport.charts.panes import Along, Pane, Slots
from pkreport.charts.slots import GAP, label_unit, upright_unit
from pkreport.charts.style import LEADING
from pkreport.charts.table import Table
from pkreport.charts.ticks import Span
from pkreport.model.plot import Boxes, Intervals, Labels

# In font sizes.
_LEAST_WIDTH = 7.0
_FAIR_WIDTH = 11.0
_LEAST_BOX = 0.5
_LEAST_DODGE = {"x": 0.42, "y": 0.55}


@dataclass(frozen=True)
class Sides:
    """A pane among its neighbours, which say once what they share."""

    pane: Pane
    size: float
    row_width: float
    title_limit: float
    """The length at which the title of the y axis is wrapped."""
    before: Pane | None = None
    after: Pane | None = None

    @property
    def name_limit(self) -> float:
        """The width at which names on the left are wrapped."""
        return self.row_width * (0.32 if isinstance(self.pane.y, Slots) else 0.24)

    @property
    def y_labelled(self) -> bool:
        return self.before is None or self.before.y != self.pane.y

    @property
    def rows_named(self) -> bool:
        def names(pane: Pane) -> list[tuple[str, str | None]]:
            return [(row.name, row.series) for row, _ in pane.table]

        return self.y_labelled or self.before is None or names(self.before) != names(self.pane)

    @cached_property
    def y_references(self) -> list[list[str]]:
        """The labels in the right margin, unless the next pane has the same."""
        pane, after = self.pane, self.after
        if after and (after.y, after.references("y")) == (pane.y, pane.references("y")):
            return []
        return reference_labels(pane, "y", self.size, narrow=bool(self.before or after))

    @cached_property
    def table(self) -> Table:
        return Table.of(self.pane, False, self.size, self.name_limit)

    @cached_property
    def inside(self) -> Table:
        return Table.of(self.pane, True, self.size, self.name_limit)

    @cached_property
    def y_title(self) -> list[str]:
        limit = max(self.title_limit - self.foot, 7 * self.size)
        return wrap_evenly(self.pane.y.title, limit, self.size, 600) if self.y_labelled else []

    @property
    def foot(self) -> float:
        """The height of the statistics inside the plot."""
        rows = self.inside.heights(False)
        return sum(rows) + 0.3 * self.size * bool(rows)

    @cached_property
    def row_names(self) -> list[list[str]]:
        """The lines of each slot's name, where the y axis is one of slots."""
        slots = self.pane.y.slots if isinstance(self.pane.y, Slots) else ()
        return [wrap(slot.label, self.name_limit, self.size) for slot in slots]

    @cached_property
    def y_labels_width(self) -> float:
        y, size = self.pane.y, self.size
        if not self.y_labelled:
            return 0.0
        if isinstance(y, Slots):
            indent = (1.0 if any(slot.band for slot in y.slots) else 0.3) * size
            widest = (
                max((block_width(lines, size) for lines in self.row_names), default=0.0) + indent
            )
        else:
            widest = block_width([y.strip, *(tick.label for tick in y.ticks)], size)
        return widest + LABEL_GAP * size

    @cached_property
    def left(self) -> float:
        size = self.size
        title = (len(self.y_title) * LEADING + 0.5) * size if self.y_title else 0.0
        needs = [self.y_labels_width + title + 0.1 * size, 0.6 * size]
        if self.rows_named and self.pane.table:
            heading = text_width(self.pane.plot.table_heading, size, 600)
            names = max(
                self.table.name_width,
                self.inside.name_width,
                heading * (heading <= self.name_limit),
            )
            needs.append(names + 0.9 * size)
        return max(needs)

    @cached_property
    def right(self) -> float:
        size = self.size
        widest = max((block_width(lines, size) for lines in self.y_references), default=0.0)
        return max(widest + 0.6 * size, (0.9 if self.after else 0.6) * size)

    def unit(self, comfortable: bool = False) -> float:
        """The fewest pixels to a unit of a slot x axis; if `comfortable`, with nothing slanted."""
        x, size = self.pane.x, self.size
        if not isinstance(x, Slots):
            return 0.0
        needs = [label_unit(x, size), self.table.unit(not comfortable), self.inside.unit(False)]
        needs.append(upright_unit(x, size) if comfortable else 0.0)
        for mark, rows in self.pane.marks:
            if isinstance(mark, Boxes):
                needs.append(_LEAST_BOX * size / max(float(np.median(rows["width"])), 0.02))
            elif isinstance(mark, Labels):
                widest = min(block_width(list(set(rows["label"])), size), 8 * size) + GAP * size
                # Labels can stand on both sides of a slot's points, and above each other.
                crowd = len(np.unique(rows["x"])) / max(len(x.slots), 1) / 2
                needs.append(widest * min(max(crowd, 1.0), 5.0))
        return max(*needs, self.dodge_unit("x"))

    def dodge_unit(self, along: Along) -> float:
        """The pixels to a unit of a slot axis that keep the error bars of one slot apart."""
        bars = [
            rows
            for mark, rows in self.pane.marks
            if isinstance(mark, Intervals) and mark.along != along
        ]
        places = (np.unique(rows[along].round(6)) for rows in bars)
        closest = min((np.nanmin(np.diff(own), initial=1.0) for own in places), default=1.0)
        return _LEAST_DODGE[along] * self.size / max(float(closest), 0.04)

    def least_width(self, comfortable: bool = False) -> float:
        x = self.pane.x
        least = (_FAIR_WIDTH if comfortable else _LEAST_WIDTH) * self.size
        if isinstance(x, Span):
            named = (x.ticks[0].label, x.ticks[-1].label, x.strip)
            return max(
                least, 1.5 * sum(extent(label, "x", self.size) for label in named) + 3 * self.size
            )
        return max(least, self.unit(comfortable) * (x.high - x.low))

"""The rows of statistics that are aligned with an x axis."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from pkreport.charts.fonts import block_width, text_width, wrap_evenly
from pkreport.charts.marks import marker_style
from pkreport.charts.panes import Pane, holds
from pkreport.charts.rows import ABOUT, Rows, about, count, join, table, take
from pkreport.charts.scene import AXES, BACKGROUND, BOTTOM, LEFT, RIGHT, TEXT, Canvas, Role
from pkreport.charts.slots import GAP, SLANT
from pkreport.charts.style import LEADING, PANEL, RULE
from pkreport.model.plot import Look, StatRow

_NUMBER = re.compile(r"([<>≤≥]?[-−+]?[\d,]+)(\.\d*)?")
_MARKER_EMS = 1.1
_SLANT_EMS = 2.1
"""Only values as short as counts are slanted."""
_MEASURED: WeakKeyDictionary[Pane, dict[tuple[bool, float, float], Table]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Table:
    """The rows under one pane, or those inside it, measured."""

    ends: tuple[float, float]
    """Those of the x axis."""
    looks: dict[str, Look]
    rows: tuple[tuple[StatRow, Rows], ...]
    names: tuple[list[str], ...]
    size: float
    offsets: dict[tuple[float, str], float]
    """For each position and value, how far left of the position the value starts."""
    widths: dict[float, float]

    @staticmethod
    def of(pane: Pane, inside: bool, size: float, name_width: float) -> Table:
        """Measured once for a pane, however often the layout tries it in another place."""
        known, key = _MEASURED.setdefault(pane, {}), (inside, size, name_width)
        if key not in known:
            known[key] = Table._measure(pane, *key)
        return known[key]

    @staticmethod
    def _measure(pane: Pane, inside: bool, size: float, name_width: float) -> Table:
        rows = tuple(
            (row, take(cells, holds(pane.x, cells["x"]) & (cells["label"] != "")) if cells else {})
            for row, cells in pane.table
            if row.inside == inside
        )
        names = tuple(
            wrap_evenly(row.name, name_width, size, _weight(row)) or [""] for row, _ in rows
        )
        columns: dict[float, set[str]] = defaultdict(set)
        for _, cells in rows:
            for x, label in zip(cells.get("x", ()), cells.get("label", ()), strict=True):
                columns[x].add(label)
        offsets, widths = {}, {}
        for x in sorted(columns):
            starts, widths[x] = _align(columns[x], size)
            offsets.update({(x, label): start for label, start in starts.items()})
        return Table((pane.x.low, pane.x.high), pane.plot.looks, rows, names, size, offsets, widths)

    @property
    def name_width(self) -> float:
        widths = (
            block_width(name, self.size, _weight(row))
            + (row.series is not None) * _MARKER_EMS * self.size
            for (row, _), name in zip(self.rows, self.names, strict=True)
        )
        return max(widths, default=0.0)

    def unit(self, slanted: bool) -> float:
        """The pixels to a unit of a slot axis that keep values apart and within the plot."""
        if not self.widths:
            return 0.0
        widths = np.array([0.0, *self.widths.values(), 0.0])
        if slanted and widths.max() <= _SLANT_EMS * self.size:
            widths = np.minimum(widths, self.size * (1.1 / SLANT - GAP))
        gaps = np.diff([self.ends[0], *self.widths, self.ends[1]])
        needs = (widths[:-1] + widths[1:]) / 2 + GAP * self.size
        needs[[0, -1]] -= GAP * self.size
        return float(max(needs[gaps > 0] / gaps[gaps > 0], default=0.0))

    def heights(self, slanted: bool) -> list[float]:
        least = (max(self.widths.values(), default=0.0) + self.size) * SLANT if slanted else 0.0
        return [
            max(len(name) * self.size * LEADING, least) + 0.1 * self.size for name in self.names
        ]

    def draw(self, canvas: Canvas, top: float, left: float, named: bool, slanted: bool) -> int:
        """Draw from `top` below the plot and `left` of it. Returns the values left out."""
        if not self.rows:
            return 0
        tops = top + np.cumsum([0.0, *self.heights(slanted)])
        middles = (tops[:-1] + tops[1:]) / 2
        for number in range(len(self.rows)) if named else ():
            self._name(canvas, self.rows[number][0], self.names[number], left, middles[number])
        if not self.rows[0][0].inside:
            self._rules(canvas, tops, left if named else 0.0)
        placed = [
            table(x=cells["x"], label=cells["label"], dy=middle, **about(cells))
            for (_, cells), middle in zip(self.rows, middles, strict=True)
            if count(cells)
        ]
        return self._values(canvas, join(placed), slanted) if placed else 0

    def _values(self, canvas: Canvas, cells: Rows, slanted: bool) -> int:
        kept = take(cells, np.isin(cells["x"], self._shown(canvas, slanted)))
        starts = [self.offsets[key] for key in zip(kept["x"], kept["label"], strict=True)]
        style = {"angle": -45} if slanted else {"align": "left", "dx": -np.array(starts)}
        role: Role = "data" if kept.keys() & (ABOUT.keys() - {"frame", "series"}) else "guide"
        canvas.add("text", TEXT, role, **kept, **style, y=BOTTOM, size=self.size)
        return count(cells) - count(kept)

    def _shown(self, canvas: Canvas, slanted: bool) -> list[float]:
        """The positions whose values have room. On a slot axis, paging has made room for all."""
        shown, reached = [], -math.inf
        for (x, width), place in zip(
            self.widths.items(), canvas.x.at(list(self.widths)), strict=True
        ):
            half = min(width, self.size) / 2 if slanted else width / 2
            if place - half >= reached:
                shown.append(x)
                reached = place + half + GAP * self.size / 2
        return shown

    def _name(
        self, canvas: Canvas, row: StatRow, name: list[str], left: float, middle: float
    ) -> None:
        indent = -left + 0.2 * self.size
        if row.series is not None:
            look = self.looks.get(row.series, Look())
            style = marker_style(look, 4.6 * canvas.pen / look.marker_size, canvas.pen)
            canvas.add(
                "point", AXES, x=LEFT, y=BOTTOM, dx=indent + 0.4 * self.size, dy=middle, **style
            )
            indent += _MARKER_EMS * self.size
        canvas.write(name, LEFT, BOTTOM, indent, middle, align="left", weight=_weight(row))

    def _rules(self, canvas: Canvas, tops: np.ndarray, left: float) -> None:
        across = {"x": LEFT, "x2": RIGHT, "dx": -left, "y": BOTTOM}
        canvas.add(
            "rule",
            AXES,
            **across,
            dy=tops[0] - 0.1 * self.size,
            color=RULE,
            weight=0.6 * canvas.pen,
        )
        if len(self.rows) > 3:
            canvas.add("rect", BACKGROUND, **across, dy=tops[1:-1:2], dy2=tops[2::2], fill=PANEL)


def _weight(row: StatRow) -> int:
    return 600 if row.series is None else 400


def _align(labels: set[str], size: float) -> tuple[dict[str, float], float]:
    """Line numbers up on their decimal points and centre the rest. Also returns the width."""
    numbers = {label: found[1] for label in labels if (found := _NUMBER.fullmatch(label))}
    before = max((text_width(whole, size) for whole in numbers.values()), default=0.0)
    after = max(
        (text_width(label[len(whole) :], size) for label, whole in numbers.items()), default=0.0
    )
    starts = {
        label: text_width(numbers[label], size) + (after - before) / 2
        if label in numbers
        else text_width(label, size) / 2
        for label in labels
    }
    return starts, max(before + after, block_width(sorted(labels), size))

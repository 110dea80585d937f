"""Lay a chart out: arrange its panes in a grid, and continue on further pages what does not fit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pkreport.charts.legend import legend_keys, legend_view
from pkreport.charts.panes import Pane, Slots
from pkreport.charts.scene import Drawing, Medium, View
from pkreport.charts.sides import Sides
from pkreport.charts.slots import overhang, paginate
from pkreport.charts.stills import prepare
from pkreport.charts.view import Placed
from pkreport.model.plot import Chart, Scale

# In font sizes.
_ROW_GAP = 0.7
_SCREEN_PLOT = (13.0, 21.0)
"""The least height of a plot area on a screen: in a grid, and alone in its row."""
_SCREEN_ROWS = 60.0
"""A slot y axis repeats its x axis after so much."""
_MOST_COLUMNS = 6
_SMALLEST_PRINT = 8.0


@dataclass(frozen=True)
class _Row:
    """Panes side by side, whose plot areas are level."""

    cells: tuple[Placed, ...]

    @cached_property
    def top(self) -> float:
        return max(cell.top for cell in self.cells)

    @cached_property
    def bottom(self) -> float:
        return max(cell.bottom for cell in self.cells)

    @cached_property
    def heights(self) -> tuple[float, float]:
        """The least and the greatest height of the plot areas."""
        least, most = zip(*(cell.heights() for cell in self.cells), strict=True)
        return max(least), max(most)

    @property
    def least(self) -> float:
        return self.top + self.heights[0] + self.bottom


def layout(
    chart: Chart, medium: Medium, scale: Scale | None = None, moving: bool | None = None
) -> list[Drawing]:
    """A chart as one drawing a page; on a screen, as one drawing however tall.

    `scale` overrides that of the y axes. An animation keeps its frames if `moving`, by default on
    a screen, and is otherwise small multiples.
    """
    moving = medium.screen if moving is None else moving
    panes, columns, notes = prepare(chart, medium.screen, scale, moving)
    size = medium.font_size if medium.screen else chart.font_size or medium.font_size
    if len(panes) > 4 and not medium.screen and chart.font_size is None:
        size = max(min(size, _SMALLEST_PRINT), size * _SMALLEST_PRINT / 9)
    legend = legend_view(legend_keys(chart), medium.width, size)
    head = legend.height if legend and not medium.screen else 0.0
    grid = _Grid(replace(medium, height=medium.height - head, font_size=size))
    frames = chart.animation.frames if chart.animation and chart.animation.trail and moving else ()
    trail = tuple(number for number, frame in enumerate(frames) if frame.observed)
    pages = [grid.draw(page, head, trail) for page in grid.pages(panes, columns)]
    if omitted := sum(count for _, count in pages):
        notes.append(
            f"For lack of room, {omitted:,} of the labels and values in the figure are left out."
        )
    return [
        Drawing(
            medium.width,
            max((v.top + v.height for v in views), default=head),
            views,
            legend,
            tuple(notes),
        )
        for views, _ in pages
    ]


@dataclass(frozen=True)
class _Grid:
    medium: Medium

    @property
    def size(self) -> float:
        return self.medium.font_size

    def pages(self, panes: list[Pane], columns: int | None) -> list[list[_Row]]:
        if not panes:
            return [[]]
        columns = self._columns(panes, columns)
        lines = [panes[start : start + columns] for start in range(0, len(panes), columns)]
        if columns == 1:
            lines = [[part] for pane in panes for part in self._cut_across(pane)]
        lines = [part for line in lines for part in self._cut_down(line)]
        rows = self._place(lines, self.medium.height * 0.6)
        # The titles of y axes can be wrapped only once the height of the plots is known.
        shortest = min(self._plot_heights(page)[0] for page in self._pack(rows))
        if any(cell.sides.y_title for row in rows for cell in row.cells):
            rows = self._place(lines, shortest + 2 * self.size)
        return self._pack(rows)

    def _columns(self, panes: list[Pane], wanted: int | None) -> int:
        """As many as asked for, if they fit; else what needs fewest pages and gives a good shape."""

        def fits(row: _Row, comfortable: bool) -> bool:
            least = (
                cell.sides.least_width(comfortable) * (1.2 if comfortable else 1)
                for cell in row.cells
            )
            return all(cell.width >= need for cell, need in zip(row.cells, least, strict=True))

        def cost(columns: int) -> tuple[int, float]:
            row, lines = trials[columns], math.ceil(len(panes) / columns)
            per_page = (
                lines
                if self.medium.screen
                else max(1, int(self.medium.height / (row.least + self.size)))
            )
            height = self.medium.height / min(lines, per_page) - row.top - row.bottom
            if self.medium.screen:
                height = max(height, _SCREEN_PLOT[0] * self.size)
            shape = abs(math.log(row.cells[0].width / max(height, row.heights[0]) / 1.3))
            empty = (lines * columns - len(panes)) / (lines * columns)
            pages = math.ceil(lines / per_page) if len(panes) <= 30 else 0
            return pages, shape + empty + 0.8 * (not fits(row, True))

        most = min(len(panes), wanted or _MOST_COLUMNS)
        if most == 1:
            return 1
        trials = {
            n: self._place([panes[:n]], self.medium.height * 0.6)[0] for n in range(1, most + 1)
        }
        widest = max(self._sides([pane], 0)[0].least_width() for pane in panes)
        possible = [
            n
            for n, row in trials.items()
            if n == 1 or (fits(row, False) and (wanted or row.cells[0].width >= widest))
        ]
        return max(n for n in possible if most % n == 0) if wanted else min(possible, key=cost)

    def _cut_across(self, pane: Pane) -> list[Pane]:
        """A pane whose slots need more than the width, as several."""
        if not isinstance(pane.x, Slots):
            return [pane]
        cell = self._place([[pane]], self.medium.height * 0.4)[0].cells[0]
        unit = cell.sides.unit()
        parts = paginate(pane.x, lambda part: (part.high - part.low) * unit <= cell.width)
        return [replace(pane, x=part) for part in parts]

    def _cut_down(self, line: list[Pane]) -> Iterator[list[Pane]]:
        """Panes whose slots or rows of statistics need more than the height, as several lines."""
        first = line[0]
        if isinstance(first.y, Slots) and all(pane.y == first.y for pane in line):
            yield from (
                [replace(pane, y=part) for pane in line] for part in self._cut_rows(line, first.y)
            )
            return
        rows = max(len(pane.table) for pane in line)
        for parts in range(1, rows + 1) if rows > 2 and not self.medium.screen else ():
            step = math.ceil(rows / parts)
            lines = [
                [replace(p, table=p.table[at : at + step]) for p in line]
                for at in range(0, rows, step)
            ]
            spare = 0.0 if step <= 8 else 3 * self.size
            placed = self._place(lines, self.medium.height * 0.3)
            if step == 1 or all(row.least + spare <= self.medium.height for row in placed):
                yield from lines
                return
        yield line

    def _cut_rows(self, line: list[Pane], slots: Slots) -> list[Slots]:
        row = self._place([line], self.medium.height * 0.6)[0]
        room = (
            _SCREEN_ROWS * self.size
            if self.medium.screen
            else self.medium.height - row.top - row.bottom
        )
        unit, heading = max(cell.row_height for cell in row.cells), row.cells[0].heading_height

        def fits(part: Slots) -> bool:
            headings = sum(bool(run[0].band) for run in part.bands())
            return (part.high - part.low) * unit + headings * heading <= room

        return paginate(slots, fits)

    def _sides(self, line: Sequence[Pane], title_limit: float) -> list[Sides]:
        names = self.medium.width * (0.32 if isinstance(line[0].y, Slots) else 0.24)
        neighbours = zip(line, [None, *line], [*line[1:], None], strict=False)
        limit = max(title_limit, 8 * self.size)
        return [
            Sides(pane, self.size, names, limit, before, after)
            for pane, before, after in neighbours
        ]

    def _place(self, lines: Sequence[Sequence[Pane]], title_limit: float) -> list[_Row]:
        """Share the width out, so that the plot areas of a column line up."""
        grid = [self._sides(line, title_limit) for line in lines]
        columns = [[line[c] for line in grid if c < len(line)] for c in range(len(grid[0]))]
        lefts = [max(sides.left for sides in column) for column in columns]
        rights = [max(sides.right for sides in column) for column in columns]
        shares = [column[0].pane.plot.width for column in columns]
        for _ in range(3):
            unit = max(self.medium.width - sum(lefts) - sum(rights), self.size) / sum(shares)
            rows = [
                _Row(
                    tuple(
                        Placed(s, lefts[c], unit * shares[c], rights[c]) for c, s in enumerate(line)
                    )
                )
                for line in grid
            ]
            # Slanted labels may need a wider margin, which narrows the plot in turn.
            reach = [
                max(_overhang(row.cells[c]) for row in rows if c < len(row.cells))
                for c in range(len(columns))
            ]
            if all(needed <= left for needed, left in zip(reach, lefts, strict=True)):
                break
            lefts = [
                max(left, needed + self.size) if needed > left else left
                for needed, left in zip(reach, lefts, strict=True)
            ]
        return rows

    def _pack(self, rows: list[_Row]) -> list[list[_Row]]:
        """Fill pages with rows. The pages of one long axis are never stacked in print."""
        pages: list[list[_Row]] = [[]]
        for row in rows:
            page = pages[-1]
            needed = sum(r.least + _ROW_GAP * self.size for r in page) + row.least
            continued = page and page[-1].cells[0].pane.marks is row.cells[0].pane.marks
            if page and not self.medium.screen and (needed > self.medium.height or continued):
                pages.append([])
            pages[-1].append(row)
        return [self._share_titles(page) for page in pages]

    def _share_titles(self, page: list[_Row]) -> list[_Row]:
        """In a grid, only the lowest plot of a column names the x axis that it shares."""

        def titled(cell: Placed, column: int, below: Sequence[Placed]) -> Placed:
            shared = len(below) > 1 and column < len(below) and below[column].pane.x == cell.pane.x
            return (
                replace(cell, x_titled=False)
                if shared and cell.x_title and isinstance(cell.pane.y, type(cell.pane.x))
                else cell
            )

        belows = [*(row.cells for row in page[1:]), ()]
        return [
            _Row(tuple(titled(cell, column, below) for column, cell in enumerate(row.cells)))
            for row, below in zip(page, belows, strict=True)
        ]

    def _plot_heights(self, page: list[_Row]) -> list[float]:
        """Share what the margins leave of the height equally, within each row's limits."""
        margins = sum(row.top + row.bottom for row in page) + _ROW_GAP * self.size * (len(page) - 1)
        spare = (self.medium.height - margins - sum(row.heights[0] for row in page)) / len(page)
        heights = []
        for row in page:
            least, most = row.heights
            height = least + max(spare, 0.0)
            if self.medium.screen and not isinstance(row.cells[0].pane.y, Slots):
                height = max(
                    height, least + (_SCREEN_PLOT[len(page[0].cells) == 1] - 8) * self.size
                )
            heights.append(min(height, most))
        return heights

    def draw(
        self, page: list[_Row], top: float, trail: tuple[int, ...]
    ) -> tuple[tuple[View, ...], int]:
        """A page's views from `top` down, and how many labels found no room."""
        views, omitted = [], 0
        for row, height in zip(page, self._plot_heights(page) if page else (), strict=True):
            left, heading = 0.0, max(cell.heading_height for cell in row.cells)
            for cell in row.cells:
                view, missed = cell.draw(row.top, height, row.bottom, heading, trail)
                views.append(replace(view, left=left, top=top))
                left, omitted = left + view.width, omitted + missed
            top += row.top + height + row.bottom + _ROW_GAP * self.size
        return tuple(views), omitted


def _overhang(cell: Placed) -> float:
    x = cell.pane.x
    return overhang(x, cell.slot_labels, cell.x, cell.size) if isinstance(x, Slots) else 0.0

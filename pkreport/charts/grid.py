"""Share a medium's width among panes: how many stand in a row, and where."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise, repeat

from pkreport.charts.panes import Pane
from pkreport.charts.placing import Placed
from pkreport.charts.scene import Medium
from pkreport.charts.sides import Sides

# In font sizes.
ROW_GAP = 0.7
SCREEN_HEIGHT = 13.0
"""The least height of a plot area in a grid on a screen."""

_MOST_COLUMNS = 6
_BEST_SHAPE = 1.3
_FEW_PANES = 30
"""Up to so many are worth squeezing to save a page."""


@dataclass(frozen=True)
class Row:
    """Panes side by side, whose plot areas are level."""

    cells: tuple[Placed, ...]

    @cached_property
    def top(self) -> float:
        return max(cell.top for cell in self.cells)

    @cached_property
    def bottom(self) -> float:
        return max(cell.bottom for cell in self.cells)

    @property
    def margins(self) -> float:
        return self.top + self.bottom

    @cached_property
    def least(self) -> float:
        """The least height of the plot areas."""
        return max(cell.heights[0] for cell in self.cells)

    @cached_property
    def most(self) -> float:
        return max(cell.heights[1] for cell in self.cells)

    @property
    def fair(self) -> float:
        """The height, with margins, at which a wide plot is more than a sliver."""
        return self.margins + min(max(self.least, self.cells[0].width / 4), self.most)

    def fits(self, comfortably: bool = False) -> bool:
        return all(cell.width >= cell.sides.least_width(comfortably) for cell in self.cells)


def least_height(rows: Sequence[Row], medium: Medium) -> float:
    gaps = ROW_GAP * medium.font_size * (len(rows) - 1)
    return sum(row.margins + row.least for row in rows) + gaps


def fits_one_page(rows: Sequence[Row], medium: Medium) -> bool:
    return least_height(share_x_axes(rows, medium), medium) <= medium.height


def share_x_axes(page: Sequence[Row], medium: Medium) -> list[Row]:
    """On a page, only the lowest plot of a column labels the x axis that it shares."""

    def shared(cell: Placed, below: Placed | None) -> Placed:
        same = below is not None and (below.pane.x, below.pane.y) == (cell.pane.x, cell.pane.y)
        return replace(cell, x_labelled=False) if same and not cell.pane.table else cell

    if medium.screen:
        return list(page)
    upper = [
        Row(tuple(map(shared, row.cells, chain(below.cells, repeat(None)))))
        for row, below in pairwise(page)
    ]
    return [*upper, page[-1]]


def place(lines: Sequence[Sequence[Pane]], medium: Medium, title_limit: float = 0) -> list[Row]:
    """Rows in which the plot areas of a column line up. Titles of y axes wrap at `title_limit`."""
    # A short last row leaves its right margin to the row above, so that the gaps stay even.
    beyond = [*lines[0][len(lines[-1]) :], None][0]
    limit = title_limit or medium.height / 2
    grid = [_sides(line, medium, limit, beyond if line is lines[-1] else None) for line in lines]
    columns = [[line[c] for line in grid if c < len(line)] for c in range(len(grid[0]))]
    lefts = [max(sides.left for sides in column) for column in columns]
    rights = [max(sides.right for sides in column) for column in columns]
    shares = [column[0].pane.plot.width for column in columns]
    # Slanted labels may need a wider margin, which narrows the plots in turn.
    for _ in range(3):
        unit = max(medium.width - sum(lefts) - sum(rights), medium.font_size) / sum(shares)
        widths = [unit * share for share in shares]
        rows = [Row(tuple(map(Placed, line, lefts, widths, rights))) for line in grid]
        cramped = [
            (column, cell.overhang + medium.font_size)
            for row in rows
            for column, cell in enumerate(row.cells)
            if cell.overhang > cell.left
        ]
        if not cramped:
            break
        for column, needed in cramped:
            lefts[column] = max(lefts[column], needed)
    return rows


def _sides(
    line: Sequence[Pane], medium: Medium, title_limit: float, beyond: Pane | None = None
) -> list[Sides]:
    return [
        Sides(pane, medium.font_size, medium.width, title_limit, before, after)
        for pane, before, after in zip(line, [None, *line], [*line[1:], beyond], strict=False)
    ]


def count_columns(panes: Sequence[Pane], medium: Medium, wanted: int | None) -> int:
    """As many as are wanted if they fit, else a number that divides it; unasked, the best."""
    most = min(len(panes), wanted or _MOST_COLUMNS)
    if most == 1:
        return 1
    if wanted:
        divisors = (n for n in range(most, 1, -1) if most % n == 0)
        fitting = (n for n in divisors if all(r.fits() for r in place(chunks(panes, n), medium)))
        return next(fitting, 1)
    widest = max(_sides([pane], medium, 0)[0].least_width() for pane in panes)
    trials = [place([panes[:n]], medium)[0] for n in range(1, most + 1)]
    possible = [trials[0], *(row for row in trials[1:] if row.cells[0].width >= widest)]
    return len(min(possible, key=lambda row: _cost(row, len(panes), medium)).cells)


def _cost(row: Row, panes: int, medium: Medium) -> tuple[int, float]:
    """For a grid of such rows: its pages, then how ill-shaped, empty and cramped it is."""
    columns = len(row.cells)
    lines = math.ceil(panes / columns)
    per_page = max(1, int(medium.height / (row.fair + medium.font_size)))
    if medium.screen or fits_one_page([row] * lines, medium):
        per_page = lines
    least = max(row.least, SCREEN_HEIGHT * medium.font_size * medium.screen)
    height = max(medium.height / min(lines, per_page) - row.margins, least)
    shape = abs(math.log(row.cells[0].width / height / _BEST_SHAPE))
    empty = 1 - panes / (lines * columns)
    pages = math.ceil(lines / per_page) if panes <= _FEW_PANES else 0
    return pages, shape + empty + 0.8 * (not row.fits(comfortably=True))


def chunks(panes: Sequence[Pane], columns: int) -> list[Sequence[Pane]]:
    return [panes[start : start + columns] for start in range(0, len(panes), columns)]

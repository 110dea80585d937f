"""Share a medium's height among rows of panes, and continue on further pages what does not fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from pkreport.charts.grid import (
    ROW_GAP,
    SCREEN_HEIGHT,
    Row,
    chunks,
    count_columns,
    fits_one_page,
    least_height,
    place,
    share_x_axes,
)
from pkreport.charts.panes import Pane, Slots
from pkreport.charts.placing import LEAST_HEIGHT
from pkreport.charts.scene import Medium
from pkreport.charts.slots import paginate

# In font sizes.
_SCREEN_HEIGHT_ALONE = 21.0
_SCREEN_ROWS = 60.0
"""On a screen, a long y axis of slots repeats its x axis after so much."""

Line = Sequence[Pane]


def pages(panes: Sequence[Pane], medium: Medium, columns: int | None) -> list[list[Row]]:
    """The rows of each page. A screen is one page."""
    lines = chunks(panes, count_columns(panes, medium, columns))
    if len(lines[0]) == 1:
        lines = [[part] for pane in panes for part in _cut_across(pane, medium)]
    lines = [part for line in lines for part in _cut_down(line, medium)]
    # The titles of y axes can be wrapped only once the height of the plots is known.
    drafts = _pack(place(lines, medium), medium)
    shortest = min(min(plot_heights(page, medium)) for page in drafts)
    return _pack(place(lines, medium, shortest), medium)


def plot_heights(page: Sequence[Row], medium: Medium, fill: bool = False) -> list[float]:
    """Share what the margins leave of the height equally; unless to `fill`, within limits."""
    size = medium.font_size
    spare = max(0.0, medium.height - least_height(page, medium)) / len(page)
    if medium.screen and not isinstance(page[0].cells[0].pane.y, Slots):
        roomy = SCREEN_HEIGHT if len(page[0].cells) > 1 else _SCREEN_HEIGHT_ALONE
        spare = max(spare, (roomy - LEAST_HEIGHT) * size)
    return [min(row.least + spare, math.inf if fill else row.most) for row in page]


def _cut_across(pane: Pane, medium: Medium) -> list[Pane]:
    """A pane whose slots need more than the width, as several."""
    if not isinstance(pane.x, Slots):
        return [pane]
    (cell,) = place([[pane]], medium, medium.height / 3)[0].cells
    unit = cell.sides.unit()
    parts = paginate(pane.x, lambda part: (part.high - part.low) * unit <= cell.width)
    return [replace(pane, x=part) for part in parts]


def _cut_down(line: Line, medium: Medium) -> list[Line]:
    """Panes whose slots or rows of statistics need more than the height, as several lines."""
    y = line[0].y
    if isinstance(y, Slots) and all(pane.y == y for pane in line):
        return [[replace(pane, y=part) for pane in line] for part in _cut_rows(line, y, medium)]
    rows = max(len(pane.table) for pane in line)
    lines = [line]
    for parts in range(2, rows + 1) if not medium.screen else ():
        placed = place(lines, medium, medium.height / 3)
        if all(row.margins + row.least <= medium.height for row in placed):
            break
        step = math.ceil(rows / parts)
        starts = range(0, rows, step)
        lines = [[replace(p, table=p.table[at : at + step]) for p in line] for at in starts]
    return lines


def _cut_rows(line: Line, slots: Slots, medium: Medium) -> list[Slots]:
    (row,) = place([line], medium)
    room = _SCREEN_ROWS * medium.font_size if medium.screen else medium.height - row.margins
    unit = max(cell.row_height for cell in row.cells)
    heading = max(cell.heading_height for cell in row.cells)
    room -= max(cell.reserved for cell in row.cells)

    def fits(part: Slots) -> bool:
        headings = sum(bool(run[0].band) for run in part.bands())
        return (part.high - part.low) * unit + headings * heading <= room

    return paginate(slots, fits)


def _pack(rows: list[Row], medium: Medium) -> list[list[Row]]:
    """Fill pages with rows. In print, the parts of one plot get a page each."""
    filled = [rows[:1]]
    whole = fits_one_page(rows, medium)
    for row in rows[1:]:
        page = filled[-1]
        needed = sum(own.fair + ROW_GAP * medium.font_size for own in page) + row.fair
        continues = page[-1].cells[0].pane.marks is row.cells[0].pane.marks
        if medium.screen or (not continues and (whole or needed <= medium.height)):
            page.append(row)
        else:
            filled.append([row])
    return [share_x_axes(page, medium) for page in filled]

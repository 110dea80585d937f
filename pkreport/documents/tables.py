"""Set a table's rows, and break them into pages."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import takewhile

from pkreport.documents.columns import (
    INDENT,
    MARGIN,
    Measure,
    fit_widths,
    heading_text,
    is_banner,
    lead,
    measure_columns,
    span_groups,
    split_columns,
    with_whole_doses,
)
from pkreport.documents.page import GAP, PAD_Y, Gap, Grid, GridCell, GridRow, Piece
from pkreport.documents.typeset import Typesetter, printable
from pkreport.errors import InputError
from pkreport.model.output import Row, Table

CONTINUED = " (continued)"

_HEAD_PAD = 3.0
_SHORT_GROUP = 0.35
"""A heading and its rows that take no more than this share of a page are not parted."""
_LAST_ROWS = 3
"""The fewest rows that a table's last page is given."""


class Part:
    """The columns of a table that fit across one page."""

    def __init__(
        self, table: Table, columns: list[int], measures: list[Measure], setter: Typesetter
    ) -> None:
        self.table, self.columns, self.measures, self.setter = table, columns, measures, setter
        self.style = setter.styles["cell"]
        self.widths = fit_widths([measures[index] for index in columns], setter.width)
        self.width_of = dict(zip(columns, self.widths, strict=True))
        self._cell = cache(self._set_cell)
        self.head = self._set_head()

    def row(self, row: Row) -> GridRow:
        if is_banner(row.values, row.heading):
            cell = self._wrapped(row.values[0], self.columns, "left", True, row.indent * INDENT)
            return self.line((cell,), bold=True)
        values = row.values + ("",) * (len(self.measures) - len(row.values))
        cells = (
            self._cell(index, values[index], row.heading, 0 if index else row.indent)
            for index in self.columns
        )
        return self.line(tuple(cells), row.heading)

    def line(self, cells: tuple[GridCell, ...], bold: bool, pad: float = 0.0) -> GridRow:
        lines = max(len(cell.lines) for cell in cells)
        return GridRow(cells, lines * self.style.leading + 2 * PAD_Y + pad, bold)

    def _set_head(self) -> tuple[GridRow, ...]:
        columns = self.table.columns
        spans = tuple(
            self._heading(span, members, "center")._replace(underline=bool(span))
            for span, members in span_groups(self.table, self.columns)
        )
        labels = tuple(
            self._heading(heading_text(columns[at].label), [at], self._prose_align(at))
            for at in self.columns
        )
        rows = (spans, labels) if any(cell.text for cell in spans) else (labels,)
        return tuple(self.line(cells, True, _HEAD_PAD) for cells in rows)

    def _heading(self, text: str, columns: list[int], align: str) -> GridCell:
        cell = self._wrapped(text, columns, align, True)
        wraps = len(cell.lines) > text.count("\n") + 1
        return self._wrapped(with_whole_doses(text), columns, align, True) if wraps else cell

    def _prose_align(self, index: int) -> str:
        align = self.table.columns[index].align
        return "center" if align == "decimal" else align

    def _set_cell(self, index: int, value: str, bold: bool, indent: int) -> GridCell:
        text, measure = printable(value), self.measures[index]
        spare = self.width_of[index] - MARGIN - measure.before - measure.after
        if self.table.columns[index].align == "decimal" and spare > -0.1 and (start := lead(text)):
            return GridCell(text, (text,), "left", measure.before + max(0, spare / 2), start)
        return self._wrapped(text, [index], self._prose_align(index), bold, indent * INDENT)

    def _wrapped(
        self, value: str, columns: list[int], align: str, bold: bool, indent: float = 0.0
    ) -> GridCell:
        text = printable(value)
        # The tenth of a point makes up for widths rounded down to twips.
        room = sum(self.width_of[index] for index in columns) - MARGIN - indent + 0.1
        lines = self.setter.wrap(text, room, self.style.size, bold)
        return GridCell(text, lines, align, indent, span=len(columns))


class SetTable:
    """A table with every row set, to be broken into pages of height `room`.

    All the parts of a wide table break at the same rows, and follow each other.
    """

    def __init__(self, table: Table, setter: Typesetter, room: float) -> None:
        measures = measure_columns(table, setter)
        splits = split_columns(table, measures, setter.width)
        self.parts = [Part(table, columns, measures, setter) for columns in splits]
        self.captions = [
            (setter.text("caption", table.title + end),) if table.title else ()
            for end in ("", CONTINUED)
        ]
        head = max(Grid(part.widths, part.head, ()).height for part in self.parts)
        self.overhead = head + GAP + sum(text.height for text in self.captions[1])
        self.room = room - self.overhead
        most_lines = int((self.room - 2 * PAD_Y) // setter.styles["cell"].leading)
        if most_lines < 1:
            raise InputError(
                "The column headings of a table leave no room for its rows. "
                "Shorten them, or set smaller margins or font sizes under `document`."
            )
        self.rows: list[Row] = []
        self.lines: list[list[GridRow]] = []
        for row in table.rows:
            for lines in self._cut([part.row(row) for part in self.parts], most_lines):
                self.rows.append(row)
                self.lines.append(lines)
        self.heights = [max(line.height for line in lines) for lines in self.lines]
        # In a listing, a blank is a missing value.
        self.dittos = 0 if table.interactive else table.stub - 1
        self.grouped = any(row.heading for row in table.rows)

    @property
    def height(self) -> float:
        """If it were not broken."""
        return (self.overhead + sum(self.heights)) * len(self.parts)

    def slices(self, left: float) -> Iterator[tuple[Piece, ...]]:
        """The table in runs that each fit a page. The first uses `left`, if that is worthwhile."""
        room = left - self.overhead
        if sum(self.heights) <= self.room or len(self.parts) > 1 or room < self.room / 3:
            room = self.room
        start = 0
        while True:
            self._restore_stub(start, room)
            repeated = self._repeated_headings(start, room)
            end = self._end(start, room - sum(max(r.height for r in rows) for rows in repeated))
            for index, part in enumerate(self.parts):
                body = [rows[index] for rows in repeated]
                body += [self._shade(self.lines[at][index], at) for at in range(start, end)]
                caption = self.captions[bool(start or index)]
                yield (*caption, Grid(part.widths, part.head, tuple(body)), Gap())
            if end >= len(self.rows):
                return
            start, room = end, self.room

    def _shade(self, line: GridRow, at: int) -> GridRow:
        """Headings are shaded; in a table without any, every other row."""
        return line._replace(shaded=True) if (line.bold if self.grouped else at % 2) else line

    def _cut(self, lines: list[GridRow], most: int) -> Iterator[list[GridRow]]:
        """A row, in several if it is taller than a page."""
        count = max(len(cell.lines) for line in lines for cell in line.cells)
        if count <= most:
            yield lines
            return
        for start in range(0, count, most):
            yield [
                part.line(tuple(_lines_of(c, start, start + most) for c in line.cells), line.bold)
                for part, line in zip(self.parts, lines, strict=True)
            ]

    def _headings_over(self, at: int) -> list[int]:
        """The rows that row `at` is indented under, outermost first."""
        found, indent = [], self.rows[at].indent
        for before in range(at - 1, -1, -1):
            if indent == 0:
                break
            if self.rows[before].indent < indent:
                indent = self.rows[before].indent
                found.append(before)
        return found[::-1]

    def _first_statistic(self, at: int) -> int:
        """If row `at` is among the statistics under subjects' rows, the first of them. Else 0."""
        first = at
        while first and not (self.rows[first].subject or self.rows[first].heading):
            first -= 1
        return first + 1 if first < at and self.rows[first].subject else 0

    def _restore_stub(self, start: int, room: float) -> None:
        """Spell out, on a page's first row, the leading names that were blank for "as above"."""
        if not (start and self.dittos) or self.rows[start].heading:
            return
        if self.rows[start] is self.rows[start - 1]:  # The rest of a row that was cut.
            return
        values = list(self.rows[start].values)
        above = list(takewhile(lambda row: not row.heading, reversed(self.rows[:start])))
        for index in takewhile(lambda index: not values[index], range(self.dittos)):
            values[index] = next((row.values[index] for row in above if row.values[index]), "")
        lines = [part.row(replace(self.rows[start], values=tuple(values))) for part in self.parts]
        if (height := max(line.height for line in lines)) <= room:
            self.lines[start], self.heights[start] = lines, height

    def _repeated_headings(self, start: int, room: float) -> list[list[GridRow]]:
        if not start:
            return []
        headings = [self.rows[at] for at in self._headings_over(start)]
        again = [Row((h.values[0] + CONTINUED,), indent=h.indent, heading=True) for h in headings]
        lines = [[part.row(row)._replace(shaded=True) for part in self.parts] for row in again]
        needed = self.heights[start] + sum(max(line.height for line in row) for row in lines)
        return lines if needed <= room else []

    def _end(self, start: int, room: float) -> int:
        """The row before which the page that begins at `start` ends."""
        end = start
        while end < len(self.rows) and (end == start or self.heights[end] <= room):
            if end > start and self.rows[end].new_page:
                return end
            room -= self.heights[end]
            end += 1
        if end == len(self.rows):
            return end
        last = len(self.rows) - _LAST_ROWS
        if last < end and self._is_short(start, last, len(self.rows)):
            end = last
        if self._is_short(start, first := self._first_statistic(end), end):
            end = first
        for heading in self._headings_over(end):
            if self._is_short(start, heading, end):
                return heading
        while end - 1 > start and is_banner(self.rows[end - 1].values, self.rows[end - 1].heading):
            end -= 1
        return end

    def _is_short(self, start: int, first: int, end: int) -> bool:
        """Whether the page that begins at `start` can pass these rows on to the next."""
        return first > start and sum(self.heights[first:end]) <= _SHORT_GROUP * self.room


def _lines_of(cell: GridCell, start: int, end: int) -> GridCell:
    lines = cell.lines[start:end] or ("",)
    return cell._replace(text="\n".join(lines), lines=lines, lead="" if start else cell.lead)

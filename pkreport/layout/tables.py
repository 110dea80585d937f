"""Cells of statistics as a printed table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from pkreport.analysis.cells import Cells
from pkreport.model.output import Column, Row, Table


def stat_table(
    cells: Cells,
    stats: Sequence[str],
    stub: Mapping[str, Sequence[str]],
    headings: Sequence[str],
    span: str = "",
) -> Table:
    """A row for each cell and a column for each statistic.

    `stub` holds the leading columns, by name. Neighbouring rows with one of `headings` stand
    under it, and a leading value that repeats the one above is left blank.
    """
    stats = cells.with_own_n(stats)
    columns = [Column(name, "left") for name in stub]
    columns += [Column(cells.formats.label(stat), span=span) for stat in stats]
    rows: list[Row] = []
    above: tuple[str, ...] = ()
    for cell, (heading, *names) in enumerate(zip(headings, *stub.values(), strict=True)):
        if heading and above[:1] != (heading,):
            rows.append(Row((heading, *[""] * (len(columns) - 1)), heading=True))
        here = (heading, *names)
        shown = ["" if here[: at + 2] == above[: at + 2] else name for at, name in enumerate(names)]
        values = (*shown, *(cells.text[stat][cell] for stat in stats))
        rows.append(Row(values, (None,) * len(stub) + (cell,) * len(stats), indent=bool(heading)))
        above = here
    return Table(tuple(columns), tuple(rows), stub=len(stub))

"""Series side by side along an axis of visits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from pkreport.analysis.cells import Cells, every_cell, summarize_cells
from pkreport.analysis.facets import Facet
from pkreport.analysis.formats import fit_formats
from pkreport.columns import present
from pkreport.layout.marks import dodge, positions
from pkreport.model.output import Table
from pkreport.model.plot import Lines, StatRow


def summarize_by_visit(facet: Facet, stats: Iterable[str], spread: float) -> Cells:
    """A cell for each visit and series, even an empty one.

    Its `slot` counts the visits from 1, and its `x` sets the series apart within `spread`.
    """
    visits = present(facet.frame["visit"])
    formats = fit_formats(facet.frame["y"], facet.records.options.stat_formats)
    grid = every_cell(visit=visits, series=facet.groups)
    cells = summarize_cells(facet, ["visit", "series"], stats, formats, grid)
    table = cells.table
    table["slot"] = positions(table["visit"], visits)
    table["x"] = table["slot"] + dodge(table["series"], list(facet.groups), spread)
    return cells


def connect(cells: Cells, stat: str) -> Lines:
    """Each series' line through that statistic, which passes by the visits that are not times."""
    marks = cells.marks((), y=stat)
    visits = cells.facet.records.visits
    timed = np.array([visits[name].timed for name in cells.table["visit"]])
    return Lines(marks[timed[marks.index]].filter(["x", "y", "series", "frame"]).assign(line=0))


def series_rows(cells: Cells, stats: Sequence[str]) -> tuple[tuple[StatRow, ...], str]:
    """The table under the axis, with a row for each statistic and series; and its heading."""
    rows = []
    for stat in stats:
        for series, group in cells.facet.groups.items():
            words = (
                cells.formats.label(stat) if len(stats) > 1 or not series else "",
                group.short if series else "",
            )
            row = cells.stat_row(stat, ", ".join(filter(None, words)), series)
            data = row.data.assign(x=cells.table["slot"])
            rows.append(StatRow(row.name, data, series or None))
    alone = len(stats) == 1 and list(cells.facet.groups) != [""]
    return tuple(rows), cells.formats.label(stats[0]) if alone else ""


def visit_detail(cells: Cells) -> Table:
    headings = {"Visit": cells.labels("visit")}
    if list(cells.facet.groups) != [""]:
        headings["Group"] = cells.labels("series")
    return cells.detail(headings)


def summary_points(cells: Cells, stat: str, x: str = "slot") -> pd.DataFrame:
    """For the points file: where that statistic is drawn."""
    table = cells.table
    keys = [name for name in ("param", "group", "visit", "timepoint", "frame") if name in table]
    return table[keys].assign(x=table[x], y=table[stat]).dropna(subset="y")

"""An animation's statistics, each cell in its frame and in its place on an axis of slots."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.analysis.cells import Cells, every_cell, summarize_cells
from pkreport.analysis.facets import Facet, param_names
from pkreport.analysis.formats import fit_formats
from pkreport.columns import present
from pkreport.layout.frames import Steps
from pkreport.layout.marks import dodge, jitter, point_rows, positions, sample_marks, visit_axis
from pkreport.layout.visit_series import series_rows
from pkreport.model.output import Table
from pkreport.model.plot import Slot, SlotAxis, StatRow


@dataclass(frozen=True)
class Stage:
    """The table of `cells` also has `frame`, `slot` and `x`."""

    cells: Cells
    steps: Steps
    axis: SlotAxis
    width: float
    """The room for one series in a slot."""
    shared: bool
    """Whether several series stand in one slot of one frame."""

    @property
    def keyed(self) -> bool:
        """Whether the series need a legend, being named in full by neither axis nor frame."""
        if self.steps.key == "visit" and not self.shared:
            return any(own.short != own.label for own in self.cells.facet.groups.values())
        return self.shared or self.steps.key != "series"

    def stat_rows(self, stats: Sequence[str]) -> tuple[tuple[StatRow, ...], str]:
        """The table under the axis, and its heading."""
        if self.shared:
            return series_rows(self.cells, stats)
        return tuple(map(self.cells.stat_row, stats)), ""

    def samples(self, rows: pd.DataFrame, spread: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Marks for some of the cells' rows, and the same for the points file.

        They scatter over `spread` of their room, and a subject keeps one offset in all frames.
        """
        place = self.cells.table.loc[rows["cell"], ["frame", "slot", "x"]]
        frames = place["frame"].to_numpy()
        x = place["x"] + jitter(rows, ["series"]) * spread * self.width
        return (
            sample_marks(self.cells, rows, x).assign(frame=frames),
            point_rows(self.cells.facet, rows, place["slot"]).assign(frame=frames),
        )

    def detail(self) -> Table:
        cells, table, steps = self.cells, self.cells.table, self.steps
        headings = {}
        if steps.key in ("category", "timepoint"):
            name = steps.noun[0].upper() + steps.noun[1:]
            headings[name] = [steps.labels[value] for value in table[steps.key]]
        if cells.facet.records.overlaid:
            headings["Parameter"] = list(table["param"])
        headings["Visit"] = cells.labels("visit")
        if list(cells.facet.groups) != [""]:
            headings["Group"] = cells.labels("series")
        return cells.detail(headings)


def arrange_arms(
    facet: Facet, steps: Steps, stats: Iterable[str], frames: Sequence[int] | None = None
) -> Stage:
    """A slot for each arm when visits are the frames; else a slot for each visit.

    `frames` are the numbers of the steps' frames, where others lie between them.
    """
    if steps.key != "visit":
        return arrange_visits(facet, steps, stats, spread=0.8)
    cells = _summarize(facet, steps, stats, every_cell(visit=steps.labels, series=facet.groups))
    table = cells.table
    if frames is not None:
        table["frame"] = np.asarray(frames)[table["frame"]]
    table["slot"] = table["x"] = positions(table["series"], facet.groups)
    slots = (Slot(place, group.short) for place, group in enumerate(facet.groups.values(), 1))
    axis = SlotAxis(tuple(slots), facet.records.options.x_axis.label or "")
    return Stage(cells, steps, axis, 0.8, shared=False)


def arrange_visits(
    facet: Facet, steps: Steps, stats: Iterable[str], spread: float, series: str = "series"
) -> Stage:
    """A slot for each visit, in which the values of `series` stand apart within `spread`."""
    visits = present(facet.frame["visit"])
    keys = list(dict.fromkeys(key for key in (steps.key, "series", series) if key != "visit"))
    lines = facet.frame[keys].drop_duplicates().sort_values(keys)
    grid = lines.merge(every_cell(visit=visits), how="cross")
    cells = _summarize(facet, steps, stats, grid)
    table = cells.table
    table["slot"] = table["x"] = positions(table["visit"], visits)
    order = present(facet.frame[series])
    shared = bool(table.duplicated(list({steps.key, "visit"})).any())
    if shared:
        table["x"] += dodge(table[series], order, spread)
    width = spread / len(order) if shared else spread
    return Stage(cells, steps, visit_axis(facet, visits), width, shared)


def _summarize(facet: Facet, steps: Steps, stats: Iterable[str], grid: pd.DataFrame) -> Cells:
    """The cells of `grid`, in the order of the frames and then of the visits."""
    frames = positions(grid[steps.key], steps.labels).astype(int) - 1
    order = np.lexsort([positions(grid["visit"], facet.records.visits), frames])
    formats = fit_formats(facet.frame["y"], facet.records.options.stat_formats)
    cells = summarize_cells(facet, list(grid), stats, formats, grid.iloc[order])
    cells.table["frame"] = frames[order]
    if "param" in grid:
        names = cells.table["param"].map(param_names(facet.records))
        cells.table["about"] = names + ", " + cells.table["about"]
    return cells

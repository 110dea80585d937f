"""A panel's statistics, computed once, and each form in which they are shown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.analysis.formats import Formats
from pkreport.columns import group_numbers, picked
from pkreport.config.statistics import percentile_of
from pkreport.model.output import RESULT_KEYS, Cell, Column, Row, Table
from pkreport.model.plot import StatRow
from pkreport.stats.summary import summarize

_FENCED = ("whisker_low", "whisker_high", "n_outliers")
BOX = ("n", "mean", "sd", "se", "median", "q1", "q3", "min", "max", *_FENCED)
"""In the results of every summary, shown or not."""
CONCENTRATION = ("n", "n_blq", *BOX[1:], "cv", "geomean", "geocv", "n_geomean")


@dataclass(frozen=True)
class Cells:
    """`table` has a row for each cell, in axis order, and a column for each statistic.

    It also has the columns that define a cell; `group`, as the results spell the series; and
    `about`, the cell in words. Kinds add `x`. `rows` are the panel's records, with the `cell`
    that each lies in and whether it is an `outlier`.
    """

    facet: Facet
    table: pd.DataFrame
    rows: pd.DataFrame
    stats: tuple[str, ...]
    """Those that go into the results."""
    formats: Formats

    @cached_property
    def text(self) -> dict[str, list[str]]:
        return {stat: self.formats.text(stat, self.table[stat]) for stat in self.stats}

    def printed(self, stat: str) -> list[str]:
        """As `text`, with its own n where a geometric statistic is of fewer values."""
        if not stat.startswith("geo") or "n_geomean" not in self.table:
            return self.text[stat]
        sizes = zip(self.text[stat], self.table["n_geomean"], self.table["n"], strict=True)
        return [
            f"{text} (n={own:.0f})" if 0 < own < n and text[-1:].isdigit() else text
            for text, own, n in sizes
        ]

    def with_own_n(self, stats: Sequence[str]) -> list[str]:
        """The columns of a table: geometric statistics bring their n where it is not the row's."""
        first = next((at for at, stat in enumerate(stats) if stat.startswith("geo")), None)
        if first is None or "n_geomean" in stats or "n_geomean" not in self.stats:
            return list(stats)
        fewer = (self.table["n_geomean"] < self.table["n"]) & self.table[stats[first]].notna()
        return [*stats[:first], "n_geomean", *stats[first:]] if fewer.any() else list(stats)

    def results(self) -> pd.DataFrame:
        repeated = self.table.take(np.arange(len(self.table)).repeat(len(self.stats)))
        return picked(
            repeated,
            [name for name in RESULT_KEYS if name in self.table],
            stat=list(self.stats) * len(self.table),
            value=self.table[list(self.stats)].to_numpy(dtype=float).ravel(),
            text=[text for cell in zip(*self.text.values(), strict=True) for text in cell],
        )

    def marks(self, shown: Iterable[str], **columns: str) -> pd.DataFrame:
        """A row for each cell, with the statistics `shown` as its tooltip.

        `columns` names the statistic in each further column, as in `y="mean"`. A cell that lacks
        one of them has no row.
        """
        lines = (
            [f"{self.formats.label(stat)}: {text}" for text in self.printed(stat)] for stat in shown
        )
        carried = [name for name in ("x", "series", "about", "frame") if name in self.table]
        marks = picked(
            self.table,
            carried,
            **{name: self.table[stat] for name, stat in columns.items()},
            text=["\n".join(cell) for cell in zip(*lines, strict=True)] or "",
            cell=self.table.index,
        )
        lacking = np.any([pd.isna(self.table[stat].array) for stat in columns.values()], axis=0)
        return marks[~lacking] if lacking.any() else marks

    def stat_row(self, stat: str, name: str | None = None, series: str | None = None) -> StatRow:
        """One statistic under the axis, of all cells or of one series' alone."""
        carried = [name for name in ("x", "frame") if name in self.table]
        data = picked(self.table, carried, label=self.printed(stat), cell=self.table.index)
        if series is not None:
            data = data[self.table["series"] == series]
        return StatRow(self.formats.label(stat) if name is None else name, data, series)

    def detail(self, headings: Mapping[str, Sequence[str]], title: str = "Statistics") -> Table:
        """The table behind a figure. `headings` are the leading columns, which name each cell."""
        stats = [stat for stat in self.stats if stat not in _FENCED]
        columns = [Column(name, "left") for name in headings]
        columns += [Column(self.formats.label(stat)) for stat in stats]
        values = zip(*headings.values(), *(self.text[stat] for stat in stats), strict=True)
        rows = (
            Row(row, (None,) * len(headings) + (cell,) * len(stats))
            for cell, row in enumerate(values)
        )
        return Table(tuple(columns), tuple(rows), title, stub=len(headings))

    def records(self) -> tuple[Cell, ...]:
        """The records behind each cell."""
        order = np.argsort(self.rows["cell"].to_numpy(), kind="stable")
        ends = np.cumsum(np.bincount(self.rows["cell"], minlength=len(self.table)))
        members = np.split(self.rows.index.to_numpy()[order], ends[:-1])
        return tuple(map(self.facet.records.cell, self.table["about"], members))

    def labels(self, key: str) -> list[str]:
        """Each cell's `visit` or `series`, as the reader sees it."""
        known = self.facet.records.visits if key == "visit" else self.facet.groups
        return [known[value].label for value in self.table[key]]


def summarize_cells(
    facet: Facet,
    keys: Sequence[str],
    stats: Iterable[str],
    formats: Formats,
    grid: pd.DataFrame | None = None,
    values: pd.Series | None = None,
) -> Cells:
    """The statistics of `y`, or of `values`, for each combination of the working columns `keys`.

    `grid` lists the cells where empty ones should be kept, as `every_cell` does. By default
    they are those that have rows.
    """
    frame, keys, options = facet.frame, list(keys), facet.records.options
    if grid is None:
        grid = frame[keys].drop_duplicates().sort_values(keys)
    grid = grid.reset_index(drop=True)
    cell = _find_cells(frame, grid, keys)
    y = (frame["y"] if values is None else values).to_numpy()
    counts = _counts(frame, cell, y, len(grid), options.repeats == "all")
    stats = tuple(dict.fromkeys(stats))
    stats = tuple(dict.fromkeys([*stats, *(name for name in counts if counts[name].any())]))
    summary = summarize(
        y,
        cell,
        len(grid),
        whiskers=getattr(options, "whiskers", "tukey"),
        definition=options.percentile_definition,
        confidence=options.confidence / 100 if any("ci_" in stat for stat in stats) else None,
        percentiles=[percent for stat in stats if (percent := percentile_of(stat)) is not None],
    )
    formats = replace(formats, confidence=options.confidence)
    counts.setdefault("n_subjects", summary.table["n"].to_numpy())
    table = pd.concat([_described(facet, grid, keys), summary.table.assign(**counts)], axis=1)
    return Cells(facet, table, frame.assign(cell=cell, outlier=summary.outlier), stats, formats)


def every_cell(**values: Iterable[object]) -> pd.DataFrame:
    """All combinations, the first key changing slowest."""
    index = pd.MultiIndex.from_product([list(each) for each in values.values()], names=list(values))
    return index.to_frame(index=False)


def _find_cells(frame: pd.DataFrame, grid: pd.DataFrame, keys: list[str]) -> np.ndarray:
    combination = group_numbers(frame[key] for key in keys)
    _, first = np.unique(combination, return_index=True)
    cells = zip(*(grid[key].tolist() for key in keys), strict=True)
    places = {key: place for place, key in enumerate(cells)}
    found = zip(*(frame[key].array[first].tolist() for key in keys), strict=True)
    return np.array([places[key] for key in found], dtype=np.intp)[combination]


def _counts(
    frame: pd.DataFrame, cell: np.ndarray, y: np.ndarray, size: int, repeated: bool
) -> dict[str, np.ndarray]:
    counts = {
        f"n_{flag}": np.bincount(cell, frame[flag] if flag in frame else 0 * cell, size)
        for flag in ("blq", "alq")
    }
    if repeated:
        pairs = pd.DataFrame({"cell": cell, "subject": frame["subject"].array})[~np.isnan(y)]
        counts["n_subjects"] = np.bincount(pairs.drop_duplicates()["cell"], minlength=size)
    return counts


def _described(facet: Facet, grid: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    table = grid.astype({name: "str" for name in grid if grid[name].dtype == "category"})
    words = []
    if "series" in keys:
        groups = [facet.groups[series] for series in table["series"]]
        table["group"] = [group.value for group in groups]
        if any(group.param for group in groups):
            table["param"] = [group.param for group in groups]
        words.append(
            [
                group.label if series else ""
                for series, group in zip(table["series"], groups, strict=True)
            ]
        )
    for key in ("visit", "category", "timepoint"):
        if key in keys:
            visits = facet.records.visits if key == "visit" else {}
            words.append([visits[name].label if name in visits else name for name in table[key]])
    table["about"] = [", ".join(filter(None, cell)) for cell in zip(*words, strict=True)] or ""
    return table

"""Subjects counted by line and group, with their percentages, in each form that is shown."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pkreport.analysis.facets import Facet
from pkreport.columns import distinct_rows, is_repeat, reorder
from pkreport.model.output import Cell
from pkreport.stats.rounding import format_fixed, format_percent

SUBJECTS = ("n", "denominator", "percent")
EVENTS = (*SUBJECTS, "n_events")


@dataclass(frozen=True)
class Counts:
    """Each statistic is an array with a row for each line and a column for each group."""

    facet: Facet
    values: Mapping[str, np.ndarray]
    rows: Sequence[np.ndarray]
    """The records of each cell, line by line."""
    members: pd.DataFrame | None = None
    """The distinct pairs of `cell` and `subject`."""

    @cached_property
    def text(self) -> dict[str, np.ndarray]:
        """Counts are whole, and all else has one decimal."""
        texts = {}
        for stat, values in self.values.items():
            write = format_percent if stat == "percent" else format_fixed
            written = write(values, int(values.dtype == float))
            texts[stat] = np.array(written, dtype=object).reshape(values.shape)
        return texts

    def shares(self, line: int) -> list[str]:
        """`12 (14.0)` for each group, and a bare `0`."""
        pairs = zip(self.text["n"][line], self.text["percent"][line], strict=True)
        return [n if n == "0" else f"{n} ({percent})" for n, percent in pairs]

    def places(self, line: int) -> list[int | None]:
        """For each group, its index into `cells`; None where it has no records."""
        size = len(self.facet.groups)
        return [at if len(self.rows[at]) else None for at in range(line * size, (line + 1) * size)]

    def cells(self, labels: Iterable[str]) -> list[Cell]:
        """The records behind each count, given each line in words."""
        names = (
            f"{label}, {group.label}" for label in labels for group in self.facet.groups.values()
        )
        return list(map(self.facet.records.cell, names, self.rows))

    def headings(self) -> list[str]:
        """Each group with its size."""
        pairs = zip(self.facet.groups.values(), self.text["denominator"][0], strict=True)
        return [f"{group.label} (N = {size})" for group, size in pairs]

    def results(self, stats: Sequence[str] = SUBJECTS, **keys: Sequence[str]) -> pd.DataFrame:
        """`keys` give each line's place in the results, as in `category=[...]`.

        `line` and `cell` are for laying them out.
        """
        cells = np.arange(len(self.rows))
        groups = [group.value for group in self.facet.groups.values()]
        columns = {name: np.repeat(key, len(groups) * len(stats)) for name, key in keys.items()}
        columns |= {
            "group": np.tile(np.repeat(groups, len(stats)), len(self.values["n"])),
            "line": np.repeat(cells // max(len(groups), 1), len(stats)),
            "cell": np.repeat(np.where(list(map(len, self.rows)), cells, -1), len(stats)),
            "stat": np.tile(stats, len(self.rows)),
            "value": np.stack([self.values[stat] for stat in stats], axis=-1).ravel(),
            "text": np.stack([self.text[stat] for stat in stats], axis=-1).ravel(),
        }
        return pd.DataFrame(columns)


def count_subjects(facet: Facet, rows: pd.DataFrame, lines: int, sizes: np.ndarray) -> Counts:
    """Distinct subjects, and records, by `line` and `series`. `sizes` are the denominators.

    A record that belongs to several lines has a row for each.
    """
    shape = (lines, len(facet.groups))
    cell = rows["line"].to_numpy(np.intp) * shape[1] + reorder(rows["series"], facet.groups).codes
    records = np.bincount(cell, minlength=lines * shape[1])
    distinct = distinct_rows(pd.DataFrame({"cell": cell, "subject": rows["subject"].array}))
    n = np.bincount(distinct["cell"], minlength=len(records)).reshape(shape)
    values = {
        "n": n,
        "denominator": np.broadcast_to(sizes, shape),
        "percent": 100 * n / np.where(sizes > 0, sizes, np.nan),
        "n_events": records.reshape(shape),
    }
    ordered = rows.index.to_numpy()[np.argsort(cell, kind="stable")]
    return Counts(facet, values, np.split(ordered, np.cumsum(records)[:-1]), distinct)


def group_sizes(facet: Facet, rows: pd.DataFrame) -> np.ndarray:
    """The distinct subjects that each of the panel's groups has among `rows`."""
    series = rows["series"].array[~is_repeat(rows, ["subject", "series"])]
    return np.bincount(reorder(series, facet.groups).codes, minlength=len(facet.groups))

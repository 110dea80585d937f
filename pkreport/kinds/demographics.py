"""The population by arm, and its disposition."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.analysis.categories import shown_levels
from pkreport.analysis.counts import count_subjects, group_sizes
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.formats import fit_formats
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.subjects import select_described
from pkreport.columns import is_number, present, reorder
from pkreport.config.figure import Columns, PanelOptions, Statistics
from pkreport.config.statistics import StatFormat, Statistic, percentile_of
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.output import Cell, Column, Row, Table
from pkreport.stats.summary import summarize
from pkreport.trial import characteristics
from pkreport.trial.flags import says_yes
from pkreport.trial.levels import MISSING


class Options(PanelOptions):
    columns: Columns | None = None
    """The characteristics: by default age, sex, race, ethnicity, region and size, where present."""
    disposition: Columns | None = None
    """The columns of the disposition, or `none`: by default statuses, reasons and death."""
    categorical: Columns = ()
    """Numeric columns whose values are counted, and not summarised."""
    total: bool = True
    """Adds a column for all subjects."""
    stats: Statistics = ("n", "mean", "sd", "median", "min", "max")
    """The statistics of a numeric characteristic, in order."""
    stat_formats: dict[Statistic, StatFormat] = Field(default_factory=dict)
    """A statistic's own label and decimals."""
    percentile_definition: int = Field(5, ge=1, le=5)
    """SAS's PCTLDEF."""


@dataclass(frozen=True)
class _Section:
    """One column of the dataset. Its rows point into its own `cells`."""

    rows: list[Row]
    cells: list[Cell]
    results: pd.DataFrame


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    subjects = select_described(scope, options.total)
    tables = {
        "Characteristic": _chosen(subjects, options.columns, list(characteristics.CHARACTERISTICS)),
        "Disposition": _chosen(subjects, options.disposition, list(characteristics.DISPOSITION)),
    }
    for facet in split_facets(subjects):
        yield _sheet(facet, tables)


def _chosen(
    subjects: Slice, given: Sequence[str] | None, usual: list[tuple[str, ...]]
) -> list[str]:
    if given is not None:
        return list(given)
    dataset = subjects.dataset
    found = filter(None, map(dataset.first, usual))
    shown = (name for name in found if dataset.shows(name) or not dataset.holds(name))
    return [name for name in shown if any(present(subjects.categories(name)))]


def _sheet(facet: Facet, tables: dict[str, list[str]]) -> Sheet:
    sizes = group_sizes(facet, facet.frame)
    everyone = count_subjects(facet, facet.frame.assign(line=0), 1, sizes)
    arms = [Column(heading) for heading in everyone.headings()]
    cells, results, blocks = everyone.cells(["Subjects"]), [everyone.results(("n",))], []
    seen: set[str] = set()
    for stub, columns in tables.items():
        rows = []
        for column in (name for name in columns if name not in seen):
            seen.add(column)
            section = _section(facet, column, sizes)
            for row in section.rows:
                places = (None if at is None else at + len(cells) for at in row.cells)
                rows.append(replace(row, cells=tuple(places)))
            cells += section.cells
            results.append(section.results.assign(param=column))
        if rows:
            blocks.append(Table((Column(stub, "left"), *arms), tuple(rows)))
    counted = Row(("Subjects", *everyone.text["n"][0]), (None, *everyone.places(0)))
    return Sheet(
        facet.title("demographics and disposition" if tables["Disposition"] else "demographics"),
        blocks or [Table((Column("", "left"), *arms), (counted,))],
        pd.concat(results).fillna({"param": "", "category": ""}),
        notes=["Categories show n (%). Percentages are of N, the group's subjects."],
        cells=cells,
        facet=facet,
    )


def _section(facet: Facet, column: str, sizes: np.ndarray) -> _Section:
    records = facet.records
    source = records.dataset.column(column)
    numeric = is_number(source.values) and source.kind == "number"
    name = _heading(facet, column, numeric)
    if (
        numeric
        and column not in records.options.categorical
        and not characteristics.is_flag(column)
    ):
        section = _summarised(facet, column, name)
    else:
        section = _counted(facet, column, name, sizes)
    if characteristics.is_flag(column) and [says_yes(row.values[0]) for row in section.rows] == [
        True
    ]:
        (row,) = section.rows
        return replace(section, rows=[Row((name, *row.values[1:]), row.cells)])
    heading = Row((name, *[""] * len(facet.groups)), heading=True)
    return replace(section, rows=[heading, *section.rows])


def _heading(facet: Facet, column: str, numeric: bool) -> str:
    """A measurement keeps its own label, which may hold its unit."""
    records, label = facet.records, facet.records.dataset.column(column).label
    if column in characteristics.AGE and records.dataset.has(characteristics.AGE_UNIT):
        units = {
            unit.lower()
            for unit in present(records.categories(characteristics.AGE_UNIT, rows=facet.frame))
        }
        if len(units := units - {""}) > 1:
            message = f"{column} comes in several units (AGEU). Convert it in `columns`."
            raise records.scope.error("columns", message)
        return f"Age ({units.pop()})" if units else "Age"
    names = (
        (label, characteristics.NAMES.get(column))
        if numeric
        else (characteristics.NAMES.get(column), label)
    )
    return next(filter(None, names), column)


def _summarised(facet: Facet, column: str, name: str) -> _Section:
    stats, frame = facet.records.options.stats, facet.frame
    values = facet.records.numbers(column, rows=frame).to_numpy()
    place = reorder(frame["series"], facet.groups).codes
    percents = [percent for stat in stats if (percent := percentile_of(stat)) is not None]
    definition = facet.records.options.percentile_definition
    table = summarize(
        values,
        place,
        len(facet.groups),
        definition=definition,
        confidence=0.95,
        percentiles=percents,
    ).table
    table = table.assign(n_subjects=table["n"], n_blq=0, n_alq=0)
    formats = fit_formats(values[~frame.index.duplicated()], facet.records.options.stat_formats)
    text = {stat: formats.text(stat, table[stat]) for stat in stats}
    places = (None, *range(len(facet.groups)))
    groups = list(enumerate(facet.groups.values()))
    return _Section(
        [Row((formats.label(stat), *text[stat]), places, 1) for stat in stats],
        [
            facet.records.cell(f"{name}, {group.label}", frame.index[place == at].to_numpy())
            for at, group in groups
        ],
        pd.DataFrame(
            {"group": group.value, "stat": stat, "value": table[stat][at], "text": text[stat][at]}
            for at, group in groups
            for stat in stats
        ),
    )


def _counted(facet: Facet, column: str, name: str, sizes: np.ndarray) -> _Section:
    """A blank is a category, but for reasons and flags, where it means that none applies."""
    values, levels = shown_levels(facet.records, column, "columns")
    own = pd.Series(values, facet.records.frame.index)
    own = own[~own.index.duplicated()].loc[facet.frame.index]
    blank_is_none = characteristics.blank_is_none(column)
    names = [value for value in present(values) if value != MISSING or not blank_is_none]
    rows = facet.frame.assign(line=reorder(own, names).codes)
    counts = count_subjects(facet, rows[rows["line"] >= 0], len(names), sizes)
    labels = [levels[value].label for value in names]
    return _Section(
        [
            Row((label, *counts.shares(line)), (None, *counts.places(line)), 1)
            for line, label in enumerate(labels)
        ],
        counts.cells(f"{name}: {label}" for label in labels),
        counts.results(category=names),
    )


KIND = Kind(Options, build, "Demographics", "Subjects", "Table")

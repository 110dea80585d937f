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
from pkreport.analysis.whole_study import doubt_whole_study
from pkreport.columns import is_number, present, reorder
from pkreport.config.figure import Columns, PanelOptions, Statistics
from pkreport.config.shell import ShellOptions, stats_in
from pkreport.config.statistics import percentile_of
from pkreport.layout.fields import COUNTS, apply_formats, each_stat
from pkreport.layout.fields import Field as CellField
from pkreport.layout.pivot import Heading, Key, check_cells, named, tabulate
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import counted_groups, summary_stats
from pkreport.model.output import Cell, Table
from pkreport.stats.summary import summarize
from pkreport.trial import characteristics, endings
from pkreport.trial.flags import says_yes
from pkreport.trial.levels import MISSING
from pkreport.trial.magnitudes import doubt_impossible
from pkreport.trial.meanings import TIMES


class Options(ShellOptions, PanelOptions):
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
    percentile_definition: int = Field(5, ge=1, le=5)
    """SAS's PCTLDEF."""


@dataclass(frozen=True)
class _Section:
    """One column of the dataset. Its results point into its own `cells`."""

    heading: str
    labels: dict[str, str]
    """Of its categories. A blank one stands in the heading's row."""
    cells: list[Cell]
    results: pd.DataFrame


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    check_cells(scope, (*COUNTS.stats, *_summary_stats(options)))
    subjects = select_described(scope, options.total)
    tables = {
        "Characteristic": _chosen(subjects, options.columns, list(characteristics.CHARACTERISTICS)),
        "Disposition": _chosen(subjects, options.disposition, list(characteristics.DISPOSITION)),
    }
    doubt_whole_study(subjects, [name for name in options.columns or () if name in TIMES])
    for facet in split_facets(subjects):
        yield _sheet(facet, tables, options)


def _chosen(
    subjects: Slice, given: Sequence[str] | None, usual: list[tuple[str, ...]]
) -> list[str]:
    if given is not None:
        return list(given)
    dataset = subjects.dataset
    found = filter(None, map(dataset.first, usual))
    shown = (name for name in found if dataset.shows(name) or not dataset.holds(name))
    chosen = [name for name in shown if any(present(subjects.categories(name)))]
    if (endings.FLAG,) in usual and endings.has_unflagged_deaths(dataset):
        return list(dict.fromkeys([*chosen, endings.FLAG]))
    return chosen


def _sheet(facet: Facet, tables: dict[str, list[str]], options: Options) -> Sheet:
    sizes = group_sizes(facet, facet.frame)
    everyone = count_subjects(facet, facet.frame.assign(line=0), 1, sizes)
    cells = everyone.cells(["Subjects"])
    parts = [everyone.results(("n",)).assign(param="", category="", form=0)]
    sections: dict[str, _Section] = {}
    for column in dict.fromkeys(name for names in tables.values() for name in names):
        section = sections[column] = _section(facet, column, sizes)
        own = section.results["cell"]
        parts.append(
            section.results.assign(param=column, cell=own.mask(own >= 0, own + len(cells)))
        )
        cells += section.cells
    results = apply_formats(pd.concat(parts, ignore_index=True), options)
    results["line"] = results["param"] + "\t" + results["category"]
    forms = [COUNTS, each_stat(options.stats, _summary_stats(options))]

    def table(stub: str, shown: dict[str, _Section]) -> Table:
        lines = {
            f"{column}\t{value}": Heading(label, value)
            for column, section in shown.items()
            for value, label in section.labels.items()
        }
        keys = [
            counted_groups(everyone),
            Key("param", "", named((column, one.heading) for column, one in shown.items())),
            Key("category", "", dict(lines.items()), "line"),
        ]
        return tabulate(facet.records.scope, results, keys, forms, ["group"], stub=stub)

    blocks = [
        table(stub, {name: sections.pop(name) for name in names if name in sections})
        for stub, names in tables.items()
    ]
    blocks = [block for block in blocks if block.rows]
    if not blocks:
        forms[0] = replace(COUNTS, fields=[CellField("{n}")], fixed=True)
    return Sheet(
        facet.title("demographics and disposition" if tables["Disposition"] else "demographics"),
        blocks or [table("", {"": _Section("Subjects", {"": ""}, [], parts[0])})],
        results,
        notes=["Categories show n (%). Percentages are of N, the group's subjects."],
        cells=cells,
        facet=facet,
    )


def _summary_stats(options: Options) -> list[str]:
    """An `n` in a pattern with a percentage is that of a category, and asks for nothing here."""
    counting = [one for one in options.cells if "percent" in stats_in((one,))]
    others = tuple(one for one in options.cells if one not in counting)
    return summary_stats(options.stats, options.model_copy(update={"cells": others}))


def _section(facet: Facet, column: str, sizes: np.ndarray) -> _Section:
    records, flag = facet.records, characteristics.is_flag(column)
    if column == endings.FLAG and endings.has_unflagged_deaths(records.dataset):
        return _deaths(facet, sizes)
    source = records.dataset.column(column)
    numeric = is_number(source.values) and source.kind == "number"
    name = _heading(facet, column, numeric)
    if numeric and column not in records.options.categorical and not flag:
        return _summarised(facet, column, name)
    section = _counted(facet, column, name, sizes)
    if flag and list(map(says_yes, section.labels.values())) == [True]:
        return replace(section, labels=dict.fromkeys(section.labels, ""))
    return section


def _deaths(facet: Facet, sizes: np.ndarray) -> _Section:
    """As the table of deaths counts them, where the flag alone would miss some."""
    dead, signs = endings.died(facet.records.dataset)
    name = characteristics.NAMES[endings.FLAG]
    facet.records.scope.notes.append(f"{name}: {', or '.join(signs)}.")
    counts = count_subjects(facet, facet.frame[dead[facet.frame.index]].assign(line=0), 1, sizes)
    results = counts.results(category=["Y"]).assign(form=0)
    return _Section(name, {"Y": ""}, counts.cells([name]), results)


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
    stats, frame = _summary_stats(facet.records.options), facet.frame
    numbers = facet.records.numbers(column, rows=frame)
    doubt_impossible(facet.records.dataset, column, numbers)
    values = numbers.to_numpy()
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
    groups = list(enumerate(facet.groups.values()))
    return _Section(
        name,
        {"": ""},
        [
            facet.records.cell(f"{name}, {group.label}", frame.index[place == at].to_numpy())
            for at, group in groups
        ],
        pd.DataFrame(
            {"group": group.value, "stat": stat, "value": table[stat][at], "text": text[stat][at]}
            for at, group in groups
            for stat in stats
        ).assign(category="", form=1, cell=np.repeat(np.arange(len(groups)), len(stats))),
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
        name,
        dict(zip(names, labels, strict=True)),
        counts.cells(f"{name}: {label}" for label in labels),
        counts.results(category=names).assign(form=0),
    )


KIND = Kind(Options, build, "Demographics", "Subjects", "Table")

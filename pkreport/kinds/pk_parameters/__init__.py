"""ADPP's parameters by arm, with dose proportionality and ratios to a reference on request."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Literal

import numpy as np
import pandas as pd

from pkreport.analysis.cells import CONCENTRATION, summarize_cells
from pkreport.analysis.designed import is_within_subject
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.formats import Formats
from pkreport.analysis.parameters import (
    Limits,
    find_reference,
    headings_of,
    modelled,
    select_parameters,
)
from pkreport.analysis.scope import Scope
from pkreport.config.base import Column as ColumnOption
from pkreport.config.figure import ChartOptions, SummaryOptions
from pkreport.config.shell import ShellOptions, stats_in
from pkreport.kinds.pk_parameters.doses import proportionality_sheets
from pkreport.kinds.pk_parameters.ratios import ratio_sheet
from pkreport.kinds.pk_parameters.sparse import sparse_sheet
from pkreport.layout.fields import Field, Form
from pkreport.layout.notes import describe_geomean
from pkreport.layout.pivot import Heading, Key, check_cells, group_key, tabulate
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import (
    VALUE,
    describe_individuals,
    describe_shared_subjects,
    individual_results,
    series_key,
    sizes_if_asked,
    subject_key,
    summary_form,
    summary_results,
    summary_stats,
)
from pkreport.trial.exposures import is_time

_SHOWN = ("n", "mean", "sd", "cv", "geomean", "geocv", "median", "min", "max")
_BRIEF = {False: "{geomean} ({geocv}) [{n}]", True: "{median} ({min}, {max}) [{n}]"}
"""By whether the parameter is a time."""


class Options(ShellOptions, SummaryOptions, ChartOptions):
    unused = ("table", "drop_after_blq")

    dose: ColumnOption | None = None
    """A dose column. Adds dose proportionality, for Cmax and AUCs unless `params` names others."""
    dose_plots: bool = True
    """Whether a plot of each parameter against the dose follows the table of proportionality."""
    reference: str | None = None
    """An arm. Adds each other arm's ratio of geometric means to it."""
    individual: bool = False
    """Sets subjects down and parameters across, with the statistics beneath."""
    brief: bool = False
    """Sets the arms across, each with one cell: the geometric mean and CV, or a time's median."""
    limits: Limits = (80.0, 125.0)
    """For proportionality, the limits in percent of exposure per dose, highest against lowest."""
    estimation: Literal["reml", "ml"] = "reml"
    """How the power model is fitted where subjects take several doses."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    for key in ("individual", "cells", "stats") if options.brief else ():
        if getattr(options, key):
            raise scope.error("brief", f"it lays out the cells itself. Remove it, or `{key}`.")
    records = select_parameters(scope, dose=options.dose)
    reference = find_reference(records, options.reference)
    singles = {}
    if options.individual:
        shown = select_parameters(scope, individual=True)
        singles = {one.key: one for one in split_facets(shown, by_param=False)}
    for facet in split_facets(records, by_param=False):
        yield sparse_sheet(facet) or _summary(facet, options, singles.get(facet.key))
        measures = [one for one in modelled(facet) if not is_time(one.param)]
        if reference in facet.groups and len(facet.groups) > 1:
            yield ratio_sheet(facet, str(reference), measures)
        if options.dose:
            yield from islice(
                proportionality_sheets(facet, measures), None if options.dose_plots else 1
            )


def _summary(facet: Facet, options: Options, singles: Facet | None) -> Sheet:
    shown, scope = _SHOWN if options.stats is None else options.stats, facet.records.scope
    stats, formats = (
        summary_stats(shown, options),
        Formats(own=options.stat_formats, confidence=options.confidence),
    )
    cells = summarize_cells(facet, ["param", "visit", "series"], [*CONCENTRATION, *stats], formats)
    check_cells(scope, cells.stats)
    table, heading = cells.table, headings_of(singles or facet)
    timed = np.array([is_time(param) for param in table["param"]])
    hidden = [s for s in cells.stats if s not in ("n", "median", "min", "max")]
    table.loc[timed, hidden] = np.nan
    table["about"] = [
        f"{heading(param, visit)}, {arm}"
        for param, visit, arm in zip(
            table["param"], table["visit"], cells.labels("series"), strict=True
        )
    ]
    results = summary_results(cells)
    blank = timed[results.index] & results["stat"].isin(hidden).to_numpy()
    printed, results = results.assign(text=np.where(blank, "", results["text"])), results[~blank]
    times = "Times such as Tmax are given by their median and range." if timed.any() else ""
    notes, form = (
        [
            times,
            describe_shared_subjects(facet),
            _describe_replicates(facet),
            describe_geomean(cells, stats_in(options.cells) or shown),
        ],
        summary_form(cells, shown),
    )
    arms = replace(group_key(facet.groups.values(), sizes_if_asked(facet)), title="Arm")
    noun = "treatment" if is_within_subject(facet.records, facet.frame) else "arm"
    if options.brief:
        rows, key = _by_measure(printed.assign(form=timed[printed.index].astype(int)), facet)
        forms = [Form([Field(one, "")], cells.stats, plain=True) for one in _BRIEF.values()]
        laid_out = tabulate(scope, rows, [key, arms], forms, ["group"], align="center")
        notes[0] = "Cells give the geometric mean (geometric CV%) [n]." + (
            " Times such as Tmax have the median (minimum, maximum) [n]." if timed.any() else ""
        )
    elif singles is None:
        rows, key = _by_measure(printed, facet)
        laid_out = tabulate(
            scope, rows, [key, arms], [form], ["stat"], stub=f"Parameter and {noun}"
        )
    else:
        values = individual_results(singles, ["visit"]).assign(form=0)
        rows, key = _by_measure(pd.concat([values, printed.assign(subject="", form=1)]), singles)
        keys = [
            series_key(replace(singles, groups=singles.groups | facet.groups)),
            subject_key(rows),
            key,
        ]
        laid_out = tabulate(scope, rows, keys, [VALUE, form], ["param"], stub="Subject")
        notes += describe_individuals(laid_out)
    return Sheet(
        facet.title(f"PK parameters by {noun}" if singles is None else "individual PK parameters"),
        [laid_out],
        results,
        notes=notes,
        cells=cells.records(),
        facet=facet,
        label="Summary" if options.dose or options.reference else "",
    )


def _by_measure(results: pd.DataFrame, facet: Facet) -> tuple[pd.DataFrame, Key]:
    """A parameter at a visit has one heading."""
    frame, names = facet.frame, facet.names_with_units()
    pairs = frame[["param", "visit"]].drop_duplicates().sort_values(["param", "visit"])
    found = [*pairs.itertuples(index=False), *results[["param", "visit"]].itertuples(index=False)]
    visits = facet.records.visits if frame["visit"].nunique() > 1 else {}
    headings = {
        f"{param}\t{visit}": Heading(
            names[param], param, detail=visits[visit].label if visit in visits else ""
        )
        for param, visit in dict.fromkeys(found)
    }
    rows = results.assign(measure=results["param"] + "\t" + results["visit"])
    return rows, Key("param", "Parameter", dict(headings.items()), "measure")


def _describe_replicates(facet: Facet) -> str:
    periods = facet.frame.groupby(["subject", "param", "series", "visit"])["period"].nunique()
    text = "A treatment was given in several periods, so the summary's n counts records."
    return text if (periods > 1).any() else ""


KIND = Kind(Options, build, "PK parameters", "Pharmacokinetics", "Table", reveals_arm=True)

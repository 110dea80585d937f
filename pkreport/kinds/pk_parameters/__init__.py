"""ADPP's parameters by arm, with dose proportionality and ratios to a reference on request."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np

from pkreport.analysis.cells import CONCENTRATION, summarize_cells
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
from pkreport.kinds.pk_parameters.doses import proportionality_sheets
from pkreport.kinds.pk_parameters.ratios import ratio_sheet
from pkreport.layout.notes import describe_geomean
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import stat_table
from pkreport.trial.exposures import is_time

_SHOWN = ("n", "mean", "sd", "cv", "geomean", "geocv", "median", "min", "max")


class Options(SummaryOptions, ChartOptions):
    unused = ("table", "drop_after_blq")

    dose: ColumnOption | None = None
    """A dose column. Adds dose proportionality, for Cmax and AUCs unless `params` names others."""
    reference: str | None = None
    """An arm. Adds each other arm's ratio of geometric means to it."""
    limits: Limits = (80.0, 125.0)
    """For proportionality, the limits in percent of exposure per dose, highest against lowest."""
    estimation: Literal["reml", "ml"] = "reml"
    """How the power model is fitted where subjects take several doses."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_parameters(scope, dose=options.dose)
    reference = find_reference(records, options.reference)
    for facet in split_facets(records, by_param=False):
        yield _summary(facet, options)
        measures = [one for one in modelled(facet) if not is_time(one.param)]
        if reference in facet.groups and len(facet.groups) > 1:
            yield ratio_sheet(facet, str(reference), measures)
        if options.dose:
            yield from proportionality_sheets(facet, measures)


def _summary(facet: Facet, options: Options) -> Sheet:
    shown = _SHOWN if options.stats is None else options.stats
    keys, formats = ["param", "visit", "series"], Formats(own=options.stat_formats)
    cells = summarize_cells(facet, keys, [*CONCENTRATION, *shown], formats)
    table = cells.table
    timed = np.array([is_time(param) for param in table["param"]])
    hidden = [s for s in cells.stats if s not in ("n", "median", "min", "max")]
    table.loc[timed, hidden] = np.nan
    results = cells.results()
    results = results[~(timed[results.index] & results["stat"].isin(hidden))]
    for stat in hidden:
        cells.text[stat] = [
            "" if time else text for time, text in zip(timed, cells.text[stat], strict=True)
        ]

    pairs = list(zip(table["param"], table["visit"], strict=True))
    heading = headings_of(facet)
    headings, arms = [heading(*pair) for pair in pairs], cells.labels("series")
    table["about"] = list(map("{}, {}".format, headings, arms))
    times = "Times such as Tmax are given by their median and range." if timed.any() else ""
    return Sheet(
        facet.title("PK parameters by arm"),
        [stat_table(cells, shown, {"Parameter and arm": arms}, headings)],
        results,
        notes=[times, _describe_replicates(facet), describe_geomean(cells, shown)],
        cells=cells.records(),
        facet=facet,
        label="Summary" if options.dose or options.reference else "",
    )


def _describe_replicates(facet: Facet) -> str:
    periods = facet.frame.groupby(["subject", "param", "series", "visit"])["period"].nunique()
    text = "A treatment was given in several periods, so the summary's n counts records."
    return text if (periods > 1).any() else ""


KIND = Kind(Options, build, "PK parameters", "Pharmacokinetics", "Table", reveals_arm=True)

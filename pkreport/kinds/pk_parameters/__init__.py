"""ADPP's parameters by arm, with dose proportionality and ratios to a reference on request."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pkreport.analysis.cells import CONCENTRATION, summarize_cells
from pkreport.analysis.concentrations import add_doses
from pkreport.analysis.designed import is_within_subject, periods_of
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.formats import Formats
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.repeats import settle_repeats
from pkreport.analysis.schedule import add_any_visits
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.values import add_values
from pkreport.columns import constant, present, recode
from pkreport.config.base import Column as ColumnOption
from pkreport.config.figure import ChartOptions, SummaryOptions
from pkreport.errors import suggest
from pkreport.kinds.pk_parameters.models import Modelled, describe_unfit, fit_doses
from pkreport.kinds.pk_parameters.ratios import ratio_sheet
from pkreport.layout.notes import describe_geomean
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import stat_table
from pkreport.parse.visits import split_period

_SHOWN = ("n", "mean", "sd", "cv", "geomean", "geocv", "median", "min", "max")
_TIME = re.compile(r"T(MAX|MIN|LAG|LA?ST).*", re.IGNORECASE)
_EXPOSURE = re.compile(r"(CMAX|CMIN|CAVG?|CTROUGH|CTAU|AUC(?!P|_?%))(?!.*D$).*", re.IGNORECASE)


class Options(SummaryOptions, ChartOptions):
    unused = ("table", "drop_after_blq")

    dose: ColumnOption | None = None
    """A dose column. Adds dose proportionality, for Cmax and AUCs unless `params` names others."""
    reference: str | None = None
    """An arm. Adds each other arm's ratio of geometric means to it."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_records(scope)
    records = add_values(records)
    records = drop_excluded(records)
    records = add_groups(records)
    records = add_any_visits(records)
    records = split_unlike(records, across_params=True)
    by_design = is_within_subject(records, records.frame)
    records = _add_periods(records, by_design)
    if options.dose:
        records = add_doses(records, options.dose, "dose")
    records = settle_repeats(records, ["visit", "period"] if by_design else ["visit"])
    reference = _find_reference(records, options.reference)
    for facet in split_facets(records, by_param=False):
        yield _summary(facet, options)
        if reference in facet.groups and len(facet.groups) > 1:
            yield ratio_sheet(facet, str(reference), _modelled(facet))
        if options.dose:
            yield from _proportionality(facet, options)


def _add_periods(records: Slice, by_design: bool) -> Slice:
    """Where subjects cross over, the periods are compared, not parted."""
    frame, cell = records.frame, ["subject", "param", "panel", "unlike"]
    visits, known = frame["visit"].array, dict(records.visits)
    frame["period"] = periods_of(records).fillna(0)
    crossed = (frame.groupby(cell)["series"].nunique() > 1).any()
    if crossed and (frame.groupby([*cell, "series"])["visit"].nunique() == 1).all():
        frame["visit"] = constant("", len(frame))
    elif by_design:
        sole = (frame.groupby("period")["visit"].nunique() == 1).all()
        frame["visit"] = recode(visits, lambda name: "" if sole else split_period(name)[1])
        for name, visit in records.visits.items():
            within = split_period(name)[1]
            known.setdefault(within, replace(visit, label=within))
    if by_design and (frame.groupby([*cell, "series", "visit"])["period"].nunique() > 1).any():
        note = "A treatment was given in several periods, so the summary's n counts records."
        records.scope.notes.append(note)
    return records.with_frame(frame, visits=known)


def _find_reference(records: Slice, name: str | None) -> str | None:
    if name is None or records.frame.empty:
        return None
    groups = {series: group for series, group in records.groups.items() if not group.pooled}
    for series, group in groups.items():
        if name in (group.value, group.label):
            return series
    hint = suggest(name, [group.value for group in groups.values()])
    raise records.scope.error("reference", f"no selected record has the arm {name}{hint}")


def _heading(facet: Facet, param: str, visit: str) -> str:
    label = facet.records.visits[visit].label if len(present(facet.frame["visit"])) > 1 else ""
    return ", ".join(filter(None, (facet.names_with_units()[param], label)))


def _summary(facet: Facet, options: Options) -> Sheet:
    shown = _SHOWN if options.stats is None else options.stats
    keys, formats = ["param", "visit", "series"], Formats(own=options.stat_formats)
    cells = summarize_cells(facet, keys, [*CONCENTRATION, *shown], formats)
    table = cells.table
    timed = np.array([bool(_TIME.fullmatch(param)) for param in table["param"]])
    hidden = [s for s in cells.stats if s not in ("n", "median", "min", "max")]
    table.loc[timed, hidden] = np.nan
    results = cells.results()
    results = results[~(timed[results.index] & results["stat"].isin(hidden))]
    for stat in hidden:
        cells.text[stat] = [
            "" if time else text for time, text in zip(timed, cells.text[stat], strict=True)
        ]

    pairs = list(zip(table["param"], table["visit"], strict=True))
    known = {pair: _heading(facet, *pair) for pair in dict.fromkeys(pairs)}
    headings, arms = [known[pair] for pair in pairs], cells.labels("series")
    table["about"] = list(map("{}, {}".format, headings, arms))
    times = "Times such as Tmax are given by their median and range." if timed.any() else ""
    return Sheet(
        facet.title("PK parameters by arm"),
        [stat_table(cells, shown, {"Parameter and arm": arms}, headings)],
        results,
        notes=[times, describe_geomean(cells, shown)],
        cells=cells.records(),
        facet=facet,
        label="Summary" if options.dose or options.reference else "",
    )


def _modelled(facet: Facet) -> Iterator[Modelled]:
    """The rows of each parameter and visit that is no time, without those of pools."""
    arms = [series for series, group in facet.groups.items() if not group.pooled]
    rows = facet.frame[facet.frame["series"].isin(arms) & facet.frame["y"].notna()]
    for (param, visit), mine in rows.groupby(["param", "visit"]):
        if not _TIME.fullmatch(param):
            yield Modelled(param, visit, _heading(facet, param, visit), mine)


def _proportionality(facet: Facet, options: Options) -> Iterator[Sheet]:
    formats = Formats(3, own=options.stat_formats)
    modelled = list(_modelled(facet))
    exposures = [one for one in modelled if _EXPOSURE.fullmatch(one.param)]
    for param, visit, heading, values in modelled if options.params else exposures or modelled:
        fit = values[(values["y"] > 0) & (values["dose"] > 0)]
        if fit["dose"].nunique() < 2:
            facet.records.scope.warn(f"{heading} has fewer than two doses, so no slope is fitted.")
            continue
        chart, results, points, note = fit_doses(
            facet, fit, formats, facet.names_with_units()[param]
        )
        unfit = describe_unfit(len(values) - len(fit), "with no dose or value above zero")
        yield Sheet(
            ", ".join(filter(None, (f"{heading}: dose proportionality", facet.detail))),
            [chart],
            results.assign(param=param, visit=visit),
            points,
            [note, unfit],
            facet=facet,
            label=f"{heading} against dose",
            key=f"dose {param} {visit}",
        )


KIND = Kind(Options, build, "PK parameters", "Pharmacokinetics", "Table", reveals_arm=True)

"""A table of concentrations by arm and nominal time."""

from __future__ import annotations

from collections.abc import Iterator

from pkreport.analysis.categories import shown_levels
from pkreport.analysis.concentrations import (
    ConcentrationOptions,
    concentration_label,
    select_concentrations,
    summarize_concentrations,
)
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.repeats import refuse_copies, settle_repeats
from pkreport.analysis.sample_times import time_unit
from pkreport.analysis.schedule import add_any_visits
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.layout.marks import exact_text
from pkreport.layout.notes import describe_geomean
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.tables import stat_table
from pkreport.trial import standard

_SHOWN = ("n", "n_blq", "mean", "sd", "cv", "geomean", "geocv", "median", "min", "max")


class Options(ConcentrationOptions):
    unused = ("table",)


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records, time = select_concentrations(scope, options)
    records = add_any_visits(records)
    refuse_copies(
        records, ["category", "timepoint", "visit"] if "RRLT" in time else ["category", "timepoint"]
    )
    records = _part_intervals(records)
    records = settle_repeats(records, ["visit", "category", "timepoint"])
    unit = time_unit(records, time)
    heading = f"Time ({unit})" if unit else records.dataset.column(time).label or str(time)
    for facet in split_facets(records, by_timepoint=False):
        yield _sheet(facet, options, heading)


def _part_intervals(records: Slice) -> Slice:
    """A subject's dosing intervals that share a visit and a time stay apart, even unasked."""
    if records.options.interval or not records.dataset.holds(standard.DOSING_INTERVAL):
        return records
    frame = records.frame.assign(
        category=shown_levels(records, standard.DOSING_INTERVAL, "interval")[0]
    )
    cells = frame.groupby(["subject", "param", "series", "visit", "timepoint"])
    if (cells["category"].nunique() > 1).any():
        return records.with_frame(frame)
    return records


def _sheet(facet: Facet, options: Options, time_heading: str) -> Sheet:
    shown = _SHOWN if options.stats is None else options.stats
    keys = ["series", "category", "visit", "timepoint"]
    cells, suppressed = summarize_concentrations(facet, keys, shown, options)
    table, times = cells.table, exact_text(cells.table["time"], 5)
    stub = {
        "Interval": list(table["category"]),
        "Visit": cells.labels("visit"),
        time_heading: times,
    }
    stub = {name: values for name, values in stub.items() if any(values)}
    table["about"] = [
        ", ".join(filter(None, words))
        for words in zip(cells.labels("series"), *stub.values(), strict=True)
    ]
    headings = cells.labels("series") if any(facet.groups) else [""] * len(table)
    return Sheet(
        facet.title("{} by nominal time", "summary"),
        [stat_table(cells, shown, stub, headings, span=concentration_label(facet, options))],
        cells.results(),
        notes=[suppressed, describe_geomean(cells, shown)],
        cells=cells.records(),
        facet=facet,
    )


KIND = Kind(Options, build, "Concentration table", "Pharmacokinetics", "Table", reveals_arm=True)

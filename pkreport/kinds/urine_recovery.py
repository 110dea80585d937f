"""The amount or the share of the dose that has been recovered in urine, against time."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from pkreport.analysis.cells import CONCENTRATION, summarize_cells
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.formats import Formats
from pkreport.analysis.groups import add_groups
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.repeats import settle_repeats
from pkreport.analysis.schedule import add_any_visits
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.values import add_values
from pkreport.columns import as_categories, combine, constant, each, present, recode
from pkreport.config.figure import BarOptions, ChartOptions, SummaryOptions
from pkreport.layout.error_bars import bar_marks, choose_bars
from pkreport.layout.marks import legend, number_axis, series_looks
from pkreport.layout.sheet import Kind, Sheet, with_table
from pkreport.layout.visit_series import summary_points
from pkreport.model.plot import Chart, Lines, Plot, Points
from pkreport.trial import standard
from pkreport.trial.parameters import hours_in
from pkreport.trial.results import param_codes

_RECOVERED = {"RCPCINT": "Dose recovered", "RCAMINT": "Amount recovered"}


class Options(SummaryOptions, ChartOptions, BarOptions):
    unused = ("drop_after_blq", "timepoint")


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    dataset = scope.dataset()
    if not all(map(dataset.holds, standard.PARAM_INTERVAL)):
        message = (
            f"{dataset.name} has no intervals ({' and '.join(standard.PARAM_INTERVAL)}). Name "
            "PK parameters that have the amounts recovered, such as those of `kind: nca`."
        )
        raise scope.error("data", message)
    held = [code for code in _RECOVERED if code in param_codes(dataset).categories]
    records = select_records(scope, params=options.params or (*held, *_RECOVERED)[:1])
    start, end = (each(records.categories(name), hours_in) for name in standard.PARAM_INTERVAL)
    records = records.assign(time=end.astype(float))
    records = records.drop((start != 0) | pd.isna(end), "not counted from the dose")
    records = add_any_visits(add_groups(drop_excluded(add_values(records))))
    records = records.assign(
        timepoint=as_categories(records.frame["time"]), unlike=_curves(records)
    )
    for facet in split_facets(settle_repeats(records, ["timepoint"]), by_timepoint=False):
        yield _sheet(facet, options)


def _curves(records: Slice) -> pd.Categorical:
    """Analytes, specimens, visits and units are never pooled."""
    names = filter(records.dataset.holds, (*standard.ANALYTE, *standard.SPECIMEN))
    parts = [*map(records.categories, names), records.frame["visit"].array]
    parts.append(recode(records.frame["unit"], lambda unit: "" if unit == "%" else unit))
    varying = [part for part in parts if len(present(part)) > 1]
    return combine([constant("", len(records.frame)), *varying])[0]


def _sheet(facet: Facet, options: Options) -> Sheet:
    bars, formats = choose_bars("mean", "sd", options), Formats(own=options.stat_formats)
    stats = [stat for stat in CONCENTRATION if stat != "n_blq"]
    cells = summarize_cells(
        facet, ["series", "timepoint"], [*stats, *(options.stats or ())], formats
    )
    table = cells.table
    table["x"] = table["time"] = table["timepoint"].astype(float)
    detail = cells.detail({"Group": cells.labels("series"), "Until (h)": list(table["timepoint"])})
    points = cells.marks(["n", "mean", "sd"], y="mean")
    origins = points.drop_duplicates("series").assign(x=0.0, y=0.0)
    lines = Lines(pd.concat([origins, points])[["x", "y", "series"]].assign(line=0))
    name, looks = _RECOVERED.get(facet.param, facet.param), series_looks(facet)
    plot = Plot(
        number_axis(options.x_axis, "Time since the dose (h)", unit="hours", include=(0,)),
        number_axis(options.y_axis, f"{name} ({facet.unit})" if facet.unit else name, include=(0,)),
        (*bar_marks(cells, bars), lines, Points(points, "summary")),
        looks,
    )
    chart = Chart((plot,), legend(facet, looks, "line", "marker"), switch="none")
    return Sheet(
        ", ".join(filter(None, (f"{name}: cumulative mean{bars.title}", facet.detail))),
        with_table(chart, detail, options),
        cells.results(),
        summary_points(cells, "mean", "time"),
        [bars.note, "A subject who missed a collection has no sum from then on."],
        [detail],
        cells.records(),
        facet,
    )


KIND = Kind(Options, build, "Recovery in urine", "Pharmacokinetics", reveals_arm=True)

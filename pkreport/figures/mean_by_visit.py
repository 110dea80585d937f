"""Each arm's mean and its error at evenly spaced visits."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from pkreport.compose.by_visit import (
    connect,
    series_rows,
    summarize_by_visit,
    summary_points,
    visit_detail,
)
from pkreport.compose.cells import BASIC
from pkreport.compose.error_bars import BARS, bar_marks
from pkreport.compose.kind import Kind, Sheet
from pkreport.compose.marks import legend, number_axis, series_looks, visit_axis
from pkreport.compose.notes import describe_geomean
from pkreport.config.figure import ChartOptions, SummaryOptions
from pkreport.model.plot import Chart, Labels, Mark, Plot, Points, Reference
from pkreport.select.parts import Part, split_parts
from pkreport.select.pipelines import select_by_visit
from pkreport.select.scope import Scope
from pkreport.select.text import present


class Options(SummaryOptions, ChartOptions):
    error: Literal["se", "sd", "ci", "none"] = "se"
    """The bars: one standard error, one standard deviation, or the 95% confidence interval."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    for part in split_parts(select_by_visit(scope)):
        yield _sheet(part, options)


def _sheet(part: Part, options: Options) -> Sheet:
    bars = BARS["mean", options.error]
    shown = ("n",) if options.stats is None else options.stats
    spread = min(0.5, 0.11 * len(part.groups))
    cells = summarize_by_visit(part, [*BASIC, *bars.stats, *shown], spread)
    means = cells.marks(dict.fromkeys(["n", "mean", *bars.stats, *shown]), y="mean")
    marks: list[Mark] = [Reference(0)] if options.y in ("CHG", "PCHG") else []
    marks += [*bar_marks(cells, bars), connect(cells, "mean"), Points(means, "summary")]
    # Beside several series' points the counts would collide, so there they stand in rows below.
    if options.stats is None and len(part.groups) == 1:
        counts = [f"n={cells.text['n'][cell]}" for cell in means.index]
        marks.append(Labels(means[["x", "y", "series"]].assign(label=counts)))
        shown = ()

    looks = series_looks(part)
    x = visit_axis(part, present(part.frame["visit"]))
    y = number_axis(options.y_axis, part.quantity())
    plot = Plot(x, y, tuple(marks), looks, *series_rows(cells, shown))
    detail = visit_detail(cells)
    return Sheet(
        part.title(f"mean {{}}{bars.title} by visit", "value"),
        [Chart((plot,), legend(part, looks, "line", "marker")), *[detail] * options.table],
        cells.results(),
        summary_points(cells, "mean"),
        [bars.note, describe_geomean(cells, shown)],
        [detail],
        cells.records(),
        part,
    )


KIND = Kind(Options, build, "Means by visit")

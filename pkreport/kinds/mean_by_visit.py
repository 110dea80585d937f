"""Each arm's mean and its error at evenly spaced visits, still or animated."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import pandas as pd
from pydantic import Field

from pkreport.analysis.by_visit import check_visits
from pkreport.analysis.cells import BOX
from pkreport.analysis.facets import Facet, param_names
from pkreport.analysis.scope import Scope
from pkreport.analysis.slots import Group
from pkreport.columns import present
from pkreport.config.figure import BarOptions, SummaryOptions
from pkreport.layout.error_bars import bar_marks, choose_bars
from pkreport.layout.frames import Animate, FrameOptions, Steps, select_steps
from pkreport.layout.marks import legend, number_axis, series_looks
from pkreport.layout.notes import describe_geomean
from pkreport.layout.sheet import Kind, Sheet, with_table
from pkreport.layout.stage import Stage, arrange_visits
from pkreport.layout.visit_series import connect, summary_points
from pkreport.model.plot import Chart, Intervals, Labels, Lines, Mark, Plot, Points, Reference
from pkreport.trial import looks, standard

# Beyond these, counts beside the points would collide, and they stand in rows under the axis.
_LABELLED_SERIES = 3
_LABELLED_CHARACTERS = 100


class Options(SummaryOptions, FrameOptions, BarOptions):
    error: Literal["se", "sd", "ci", "none"] = "se"
    """The bars: one standard error, one standard deviation, or the confidence interval."""
    animate: Animate | None = None
    """What a slider steps through: `group`, `visit`, `subject`, or any column. By default none."""
    frame_seconds: float = Field(1.0, ge=0.02, le=60)
    """How long each frame is shown."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    for facet, steps in select_steps(scope, options.animate or "visit", options.animate == "group"):
        yield _sheet(facet, steps, options)


def _sheet(facet: Facet, steps: Steps, options: Options) -> Sheet:
    bars = choose_bars("mean", options.error, options)
    shown = ("n",) if options.stats is None else options.stats
    series = "param" if steps.key == "series" else "series"
    spread = min(0.6, 0.25 * len(present(facet.frame[series])))
    stage = arrange_visits(facet, steps, [*BOX, *bars.stats, *shown], spread, series)
    if options.animate is None:
        del stage.cells.table["frame"]
    detail = stage.detail()
    if series == "param" and len(present(facet.frame["param"])) > 1:
        stage = _parameters_as_series(stage)

    plot = _plot(stage, shown, options)
    cells, points = stage.cells, summary_points(stage.cells, "mean")
    if options.animate and steps.key == "visit":
        plot = _growing_plot(plot, len(steps.labels))
        points = _growing(points, len(steps.labels))
    keys = legend(cells.facet, plot.looks, "line", "marker")
    chart = Chart(
        (plot,),
        keys if stage.keyed or steps.key == "visit" else (),
        animation=options.animation(steps.frames) if options.animate else None,
    )
    beside = "The number beside each point is n." if shown and not plot.table else ""
    return Sheet(
        steps.title(facet, f"mean {{}}{bars.title} by visit", "value"),
        with_table(chart, detail, options),
        cells.results(),
        points,
        [f"{bars.note} {beside}".strip(), describe_geomean(cells, shown)],
        [detail],
        cells.records(),
        facet,
    )


def _plot(stage: Stage, shown: tuple[str, ...], options: Options) -> Plot:
    cells, bars = stage.cells, choose_bars("mean", options.error, options)
    counts = [stat for stat in ("n", "n_subjects") if stat in cells.stats]
    means = cells.marks(dict.fromkeys([*counts, "mean", *bars.stats, *shown]), y="mean")
    marks: list[Mark] = (
        [Reference(0)] if options.y in (standard.CHANGE, standard.PERCENT_CHANGE) else []
    )
    marks += [*bar_marks(cells, bars), connect(cells, "mean"), Points(means, "summary")]
    series = len(cells.facet.groups) if stage.shared else 1
    characters = series * len(stage.axis.slots) * (max(map(len, cells.text["n"])) + 1)
    if options.stats is None and series <= _LABELLED_SERIES and characters <= _LABELLED_CHARACTERS:
        places = means.filter(["x", "y", "series", "frame"])
        marks.append(Labels(places.assign(label=pd.Series(cells.text["n"]))))
        shown = ()
    y = number_axis(options.y_axis, cells.facet.quantity())
    table = stage.stat_rows(shown) if shown else ((), "")
    return Plot(stage.axis, y, tuple(marks), series_looks(cells.facet), *table)


def _parameters_as_series(stage: Stage) -> Stage:
    """The frame tells the arm, which leaves colours and markers to tell the parameters."""
    cells, names = stage.cells, param_names(stage.cells.facet.records)
    groups = {
        code: Group("", names[code], code, looks.category(place), param=code)
        for place, code in enumerate(present(cells.facet.frame["param"]))
    }
    table = cells.table.assign(series=cells.table["param"])
    return replace(
        stage, cells=replace(cells, facet=replace(cells.facet, groups=groups), table=table)
    )


def _growing_plot(plot: Plot, frames: int) -> Plot:
    marks = (
        replace(mark, data=_growing(mark.data, frames))
        if isinstance(mark, Intervals | Lines | Points | Labels)
        else mark
        for mark in plot.marks
    )
    table = (replace(row, data=_growing(row.data, frames)) for row in plot.table)
    return replace(plot, marks=tuple(marks), table=tuple(table))


def _growing(rows: pd.DataFrame, frames: int) -> pd.DataFrame:
    """Each visit stays in view from its own frame on, so that the lines draw themselves."""
    return pd.concat(rows[rows["frame"] <= frame].assign(frame=frame) for frame in range(frames))


KIND = Kind(Options, build, "Means by visit", check=check_visits)

"""A point for each subject, moving from visit to visit between the normal limits."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.analysis.by_visit import check_visits
from pkreport.analysis.cells import BOX
from pkreport.analysis.facets import Facet
from pkreport.analysis.scope import Scope
from pkreport.config.base import Where
from pkreport.config.figure import SummaryOptions
from pkreport.kinds.animated_scatter.abnormal import find_abnormal
from pkreport.kinds.animated_scatter.between import fill_gaps, plan_timeline
from pkreport.layout.frames import Animate, FrameOptions, Steps, select_steps
from pkreport.layout.marks import legend, number_axis, series_looks
from pkreport.layout.normal_range import normal_range
from pkreport.layout.notes import describe_geomean
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.stage import Stage, arrange_arms
from pkreport.layout.visit_series import connect
from pkreport.model.plot import Chart, Key, Look, Mark, Plot, Points

_RING = "\tabnormal"


class Options(SummaryOptions, FrameOptions):
    animate: Animate = "visit"
    """What the slider steps through: `visit`, `group`, `subject`, or any column."""
    between: int = Field(0, ge=0)
    """Interpolated frames between neighbouring visits."""
    interpolate: Literal["linear", "spline", "step"] = "linear"
    """How a subject moves between visits."""
    abnormal: Where | None = None
    """Which records are abnormal. By default LBNRIND tells, else ANRIND, else the limits."""
    normal_range: bool = True
    """Draws the limits of the normal range."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    for facet, steps in select_steps(scope, options.animate):
        if options.between and steps.key != "visit":
            message = "only visits have frames between them. Remove it, or set `animate: visit`."
            raise scope.error("between", message)
        yield _sheet(facet, steps, options)


def _sheet(facet: Facet, steps: Steps, options: Options) -> Sheet:
    limits, limits_note = normal_range(facet) if options.normal_range else ([], "")
    abnormal, rule = find_abnormal(facet, options.abnormal, bool(limits))
    timeline = plan_timeline(facet, options.between) if options.between else None
    counted = "n_subjects" if options.repeats == "all" else "n"
    shown = ("n_abnormal", counted) if options.stats is None else options.stats
    numbers = list(timeline.visits.values()) if timeline else None
    stage = _with_abnormal(arrange_arms(facet, steps, [*BOX, *shown], numbers), abnormal)

    cells = stage.cells
    rows = cells.rows[cells.rows["y"].notna()]
    alone = steps.noun == "subject"
    samples, points = stage.samples(rows, spread=0 if alone else 0.9)
    flagged = rows["abnormal"].to_numpy()
    looks = series_looks(facet)
    keys = [*legend(facet, looks, "marker")] if stage.keyed else []
    marks: list[Mark] = [*limits, connect(cells, "mean")] if alone else [*limits]
    marks += [Points(samples[~flagged]), Points(samples[flagged], "flag")]
    table, heading = stage.stat_rows(shown)
    notes = [rule, limits_note, describe_geomean(cells, shown)]

    if timeline:
        gaps = fill_gaps(facet, rows, timeline, options.interpolate)
        marks.append(Points(timeline.marks(gaps, samples, cells.formats), hollow=True))
        points = pd.concat([points.assign(interpolated=False), timeline.points(gaps, points)])
        bridged = gaps["frame"].isin(timeline.visits.values()).any()
        keys.append(Key("Interpolated", Look(), ("hollow",), moving=not bridged))
        table = tuple(map(timeline.carry, table))
        notes.append(timeline.describe(options.interpolate))
        if options.repeats == "all":
            notes.append("Between visits, a subject is drawn once, from the mean of their records.")
    if abnormal is not None:
        looks[_RING] = Look(marker_size=2.2 * options.marker_size)
        marks.append(Points(samples[flagged].assign(series=_RING), "flag", hollow=True))
        keys.append(Key("Abnormal", Look(marker_size=2), ("hollow",)))

    y = number_axis(options.y_axis, facet.quantity())
    plot = Plot(stage.axis, y, tuple(marks), looks, table, heading)
    animation = options.animation(timeline.frames if timeline else steps.frames)
    detail = stage.detail()
    return Sheet(
        steps.title(facet, "individual {} by visit", "values"),
        [Chart((plot,), tuple(keys), animation=animation), *[detail] * options.table],
        cells.results(),
        points.sort_values(["frame", "x", "subject"], kind="stable"),
        notes,
        [detail],
        cells.records(),
        facet,
    )


def _with_abnormal(stage: Stage, abnormal: np.ndarray | None) -> Stage:
    """Adds `abnormal` to the rows, and to each cell the distinct subjects who are so."""
    cells = stage.cells
    rows = cells.rows.assign(abnormal=False if abnormal is None else abnormal)
    subjects = rows.loc[rows["abnormal"], ["cell", "subject"]].drop_duplicates()
    counts = np.bincount(subjects["cell"], minlength=len(cells.table))
    cells = replace(
        cells,
        rows=rows,
        table=cells.table.assign(n_abnormal=np.nan if abnormal is None else counts),
        stats=tuple(dict.fromkeys(["n", "n_abnormal", *cells.stats])),
        formats=replace(cells.formats, labels={"n_abnormal": "Abnormal"}),
    )
    return replace(stage, cells=cells)


KIND = Kind(Options, build, "Subjects over time", check=check_visits)

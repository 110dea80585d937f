"""At each visit, one box for each arm, side by side."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BeforeValidator

from pkreport.analysis.by_visit import check_visits, select_by_visit
from pkreport.analysis.cells import BOX
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.scope import Scope
from pkreport.columns import present
from pkreport.config.figure import BoxOptions
from pkreport.config.statistics import Statistic
from pkreport.layout.marks import (
    box_marks,
    jitter,
    legend,
    mean_marks,
    number_axis,
    point_rows,
    sample_marks,
    series_looks,
    visit_axis,
)
from pkreport.layout.normal_range import normal_range
from pkreport.layout.notes import describe_boxes, describe_geomean
from pkreport.layout.sheet import Kind, Sheet, with_table
from pkreport.layout.unseen import boxed_rows
from pkreport.layout.visit_series import connect, series_rows, summarize_by_visit, visit_detail
from pkreport.model.plot import Chart, Key, Look, Mark, Plot, Points
from pkreport.trial.looks import PLACEBO


class Options(BoxOptions):
    connect: Annotated[
        Statistic | None,
        BeforeValidator(
            lambda stat: None if stat == "none" else stat,
            json_schema_input_type=Statistic | Literal["none"],
        ),
    ] = "median"
    """The statistic that a line joins for each arm, or `none`."""
    normal_range: bool = False
    """Draws the limits of the normal range."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    for facet in split_facets(select_by_visit(scope)):
        yield _sheet(facet, options)


def _sheet(facet: Facet, options: Options) -> Sheet:
    counted = "n_subjects" if options.repeats == "all" else "n"
    shown = (counted,) if options.stats is None else options.stats
    spread = options.box_width or min(0.8, 0.35 * len(facet.groups))
    cells = summarize_by_visit(facet, [*BOX, *shown, *filter(None, [options.connect])], spread)
    width = 0.8 * spread / len(facet.groups)

    looks = {
        series: replace(look, dash=PLACEBO.dash if facet.groups[series].placebo else ())
        for series, look in series_looks(facet).items()
    }
    keys = [
        *(legend(facet, looks, "box", "line") if options.connect else legend(facet, looks, "box"))
    ]
    limits, limits_note = normal_range(facet) if options.normal_range else ([], "")
    marks: list[Mark] = [*limits, box_marks(cells, width, shown)]

    rows = cells.rows[cells.rows["y"].notna() if options.scatter else cells.rows["outlier"]]
    place = cells.table.loc[rows["cell"], ["slot", "x"]]
    samples = sample_marks(cells, rows, place["x"] + jitter(rows) * width * options.scatter)
    outlier = rows["outlier"].to_numpy()
    marks += [Points(samples[~outlier]), Points(samples[outlier], "flag")]
    if options.connect:
        marks.append(connect(cells, options.connect))
        keys.append(Key(f"{cells.formats.label(options.connect)} (line)", Look(), ("line",)))
    marks.append(mean_marks(cells, looks, "plus"))
    keys.append(Key("Mean", Look(marker="plus")))

    table, heading = series_rows(cells, shown)
    x = visit_axis(facet, present(facet.frame["visit"]))
    y = number_axis(options.y_axis, facet.quantity())
    boxed = boxed_rows(cells, options.scatter)
    unseen = Points(sample_marks(cells, boxed, cells.table.loc[boxed["cell"], "x"]))
    plot = Plot(x, y, tuple(marks), looks, table, heading, unseen=(unseen,))
    detail = visit_detail(cells)
    dots = "Points are all values." if options.scatter else "Points lie beyond the whiskers."
    return Sheet(
        facet.title("{} by visit"),
        with_table(Chart((plot,), tuple(keys)), detail, options),
        cells.results(),
        point_rows(facet, rows, place["slot"]),
        [f"{describe_boxes(options)} {dots}", limits_note, describe_geomean(cells, shown)],
        [detail],
        cells.records(),
        facet,
    )


KIND = Kind(Options, build, "Boxes by visit", check=check_visits)

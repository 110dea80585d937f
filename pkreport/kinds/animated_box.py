"""A box for each arm, moving from visit to visit between the normal limits."""

from __future__ import annotations

from collections.abc import Iterator

from pkreport.analysis.by_visit import check_visits
from pkreport.analysis.cells import BOX
from pkreport.analysis.facets import Facet
from pkreport.analysis.scope import Scope
from pkreport.config.figure import BoxOptions
from pkreport.layout.frames import Animate, FrameOptions, Steps, select_steps
from pkreport.layout.marks import box_marks, legend, mean_marks, number_axis, series_looks
from pkreport.layout.normal_range import normal_range
from pkreport.layout.notes import describe_boxes, describe_geomean
from pkreport.layout.sheet import Kind, Sheet
from pkreport.layout.stage import arrange_arms
from pkreport.layout.unseen import boxed_rows
from pkreport.model.plot import Chart, Key, Look, Mark, Plot, Points


class Options(BoxOptions, FrameOptions):
    animate: Animate = "visit"
    """What the slider steps through: `visit`, `group`, `subject`, or any column."""
    normal_range: bool = True
    """Draws the limits of the normal range."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    for facet, steps in select_steps(scope, options.animate):
        yield _sheet(facet, steps, options)


def _sheet(facet: Facet, steps: Steps, options: Options) -> Sheet:
    counted = "n_subjects" if options.repeats == "all" else "n"
    shown = (counted,) if options.stats is None else options.stats
    stage = arrange_arms(facet, steps, [*BOX, *shown])
    cells = stage.cells
    share = options.box_width or (0.8 if stage.shared else min(0.6, 0.15 * len(stage.axis.slots)))

    rows = cells.rows[cells.rows["y"].notna() if options.scatter else cells.rows["outlier"]]
    samples, points = stage.samples(rows, spread=share * options.scatter)
    outlier = rows["outlier"].to_numpy()
    looks = series_looks(facet)
    keys = legend(facet, looks, "box") if stage.keyed else ()
    limits, limits_note = normal_range(facet) if options.normal_range else ([], "")
    marks: tuple[Mark, ...] = (
        *limits,
        box_marks(cells, share * stage.width, shown),
        Points(samples[~outlier]),
        Points(samples[outlier], "flag"),
        mean_marks(cells, looks, "plus"),
    )

    y = number_axis(options.y_axis, facet.quantity())
    boxed, _ = stage.samples(boxed_rows(cells, options.scatter, len(steps.frames)), spread=0)
    plot = Plot(stage.axis, y, marks, looks, *stage.stat_rows(shown), unseen=(Points(boxed),))
    keys += (Key("Mean", Look(marker="plus")),)
    chart = Chart((plot,), keys, animation=options.animation(steps.frames))
    detail = stage.detail()
    dots = "Points are all values." if options.scatter else "Points lie beyond the whiskers."
    return Sheet(
        steps.title(facet, "distribution of {} by visit", "values"),
        [chart, *[detail] * options.table],
        cells.results(),
        points.sort_values(["frame", "x", "subject"], kind="stable"),
        [f"{describe_boxes(options)} {dots}", limits_note, describe_geomean(cells, shown)],
        [detail],
        cells.records(),
        facet,
    )


KIND = Kind(Options, build, "Boxes over time", check=check_visits)

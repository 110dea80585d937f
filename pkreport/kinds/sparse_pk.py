"""A box for each visit and sampling window, each sample shifted by how early or late it was."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field

from pkreport.analysis.by_visit import check_visits, select_at_visits
from pkreport.analysis.cells import CONCENTRATION, Cells, summarize_cells
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.formats import Formats
from pkreport.analysis.repeats import settle_repeats
from pkreport.analysis.sampling import derive_windows
from pkreport.analysis.schedule import ordered_timepoints, timepoint_label
from pkreport.analysis.scope import Scope, as_table
from pkreport.analysis.slice import Slice
from pkreport.columns import present
from pkreport.config.base import Column
from pkreport.config.figure import BoxOptions, Columns
from pkreport.layout.marks import (
    box_marks,
    exact_text,
    jitter,
    legend,
    number_axis,
    point_rows,
    sample_marks,
    series_looks,
)
from pkreport.layout.notes import describe_boxes, describe_geomean
from pkreport.layout.sheet import Kind, Sheet, with_table
from pkreport.layout.times import time_text
from pkreport.model.output import Table
from pkreport.model.plot import INK, Chart, Plot, Points, Slot, SlotAxis
from pkreport.parse.windows import strip_visit
from pkreport.trial import standard
from pkreport.wording import count, listed

_PER_HOUR = 0.1875
_WINDOW_WIDTH = 0.8
_EDGE = 0.44  # At 0.5 a dot would belong to either box.
_SHOWN = ("n", "mean", "sd", "median", "geomean")


def _rising(window: tuple[float, float]) -> tuple[float, float]:
    if window[0] > window[1]:
        raise ValueError("should be [from, to], the earlier hour first.")
    return window


class Options(BoxOptions):
    group: Annotated[Columns, Field(max_length=2)] | None = ()
    """The column that separates arms. By default they are pooled."""
    scatter: bool = True
    """Draws every sample as a dot."""
    time: Column | None = None
    """The actual time since the dose: by default ARRLT."""
    windows: dict[str, Annotated[tuple[float, float], AfterValidator(_rising)]] = Field(
        default_factory=dict
    )
    """For a timepoint's text, its window in hours, as `[from, to]`."""
    offset_per_hour: float | None = Field(None, ge=0)
    """How far a dot moves for each hour from its window's midpoint, where boxes are 1 apart."""
    stats_on: Literal["all", "positive"] = "all"
    """`positive` restricts the table to values above zero, while the box keeps all."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    records = select_at_visits(scope)
    if (timepoints := ordered_timepoints(records)) is not None:
        records = records.assign(timepoint=timepoints)
    time = options.time or records.dataset.first([standard.ACTUAL_SINCE_DOSE])
    records = records.assign(**derive_windows(records, options.windows, time))
    unplanned = (records.frame["timepoint"] == "") & records.frame["low"].isna()
    records = records.assign(centred=records.frame["predose"] | unplanned | (time is None))
    _require_windows(records)
    records = settle_repeats(records, ["visit", "timepoint"])
    for facet in split_facets(records, by_timepoint=False):
        yield _sheet(facet, options, time)


def _require_windows(records: Slice) -> None:
    frame = records.frame
    if lacking := present(frame["timepoint"][~frame["centred"] & frame["low"].isna()]):
        lines = [f"  {json.dumps(text, ensure_ascii=False)}: [0, 1]" for text in lacking]
        message = (
            f"the planned time of {listed(lacking)} is "
            "neither in its text nor in NRRLT. Give its window in hours:"
        )
        raise records.scope.error("windows", message, "\n".join(["windows:", *lines]))


def _sheet(facet: Facet, options: Options, time: str | None) -> Sheet:
    shown = _SHOWN if options.stats is None else options.stats
    keys, stats = ["visit", "timepoint", "series"], [*CONCENTRATION, *shown]
    cells = summarize_cells(facet, keys, stats, Formats())
    small = cells.table["mean"].abs().between(0, 1, inclusive="neither").any()
    formats = Formats(None if small else 1, own=options.stat_formats, labels={"n": "N"})
    cells = printed = replace(cells, formats=formats)
    results = cells.results()
    if options.stats_on == "positive":
        positive = facet.frame["y"].where(facet.frame["y"] > 0)
        printed = summarize_cells(facet, keys, shown, formats, values=positive)
        results = pd.concat(
            [results.assign(category=""), printed.results().assign(category="positive")]
        )
        results = results.sort_index(kind="stable")

    table = cells.table
    steps = 1 + (table["visit"] != table["visit"].shift()).to_numpy()
    table["x"] = printed.table["x"] = np.cumsum(steps) - 1.0
    dots, width = _place_dots(cells, options)
    drawn = dots[dots["x"].notna()] if options.scatter else dots[:0]
    samples = sample_marks(cells, drawn, drawn["drawn_x"])
    samples["text"] = samples["text"].astype("str") + pd.array(_timing(drawn), "str")
    outside = drawn["outside"].to_numpy()

    looks = series_looks(facet, fill="#ffffff", dash=())
    if list(facet.groups) == [""]:
        looks[""] = replace(looks[""], color=INK, marker_color=looks[""].color)
    looks |= {f"{key}\toutside": replace(look, marker="diamond") for key, look in looks.items()}
    strays = samples[outside].assign(series=samples["series"][outside].astype("str") + "\toutside")
    marks = (
        box_marks(cells, width, shown),
        Points(samples[~outside]),
        Points(strays, "flag", hollow=True),
    )
    y = number_axis(options.y_axis, facet.quantity(_measure(facet)))
    plot = Plot(_axis(cells, options), y, marks, looks, tuple(map(printed.stat_row, shown)))
    headings = {"Visit": cells.labels("visit"), "Timepoint": _ticks(cells)}
    detail = cells.detail(
        headings | ({"Group": cells.labels("series")} if any(facet.groups) else {})
    )
    return Sheet(
        facet.title("{} by visit and timepoint", "samples"),
        with_table(Chart((plot,), legend(facet, looks, "marker")), detail, options),
        results,
        point_rows(facet, drawn, drawn["x"]),
        [*_notes(dots, options, time), describe_geomean(printed, shown)],
        [detail, *_outside_table(cells, dots)],
        cells.records(),
        facet,
    )


def _measure(facet: Facet) -> str:
    return "Concentration" if facet.records.dataset.first(standard.SAMPLING_SIGNS) else ""


def _place_dots(cells: Cells, options: Options) -> tuple[pd.DataFrame, np.ndarray]:
    """The samples with their true `x` and their `drawn_x`; and each box's width."""
    rows = cells.rows[cells.rows["y"].notna()]
    span = (rows["high"] - rows["low"]).where(~rows["centred"])
    factor = (
        np.fmin(_PER_HOUR, _WINDOW_WIDTH / span)
        if options.offset_per_hour is None
        else options.offset_per_hour
    )
    offset = ((rows["time"] - (rows["low"] + rows["high"]) / 2) * factor).mask(rows["centred"], 0)
    box = cells.table["x"].to_numpy()[rows["cell"]]
    held = offset.abs() > 0.5
    drawn = offset.mask(held, np.sign(offset) * _EDGE) + jitter(rows) * 0.24 * rows["centred"]
    # A box as wide as its window shows at a glance which samples were drawn outside it.
    windows = (span * factor).groupby(rows["cell"].to_numpy()).max().reindex(cells.table.index)
    width = windows.where(windows.between(0.3, 0.9)).fillna(0.5).to_numpy()
    dots = rows.assign(x=box + offset, drawn_x=box + drawn, held=held, factor=factor)
    return dots, np.full(len(width), options.box_width) if options.box_width else width


def _timing(dots: pd.DataFrame) -> list[str]:
    texts = zip(time_text(dots["time"]), dots["centred"], dots["outside"], strict=True)
    return [
        "" if centred else f"\n{hours} h after the dose{', outside the window' if outside else ''}"
        for hours, centred, outside in texts
    ]


def _ticks(cells: Cells) -> list[str]:
    labels = (timepoint_label(cells.facet.records, name) for name in cells.table["timepoint"])
    return list(map(strip_visit, labels, cells.table["visit"]))


def _axis(cells: Cells, options: Options) -> SlotAxis:
    groups = [
        cells.facet.groups[series].short if series else "" for series in cells.table["series"]
    ]
    labels = (", ".join(filter(None, words)) for words in zip(_ticks(cells), groups, strict=True))
    slots = map(Slot, cells.table["x"], labels, cells.labels("visit"))
    return SlotAxis(tuple(slots), options.x_axis.label or "")


def _notes(dots: pd.DataFrame, options: Options, time: str | None) -> Iterator[str]:
    yield describe_boxes(options)
    if options.stats_on == "positive":
        yield "The table describes the values above zero; the boxes describe all values."
    if not options.scatter:
        return
    if time is None:
        yield "Dots are samples, centred and jittered: no actual time is available."
        return
    yield (
        "Dots are samples, offset to the left if drawn before their window's midpoint and to the "
        f"right if after ({time}). Predose dots are jittered."
    )
    if outside := dots["outside"].sum():
        yield f"Open diamonds: {count(outside, 'sample')} drawn outside the window."
    if held := dots["held"].sum():
        yield f"{count(held, 'dot')} held at the edge of the slot, being further off than it shows."
    if untimed := dots["x"].isna().sum():
        yield f"{count(untimed, 'sample')} had no time: in the boxes and statistics, with no dot."


def _outside_table(cells: Cells, dots: pd.DataFrame) -> list[Table]:
    rows = dots[dots["outside"] & ~dots.index.duplicated()].sort_values(["cell", "subject"])
    table = pd.DataFrame(
        {
            "Subject": list(rows["subject"]),
            "Sample": list(cells.table["about"].iloc[rows["cell"]]),
            "Window (h)": list(
                map("{} to {}".format, exact_text(rows["low"]), exact_text(rows["high"]))
            ),
            "Drawn at (h)": time_text(rows["time"]),
            "Value": exact_text(rows["y"]),
        }
    )
    return list(filter(None, [as_table(table, "Outside the window")])) if len(rows) else []


KIND = Kind(Options, build, "Samples by window", check=check_visits)

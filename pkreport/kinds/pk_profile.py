"""Concentration against time: each arm's summary, or each subject's own profile."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from pkreport.analysis.concentrations import (
    ConcentrationOptions,
    concentration_label,
    select_concentrations,
    summarize_concentrations,
)
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.repeats import settle_repeats
from pkreport.analysis.sample_times import derive_doses, describe_time, find_breaks
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import present
from pkreport.config.figure import BarOptions, ChartOptions
from pkreport.errors import LeftOut
from pkreport.layout import dosing_days
from pkreport.layout.error_bars import BARS, bar_marks, choose_bars
from pkreport.layout.excluded import points_marking
from pkreport.layout.marks import exact_text, number_axis, point_rows, series_looks, value_text
from pkreport.layout.notes import describe_geomean
from pkreport.layout.sheet import Kind, Sheet, with_table
from pkreport.layout.times import time_text
from pkreport.layout.visit_series import summary_points
from pkreport.model.plot import (
    INK,
    Chart,
    Key,
    Lines,
    Look,
    Mark,
    NumberAxis,
    Plot,
    Points,
    Reference,
)
from pkreport.trial import dosing
from pkreport.trial import looks as palette
from pkreport.trial.pk_doubts import doubt_samples

_CENTRES = {"mean": "mean", "median": "median", "geomean": "geometric mean"}
_PLOTS_ON_A_PAGE = 12
_DAYS_IN_A_ROW = 4
_MOST_KEYS = 8
"""A longer legend of arms and intervals names each of them once."""


class Options(ConcentrationOptions, ChartOptions, BarOptions):
    summary: Literal["individual", "mean", "median", "geomean"] = "mean"
    """What a line shows."""
    error: Literal["sd", "se", "ci", "iqr", "none"] | None = None
    """The bars: by default SD, and the quartiles for a median."""
    per_subject: bool = False
    """Gives each individual profile a small plot of its own, twelve to a page."""
    tau: float | None = Field(None, gt=0)
    """The dosing interval, in the unit of NFRLT. Lines then break only across longer gaps."""
    split_days: bool | None = None
    """A plot for each richly sampled dose and one for troughs: by default where one axis crowds."""

    @model_validator(mode="after")
    def _fits_summary(self) -> Self:
        fitting = [error for centre, error in BARS if centre == self.summary]
        if self.error and fitting and self.error not in fitting:
            raise ValueError(f"with summary {self.summary}, error is {' or '.join(fitting)}.")
        if self.per_subject and self.summary != "individual":
            raise ValueError("per_subject goes with `summary: individual`.")
        if self.split_days and (self.per_subject or self.interval):
            raise ValueError("split_days goes with neither per_subject nor interval.")
        return self


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    individual = options.summary == "individual"
    if individual and not scope.plan.subjects:
        raise LeftOut("It is about single subjects.")
    records, time = select_concentrations(scope, options, individual)
    doubt_samples(records.dataset, records.frame.index)
    records = derive_doses(records)
    if individual:  # Two samples may share an actual time, but a copy shares the nominal one too.
        records = settle_repeats(records, ["category", "run", "time", "nominal"], "all")
    else:
        records = settle_repeats(records, ["category", "timepoint"])
    x, unit = _time_axis(records, options, time), describe_time(records, time)[1]
    if options.split_days is None and not _may_split(options, time):
        options = options.model_copy(update={"split_days": False})
    for facet in split_facets(records, by_timepoint=False):
        if individual:
            yield from _individuals(facet, options, x, unit)
        else:
            yield _summary(facet, options, x, unit)


def _may_split(options: Options, time: str) -> bool:
    """Not where the user has arranged the time axis, or it may not run from the first dose."""
    axis = options.x_axis
    arranged = axis.model_fields_set - {"label"} or options.per_subject or options.interval
    return not arranged and time in dosing.SINCE_FIRST


def _by_day(plot: Plot, timing: pd.DataFrame, options: Options, unit: str) -> list[Plot]:
    days = [] if options.split_days is False else dosing_days.rich_days(timing)
    if days and (options.split_days or dosing_days.is_squeezed(days, timing)):
        return dosing_days.split_days(plot, days, timing, unit)
    return [plot]


def _time_axis(records: Slice, options: Options, column: str) -> NumberAxis:
    label, unit = describe_time(records, column)
    ticks = {"h": "hours", "days": "days"}.get(unit, "")
    return number_axis(options.x_axis, f"{label} ({unit})" if unit else label, unit=ticks)


def _summary(facet: Facet, options: Options, x: NumberAxis, unit: str) -> Sheet:
    centre, usual = options.summary, "iqr" if options.summary == "median" else "sd"
    bars = choose_bars(centre, options.error or usual, options)
    shown = options.stats or ()
    keys = ["series", "category", "timepoint"]
    cells, suppressed = summarize_concentrations(facet, keys, [*bars.stats, *shown], options)
    table, results = cells.table, cells.results()
    headings = {"Group": cells.labels("series")} if any(facet.groups) else {}
    headings |= {"Interval": list(table["category"])} if options.interval else {}
    table["about"] = [
        ", ".join(filter(None, words))
        for words in zip(*headings.values(), _times_in_words(table["time"], unit), strict=True)
    ]
    detail = cells.detail(
        headings | {f"Time ({unit})" if unit else "Time": time_text(table["time"])}
    )

    looks, legend = _looks(facet)
    table["series"], table["x"] = _line_keys(table), table["time"]
    points = cells.marks(dict.fromkeys(["n", "n_blq", centre, *bars.stats, *shown]), y=centre)
    timing = cells.rows.groupby("cell").agg({"nominal": "min", "dose": "min", "trough": "all"})
    line = pd.factorize(points["series"])[0]
    breaks = find_breaks(timing.loc[points.index], line, options.tau)
    lines = Lines(points[["x", "y", "series"]].assign(line=breaks.cumsum()))
    marks = (*_lloq(facet), *bar_marks(cells, bars), lines, Points(points, "summary"))
    rows = tuple(
        cells.stat_row(stat, f"{cells.formats.label(stat)}, {key.label}", series)
        for stat in shown
        for series, key in legend.items()
    )
    plot = Plot(x, _y_axis(facet, options), marks, looks, rows)
    plots = _by_day(plot, timing.assign(line=0), options, unit)
    notes = [bars.note, _describe_breaks(plots, breaks, line), suppressed]
    troughs = timing["trough"].all() and (timing["nominal"] > 0).any()
    return Sheet(
        facet.title(f"{_CENTRES[centre]} {{}}{bars.title}", "troughs" if troughs else "profile"),
        with_table(_chart(plots, _keys(facet, legend), options), detail, options),
        results,
        summary_points(cells, centre, "time"),
        [*notes, describe_geomean(cells, [centre, *shown])],
        [detail],
        cells.records(),
        facet,
    )


def _individuals(facet: Facet, options: Options, x: NumberAxis, unit: str) -> Iterator[Sheet]:
    order = ["series", "subject", "category", "run"]
    rows = facet.frame[facet.frame["y"].notna()].sort_values([*order, "time"], kind="stable")
    line = rows.groupby(order, sort=False).ngroup().to_numpy()
    breaks = find_breaks(rows, line, options.tau)
    keys, (looks, legend) = _line_keys(rows), _looks(facet)
    labels = keys.map({series: key.label for series, key in legend.items()})
    times = np.array(_times_in_words(rows["time"], unit), dtype=object)
    samples = rows[["subject", "y"]].assign(
        x=rows["time"], series=keys, about=labels + ", " + times, line=breaks.cumsum()
    )
    samples["row"] = rows.index + 1
    samples["text"] = value_text(rows, "" if options.per_dose else facet.unit_of())
    samples["excluded"] = rows["excluded"]

    def plot(chosen: pd.DataFrame, title: str = "") -> Plot:
        lines = Lines(
            chosen[["x", "y", "series", "subject", "line"]], "summary" if title else "sample"
        )
        points, excluded = chosen.drop(columns=["line", "excluded"]), chosen["excluded"]
        marks = (*_lloq(facet), lines, *points_marking(points, excluded))
        return Plot(x, _y_axis(facet, options), marks, looks, title=title)

    subjects = list(rows["subject"].unique())
    size = _PLOTS_ON_A_PAGE if options.per_subject else max(len(subjects), 1)
    for start in range(0, max(len(subjects), 1), size):
        page = subjects[start : start + size]
        mine = rows["subject"].isin(page).to_numpy()
        if options.per_subject and page:
            plots = [plot(samples[samples["subject"] == subject], subject) for subject in page]
        else:
            plots = _by_day(plot(samples), rows.assign(line=line), options, unit)
        yield Sheet(
            facet.title("individual {}", "profiles"),
            [_chart(plots, _keys(facet, legend), options)],
            points=point_rows(facet, rows[mine], rows["time"][mine]),
            notes=[
                "Each line is one subject.",
                _describe_breaks([] if options.per_subject else plots, breaks, line),
            ],
            facet=facet,
            label=f"subjects {start + 1} to {start + len(page)}" if len(subjects) > size else "",
        )


def _times_in_words(times: pd.Series, unit: str) -> list[str]:
    return [text if unit else f"time {text}" for text in time_text(times, unit)]


def _describe_breaks(days: list[Plot], breaks: np.ndarray, line: np.ndarray) -> str:
    if len(days) > 1:
        return dosing_days.NOTE
    broken = breaks.sum() > len(set(line))
    return "Lines break across dosing intervals that were not sampled." if broken else ""


def _line_keys(rows: pd.DataFrame) -> pd.Series:
    return rows["series"].astype("str") + "\t" + rows["category"].astype("str")


def _looks(facet: Facet) -> tuple[dict[str, Look], dict[str, Key]]:
    """By `_line_keys`. Dosing intervals take the dash and the marker; arms keep the colour."""
    intervals, legend = present(facet.frame["category"]), {}
    drawn = set(_line_keys(facet.frame[["series", "category"]].drop_duplicates()))
    for series, look in series_looks(facet).items():
        for place, interval in enumerate(intervals):
            if len(intervals) > 1:
                style = palette.arm(place) if series else palette.category(place)
                look = replace(look, marker=style.marker, dash=style.dash)
                look = look if series else replace(look, color=style.color)
            label = ", ".join(filter(None, (series and facet.groups[series].label, interval)))
            if (key := f"{series}\t{interval}") in drawn:
                legend[key] = Key(label, look, ("line", "marker"))
    return {series: key.look for series, key in legend.items()}, legend


def _lloq(facet: Facet) -> list[Mark]:
    limits = facet.frame["lloq"].dropna()
    if limits.empty or facet.quantity().startswith(("Natural log", "Change")):
        return []
    ends = list(dict.fromkeys(exact_text([limits.min(), limits.max()])))
    return [
        Reference(limits.min(), limits.max() if len(ends) > 1 else None, f"LLOQ {'–'.join(ends)}")
    ]


def _y_axis(facet: Facet, options: Options) -> NumberAxis:
    return number_axis(options.y_axis, concentration_label(facet, options), include=(0,))


def _keys(facet: Facet, legend: dict[str, Key]) -> tuple[Key, ...]:
    arms, intervals = {}, {}
    for name, key in legend.items():
        series, interval = name.rsplit("\t", 1)
        label = series and facet.groups[series].label
        arms[series] = Key(label, Look(key.look.color), ("line",))
        look = Look(INK, key.look.marker, dash=key.look.dash)
        intervals[interval] = Key(interval or "No interval", look, key.shows)
    if len(legend) > max(_MOST_KEYS, len(arms) + len(intervals)):
        return (*arms.values(), *map(intervals.__getitem__, present(facet.frame["category"])))
    return tuple(legend.values()) if list(legend) != ["\t"] else ()


def _chart(plots: list[Plot], keys: tuple[Key, ...], options: Options) -> Chart:
    in_a_row = len(plots) <= (1 if options.per_subject else _DAYS_IN_A_ROW)
    both = options.y_axis.scale is None and in_a_row
    columns = len(plots) if in_a_row and len(plots) > 1 else None
    return Chart(tuple(plots), keys, columns, switch="both" if both else "screen")


KIND = Kind(Options, build, "Concentration profiles", "Pharmacokinetics", reveals_arm=True)

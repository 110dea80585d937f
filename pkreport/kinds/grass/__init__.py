"""Each subject as a point over their baseline value, climbing as adverse events accumulate."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from pkreport.analysis.events import select_events
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_pools
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.subjects import select_subjects
from pkreport.columns import present
from pkreport.config.base import Column as ColumnName
from pkreport.config.figure import PanelOptions
from pkreport.derivations.baselines import Baseline, derive_baselines
from pkreport.derivations.weekly_events import compute_running_counts, compute_week, derive_leaving
from pkreport.kinds.grass.climb import LEFT_MARKER, Climb, weekly_frames
from pkreport.layout.frames import FrameOptions, refuse_frames
from pkreport.layout.marks import number_axis
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.note import Note
from pkreport.model.output import Cell, Column, Row, Table
from pkreport.model.plot import Chart, Key, Look, Plot
from pkreport.trial import standard
from pkreport.trial.dates import imputed_parts
from pkreport.wording import count, listed

_HEADINGS = ("Subjects", "With an event", "Events", "Highest count", "Left the study")
_COLUMNS = 4
_GREY = Look("#59626c")


class Options(PanelOptions, FrameOptions):
    baseline: Baseline
    """The value on the x axis."""
    day: ColumnName = Field(standard.ONSET_DAY, validate_default=True)
    """The study day on which an event starts."""
    emergent: bool = True
    """Counts only treatment-emergent events."""
    between: int = Field(4, ge=0)
    """Interpolated frames from one week to the next."""
    interpolate: Literal["linear", "step"] = "linear"
    """How a subject climbs during a week."""
    frame_seconds: float = Field(0.13, ge=0.02, le=60)
    """How long each frame is shown."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    subjects = select_subjects(scope, safety=True)
    divisions = subjects.cover.divisions if subjects.cover else ()
    if lacking := [name for name in options.by if name not in divisions]:
        message = f"panels split subjects, and {subjects.dataset.name} has no {listed(lacking)}."
        raise scope.error("by", f"{message} To choose events, use `where`.")
    events = select_events(subjects, options.emergent)
    subjects, quantity = derive_baselines(subjects, options.baseline)
    events, weeks = _add_weeks(events, subjects, options)
    events.account()
    subjects, leaving = derive_leaving(subjects)
    counting = (
        "A point is a subject; those with one baseline stand slightly apart. An event counts "
        "from {} on, and each record is one event."
    )
    notes = [
        Note(
            counting.format(f"week ceil({options.day} / 7)"), counting.format("its week of onset")
        ),
        "Between whole weeks, open markers are interpolated linearly and enter no count."
        * (options.between > 0 and options.interpolate == "linear"),
        f"A cross marks a subject from the week of leaving the study ({', else '.join(leaving)})."
        if leaving
        else "Subjects who have left are not marked: that needs TRTSDT, and EOSDT or RFENDT.",
        _describe_left_out(events),
    ]
    for facet in split_facets(subjects, by_param=False):
        own = events.with_frame(events.frame[events.frame["home"] == facet.panel])
        yield _sheet(facet, own, weeks, quantity, notes, options)


def _add_weeks(events: Slice, subjects: Slice, options: Options) -> tuple[Slice, int]:
    """Adds `week` and the pools to the events that can be drawn. Also returns the last week."""
    drawn = events.frame["subject"].isin(present(subjects.frame["subject"]))
    events = events.drop(~drawn, "of a subject with no baseline value")
    events = events.assign(week=compute_week(events.numbers(options.day, "day")))
    events = events.drop(~np.isfinite(events.frame["week"]), "no start day")
    if imputed := int((imputed_parts(events.dataset, options.day)[events.frame.index] != "").sum()):
        events.scope.notes.append(f"The start date is imputed for {count(imputed, 'event')}.")
    if early := int((events.frame["week"] == 0).sum()):
        events.scope.notes.append(f"Week 0 holds {count(early, 'event')} from before day 1.")
    weeks = int(events.frame["week"].to_numpy().max(initial=0))
    refuse_frames(
        events.scope,
        weeks * (options.between + 1) + 1,
        "between",
        f"Lower it, or leave out late events with `where`: the last is in week {weeks:,}.",
    )
    return add_pools(events), weeks


def _describe_left_out(events: Slice) -> str:
    totals = Counter[str]()
    for (_, _, reason), size in events.ledger.left_out.items():
        totals[reason] += size
    reasons = "; ".join(f"{count(size, 'event')}, {reason}" for reason, size in totals.items())
    return f"Not counted{', over all panels' * bool(events.options.by)}: {reasons}." * bool(totals)


def _sheet(
    facet: Facet, events: Slice, weeks: int, quantity: str, notes: list[str], options: Options
) -> Sheet:
    frames = weekly_frames(weeks, options.between)
    climbs = []
    for series, rows in facet.frame.sort_values("subject").groupby("series"):
        counts = compute_running_counts(rows, events.frame, weeks)
        climbs.append(Climb(facet.groups[str(series)], rows, counts, frames, options.between))
    points = [climb.points(options.interpolate) for climb in climbs]
    plots = _plots(climbs, points, facet, quantity, options)
    keys = [Key("On study", _GREY)]
    if (facet.frame["left"] <= weeks).any():
        keys.append(Key("Has left the study", replace(_GREY, marker=LEFT_MARKER)))
    if options.between > 0 and options.interpolate == "linear":
        keys.append(Key("Climbing (interpolated)", _GREY, ("hollow",), moving=True))
    columns = len(plots) if len(plots) <= _COLUMNS else min(_COLUMNS, -(-len(plots) // 2))
    animation = replace(options.animation(frames), inches=(8.0, 6.4))
    results, detail, cells = _summaries(climbs, events)
    return Sheet(
        facet.title(f"cumulative adverse events by baseline {quantity}"),
        [Chart(plots, tuple(keys), columns, switch="none", animation=animation)],
        results.assign(param=options.baseline.param),
        pd.concat(points).sort_values("frame", kind="stable").assign(param=options.baseline.param),
        notes,
        [detail],
        cells,
        facet,
    )


def _plots(
    climbs: Sequence[Climb],
    points: Sequence[pd.DataFrame],
    facet: Facet,
    quantity: str,
    options: Options,
) -> tuple[Plot, ...]:
    values = np.unique(facet.frame["x"])
    spread = min(0.7 * np.diff(values).min(initial=np.inf), 0.06 * np.ptp(values))
    x = number_axis(options.x_axis, f"Baseline {quantity}")
    y = number_axis(options.y_axis, "Adverse events so far", unit="count", include=(0, 1))
    return tuple(
        Plot(
            x,
            y,
            tuple(climb.marks(own, spread, (values[0], values[-1]))),
            climb.looks(1.3 * options.marker_size),
            title=f"{climb.group.label} (n = {len(climb.rows):,})",
        )
        for climb, own in zip(climbs, points, strict=True)
    )


def _summaries(climbs: Sequence[Climb], events: Slice) -> tuple[pd.DataFrame, Table, list[Cell]]:
    """Each whole week and group: as results, as the table behind the figure, and its events."""
    tables = [climb.statistics() for climb in climbs]
    members = [
        events.frame["week"][
            (events.frame["series"] == climb.rows["series"].iloc[0])
            & events.frame["subject"].isin(present(climb.rows["subject"]))
        ]
        for climb in climbs
    ]
    results, rows, cells = [], [], list[Cell]()
    for week in tables[0].index:
        for climb, table, own in zip(climbs, tables, members, strict=True):
            visit, group, values = f"Week {week}", climb.group, table.loc[week]
            results += [(group.value, visit, stat, n, str(n)) for stat, n in values.items()]
            links = (None, None, None, len(cells), len(cells), None, None)
            rows.append(Row((visit, group.label, *map(str, values)), links))
            cells.append(
                events.cell(f"{group.label}, to {visit}", own.index[own <= week].to_numpy())
            )
    columns = (Column("Week", "left"), Column("Group", "left"), *map(Column, _HEADINGS))
    return (
        pd.DataFrame(results, columns=["group", "visit", "stat", "value", "text"]),
        Table(columns, tuple(rows), "Counts", stub=2),
        cells,
    )


KIND = Kind(Options, build, "Events over time", section="Adverse events")

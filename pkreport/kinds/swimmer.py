"""A row for each subject: the time on treatment and in the study, with what happened when."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.events import select_events
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.subjects import select_subjects
from pkreport.config.base import Where
from pkreport.config.figure import ChartOptions, PanelOptions
from pkreport.errors import LeftOut
from pkreport.layout.marks import exact_text, number_axis, point_rows
from pkreport.layout.sheet import Kind, Sheet
from pkreport.model.plot import INK, Bars, Chart, Intervals, Key, Look, Plot, Points, Slot, SlotAxis
from pkreport.trial import dates, endings, events
from pkreport.trial.dataset import ColumnError
from pkreport.trial.meanings.time_spent import days_treated_so_far
from pkreport.trial.open_ends import doubt_open_ends
from pkreport.trial.roles import role_of
from pkreport.trial.stay import subject_stays
from pkreport.wording import count

_GREY = "#8a929b"
_EVENTS = {
    "other": Key("Adverse event", Look(INK, marker_color="#ffffff", marker_size=0.9)),
    "severe": Key("Severe, or grade 3 or more", Look(INK, "triangle-up", marker_color="#e8a317")),
    "serious": Key("Serious", Look(INK, "diamond", marker_color="#b3200b", marker_size=1.2)),
    "limiting": Key("Dose-limiting", Look(INK, "star", marker_color="#b3200b", marker_size=1.6)),
}
"""The last that applies gives an event its marker."""
_ENDINGS = {
    "ongoing": Key("Ongoing", Look(INK, "triangle-right", marker_color=INK)),
    "open": Key(
        "No end recorded", Look(INK, "triangle-right", marker_color="#ffffff", marker_size=1.9)
    ),
    "discontinued": Key("Left the study", Look(INK, "tick", marker_size=1.4)),
    "death": Key("Death", Look(INK, "x", marker_size=1.4)),
}


class Options(PanelOptions, ChartOptions):
    unused = ("pools", "params", "y_axis")

    dlt: Where | None = None
    """Selects the dose-limiting events. By default `trial.limiting`, where the data flag them."""


def build(scope: Scope, options: Options) -> Iterator[Sheet]:
    """`data` is the adverse events to mark, or ADSL to mark none."""
    subjects = select_subjects(scope, safety=True)
    marked = None if role_of(scope.dataset()) == "subjects" else _events(subjects, options)
    if marked is None and options.where:
        chosen = subjects.matches(options.where)
        subjects = subjects.drop(~chosen, "not selected by `where`", footnote=False)
    stays = subject_stays(subjects.dataset).assign(status=endings.study_statuses(subjects.dataset))
    courses = stays.loc[subjects.frame.index]
    unended = courses["last_dose"].isna()
    to_cut = days_treated_so_far(subjects.dataset)[0][courses.index] if unended.any() else np.nan
    courses["still_treated"] = unended & ~np.isnan(to_cut)
    courses["last_dose"] = np.where(unended, to_cut, courses["last_dose"])
    if len(courses) and not courses["dosed"].any():
        message = (
            f"{subjects.dataset.name} has no date of the first dose. Define TRTSDT in `columns`."
        )
        raise scope.error("data", message)
    courses["open"] = courses[["last_dose", "last_seen", "death"]].isna().all(axis=1)
    courses["open"] &= courses["dosed"] & courses["status"].isin(["", "ongoing"])
    subjects = subjects.assign(**{name: column.to_numpy() for name, column in courses.items()})
    subjects = subjects.drop(~subjects.frame["dosed"], "no date of the first dose")
    doubt_open_ends(subjects.dataset, subjects.frame[subjects.frame["open"]])
    for facet in split_facets(subjects, by_param=False):
        yield _sheet(facet, marked, options)


def _events(subjects: Slice, options: Options) -> Slice:
    """Treatment-emergent events, with `x`, the day of onset, and `sort`, a key of _EVENTS."""
    records = select_events(subjects)
    dataset, index = records.dataset, records.frame.index
    sorts = np.full(len(index), "other", dtype=object)
    for sort in ("severe", "serious"):
        if verdict := events.judge_events(dataset, sort):
            sorts[verdict.rows[index]] = sort
    if options.dlt:
        sorts[records.matches(options.dlt, "dlt")] = "limiting"
    else:
        with suppress(ColumnError, LeftOut):  # Most studies have no such flag.
            sorts[dataset.matches("trial.limiting")[index]] = "limiting"
    terms = records.categories("TRIAL.TERM").astype("str") if len(index) else []
    records = records.assign(x=dates.study_days(dataset)[index], sort=sorts, term=terms)
    if undated := int(records.frame["x"].isna().sum()):
        records.scope.notes.append(f"Not marked: {count(undated, 'event')} with no day of onset.")
    records = records.drop(records.frame["x"].isna(), "no day of onset", footnote=False)
    records.account()
    return records


def _sheet(facet: Facet, marked: Slice | None, options: Options) -> Sheet:
    # A subject who had several treatments stands under the first.
    rows = facet.frame.drop_duplicates("subject")
    days = rows[["last_dose", "last_seen", "death"]]
    if marked is not None:  # A subject with an event was in the study on that day.
        onsets = marked.frame["x"].groupby(marked.frame["subject"].astype("str")).max()
        days = days.assign(event=rows["subject"].astype("str").map(onsets).astype(float))
    rows = rows.assign(end=days.max(axis=1).fillna(1).clip(lower=1))
    rows = rows.sort_values(
        ["series", "last_dose", "end", "subject"], ascending=[True, False, False, True]
    )
    rows = rows.assign(y=np.arange(1.0, len(rows) + 1))
    groups = {series: facet.groups[series] for series in rows["series"].unique()}
    slots = (
        Slot(y, subject, groups[series].label if series else "")
        for y, subject, series in zip(rows["y"], rows["subject"], rows["series"], strict=True)
    )
    treated = rows.dropna(subset="last_dose")
    bars = treated[["subject", "series", "y"]].assign(low=0.0, high=treated["last_dose"], width=0.6)
    bars["text"] = [
        f"{'Still on treatment' if still else 'Last dose'} on day {day}"
        for still, day in zip(
            treated["still_treated"], exact_text(treated["last_dose"]), strict=True
        )
    ]
    followed = rows[["y"]].assign(low=0.0, high=rows["end"], series="followed")
    ends = _endings(rows)
    beneath = ends["series"] == "open"  # Such a line ends at its last event, which must show.
    points = pd.concat([ends[beneath], _event_points(rows, marked), ends[~beneath]])
    keys = {
        name: key for name, key in (_EVENTS | _ENDINGS).items() if (points["series"] == name).any()
    }
    looks = {series: group.look for series, group in groups.items()}
    looks |= {
        name: replace(key.look, marker_size=key.look.marker_size * options.marker_size)
        for name, key in keys.items()
    }
    marks = (Intervals(followed, along="x", caps=()), Bars(bars), Points(points, "flag"))
    x = number_axis(options.x_axis, "Study day", unit="days")
    plot = Plot(x, SlotAxis(tuple(slots)), marks, looks | {"followed": Look(_GREY)})
    sizes = rows["series"].value_counts()[list(groups)]
    results = {"group": [group.value for group in groups.values()], "stat": "n"}
    notes = ["A bar runs from the first dose to the last, and a line to the last day in the study."]
    if ongoing := int(rows["still_treated"].sum()):
        notes.append(
            f"The bar runs to the data cut for {count(ongoing, 'subject')} still on treatment."
        )
    if unseen := int((rows["last_seen"].isna() & rows["death"].isna()).sum()):
        notes.append(
            f"The last day in the study is not recorded for {count(unseen, 'subject')}, so their "
            "lines end at the last dose or event."
        )
    if open_ended := len(rows) - len(treated):
        notes.append(f"No bar for {count(open_ended, 'subject')} with no date of a last dose.")
    if len(rows) < len(facet.frame):
        notes.append("A subject who had several treatments stands under the first.")
    return Sheet(
        facet.title(
            "time on treatment" + (" and adverse events" if marked else "") + ", by subject"
        ),
        [Chart((plot,), tuple(keys.values()), switch="none")],
        pd.DataFrame(results).assign(value=sizes.to_numpy(), text=[*map(str, sizes)]),
        point_rows(facet, rows.assign(y=rows["end"]), rows["last_dose"]),
        notes,
        facet=facet,
    )


def _event_points(subjects: pd.DataFrame, marked: Slice | None) -> pd.DataFrame | None:
    if marked is None:
        return None
    rows, places = marked.frame, dict(zip(subjects["subject"], subjects["y"], strict=True))
    rows = rows[rows["subject"].isin(list(places))]
    rows = rows.sort_values("sort", key=lambda sorts: sorts.map(list(_EVENTS).index), kind="stable")
    names = rows["subject"].astype("str")
    days = [f"Day {day}" for day in exact_text(rows["x"])]
    return rows[["x"]].assign(
        subject=names, y=names.map(places), series=rows["sort"], about=rows["term"], text=days
    )


def _endings(rows: pd.DataFrame) -> pd.DataFrame:
    ending = rows["status"].mask(rows["death"].notna(), "death")
    ending = ending.mask(rows["open"] & (ending == ""), "open")
    points = rows[["y"]].assign(subject=rows["subject"].astype("str"), series=ending, about="")
    points = points.assign(x=rows["death"].fillna(rows["end"]))[ending.isin(_ENDINGS)]
    return points.assign(text=[f"Day {day}" for day in exact_text(points["x"])])


KIND = Kind(Options, build, "Swimmer plot", "Adverse events", lists_subjects=True)

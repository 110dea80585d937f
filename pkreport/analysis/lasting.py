"""Medications and conditions, which count in each period that they overlap."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.events import keep_emergent, select_events
from pkreport.analysis.member_periods import MemberPeriods
from pkreport.analysis.query import FILTERED, drop_excluded, select_records, with_panels
from pkreport.analysis.slice import Slice
from pkreport.analysis.subjects import panel_levels
from pkreport.columns import reorder
from pkreport.expr import parse
from pkreport.trial import dates, standard
from pkreport.trial.cover import PHASES, narrowing
from pkreport.trial.dataset import Dataset
from pkreport.trial.events import TERMS, first_stated, occurred
from pkreport.trial.overlaps import overlapped_periods
from pkreport.trial.roles import role_of


def outlasts_periods(dataset: Dataset) -> bool:
    """A dataset that gives its medications periods of its own is tabled by treatment."""
    role = role_of(dataset)
    return role == "history" or (role == "medications" and not dataset.holds(standard.PERIOD))


def may_last(dataset: Dataset) -> bool:
    """A medication's APERIOD is that of its start, unless it has a record in each period."""
    if role_of(dataset) != "medications" or not dataset.holds(standard.PERIOD):
        return outlasts_periods(dataset)
    began = dates.starts(dataset)
    courses = pd.DataFrame(
        {"subject": dataset.subjects(), "term": first_stated(dataset, TERMS), "start": began.start}
    ).assign(period=dataset.categories(standard.PERIOD))
    repeated = courses[began.known].drop_duplicates().duplicated(["subject", "term", "start"])
    return bool(began.known.any() and not repeated.any())


def select_occurrences(subjects: Slice, emergent: bool, **changes: Any) -> Slice:
    """As `select_events`, for a dataset whose records may last into several periods."""
    changes = {"data": subjects.scope.options.data} | changes
    lasting = _lasts_across(subjects, subjects.scope.dataset(changes["data"]))
    return (_select_lasting if lasting else select_events)(subjects, emergent, **changes)


def _lasts_across(subjects: Slice, dataset: Dataset) -> bool:
    """Whether one record may belong to several groups or panels. A phase is the record's own."""
    by_phase = subjects.cover and not set(subjects.cover.divisions).isdisjoint(PHASES)
    if by_phase or not may_last(dataset):
        return False
    return bool(MemberPeriods(subjects.dataset, subjects.frame).partial.any())


def _select_lasting(subjects: Slice, emergent: bool, **changes: Any) -> Slice:
    """With a row for each group and panel whose periods a record overlaps."""
    scope, cover = subjects.scope, subjects.cover
    assert cover is not None
    where = changes.get("where", scope.options.where)
    changes |= {"by": (), "where": _on_records(scope.dataset(changes["data"]), where)}
    records = select_records(scope, members=cover.members, **changes)
    records = records.drop(~occurred(records.dataset)[records.frame.index], "not an event")
    records = drop_excluded(keep_emergent(records, emergent))
    groups = {series: group for series, group in subjects.groups.items() if not group.pooled}
    members = subjects.frame[subjects.frame["series"].isin(list(groups))]
    rows, member = _pairs(records, MemberPeriods(subjects.dataset, members))
    records = records.drop(~records.frame.index.isin(rows), FILTERED, footnote=False)
    theirs = members.iloc[member]
    frame = records.frame.loc[rows].assign(
        **{name: theirs[name].array for name in ("panel", "in_period", *cover.divisions)},
        series=reorder(theirs["series"], groups),
        home=theirs["panel"].astype("str").array,
    )
    if where != changes["where"]:
        scope.notes.append(f"Records: {records.dataset.name} where {where}.")
    scope.notes.append(
        "A record counts in the period in which it began, and in each later one that it lasted "
        "into. One with no end is taken to go on."
    )
    labels = {"panel_labels": subjects.panel_labels, "panel_values": subjects.panel_values}
    records = records.with_frame(frame, groups=groups, cover=cover, **labels)
    if cover.divisions == cover.by:
        return records
    return with_panels(records, {name: panel_levels(records, cover, name) for name in cover.by})


def _on_records(dataset: Dataset, where: str | None) -> str | None:
    """Without the conditions on periods and treatments, which have chosen the subjects' rows."""
    answered = [one for one in narrowing(dataset, where) if set(one.columns).isdisjoint(PHASES)]
    conditions = parse(where).conditions() if where else ()
    return " and ".join(one.written for one in conditions if one not in answered) or None


def _pairs(records: Slice, periods: MemberPeriods) -> tuple[np.ndarray, np.ndarray]:
    """Rows of the dataset, each with a member in whose periods it counts."""
    mine, theirs = (
        pd.DataFrame({"subject": np.asarray(frame["subject"], str), name: places})
        for frame, name, places in (
            (records.frame, "row", records.frame.index),
            (periods.members, "member", range(len(periods.members))),
        )
    )
    rows, member = mine.merge(theirs)[["row", "member"]].to_numpy(np.int64).T
    own = overlapped_periods(records.dataset, rows, periods.calendar.of(member))
    counts = (own & periods.held[member]).any(axis=1)
    return rows[counts], member[counts]

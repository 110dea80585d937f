"""Events, each joined to the subjects in whom it is counted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pkreport.analysis.designed import declared_design, periods_of
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import TOTAL, add_groups, add_pools, add_total
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.slice import Slice
from pkreport.columns import as_plain, as_text, group_numbers, is_number, reorder
from pkreport.config.figure import PanelOptions
from pkreport.expr import parse
from pkreport.model.note import Note
from pkreport.trial import standard
from pkreport.trial.arms import role_by_layout
from pkreport.trial.copies import doubt_copies
from pkreport.trial.cover import is_of_subject, narrowing
from pkreport.trial.events import EMERGENT_FLAGS, Emergence, doubt_empty, emergence, occurred
from pkreport.trial.gaps import doubt_unflagged
from pkreport.trial.passed_over import doubt_related_before_dose
from pkreport.wording import count

COUNTING = (
    "n counts a subject once in each row, and Events counts their records. "
    "Percentages are of N, the group's subjects in the population."
)


class EventOptions(PanelOptions):
    """For kinds that count adverse events."""

    emergent: bool = True
    """Keeps only treatment-emergent events, unless `where` names TRTEMFL."""
    total: bool | None = None
    """Adds a column for all subjects: by default in crossovers and dose escalations."""


def event_noun(events: Slice) -> str:
    emergent = applied_emergence(events, events.options.emergent)
    return "treatment-emergent adverse event" if emergent else "adverse event"


def held_column(events: Slice, names: Iterable[str]) -> str | None:
    """The first that has a value in any record of the dataset."""
    dataset = events.dataset
    filled = (name for name in names if dataset.holds(name))
    return next((name for name in filled if any(dataset.categories(name).categories)), None)


def describe_none(facet: Facet) -> str:
    """Zeros are an answer, but may as well come from a mistaken `where`."""
    if len(facet.records.frame):
        return ""
    if not facet.records.dataset.rows:
        text = f"{facet.records.dataset.name} holds no records: there were no events."
        return Note(text, "There were no events.")
    dataset, where = facet.records.dataset, facet.records.options.where
    text = f"No records of {dataset.name} were selected, so every count is 0."
    # A part or a period may well have had no events, where the rest of the study had some.
    by_design = not where or len(narrowing(dataset, where)) == len(list(parse(where).conditions()))
    if not (by_design and declared_design(facet.records.scope)):
        facet.records.scope.warn(text)
    return text


def select_events(subjects: Slice, emergent: bool = True, **changes: Any) -> Slice:
    """The figure's records of those subjects, each in one of its subject's series. No pools yet.

    With `emergent` they are the treatment-emergent ones, unless `where` names their flag.
    `changes` replace options, as for `select_records`.
    """
    scope = subjects.scope
    events = select_records(scope, members=subjects.cover and subjects.cover.members, **changes)
    events = events.drop(~occurred(events.dataset)[events.frame.index], "not an event")
    if role_by_layout(events.dataset) == "events":
        doubt_copies(events.dataset)
        events = _keep_periods(events, subjects)
    events = drop_excluded(keep_emergent(events, emergent))
    found = applied_emergence(events, emergent)
    if not (found and found.flag):
        doubt_empty(events.dataset, events.frame.index.to_numpy())
    events = add_groups(events)
    return _join_subjects(events, subjects)


def keep_emergent(events: Slice, emergent: bool) -> Slice:
    scope = events.scope
    if found := applied_emergence(events, emergent):
        if found.flag:
            doubt_unflagged(events.dataset, found.flag)
        elif role_by_layout(events.dataset) == "events":
            doubt_related_before_dose(events.dataset)
        events = events.drop(~found.rows[events.frame.index], "not treatment-emergent")
        scope.notes.append(f"Events are treatment-emergent ({found.rule}).")
    elif emergent and emergence(events.dataset) is None:
        text = f"{events.dataset.name} has no TRTEMFL, so every event counts, emergent or not."
        scope.notes.append(Note(text, "Every event counts, treatment-emergent or not."))
        scope.warn(f"{text} Define TRTEMFL in `columns`, or set `emergent: false`.")
    return events


def _keep_periods(events: Slice, subjects: Slice) -> Slice:
    """A table of one period's subjects has only that period's events, in whichever block."""
    cover = subjects.cover
    if cover is None or cover.dataset.name == events.dataset.name:
        return events
    for condition in narrowing(cover.dataset, cover.where):
        if condition.columns == (standard.PERIOD,):
            periods = pd.DataFrame({standard.PERIOD: np.asarray(periods_of(events))})
            events = events.drop(~condition.select(periods), "of another period")
    return events


def applied_emergence(events: Slice, emergent: bool) -> Emergence | None:
    """The rule by which `select_events` keeps only treatment-emergent events, if it does."""
    where = events.options.where
    own = where and any(name.endswith(EMERGENT_FLAGS) for name in parse(where).columns)
    return emergence(events.dataset) if emergent and not own else None


def split_events(events: Slice, subjects: Slice) -> Iterator[tuple[Facet, np.ndarray]]:
    """Each panel's events, with the size of each of its groups. Those with no event are kept."""
    events = add_pools(events)
    if TOTAL in subjects.groups and subjects.groups[TOTAL].pooled:
        events = add_total(events)
    found: dict[str, list[Facet]] = {}
    for facet in split_facets(events, by_param=False):
        found.setdefault(facet.frame["home"].iloc[0], []).append(facet)
    panels = events.frame.groupby(["subject", "home"])["panel"].nunique()
    if (panels > 1).any():
        events.scope.notes.append("A subject may count in several panels, so they do not add up.")
    for home in split_facets(subjects, by_param=False):
        sizes = home.frame["series"].value_counts()[list(home.groups)].to_numpy()
        for facet in found.get(home.panel) or [replace(home, frame=events.frame[:0])]:
            yield replace(facet, records=events, groups=home.groups, subjects=home.frame), sizes


def _join_subjects(events: Slice, subjects: Slice) -> Slice:
    """An event may count only in a group and panel whose denominator holds its subject.

    Adds `home`, that panel of the subjects.
    """
    cover = subjects.cover
    assert cover is not None
    groups = {series: group for series, group in subjects.groups.items() if not group.pooled}
    periodic = [name for name in cover.divisions if not is_of_subject(cover.dataset, name)]
    key = ["subject", *periodic]
    known = subjects.frame[subjects.frame["series"].isin(list(groups))]
    known = as_plain(known[[*key, "series", "panel"]]).astype("str")
    periods = {name: _period_values(events, name) for name in periodic}
    own = as_plain(events.frame[["subject", "series"]].assign(**periods)).astype("str")
    numbers = group_numbers(pd.concat([own[name], known[name]]) for name in own)
    stray = ~np.isin(numbers[: len(own)], numbers[len(own) :])
    if stray.any():
        sole = own[key].join(known.drop_duplicates(key, keep=False).set_index(key), on=key)
        own["series"] = own["series"].mask(stray, sole["series"])
        _warn_of_strays(events, subjects.dataset.name, own[stray])
    homes = own[key].join(known.drop_duplicates(key).set_index(key), on=key)["panel"]
    events = events.assign(series=own["series"], home=homes)
    events = events.drop(own["series"].isna(), "under no treatment of its subject")
    frame = events.frame.assign(series=reorder(events.frame["series"], groups))
    if cover.divisions != cover.by:
        return events.with_frame(frame, groups=groups, cover=cover)
    frame["panel"] = frame["home"].astype(subjects.frame["panel"].dtype)  # ADSL has the last word.
    labels = {"panel_labels": subjects.panel_labels, "panel_values": subjects.panel_values}
    return events.with_frame(frame, groups=groups, cover=cover, **labels)


def _period_values(events: Slice, name: str) -> pd.Series | pd.Categorical:
    numbered = name == standard.PERIOD and is_number(events.dataset.values(name))
    return as_text(periods_of(events)) if numbered else events.categories(name)


def _warn_of_strays(events: Slice, roster: str, strays: pd.DataFrame) -> None:
    scope, moved = events.scope, int(strays["series"].notna().sum())
    if moved:
        scope.notes.append(
            f"Counted under the subject's group in {roster}, though {events.dataset.name} gives "
            f"another: {count(moved, 'event')}."
        )
    scope.warn(
        f"{events.dataset.name} has {count(len(strays), 'event')} in a group that {roster} does "
        f"not give the subject: {scope.name_subjects(strays['subject'])}. Such an event counts "
        f"under the subject's group in {roster}, or is left out where there are several. If "
        "treatment changed between periods, define TRT02A in `columns`.",
        events.sample(strays.index, *(events.options.group or ("TRTA",))),
    )

"""The population's subjects, who are the denominators, and the events that are counted in them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_groups, add_pools, arm_columns
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.treatment import by_period
from pkreport.columns import present, reorder
from pkreport.expr import parse
from pkreport.trial.dataset import Dataset
from pkreport.trial.events import EMERGENT_FLAGS, Emergence, emergence
from pkreport.trial.flags import flagged
from pkreport.wording import count


def select_subjects(scope: Scope, safety: bool = False) -> Slice:
    """ADSL, with a row for each subject and series: every treatment received, and each pool once.

    With `safety`, SAFFL = Y is the population where the figure names none. The figure's `where`
    and `params` choose records and not subjects, and so do `by` columns that ADSL lacks.
    """
    roster, options = _roster(scope), scope.options
    members = _safety_set(scope, roster) if safety and options.population is None else None
    by = tuple(filter(roster.has, getattr(options, "by", ())))
    subjects = select_records(
        scope, members=members, data=roster.name, subject=None, where=None, params=(), by=by
    )
    return group_subjects(subjects)


def group_subjects(subjects: Slice) -> Slice:
    """Fills `series` in a selection of subject-level records, and adds the pools."""
    scope, name = subjects.scope, subjects.dataset.name
    if (twice := subjects.frame.duplicated("subject")).any():
        named = scope.name_subjects(subjects.frame["subject"][twice])
        scope.warn(f"{name} has several records for {named}; the first of each is used.")
        subjects = subjects.drop(twice, "a repeat")
    columns = _group_columns(subjects)
    for column in columns:
        if periods := by_period(arm_columns(subjects.dataset, column)):
            subjects = _repeat_for_periods(subjects, periods)
            break
    subjects = add_groups(subjects, columns)
    subjects = add_pools(subjects)
    subjects = subjects.with_frame(subjects.frame.drop_duplicates(["subject", "series"]))
    arms = [series for series, group in subjects.groups.items() if not group.pooled]
    if subjects.frame["subject"][subjects.frame["series"].isin(arms)].duplicated().any():
        scope.notes.append("A subject counts under each treatment received.")
    size = subjects.frame["subject"].nunique()
    scope.subtitle = scope.subtitle or f"All subjects (N = {size:,})"
    return subjects


def select_events(subjects: Slice, emergent: bool = True) -> Slice:
    """The figure's records of those subjects, each in one of its subject's series. No pools yet.

    With `emergent` they are the treatment-emergent ones, unless `where` names their flag.
    """
    scope = subjects.scope
    events = select_records(scope, members=pd.Index(present(subjects.frame["subject"])))
    if found := applied_emergence(events, emergent):
        events = events.drop(~found.rows[events.frame.index], "not treatment-emergent")
        scope.notes.append(f"Events are treatment-emergent ({found.rule}).")
    elif emergent and emergence(events.dataset) is None:
        text = f"{events.dataset.name} has no TRTEMFL, so every event counts, emergent or not."
        scope.notes.append(text)
        scope.warn(f"{text} Define TRTEMFL in `columns`, or set `emergent: false`.")
    events = drop_excluded(events)
    events = add_groups(events)
    return _join_series(events, subjects)


def applied_emergence(events: Slice, emergent: bool) -> Emergence | None:
    """The rule by which `select_events` keeps only treatment-emergent events, if it does."""
    where = events.options.where
    own = where and any(name.endswith(EMERGENT_FLAGS) for name in parse(where).columns)
    return emergence(events.dataset) if emergent and not own else None


def split_events(events: Slice, subjects: Slice) -> Iterator[tuple[Facet, np.ndarray]]:
    """Each panel's events, with the size of each of its groups. Those with no event are kept."""
    events = add_pools(events)
    homes = dict(zip(subjects.frame["subject"], subjects.frame["panel"], strict=True))
    found: dict[str, list[Facet]] = {}
    if subjects.options.by == events.options.by:  # ADSL settles it, should the two disagree.
        panels = pd.Categorical(
            events.frame["subject"].astype("str").map(homes), dtype=subjects.frame["panel"].dtype
        )
        events = replace(events.assign(panel=panels), panel_labels=subjects.panel_labels)
    for facet in split_facets(events, by_param=False):
        found.setdefault(homes[facet.frame["subject"].iloc[0]], []).append(facet)
    for home in split_facets(subjects, by_param=False):
        sizes = home.frame["series"].value_counts()[list(home.groups)].to_numpy()
        for facet in found.get(home.panel) or [replace(home, frame=events.frame[:0])]:
            yield replace(facet, records=events, groups=home.groups), sizes


def _roster(scope: Scope) -> Dataset:
    if (roster := scope.data.subject_level()) is None:
        message = (
            f"{scope.options.kind} counts subjects without records too, and so needs ADSL. "
            "Add it to the study's data."
        )
        raise scope.error("data", message)
    return roster


def _safety_set(scope: Scope, roster: Dataset) -> pd.Index | None:
    if not roster.holds("SAFFL"):
        scope.notes.append(f"{roster.name} has no SAFFL, so all its subjects count.")
        return None
    with scope.at("data"):
        members = pd.Index(present(roster.subjects()[flagged(roster, "SAFFL")]))
    scope.subtitle = f"Safety population (N = {len(members):,})"
    scope.notes.append(f"Subjects are those with SAFFL = Y in {roster.name}.")
    return members


def _group_columns(subjects: Slice) -> list[str | None]:
    """`group` in ADSL's terms, with None for actual treatment."""
    roster, columns = subjects.dataset, list[str | None]()
    for name in [None] if subjects.options.group is None else subjects.options.group:
        if name is None or roster.has(name) or name in roster.source.columns:
            columns.append(name)
        elif name in ("TRTA", "TRTP"):
            columns.append(None if name == "TRTA" else name)
        else:
            message = (
                f"percentages are of each group's subjects in {roster.name}, which has no {name}. "
                f"Define it there in `columns`, or use `by: {name}`."
            )
            raise subjects.scope.error("group", message)
    return columns


def _repeat_for_periods(subjects: Slice, periods: dict[int, str]) -> Slice:
    """A row for each period in which a subject was treated, and one for a subject who never was."""
    frame = subjects.frame
    rows = pd.concat(
        frame[np.asarray(subjects.categories(name) != "")].assign(treated_in=number)
        for number, name in periods.items()
    )
    never = frame[~frame.index.isin(rows.index)].assign(treated_in=1)
    return subjects.with_frame(pd.concat([rows, never]).sort_index(kind="stable"))


def _join_series(events: Slice, subjects: Slice) -> Slice:
    """An event may count only in a group whose denominator holds its subject."""
    groups = {series: group for series, group in subjects.groups.items() if not group.pooled}
    key = ["subject", "series"]
    known = subjects.frame.loc[subjects.frame["series"].isin(list(groups)), key].astype("str")
    pairs = events.frame[key].astype("str")
    stray = ~pd.MultiIndex.from_frame(pairs).isin(pd.MultiIndex.from_frame(known))
    if stray.any():
        sole = known.drop_duplicates("subject", keep=False).set_index("subject")["series"]
        pairs["series"] = pairs["series"].mask(stray, pairs["subject"].map(sole))
        _warn_of_strays(events, subjects.dataset.name, pairs[stray])
    events = events.drop(pairs["series"].isna(), "under no treatment of its subject")
    events = events.assign(series=reorder(pairs["series"].dropna(), groups))
    return replace(events, groups=groups)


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

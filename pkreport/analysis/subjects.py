"""The population's subjects, who are the denominators."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from pkreport.analysis.categories import Levels, shown_levels
from pkreport.analysis.designed import declared_design, doubt_design, is_within_subject
from pkreport.analysis.groups import add_groups, add_pools, add_total
from pkreport.analysis.member_periods import merge_periods
from pkreport.analysis.planned_arms import warn_of_actual_arms
from pkreport.analysis.query import FILTERED, drop_excluded, select_records, with_panels
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.columns import present, recode, reorder
from pkreport.expr import parse
from pkreport.model.note import Note
from pkreport.trial.cover import TREATMENTS, Cover, doubt_denominators, is_of_period, is_of_subject
from pkreport.trial.dataset import Dataset
from pkreport.trial.design import SEQUENCE, study_design
from pkreport.trial.flags import doubt_spellings, flagged
from pkreport.trial.gaps import doubt_unflagged_subjects
from pkreport.trial.levels import MISSING, levels_of


def select_subjects(scope: Scope, safety: bool = False, total: bool | None = False) -> Slice:
    """ADSL, with a row for each subject, panel and series: each treatment received, and each pool.

    With `safety`, SAFFL = Y is the population where the figure names none. The figure's `where`
    and `by` choose subjects only as far as `trial.cover` says. `total` adds a group of everyone,
    and None leaves that to the design.
    """
    roster, options = _roster(scope), scope.options
    members = _safety_set(scope, roster) if safety and options.population is None else None
    subjects = select_records(
        scope, members=members, data=roster.name, subject=None, where=None, params=(), by=()
    )
    doubt_denominators(scope.dataset(), options.where)
    subjects = _in_periods(subjects, "All subjects" if members is None else "Safety population")
    if total is None:
        design = declared_design(scope)
        total = bool(design and (design.escalation or is_within_subject(subjects, subjects.frame)))
    return _grouped(subjects, _group_columns(subjects), total)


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
        text = f"{roster.name} has no SAFFL, so all its subjects count."
        scope.notes.append(Note(text, "The data define no safety set, so all subjects count."))
        return None
    with scope.at("data"):
        members = pd.Index(present(roster.subjects()[flagged(roster, "SAFFL")]))
    doubt_unflagged_subjects(roster, "SAFFL")
    scope.notes.append(f"Subjects are those with SAFFL = Y in {roster.name}.")
    return members


def _group_columns(subjects: Slice) -> list[str | None]:
    """`group` in ADSL's terms, with None for the design's groups."""
    roster, columns = subjects.dataset, subjects.options.group
    for name in columns or ():
        known = roster.has(name) or name in roster.source.columns or is_of_subject(roster, name)
        if not known and name not in TREATMENTS:
            message = (
                f"percentages are of each group's subjects in {roster.name}, which has no {name}. "
                f"Define it there in `columns`, or use `by: {name}`."
            )
            raise subjects.scope.error("group", message)
    return [None] if columns is None else list(columns)


def select_described(scope: Scope, total: bool, safety: bool = False, timed: bool = False) -> Slice:
    """The figure's own dataset of subjects, for a table that describes them.

    Those who cross over are described by their sequence, and not once for each treatment. That
    does not hold for a `timed` figure, which tells of their time on each.
    """
    where, dataset = scope.options.where, scope.dataset()
    if where and any(is_of_period(n) and not dataset.has(n) for n in parse(where).columns):
        scope.notes.append(f"Records: {dataset.name} where {where}.")
        where = None  # The table of periods answers it.
    members = _safety_set(scope, dataset) if safety and scope.options.population is None else None
    subjects = drop_excluded(select_records(scope, members=members, where=where, by=()))
    subjects = _in_periods(subjects, "All subjects" if members is None else "Safety population")
    columns, design = _group_columns(subjects), study_design(scope.data)
    by_treatment = columns == [None] and not design.groups and not scope.plan.blind
    repeated = subjects.frame.duplicated(["subject", "panel"]).any()
    if by_treatment and repeated and not timed and is_within_subject(subjects, subjects.frame):
        if design.declared:
            columns = [SEQUENCE]
        else:
            doubt_design(scope, "Subjects are described under each treatment, and not by sequence.")
    return _grouped(subjects, columns, total)


def _in_periods(subjects: Slice, label: str) -> Slice:
    """A row for each period that the figure covers, with its `treatment`, `stratum` and `panel`."""
    scope, options = subjects.scope, subjects.scope.options
    if (twice := subjects.frame.duplicated("subject")).any():
        named = scope.name_subjects(subjects.frame["subject"][twice])
        scope.warn(
            f"{subjects.dataset.name} has several records for {named}; the first of each is used."
        )
        subjects = subjects.drop(twice, "a repeat")
    cover = Cover(
        subjects.cover.label if subjects.cover else label,
        pd.Index(present(subjects.frame["subject"]), dtype="str"),
        scope.dataset(),
        options.where,
        getattr(options, "by", ()),
        planned="TRTP" in (getattr(options, "group", None) or ()),
    )
    subjects = replace(subjects, cover=cover)
    if scope.data.subject_level():
        periods = cover.rows.set_index("subject").rename(columns={"period": "in_period"})
        subjects = subjects.drop(
            ~subjects.frame["subject"].isin(periods.index), FILTERED, footnote=False
        )
        frame = subjects.frame
        periods = periods[["in_period", "treatment", "planned", *cover.divisions]]
        periods = periods.join(pd.Series(frame.index, frame["subject"].astype("str"), name="row"))
        periods = periods.set_index("row").rename_axis(None).sort_index(kind="stable")
        subjects = subjects.with_frame(frame.loc[periods.index].assign(**periods))
    if strata := study_design(scope.data).strata:
        subjects = subjects.assign(stratum=subjects.categories(strata))
        doubt_spellings(subjects.dataset, strata, present(subjects.frame["stratum"]))
    own = cover.by if subjects.dataset.name == cover.dataset.name else cover.divisions
    return with_panels(subjects, {name: panel_levels(subjects, cover, name) for name in own})


def panel_levels(subjects: Slice, cover: Cover, name: str) -> Levels:
    if name not in cover.divisions or is_of_subject(cover.dataset, name):
        return shown_levels(subjects, name, "by")
    frame = subjects.frame
    first = frame.groupby(name)["in_period"].min().to_dict()
    levels = levels_of(
        cover.dataset, [name], further=dict.fromkeys(first) if name in TREATMENTS else first
    )
    return reorder(recode(frame[name], lambda value: value or MISSING), levels), levels


def _grouped(subjects: Slice, columns: list[str | None], total: bool) -> Slice:
    if columns == [None]:
        warn_of_actual_arms(subjects.scope, subjects.frame)
    subjects = add_pools(add_groups(subjects, columns))
    subjects = add_total(subjects) if total else subjects
    frame = merge_periods(subjects.frame)
    arms = [series for series, group in subjects.groups.items() if not group.pooled]
    if frame[frame["series"].isin(arms)].duplicated(["subject", "panel"]).any():
        subjects.scope.notes.append("A subject counts under each treatment received.")
    return subjects.with_frame(frame)

"""A time and an outcome for each subject: as a dataset gives them, or from a first event."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.analysis.designed import note_later_periods, periods_of
from pkreport.analysis.event_window import narrowed_days
from pkreport.analysis.events import select_events, split_events
from pkreport.analysis.facets import Facet, split_facets
from pkreport.analysis.groups import add_groups, add_pools
from pkreport.analysis.member_periods import MemberPeriods
from pkreport.analysis.planned_arms import arms_of_times
from pkreport.analysis.query import drop_excluded, select_records
from pkreport.analysis.scope import Scope
from pkreport.analysis.slice import Slice
from pkreport.analysis.specimens import split_unlike
from pkreport.analysis.subjects import select_described, select_subjects
from pkreport.analysis.whole_study import doubt_whole_study, refuse_hidden_periods
from pkreport.columns import is_number, present
from pkreport.config.base import Column, Where
from pkreport.config.figure import PanelOptions
from pkreport.errors import LeftOut
from pkreport.expr import parse
from pkreport.model.note import Note
from pkreport.stats.rounding import above
from pkreport.trial import meanings, standard, units
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.design import study_design
from pkreport.trial.doubts import doubt
from pkreport.trial.durations import doubt_day_origin, implied_units
from pkreport.trial.outcomes import doubt_censoring_code, doubt_early_deaths
from pkreport.trial.roles import role_of
from pkreport.trial.stay import MOST_LATE, days_since
from pkreport.wording import count

CENSORED = meanings.CENSORED
_MOST_UNTIMED = 0.05


class TimeOptions(PanelOptions):
    time: Column | None = None
    """The time: by default AVAL. For adverse events, ADSL's column of days of follow-up."""
    event: Where | None = None
    """Selects the records that end in the event: by default CNSR = 0."""
    safety: bool | None = None
    """Takes the subjects with SAFFL = Y where no `population` is named: by default for events."""
    emergent: bool = True
    """Counts only treatment-emergent adverse events."""


def split_times(scope: Scope, options: TimeOptions) -> Iterator[Facet]:
    """Each panel has a row for each subject and series, with `time`, `event` and `stratum`."""
    dataset = scope.dataset()
    if role_of(dataset) == "events" and not dataset.holds(CENSORED):
        return _first_events(scope, options)
    if dataset.name in standard.SUBJECT_DATASETS:
        timed = options.time in meanings.TIMES
        records = select_described(scope, total=False, safety=bool(options.safety), timed=timed)
        named = parse(options.event).columns if options.event else ()
        refuse_hidden_periods(records, [options.time])
        if not timed:
            doubt_whole_study(records, [options.time or standard.VALUE, *named])
        return split_facets(_with_times(records, options), by_param=False)
    cover = None
    if options.safety:
        subjects = select_subjects(scope, safety=True)
        subjects.account()
        cover = subjects.cover
    records = drop_excluded(select_records(scope, members=cover and cover.members))
    _refuse_repeats(records, periods_of(records))
    selected, cover = records.frame, cover or records.cover
    records = _with_times(records, options)
    if options.time in (None, standard.VALUE):
        note_later_periods(scope, records.frame.index)
    columns = arms_of_times(scope, records.frame.index)
    records = add_groups(records, list(columns) if columns else None)
    records = add_pools(split_unlike(replace(records, cover=cover)))
    _refuse_repeats(records, records.frame["series"])
    facets = split_facets(records)
    return (_note_absent(facet, cover and cover.members, selected) for facet in facets)


def _note_absent(facet: Facet, members: pd.Index | None, selected: pd.DataFrame) -> Facet:
    """The population's size stands over the figure, though some of it may have no record."""
    options = facet.records.options
    if members is None or options.where or options.by:
        return facet
    having = selected["subject"][selected["param"] == facet.param]
    if not (absent := len(members.difference(present(having)))):
        return facet
    note = (
        f"Left out, having no record in {facet.records.dataset.name}: {count(absent, 'subject')}."
    )
    return replace(facet, notes=(*facet.notes, note))


def _refuse_repeats(records: Slice, within: pd.Series) -> None:
    """A subject may have a time in each period, so long as each stands in another curve."""
    frame = records.frame.assign(within=within.array)
    if len(twice := frame[frame.duplicated(["subject", "param", "panel", "within"], keep=False)]):
        subjects = count(twice["subject"].nunique(), "subject")
        message = (
            f"{records.dataset.name} has several records of one time to event for {subjects}. "
            "Keep one for each subject and parameter with `where`, or part them with `by`."
        )
        rows = twice.sort_values(["param", "subject"], kind="stable").index
        raise records.scope.error("where", message, records.show(rows, standard.VALUE, CENSORED))


def _refuse_codes(records: Slice, event: str) -> None:
    """Every number but 0 is true, so a status of 1 or 2 would make everyone an event."""
    name = event.upper()
    if parse(event).columns != (name,) or not records.dataset.has(name):
        return
    values = records.values(name)
    if is_number(values) and (odd := ~values.dropna().isin([0, 1])).any():
        message = f"{name} holds more than 0 and 1. Say which is the event, as in `{name} = 2`."
        raise records.scope.error("event", message, records.show(odd.index[odd], name))


def _is_by_period(records: Slice, column: str) -> bool:
    return column in meanings.TIMES and records.dataset.name in standard.SUBJECT_DATASETS


def _read_times(records: Slice, column: str) -> pd.Series:
    if not _is_by_period(records, column):
        return records.numbers(column, "time")
    with records.scope.at("time"):
        days = MemberPeriods(records.dataset, records.frame).days(column)
    return pd.Series(days, records.frame.index)


def _with_times(records: Slice, options: TimeOptions) -> Slice:
    scope, column = records.scope, options.time or standard.VALUE
    time, by_period = _read_times(records, column), _is_by_period(records, column)
    if options.event:
        _refuse_codes(records, options.event)
        event = pd.Series(records.matches(options.event, "event").astype(float), time.index)
        rule = options.event
        if by_period:
            periods = MemberPeriods(records.dataset, records.frame)
            event *= (possible := periods.can_have(parse(rule).columns))
            if not possible.all():
                scope.notes.append("A subject who went on to a later period is censored.")
    else:
        if not records.dataset.has(CENSORED):
            message = (
                f"{records.dataset.name} has no {CENSORED}. Say here which records are events."
            )
            raise scope.error("event", message)
        censored = records.numbers(CENSORED, "event")
        if (odd := censored < 0).any():
            message = (
                f"{CENSORED} is 0 for an event and positive otherwise. Give the condition here."
            )
            raise scope.error("event", message, records.show(time.index[odd], CENSORED))
        event, rule = (censored == 0).astype(float).where(censored.notna()), f"{CENSORED} = 0"
    named = (column, *(parse(options.event).columns if options.event else ()))
    happened = (event == 1).to_numpy()
    _doubt_events(records, options, happened, time)
    rules = " ".join(meanings.describe_meaning(records.dataset, name) for name in named)
    said = f"Time is {meanings.spelled(column)}, and an event is {rule}."
    in_words = options.standard and all(name.startswith(meanings.PREFIX) for name in named)
    scope.notes.append(Note(rules if in_words else f"{said} {rules}".strip()))
    stated = meanings.units_of(records.dataset, column)[time.index]
    if not any(present(stated)):
        stated = implied_units(records.dataset, column)[time.index]
    unit = next(iter(units.commonest_first(stated)), "")
    params = records.frame["param"]
    if (
        params.nunique() == 1
        and not np.isnan(alike := units.convert(time, stated, unit))[time.notna()].any()
    ):
        time, stated = pd.Series(alike, time.index), pd.Categorical([unit] * len(time))
    records = records.assign(time=time.to_numpy(), event=event.to_numpy(), unit=stated)
    untimed = ~(records.frame["time"] >= 0)
    if untimed.mean() > _MOST_UNTIMED:
        scope.warn(
            f"{count(int(untimed.sum()))} of {len(untimed):,} have a missing or negative time, and "
            "are left out. If those subjects are ongoing, that overstates the risk. Give each the "
            "time at which they are censored, in `columns`."
        )
    records = records.drop(untimed, "a missing or negative time")
    unknown = records.frame["event"].isna()
    if unknown.mean() > _MOST_UNTIMED:
        scope.warn(
            f"{unknown.sum():,} of {len(unknown):,} records have no {CENSORED}, and are left "
            f"out. If they are censored, say so with `event: {CENSORED} = 0`."
        )
    records = records.drop(unknown, f"no value of {CENSORED}")
    return _stratified(records.assign(event=records.frame["event"] == 1))


def _doubt_events(
    records: Slice, options: TimeOptions, happened: np.ndarray, times: pd.Series
) -> None:
    dataset, rows = records.dataset, times.index.to_numpy()[happened]
    if not options.event:
        doubt_censoring_code(dataset, rows)
    elif options.event.upper() == CENSORED:
        doubt(
            dataset,
            CENSORED,
            "censoring",
            reading=f"A record with {CENSORED} = 1 counts as an event.",
            evidence="`event` names that column, in which ADaM marks a censored time with 1.",
            otherwise="Remove `event`",
        )
    elif options.time:
        named = parse(options.event).columns
        periods, starts = MemberPeriods(dataset, records.frame), np.full(len(rows), np.nan)
        if _is_by_period(records, options.time):
            starts = periods.starts(dataset, rows, np.flatnonzero(happened), options.time)
        doubt_early_deaths(dataset, named, options.time, rows, times.to_numpy()[happened], starts)


def _doubt_window(events: Dataset, options: TimeOptions, column: str, ends: pd.Series) -> None:
    """Past the days that `where` selects nobody can have an event, so the curve runs flat."""
    longest = np.floor(np.nanmax(ends.to_numpy(), initial=1))
    for name in narrowed_days((options.where, options.event), column, longest):
        doubt(
            events,
            name,
            "denominators",
            reading="The curve has the events of some days, and subjects are at risk for all of "
            f"{meanings.spelled(column)}.",
            evidence=f"That runs for up to {longest:g} days.",
            otherwise="Define the time within those days in `columns`, and name it in `time`",
        )


def _stratified(records: Slice) -> Slice:
    column = study_design(records.scope.data).strata
    return records.assign(stratum=records.categories(column).codes if column else 0)


def _first_events(scope: Scope, options: TimeOptions) -> Iterator[Facet]:
    """A subject with an event has the day of the first. Any other is censored as follow-up ends."""
    subjects = select_subjects(scope, safety=options.safety is not False)
    events = select_events(subjects, options.emergent)
    if options.event:
        events = events.drop(~events.matches(options.event, "event"), "another event", False)
    column = options.time or meanings.FOLLOW_UP
    refuse_hidden_periods(subjects, [column])
    try:
        onsets = events.dataset.values(meanings.ONSET)
        rows = subjects.frame.index
        days = meanings.days_per_unit(subjects.dataset, column, rows)[rows]
        rule = meanings.describe_meaning(subjects.dataset, column) or f"Follow-up is {column}."
        periods = MemberPeriods(subjects.dataset, subjects.frame)
        own = periods.days(column) if column in meanings.TIMES else None
    except ColumnError as error:
        if options.standard:
            raise LeftOut(f"The data give no time to a first event: {error}") from None
        raise scope.error("time", str(error)) from None
    if own is None:
        own = subjects.numbers(column, "time").to_numpy() * days
        doubt_whole_study(subjects, [column])
    named = parse(options.event or "1").columns
    periods.doubt_narrowed(events.dataset, named, options, column)
    subjects = _stratified(subjects.assign(end=own))
    events = _dated(events.assign(onset=onsets[events.frame.index]))
    _doubt_window(events.dataset, options, column, subjects.frame["end"])
    later = (
        periods.several
        and (periods.held & ~periods.calendar.first).any(axis=1)[periods.partial].any()
    )
    day = "day of the first event within its period" if later else "study day of the first event"
    text = f"Time is the {day}. Others are censored as their follow-up ends."
    scope.notes += [text, Note(rule), meanings.describe_meaning(events.dataset, meanings.ONSET)]
    for facet, _ in split_events(events, subjects):
        assert facet.subjects is not None
        members = MemberPeriods(subjects.dataset, facet.subjects)
        onset = _first_onsets(events.dataset, facet.frame, members, column)
        frame = facet.subjects.assign(event=~np.isnan(onset))
        frame["time"] = np.where(frame["event"], onset, frame["end"])
        lost = frame["subject"][~(frame["time"] >= 0)].nunique()
        note = (
            f"Left out, having neither an event nor an end of follow-up: {count(lost, 'subject')}."
        )
        frame = frame[frame["time"] >= 0]
        if lost:
            scope.warn(f"{note} Give each an end in `columns`, and name it in `time`.")
        groups = {
            name: one for name, one in facet.groups.items() if (frame["series"] == name).any()
        }
        if groups:
            notes = (*facet.notes, *([note] if lost else []), *_describe_late(scope, frame, column))
            yield replace(
                facet, records=subjects, frame=frame, groups=groups, unit="days", notes=notes
            )


def _describe_late(scope: Scope, members: pd.DataFrame, column: str) -> list[str]:
    """Past the end of follow-up only those with an event are at risk, so the curve plunges."""
    events = members[members["event"]]
    late = events["subject"][above(events["time"].to_numpy(), events["end"].to_numpy())].nunique()
    if not late:
        return []
    text = f"Counted, though begun after the end of follow-up: {count(late, 'first event')}."
    if late > MOST_LATE * events["subject"].nunique():
        scope.warn(
            f"{text} That overstates the risk, since others are censored by then. Name a longer "
            f"`time` than {meanings.spelled(column)}, or leave them out with `where`. Onsets count "
            f"from the first dose, so a later phase needs a time-to-event dataset."
        )
    return [text]


def _first_onsets(
    dataset: Dataset, events: pd.DataFrame, periods: MemberPeriods, time: str
) -> np.ndarray:
    """For each member. In a later period, days count from its start, as its follow-up does."""
    member = periods.of(events)
    events, member = events[member >= 0], member[member >= 0]
    rows = events.index.to_numpy()
    starts = periods.starts(dataset, rows, member, time)
    doubt_day_origin(dataset, rows[np.isnan(starts)])
    days = pd.Series(days_since(dataset, rows, events["onset"].to_numpy(), starts))
    return days.groupby(member).min().reindex(range(len(periods.members))).to_numpy(float)


def _dated(events: Slice) -> Slice:
    undated = events.frame["onset"].isna()
    if undated.any():
        text = f"{count(int(undated.sum()), 'event')} with no date of onset count from day 1."
        events.scope.notes.append(text)
        remedy = f"Impute {standard.ONSET_DAY} in `columns` for another day."
        events.scope.warn(f"{text} {remedy}", events.sample(events.frame.index[undated]))
    events = events.assign(onset=events.frame["onset"].fillna(1))
    return events.drop(events.frame["onset"] < 0, "before the first dose")

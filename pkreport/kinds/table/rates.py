"""`rate`: subjects or events per person-years."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pkreport.analysis.event_window import narrowed_days
from pkreport.columns import present, recode, reorder
from pkreport.config.shell import stats_in
from pkreport.expr import parse
from pkreport.kinds.table.counts import condition_label, condition_value
from pkreport.kinds.table.level_values import Level, read_levels
from pkreport.kinds.table.levels import Nest, level_heading
from pkreport.kinds.table.missing_values import warn_of_missing, warn_of_undated
from pkreport.kinds.table.source import Source, is_time_to_event
from pkreport.kinds.table.summary import DIFFERENCE_LIMITS
from pkreport.kinds.table.tally import (
    Batch,
    Counter,
    Roster,
    Tally,
    count_events,
    shares,
    split_records,
)
from pkreport.layout.fields import WITH_EVENTS, Field, Form
from pkreport.stats.counting import highest_within
from pkreport.stats.rates import poisson_rate, rate_difference
from pkreport.stats.rounding import above
from pkreport.trial import meanings
from pkreport.trial.cover import is_of_subject
from pkreport.trial.dataset import ColumnError
from pkreport.trial.doubts import doubt
from pkreport.trial.durations import doubt_day_origin
from pkreport.trial.levels import MISSING
from pkreport.trial.outcomes import days_of_death
from pkreport.trial.roles import role_of
from pkreport.trial.stay import MOST_LATE, days_since
from pkreport.wording import count

YEAR = 365.25
_RATE = ("rate", "rate_low", "rate_high")


def prepare_rate(source: Source, selected: np.ndarray) -> Counter:
    block, confidence = source.block, source.options.confidence
    met = source.matches(str(block.rate), "rate")
    warn_of_missing(source, str(block.rate), "rate", met & selected)
    warn_of_undated(source, str(block.rate), "rate", ~met & selected)
    levels = read_levels(source, selected)
    of_subjects = source.subjects.dataset.has(str(block.time)) or not source.dataset.holds(
        str(block.time)
    )
    days = _read_days(replace(source, records=source.subjects) if of_subjects else source)
    onsets = _read_until(source, block.until) if block.until else _read_days_of_events(source)
    _doubt_window(source, days[(source.subjects if of_subjects else source.records).frame.index])
    traits = _read_traits(source, levels)
    counted = "n" if block.counting == "subjects" else "n_events"

    def tally(batch: Batch) -> Tally:
        roster = batch.roster
        if block.time in meanings.TIMES:
            time = source.member_days(block.time, "time", roster)
        elif of_subjects:
            _refuse_shared_time(source, roster)
            time = days[roster.rows]
        else:
            time = _own_times(source, batch, days)
        roster.periods.doubt_narrowed(source.dataset, source.read, source.options, str(block.time))
        among = batch.among & (time >= 0)
        notes = _describe_untimed(source, batch, among)
        batch = source.meeting(str(block.rate), "rate", met, batch[among[batch.member]])
        if source.is_timed(block.time):
            possible = roster.periods.can_have(parse(str(block.rate)).columns)
            batch = batch[possible[batch.member]]
            if not possible.all():
                notes.append("A subject's outcome counts in the last period that they entered.")
        nest = Nest.of(levels, batch)
        size = len(nest.paths)
        n = roster.count(nest.places, nest.batch.member, size)
        sizes, at_risk = _at_risk(nest, traits, among, time)
        values = shares(n, sizes, count_events(nest.places, nest.batch, size))
        if onsets is not None:
            began = onsets[nest.batch.rows]
            if not block.until or meanings.is_study_day(block.until):
                rows, members = nest.batch.rows, nest.batch.member
                starts = roster.periods.starts(source.dataset, rows, members, str(block.time))
                if block.until:
                    doubt_day_origin(source.dataset, rows[np.isnan(starts)])
                began = days_since(source.dataset, rows, began, starts)
            if block.until:
                at_risk -= _time_after_events(nest, time, began)
                notes += _describe_undated(nest.batch, began)
            notes += _describe_late(source, nest.batch, time, began)
        values["person_years"] = at_risk / YEAR
        rates = poisson_rate(values[counted], at_risk / YEAR / block.per, confidence / 100)
        values |= dict(zip(_RATE, rates, strict=True))
        differences = {}
        if roster.reference is not None and roster.strata == 1:
            low, high = roster.compared, [roster.reference]
            found = rate_difference(
                (rates[0][:, low], rates[1][:, low], rates[2][:, low]),
                (rates[0][:, high], rates[1][:, high], rates[2][:, high]),
            )
            names = ("rate_difference", "difference_low", "difference_high")
            differences = dict(zip(names, found, strict=True))
        lines, note = nest.lines(source, values, differences.get("rate_difference"))
        if not levels:
            label = condition_label(source, str(block.rate))
            lines = [replace(lines[0], label=label, bold=False)]
        records = split_records(roster, nest.places, nest.batch, size)
        return Tally(lines, values, records, differences, notes=[*notes, note])

    rate = Field("{rate} ({rate_low}, {rate_high})", f"Rate ({confidence:g}% CI)")
    form = Form(
        [Field(f"{{{counted}}}"), Field("{person_years}"), rate],
        (*WITH_EVENTS.stats, "person_years", *_RATE),
        difference=f"{{rate_difference}} {DIFFERENCE_LIMITS}",
    )
    printed = stats_in(block.cells or source.options.cells)
    notes = [_describe(source)] if "rate" in printed or not block.cells else []
    if traits:
        notes.append("The row of a subgroup has the person-years of its own subjects.")
    value, column = condition_value(source, str(block.rate))
    if levels and block.take:
        value, column = levels[-1].ranks, block.levels[-1].partition("*")[0]
    return Counter(tally, form, value, column, level_heading(source), notes=notes)


def _read_days(source: Source) -> np.ndarray:
    column = str(source.block.time)
    time = source.numbers(column, "time")
    try:
        return time * meanings.days_per_unit(source.dataset, column, source.records.frame.index)
    except ColumnError as error:
        raise source.error("time", str(error)) from None


def _read_until(source: Source, column: str) -> np.ndarray:
    with source.at("until"):
        kind = source.dataset.column(column).kind
    if kind in ("date", "datetime"):
        raise source.error("until", f"{column} is a date. Name a study day, such as trial.onset.")
    return source.numbers(column, "until")


def _doubt_window(source: Source, days: np.ndarray) -> None:
    """The events of the first four weeks belong over the person-years of those weeks."""
    block, options = source.block, source.options
    shared = options.where if source.dataset.name == options.data else None
    longest = np.floor(np.nanmax(days, initial=1))
    for name in narrowed_days((block.rate, block.where, shared), str(block.time), longest):
        doubt(
            source.dataset,
            name,
            "denominators",
            reading=f"Block {block.id} has the events of some days, and the person-years "
            f"of all of {meanings.spelled(str(block.time))}.",
            evidence=f"That runs for up to {longest:g} days.",
            otherwise="Define the time within those days in `columns`, and name it in `time`",
        )


def _read_days_of_events(source: Source) -> np.ndarray | None:
    """Where they can be held against the time at risk."""
    if role_of(source.dataset) != "events":
        return days_of_death(source.dataset, parse(str(source.block.rate)).columns)
    try:
        return source.dataset.values(meanings.ONSET).to_numpy()
    except ColumnError:
        return None


def _read_traits(source: Source, levels: list[Level]) -> dict[int, np.ndarray]:
    """By depth, for each level that describes subjects: its code in each row of ADSL."""
    roster, traits = source.subjects.dataset, {}
    for depth, (name, level) in enumerate(zip(source.block.levels, levels, strict=True)):
        if is_of_subject(source.dataset, name):
            values = recode(roster.categories(name), lambda value: value or MISSING)
            traits[depth] = reorder(values, level.values).codes
    return traits


def _at_risk(
    nest: Nest, traits: dict[int, np.ndarray], among: np.ndarray, time: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The subjects and the days of each line. No man is at risk in the row for women."""
    roster = nest.batch.roster
    keys = [tuple(pair for pair in enumerate(path) if pair[0] in traits) for path in nest.paths]
    sizes, days = {}, {}
    for key in set(keys):
        own = np.all([among, *(traits[depth][roster.rows] == code for depth, code in key)], axis=0)
        sizes[key] = roster.sizes(own)[0]
        days[key] = np.bincount(roster.group[own], time[own], len(roster.pooled))
    return np.array([sizes[key] for key in keys]), np.array([days[key] for key in keys], float)


def _refuse_shared_time(source: Source, roster: Roster) -> None:
    rows = roster.rows[~roster.pooled[roster.group]]
    if len(np.unique(rows)) < len(rows):
        message = (
            f"subjects stand under several treatments, and {source.block.time} would give each all "
            "their time. Name trial.follow_up or trial.duration, which go by period."
        )
        raise source.error("time", message)


def _own_times(source: Source, batch: Batch, days: np.ndarray) -> np.ndarray:
    """Each member's time, where records carry it."""
    own = days[batch.rows]
    longest = highest_within(batch.member, own)
    if (differing := own < longest).any():
        message = (
            f"a subject has several values of {source.block.time}. Name a column with one time at "
            "risk for each subject, or define one in ADSL by a look-up with `take: sum`."
        )
        rows = batch.rows[batch.member == batch.member[differing][0]]
        raise source.error("time", message, source.records.show(rows, str(source.block.time)))
    time = np.full(len(batch.among), np.nan)
    time[batch.member] = longest
    return time


def _time_after_events(nest: Nest, time: np.ndarray, onsets: np.ndarray) -> np.ndarray:
    """By line and group. An event without a day, or after the subject's time, ends none."""
    batch, roster = nest.batch, nest.batch.roster
    owners = nest.places * len(roster.rows) + batch.member
    first = -highest_within(owners, -np.maximum(onsets, 0))
    spared = np.nan_to_num(np.maximum(time[batch.member] - first, 0))
    once = np.unique(owners, return_index=True)[1]
    shape = (len(nest.paths), len(roster.pooled))
    cells = (nest.places * shape[1] + batch.group)[once]
    return np.bincount(cells, spared[once], shape[0] * shape[1]).reshape(shape)


def _describe(source: Source) -> str:
    block = source.block
    what = "subjects with an event" if block.counting == "subjects" else "events"
    ends = "ends at their first event of that row" if block.until else "runs on after an event"
    if not block.until and is_time_to_event(source, str(block.time)):
        ends = f"is {block.time}, which ends at the event or at censoring"
    years = "person-year" if block.per == 1 else f"{block.per:g} person-years"
    return (
        f"A rate is of {what} per {years} of {YEAR} days, with an exact "
        f"Poisson interval. A subject's time at risk {ends}."
    )


def _describe_untimed(source: Source, batch: Batch, among: np.ndarray) -> list[str]:
    if not (untimed := len(np.unique(batch.roster.rows[batch.among & ~among]))):
        return []
    text = f"Left out altogether, having no time at risk: {count(untimed, 'subject')}."
    if 10 * untimed > len(np.unique(batch.roster.rows[batch.among])):
        remedy = f"Give them a value of {source.block.time} in `columns`, or narrow `of`."
        source.records.scope.warn(f"Block {source.block.id}: {text} {remedy}")
    return [text]


def _describe_late(source: Source, batch: Batch, time: np.ndarray, days: np.ndarray) -> list[str]:
    """Events outside the person-years raise the rate, though some plans mean them to."""
    late = np.unique(batch.rows[above(days, time[batch.member])])
    if not len(late):
        return []
    text = f"Counted, though begun after the time at risk: {count(len(late), 'event')}."
    if len(late) > MOST_LATE * len(np.unique(batch.rows)):
        column = meanings.spelled(str(source.block.time))
        stated = any(present(source.units(str(source.block.time))))
        unit = "" if stated else f" {column} states no unit, which {column}U would give."
        source.records.scope.warn(
            f"Block {source.block.id}: {text} Name a longer `time` than {column}, or leave them "
            f"out with the block's `where`. This check takes the time to start on day 1. A rate "
            f"of subjects can count `until` from a later day." + unit,
            source.records.sample(late),
        )
    return [text]


def _describe_undated(batch: Batch, onsets: np.ndarray) -> list[str]:
    undated = len(np.unique(batch.rows[np.isnan(onsets)]))
    text = f"Counted without ending the time at risk, having no day: {count(undated, 'event')}."
    return [text] if undated else []

"""Blocks that are counted as written, where their writer may well have meant something else."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.analysis.member_periods import MemberPeriods
from pkreport.columns import is_number
from pkreport.config.shell import stats_in
from pkreport.expr import parse
from pkreport.kinds.table.blocks import Prepared
from pkreport.kinds.table.grade_doubts import doubt_grades, simple_conditions
from pkreport.kinds.table.notes import columns_read
from pkreport.kinds.table.source import Source, is_time_to_event
from pkreport.kinds.table.value_doubts import doubt_values
from pkreport.trial import meanings, standard
from pkreport.trial.copies import doubt_episodes
from pkreport.trial.cover import is_of_subject
from pkreport.trial.doubts import doubt
from pkreport.trial.results import param_codes
from pkreport.trial.roles import role_of
from pkreport.trial.stay import days_since
from pkreport.wording import count, listed


def doubt_blocks(blocks: Sequence[Prepared]) -> None:
    by_id = {one.source.block.id: one for one in blocks}
    doubt_grades(blocks)
    for one in blocks:
        one.source.records.scope.named.append((one.source.dataset.name, tuple(one.source.read)))
        _doubt_subjects_without_records(one)
        _doubt_narrowed(one.source)
        _doubt_censored(one)
        _warn_of_one_class(one)
        doubt_values(one)
        if _counts_events(one.source):
            doubt_episodes(one.source.dataset)
            _warn_of_taken_events(one)
        if role_of(one.source.dataset) == "events":
            _doubt_study_days(one)
            if one.source.block.of == "parent" and one.parent is not None:
                _doubt_other_events(one, by_id[one.parent])


def read_whole(one: Prepared) -> list[str]:
    """The columns that a block takes as they stand, whichever periods its groups stand for."""
    source, block, options = one.source, one.source.block, one.source.options
    placed = set(meanings.TIMES)
    if source.is_timed(block.time):
        placed.update(parse(str(block.rate)).columns)
    if _is_of_roster(source):
        placed.difference_update(block.levels, parse(options.where or "1").columns)
    return [name for name in columns_read(one) if name not in placed]


def _is_of_roster(source: Source) -> bool:
    return source.dataset.name == source.subjects.dataset.name


def _describes_subjects(source: Source, name: str) -> bool:
    of_subject = is_of_subject(source.dataset, name) and not standard.is_identifier(name)
    return of_subject or meanings.is_of_stay(name)


def _doubt_subjects_without_records(one: Prepared) -> None:
    """Deaths that are counted in ADAE miss whoever died without an event."""
    source, block = one.source, one.source.block
    texts = filter(None, (block.count, block.rate, block.where))
    names = [name for text in texts for name in parse(text).columns]
    names += filter(None, (block.thresholds, block.summary, block.worst))
    names += () if block.rate else block.levels
    if _is_of_roster(source) or block.of != "population" or not names:
        return
    if not all(_describes_subjects(source, name) for name in names):
        return
    if not block.where or block.count or any(map(meanings.tells_ending, names)):
        having = set(source.records.frame["subject"].unique())
        if unseen := len(set(source.subjects.frame["subject"].unique()) - having):
            doubt(
                source.dataset,
                names[0],
                "subjects",
                reading=f"Block {block.id} passes over {count(unseen, 'subject')} with no "
                f"selected record in {source.dataset.name}.",
                evidence=f"It reads only {listed(map(meanings.spelled, dict.fromkeys(names)))}, "
                "which they have too.",
                otherwise=f"Give the block `data: {source.subjects.dataset.name.lower()}`",
            )


def _doubt_narrowed(source: Source) -> None:
    """A condition on sex takes men out of n, but not out of N or the person-years."""
    block = source.block
    if block.of != "population" or block.summary or (_is_of_roster(source) and not block.rate):
        return
    texts = filter(None, (block.where, None if _is_of_roster(source) else block.rate))
    for condition in (one for text in texts for one in parse(text).conditions()):
        names = condition.columns
        if names and all(_is_trait(source, name) for name in names):
            doubt(
                source.dataset,
                names[0],
                "denominators",
                reading=f"In block {block.id}, the subjects whom {listed(names)} leaves out are "
                f"still in {'the person-years' if block.rate else 'N'}.",
                evidence=f"{names[0]} describes subjects.",
                otherwise="Move that condition to `of: {where: ...}`",
            )


def _is_trait(source: Source, name: str) -> bool:
    """A flag or an ending says what happened to a subject, and not who was at risk."""
    outcome = name.endswith("FL") or meanings.tells_ending(name) or meanings.is_of_stay(name)
    return _describes_subjects(source, name) and not outcome


def _doubt_other_events(one: Prepared, parent: Prepared) -> None:
    """`Related` under `Serious` reads as events that are both."""
    source = one.source
    if parent.source.dataset.name != source.dataset.name or parent.counter.met is None:
        return
    above, subjects = parent.selected & parent.counter.met, source.dataset.subjects().codes
    others = one.used & ~above & np.isin(subjects, subjects[above])
    if others.any() and (name := next(iter(source.read), None)):
        doubt(
            source.dataset,
            name,
            "denominators",
            reading=f"Block {source.block.id} counts any event of the subjects in block "
            f"{parent.source.block.id}.",
            evidence=f"It has {count(int(others.sum()), 'event')} that the row above has not.",
            otherwise="Add that row's condition to the block's `where`",
        )


def _warn_of_one_class(one: Prepared) -> None:
    """Class by highest severity reads as the highest within each class, which `take` is not."""
    source, block = one.source, one.source.block
    if block.take not in ("max", "min") or len(block.levels) < 2 or "*" in block.levels[0]:
        return
    dataset = source.dataset
    keys = {"subject": dataset.subjects(), "param": param_codes(dataset)}
    outer = pd.DataFrame(keys | {name: dataset.categories(name) for name in block.levels[:-1]})
    if outer[one.selected].drop_duplicates().duplicated(list(keys)).any():
        source.records.scope.warn(
            f"Block {block.id} takes one record of each subject, who so stands under one "
            f"{meanings.spelled(block.levels[0])} only. For the worst within each row, move "
            f"{meanings.spelled(block.levels[-1])} to `worst`, and drop `take`."
        )


def _doubt_censored(one: Prepared) -> None:
    """The median of times, some of them censored, is no median survival."""
    source, block = one.source, one.source.block
    column = block.summary or block.thresholds
    if not column or not is_time_to_event(source, column):
        return
    censored = source.dataset.values(meanings.CENSORED)[one.used]
    if is_number(censored) and (censored == 0).any() and (n := int((censored > 0).sum())):
        doubt(
            source.dataset,
            meanings.CENSORED,
            "censoring",
            reading=f"Block {block.id} takes censored times as they stand, so it describes the "
            "time observed and not the time to the event.",
            evidence=f"{meanings.CENSORED} censors {count(n)}.",
            otherwise="Estimate the time to the event with `kaplan_meier`",
        )


def _warn_of_taken_events(one: Prepared) -> None:
    block = one.source.block
    if not block.summary and (block.take or one.counter.take) not in (None, "all"):
        one.source.records.scope.warn(
            f"Block {block.id} takes one record of each subject, so its `n_events` counts no "
            "others. To count every event under its own grade, use `worst`."
        )


def _counts_events(source: Source) -> bool:
    block = source.block
    return block.counting == "events" or "n_events" in stats_in(block.cells or source.options.cells)


def _doubt_study_days(one: Prepared) -> None:
    """By its study day, no event of a second period falls in the first week of its treatment."""
    source, block = one.source, one.source.block
    measured = [name for name in (block.summary, block.thresholds) if name]
    conditions = simple_conditions(block.count, block.where)
    named = [*measured, *(condition.columns[0] for condition in conditions)]
    if not (names := list(filter(meanings.is_study_day, dict.fromkeys(named)))):
        return
    periods, events = (
        MemberPeriods(source.subjects.dataset, source.subjects.frame),
        source.records.frame,
    )
    rows = events.index.to_numpy()
    starts = periods.starts(source.dataset, rows, periods.of(events))
    rows, starts = rows[np.isfinite(starts)], starts[np.isfinite(starts)]
    for name in names:
        days = source.numbers(name, "where")[rows]
        again = days_since(source.dataset, rows, days, starts)
        differs = (again < days) & one.selected[rows] & (name in measured)
        for condition in (other for other in conditions if other.columns == (name,)):
            was, would = (condition.select(pd.DataFrame({name: day})) for day in (days, again))
            differs |= np.asarray(was != would) & (again < days)
        if differs.any():
            doubt(
                source.dataset,
                name,
                "periods",
                reading=f"In block {block.id}, {meanings.spelled(name)} counts from the study's "
                "first dose, and not from the start of each treatment.",
                evidence=f"It affects {count(int(differs.sum()), 'event')} in later periods.",
                otherwise="Define the day within the period in `columns`, and name that",
            )

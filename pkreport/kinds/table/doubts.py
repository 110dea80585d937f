"""Blocks that are counted as written, where their writer may well have meant something else."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.analysis.baseline import COPY
from pkreport.analysis.member_periods import MemberPeriods
from pkreport.columns import each, is_number
from pkreport.expr import Expression, parse
from pkreport.kinds.table.blocks import Prepared
from pkreport.kinds.table.notes import columns_read
from pkreport.kinds.table.source import Source, is_time_to_event
from pkreport.parse.categories import is_grade
from pkreport.trial import grades, meanings, standard
from pkreport.trial.cover import is_of_subject
from pkreport.trial.doubts import definition, doubt
from pkreport.trial.results import param_codes, read_results, result_column
from pkreport.trial.roles import role_of
from pkreport.trial.stay import days_since
from pkreport.wording import count, listed

_NEGATIVE = re.compile(r"(?<!\w)[-−][1-5]\b|\babs\(", re.IGNORECASE)


def doubt_blocks(blocks: Sequence[Prepared]) -> None:
    by_id = {one.source.block.id: one for one in blocks}
    heeds_sign = any(_NEGATIVE.search(text) for one in blocks for text in _criteria(one.source))
    for one in blocks:
        one.source.records.scope.named.append((one.source.dataset.name, tuple(one.source.read)))
        _doubt_subjects_without_records(one)
        _doubt_narrowed(one.source)
        _doubt_censored(one)
        _doubt_ungraded_codes(one)
        _doubt_blank_grades(one)
        _doubt_bounded(one)
        _doubt_passed_over(one)
        _warn_of_dropped_copies(one)
        if not heeds_sign:
            _doubt_signed_grades(one)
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


def _simple_conditions(*texts: str | None) -> list[Expression]:
    """The parts of these expressions that each read one column."""
    parts = (part for text in texts if text for part in parse(text).conditions())
    return [part for part in parts if len(part.columns) == 1]


def _criteria(source: Source) -> list[str]:
    block = source.block
    return list(filter(None, (block.count, block.where, *block.cuts)))


def _doubt_signed_grades(one: Prepared) -> None:
    """A platelet count of grade -4 is not at least 3."""
    source, block = one.source, one.source.block
    dataset, rows = source.dataset, source.records.frame.index.to_numpy()
    if one.params:
        rows = rows[param_codes(dataset)[rows].isin(one.params)]
    conditions = _simple_conditions(block.count, block.where)
    measured = block.thresholds or block.summary
    for name, own in _named_grades(measured, conditions).items():
        low = each(dataset.categories(name), lambda text: text.startswith("-"))[rows].astype(bool)
        if not low.any():
            continue
        values = dataset.values(name).iloc[rows[low]]
        unsigned = values.abs() if is_number(values) else values.astype("str").str.lstrip("-")
        signed, plain = (pd.DataFrame({name: grade}) for grade in (values, unsigned))
        if name == measured or any(
            (condition.select(signed) != condition.select(plain)).any() for condition in own
        ):
            doubt(
                dataset,
                name,
                "grades",
                reading=f"Block {block.id} takes a negative grade as less than grade 0.",
                evidence=f"{name} is negative, as for low values, in {count(int(low.sum()))}.",
                otherwise="Name trial.low_grade, trial.high_grade or trial.either_grade",
            )


def _named_grades(
    measured: str | None, conditions: Sequence[Expression]
) -> dict[str, list[Expression]]:
    """The columns of grades that a block measures or tests, each with its own conditions."""
    named = filter(None, (measured, *(condition.columns[0] for condition in conditions)))
    return {
        name: [condition for condition in conditions if condition.columns == (name,)]
        for name in filter(is_grade, named)
    }


def _doubt_ungraded_codes(one: Prepared) -> None:
    """The code 9, for unknown, is at least 3 to an expression, and raises a mean."""
    source, block = one.source, one.source.block
    dataset = source.dataset
    conditions = _simple_conditions(block.count, block.rate, block.where)
    for name, own in _named_grades(block.summary, conditions).items():
        codes = grades.ungraded_values(dataset, name)
        coded = dataset.categories(name).isin(codes) & one.selected
        if not coded.any():
            continue
        values = dataset.values(name)[coded]
        ends = pd.DataFrame({name: [1.0, 5.0] if is_number(values) else ["1", "5"]})
        if name == block.summary or any(
            list(condition.select(ends)) == [False, True]
            and condition.select(pd.DataFrame({name: values})).any()
            for condition in own
        ):
            doubt(
                dataset,
                name,
                "grades",
                reading=f"Block {block.id} takes {listed(codes)} as a high grade.",
                evidence=f"That stands for no grade in {name}, in {count(int(coded.sum()))}.",
                otherwise="Count grades with `thresholds`, or blank it in `columns`",
            )


def _doubt_blank_grades(one: Prepared) -> None:
    """Where only abnormal results are graded, not all who were tested have a grade."""
    source, name = one.source, one.counter.column
    dataset = source.dataset
    if source.block.of != "with_value" or not is_grade(name):
        return
    if role_of(dataset) == "events" or not dataset.has(standard.VALUE):
        return
    found = grades.read_grades(dataset, name)
    if found is None or (found == 0).any():
        return
    tested = one.selected & ~np.isnan(read_results(dataset, result_column(dataset)).value)
    codes = param_codes(dataset).codes
    if (blank := tested & np.isnan(found) & np.isin(codes, codes[~np.isnan(found)])).any():
        doubt(
            dataset,
            name,
            "denominators",
            reading=f"Block {source.block.id} leaves results without a grade out of its "
            "denominators.",
            evidence=f"{meanings.spelled(name)} is never 0, and is blank in "
            f"{count(int(blank.sum()))} with a result.",
            otherwise="Give normal results the grade 0 in `columns`",
        )


def _doubt_passed_over(one: Prepared) -> None:
    """`DTHCAUS or DTHCGR1` is one column or the other, though some records have only the second."""
    dataset = one.source.dataset
    for name, others in one.source.passed_over.items():
        blank = one.selected & np.asarray(dataset.categories(name) == "")
        for other in filter(dataset.shows, others):
            if filled := int((blank & np.asarray(dataset.glance(other) != "")).sum()):
                both = "coalesce" if is_number(dataset.values(name)) else "coalescec"
                joined = definition(dataset, name, f"{both}({name}, {other})")
                doubt(
                    dataset,
                    name,
                    "blanks",
                    reading=f"Block {one.source.block.id} takes a blank {name} as missing.",
                    evidence=f"{other} is filled in {count(filled)} of those.",
                    otherwise=f"Use both with {joined}",
                )


def _warn_of_dropped_copies(one: Prepared) -> None:
    """`after_baseline` leaves them out before a block chooses, and it may want only those."""
    source, block = one.source, one.source.block
    copies = np.asarray(source.records.ledger.reasons().get(COPY, ()), dtype=np.int64)
    if not len(copies):
        return
    wanted = ~np.isnan(one.counter.value) | (not one.counter.needs_value)
    if one.params:
        wanted &= param_codes(source.dataset).isin(one.params)
    for key, text in (("where", block.where), ("count", block.count)):
        wanted &= source.matches(text, key) if text else True
    if one.of_records is not None:
        wanted &= one.of_records
    if wanted[copies].any() and not wanted[source.records.frame.index].any():
        source.records.scope.warn(
            f"Block {block.id} finds only derived records, such as averages, which "
            "`after_baseline` has left out. Select them in the table's own `where`, as with "
            'DTYPE = "AVERAGE".'
        )


def _doubt_bounded(one: Prepared) -> None:
    """To an expression, a result of `>200` that has no number is missing, and so not above 180."""
    dataset, block = one.source.dataset, one.source.block
    column = result_column(dataset)
    for text in filter(None, (block.count, block.rate, block.where)):
        names = [name for name in parse(text).columns if name in (column, meanings.VALUE)]
        if not names or not is_number(dataset.values(names[0])):
            continue
        results = read_results(dataset, column)
        inputs = dataset.inputs(text)
        rows = one.source.records.frame.index.to_numpy()
        rows = rows[inputs[names[0]].isna().to_numpy()[rows] & ~np.isnan(results.bound[rows])]
        rows = rows[param_codes(dataset)[rows].isin(one.params)] if one.params else rows
        at_bound = inputs.iloc[rows].assign(**dict.fromkeys(names, results.beyond[rows]))
        met = parse(text).select(inputs.iloc[rows]) & (block.of != "with_value")
        if missed := int((parse(text).select(at_bound) & ~met).sum()):
            doubt(
                dataset,
                column,
                "limits",
                reading=f"Block {block.id} passes over results that are beyond a limit and have "
                "no number.",
                evidence=f"By their limits, its condition holds for {count(missed, 'result')}.",
                otherwise="Count them with `thresholds`, or give them a number in `columns`",
            )


def _doubt_study_days(one: Prepared) -> None:
    """By its study day, no event of a second period falls in the first week of its treatment."""
    source, block = one.source, one.source.block
    measured = [name for name in (block.summary, block.thresholds) if name]
    conditions = _simple_conditions(block.count, block.where)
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

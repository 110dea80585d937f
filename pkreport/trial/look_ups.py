"""A look-up in `columns`: each record gets a value from another record of its subject."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from pkreport.columns import group_numbers, is_number
from pkreport.config.study_file import LookUp
from pkreport.expr import parse
from pkreport.parse.categories import ranks_by_meaning
from pkreport.trial import dates
from pkreport.trial.column import Column
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.matching import best_records, find_record
from pkreport.wording import count, listed

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d(T[\d:.]+)?)?")
"""These are in order as text."""


def look_up(dataset: Dataset, rule: LookUp) -> Column:
    other = dataset if rule.data in (None, dataset.name) else dataset.study.dataset(str(rule.data))
    chosen = np.flatnonzero(other.matches(rule.at)) if rule.at else np.arange(other.rows)
    mine, theirs = ([side.subjects(), *map(side.categories, rule.per)] for side in (dataset, other))
    value = other.computed(rule.value)
    if rule.take:
        ranks = _ranks(other, rule, value)[chosen]
        values = value.values.to_numpy()[chosen]
        keys = [key[chosen] for key in theirs]
        best = best_records(keys, ranks, values)
        if rule.take in ("first", "last"):
            _doubt_undated(other, rule, keys, ranks, values, best)
        chosen = chosen[best]
    rows, twice = find_record(mine, [key[chosen] for key in theirs])
    if twice.size:
        shown = [other.subject_column(), "PARAMCD", "AVISIT", *rule.per]
        shown += [name for text in (rule.at, rule.value) if text for name in parse(text).columns]
        raise ColumnError(
            f"several records of {other.name} match for one subject. Narrow `at`, add the "
            f"column that tells them apart to `per`, or choose one with `take`."
            f"\n{other.show(chosen[twice], shown)}"
        )
    found = value.taken(np.append(chosen, -1)[rows])
    return replace(found, unmatched=int((rows < 0).sum()))


def _doubt_undated(
    dataset: Dataset,
    rule: LookUp,
    keys: list[pd.Categorical],
    ranks: np.ndarray,
    values: np.ndarray,
    best: np.ndarray,
) -> None:
    """Of records that were passed over only for want of a date, and have another value."""
    if not (undated := np.isneginf(ranks)).any():
        return
    groups = group_numbers(map(pd.Series, keys))
    taken = pd.Series(values).where(best & ~undated).groupby(groups).transform("first")
    if rivals := int((undated & taken.notna() & (taken != values)).sum()):
        doubt(
            dataset,
            next(filter(dataset.holds, (*dates.START_DAYS, *dates.STARTS)), "ADY"),
            "look-ups",
            reading=f"A record with no date is not taken as the {rule.take} of {rule.value}, "
            "though it may be.",
            evidence=f"That passes over {count(rivals)} with another value.",
            otherwise="Give them a study day in `columns`, or leave them out with `at`",
        )


def _ranks(dataset: Dataset, rule: LookUp, value: Column) -> np.ndarray:
    """The record to take has the highest. One with a blank value has none."""
    values, sign = value.values, 1 if rule.take in ("max", "last") else -1
    if rule.take in ("first", "last"):
        order = np.nan_to_num(sign * dataset.values("TRIAL.ORDER").to_numpy(), nan=-np.inf)
        return np.where(values.notna() if is_number(values) else values != "", order, np.nan)
    if is_number(values):
        return sign * values.to_numpy()
    found = sorted(set(values) - {""})
    ranks = ranks_by_meaning(found)
    if not ranks and len(found) > 1 and not all(map(_ISO_DATE.fullmatch, found)):
        raise ColumnError(
            f"nothing tells the order of {listed(found)}. Take a number, as with "
            f'`value: case when {rule.value} = "{found[0]}" then 1 ... end`.'
        )
    places = {text: at for at, text in enumerate(sorted(found, key=lambda t: ranks.get(t, 0)))}
    return sign * values.map(places).to_numpy(dtype=float)

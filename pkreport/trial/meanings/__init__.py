"""The clinical rules as columns, such as `trial.emergent`, that any key of a study file can name.

They let one line of YAML serve datasets that spell the same thing in different ways.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.columns import constant, each, present
from pkreport.errors import suggest
from pkreport.model.note import Note
from pkreport.trial import dates, durations, standard, units
from pkreport.trial.column import Column
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.meanings import findings, occurrences, subjects, time_spent, timing
from pkreport.trial.meanings.meaning import Found
from pkreport.trial.once import once
from pkreport.trial.supplied import supply_column

_OF_STAY = subjects.MEANINGS | time_spent.MEANINGS
MEANINGS = occurrences.MEANINGS | _OF_STAY | timing.MEANINGS | findings.MEANINGS

PREFIX = "TRIAL."
ORDER, OCCASION, ONSET = f"{PREFIX}ORDER", f"{PREFIX}OCCASION", f"{PREFIX}ONSET"
VALUE, BASELINE, FOLLOW_UP = f"{PREFIX}VALUE", f"{PREFIX}BASELINE", f"{PREFIX}FOLLOW_UP"
CENSORED = "CNSR"
ANSWERS = {"1": "Yes", "0": "No"}
SUBJECT, LAST_PERIOD = f"{PREFIX}SUBJECT", f"{PREFIX}LAST_PERIOD"
_IN_RESULT_UNIT = (VALUE, BASELINE, f"{PREFIX}CHANGE", f"{PREFIX}FALL")
TIMES = (f"{PREFIX}DURATION", FOLLOW_UP)
"""Lengths of time that a subject has for each period."""
_IN_DAYS = (*TIMES, f"{PREFIX}DAY", ONSET, *time_spent.DURATIONS)
_ENDINGS = (
    *("EOTSTT", "EOSSTT", "DCTREAS", "DCSREAS", "DCDECOD", "DTHFL", "DTHCAUS", "DTHCGR1"),
    *(PREFIX + rule for rule in ("DIED", "DISCONTINUED", "LEFT_TREATMENT", "LEFT_STUDY")),
    f"{PREFIX}WITHDREW",
)
_DURATION = re.compile(r"TR(?:T|\d\d)DUR([DMY])")


def supply(dataset: Dataset, name: str) -> Column | None:
    """One of these columns, or of the design's. Raises ColumnError if the data cannot tell."""
    if not name.startswith(PREFIX):
        return supply_column(dataset, name)
    values, _ = _found(dataset, name)
    label = MEANINGS[name.removeprefix(PREFIX).lower()].label
    if isinstance(values, pd.Categorical):
        return Column(
            pd.Series(values.reorder_categories(sorted(values.categories))), label, "text"
        )
    return Column(pd.Series(values, dtype=float), label, "number")


def is_condition(dataset: Dataset, name: str) -> bool:
    """Whether it is one of these columns that is 1 or 0."""
    if not name.startswith(PREFIX):
        return False
    values, _ = _found(dataset, name)
    return values.dtype == bool or MEANINGS[name.removeprefix(PREFIX).lower()].unknown is not None


def answers(dataset: Dataset, name: str) -> np.ndarray:
    """A condition in words, and blank for a record whose data say neither yes nor no."""
    words = np.where(_found(dataset, name)[0], ANSWERS["1"], ANSWERS["0"])
    unknown = MEANINGS[name.removeprefix(PREFIX).lower()].unknown
    return np.where(unknown(dataset), "", words) if unknown else words


def describe_meaning(dataset: Dataset, name: str) -> Note:
    """Such as `Serious: AESER is Y.`, and blank for any other column."""
    if not name.startswith(PREFIX) or not (rule := _found(dataset, name)[1]):
        return Note("")
    meaning = MEANINGS[name.removeprefix(PREFIX).lower()]
    final = (sentence for words, sentence in meaning.final.items() if words in rule)
    return Note(f"{meaning.label}: {rule}.", " ".join(final))


def units_of(dataset: Dataset, name: str) -> pd.Categorical:
    """As `units.column_units`, for these columns too."""
    if name in _IN_DAYS:
        return constant("days", dataset.rows)
    if duration := _DURATION.fullmatch(name):
        return constant({"D": "days", "M": "months", "Y": "years"}[duration[1]], dataset.rows)
    if name.endswith("PERCENT_FALL") or name == standard.PERCENT_CHANGE:
        return constant("%", dataset.rows)
    if has_result_unit(name):
        return units.record_units(dataset)
    return units.column_units(dataset, name)


def days_per_unit(dataset: Dataset, name: str, rows: pd.Index) -> np.ndarray:
    """What turns a column of time into days, which it is in unless something says otherwise."""
    if dataset.column(name).kind in ("date", "datetime"):
        raise ColumnError(f"{name} is a date, and no length of time. Name a column of days.")
    stated = units_of(dataset, name)
    for unit in filter(None, present(stated[rows])):
        if units.days_in(unit) is None:
            raise ColumnError(
                f"{name} is in {unit}, which is no unit of time. Name a column of days."
            )
    days = each(stated, lambda unit: units.days_in(unit) or np.nan)
    if (blank := np.asarray(stated == ""))[rows].any():
        return np.where(blank, durations.unstated_days(dataset, name, rows[blank[rows]]), days)
    return days


def days_by_period(roster: Dataset, name: str) -> np.ndarray:
    """One of TIMES, for each row of ADSL and each period. Raises ColumnError without the dates."""
    return time_spent.days_by_period(roster, name.removeprefix(PREFIX).lower())[0]


def is_of_stay(name: str) -> bool:
    """Whether it is one of the rules about a subject's time in the study, and how it ended."""
    rule = name.removeprefix(PREFIX).lower()
    return name.startswith(PREFIX) and name != SUBJECT and rule in _OF_STAY


def is_study_day(name: str) -> bool:
    return name in (f"{PREFIX}DAY", ONSET, *dates.START_DAYS)


def spans_periods(name: str) -> bool:
    """Whether, in a row of ADSL, it is the time of all of a subject's treatments together."""
    return name in TIMES or bool(re.fullmatch("TRTDUR[DMY]?", name))


def tells_ending(name: str) -> bool:
    """Whether it says how a subject's whole treatment or study ended."""
    return name in _ENDINGS


@once
def _found(dataset: Dataset, name: str) -> Found:
    if (meaning := MEANINGS.get(name.removeprefix(PREFIX).lower())) is None:
        known = [f"trial.{one}" for one in MEANINGS]
        raise ColumnError(f"there is no {name.lower()}{suggest(name.lower(), known)}")
    return meaning.find(dataset)


def has_result_unit(name: str) -> bool:
    return name in _IN_RESULT_UNIT or units.is_in_result_unit(name)


def is_change(name: str) -> bool:
    return name in standard.CHANGES or name in (*_IN_RESULT_UNIT[1:], f"{PREFIX}PERCENT_FALL")


def spelled(name: str) -> str:
    """A column's name as the manual writes it."""
    return name.lower() if name.startswith(PREFIX) else name

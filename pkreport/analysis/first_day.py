"""Which measurements of a period's first day were made before its dose."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.analysis.designed import periods_of
from pkreport.analysis.schedule import timepoint_column
from pkreport.analysis.slice import Slice
from pkreport.columns import each
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import dates
from pkreport.trial.meanings.analysed import is_average
from pkreport.trial.meanings.timing import occasions
from pkreport.trial.placing import days_into_period, record_periods
from pkreport.wording import count

_POSTDOSE = re.compile(r"(post|after)[ -]?(the )?(dos|infus|inject)", re.IGNORECASE)
_BEFORE_SOMETHING = re.compile(r"\b(before|prior|pre)\b", re.IGNORECASE)
"""Such as `45 min before spirometry`, which may be on either side of the dose."""
_PREDOSE = re.compile(
    r"(day 1\W+)?(pre[ -]?|(before|prior to) (the )?)(dos(e|ing)|infusion|injection|treatment)"
    r"|[-−] ?[\d.]+ ?(h|min)\w*",
    re.IGNORECASE,
)
"""Not the trough, nor the sample before an evening dose, which follow the morning's."""


def precede_dose(
    records: Slice, frame: pd.DataFrame, day: pd.Series, marked: np.ndarray
) -> pd.Series:
    """Records of day 1 that the baselines show to be from before the dose, if no time tells.

    They are the readings of an averaged baseline, and those of a subject whose baseline is
    earlier while most others have theirs on that day.
    """
    dataset, own = records.dataset, frame["baseline"].to_numpy()
    first_day = (day == 1) & (own >= 0)
    if not first_day.any():
        return first_day
    timed = dates.starts(dataset).timed & dates.first_dose(dataset).timed
    usual = (day == 1).astype(float).where(marked).groupby(frame["param"]).transform("mean") > 0.5
    earlier = day.reindex(own).to_numpy() < 1
    return first_day & ~timed[frame.index] & (is_average(dataset)[own] | (usual & earlier))


def await_later_dose(records: Slice, frame: pd.DataFrame) -> np.ndarray:
    """Records of a second or later period that were made before its first dose."""
    dataset, periods = records.dataset, record_periods(records.dataset).period
    waiting = np.zeros(dataset.rows, dtype=bool)
    if not (numbers := np.unique(periods[periods > 1]).astype(int)).size:
        return waiting[frame.index]
    taken, column = dates.starts(dataset), timepoint_column(records)
    called = each(dataset.categories(column), _is_predose) if column else False
    for number in numbers:
        dose = dates.read_moments(dataset, f"TR{number:02}SDTM", f"TR{number:02}SDT")
        first_day = np.where(dose.known, taken.date == dose.date, days_into_period(dataset) == 0)
        waiting |= (periods == number) & (taken.before(dose) | (first_day & called))
    own, alike = frame["baseline"].to_numpy(), np.asarray(occasions(dataset)[0])
    replicates = (own >= 0) & is_average(dataset)[own] & (alike[frame.index] == alike[own])
    return waiting[frame.index] | (replicates & taken.known[frame.index])


def is_dosed(timepoint: str) -> bool:
    when = parse_timepoint(timepoint)
    timed = (when.high or 0) > 0 and not _BEFORE_SOMETHING.search(timepoint)
    return not when.predose and (timed or bool(_POSTDOSE.search(timepoint)))


def _is_predose(timepoint: str) -> bool:
    return bool(_PREDOSE.fullmatch(timepoint))


def describe_first_day(unsure: pd.Index, rows: pd.DataFrame) -> str:
    number = rows.index.intersection(unsure).nunique()
    return f"Counted as after baseline: {count(number)} of day 1 with no time." if number else ""


def timed_predose(records: Slice, times: pd.DataFrame) -> np.ndarray:
    """A recheck on the morning of the first dose may follow the flagged baseline."""
    timed = (times["time"].notna() & (times["day"] == 1)).to_numpy()
    if not timed.any():
        return timed
    dataset = records.dataset
    return timed & dates.starts(dataset).before(dates.first_dose(dataset))[times.index]


def called_predose(records: Slice, day: pd.Series) -> np.ndarray:
    """Such a record may follow a baseline of day -1, but shows no effect of the treatment."""
    if not (column := timepoint_column(records)):
        return np.zeros(len(day), bool)
    predose = each(records.categories(column), _is_predose)
    predose &= (day == 1).to_numpy()
    return predose & ~(periods_of(records) > 1).to_numpy() if predose.any() else predose

"""Dates and times, compared at the precision that they have.

A moment is a span. `2021-03` is all of March, a date is the whole day, and `08:30` is a minute.
One moment is before another only if its span ends by the time that the other's starts.
"""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.columns import constant, each, is_number, recode
from pkreport.parse.dates import DAY, iso_seconds
from pkreport.trial.dataset import Dataset
from pkreport.trial.once import once

_DOMAINS = ("PC", "IS", "LB", "VS", "EG", "PP")
_INTERVALS = ("AE", "CM", "EX", "EC", "MH", "DS")
STARTS = (
    *("ADTM", "ADT", "ASTDTM", "ASTDT"),
    *(f"{domain}STDTC" for domain in _INTERVALS),
    *(f"{domain}DTC" for domain in _DOMAINS),
)
ENDS = ("AENDTM", "AENDT", *(f"{domain}ENDTC" for domain in _INTERVALS))
START_DAYS = (
    *("ADY", "ASTDY"),
    *(f"{domain}STDY" for domain in _INTERVALS),
    *(f"{domain}DY" for domain in _DOMAINS),
)
END_DAYS = ("AENDY", *(f"{domain}ENDY" for domain in _INTERVALS))
FIRST_DOSE = ("TRTSDTM", "TRTSDT", "TR01SDTM", "TR01SDT", "RFXSTDTC")
LAST_DOSE = ("TRTEDTM", "TRTEDT", "RFXENDTC")
LEAVING = ("EOSDT", "RFENDT")

_KNOWN_PARTS = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d))?)?)?)?)?")
_SECONDS_IN = {3: DAY, 4: 3600, 5: 60, 6: 1}
"""By the number of parts that an ISO value gives."""
_IMPUTED_PART = {"H": DAY, "M": 3600, "S": 60}
"""What is still known of a time, by its imputation flag."""
_IMPUTED_WORDS = {"D": "day", "M": "month and day", "Y": "whole date"}


@dataclass(frozen=True)
class Moments:
    """For each row, the span in which something happened: SAS seconds, or NaN if unknown."""

    start: np.ndarray
    stop: np.ndarray
    """The first instant that is no longer in the span."""

    @classmethod
    def unknown(cls, rows: int) -> Moments:
        return cls(np.full(rows, np.nan), np.full(rows, np.nan))

    def __getitem__(self, rows: np.ndarray | pd.Index) -> Moments:
        return Moments(self.start[rows], self.stop[rows])

    @property
    def known(self) -> np.ndarray:
        return ~np.isnan(self.start)

    @property
    def timed(self) -> np.ndarray:
        """Where the time of day is known."""
        return self.stop - self.start < DAY

    @property
    def date(self) -> np.ndarray:
        """SAS days. A partial date has none."""
        return np.where(self.stop - self.start <= DAY, np.floor(self.start / DAY), np.nan)

    def before(self, other: Moments) -> np.ndarray:
        """Where this is surely the earlier. Where the spans overlap, neither is.

        >>> onsets = iso_moments(pd.Series(["2021-03", "2021-06", "2021-06-15T07:59", ""]))
        >>> onsets.before(iso_moments(pd.Series(["2021-06-15T08:00"] * 4))).tolist()
        [True, False, True, False]
        """
        return self.stop <= other.start

    def otherwise(self, other: Moments) -> Moments:
        """With the other's moment where this has none, or where the other narrows it down."""
        taken = ~self.known | ((other.start >= self.start) & (other.stop <= self.stop))
        return Moments(
            np.where(taken, other.start, self.start), np.where(taken, other.stop, self.stop)
        )


def iso_moments(texts: pd.Series) -> Moments:
    """Of --DTC text, which may be partial."""
    start = iso_seconds(texts)
    lengths = np.array([_length(text) for text in texts], dtype=float)
    return Moments(start, start + lengths)


def _length(text: str) -> float:
    found = _KNOWN_PARTS.match(text.strip())
    if found is None or (found[2] and not 1 <= int(found[2]) <= 12):
        return np.nan
    if found.lastindex in _SECONDS_IN:
        return _SECONDS_IN[found.lastindex]
    period = np.datetime64(found[0])
    return ((period + 1).astype("datetime64[s]") - period) / np.timedelta64(1, "s")


@once
def read_moments(dataset: Dataset, *names: str) -> Moments:
    """Record by record, the first of these columns that has a value, narrowed by the later ones.

    A column may be the dataset's own or ADSL's. Those that neither has are passed over.
    """
    moments = Moments.unknown(dataset.rows)
    for name in filter(dataset.has, names):
        moments = moments.otherwise(_column_moments(dataset, name))
    return moments


def _column_moments(dataset: Dataset, name: str) -> Moments:
    column = dataset.column(name)
    if not is_number(column.stored):
        texts = dataset.categories(name)
        moments = iso_moments(pd.Series(texts.categories, dtype="str"))[texts.codes]
        return _without_false_times(dataset, name, moments)
    values = column.stored.to_numpy()
    if column.kind == "datetime" or (column.kind != "date" and name.endswith("DTM")):
        seconds = values
    else:
        seconds = values * DAY
        clock = f"{name.removesuffix('DT')}TM"
        if name.endswith("DT") and dataset.has(clock) and dataset.column(clock).kind == "time":
            timed = _at_times(dataset, name, seconds + dataset.values(clock).to_numpy())
            return _at_times(dataset, name, seconds).otherwise(timed)
    return _at_times(dataset, name, seconds)


def _at_times(dataset: Dataset, name: str, seconds: np.ndarray) -> Moments:
    length = 1 if np.nansum(seconds % 60) else 60
    return _without_false_times(dataset, name, Moments(seconds, seconds + length))


def _without_false_times(dataset: Dataset, name: str, moments: Moments) -> Moments:
    """An imputed time is not known, nor is midnight in a column that holds no other time."""
    length = np.zeros(dataset.rows)
    if not np.nansum(moments.start % DAY):
        length[:] = DAY
    elif dataset.has(flag := re.sub("DTM?$", "TMF", name)) and flag != name:
        length = each(dataset.categories(flag), lambda part: _IMPUTED_PART.get(part.upper(), 0))
    wider = length > moments.stop - moments.start
    start = np.where(wider, moments.start - moments.start % np.maximum(length, 1), moments.start)
    return Moments(start, np.where(wider, start + length, moments.stop))


def starts(dataset: Dataset) -> Moments:
    """When each sample was taken, or each event or dose began."""
    return read_moments(dataset, *filter(dataset.holds, STARTS))


def ends(dataset: Dataset) -> Moments:
    return read_moments(dataset, *filter(dataset.holds, ENDS))


def first_dose(dataset: Dataset) -> Moments:
    """That of each record's subject. Failing one, the day from which study days are counted."""
    dosed = read_moments(dataset, *FIRST_DOSE)
    if dosed.known.all():
        return dosed
    day = np.where(dosed.known, np.nan, read_moments(dataset, "RFSTDTC").date) * DAY
    return dosed.otherwise(Moments(day, day + DAY))


def last_dose(dataset: Dataset) -> Moments:
    return through_periods(dataset, read_moments(dataset, *LAST_DOSE))


def through_periods(dataset: Dataset, last: Moments) -> Moments:
    """TRTEDT may end only the controlled period. A later period's doses then outrank it."""
    for number in itertools.count(2):
        names = [f"TR{number:02}{end}" for end in ("SDTM", "SDT", "EDTM", "EDT")]
        if not any(map(dataset.has, names)):
            break
        began, ended = read_moments(dataset, *names[:2]), read_moments(dataset, *names[2:])
        passed = last.before(began) | last.before(ended)
        last = Moments(
            np.where(passed, ended.start, last.start), np.where(passed, ended.stop, last.stop)
        )
    return last


def compute_study_day(date: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The day of the first dose is day 1, and the day before it is day -1.

    >>> compute_study_day(np.array([99.0, 100.0, 101.0]), np.array(100.0)).tolist()
    [-1.0, 1.0, 2.0]
    """
    return date - first + (date >= first)


@once
def study_days(dataset: Dataset, end: bool = False) -> np.ndarray:
    """Each record's study day as given, else from a whole date and that of the first dose."""
    days = np.full(dataset.rows, np.nan)
    for name in filter(dataset.holds, END_DAYS if end else START_DAYS):
        if is_number(values := dataset.values(name)):
            days = np.where(np.isnan(days), values, days)
    if np.isnan(days).any():
        moments = ends(dataset) if end else starts(dataset)
        if (np.isnan(days) & moments.known).any():
            counted = compute_study_day(moments.date, first_dose(dataset).date)
            days = np.where(np.isnan(days), counted, days)
    return days


def imputation_flag(dataset: Dataset, name: str) -> str | None:
    """The column, such as ASTDTF, that says where this date or study day was imputed."""
    flag = re.sub(r"(DTM?|DY)$", "DTF", name)
    return flag if flag != name and dataset.has(flag) else None


def imputed_parts(dataset: Dataset, name: str) -> pd.Categorical:
    """For each row, what was imputed in a date, datetime or study day: in words, or blank."""
    parts = constant("", dataset.rows)
    if flag := imputation_flag(dataset, name):
        parts = recode(dataset.categories(flag), lambda part: _IMPUTED_WORDS.get(part.upper(), ""))
    clock = re.sub("D?TM$", "TMF", name)
    if clock != name and dataset.has(clock):
        timed = each(dataset.categories(clock), lambda part: part.upper() in _IMPUTED_PART)
        parts = pd.Categorical(np.where(timed & (parts == ""), "time", parts))
    return parts

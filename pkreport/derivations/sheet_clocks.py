"""The dates and clock times of a laboratory's sheet, in one column or in two."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.columns import present
from pkreport.parse.dates import DAY, dates_as_iso, is_date, time_seconds
from pkreport.parse.headings import plain_words, split_heading
from pkreport.parse.numbers import AmbiguousError
from pkreport.parse.windows import hours_per
from pkreport.trial import dates
from pkreport.trial.dataset import ColumnError, Dataset


@dataclass(frozen=True)
class Clock:
    """For each row, the date in SAS days and the time of day in seconds. Either may be NaN."""

    day: np.ndarray
    time: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> Clock:
        return Clock(self.day[rows], self.time[rows])

    @property
    def seconds(self) -> np.ndarray:
        return self.day * DAY + self.time

    def hours_since(self, dose: Clock, nominal: np.ndarray) -> np.ndarray:
        """Where a date is lacking, the day is the one that comes nearest to the nominal time.

        >>> drawn = Clock(np.full(3, np.nan), np.array([7.5, 1.0, 7.75]) * 3600)
        >>> drawn.hours_since(Clock(drawn.day, np.full(3, 8 * 3600)), np.array([0, 16, 48]))
        array([-0.5 , 17.  , 47.75])
        """
        hours, days = (self.time - dose.time) / 3600, self.day - dose.day
        return hours + 24 * np.where(np.isnan(days), np.round((nominal - hours) / 24), days)


def holds_moments(dataset: Dataset, name: str) -> bool:
    """Whether most values are dates or clock times. A heading with a unit means elapsed time."""
    if hours_per(split_heading(dataset.source.headings.get(name, name))[1]):
        return False
    texts = _distinct(dataset, name)
    return bool(2 * (is_date(texts) | ~np.isnan(time_seconds(texts))).sum() > len(texts))


def elapsed_hours(dataset: Dataset, name: str) -> np.ndarray | None:
    """Of a column that writes them as 1:30. None for any other."""
    texts = _distinct(dataset, name)
    if 2 * np.isnan(time_seconds(texts)).sum() >= len(texts):
        return None
    return _read(dataset, name).time / 3600


def read_clock(dataset: Dataset, name: str) -> Clock:
    """A column such as `Sample Time` is completed by `Sample Date`, and the other way round."""
    clock, headings = _read(dataset, name), dataset.source.headings
    event = _event(headings.get(name, name))
    for other in (one for one in headings if one != name and _event(headings[one]) == event):
        if np.isnan(clock.seconds).all() and holds_moments(dataset, other):
            more = _read(dataset, other)
            clock = Clock(
                np.where(np.isnan(clock.day), more.day, clock.day),
                np.where(np.isnan(clock.time), more.time, clock.time),
            )
    return clock


def _event(heading: str) -> str:
    """
    >>> [_event(h) for h in ("Date of collection", "Actual Sampling Time", "Dosing date", "Time")]
    ['', '', 'dose', '']
    """
    idle = r"\b(?:date|time|clock|of|actual|act|last|sampl(?:e|ing)|collection|draw)\b"
    return re.sub(idle, "", plain_words(heading)).replace("dosing", "dose").strip()


def _distinct(dataset: Dataset, name: str) -> pd.Series:
    return pd.Series([text for text in present(dataset.categories(name)) if text], dtype="str")


def _read(dataset: Dataset, name: str) -> Clock:
    values = dataset.categories(name)
    texts = pd.Series(values.categories, dtype="str")
    reading = dataset.study.plan.file.reading.get(dataset.name)
    try:
        moments = dates.iso_moments(dates_as_iso(texts, reading.date_order if reading else None))
    except AmbiguousError as error:
        raise ColumnError(
            f"the date {error} may have its day or its month first. Say which, as with "
            f"`reading: {{{dataset.name.lower()}: {{date_order: dmy}}}}`."
        ) from None
    timed = moments.timed & bool(np.nansum(moments.start % DAY))
    time = np.where(timed, moments.start % DAY, time_seconds(texts))
    return Clock(moments.date, time)[values.codes]

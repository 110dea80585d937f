"""Each subject's stay in study days: on treatment and in the study."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pkreport.parse.dates import DAY
from pkreport.trial import dates, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.once import once
from pkreport.trial.periods import subject_periods
from pkreport.trial.placing import days_into_period
from pkreport.wording import count

LAST_SEEN = ("EOSDT", "RFENDT", "RFPENDTC", "RFENDTC", "LSTALVDT", "DCUTDT")
DEATH_DATES = ("DTHDT", "DTHDTC")
MOST_LATE = 0.05
"""The share of events that may begin after the time at risk without a warning."""


@dataclass(frozen=True)
class Calendar:
    """Each array but the first has a row for each row of ADSL, and a column for each period.

    Dates are SAS days, and NaN where the data do not give them.
    """

    numbers: np.ndarray
    entered: np.ndarray
    start: np.ndarray
    dosed: np.ndarray
    """The date of the period's first dose, and failing that its start."""

    def of(self, rows: np.ndarray) -> Calendar:
        return Calendar(self.numbers, self.entered[rows], self.start[rows], self.dosed[rows])

    @property
    def first(self) -> np.ndarray:
        """Marks the first period that each subject entered."""
        return self.entered & (self.entered.cumsum(axis=1) == 1)

    @property
    def last(self) -> np.ndarray:
        return self.entered & (self.entered[:, ::-1].cumsum(axis=1)[:, ::-1] == 1)

    @property
    def next_start(self) -> np.ndarray:
        """That of the next period that the subject entered."""
        found = np.full(self.start.shape, np.nan)
        for place in range(len(self.numbers) - 1, 0, -1):
            entered, start = self.entered[:, place], self.start[:, place]
            found[:, place - 1] = np.where(entered, start, found[:, place])
        return found


@once
def calendar_of(roster: Dataset) -> Calendar:
    table = subject_periods(roster.study)
    starts = table.assign(start=table["start"].fillna(np.inf))
    starts = starts.pivot(index="subject", columns="period", values="start")
    numbers = starts.columns.to_numpy(int)
    seconds = starts.reindex(roster.subjects().astype("str")).to_numpy(float)
    start = np.floor(np.where(np.isinf(seconds), np.nan, seconds) / DAY)
    calendar = Calendar(numbers, ~np.isnan(seconds), start, start)
    if len(numbers) < 2:
        return calendar
    dosed = period_dates(roster, numbers, "TR{:02}SDT")
    first_dose = dates.first_dose(roster).date[:, np.newaxis]
    dosed = np.where(np.isnan(dosed) & calendar.first, first_dose, dosed)
    return replace(calendar, dosed=np.where(np.isnan(dosed), start, dosed))


def period_dates(roster: Dataset, numbers: np.ndarray, pattern: str) -> np.ndarray:
    """The dates in columns such as `TR{:02}SDT`, or in their datetimes, period by period."""
    names = map(pattern.format, numbers.tolist())
    return np.column_stack([dates.read_moments(roster, f"{one}M", one).date for one in names])


def days_since(
    events: Dataset, rows: np.ndarray, days: np.ndarray, starts: np.ndarray
) -> np.ndarray:
    """The `days` of these rows, counted anew from each one's date in `starts`, where it has one."""
    if np.isinf(starts).any():
        doubt(
            events,
            standard.ONSET_DAY,
            "periods",
            reading="Days of onset are taken as they stand, even in a later period.",
            evidence="The data do not say when that period began.",
            otherwise="Define its start, such as TR02SDT, in ADSL",
        )
    if not np.isfinite(starts).any():
        return days
    _doubt_restarted_days(events, rows[np.isfinite(starts)])
    by_day = dates.first_dose(events).date[rows] + days - 1
    began = dates.starts(events).date[rows]
    again = np.maximum(np.where(np.isnan(began), by_day, began) - starts + 1, 1)
    return np.where(np.isfinite(starts) & ~np.isnan(again), again, days)


def _doubt_restarted_days(events: Dataset, rows: np.ndarray) -> None:
    """Without a date, only a day that lies before its own period shows that days begin again."""
    undated = ~dates.starts(events).known & (dates.study_days(events) >= 1)
    if undated[rows].any() and (early := undated & (days_into_period(events) < 0))[rows].any():
        doubt(
            events,
            events.first(dates.START_DAYS) or standard.ONSET_DAY,
            "periods",
            reading="Days of onset are taken to count from the study's first dose.",
            evidence=f"That puts {count(int(early.sum()))} before their own period, so the days "
            "may begin again in each.",
            otherwise="Define ASTDT in `columns`, from the day and a start such as TR02SDT",
        )


def subject_stays(roster: Dataset) -> pd.DataFrame:
    """For each row of ADSL or DM: the days `last_dose`, `last_seen` and `death`."""
    first = dates.first_dose(roster).date

    def day(*names: str) -> np.ndarray:
        return dates.compute_study_day(dates.read_moments(roster, *names).date, first)

    last = dates.read_moments(roster, *filter(roster.shows, dates.LAST_DOSE))
    seen = pd.DataFrame({name: day(name) for name in LAST_SEEN if roster.shows(name)})
    return pd.DataFrame(
        {
            "dosed": ~np.isnan(first),
            "last_dose": dates.compute_study_day(dates.through_periods(roster, last).date, first),
            "last_seen": seen.bfill(axis=1).iloc[:, 0] if len(seen.columns) else np.nan,
            "death": day(*filter(roster.shows, DEATH_DATES)),
        }
    )

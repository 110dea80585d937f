"""Each subject's stay in study days: on treatment, in the study, and how it ended."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.parse.dates import DAY
from pkreport.trial import dates, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.flags import fold
from pkreport.trial.periods import subject_periods

LAST_SEEN = ("EOSDT", "RFENDT", "RFPENDTC", "RFENDTC", "LSTALVDT", "DCUTDT")
DEATH_DATES = ("DTHDT", "DTHDTC")
MOST_LATE = 0.05
"""The share of events that may begin after the time at risk without a warning."""


def later_starts(dataset: Dataset, members: pd.DataFrame) -> np.ndarray:
    """The date on which each row's period `in_period` began. NaN for a subject's first period.

    Time at risk in a later period runs from that date, and not from the first dose. It is
    infinite where the data do not give it.
    """
    if "in_period" not in members or not (members["in_period"] > 1).any():
        return np.full(len(members), np.nan)
    table = subject_periods(dataset.study)
    table = table[table["subject"].duplicated()].set_index(["subject", "period"])
    keys = pd.MultiIndex.from_arrays([members["subject"].astype("str"), members["in_period"]])
    return np.floor(table["start"].fillna(np.inf).reindex(keys).to_numpy(float) / DAY)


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
    by_day = dates.first_dose(events).date[rows] + days - 1
    began = dates.starts(events).date[rows]
    again = np.maximum(np.where(np.isnan(began), by_day, began) - starts + 1, 1)
    return np.where(np.isfinite(starts) & ~np.isnan(again), again, days)


def subject_stays(roster: Dataset) -> pd.DataFrame:
    """For each row of ADSL or DM: the days `last_dose`, `last_seen` and `death`, and `status`.

    The status is `ongoing` or `discontinued` where the data say so, and otherwise blank.
    """
    first = dates.first_dose(roster).date

    def day(*names: str) -> np.ndarray:
        return dates.compute_study_day(dates.read_moments(roster, *names).date, first)

    status = np.full(roster.rows, "", dtype=object)
    if roster.shows("EOSSTT"):
        words = {fold(word): word for word in ("ongoing", "discontinued")}
        status = each(roster.categories("EOSSTT"), lambda text: words.get(fold(text), ""))
    seen = pd.DataFrame({name: day(name) for name in LAST_SEEN if roster.shows(name)})
    return pd.DataFrame(
        {
            "dosed": ~np.isnan(first),
            "last_dose": day(*filter(roster.shows, dates.LAST_DOSE)),
            "last_seen": seen.bfill(axis=1).iloc[:, 0] if len(seen.columns) else np.nan,
            "death": day(*filter(roster.shows, DEATH_DATES)),
            "status": status,
        }
    )

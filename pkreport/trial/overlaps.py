"""The periods through which a medication or a condition lasted."""

from __future__ import annotations

import numpy as np

from pkreport.columns import each
from pkreport.parse.dates import DAY
from pkreport.trial import dates
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.flags import is_no
from pkreport.trial.placing import record_periods
from pkreport.trial.stay import Calendar
from pkreport.wording import count

_RELATIVE_ENDS = ("CMENRF", "MHENRF", "MHENRTPT")
"""BEFORE in these is before the study. In CMENRTPT it may be before the study's end."""


def overlapped_periods(dataset: Dataset, rows: np.ndarray, calendar: Calendar) -> np.ndarray:
    """A mask like those of `calendar`, which has the subject of each of these rows.

    A record is of the period in which it began, and of each later one unless it surely ended
    before that. One that ended before the study is of the first.
    """
    own = record_periods(dataset).period[rows, np.newaxis]
    earliest = dates.starts(dataset).start[rows, np.newaxis] / DAY
    begun = np.where(np.isnan(own), ~(earliest >= calendar.next_start), calendar.numbers >= own)
    begun &= calendar.entered
    later = begun & (begun.cumsum(axis=1) > 1)
    ended = _last_dates(dataset)[rows, np.newaxis]
    if (unsure := (later & np.isfinite(ended) & np.isnan(calendar.start)).any(axis=1)).any():
        doubt(
            dataset,
            dataset.first(dates.ENDS) or "AENDT",
            "periods",
            reading="A record that has ended counts in later periods all the same.",
            evidence=f"The data do not say when those began, for {count(len(set(rows[unsure])))}.",
            otherwise="Define their starts, such as TR02SDT, in ADSL",
        )
    return begun & ~(later & ((ended < calendar.start) | np.isneginf(ended)))


def _last_dates(dataset: Dataset) -> np.ndarray:
    """The last date that each record's end allows. Minus infinity if it only says that it ended."""
    last = np.ceil(dates.ends(dataset).stop / DAY) - 1
    days = dates.study_days(dataset, end=True)
    last = np.where(np.isnan(last), dates.first_dose(dataset).date + days - (days > 0), last)
    over = np.zeros(dataset.rows, dtype=bool)
    for name in filter(dataset.holds, _RELATIVE_ENDS):
        over |= each(dataset.categories(name), lambda text: text.upper() == "BEFORE").astype(bool)
    for name in filter(dataset.holds, ["MHONGO"]):
        over |= is_no(dataset.categories(name))
    return np.where(np.isnan(last) & over, -np.inf, last)

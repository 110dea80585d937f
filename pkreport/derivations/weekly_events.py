"""Each subject's running count of events, week by week, and the week in which they left."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.columns import is_number
from pkreport.parse.dates import iso_seconds

_LEAVING = ("EOSDT", "RFENDT")
_DAY = 86_400


def compute_week(days: pd.Series) -> pd.Series:
    """Study days 1 to 7 are week 1. Whatever came before day 1 is week 0."""
    return (-(-days // 7)).clip(lower=0)


def compute_running_counts(subjects: pd.DataFrame, events: pd.DataFrame, weeks: int) -> np.ndarray:
    """A row for each of `subjects`, and a column for each week from 0 to `weeks`.

    Both frames have `subject` and `series`, and `events` has `week`. Others' events are ignored.
    """
    known, asked = (
        pd.MultiIndex.from_frame(rows[["subject", "series"]]) for rows in (subjects, events)
    )
    owner = known.get_indexer(asked)
    counts = np.zeros((len(subjects), weeks + 1), dtype=np.int64)
    np.add.at(counts, (owner[owner >= 0], events["week"].to_numpy(dtype=np.intp)[owner >= 0]), 1)
    return counts.cumsum(axis=1)


def derive_leaving(subjects: Slice) -> tuple[Slice, list[str]]:
    """Adds `left`, the week of leaving the study, or NaN. Also returns the columns that told it."""
    holds, date = subjects.dataset.holds, np.full(len(subjects.frame), np.nan)
    columns = list(filter(holds, _LEAVING)) if holds("TRTSDT") else []
    for name in columns:
        date = np.where(np.isnan(date), _dates(subjects, name), date)
    day = date - _dates(subjects, "TRTSDT") + 1 if columns else date
    return subjects.assign(left=compute_week(pd.Series(day)).to_numpy()), columns


def _dates(subjects: Slice, name: str) -> np.ndarray:
    values = subjects.values(name)
    if not is_number(values):
        return iso_seconds(values) // _DAY
    return values.to_numpy() // (_DAY if subjects.dataset.column(name).kind == "datetime" else 1)

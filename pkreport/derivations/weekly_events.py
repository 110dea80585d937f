"""Each subject's running count of events, week by week, and the week in which they left."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.trial import dates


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
    dataset, index = subjects.dataset, subjects.frame.index
    first = dates.first_dose(dataset)
    columns = list(filter(dataset.holds, dates.LEAVING)) if first.known.any() else []
    day = dates.compute_study_day(dates.read_moments(dataset, *columns).date, first.date)
    return subjects.assign(left=compute_week(pd.Series(day[index])).to_numpy()), columns

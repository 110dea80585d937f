"""Sheets that write 36 h after a dose as Day 2, Hour 12."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import each
from pkreport.trial.pk_times import day_of

_ABSORPTION = 6
"""In hours. A day with a sample this soon after its hour 0 has a dose of its own."""
_MOST_RISING = 0.25


def hours_of_whole_days(rows: pd.DataFrame, hours: np.ndarray) -> np.ndarray:
    """What to add to each of `hours`, where they start again each day though no dose is given.

    The days after a day of dosing run on from it if the concentration only falls through them,
    which the troughs of further doses do not.
    """
    days = each(pd.Categorical(rows["visit"]), day_of).astype(float)
    rows = rows.assign(day=days, hours=hours, level=rows["value"].mask(rows["text"] == "BLQ", 0))
    added = pd.Series(0.0, rows.index)
    if (hours >= 24).any():
        return added.to_numpy()
    for _, period in rows.dropna(subset=["day", "hours"]).groupby("period", dropna=False):
        soon = period["hours"].between(0, _ABSORPTION, inclusive="neither")
        dosing = pd.Series(np.unique(period["day"][soon]))
        latest = dosing.reindex(dosing.searchsorted(period["day"], side="right") - 1).to_numpy()
        for day, course in period.groupby(latest):
            course = course.dropna(subset="level").sort_values(["day", "hours"])
            rises = course.groupby(["subject", "analyte", "specimen"])["level"].diff().dropna()
            later = course[(course["day"] > day) & course.index.isin(rises.index)]
            rising = (rises[later.index] >= 0) & (later["level"] > 0)
            shares = rising.groupby([later["day"], later["hours"]]).mean()
            if len(shares) and shares.max() <= _MOST_RISING:
                own = period[latest == day]
                added[own.index] = 24 * (own["day"] - day)
    return added.to_numpy()

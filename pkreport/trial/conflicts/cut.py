"""Dates after the data cut: planned ones, or those of a delivery that was not cut."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from pkreport.parse.dates import DAY, dates_as_iso, iso_seconds
from pkreport.trial import dates
from pkreport.trial.conflicts.check import MEASURED, Check, date_of, numbers
from pkreport.trial.dataset import Dataset

_CUT = "DCUTDT, or else the study file's `data_cut`"
_TAKEN = ("ADT", "ADTM", "LBDTC", "VSDTC", "EGDTC")


def date_of_cut(dataset: Dataset) -> np.ndarray:
    """Each record's DCUTDT, else the study file's date, if that is whole.

    Of the two days that 03/04/2021 may mean, it takes the later: what follows that follows both.
    """
    text = pd.Series([dataset.study.plan.file.study.data_cut.strip()], dtype="str")
    day_first, month_first = (iso_seconds(dates_as_iso(text, order)) for order in ("dmy", "mdy"))
    own = date_of(dataset, "DCUTDT")
    return np.where(np.isnan(own), np.floor(np.fmax(day_first, month_first) / DAY), own)


def _after_cut(name: str, dataset: Dataset) -> np.ndarray:
    return date_of(dataset, name) > date_of_cut(dataset)


def _measured_after_cut(name: str, dataset: Dataset) -> np.ndarray:
    cut = date_of_cut(dataset)
    if np.isnan(cut).all() or name != next(filter(dataset.holds, _TAKEN)):  # One warning is enough.
        return np.zeros(dataset.rows, bool)
    return dates.starts(dataset).start >= (cut + 1) * DAY


def _treated_after_cut(roster: Dataset) -> np.ndarray:
    """By the last dose or by the duration, so that one fault draws one warning."""
    last = date_of(roster, "TRTEDT")
    for name in filter(roster.shows, ("TRTDURD", "TRTDUR")):
        last = np.fmax(last, date_of(roster, "TRTSDT") + numbers(roster, name) - 1)
    return last > date_of_cut(roster)


CHECKS = (
    *(
        Check(
            name,
            ("subjects",),
            _treated_after_cut,
            f"treatment runs past {_CUT}, as if its end were a planned one",
            reading="Treatment after the data cut counts.",
            by_rule=True,
        )
        for name in ("TRTDURD", "TRTDUR", "TRTEDT")
    ),
    Check(
        "DTHFL",
        ("subjects",),
        partial(_after_cut, "DTHDT"),
        f"DTHDT is after {_CUT}",
        needs=("DTHDT",),
        reading="A death after the data cut counts.",
    ),
    Check(
        "AVAL",
        ("survival",),
        partial(_after_cut, "ADT"),
        f"ADT is after {_CUT}",
        needs=("ADT",),
        reading="Times to events are not censored at the data cut.",
        otherwise="Correct the data, or define AVAL and CNSR in `columns`",
        by_rule=True,
    ),
    Check(
        "TRTEMFL",
        ("events",),
        partial(_after_cut, "ASTDT"),
        f"ASTDT is after {_CUT}",
        needs=("ASTDT",),
        reading="An event that began after the data cut counts.",
        otherwise="Leave them out with a `where` on ASTDT",
    ),
    *(
        Check(
            name,
            MEASURED,
            partial(_measured_after_cut, name),
            f"the date is after {_CUT}",
            reading="A result from after the data cut counts.",
            otherwise=f"Leave them out with a `where` on {name}",
            always=True,
        )
        for name in _TAKEN
    ),
)

"""What the parameters and times of an ECG dataset are."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.columns import each, is_number
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import arms
from pkreport.trial.dataset import Dataset
from pkreport.trial.results import param_codes
from pkreport.trial.sampling import read_hours

TIMEPOINT = ("ATPT", "EGTPT", "PCTPT")
CONCENTRATION = ("CONC", "PCSTRESN", "DV")
"""Columns in which an ECG's record may carry the concentration at its time."""
_CODES = {
    "qtcf": r"QTCF(AG|SB|R)?|QTC(AG)?",
    "rate": r"(EG)?HR(MN|MEAN)?|VRATE|VR",
    "rr": r"RR(AG|SB|R|MEAN)?",
}
_TIME_NUMBERS = ("NFRLT", "ATPTN", "EGTPTNUM")
_POSITIVE_CONTROL = re.compile(r"moxiflox|positive control", re.IGNORECASE)
_REPLICATE = re.compile(
    r"(?<=[\w)])[\s,:_-]*\(?(?:(?<![a-z])(?:ecg|rep|replicate|triplicate|reading|tracing)"
    r"[\s.#]*|#)\d(?: of \d)?\)?$",
    re.IGNORECASE,
)


def without_replicate(timepoint: str) -> str:
    """
    >>> [without_replicate(name) for name in ("1 h - ECG 2", "Predose (Rep 3)", "2H #1", "ECG 2")]
    ['1 h', 'Predose', '2H', 'ECG 2']
    """
    return _REPLICATE.sub("", timepoint)


def find_code(dataset: Dataset, measure: str) -> str | None:
    """The PARAMCD of `qtcf`, heart `rate` or `rr`. Of several, the one with most records."""
    codes = pd.Series(param_codes(dataset)).value_counts()
    fitting = [code for code in codes.index if re.fullmatch(_CODES[measure], code, re.IGNORECASE)]
    return min(
        fitting,
        key=lambda code: (code.upper() in ("QTC", "QTCAG"), -codes[code], code),
        default=None,
    )


def is_positive_control(name: str) -> bool:
    return _POSITIVE_CONTROL.search(name) is not None


def nominal_hours(dataset: Dataset, rows: pd.Index, timepoint: str | None) -> np.ndarray:
    """The planned time since the last dose, and 0 before it: from the timepoint, else NRRLT."""
    column = timepoint or arms.own_column(dataset, TIMEPOINT)
    if column and is_number(values := dataset.values(column)):
        return values.to_numpy()[rows].clip(min=0)
    hours = each(arms.texts(dataset, column)[rows], _stated_hours).astype(float)
    if dataset.holds("NRRLT"):
        hours = np.where(np.isnan(hours), read_hours(dataset, rows, "NRRLT"), hours)
    return hours.clip(min=0)


def timepoint_column(dataset: Dataset) -> str | None:
    """What tells the times of one day apart, be it only a number."""
    return arms.own_column(dataset, (*TIMEPOINT, "NRRLT", *_TIME_NUMBERS))


def visits_in_period(dataset: Dataset, column: str | None) -> pd.Categorical:
    """Each record's visit, under a name that the periods share."""
    if column or not arms.own_column(dataset, ("AVISIT", "VISIT")):
        return arms.texts(dataset, column)
    return dataset.categories("PERVISIT")


def _stated_hours(text: str) -> float:
    when = parse_timepoint(without_replicate(text))
    if when.predose:
        return 0.0
    return np.nan if when.low is None or when.high is None else (when.low + when.high) / 2

"""What a check of one column is, and what several checks need."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from pkreport.columns import is_number
from pkreport.trial import dates
from pkreport.trial.dataset import Dataset
from pkreport.trial.periods import subject_periods
from pkreport.trial.roles import Role

MEASURED: tuple[Role, ...] = ("laboratory", "vitals", "ecg")


@dataclass(frozen=True)
class Check:
    column: str
    """It concerns the figures that read this column, and `reviewed` ends it by this name."""
    roles: tuple[Role, ...]
    fails: Callable[[Dataset], np.ndarray]
    """A mask of the records that are contradicted."""
    evidence: str
    """What follows "For 3 subjects,"."""
    _: KW_ONLY
    needs: tuple[str, ...] = ()
    """The further columns without which there is nothing to check."""
    reading: str = ""
    otherwise: str = ""
    doubt: bool = True
    """False where usual analysis plans lead to the same disagreement."""
    by_rule: bool = False
    """Whether the column follows from a rule, so that the study file may define it by another."""
    by_subject: bool = False
    """Whether the evidence speaks of subjects, and not of their records."""
    hides: bool = False
    """Whether the fault keeps its records from every figure, so that none selects them."""
    always: bool = False
    """Whether it also concerns the figures that select its records without reading the column."""


def numbers(dataset: Dataset, name: str) -> np.ndarray:
    """Missing throughout if the column holds text."""
    values = dataset.values(name)
    return values.to_numpy() if is_number(values) else np.full(dataset.rows, np.nan)


def date_of(dataset: Dataset, name: str) -> np.ndarray:
    return dates.read_moments(dataset, name).date


def within(values: np.ndarray, groups: np.ndarray, statistic: str) -> np.ndarray:
    """For each record, that statistic of the values in its group."""
    return pd.Series(values).groupby(groups, sort=False).transform(statistic).to_numpy()


def has_one_period(dataset: Dataset) -> np.ndarray:
    """With several, days and baselines may start anew, and events may lie in a washout."""
    subjects = subject_periods(dataset.study)["subject"]
    return ~dataset.subjects().isin(subjects[subjects.duplicated()])

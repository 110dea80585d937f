"""What a dataset says of its baselines: which records they are, and which one a change is from."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import as_categories, constant, is_number, recode
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.flags import flagged, is_yes

FLAGS = (
    "ABLFL",
    *(f"{domain}{flag}" for domain in ("LB", "VS", "EG", "IS") for flag in ("BLFL", "LOBXFL")),
)
KIND = "BASETYPE"


def baseline_flag(dataset: Dataset) -> str | None:
    """The first of the baseline flags that is set in any record."""
    held = filter(dataset.holds, FLAGS)
    return next((name for name in held if is_yes(dataset.categories(name)).any()), None)


def is_baseline(dataset: Dataset) -> np.ndarray:
    flag = baseline_flag(dataset)
    return flagged(dataset, flag) if flag else np.zeros(dataset.rows, bool)


def baseline_values(dataset: Dataset) -> np.ndarray | None:
    """The baseline that each record carries, if the dataset has a column of them."""
    if dataset.holds(standard.BASELINE_VALUE) and is_number(
        values := dataset.values(standard.BASELINE_VALUE)
    ):
        return values.to_numpy()
    return None


def baseline_kinds(dataset: Dataset, periods: np.ndarray) -> pd.Categorical:
    """Each record's BASETYPE. Without that column, a period is one if it has baselines itself."""
    if dataset.holds(KIND):
        return dataset.categories(KIND)
    if len(np.unique(periods[is_baseline(dataset) & ~np.isnan(periods)])) > 1:
        numbers = as_categories(pd.Series(periods))
        return recode(numbers, lambda period: period and f"Baseline of period {period}")
    return constant("", dataset.rows)

"""The planned and actual times of a slice's samples."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.trial.sampling import Windows, find_predose, find_windows, read_hours


def hours(records: Slice, column: str, key: str = "time") -> pd.Series:
    with records.scope.at(key):
        index = records.frame.index
        return pd.Series(read_hours(records.dataset, index, column), index)


def is_predose(records: Slice, timepoints: pd.Categorical | pd.Series) -> np.ndarray:
    return find_predose(records.dataset, records.frame.index, pd.Categorical(timepoints))


def derive_windows(records: Slice, windows: Windows, time: str | None) -> pd.DataFrame:
    with records.scope.at("time"):
        return find_windows(records.dataset, records.frame["timepoint"], windows, time)

"""Terminal slopes that a reviewer chose."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.config.nca import SlopeSettings

_ROUNDED = 0.005 + 1e-9
"""An actual time may be written with two decimals."""


class NoSuchSampleError(ValueError):
    """A time to exclude at which a profile has no sample."""

    def __init__(self, time: float, rows: pd.Index) -> None:
        super().__init__(f"no sample was due or drawn at {time:g}")
        self.rows = rows


def choose_points(samples: pd.DataFrame, choice: SlopeSettings) -> np.ndarray:
    """Which of the `samples` may be in their profile's slope.

    A limit stands for the sample that was due then, if there is one, however early or late it was
    drawn. Otherwise it is an actual time.

    >>> due, drawn = [4.0, 8, 24, 48], [4.0, 7.9, 24.2, 48.3]
    >>> samples = pd.DataFrame({"profile": 0, "nominal": due, "time": drawn})
    >>> choice = SlopeSettings.model_validate({"where": "1", "from": 8, "to": 48, "exclude": 24})
    >>> choose_points(samples, choice).tolist()
    [False, True, False, True]
    """
    time, chosen = samples["time"], np.ones(len(samples), bool)
    if choice.start is not None:
        chosen &= time >= _time_of(samples, choice.start).fillna(choice.start)
    if choice.to is not None:
        chosen &= time <= _time_of(samples, choice.to).fillna(choice.to)
    for excluded in choice.exclude:
        at = _time_of(samples, excluded)
        if at.isna().all():
            raise NoSuchSampleError(excluded, samples.index)
        chosen &= time != at
    return np.asarray(chosen)


def _time_of(samples: pd.DataFrame, written: float) -> pd.Series:
    """For each row, the actual time of the sample of its profile that `written` names."""
    off = (samples["time"] - written).abs()
    off = off.where(off <= _ROUNDED).mask(np.isclose(samples["nominal"], written), -1.0)
    nearest = off == off.groupby(samples["profile"]).transform("min")
    return samples["time"].where(nearest).groupby(samples["profile"]).transform("first")

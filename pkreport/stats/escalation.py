"""The exposure to expect at a dose that has not been given yet."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pkreport.stats.comparisons import log_values
from pkreport.stats.intervals import compute_t_interval
from pkreport.stats.mixed import MixedModel

Scaling = Literal["power", "proportional"]

COLUMNS = ("geomean", "ci_low", "ci_high", "pi_low", "pi_high", "df", "spread")


def predict_exposure(
    records: pd.DataFrame, doses: ArrayLike, scaling: Scaling, confidence: float = 0.90
) -> pd.DataFrame:
    """At each dose, the geometric mean with its confidence interval, and one subject's prediction
    interval. `spread` is the standard deviation of that subject's log. All are NaN without a fit.

    Records have `subject`, `dose` and `value`. `power` fits ln(value) on ln(dose), with a random
    subject if any has several values. `proportional` scales the highest dose's values.

    >>> records = pd.DataFrame({"subject": [1, 2], "dose": 10, "value": [50, 200]})
    >>> predict_exposure(records, [30], "proportional")["geomean"].round(6).tolist()
    [300.0]
    """
    rows, at = log_values(records[records["dose"] > 0]), np.log(np.asarray(doses, dtype=float))
    if scaling == "proportional":
        rows = rows[rows["dose"] == rows["dose"].max()]
    x = np.log(rows["dose"].to_numpy(dtype=float))
    design, wanted = (pd.DataFrame({"intercept": 1.0, "slope": logs}) for logs in (x, at))
    y, offset = rows["y"].to_numpy(), np.zeros(len(at))
    if scaling == "proportional":
        y, offset, design, wanted = y - x, at, design[["intercept"]], wanted[["intercept"]]
    if len(rows) <= design.shape[1]:
        return pd.DataFrame(np.nan, range(len(at)), COLUMNS)

    # With one value a subject, the random intercept is the whole error, as in least squares.
    model = MixedModel(y, design, rows["subject"])
    found = model.estimate(wanted, "satterthwaite", confidence)
    variance = model.random_covariance.iloc[0, 0] + model.residual_variances.sum()
    centre, spread = found["estimate"] + offset, np.sqrt(found["error"] ** 2 + variance)
    low, high = compute_t_interval(centre.to_numpy(), spread.to_numpy(), found["df"], confidence)
    limits = np.exp([centre, found["low"] + offset, found["high"] + offset, low, high])
    return pd.DataFrame(dict(zip(COLUMNS, [*limits, found["df"], spread], strict=True)))


def chance_above(predicted: pd.DataFrame, limit: float) -> np.ndarray:
    """The probability that one further subject exceeds the limit, at each predicted dose."""
    from scipy.special import stdtr

    return np.asarray(
        stdtr(predicted["df"], np.log(predicted["geomean"] / limit) / predicted["spread"])
    )

"""Dose proportionality by the power model, with Smith's acceptance range."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pkreport.stats.comparisons import USUAL_LIMITS, log_values
from pkreport.stats.mixed import TOO_FEW, DfMethod, Method, MixedModel, Trouble
from pkreport.stats.models import fit_line

ONE_DOSE = Trouble("inestimable", "Proportionality needs values above zero at two doses.")


@dataclass(frozen=True)
class Proportionality:
    """ln(value) = intercept + slope · ln(dose), from `n` values of `subjects` subjects."""

    slope: float = np.nan
    low: float = np.nan
    high: float = np.nan
    intercept: float = np.nan
    df: float = np.nan
    dose_ratio: float = np.nan
    """The highest dose over the lowest."""
    n: int = 0
    subjects: int = 0
    random_subject: bool = False
    troubles: tuple[Trouble, ...] = ()

    def normalised_ratio(self) -> tuple[float, float, float]:
        """Exposure per dose at the highest dose over that at the lowest, and its limits."""
        ratio, low, high = self.dose_ratio ** (np.array([self.slope, self.low, self.high]) - 1)
        return float(ratio), float(low), float(high)

    def acceptance_range(self, limits: tuple[float, float] = USUAL_LIMITS) -> tuple[float, float]:
        """The slopes that keep that ratio in `limits`. Exploratory work uses 0.5 and 2.

        >>> [round(limit, 4) for limit in Proportionality(dose_ratio=10).acceptance_range()]
        [0.9031, 1.0969]
        """
        low, high = 1 + np.log(limits) / np.log(self.dose_ratio)
        return float(low), float(high)


def assess_proportionality(
    records: pd.DataFrame,
    *,
    method: Method = "REML",
    df: DfMethod = "satterthwaite",
    confidence: float = 0.90,
) -> Proportionality:
    """Records have `subject`, `dose` and `value`. Subjects are random if any has several values."""
    rows = log_values(records[records["dose"] > 0])
    n, subjects = len(rows), rows["subject"].nunique()
    if rows["dose"].nunique() < 2:
        return Proportionality(n=n, subjects=subjects, troubles=(ONE_DOSE,))
    x, ratio = np.log(rows["dose"]), rows["dose"].max() / rows["dose"].min()
    if n == subjects:
        line = fit_line(x, rows["y"], confidence)
        numbers = (line.slope, line.slope_low, line.slope_high, line.intercept, n - 2)
        return Proportionality(*numbers, ratio, n, subjects, False, () if n > 2 else (TOO_FEW,))
    design = pd.DataFrame({"intercept": 1.0, "slope": x})
    model = MixedModel(rows["y"], design, rows["subject"], method=method)
    found = model.estimate(pd.DataFrame(np.eye(2), design.columns, design.columns), df, confidence)
    slope, intercept = found.loc["slope"], found.loc["intercept", "estimate"]
    numbers = (slope["estimate"], slope["low"], slope["high"], intercept, slope["df"])
    return Proportionality(*numbers, ratio, n, subjects, True, model.troubles)

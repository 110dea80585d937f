"""Which samples a profile is made of, and at what time and value each one counts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.config.nca import BlqSettings

NO_RESULT = "no result"
NO_TIME = "no time"
BEFORE_DOSE = "before the dose"
BLQ_DROPPED = "BLQ, and dropped by the rule"

SAME_TIME = 1e-9
"""Times that differ by less are one time, so that 0.1 + 0.2 h is 0.3 h."""


class SamplesError(ValueError):
    """Samples that allow no analysis. `rows` holds their labels in the caller's frame."""

    def __init__(self, rows: pd.Index) -> None:
        super().__init__(f"{self.__doc__} See the rows {rows.tolist()[:10]}.")
        self.rows = rows


class RepeatedTimeError(SamplesError):
    """A profile has two values at one time."""


class UnknownLimitError(SamplesError):
    """The BLQ rule needs a limit of quantification that is missing."""


def prepare_samples(samples: pd.DataFrame, bolus: np.ndarray, rule: BlqSettings) -> pd.DataFrame:
    """The samples in order, with `time` and `conc` as they count, and why any is `unused`.

    `bolus` says of each profile whether its dose was one.
    """
    ordered = samples.iloc[np.lexsort((samples["time"], samples["profile"]))]
    time, blq = ordered["time"].to_numpy(), ordered["blq"].to_numpy()
    unused = np.full(len(ordered), "", dtype=object)
    unused[np.isnan(time)] = NO_TIME
    unused[ordered["conc"].isna().to_numpy() & ~blq] = NO_RESULT
    time = np.where(np.abs(time) < SAME_TIME, 0.0, time)
    ordered = ordered.assign(time=time)

    present = unused == ""
    moved, early = _place_predose(ordered[present], bolus)
    unused[np.flatnonzero(present)[early]] = BEFORE_DOSE
    time[np.flatnonzero(present)[moved]] = 0.0
    ordered = ordered.assign(time=time)

    kept = unused == ""
    _refuse_repeats(ordered[kept])
    conc = np.array(ordered["conc"], dtype=float)
    conc[kept] = _substitute(ordered[kept], rule)
    unused[kept & np.isnan(conc)] = BLQ_DROPPED
    return ordered.assign(conc=conc, unused=pd.Series(unused, ordered.index, dtype=object))


def _place_predose(samples: pd.DataFrame, bolus: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which samples move to time zero, and which are left out as before the dose.

    The last sample before the dose moves if it was meant as the predose sample. Before a bolus it
    says nothing of the concentration just after the dose, so it is left out.
    """
    profile, time = samples["profile"].to_numpy(), samples["time"].to_numpy()
    predose, is_bolus = samples["predose"].to_numpy(), bolus[profile]
    followed = np.zeros(len(samples), bool)
    followed[:-1] = (profile[1:] == profile[:-1]) & (time[1:] <= 0)
    moved = predose & (time < 0) & ~followed & ~is_bolus
    before_bolus = is_bolus & (time == 0) & (predose | samples["blq"].to_numpy())
    return moved, ((time < 0) & ~moved) | before_bolus


def _refuse_repeats(samples: pd.DataFrame) -> None:
    same = (np.diff(samples["profile"]) == 0) & (np.diff(samples["time"]) < SAME_TIME)
    if same.any():
        raise RepeatedTimeError(samples.index[np.r_[same, False] | np.r_[False, same]])


def _substitute(samples: pd.DataFrame, rule: BlqSettings) -> np.ndarray:
    """Each sample's value under the BLQ rule; NaN for one that the rule drops."""
    blq, conc = samples["blq"].to_numpy(), np.array(samples["conc"], dtype=float)
    if not blq.any():
        return conc
    quantified = pd.Series(~blq & (conc > 0)).groupby(samples["profile"].to_numpy())
    so_far, in_all = quantified.cumsum().to_numpy(), quantified.transform("sum").to_numpy()
    chosen = np.select([so_far == 0, so_far < in_all], [rule.before, rule.between], rule.after)
    if rule.rest:
        chosen = np.where((so_far > 0) & np.r_[False, blq[:-1]], rule.rest, chosen)
    half = samples["lloq"].to_numpy() / 2
    if (unknown := blq & (chosen == "half_lloq") & np.isnan(half)).any():
        raise UnknownLimitError(samples.index[unknown])
    substitutes = np.select([chosen == "zero", chosen == "half_lloq"], [0.0, half], np.nan)
    return np.where(blq, substitutes, conc)

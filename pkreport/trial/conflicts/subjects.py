"""ADSL against itself: endings against their reasons, and sizes and ages against each other."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from pkreport.trial import characteristics, dates, domains, endings
from pkreport.trial.conflicts.check import Check, date_of, numbers, within
from pkreport.trial.dataset import Dataset
from pkreport.trial.flags import is_no

_DEATH = (endings.FLAG, "DTHDTC")
_BMI_FOLD = 1.5
"""More than weight changes between two visits, and less than a pound is off a kilogram."""


def _reason_without_leaving(status: str, reason: str, roster: Dataset) -> np.ndarray:
    statuses = roster.categories(status)
    stayed = np.asarray(statuses != "") & ~endings.has_stopped(statuses)
    return stayed & endings.gives_reason(roster.categories(reason))


def _off_bmi(weight: str, height: str, bmi: str, roster: Dataset) -> np.ndarray:
    """Any units will do, as long as everyone has the same."""
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = np.log(
            numbers(roster, weight) / numbers(roster, height) ** 2 / numbers(roster, bmi)
        )
        return np.abs(scale - pd.Series(scale).median()) > np.log(_BMI_FOLD)


def _outside_age_group(roster: Dataset) -> np.ndarray:
    """Those who are beyond the median age of another group, whatever the groups are called."""
    age, groups = roster.first(characteristics.AGE), roster.categories("AGEGR1")
    if age is None or (roster.has("AGEU") and len(set(roster.categories("AGEU")) - {""}) > 1):
        return np.zeros(roster.rows, bool)
    ages = np.where(groups != "", numbers(roster, age), np.nan)
    middles = within(ages, groups.codes, "median")
    strays = np.zeros(roster.rows, bool)
    for middle in np.unique(middles[~np.isnan(middles)]):
        strays |= ((middles < middle) & (ages > middle)) | ((middles > middle) & (ages < middle))
    return strays


def _dosed_and_outside(roster: Dataset) -> np.ndarray:
    return is_no(roster.categories("SAFFL")) & dates.read_moments(roster, "TRTSDT").known


def _dead_by_disposition_alone(name: str, roster: Dataset) -> np.ndarray:
    if name != next(filter(roster.holds, _DEATH)):  # One warning is enough.
        return np.zeros(roster.rows, bool)
    return domains.died_by_disposition(roster) & ~endings.died(roster)[0]


def _dosed_after_last_dose(roster: Dataset) -> np.ndarray:
    return domains.last_dosed(roster) > date_of(roster, "RFXENDTC")


CHECKS = (
    *(
        Check(
            name,
            ("subjects",),
            partial(_dead_by_disposition_alone, name),
            "DS tells of a death, and DM of none",
            reading="Only DM says who counts as having died.",
            otherwise="Correct the data, or define DTHFL for DM in `columns`",
            hides=True,
        )
        for name in _DEATH
    ),
    Check("RFXENDTC", ("subjects",), _dosed_after_last_dose, "EX has a later dose", by_rule=True),
    Check(
        "SAFFL",
        ("subjects",),
        _dosed_and_outside,
        "it says no, though TRTSDT has a date",
        doubt=False,
    ),
    *(
        Check(
            status,
            ("subjects",),
            partial(_reason_without_leaving, status, reason),
            f"it says completed or ongoing, though {reason} gives a reason for stopping",
            needs=(reason,),
        )
        for status, reason in endings.REASONS.items()
    ),
    *(
        Check(
            names[0],
            ("subjects",),
            partial(_off_bmi, *names),
            f"{names[0]} and {names[1]} do not give {names[2]} as they do for the others, so one "
            "may be in another unit",
            needs=names,
        )
        for names in (("WEIGHTBL", "HEIGHTBL", "BMIBL"), ("WEIGHT", "HEIGHT", "BMI"))
    ),
    Check("AGEGR1", ("subjects",), _outside_age_group, "the age lies among those of another group"),
)

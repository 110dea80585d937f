"""Dates against each other, and lengths of time against their dates."""

from __future__ import annotations

import re
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import each, group_numbers, is_repeat
from pkreport.parse.dates import DAY
from pkreport.trial import dates
from pkreport.trial.arms import stated_periods
from pkreport.trial.conflicts.check import (
    MEASURED,
    Check,
    date_of,
    has_one_period,
    numbers,
    within,
)
from pkreport.trial.conflicts.cut import date_of_cut
from pkreport.trial.dataset import Dataset
from pkreport.trial.durations import implied_units
from pkreport.trial.placing import RowPeriods
from pkreport.trial.results import param_codes
from pkreport.trial.units import days_in, record_units

_YEARS = 30
"""No study's dates lie so far apart, but 1900, 1960 and 2099 stand for unknown or ongoing."""
_INTERVAL = 92
"""Treatment may count until the next dose would be due: in days, for a dose every three months."""
_ROUNDING = 1.5
"""A time may be rounded to its unit, and may count both of its days or one."""
_ANY_DEATH = re.compile(
    r"(time to )?(overall survival|(all.cause )?(death|mortality)( (from|due to|of) any cause)?)"
    r"( time)?( \((os|days|weeks|months|years)\))*",
    re.IGNORECASE,
)
"""A name that says more, such as a cause or a window, may well censor some deaths."""


def _far_off(name: str, dataset: Dataset) -> np.ndarray:
    days = date_of(dataset, name)
    return np.abs(days - pd.Series(days).median()) > _YEARS * 365


def _treated_after(name: str, roster: Dataset) -> np.ndarray:
    return date_of(roster, "TRTEDT") > date_of(roster, name) + _INTERVAL


def _off_dates_of_treatment(name: str, roster: Dataset) -> np.ndarray:
    """Interruptions may shorten it, but not to everyone's weeks or months."""
    days, span = numbers(roster, name), date_of(roster, "TRTEDT") - date_of(roster, "TRTSDT") + 1
    known = (days > 0) & (span > 0)
    for unit in (7, 30.4375):
        if len(set(days[known])) > 2 and (np.abs(days - span / unit) < 1)[known].all():
            return known
    return known & (days > span + _INTERVAL)


def _on_other_side_of_dose(dataset: Dataset) -> np.ndarray:
    """Days may count from randomisation, so only the side of the first dose matters."""
    days = numbers(dataset, "ADY")
    since = date_of(dataset, "ADT") - dates.first_dose(dataset).date
    crossed = ((days < 0) & (since > 0)) | ((days > 1) & (since < 0))
    return crossed & has_one_period(dataset) if crossed.any() else crossed


def _off_dates_of_event(dataset: Dataset) -> np.ndarray:
    """In whichever unit the parameter's other times are."""
    time, span = numbers(dataset, "AVAL"), date_of(dataset, "ADT") - date_of(dataset, "STARTDT") + 1
    keys = (param_codes(dataset), record_units(dataset))
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = within(time / span, group_numbers(map(pd.Series, keys)), "median")
    return np.abs(time - scale * span) > _ROUNDING + 0.1 * scale * span


def _censored_like_events(dataset: Dataset) -> np.ndarray:
    described, censored = dataset.categories("EVNTDESC"), numbers(dataset, "CNSR")
    alike = group_numbers(map(pd.Series, (param_codes(dataset), described)))
    told = within(described.codes, param_codes(dataset).codes, "nunique") > 1
    return told & np.asarray(described != "") & (censored > 0) & within(censored == 0, alike, "any")


def _censored_though_dead(dataset: Dataset) -> np.ndarray:
    """A death after the censored time may be after the data cut too, unless ADSL dates that."""
    of_death = each(dataset.categories("PARAM"), lambda name: bool(_ANY_DEATH.fullmatch(name)))
    known_until = np.fmax(date_of(dataset, "ADT"), date_of_cut(dataset))
    dead = of_death & (numbers(dataset, "CNSR") > 0) & (date_of(dataset, "DTHDT") <= known_until)
    return dead & has_one_period(dataset) if dead.any() else dead


def _in_period_of_outcome(dataset: Dataset) -> np.ndarray:
    """An early period then keeps only the early events. One period for everyone is meant."""
    periods, stated = RowPeriods(dataset), stated_periods(dataset)
    began, earlier = date_of(dataset, "STARTDT"), np.zeros(dataset.rows, bool)
    for number in periods.numbers[1:]:
        opened = periods.of(number, "start").to_numpy() // DAY
        earlier |= (stated == number) & (began < opened)
    times = pd.DataFrame({"subject": dataset.subjects(), "code": param_codes(dataset)})
    codes = times["code"].array.codes
    return (
        earlier & (within(stated, codes, "nunique") > 1) & ~within(is_repeat(times), codes, "any")
    )


def _named_in_other_unit(dataset: Dataset) -> np.ndarray:
    named, stated = (
        each(units, lambda unit: days_in(unit) or np.nan).astype(float)
        for units in (implied_units(dataset, "AVAL"), dataset.categories("AVALU"))
    )
    return np.abs(named - stated) > 0


_FAR = f"it is over {_YEARS} years from the others, as a code for unknown or ongoing would be"

CHECKS = (
    *(
        Check(name, ("subjects",), partial(_far_off, name), _FAR)
        for name in ("TRTSDT", "TRTEDT", "EOSDT", "LSTALVDT", "DTHDT")
    ),
    *(
        Check(
            "TRTEDT",
            ("subjects",),
            partial(_treated_after, name),
            f"it is over three months after {name}",
            needs=(name,),
        )
        for name in ("EOSDT", "DTHDT")
    ),
    *(
        Check(
            name,
            ("subjects",),
            partial(_off_dates_of_treatment, name),
            "it does not fit the days from TRTSDT to TRTEDT",
            needs=("TRTSDT", "TRTEDT"),
            reading=f"{name} is taken as the days of treatment.",
            by_rule=True,
        )
        for name in ("TRTDURD", "TRTDUR")
    ),
    Check(
        "ADT",
        MEASURED,
        _on_other_side_of_dose,
        "one of them is before the first dose and the other after it",
        needs=("ADY",),
        reading="A record is before treatment if either ADY or ADT says so.",
        otherwise="Correct the data, or define ADY or ADT in `columns`",
    ),
    Check(
        "AVAL",
        ("survival",),
        _off_dates_of_event,
        "it does not fit the time from STARTDT to ADT as it does for the others",
        needs=("STARTDT", "ADT"),
        by_rule=True,
    ),
    Check(
        "AVALU",
        ("survival",),
        _named_in_other_unit,
        "PARAM names another unit of time",
        needs=("PARAM", "AVAL"),
    ),
    Check(
        "APERIOD",
        ("survival",),
        _in_period_of_outcome,
        "the time began in an earlier period, so APERIOD is that of its outcome",
        needs=("STARTDT",),
        reading="A time to an event is of the period in APERIOD.",
        otherwise="Define APERIOD in `columns` as the period of STARTDT",
        hides=True,
    ),
    Check(
        "CNSR",
        ("survival",),
        _censored_like_events,
        "it censors the time, though EVNTDESC is that of an event",
        needs=("EVNTDESC",),
        by_rule=True,
    ),
    Check(
        "CNSR",
        ("survival",),
        _censored_though_dead,
        "it censors the time to death, though the subject died by DTHDT",
        needs=("PARAM",),
        by_rule=True,
    ),
)

"""Where a sample stands among its subject's doses."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.columns import constant, each
from pkreport.parse.visits import is_pretreatment, split_period, states_order
from pkreport.parse.windows import parse_timepoint
from pkreport.trial import standard, units
from pkreport.trial.dataset import Dataset
from pkreport.trial.once import once
from pkreport.trial.placing import record_periods
from pkreport.trial.results import read_numbers

SINCE_FIRST = ("NFRLT", "AFRLT")
SINCE_LAST = ("NRRLT", "ARRLT")
_VISIT_NUMBERS = (*standard.VISIT_NUMBERS, "ADY")


def _first_known(dataset: Dataset, names: tuple[str, ...]) -> np.ndarray:
    """Record by record, the first of these numbers that is there. Times come in one unit."""
    times, unit = np.full(dataset.rows, np.nan), ""
    for name in filter(dataset.has, names):
        stated = units.column_units(dataset, name)
        unit = unit or next(iter(units.commonest_first(stated)), "")
        values = units.convert(read_numbers(dataset, name), stated, unit)
        times = np.where(np.isnan(times), values, times)
    return times


def _texts(dataset: Dataset, column: str | None, usual: tuple[str, ...]) -> pd.Categorical:
    name = column or dataset.first(usual)
    return dataset.categories(name) if name else constant("", dataset.rows)


@once
def dose_times(dataset: Dataset) -> np.ndarray | None:
    """When the dose that each sample follows was planned, in NFRLT's unit. None if unknown."""
    if not (dataset.has("NFRLT") and dataset.has("NRRLT")):
        return None
    unit = units.common_unit(dataset, "NFRLT")
    first, last = (
        units.convert(read_numbers(dataset, name), units.column_units(dataset, name), unit)
        for name in ("NFRLT", "NRRLT")
    )
    return (first - last).round(6)


def sampling_runs(dataset: Dataset, time: str) -> np.ndarray:
    """A number for each stretch in which the clock `time` runs on: a period, or a dose in it."""
    keys = pd.DataFrame({"period": record_periods(dataset).period})
    if time in SINCE_LAST:
        keys = keys.join(profile_keys(dataset).filter([standard.DOSING_INTERVAL, "dose"]))
    return keys.groupby(list(keys), dropna=False).ngroup().to_numpy()


def profile_keys(dataset: Dataset) -> pd.DataFrame:
    """What sets one run of samples after a dose apart from the parameter's others in a subject."""
    apart = ("TRTA", standard.DOSING_INTERVAL, *standard.SPECIMEN, *standard.ANALYTE)
    keys = {name: dataset.categories(name) for name in filter(dataset.holds, apart)}
    doses = dose_times(dataset)
    return pd.DataFrame(keys, pd.RangeIndex(dataset.rows)).assign(
        period=np.nan_to_num(record_periods(dataset).period),
        dose=0 if doses is None else np.nan_to_num(doses),
    )


def before_first_dose(
    dataset: Dataset, visit: str | None = None, timepoint: str | None = None
) -> np.ndarray:
    """By the time from the first dose; else the predose records of the first visit."""
    time = _first_known(dataset, SINCE_FIRST)
    texts = _texts(dataset, timepoint, standard.TIMEPOINT)
    early = each(texts, lambda text: not text or parse_timepoint(text).predose)
    if number := dataset.first(_VISIT_NUMBERS):
        numbers = pd.Series(read_numbers(dataset, number))
        dosed = numbers.where(~early).min()
        early &= (numbers <= (numbers.min() if np.isnan(dosed) else dosed)).to_numpy()
    elif not (timepoint or dataset.first(standard.TIMEPOINT)):
        early[:] = False
    early &= ~each(_texts(dataset, visit, standard.VISIT), _is_on_treatment)
    return np.where(np.isnan(time), early, time <= 0)


def before_periods_dose(
    dataset: Dataset, subjects: pd.Categorical, visit: str | None, timepoint: str | None
) -> np.ndarray:
    """As `before_first_dose`, and also the predose samples with which a later period opens.

    A study that took no sample before the very first dose opens its periods with troughs.
    """
    early = before_first_dose(dataset, visit, timepoint)
    periods = record_periods(dataset).period
    if not early.any() or len(np.unique(periods)) < 2:
        return early
    since = _first_known(dataset, SINCE_LAST)
    said = each(
        _texts(dataset, timepoint, standard.TIMEPOINT), lambda text: parse_timepoint(text).predose
    )
    predose = pd.Series(said | (since <= 0))
    when = pd.Series(_first_known(dataset, SINCE_FIRST))
    if when.isna().all():
        when = pd.Series(_first_known(dataset, _VISIT_NUMBERS))
    keys = [subjects, periods]
    dosed = when.where(~predose).groupby(keys).transform("min")
    opening = when <= dosed.fillna(when.groupby(keys).transform("min"))
    # Day 8 may open a period, but Period 2 Day 8 does not.
    late = each(
        _texts(dataset, visit, standard.VISIT),
        lambda name: bool(split_period(name)[0]) and _is_on_treatment(split_period(name)[1]),
    )
    return early | ((predose & opening).to_numpy() & ~late & ~np.isnan(periods))


def _is_on_treatment(visit: str) -> bool:
    """Cycle 2 or Week 4 is, even as the first visit. Dosing may start in Week 1."""
    first_week = re.fullmatch(r"(?i)w(ee)?k ?0?1", visit)
    return states_order(visit) and not is_pretreatment(visit) and not first_week

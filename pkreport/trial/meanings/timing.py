"""When a record was made, and its place among its subject's others."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.columns import constant, is_number, recode
from pkreport.parse.dates import DAY
from pkreport.parse.replicates import without_replicates
from pkreport.trial import dates, standard
from pkreport.trial.dataset import ColumnError, Dataset
from pkreport.trial.meanings.meaning import Found, Meaning, lacking
from pkreport.trial.placing import record_periods
from pkreport.trial.results import param_codes
from pkreport.wording import count

DATED = r"(DT|DTM|DY|^TRIAL\.(DAY|ONSET))$"
"""The names of columns that hold a date or a study day."""

_LONGEST_PAUSE = 30 * 60
"""In seconds, between two replicates."""


def _day(dataset: Dataset) -> Found:
    if np.isnan(days := dates.study_days(dataset)).all() and dataset.rows:
        raise lacking(dataset, standard.ONSET_DAY)
    return days, ""


def _onset(dataset: Dataset) -> Found:
    """A partial date counts as the first day on treatment that it allows."""
    earliest = np.floor(dates.starts(dataset).start / DAY) - dates.first_dose(dataset).date + 1
    days = dates.study_days(dataset)
    partial = np.isnan(days) & ~np.isnan(earliest)
    days = np.where(partial, np.maximum(earliest, 1), days)
    if np.isnan(days).all() and dataset.rows:
        raise lacking(dataset, standard.ONSET_DAY)
    imputed = int((partial | (dates.imputed_parts(dataset, standard.ONSET_DAY) != "")).sum())
    return days, f"imputed for {count(imputed)} in all of {dataset.name}" if imputed else ""


def _numbers(dataset: Dataset, names: tuple[str, ...]) -> list[np.ndarray]:
    columns = (dataset.values(name) for name in filter(dataset.holds, names))
    return [values.to_numpy() for values in columns if is_number(values)]


def _running_days(dataset: Dataset) -> np.ndarray:
    """ADY may begin again in each period, so dates decide for a subject who has them all.

    A record's own TRTSDT may be that of its period too.
    """
    days, subjects = dates.study_days(dataset), dataset.subjects().codes
    first = pd.Series(dates.first_dose(dataset).date).groupby(subjects).transform("min")
    counted = dates.compute_study_day(dates.starts(dataset).date, first.to_numpy())
    undated = pd.Series(np.isnan(counted) & ~np.isnan(days))
    return np.where(undated.groupby(subjects).transform("any"), days, counted)


def _undated_periods(dataset: Dataset) -> np.ndarray:
    """Days and visits may repeat in each period, so without dates the period tells them apart.

    It is 0 for a subject whose records all have dates, or do not all have a period.
    """
    undated = np.isnan(dates.starts(dataset).date)
    if not undated.any():
        return np.zeros(dataset.rows)
    period = record_periods(dataset).period
    lacks = pd.DataFrame({"date": undated, "period": np.isnan(period)})
    lacks = lacks.groupby(dataset.subjects().codes).transform("any")
    return np.where(lacks["date"] & ~lacks["period"], period, 0)


def _order(dataset: Dataset) -> Found:
    """A rank in time. Where dates decide, a record without one has none."""
    days, moments = _running_days(dataset), dates.starts(dataset).start
    numbers = _numbers(dataset, (*standard.ORDER_IN_TIME, *standard.CLOCK))
    keys = [key for key in (days, moments, *numbers) if not np.isnan(key).all()]
    if not dataset.rows:
        return days, ""
    if not keys:
        raise ColumnError(
            f"{dataset.name} has no date, study day or visit number to tell first from last. "
            "Define ADT or ADY in `columns`."
        )
    table = pd.DataFrame(dict(enumerate([_undated_periods(dataset), *keys])))
    ranks = table.groupby(list(table), dropna=False).ngroup().to_numpy(dtype=float)
    return np.where(np.isnan(keys[0]), np.nan, ranks), ""


def occasions(dataset: Dataset) -> Found:
    """Replicates share it."""
    names = filter(
        None, map(dataset.first, (standard.VISIT, standard.TIMEPOINT, standard.POSITION))
    )
    keys = {name: dataset.categories(name).codes for name in names}
    if name := dataset.first(standard.TIMEPOINT):
        keys[name] = shared_timepoints(dataset).codes
    table = pd.DataFrame({**keys, "day": dates.study_days(dataset)})
    table["date"] = dates.starts(dataset).date
    if table["date"].isna().any():
        table["period"] = record_periods(dataset).period
    table["sitting"] = _sittings(dataset, table)
    return table.groupby(list(table), dropna=False).ngroup().to_numpy(dtype=float), ""


def _sittings(dataset: Dataset, keys: pd.DataFrame) -> np.ndarray:
    """Where no timepoint tells, measurements that lie far apart on the clock are no replicates."""
    taken = dates.starts(dataset)
    timed = taken.timed & (
        not dataset.first(standard.TIMEPOINT) or shared_timepoints(dataset) == ""
    )
    if not timed.any():
        return np.zeros(dataset.rows)
    keys = keys.assign(subject=dataset.subjects().codes, param=param_codes(dataset).codes)
    days = keys.groupby(list(keys), dropna=False).ngroup()
    times = pd.Series(taken.start)[timed].sort_values()
    turns = (times.groupby(days).diff() > _LONGEST_PAUSE).groupby(days).cumsum()
    return turns.reindex(days.index, fill_value=0).to_numpy()


def timepoints(dataset: Dataset) -> Found:
    name = dataset.first((*standard.TIMEPOINT, *standard.POSITION))
    return dataset.categories(name) if name else constant("", dataset.rows), ""


def shared_timepoints(dataset: Dataset) -> pd.Categorical:
    """Without the number that tells replicates apart."""
    times = pd.Categorical(timepoints(dataset)[0])
    return recode(times, without_replicates(times.categories).__getitem__)


MEANINGS = {
    "day": Meaning("Study day", _day),
    "onset": Meaning("Day of onset", _onset, final={"imputed": "Some days of onset are imputed."}),
    "order": Meaning("Order in time", _order),
    "occasion": Meaning("Occasion", occasions),
    "timepoint": Meaning("Timepoint", timepoints),
}

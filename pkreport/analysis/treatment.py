"""The treatment that a record was taken under, where a subject's may change between periods."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.columns import is_number, recode, reorder
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.levels import MISSING
from pkreport.wording import count

_PERIODS = range(1, 21)


def treatment_columns(dataset: Dataset) -> list[str]:
    """Where actual treatment may stand, or planned treatment in data that have no other."""
    actual = _columns(dataset, "A")
    if any(map(dataset.is_filled, actual)):
        return actual
    other = dataset.first(("ACTARM", "TRTP", "TRT01P", "ARM"))
    if other in ("TRTP", "TRT01P"):
        return planned_columns(dataset)
    return [other] if other else actual


def planned_columns(dataset: Dataset) -> list[str]:
    return _columns(dataset, "P")


def by_period(columns: list[str]) -> dict[int, str]:
    """Those that are named like TRT02A, by their period."""
    return {int(name[3:5]): name for name in columns if re.fullmatch(r"TRT\d\d[AP]", name)}


def read_treatment(records: Slice, columns: list[str], arms: list[str]) -> pd.Categorical:
    """The record's own treatment, else that of its period, else the first period's."""
    missing, periods = arms.index(MISSING), by_period(columns)

    def read(column: str) -> np.ndarray:
        return reorder(recode(records.categories(column), lambda arm: arm or MISSING), arms).codes

    codes = np.full(len(records.frame), missing)
    for column in columns:
        if column not in periods.values():
            codes = np.where(codes == missing, read(column), codes)
    if periods and (open_rows := codes == missing).any():
        given = pd.DataFrame({number: read(column) for number, column in periods.items()})
        period = _find_periods(records, periods, open_rows)
        known = given.where(given != missing)
        changes = (known.min(axis=1) < known.max(axis=1)).to_numpy()
        _warn_of_no_period(records, open_rows & changes & np.isnan(period), periods)
        for number in periods:
            codes = np.where(
                open_rows & (np.nan_to_num(period, nan=1) == number), given[number], codes
            )
    return pd.Categorical.from_codes(codes, pd.Index(arms, dtype="str"))


def _columns(dataset: Dataset, letter: str) -> list[str]:
    names = (f"TRT{letter}", *(f"TRT{period:02}{letter}" for period in _PERIODS))
    return list(filter(dataset.has, names))


def _find_periods(records: Slice, periods: dict[int, str], wanted: np.ndarray) -> np.ndarray:
    """APERIOD, else the period for which TRTP was planned, else the one in which an event began."""
    dataset = records.dataset
    if "treated_in" in records.frame:  # ADSL, with a row for each period.
        return records.frame["treated_in"].to_numpy(float)
    period = np.full(len(records.frame), np.nan)
    if len(periods) < 2:
        return period
    if dataset.holds("APERIOD"):
        period = records.numbers("APERIOD").to_numpy()
    if dataset.holds("TRTP"):
        own = np.asarray(records.categories("TRTP"))
        for number, column in periods.items():
            planned = np.asarray(records.categories(dataset.first([f"{column[:-1]}P"]) or column))
            period = np.where(np.isnan(period) & (own == planned) & (own != ""), number, period)
    if dataset.holds("ASTDT") and (wanted & np.isnan(period)).any():
        period = np.where(np.isnan(period), _period_of_onset(records, periods), period)
    return period


def _period_of_onset(records: Slice, periods: dict[int, str]) -> np.ndarray:
    began = records.values("ASTDT")
    period = np.where(pd.notna(began), 1.0, np.nan)
    for number in sorted(periods.keys() - {1}):
        name = records.dataset.first((f"AP{number:02}SDT", f"TR{number:02}SDT"))
        if name is None or not is_number(began) or not is_number(start := records.values(name)):
            return np.full(len(began), np.nan)
        undated = start.isna() & (records.categories(periods[number]) != "")
        period = np.where(undated, np.nan, np.where(began >= start, number, period))
    records.scope.notes.append("An event with no period is of the one in which it began (ASTDT).")
    return period


def _warn_of_no_period(records: Slice, assumed: np.ndarray, periods: dict[int, str]) -> None:
    """Where other records have a period, a measurement without one was taken before the first."""
    dataset = records.dataset
    placed = any(map(dataset.holds, ("APERIOD", "TRTA", "TRTP")))
    events = any(map(dataset.holds, ("AETERM", "AEDECOD")))
    if not assumed.any() or dataset.name in standard.SUBJECT_DATASETS or (placed and not events):
        return
    text = (
        f"Counted under the first period's treatment: {count(assumed.sum())} of {dataset.name} "
        "with no period, from subjects whose treatment changed."
    )
    records.scope.notes.append(text)
    records.scope.warn(
        f"{text} Define APERIOD or TRTA in `columns`, or set `group: {periods[min(periods)]}`.",
        records.sample(records.frame.index[assumed], *periods.values()),
    )


def crosses_over(rows: pd.DataFrame) -> bool:
    """Whether most subjects have records under several treatments, and so by design."""
    return bool((rows.groupby("subject")["series"].nunique() > 1).mean() > 0.5)

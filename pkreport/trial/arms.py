"""The columns in which a dataset gives treatments, periods and parts."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from pkreport.columns import constant, each, is_number, recode
from pkreport.parse.visits import split_period
from pkreport.trial import standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.roles import Role, find_role

PERIODS = range(1, 21)
PART = ("PART", "APART", "STUDYPART", "STDYPART", "STDPART", "PARTC", "PARTN", "PHASE", "STUDYPH")
COHORT = ("COHORT", "ACOHORT", "COHORTC", "COHORTN")
SEQUENCE = ("TRTSEQP", "TRTSEQA")
ARM = ("ACTARM", "ARM")

_PART_IN_NAME = (
    re.compile(r"\bpart ([a-z]|\d|[iv]+)(?![a-z])", re.IGNORECASE),
    re.compile(r"\b([SM]AD)(?![A-Za-z])"),
)
_LIKE_PART = re.compile(r"\w*(PA?RT|PHAS|STAGE|SEG|PANEL)\w*")
_NUMBERED_EPOCH = re.compile(r"(?:treatment|period|dosing)\D{0,12}(\d\d?)", re.IGNORECASE)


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


def _columns(dataset: Dataset, letter: str) -> list[str]:
    names = (f"TRT{letter}", *(f"TRT{period:02}{letter}" for period in PERIODS))
    return list(filter(dataset.has, names))


def by_period(columns: Iterable[str]) -> dict[int, str]:
    """Those that are named like TRT02A, by their period."""
    return {int(name[3:5]): name for name in columns if re.fullmatch(r"TRT\d\d[AP]", name)}


def own_column(dataset: Dataset, names: Iterable[str]) -> str | None:
    """The first of these that is the dataset's own and has some value."""
    return next((name for name in names if dataset.shows(name) and dataset.is_filled(name)), None)


def glanced(dataset: Dataset, names: Iterable[str]) -> pd.Categorical:
    """The first of its own columns that has some value, without counting as used."""
    found = map(dataset.glance, filter(dataset.shows, names))
    return next((values for values in found if (values != "").any()), constant("", dataset.rows))


def texts(dataset: Dataset, name: str | None) -> pd.Categorical:
    """A column as text, which is blank throughout where there is no such column."""
    return dataset.categories(name) if name else constant("", dataset.rows)


def role_by_layout(dataset: Dataset) -> Role:
    """Its role by its name and its columns' names. Only if those do not tell are its codes read."""
    role = find_role(dataset.name, dataset.source.columns)[0]
    code = next(filter(dataset.shows, standard.PARAM_CODE), None)
    if role in ("", "other") and code:
        codes = list(filter(None, dataset.categories(code).categories))
        return find_role(dataset.name, dataset.source.columns, codes)[0]
    return role


def stated_periods(dataset: Dataset) -> np.ndarray:
    """The period that each record names: APERIOD, else a visit such as `Period 2 Day 1`."""
    periods = np.full(dataset.rows, np.nan)
    if dataset.shows(standard.PERIOD):
        stored = dataset.stated(standard.PERIOD).values
        periods = stored.to_numpy() if is_number(stored) else _numbered(stored, r"(\d+)")
    for name in filter(dataset.shows, ("APERIODC", *standard.VISIT, "EPOCH")):
        if not np.isnan(periods).any():
            break
        if name == "EPOCH" and np.isnan(_period_in(dataset.glance(name), name)).all():
            continue
        named = _period_in(dataset.categories(name), name)
        periods = np.where(np.isnan(periods), named, periods)
    if np.isnan(periods).all() and _has_plain_periods(dataset):
        return _numbered(dataset.categories("PERIOD"), r"(\d+)")
    return periods


def _period_in(values: pd.Categorical, column: str) -> np.ndarray:
    if column == "EPOCH":
        return _numbered(values, _NUMBERED_EPOCH)
    return each(values, lambda text: float(split_period(text)[0] or "nan"))


def _has_plain_periods(dataset: Dataset) -> bool:
    """PERIOD may number any stage of a study. It counts where each brings another treatment."""
    names = ["USUBJID", "TRTA", "PERIOD"]
    if not all(map(dataset.shows, names)):
        return False
    found = pd.DataFrame({name: dataset.glance(name).codes for name in names}).drop_duplicates()
    switched = found.groupby("USUBJID")["TRTA"].nunique() > 1
    return bool(switched.mean() > 0.5 and not found.duplicated(["USUBJID", "PERIOD"]).any())


def _numbered(values: pd.Series | pd.Categorical, pattern: str | re.Pattern[str]) -> np.ndarray:
    return each(values, lambda text: float(n[1]) if (n := re.search(pattern, text)) else np.nan)


def find_parts(dataset: Dataset) -> tuple[str | None, pd.Categorical]:
    """The column that tells the study's parts, and each row's part.

    Where no column holds them, the names of arms or cohorts may, as `Part A: 10 mg` does. The
    column is then PART, which the design supplies.
    """
    design = dataset.study.plan.file.design
    declared = design.parts if design else None
    for name in filter(dataset.shows, [declared] if declared else PART):
        if declared or _varies(dataset.categories(name)):
            return name, dataset.categories(name)
    if declared is None and dataset.name in standard.SUBJECT_DATASETS:
        alike = filter(_LIKE_PART.fullmatch, dataset.source.columns)
        for name in filter(dataset.shows, alike):
            if _varies(recode(dataset.glance(name), part_in_name)):
                return name, dataset.categories(name)
    if declared in (None, "PART"):
        for name in filter(dataset.shows, (*ARM, *COHORT, "TRT01A", "TRT01P")):
            if _varies(recode(dataset.glance(name), part_in_name)):
                return "PART", recode(dataset.categories(name), part_in_name)
    return None, constant("", dataset.rows)


def part_in_name(name: str) -> str:
    """
    >>> [part_in_name(name) for name in ("PART B: 30 mg", "SAD cohort 1", "Placebo")]
    ['Part B', 'SAD', '']
    """
    part, ascending = (pattern.search(name) for pattern in _PART_IN_NAME)
    return f"Part {part[1].upper()}" if part else ascending[1] if ascending else ""


def _varies(values: pd.Categorical) -> bool:
    return len(set(values.categories) - {""}) > 1

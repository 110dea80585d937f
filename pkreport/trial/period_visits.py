"""The visit within its period, by which the periods of a crossover are pooled."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.columns import recode
from pkreport.errors import InputError, LeftOut
from pkreport.model.reading import Reading
from pkreport.parse.visits import parse_visit, split_period
from pkreport.trial import arms
from pkreport.trial.dataset import Dataset
from pkreport.trial.placing import days_into_period, record_periods
from pkreport.wording import listed

_DAY = re.compile(r"day ?(-?\d+)", re.IGNORECASE)
_SLACK = 1
"""By how many days two visits may differ in their periods, and still be the same visit."""


def within_period(dataset: Dataset, columns: Sequence[str]) -> pd.Series:
    """`Period 2 Day 1` is `Day 1`, and so is `Day 8` where the second period repeats the first."""
    visits = arms.texts(dataset, arms.own_column(dataset, columns))
    names = pd.Series(recode(visits, lambda name: split_period(name)[1] or name)).astype("str")
    placed = record_periods(dataset)
    period = np.where(placed.follow_up, np.nan, placed.period)
    days = {
        number: {name: day for name in names[period == number].unique() if (day := _day(name))}
        for number in np.unique(period[~np.isnan(period)])
    }
    first, *later = days or [0]
    for number in later:
        homes = _aligned(days[number], days[first])
        if homes and not _dates_deny(dataset, names, period == first, period == number, homes):
            names = names.mask(period == number, names.replace(homes))
            pairs = listed(f"{name} is {home}" for name, home in homes.items())
            reading = f"Within period {number:g}, {pairs}."
            evidence = "Those days are spaced as the first period's are."
            dataset.study.note(Reading(dataset.name, "visits", reading, evidence))
    return names


def _dates_deny(
    dataset: Dataset, names: pd.Series, first: np.ndarray, later: np.ndarray, homes: dict[str, str]
) -> bool:
    """Days may be spaced alike by chance, yet lie at other distances from their periods' starts."""
    with suppress(InputError, LeftOut):
        days = pd.Series(days_into_period(dataset.aside()))
        usual, own = (days[rows].groupby(names[rows]).median() for rows in (first, later))
        return any(abs(own[name] - usual[home]) > _SLACK for name, home in homes.items())
    return False


def _day(name: str) -> int:
    found = _DAY.fullmatch(name)
    return int(found[1]) if found and parse_visit(name).kind == "scheduled" else 0


def _aligned(later: dict[str, int], first: dict[str, int]) -> dict[str, str]:
    """Each later day as the first period's, if just one shift lays all of them on its days.

    >>> _aligned({"Day 7": 7, "Day 10": 10}, {"Day -1": -1, "Day 3": 3})
    {'Day 7': 'Day -1', 'Day 10': 'Day 3'}
    """
    if not later or later.keys() & first.keys():
        return {}
    homes = {day - (day > 0): name for name, day in first.items()}
    counted = {name: day - (day > 0) for name, day in later.items()}
    shifts = [min(counted.values()) - day for day in homes]
    fitting = [shift for shift in shifts if all(day - shift in homes for day in counted.values())]
    if len(fitting) != 1:
        return {}
    return {name: homes[day - fitting[0]] for name, day in counted.items()}

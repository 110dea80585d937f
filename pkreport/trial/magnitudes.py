"""Numbers whose size shows that they are in another unit than the rest, or are a code."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from pkreport.columns import present
from pkreport.errors import InputError, LeftOut
from pkreport.trial import characteristics, standard
from pkreport.trial.dataset import Dataset
from pkreport.trial.doubts import doubt
from pkreport.trial.once import once
from pkreport.trial.ranges import normal_range
from pkreport.trial.results import param_codes
from pkreport.trial.units import record_units
from pkreport.wording import count, listed

_FOLD = 8
"""More than laboratories or people differ, and less than g/L does from g/dL."""
_OLDEST, _CODE = 120, 999


@once
def doubt_unstated_units(dataset: Dataset) -> None:
    """A laboratory that reports in a unit of its own gives its limits in that unit too."""
    with suppress(InputError, LeftOut):
        seen = dataset.aside()
        limits = normal_range(seen)
        if not (upper := limits.names[1]):
            return
        rows = pd.DataFrame({"param": param_codes(seen), "high": limits.high})[limits.high > 0]
        if _far_apart(rows).empty:
            return
        apart = filter(seen.has, ("SEX", *standard.PARAM_NAME, *standard.SPECIMEN, "PARCAT1"))
        keys = {name: seen.categories(name) for name in apart} | {"unit": record_units(seen)}
        found = _far_apart(rows.assign(**{name: one[rows.index] for name, one in keys.items()}))
        if len(found):
            first, params = found.iloc[0], dict.fromkeys(found["param"])
            doubt(
                dataset,
                upper,
                "units",
                reading=f"The results of {listed(filter(None, params)) or dataset.name} are "
                "pooled, as the data state no second unit.",
                evidence=f"{upper} runs from {first['min']:g} to {first['max']:g}"
                f"{' in ' + first['param'] if first['param'] else ''}, which suggests two units.",
                otherwise="give each record its unit as AVALU in `columns`",
            )


def _far_apart(rows: pd.DataFrame) -> pd.DataFrame:
    ends = rows.groupby(list(rows.columns.drop("high")))["high"].agg(["min", "max"])
    return ends[ends["max"] >= _FOLD * ends["min"]].reset_index()


def doubt_impossible(roster: Dataset, column: str, values: pd.Series) -> None:
    """For the ages, heights, weights or BMIs that are summarised, indexed by their rows."""
    if column not in characteristics.NAMES:
        return
    values = values[~values.index.duplicated()].dropna()
    if not len(values) or not (odd := _impossible(roster, column, values)).any():
        return
    doubt(
        roster,
        column,
        "values",
        reading=f"Every value of {column} is summarised as it stands.",
        evidence=f"In {count(int(odd.sum()), 'subject')} it looks like a code for unknown, or "
        "is in another unit than the rest.",
        otherwise=f"convert or blank such values by defining {column} in `columns`",
    )


def _impossible(roster: Dataset, column: str, values: pd.Series) -> pd.Series | np.ndarray:
    sort, usual = characteristics.NAMES.get(column), values.median()
    coded = (values >= _CODE) & (usual < _CODE / 3)
    if sort == "Age":
        unit = characteristics.AGE_UNIT
        units = present(roster.categories(unit)[values.index]) if roster.has(unit) else []
        in_years = all(one.lower().startswith("y") for one in units if one)
        return (values < 0) | ((values > _OLDEST) & in_years & (usual <= _OLDEST))
    if sort == "Weight":  # An infant and an adult may well differ by more than _FOLD.
        return (values <= 0) | coded
    if sort in ("Height", "BMI"):
        return coded | (values * _FOLD <= usual) | (values >= usual * _FOLD)
    return np.zeros(len(values), dtype=bool)

"""Results whose size shows that they are a code for unknown, or in a unit that is not stated."""

from __future__ import annotations

import re
from functools import partial

import numpy as np
import pandas as pd

from pkreport.columns import each, group_numbers
from pkreport.trial.conflicts.check import MEASURED, Check, numbers, within
from pkreport.trial.dataset import Dataset
from pkreport.trial.results import param_codes
from pkreport.trial.units import column_units, record_units, unit_in

_HIGH_CODES, _LOW_CODES = (999, 9999, 99999, 999999), (-9, -99, -999, -9999)
_APART = 3
"""A code is so many times the highest other result. An ALT of 999 beside one of 700 is none."""
_FOLDS = {
    r"TEMP\w*": 1.5,
    r"SYSBP|SBP|DIABP|DBP|MAP|PULSE|(EG)?HR(MEAN)?|HEIGHT": 5,
    r"QT(C[BF]?)?(R|AG|SB)?|(PR|QRS|RR)(AG|SB)?|QRSDUR": 5,
}
"""By what factor a living subject's value cannot be off the median."""
_POUNDS = 1.8
"""A pound is 2.2 times off a kilogram."""
_FEWEST = 3
"""So many adults of a site, all weighed in pounds, are told from heavy ones by their median."""
_HEAVIEST = 125
"""In kilograms, more than the median of a trial in obesity. In pounds, it is only 57 kg."""
_KILOGRAMS = re.compile(r"|kgs?|kilo(gram)?s?", re.IGNORECASE)
_WEIGHTS = ("WEIGHTBL", "WEIGHT")


def _sorts(dataset: Dataset, rows: np.ndarray) -> np.ndarray:
    """A number for each parameter and stated unit among these rows."""
    return group_numbers(
        pd.Series(key[rows]) for key in (param_codes(dataset), record_units(dataset))
    )


def _coded(name: str, dataset: Dataset) -> np.ndarray:
    values = numbers(dataset, name)
    coded = np.isin(values, (*_HIGH_CODES, *_LOW_CODES))
    if not coded.any():
        return coded
    others, sorts = np.where(coded, np.nan, values), _sorts(dataset, np.arange(dataset.rows))
    high = values > _APART * np.abs(within(others, sorts, "max"))
    return coded & (high | ((values < 0) & (within(others, sorts, "min") > 0)))


def _fold_of(code: str) -> float:
    return next((fold for codes, fold in _FOLDS.items() if re.fullmatch(codes, code)), np.nan)


def _off_scale(name: str, dataset: Dataset) -> np.ndarray:
    folds = each(param_codes(dataset), _fold_of).astype(float)
    odd = ~np.isnan(folds)
    if odd.any():
        values, folds = numbers(dataset, name)[odd], folds[odd]
        usual = within(values, _sorts(dataset, odd), "median")
        odd[odd] = (usual > 0) & ((values > usual * folds) | (values * folds < usual))
    return odd


def _adult_weights(name: str, dataset: Dataset) -> np.ndarray:
    """The records in which that column holds one."""
    rows = np.asarray(param_codes(dataset) == "WEIGHT") | (name in _WEIGHTS)
    if not (rows.any() and dataset.has("AGE")):
        return np.zeros(dataset.rows, bool)
    rows &= (numbers(dataset, "AGE") >= 18) & (numbers(dataset, name) > 0)
    if dataset.has("AGEU"):
        rows &= each(dataset.categories("AGEU"), lambda unit: unit[:1] in "Yy")
    return rows


def _some_in_pounds(name: str, dataset: Dataset) -> np.ndarray:
    """An adult's weight is held against their own others, and a site's against the other sites'."""
    if not (rows := _adult_weights(name, dataset)).any():
        return rows
    weights, sorts = np.log(numbers(dataset, name)[rows]), pd.Series(_sorts(dataset, rows))
    subjects = group_numbers([sorts, pd.Series(dataset.subjects()[rows])])
    apart = within(weights, subjects, "max") - weights > np.log(_POUNDS * 1.1)
    odd = within(apart, subjects, "any")
    if dataset.has("SITEID"):
        sites = group_numbers([sorts, pd.Series(dataset.categories("SITEID")[rows])])
        usual = within(weights, sites, "median")
        usual = np.where(within(subjects, sites, "nunique") >= _FEWEST, usual, np.nan)
        odd = odd | (np.abs(usual - within(weights, sorts.to_numpy(), "median")) > np.log(_POUNDS))
    rows[rows] = odd
    return rows


def _all_in_pounds(name: str, dataset: Dataset) -> np.ndarray:
    """Among the weights that are said to be in kilograms, or have no unit."""
    if not (rows := _adult_weights(name, dataset)).any():
        return rows
    units = column_units(dataset, name) if name in _WEIGHTS else record_units(dataset)
    labelled = unit_in(dataset.column(name).label)
    rows &= each(units, lambda unit: bool(_KILOGRAMS.fullmatch(unit or labelled)))
    enough = len(set(dataset.subjects()[rows])) >= _FEWEST
    return rows & (enough and np.median(numbers(dataset, name)[rows]) > _HEAVIEST)


_RESULTS = ("AVAL", "LBSTRESN", "VSSTRESN", "EGSTRESN")
_TWICE = "the weight is about twice or half the subject's other weights, or the other sites'"
_HEAVY = f"the median weight is over {_HEAVIEST}, which suggests pounds and not kilograms"

CHECKS = (
    *(
        Check(
            name, MEASURED, partial(_coded, name), "it looks like a code for unknown, as 999 does"
        )
        for name in _RESULTS
    ),
    *(
        Check(
            name,
            ("vitals", "ecg"),
            partial(_off_scale, name),
            "it is so far from the others that it is a code, or in another unit",
        )
        for name in _RESULTS
    ),
    *(
        Check(name, ("subjects",) if name in _WEIGHTS else ("vitals",), partial(fails, name), said)
        for name in (*_RESULTS, *_WEIGHTS)
        for fails, said in ((_some_in_pounds, _TWICE), (_all_in_pounds, _HEAVY))
    ),
)

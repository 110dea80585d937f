"""The concentration with which each profile of PK parameters began."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.analysis.slice import Slice
from pkreport.columns import each
from pkreport.trial import arms, standard, units
from pkreport.trial.dataset import Dataset
from pkreport.trial.dosing import before_periods_dose
from pkreport.trial.flags import fold
from pkreport.trial.placing import record_periods
from pkreport.trial.results import param_codes, read_results, result_column


def find_predose(parameters: Slice, rows: pd.DataFrame, samples: Dataset) -> pd.Series | None:
    """For each of `rows`, the highest result before its period's dose, in that row's unit.

    None where the samples cannot be matched to the parameters' analytes.
    """
    results = read_results(samples, result_column(samples))
    codes = param_codes(samples)
    early = before_periods_dose(samples, samples.subjects(), None, None)
    early &= ~each(codes, lambda code: code.upper() == "DOSE")
    found = pd.DataFrame(
        {
            "subject": np.asarray(samples.subjects()),
            "period": record_periods(samples).period,
            "code": np.asarray(codes),
            "unit": np.asarray(units.record_units(samples)),
            "value": np.where(results.below, 0, results.value),
        }
    )[early]
    analytes = _codes_of_analytes(parameters, rows, samples, set(found["code"]))
    if analytes is None:
        return None
    asked = rows[["subject", "period", "unit"]].astype({"subject": "str", "unit": "str"})
    pairs = asked.assign(code=analytes).reset_index(names="row")
    pairs = pairs.merge(found, on=["subject", "period", "code"], suffixes=("", "_sample"))
    source, target = (pd.Categorical(pairs[name]) for name in ("unit_sample", "unit"))
    values = pd.Series(units.convert(pairs["value"].to_numpy(), source, target))
    return values.groupby(pairs["row"]).max().reindex(rows.index)


def _codes_of_analytes(
    parameters: Slice, rows: pd.DataFrame, samples: Dataset, codes: set[str]
) -> np.ndarray | None:
    """By the analyte's name, which may be that of a sample's code, parameter or category."""
    column = arms.own_column(parameters.dataset, (*standard.ANALYTE, "PARCAT1"))
    names = arms.texts(parameters.dataset, column)[rows.index]
    if len(codes) == 1 and len(set(names)) == 1:
        return np.full(len(rows), min(codes))
    known: dict[str, set[str]] = {}
    for name in filter(samples.holds, (*standard.PARAM_CODE, *standard.PARAM_NAME, "PARCAT1")):
        pairs = pd.DataFrame({"name": samples.categories(name), "code": param_codes(samples)})
        for text, code in pairs.drop_duplicates().itertuples(index=False):
            known.setdefault(fold(text.split(" (")[0]), set()).update({code} & codes)
    found = each(names, lambda name: min(own) if len(own := known.get(fold(name), ())) == 1 else "")
    return found if (found != "").any() else None

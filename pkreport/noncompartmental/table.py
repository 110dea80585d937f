"""The values of an analysis as the rows of an ADPP."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pkreport.noncompartmental.codes import PARAMETERS
from pkreport.trial.units import spelling

LABELS = {
    "PARAMCD": "Parameter Code",
    "PARAM": "Parameter",
    "PARAMN": "Parameter (N)",
    "AVAL": "Analysis Value",
    "AVALU": "Analysis Value Unit",
    "PPSTINT": "Start of the Interval",
    "PPENINT": "End of the Interval",
    "PPREASND": "Reason Parameter Not Calculated",
    "PPSUMXF": "Summary Exclusion Flag",
    "PPSUMRSN": "Reason for Exclusion from Summaries",
}

_DURATIONS = {"h": "PT{:g}H", "min": "PT{:g}M", "s": "PT{:g}S", "day": "P{:g}D", "week": "P{:g}W"}


def tabulate(values: pd.DataFrame, keys: pd.DataFrame, time_units: pd.Series) -> pd.DataFrame:
    """A row for each value, by profile and parameter, under its label in `values`.

    `keys` holds the columns that name each profile, and `time_units` the unit of its times.
    """
    time_codes, times = pd.factorize(time_units)
    named = values[["code", "start", "end", "unit"]].assign(time=time_codes[values["profile"]])
    kinds = named.groupby(list(named), dropna=False, sort=False).ngroup().to_numpy()
    distinct = named.iloc[np.unique(kinds, return_index=True)[1]]
    described = pd.DataFrame(
        [_describe(r.code, r.start, r.end, r.unit, times[r.time]) for r in distinct.itertuples()],
        columns=["PARAMCD", "PARAM", "AVALU", "PPSTINT", "PPENINT"],
        dtype="str",
    )
    rank = distinct.assign(code=distinct["code"].map(list(PARAMETERS).index).astype(int))
    numbers = rank.groupby(["code", "start", "end"], dropna=False).ngroup().to_numpy() + 1.0

    order = np.lexsort((numbers[kinds], values["profile"]))
    values, kinds = values[["profile", "value", "reason", "flag"]].iloc[order], kinds[order]
    flags = _as_text(values["flag"])
    table = described.iloc[kinds].set_axis(values.index)
    table = table.assign(
        PARAMN=numbers[kinds],
        AVAL=values["value"],
        PPREASND=_as_text(values["reason"]),
        PPSUMXF=pd.array(["", "Y"], dtype="str").take((flags != "").to_numpy(int)),
        PPSUMRSN=flags,
    )
    owners = keys.iloc[values["profile"]].set_axis(values.index)
    return pd.concat([owners, table[list(LABELS)]], axis=1)


def _as_text(values: pd.Series) -> pd.Series:
    codes, distinct = pd.factorize(values)
    return pd.Series(pd.array(distinct, dtype="str").take(codes), values.index)


def _describe(code: str, start: float, end: float, unit: str, time: str) -> tuple[str, ...]:
    """
    >>> _describe("AUCINT", 0, 12, "h*ng/mL", "h")
    ('AUCINT', 'AUC 0-12 h (h*ng/mL)', 'h*ng/mL', 'PT0H', 'PT12H')
    """
    name = PARAMETERS[code].name.format(span=f"{start:g}-{end:g} {time}".strip())
    pattern = _DURATIONS.get(spelling(time), "PT{:g}H")
    limits = ("" if np.isnan(limit) else pattern.format(limit) for limit in (start, end))
    return code, f"{name} ({unit})" if unit else name, unit, *limits

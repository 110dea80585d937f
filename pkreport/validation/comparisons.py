"""The reference ratios, limits and shifts, through `pk_comparison` and `pk_parameters`.

Likelihoods, and the methods that no kind offers, are no part of this.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import pkreport
from pkreport.validation.check import Check
from pkreport.validation.sources import describe_source

_METHODS: dict[str, tuple[str, dict[str, Any]]] = {
    "pooled": ("Parallel groups, with a pooled variance", {"model": "parallel"}),
    "welch": ("Parallel groups, by Welch's test", {}),
    "fixed": ("A crossover, with fixed effects", {"model": "fixed", "pairwise": False}),
    "fixed-pair": ("Two of a crossover's three treatments, with fixed effects", {}),
    "fda-mixed": ("FDA's model for replicate crossovers", {"model": "replicate"}),
    "abel-limits": ("EMA's expanding limits", {"scaling": "ema"}),
    "rsabe": ("FDA's reference-scaled criterion", {"scaling": "fda"}),
    "two-sample-exact-95": ("Hodges and Lehmann's shift between groups", {"confidence": 95}),
    **{
        f"random-{df}": (
            f"A crossover with a random subject, and {df.title()} degrees of freedom",
            {"model": "mixed", "df": df.replace("-", "_"), "pairwise": False},
        )
        for df in ("containment", "satterthwaite", "kenward-roger")
    },
}
_RATIOS = {"ratio": "ratio", "lower": "ratio_low", "upper": "ratio_high"}
_LIMITS = {"limit_lower": "limit_low", "limit_upper": "limit_high"}
_PLAIN = {"df": "df", "cv_wr": "cv_reference", "s_wr": "sd_reference", "bound": "scaled_bound"}
_SLOPES = {"slope": "slope", "lower": "slope_low", "upper": "slope_high", "rdnm": "per_dose"}
_SLOPES |= {"rdnm_lower": "per_dose_low", "rdnm_upper": "per_dose_high", **_LIMITS}


def checks(data: Path) -> Iterator[Check]:
    folder = data / "pk-reference/be"
    expected = pd.read_csv(folder / "expected.csv").query("parameter != 'm2ll'")
    values = pd.read_csv(folder / "values.csv")
    for method in _METHODS:
        yield from _compared(method, expected[expected["method"] == method], values)
    doses = pd.read_csv(folder / "dose-proportionality.csv")
    yield from _proportional(expected[expected["method"] == "power-ml"], doses)


def _compared(method: str, expected: pd.DataFrame, values: pd.DataFrame) -> Iterator[Check]:
    """Each set of data is an analyte of its own."""
    rule, keys = _METHODS[method]
    rows = values[values["data"].isin(expected["data"])]
    names = {"period": "APERIOD", "treatment": "TRTA", "sequence": "TRTSEQP", "value": "AVAL"}
    adpp = rows.rename(columns=names).dropna(axis=1, how="all")
    adpp = adpp.assign(USUBJID=rows["data"] + rows["subject"].astype(str), PPCAT=rows["data"])
    adpp["PARAMCD"] = "TMAX" if method.startswith("two-sample") else "CMAX"
    results = pkreport.pk_comparison(adpp, reference="R", **keys).results
    found = results[results["group"] == "T"].set_index(["panel", "stat"])["value"].to_dict()
    row: Any
    for row in expected.itertuples():
        stat, factor = _statistics(method)[row.parameter]
        got = found.get((row.data, stat), found.get(("", stat)))
        scaled = None if got is None else factor * got
        item = f"{row.data}, {row.parameter}"
        yield Check(rule, describe_source(row.source), item, row.value, scaled, row.tolerance)


def _statistics(method: str) -> dict[str, tuple[str, int]]:
    """For each reference parameter, our statistic and the factor that gives its unit."""
    if method.startswith("two-sample"):
        return {"shift": ("shift", 1), "lower": ("shift_low", 1), "upper": ("shift_high", 1)}
    found = {name: (ours, 100) for name, ours in (_RATIOS | _LIMITS).items()}
    found |= {name: (ours, 1) for name, ours in _PLAIN.items()}
    if method == "rsabe":
        found |= {name: (ours.replace("ratio", "scaled"), 100) for name, ours in _RATIOS.items()}
        found["df"] = ("scaled_df", 1)
    return found


def _proportional(expected: pd.DataFrame, rows: pd.DataFrame) -> Iterator[Check]:
    adpp = pd.DataFrame({"USUBJID": rows["subject"].astype(str), "DOSEA": rows["dose"]})
    adpp = adpp.assign(AVAL=rows["value"], PARAMCD="CMAX", TRTA=rows["dose"].map("{} mg".format))
    adpp["APERIOD"] = adpp.groupby("USUBJID").cumcount() + 1
    results = pkreport.pk_parameters(adpp, dose="DOSEA", estimation="ml").results
    found = dict(zip(results["stat"], results["value"], strict=True))
    rule = "The power model with a random subject, by maximum likelihood"
    row: Any
    for row in expected[expected["parameter"].isin(_SLOPES)].itertuples():
        got = found.get(_SLOPES[row.parameter])
        yield Check(rule, describe_source(row.source), row.parameter, row.value, got, row.tolerance)

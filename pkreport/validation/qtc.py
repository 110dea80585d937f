"""The reference models of concentration and QTc, through `concentration_qtc`.

This leaves out the likelihoods, the intercept, which depends on where baselines are centred, and
intervals on nlme's degrees of freedom, which the kind does not offer.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pkreport
from pkreport.validation.check import Check
from pkreport.validation.sources import describe_source

_NAMES = {"gm_cmax": "concentration", "conc_upper_10": "concentration_at_limit", "ddqtc_df": "df"}


def checks(data: Path) -> Iterator[Check]:
    folder = data / "pk-reference/qtc"
    ecgs, expected = (pd.read_csv(folder / name) for name in ("ecg.csv", "expected.csv"))
    names = expected["parameter"].str
    by_nlme = (expected["ddf"] == "within") & names.contains("lower|upper|_df")
    expected = expected[~names.match("m2ll|intercept") & ~by_nlme]
    for _, rows in expected.groupby(["random", "fit", "ddf", "unit"]):
        yield from _fitted(rows, ecgs[ecgs["data"].isin(rows["data"])])


def _fitted(expected: pd.DataFrame, ecgs: pd.DataFrame) -> Iterator[Check]:
    """Each drug is a parameter of its own."""
    random, fit, df, unit = expected[["random", "fit", "ddf", "unit"]].iloc[0]
    df = "containment" if df == "within" else df
    subjects = ecgs["subject"].astype(str) + ("" if unit == "subject" else ecgs["treatment"])
    adeg = pd.DataFrame({"USUBJID": subjects, "PARAMCD": ecgs["data"], "CONC": ecgs["conc"]})
    adeg = adeg.assign(TRTA=np.where(ecgs["active"], "Drug", "Placebo"), NRRLT=ecgs["time"])
    adeg = adeg.assign(BASE=ecgs["qtcf_baseline"], CHG=ecgs["qtcf"] - ecgs["qtcf_baseline"])
    keys = {"random": random, "estimation": fit.lower(), "df": df.replace("-", "_")}
    drugs = list(ecgs["data"].unique())
    results = pkreport.concentration_qtc(adeg, params=drugs, checks=False, **keys).results
    times = "time[" + results["timepoint"].str.extract(r"([\d.]+)", expand=False) + "]"
    stats = results["stat"].mask(results["stat"] == "time", times)
    found = dict(zip(zip(results["param"], stats, strict=True), results["value"], strict=True))
    design = "a crossover" if unit == "subject" else "parallel groups"
    freedom = "" if df == "containment" else f", {df.title()} degrees of freedom"
    rule = f"Random effects {random}, by {fit}{freedom}, in {design}"
    row: Any
    for row in expected.itertuples():
        stat = row.parameter.replace("_lower", "_low").replace("_upper", "_high")
        got = found.get((row.data, _NAMES.get(row.parameter, stat)))
        item = f"{row.data}, {row.parameter}"
        yield Check(rule, describe_source(row.source), item, row.value, got, row.tolerance)

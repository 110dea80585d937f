"""The reference values of noncompartmental analysis, through `pkreport.nca`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import pkreport
from pkreport.validation.check import Check
from pkreport.validation.sources import describe_source

_OWN_CODES = {
    "n_samples": "NSAMPLES",
    "lamz_intercept": "LAMZICPT",
    "clast_pred": "CLSTP",
    "rate_last_pred": "ERLSTP",
    "ctau": "CTAU",
    "swing_tau": "SWINGTAU",
    "flucp_tau": "FLUCPTAU",
    "auctau_pct_extrap": "AUCTAUPE",
}
_ON_THE_CLOCK = ["TMAX", "TMIN", "TLST", "LAMZLL", "LAMZUL"]

OTHER_START = {
    (case, code)
    for case in ("rule-ivsdloq-2", "rule-ivsdloq-3")
    for code in ("C0", "AUCLST", "AUCALL", "AUCIFO", "AUCIFP", "AUCINT[0,18]")
}
_WHY_OTHER = (
    "After a bolus whose first sample is BLQ, qpNCA starts at the first quantified value, "
    "and pkreport extrapolates back."
)


def checks(data: Path) -> Iterator[Check]:
    files = (data / "pk-reference/nca").glob("*.csv")
    tables = {file.stem: pd.read_csv(file, dtype={"subject": str}) for file in files}
    case: Any
    for case in tables["cases"].itertuples():
        kind = {"sparse": _of_means, "urine": _of_urine}.get(case.case.split("-")[0], _of_plasma)
        found = kind(case, tables).stack(future_stack=True).to_dict()
        rule, source = _describe(case), describe_source(case.source)
        row: Any
        for row in tables["expected"][tables["expected"]["case"] == case.case].itertuples():
            got = found.get((row.subject, _OWN_CODES.get(row.parameter, row.parameter)))
            why = _WHY_OTHER if (case.case, row.parameter) in OTHER_START else ""
            item = f"Subject {row.subject}, {row.parameter}"
            yield Check(rule, source, item, row.value, got, row.tolerance, why)


def _describe(case: Any) -> str:
    steady = f", at steady state over {case.tau:g} h" if case.tau > 0 else ""
    return f"{case.case}: {case.route} dose{steady}, with {case.auc_method} areas"


def _of_plasma(case: Any, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    start = 0 if np.isnan(case.dose_time) else case.dose_time
    rows = tables["concentrations"].query("data == @case.data")
    keys = {"route": case.route, "dose": case.dose, "auc": case.auc_method.replace("-", "_")}
    if case.duration > 0:
        keys["duration"] = case.duration
    if case.tau > 0:
        keys |= {"tau": case.tau, "steady_state": True}
    if case.case.startswith("rule-"):
        before, first, rest = (
            case.blq.replace("half", "half_lloq").replace("drop", "exclude").split("/")
        )
        keys["blq"] = {"before": before, "between": first, "after": first, "rest": rest}
        keys["intervals"] = [span.split("-") for span in case.intervals.split()]
        keys |= {"fit_cmax": case.cmax_in_fit == "Y", "fit_blq": True}
    if len(unfitted := rows["time"][rows["not_in_fit"] == "Y"]):
        keys["slopes"] = [{"where": 'USUBJID = "1"', "exclude": list(unfitted)}]
    columns = {"USUBJID": rows["subject"], "ARRLT": rows["time"] - start, "AVAL": rows["conc"]}
    columns |= {"AVALC": rows["blq"].map({"Y": "BLQ"}), "ALLOQ": rows["lloq"]}
    adpp = pkreport.nca(pd.DataFrame(columns), **keys)
    spans = "[" + adpp["PPSTINT"].str.strip("PTH") + "," + adpp["PPENINT"].str.strip("PTH") + "]"
    coded = adpp.assign(code=adpp["PARAMCD"] + spans.where(adpp["PPENINT"] != "", ""))
    found: pd.DataFrame = coded.pivot(index="USUBJID", columns="code", values="AVAL")
    found[found.columns.intersection(_ON_THE_CLOCK)] += start
    found["LAMZICPT"] += start * found["LAMZ"]
    return found


def _of_urine(case: Any, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    collections = {"volume": "volume", "start": "start", "end": "end"}
    keys = {"subject": "subject", "concentration": "conc", "dose": case.dose, "auc": "linear"}
    adpp: pd.DataFrame = pkreport.nca(tables["urine"], route=case.route, urine=collections, **keys)
    return adpp.groupby(["USUBJID", "PARAMCD"])["AVAL"].last().unstack()


def _of_means(case: Any, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The reference's area starts at the first sample, and ours at the dose."""
    rows = tables["sparse"].query("data == @case.data")
    keys = {"subject": "animal", "time": "time", "concentration": "conc", "route": case.route}
    span = [rows["time"].min(), rows["time"].max()]
    adpp: pd.DataFrame = pkreport.nca(rows, sparse=True, intervals=[span], **keys)
    names = {"AUCINT": "AUCALL", "AUCINTSE": "auc_se", "AUCINTDF": "auc_df"}
    return adpp.set_index("PARAMCD")["AVAL"][list(names)].rename(names).to_frame("mean").T

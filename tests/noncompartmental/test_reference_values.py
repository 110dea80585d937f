"""Every published or computed reference value, through `pkreport.nca`."""

import numpy as np
import pandas as pd
import pytest

import pkreport

OWN_CODES = {
    "n_samples": "NSAMPLES",
    "lamz_intercept": "LAMZICPT",
    "clast_pred": "CLSTP",
    "rate_last_pred": "ERLSTP",
    "ctau": "CTAU",
    "swing_tau": "SWINGTAU",
    "flucp_tau": "FLUCPTAU",
    "auctau_pct_extrap": "AUCTAUPE",
}
ON_THE_CLOCK = ("TMAX", "TMIN", "TLST", "LAMZLL", "LAMZUL")

# After a bolus whose first sample is BLQ, qpNCA starts at the first quantified value, and we
# extrapolate back as ever. These are the values that hold the area before that sample.
OTHER_START = {
    (case, code)
    for case in ("rule-ivsdloq-2", "rule-ivsdloq-3")
    for code in ("C0", "AUCLST", "AUCALL", "AUCIFO", "AUCIFP", "AUCINT[0,18]")
}


@pytest.fixture(scope="module")
def read(shared):
    folder = shared / "data/pk-reference/nca"
    return lambda name: pd.read_csv(folder / f"{name}.csv", dtype={"subject": str})


def of_plasma(case, read):
    start = 0 if np.isnan(case.dose_time) else case.dose_time
    rows = read("concentrations").query("data == @case.data")
    keys = {"route": case.route, "dose": case.dose, "auc": case.auc_method.replace("-", "_")}
    if case.duration > 0:
        keys["duration"] = case.duration
    if case.tau > 0:
        keys |= {"tau": case.tau, "steady_state": True}
    if case.case.startswith("rule-"):
        before, first, rest = case.blq.replace("half", "half_lloq").split("/")
        keys["blq"] = {"before": before, "between": first, "after": first, "rest": rest}
        keys["intervals"] = [span.split("-") for span in case.intervals.split()]
        keys |= {"fit_cmax": case.cmax_in_fit == "Y", "fit_blq": True}
    if len(unfitted := rows["time"][rows["not_in_fit"] == "Y"]):
        keys["slopes"] = [{"where": 'USUBJID = "1"', "exclude": list(unfitted)}]
    columns = {"USUBJID": rows["subject"], "ARRLT": rows["time"] - start, "AVAL": rows["conc"]}
    columns |= {"AVALC": rows["blq"].map({"Y": "BLQ"}), "ALLOQ": rows["lloq"]}
    adpp = pkreport.nca(pd.DataFrame(columns), **keys)
    spans = "[" + adpp["PPSTINT"].str.strip("PTH") + "," + adpp["PPENINT"].str.strip("PTH") + "]"
    found = adpp.assign(code=adpp["PARAMCD"] + spans.where(adpp["PPENINT"] != "", ""))
    found = found.pivot(index="USUBJID", columns="code", values="AVAL")
    found[found.columns.intersection(ON_THE_CLOCK)] += start
    found["LAMZICPT"] += start * found["LAMZ"]
    return found


def of_urine(case, read):
    collections = {"volume": "volume", "start": "start", "end": "end"}
    keys = {"subject": "subject", "concentration": "conc", "dose": case.dose, "auc": "linear"}
    adpp = pkreport.nca(read("urine"), route=case.route, urine=collections, **keys)
    return adpp.groupby(["USUBJID", "PARAMCD"])["AVAL"].last().unstack()


def of_means(case, read):
    """The reference's area starts at the first sample, and ours at the dose."""
    rows = read("sparse").query("data == @case.data")
    keys = {"subject": "animal", "time": "time", "concentration": "conc", "route": case.route}
    span = [rows["time"].min(), rows["time"].max()]
    found = pkreport.nca(rows, sparse=True, intervals=[span], **keys).set_index("PARAMCD")["AVAL"]
    names = {"AUCINT": "AUCALL", "AUCINTSE": "auc_se", "AUCINTDF": "auc_df"}
    return found[list(names)].rename(names).to_frame("mean").T


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_reference_values(read):
    found = {}
    for case in read("cases").itertuples():
        kind = {"sparse": of_means, "urine": of_urine}.get(case.case.split("-")[0], of_plasma)
        found[case.case] = kind(case, read)
    expected = read("expected")
    expected["found"] = [
        found[row.case].loc[row.subject, OWN_CODES.get(row.parameter, row.parameter)]
        for row in expected.itertuples()
    ]
    # A value that ends in 5 lies exactly one tolerance from its rounded form.
    allowed = expected["tolerance"] + 1e-14 * expected["value"].abs()
    agrees = (expected["found"] - expected["value"]).abs() <= allowed
    wrong = expected[~agrees & (expected["found"].notna() | expected["value"].notna())]
    assert set(zip(wrong["case"], wrong["parameter"], strict=True)) == OTHER_START, (
        wrong.to_string()
    )

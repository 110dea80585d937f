"""Our parameters beside those that other programs derived from the same concentrations."""

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import pkreport
from pkreport.compare.comparison import compare
from pkreport.exports.files import write_data
from pkreport.plan import load_plan
from pkreport.resources import shipped
from pkreport.study import Study


def by_subject(adpp):
    wanted = (adpp["PPSPEC"] == "PLASMA") | adpp["PARAMCD"].isin(["RCAMINT", "RENALCL"])
    last = adpp[wanted].drop_duplicates(["USUBJID", "PARAMCD"], keep="last")
    return last.pivot(index="USUBJID", columns="PARAMCD", values="AVAL")


def test_each_difference_from_the_pharmaverse_adpp_has_its_rule(shared):
    adpc, theirs = (
        pd.read_parquet(shared / f"data/pharmaverse/{name}.parquet") for name in ("adpc", "adpp")
    )
    theirs = by_subject(theirs)
    kept = "USUBJID PARAMCD PCSPEC ATPT NFRLT AVAL AVALU PCSTRESC DOSEA DOSEU"
    samples = adpc.loc[adpc["DTYPE"].isna() & (adpc["PARAMCD"] == "XAN"), kept.split()]
    # Theirs has one profile over both doses, in which 5 minutes are 0.08 h. It uses the linear
    # rule, lets the peak into the slope, and takes each collection of urine as 1 L.
    rules = {"time": "round(NFRLT, 0.01)", "auc": "linear", "fit_cmax": True}
    urine = {"urine": {"volume": 1}, "units": {"volume": "L"}}
    ours = by_subject(pkreport.nca(samples, **rules, **urine)).loc[theirs.index]
    ours = ours.assign(
        AUCALL=ours["AUCIFO"],  # What theirs calls AUCALL runs on to infinity.
        LAMZHL=ours["LAMZHL"] * 0.693 / np.log(2),
        RENALCL=ours["RENALCL"] * ours["AUCINT"] / ours["AUCLST"] * 1000 / 60,  # In mL/min.
    )
    assert theirs.shape == (168, 10)
    pd.testing.assert_frame_equal(ours[theirs.columns], theirs, rtol=1e-9, check_names=False)


@pytest.fixture(scope="module")
def phase1(tmp_path_factory):
    study = Study(load_plan(shipped("data") / "phase1", only=["next-dose"]))
    folder = tmp_path_factory.mktemp("phase1")
    write_data(study.report([study.output("next-dose")]), folder)
    return folder


def test_the_bundled_study_agrees_with_the_simulators_own_nca(phase1):
    """That one rounds to four figures, and takes every slope from the last four samples."""
    found = compare(phase1, shipped("data") / "phase1/adam/adpp.parquet", 0.0006, relative=True)
    differing = found.differing.set_index("param")
    assert found.compared > 500
    assert not {"CMAX", "TMAX", "AUCLST"} & set(differing.index)
    areas = differing.loc[differing.index == "AUCTAU"].dropna()
    assert ((areas["a"] / areas["b"] - 1).abs() < 0.005).all()


def test_both_files_hold_the_dataset_and_a_value_leads_to_its_sample(phase1):
    written = pd.read_csv(phase1 / "derived/pkparam.csv", dtype={"SRCROWS": str})
    transported, _ = pyreadstat.read_xport(phase1 / "derived/pkparam.xpt")
    assert list(transported) == list(written)
    assert transported["AVAL"].tolist() == pytest.approx(written["AVAL"].tolist(), nan_ok=True)

    peaks = pd.read_csv(phase1 / "records/pkparam.csv").query("PARAMCD == 'CMAX'")
    samples = pd.read_csv(phase1 / "records/adpc.csv", index_col="_ROW")
    assert samples["AVAL"][peaks["SRCROWS"].astype(int)].tolist() == peaks["AVAL"].tolist()

"""Bare folders against published tables, to half a unit of the last digit that those print."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pkreport.plan import open_study
from tests.helpers import stat

DATA = Path(__file__).parents[2] / "data"
PILOT = ["laboratory-adlbc", "laboratory-adlbh", "vitals", "vitals-change", "ae-incidence"]


@pytest.fixture(scope="module")
def pilot(shared):
    return open_study(shared / "data/cdisc-pilot", only=PILOT)


def published(shared, name):
    return pd.read_csv(shared / f"data/reference/{name}.csv", dtype=str, keep_default_na=False)


def cells(output, *keys):
    return output.results.set_index([*keys, "stat"])["value"].to_dict()


def assert_agree(found, cell, printed):
    for name, text in printed.items():
        half = 0.5 * 10 ** -len(text.partition(".")[2]) + 1e-9
        assert found[*cell, name] == pytest.approx(float(text), abs=half), (cell, name)


def test_laboratory_values(pilot, shared):
    found = {id: cells(pilot.output(id), "param", "visit", "group") for id in PILOT[:2]}
    for _, row in published(shared, "lab_by_visit").iterrows():
        visit = {"0": "Baseline", "99": "End of Treatment"}.get(row.AVISITN, f"Week {row.AVISITN}")
        mine = found[f"laboratory-{row.file.removesuffix('.parquet')}"]
        assert_agree(mine, (row.PARAMCD, visit, row.TRTA), row[["n", "mean", "sd"]])


def test_vital_signs(pilot, shared):
    keys = "param", "timepoint", "visit", "group"
    found = {"AVAL": cells(pilot.output("vitals"), *keys)}
    found["CHG"] = cells(pilot.output("vitals-change"), *keys)
    for _, row in published(shared, "vitals_by_visit").iterrows():
        printed = row[["n", "mean", "sd", "median", "min", "max"]]
        assert_agree(found[row.variable], row[["PARAMCD", "ATPT", "AVISIT", "TRTA"]], printed)


def test_adverse_events(pilot, shared):
    found = cells(pilot.output("ae-incidence"), "panel", "param", "group")
    names = {"N": "denominator", "subjects": "n", "pct": "percent", "events": "n_events"}
    for _, row in published(shared, "teae_incidence").iterrows():
        printed = {new: row[old] for old, new in names.items() if row[old]}
        assert_agree(found, row[["AEBODSYS", "AEDECOD", "TRTA"]], printed)


@pytest.mark.parametrize("names", [("adsl", "adpc"), ("dm", "pc", "is_ada")])
def test_concentrations_from_adam_and_from_sdtm(shared, tmp_path, names):
    for file in (f"{name}.parquet" for name in names):
        (tmp_path / file).write_bytes((shared / "data/pharmaverse" / file).read_bytes())
    results = open_study(tmp_path, only=["pk-table"]).output("pk-table").results
    results = results[(results["group"] == "Xanomeline High Dose")]
    found = results.assign(time=results["timepoint"].astype(float).round(6))
    found = found.set_index(["panel", "time", "stat"])["value"].to_dict()
    for _, row in published(shared, "pk_by_time").iterrows():
        # The table has three significant digits, but drops trailing zeros.
        printed = {name: f"{float(text):#.3g}" for name, text in row["mean":].items()}
        printed |= dict(row[["n", "n_blq", "cv", "geocv"]])
        assert_agree(found, [row.PARCAT1, round(float(row.NFRLT), 6)], printed)


def test_medications_with_imputed_dates_draw_no_doubt(shared):
    output = open_study(shared / "data/pharmaverse", only=["medications"]).output("medications")
    assert stat(output, "n")
    assert [one.reading for one in output.readings if one.doubt] == []


def test_the_phase_2_example_agrees_with_its_own_study_file():
    expected = stat(open_study(DATA / "phase2", only=["sparse"]).output("sparse"), "geomean")
    bare = open_study(DATA / "phase2/adam", only=["pk-samples"])
    found = stat(bare.output("pk-samples"), "geomean")
    assert expected
    assert found[-len(expected) :] == pytest.approx(expected, nan_ok=True)


def test_the_bare_phase_1_folder_gives_the_slope_of_its_adpp():
    adpp = pd.read_parquet(DATA / "phase1/adam/adpp.parquet")
    rows = adpp.query("PPCAT == 'Simulastat' and PARAMCD == 'CMAX' and AVISIT == 'Day 1'")
    expected = np.polyfit(np.log(rows["DOSEA"]), np.log(rows["AVAL"]), 1)[0]
    output = open_study(DATA / "phase1/adam", only=["pk-parameters"]).output("pk-parameters")
    assert pytest.approx(expected) in stat(output, "slope", param="CMAX", visit="Day 1")

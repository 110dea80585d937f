"""A monitoring committee's closed and open reports, at a second data cut."""

import pandas as pd
import pptx
import pytest

from pkreport.cli import main
from pkreport.numbering import number_outputs
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import notes, stat

ADSL = pd.DataFrame(
    {
        "USUBJID": [f"S-{at}0{at}" for at in range(1, 5)],
        "TRT01A": ["Simulor", "Placebo"] * 2,
        "SAFFL": "Y",
        "AGE": [40, 50, 60, 70],
        "TRTSDT": "2025-01-01",
        "TRTEDT": ["2025-01-10", "2025-01-20", "", ""],
        "EOSSTT": ["COMPLETED", "COMPLETED", "ONGOING", "ONGOING"],
        "DTHFL": "",
        "DCUTDT": "2025-01-30",
    }
)
ADPC = pd.DataFrame(
    {"USUBJID": subject, "PARAMCD": "DRUG", "NFRLT": hour, "AVAL": value, "AVALU": "ng/mL"}
    for subject in ("S-101", "S-303")
    for hour, value in ((1, 9), (2, 8), (4, 4), (8, 2), (12, 1))
)


@pytest.fixture
def build(tmp_path):
    """Returns the text of each slide."""

    def run(name, adsl, *flags, to="pptx"):
        (data := tmp_path / f"{name}-data").mkdir()
        adsl.to_csv(data / "adsl.csv", index=False)
        ADPC.to_csv(data / "adpc.csv", index=False)
        flags = ("--for", "monitoring", "--to", to, "--jobs", "1", *map(str, flags))
        assert main(["build", str(data), "--out", str(tmp_path / name), *flags]) == 0
        slides = pptx.Presentation(tmp_path / name / "report.pptx").slides if to == "pptx" else ()
        return [" ".join(slide.element.xpath(".//a:t/text()")) for slide in slides]

    return run


def test_the_closed_report_is_marked_and_tells_of_a_new_death(build, tmp_path):
    build("first", ADSL, to="data")
    later = ADSL.assign(DCUTDT="2025-02-28", DTHFL=["Y", "", "", ""])
    slides = build("second", later, "--previous", tmp_path / "first")
    assert all("CLOSED SESSION" in slide for slide in slides)
    assert "changed subjects: 1;" in slides[1]
    assert "New or changed: deaths, 1 subject; withdrawals, none." in slides[1]
    assert "`" not in slides[1]


def test_the_open_report_has_pk_under_aliases(build, tmp_path):
    build("open", ADSL, "--blind", "--aliases", tmp_path / "key", to="data")
    results = pd.read_csv(tmp_path / "open/results/results.csv")
    assert results["figure"].iloc[0] == "screening"
    assert "pk-profiles" in set(results["figure"])


def test_aliases_and_an_earlier_cut_go_together(build, tmp_path):
    flags = ("--blind", "--aliases", tmp_path / "key")
    build("first", ADSL, *flags, to="data")
    slides = build("second", ADSL.assign(DTHFL=[*"YNNN"]), *flags, "--previous", tmp_path / "first")
    assert "deaths, 1 subject" in slides[1]
    assert "new key" not in slides[1]


def test_a_later_cut_is_not_taken_for_the_previous_in_silence(build, tmp_path, capsys):
    build("later", ADSL.assign(DCUTDT="2025-06-30"), to="data")
    build("earlier", ADSL, "--previous", tmp_path / "later", to="data")
    assert "of a later data cut (2025-06-30)" in capsys.readouterr().err


def test_the_open_and_the_closed_report_number_their_outputs_alike(write_study):
    path = write_study({"extends": "monitoring"}, adsl=ADSL.to_dict("list"))
    for blind in (False, True):
        study = Study(load_plan(path, blind=blind))
        outputs = number_outputs(study.store, [study.output("screening")])
        assert outputs[0].number == "1"


def test_the_open_report_counts_the_randomised_where_only_the_arm_tells_of_failures(write_study):
    adsl = ADSL.assign(ARM=["Simulor", "Placebo", "Simulor", "Screen Failure"])
    adsl["TRTSDT"] = adsl["RANDDT"] = ["2025-01-01"] * 3 + [""]
    path = write_study({"extends": "monitoring"}, adsl=adsl.to_dict("list"))
    screening = Study(load_plan(path, blind=True)).output("screening")
    assert stat(screening, "n") == [4, 3]


def output(write_study, figure, adsl, blind=False):
    path = write_study({"figures": [{"id": "one", **figure}]}, adsl=adsl.to_dict("list"))
    return Study(load_plan(path, blind=blind)).output("one")


def test_subjects_who_are_ongoing_in_the_study_are_treated_until_the_cut(write_study):
    results = output(write_study, {"standard": "duration", "group": "none"}, ADSL).results
    assert results.query("category == 'days' and stat == 'mean'")["value"].iloc[0] == 22.5


def test_a_summary_without_its_n_says_whom_it_lacks(write_study):
    rows = [{"id": "days", "summary": "trial.duration", "cells": ["{median}"]}]
    figure = {"kind": "table", "data": "adsl", "total": True, "rows": rows}
    (panel,) = output(write_study, figure, ADSL.drop(columns="DCUTDT")).panels
    assert "Duration of treatment (days): no value for 2 subjects." in panel.footnotes


def test_blinding_never_turns_screen_failures_into_none(write_study):
    adsl = ADSL.assign(ARM=["Simulor", "Placebo", "Simulor", "Screen Failure"])
    adsl["TRTSDT"] = ["2025-01-01"] * 3 + [""]
    screening = output(write_study, {"standard": "screening"}, adsl, blind=True)
    assert set(screening.results["category"]) == {"screened"}
    assert "Failed screening" in notes(screening)
    dated = adsl.assign(SCRFDT=["", "", "", "2024-12-20"])
    results = output(write_study, {"standard": "screening"}, dated, blind=True).results
    assert results.query("category == 'failed' and stat == 'n'")["value"].item() == 1

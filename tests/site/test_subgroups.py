"""Subgroups: their numbers, their limits, and their pages."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from pkreport.errors import InputError
from pkreport.exports.files import write_data
from pkreport.pipeline.cache import Cache
from pkreport.pipeline.inputs import Inputs
from pkreport.pipeline.options import Options
from pkreport.pipeline.outputs import compute_outputs
from pkreport.pipeline.tasks import Tasks
from pkreport.pipeline.workers import Workers
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.acceptance import made_up
from tests.helpers import table
from tests.site import reports

DATA = {
    "adsl": table("""
        USUBJID,TRT01A,SEX,SAFFL,DOSEGRP
        S-001,Placebo,F,Y,none
        S-002,Placebo,M,Y,none
        S-003,Drug,F,Y,high
        S-004,Drug,F,Y,high
        S-005,Drug,F,N,high
        S-006,Drug,,Y,high
    """),
    "adlb": table("""
        USUBJID,PARAMCD,AVISIT,AVAL
        S-001,ALT,Week 2,10
        S-002,ALT,Week 2,50
        S-003,ALT,Week 2,20
        S-004,ALT,Week 2,40
        S-006,ALT,Week 2,90
        S-001,AST,Week 2,11
    """),
    "adae": table("USUBJID,AEBODSYS,AEDECOD,TRTEMFL\nS-003,Skin,Rash,Y\nS-002,Skin,Rash,Y"),
}
STUDY = """
    subgroups: [{}]
    figures:
      - {{id: lab, kind: box_by_visit, data: adlb, scatter: true}}
      - {{id: events, kind: ae_incidence, data: adae, reference: Placebo}}
"""


def report_of(path, **flags):
    study, options = Study(load_plan(path, **flags)), Options(frozenset({"html"}))
    tasks = Tasks(Workers(1), Cache(None))
    computed = compute_outputs(study, Inputs.of(study.plan, options), tasks)
    return study.report(computed.outputs, computed.left_out, ["html"], None, computed.subgroups)


def test_in_every_kind_a_subgroups_numbers_are_those_of_that_population(tmp_path):
    data = made_up.datasets(size=6, visits=2)
    women = {"women": {"where": 'SEX = "F"'}}
    figures = made_up.entries()
    twins = [one | {"id": f"{one['id']}-women", "population": "women"} for one in figures]
    path = made_up.save(tmp_path, data, [*figures, *twins], subgroups="SEX", populations=women)
    study = Study(load_plan(path))
    (female,) = (one for one in study.subgroups() if one.value == "F")
    for id in (one["id"] for one in figures):
        ours, theirs = study.output(id, female), study.output(f"{id}-women")
        assert len(ours.results) or len(ours.points), id
        pd.testing.assert_frame_equal(ours.results, theirs.results.assign(figure=id), obj=id)
        pd.testing.assert_frame_equal(ours.points, theirs.points, obj=id)


def test_the_choice_lasts_from_page_to_page_and_loads_only_its_own_numbers(
    reader, write_study, tmp_path, layouts, library
):
    report = report_of(write_study(STUDY.format("SEX"), **DATA))
    write_data(report, tmp_path / "out")
    results = pd.read_csv(tmp_path / "out/results/subgroups.csv", keep_default_na=False)
    means = results.query("stat == 'mean' and param == 'ALT' and value != ''")
    assert means[["level", "group", "value"]].astype({"value": float}).values.tolist() == [
        ["F", "Placebo", 10],
        ["F", "Drug", 30],
        ["M", "Placebo", 50],
        ["", "Drug", 90],
    ]

    folder = reports.write(report, tmp_path / "out", layouts, library)
    page = reader.open(folder / "site/figure-lab.html", "scale=log")
    assert not any("subgroups" in request for request in reader.requests)
    page.get_by_title("Choose a subgroup").click()
    page.get_by_role("link", name="F N = 4").click()
    expect(page.locator("#subtitle")).to_contain_text("(N = 3) · SEX: F")
    reader.settle()
    assert {mark["subject"] for mark in reader.marks() if mark.get("subject")} == {
        "S-001",
        "S-003",
        "S-004",
    }
    assert reader.state == {"scale": "log"}
    assert reader.accessibility_faults() == []

    # S-005 is a woman who was not treated, and so is in no denominator.
    page.locator("nav a[href*=events]").click()
    expect(page.locator("#blocks tr", has_text="Rash")).to_contain_text("1 (50.0")
    page.get_by_role("link", name="Subject profiles").click()
    expect(page.locator("tbody a")).to_have_text(["S-001", "S-003", "S-004"])
    expect(page.locator("#subgroups summary")).to_have_text("SEX: F")

    reader.open(folder / "site/subgroups/sex-m/site/figure-lab.html", "panel=AST")
    expect(page.locator("#blocks .banner")).to_contain_text("There is no panel AST here")


def test_blinding_and_the_want_of_subjects_leave_out_the_subgroups_that_would_tell(write_study):
    path = write_study(STUDY.format("SEX, TRT01A, DOSEGRP, USUBJID"), **DATA)
    report = report_of(path, blind=True, subjects=False)
    assert {one.subgroup.column for one in report.subgroups} == {"SEX"}
    assert sum("subgroups" in what for what, _ in report.left_out) == 3
    assert not any(word in repr(report.subgroups) for word in ("S-00", "Placebo", "Drug"))


@pytest.mark.parametrize(
    ("column", "message"),
    [("AGE", "would give 25 subgroups, and the limit is 24"), ("AEG", "did you mean AGE")],
)
def test_too_many_subgroups_or_an_unknown_column_are_refused_at_once(write_study, column, message):
    adsl = {"USUBJID": [f"S{n}" for n in range(25)], "AGE": range(25)}
    # The figure would fail too, were it computed.
    study = f"subgroups: {column}\nfigures: [{{id: f, kind: box_by_visit, data: adsl}}]"
    with pytest.raises(InputError, match=f"subgroups.*{message}"):
        report_of(write_study(study, adsl=adsl))

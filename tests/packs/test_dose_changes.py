"""A dose reduction that only EX records, with a laboratory's sheet that has no dates."""

import pandas as pd
import pytest

from pkreport.pipeline.aliases import aliased_outputs
from pkreport.plan import open_study

STARTS = {"A": 100, "B": 100, "C": 200, "D": 200}
SHAPE = {0: 0.1, 1: 1, 2: 0.8, 4: 0.5, 8: 0.25, 24: 0.1}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Each peak equals the dose. D goes down to 100 mg on day 10."""
    dm = [
        {"USUBJID": name, "ACTARM": f"Simulor {dose} mg QD", "RFXSTDTC": "2025-01-01"}
        for name, dose in STARTS.items()
    ]
    given = [(name, dose, "2025-01-01T08:00") for name, dose in STARTS.items()]
    ex = pd.DataFrame([*given, ("D", 100, "2025-01-10")], columns=["USUBJID", "EXDOSE", "EXSTDTC"])
    sheet = [
        {
            "Subject": name,
            "Visit": f"Day {day + (hour == 24)}",
            "Nominal Time (h)": hour,
            "Concentration (ng/mL)": share * (100 if (name, day) == ("D", 15) else dose),
        }
        for name, dose in STARTS.items()
        for day in (1, 15)
        for hour, share in SHAPE.items()
    ]
    folder = tmp_path_factory.mktemp("reduced")
    ex = ex.assign(EXTRT="SIMULOR", EXDOSU="mg", EXDOSFRQ="QD", EXROUTE="ORAL")
    for name, rows in {"dm": dm, "ex": ex, "results": sheet}.items():
        pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    return open_study(folder, only=["pk-parameters", "pk-profiles"])


def test_a_footnote_says_why_the_groups_add_up_to_more_than_the_subjects(study):
    notes = study.output("pk-parameters").panels[0].footnotes
    assert "Counted in more than one group: 1 subject." in notes


def test_parameters_are_summarised_by_the_dose_taken(study):
    peaks = study.output("pk-parameters").results.query("param == 'CMAX' and stat == 'n'")
    assert {(row.visit, row.group): row.value for row in peaks.itertuples()} == {
        ("Day 1", "100 mg"): 2,
        ("Day 1", "200 mg"): 2,
        ("Day 15", "100 mg"): 3,
        ("Day 15", "200 mg"): 1,
    }


def test_so_are_the_profiles(study):
    means = study.output("pk-profiles").results.query("stat == 'mean'")
    assert means.groupby("group", observed=True)["value"].max().to_dict() == {
        "100 mg": 100,
        "200 mg": 200,
    }
    assert means.query("group == '200 mg'")["value"].min() == 20


def test_under_aliases_a_footnote_says_that_they_are_not(study):
    (panel,) = dict(aliased_outputs(study, b"a secret of some length"))["pk-profiles"].panels
    assert any("changed dose stay in their first group" in note for note in panel.footnotes)

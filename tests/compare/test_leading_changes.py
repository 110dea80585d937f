"""What leads the list of changes, in a committee's closed and open reports alike."""

import pandas as pd
import pytest

from pkreport.cli import main
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import table

ADSL = pd.DataFrame(
    {"USUBJID": list("abcde"), "TRT01A": ["Simulor", "Placebo"] * 2 + ["Simulor"], "AGE": 50}
).assign(SAFFL="Y", EOTSTT="ONGOING", EOSSTT="ONGOING")
ADAE = table("""
    USUBJID,AETERM,AEDECOD,ASTDY,AESER
    a,queasy,Nausea,1,N
    b,septic,Sepsis,2,Y
    c,red skin,Rash,3,N
    d,cva,Stroke,4,Y
    e,broke hip,,5,Y
""").assign(TRTEMFL="Y")
STUDY = "figures: [{id: f, kind: ae_overview, data: adae}]"


@pytest.fixture
def changes(write_study, tmp_path):
    def between(then, now, blind=False):
        old, flags = tmp_path / "old", ["--blind"] * blind
        source = write_study(STUDY, **{"adsl": ADSL, "adae": ADAE} | then)
        assert main(["build", str(source), "--to=data", "--no-cache", f"--out={old}", *flags]) == 0
        source = write_study(STUDY, **{"adsl": ADSL, "adae": ADAE} | now)
        study = Study(load_plan(source, blind=blind))
        return study.report([study.output("f")], previous=old).changes

    return between


def led(changes, title):
    (found,) = (one for one in changes.leading if one.title == title)
    return [row.values for row in found.rows]


@pytest.mark.parametrize("blind", [False, True])
def test_events_that_were_serious_lead_whatever_else_was_removed(changes, blind):
    now = ADAE.assign(AESER=list("NNNYY")).drop(index=[0, 3])
    rows = led(changes({}, {"adae": now}, blind), "Serious adverse events")
    assert [row[:2] for row in rows] == [("b", "Changed"), ("d", "Removed")]
    assert all(("Placebo" in row) != blind for row in rows)


def test_an_event_that_was_only_coded_is_not_new(changes):
    found = changes({}, {"adae": ADAE.fillna({"AEDECOD": "Hip fracture"})})
    assert [row[:2] for row in led(found, "Serious adverse events")] == [("e", "Changed")]
    (records,) = (one for one in found.tables if one.title == "Records of ADAE")
    assert [(row.values[1], row.values[-1]) for row in records.rows] == [
        ("Changed", "AEDECOD: missing → Hip fracture")
    ]


def test_a_known_death_or_serious_event_leads_when_what_is_known_of_it_changes(changes):
    adsl, adae = ADSL.assign(DTHFL=[*"NYNNN"], DTHCAUS=""), ADAE.assign(AEREL="NOT RELATED")
    now = {"adsl": adsl.assign(DTHCAUS=["", "Sepsis", "", "", ""])}
    now["adae"] = adae.assign(AEREL=["RELATED"] * 4 + ["NOT RELATED"])
    found = changes({"adsl": adsl, "adae": adae}, now)
    assert [row[-1] for row in led(found, "Deaths")] == ["DTHCAUS: missing → Sepsis"]
    assert [row[0] for row in led(found, "Serious adverse events")] == ["b", "d"]


def test_completing_the_study_after_stopping_treatment_is_no_withdrawal(changes):
    then = ADSL.assign(EOTSTT=["DISCONTINUED", "DISCONTINUED", "COMPLETED", "ONGOING", "ONGOING"])
    now = then.assign(EOSSTT=["COMPLETED", "DISCONTINUED", "Withdrawn", "DISCONTINUED", "ONGOING"])
    now.loc[3, "EOTSTT"] = "DISCONTINUED"
    assert [row[0] for row in led(changes({"adsl": then}, {"adsl": now}), "Withdrawals")] == [
        *"bcd"
    ]

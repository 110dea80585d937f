"""Results that a standard output would miss, or take for what they are not."""

import pytest

from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import table, warnings

ADSL = table("""
    USUBJID,SAFFL,TRT01A
    a,Y,Drug
    b,Y,Drug
""")
ADLB = table("""
    USUBJID,PARAMCD,PARAM,AVISIT,ADY,ABLFL,AVAL,ANRHI
    a,ALT,Alanine Aminotransferase (U/L),Baseline,1,Y,20,40
    a,ALT,Alanine Aminotransferase (U/L),Week 2,15,,30,40
    b,ALT,Alanine Aminotransferase (U/L),Baseline,1,Y,25,40
    b,ALT,Alanine Aminotransferase (U/L),Week 2,15,,152,40
""")


@pytest.fixture
def said(write_study):
    def make(name, **datasets):
        file = write_study({"figures": [{"standard": name}]}, adsl=ADSL, **datasets)
        return warnings(Study(load_plan(file)).output(name))

    return make


def last(**values):
    return ADLB.assign(
        **{name: [*ADLB.get(name, [""] * 4)[:3], value] for name, value in values.items()}
    )


@pytest.mark.parametrize(
    ("name", "doubted"),
    [
        ("Local ALT (U/L)", True),
        ("Alanine Aminotransferase (U/L) - Local Lab", True),
        ("Local Albumin (g/L)", False),
        ("Alanine Aminotransferase, Standing (U/L)", False),
    ],
)
def test_a_test_under_a_second_code(said, name, doubted):
    found = said("liver", adlb=last(PARAMCD="X", PARAM=name))
    assert "leave out the results of X" in found if doubted else not found


def test_a_zero_for_a_test_that_was_not_done(said):
    assert "LBSTAT says" in said("liver", adlb=last(AVAL=0, LBSTAT="NOT DONE"))
    assert not said("liver", adlb=last(AVAL=None, LBSTAT="NOT DONE"))


@pytest.mark.parametrize(("text", "doubted"), [("152 H", True), ("152*", True), ("2+", False)])
def test_a_marked_number_that_did_not_reach_aval(said, text, doubted):
    found = said("liver", adlb=last(AVAL=None, AVALC=text))
    assert "AVALC holds a number" in found if doubted else not found


def test_cuts_warn_of_a_unit_that_is_not_stated(said):
    adlb = ADLB.assign(PARAMCD="PLAT", PARAM="Platelets (10^9/L)", ANRHI=[400, 400, 40, 40])
    assert "suggests two units" in said("lab-levels", adlb=adlb)
    # A multiple of a record's own limit has no unit.
    assert not said("liver", adlb=ADLB.assign(ANRHI=[400, 400, 40, 40]))


def test_a_worst_grade_beside_the_grade_at_onset(said):
    adae = table("""
        USUBJID,AEDECOD,TRTEMFL,AETOXGR
        a,Rash,Y,1
        a,Nausea,Y,2
    """)
    assert "Nothing uses AEMAXGR" in said("events-by-grade", adae=adae.assign(AEMAXGR=[3, 2]))
    assert not said("events-by-grade", adae=adae.assign(AEMAXGR=2))

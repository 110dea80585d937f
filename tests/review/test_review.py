import pytest

from pkreport.errors import InputError
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import table

ADSL = table("USUBJID,TRT01A\na,Drug\nb,Drug")
ADPC = table("""
    USUBJID,PARAMCD,AVISIT,ATPT,NFRLT,ARRLT,AVAL,AVALU
    a,X,Day 1,Predose,0,-0.5,0,ng/mL
    b,X,Day 1,Predose,0,-0.5,0,ng/mL
    a,X,Day 1,1-4 h,2.5,4,5,ng/mL
    b,X,Day 1,1-4 h,2.5,2,6,ng/ml
    a,X,Day 8,Predose,168,-0.5,1,ng/mL
""")
FIGURE = "figures: [{id: f, kind: sparse_pk, data: adpc}]\n"


def review(path, **flags):
    return Study(load_plan(path, **flags)).review()


def changed(row, **values):
    data = ADPC.copy()
    data.loc[row, list(values)] = list(values.values())
    return data


def test_clean_data_give_no_finding(write_study):
    assert review(write_study(FIGURE, adpc=ADPC, adsl=ADSL)) == ()


@pytest.mark.parametrize(
    ("data", "text", "rows"),
    [
        (changed(3, USUBJID="a"), "2 records of 1 subject are repeats", ["3", "4"]),
        (changed(4, AVALU="µg/mL"), "mixed units in X", ["1", "5"]),
        (changed(4, USUBJID="z"), "1 subject (z) missing from ADSL", ["5"]),
        (changed(4, AVISIT="Biopsy"), "order of the visit Biopsy", ["5"]),
        (changed(2, ARRLT=4.2), "1 sample drawn outside the window", ["3"]),
        (changed(1, AVAL=2), "before the first dose in 1 subject (b)", ["2"]),
    ],
)
def test_each_finding_has_its_sample_rows(write_study, data, text, rows):
    path = write_study(FIGURE, adpc=data, adsl=ADSL)
    (finding,) = review(path)
    assert text in finding.text
    assert [row.values[0] for row in finding.evidence.rows] == rows
    (anonymous,) = review(path, subjects=False)
    assert (anonymous.evidence, "(" in anonymous.text) == (None, False)


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ("columns: {adcp: {X: 1}}", "did you mean ADPC?"),
        ("values: {TRTA: {drug: {label: D}}}", "did you mean Drug?"),
        ('populations: {pk: {where: PKFL = "Y"}}', "ADSL has no column PKFL"),
    ],
)
def test_settings_that_no_figure_needs_are_reviewed_too(write_study, keys, text):
    (finding,) = review(write_study(FIGURE + keys, adpc=ADPC, adsl=ADSL))
    assert finding.warning
    assert text in finding.text


def test_a_faulty_column_is_an_error_even_if_unused(write_study):
    with pytest.raises(InputError, match=r"columns\.adpc\.X: ADPC has no column AVL"):
        review(write_study(FIGURE + "columns: {adpc: {X: AVL * 2}}", adpc=ADPC, adsl=ADSL))

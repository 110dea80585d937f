"""Grades and statuses as sponsors code them. The expected counts are those of the rows below."""

import pytest

from pkreport.errors import InputError
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,SAFFL,TRT01A,EOTSTT,DCTREAS
    a,Y,Drug,DISCONTINUED,ADVERSE EVENT
    b,Y,Drug,DISCONTINUED,
    c,Y,Drug,Still receiving study drug,
""")
ADLB = table("""
    USUBJID,PARAMCD,AVAL,ANRLO,ANRHI,ATOXGR
    a,NEUT,0.8,1.2,7.5,3
    b,NEUT,1.4,1.2,7.5,2
    c,NEUT,3,1.2,7.5,0
    a,ALT,300,5,40,3
    b,ALT,50,5,40,1
    c,ALT,20,5,40,0
""")


@pytest.fixture
def make(figure):
    def make(block, **datasets):
        return figure("table", datasets | {"adsl": datasets.get("adsl", ADSL)}, rows=[block])

    return make


def test_a_grade_within_the_local_range_keeps_its_direction(make):
    low = {"thresholds": "trial.low_grade", "cuts": [">=2"], "params": "NEUT"}
    output = make(low, adlb=ADLB)
    assert (stat(output, "n"), warnings(output)) == ([2], "")
    assert stat(make(low | {"thresholds": "trial.high_grade"}, adlb=ADLB), "n") == [0]
    alone = make(low, adlb=ADLB[1:])
    assert stat(alone, "n") == [1]
    assert "by the nearer limit" in warnings(alone)


def test_a_normal_result_with_a_blank_grade_stays_in_the_denominator(make):
    adlb = ADLB.assign(ATOXGR=ADLB["ATOXGR"].where(ADLB["ATOXGR"] != 0))
    block = {"thresholds": "trial.high_grade", "cuts": [">=3"], "params": "ALT", "of": "with_value"}
    output = make(block, adlb=adlb)
    assert (stat(output, "denominator"), warnings(output)) == ([3], "")
    assert "without a grade counts as 0" in notes(output)
    assert "is never 0" in warnings(make(block | {"thresholds": "ATOXGR"}, adlb=adlb))


@pytest.mark.parametrize("block", [{"worst": "ATOXGR"}, {"levels": "ATOXGR", "take": "max"}])
def test_the_signs_of_another_parameter_are_no_obstacle(make, block):
    adlb = ADLB.assign(ATOXGR=["-3", "-2", "0", "3", "1", "0"])
    output = make(block | {"id": "g", "params": "ALT"}, adlb=adlb)
    between = [("g | 2", 0)] if "worst" in block else []
    found = zip(stat(output, "n", "category"), stat(output, "n"), strict=True)
    assert list(found) == [("g", 3), ("g | 0", 1), ("g | 1", 1), *between, ("g | 3", 1)]
    with pytest.raises(InputError, match="is signed"):
        make(block | {"params": "NEUT"}, adlb=adlb)


@pytest.mark.parametrize(
    ("block", "warns"),
    [
        ({"count": "AETOXGR >= 3"}, True),
        ({"summary": "AETOXGR", "take": "max"}, True),
        ({"count": "AETOXGR = 9"}, False),
        ({"count": "AETOXGR in (3, 4, 5)"}, False),
        ({"thresholds": "AETOXGR", "cuts": [">=3"]}, False),
    ],
)
def test_the_code_for_unknown_is_not_silently_a_high_grade(make, block, warns):
    adae = table("USUBJID,AEDECOD,AETOXGR\na,Rash,9\nb,Rash,3")
    assert ("takes 9 as a high grade" in warnings(make(block, adae=adae))) == warns


def test_seriousness_may_be_in_words(make):
    adae = table("USUBJID,AEDECOD,AESER\na,Rash,Serious\nb,Rash,Non-serious")
    output = make({"count": "trial.serious"}, adae=adae)
    assert (stat(output, "n"), warnings(output)) == ([1], "")


def test_a_status_is_understood_or_doubted(make):
    output = make({"count": "trial.discontinued"}, adsl=ADSL)
    assert (stat(output, "n"), warnings(output)) == ([2], "")
    output = make({"count": "trial.discontinued"}, adsl=ADSL.assign(EOTSTT="Pending"))
    assert "where EOTSTT is Pending" in warnings(output)


def test_the_reasons_for_stopping_add_up(write_study):
    path = write_study({"figures": [{"standard": "disposition"}]}, adsl=ADSL)
    results = Study(load_plan(path)).output("disposition").results
    found = results.query("group == 'Drug' and stat == 'n'").set_index("category")["value"]
    assert found["treatment | DISCONTINUED"] == 2
    assert found["treatment-reason | ADVERSE EVENT"] == found["treatment-reason | (missing)"] == 1


def test_a_subject_who_left_by_death_has_died_even_with_no_flag(figure):
    adsl = ADSL.assign(DTHFL=["Y", "", ""], DCSREAS=["", "Death", "Death of a relative"])
    output = figure("table", {"adsl": adsl}, rows=[{"id": "died", "count": "trial.died"}])
    assert stat(output, "n", category="died") == [2]
    assert "DCSREAS says so" in notes(output)


@pytest.mark.parametrize(("period", "warned"), [(1, False), (2, True)])
def test_a_screen_for_hys_law_that_spans_two_periods_is_a_doubt(figure, period, warned):
    adsl = table("USUBJID,SAFFL,TRT01A,TRT02A\na,Y,Drug,Placebo\nb,Y,Placebo,Drug")
    adlb = table(f"""
        USUBJID,PARAMCD,AVAL,ANRHI,ADY,APERIOD
        a,ALT,200,40,5,1
        a,BILI,60,20,20,{period}
    """)
    rows = [{"id": "hy", "count": "trial.hys_screen"}]
    output = figure("table", {"adlb": adlb, "adsl": adsl}, rows=rows, total=False)
    assert sum(stat(output, "n", category="hy")) == 1
    assert ("lies in another period" in warnings(output)) == warned


def test_numbered_grades_print_in_words_and_blocks_of_one_column_are_told_apart(figure):
    adlb = {
        "USUBJID": ["a", "a"],
        "PARAMCD": "ALT",
        "ADY": [2, 3],
        "AVAL": [9, 5],
        "ATOXGRH": [2, 1],
    }
    rows = [
        {"worst": "ATOXGRH"},
        {"summary": "AVAL", "take": "last", "stats": ["mean"]},
        {"thresholds": "AVAL", "take": "max", "cuts": ">6"},
    ]
    output = figure("table", {"adlb": adlb, "adsl": {"USUBJID": ["a"], "TRT01A": "X"}}, rows=rows)
    assert "Grade 2" in [row.values[0] for row in output.panels[0].blocks[0].rows]
    assert "Statistics of Value: each subject counts by their last value." in notes(output)

"""Grades in conditions, and the rows and columns that tables give them."""

import pytest

from pkreport.errors import InputError
from tests.helpers import notes, stat, table, warnings

ADSL = table("USUBJID,SAFFL,TRT01A\na,Y,Drug\nb,Y,Drug\nc,Y,Drug\nd,Y,Drug")
ADLB = table("""
    USUBJID,PARAMCD,ADY,AVAL,ANRLO,ANRHI,ATOXGR,BTOXGR
    a,ALT,8,300,5,40,3,0
    b,ALT,8,20,5,40,0,0
    a,K,8,3.2,3.5,5,-1,0
    b,K,8,5.7,3.5,5,2,0
    a,NEUT,8,1.6,1.8,7.5,-1,0
""").assign(BASE=[20, 20, 4, 4, 4])


@pytest.fixture
def events(figure):
    def make(column, grades, *rows):
        adae = ADSL[["USUBJID"]].assign(AEDECOD="Rash", AESER="Y", **{column: grades})
        return figure("table", {"adae": adae, "adsl": ADSL}, rows=list(rows))

    return make


def printed(output):
    return [row.values for panel in output.panels for row in panel.blocks[0].rows]


@pytest.mark.parametrize(
    ("column", "grades"),
    [
        ("AETOXGR", [1, 3, 4, None]),
        ("AETOXGR", ["Grade 1", "Grade 3", "Grade IV", "9"]),
        ("AETOXGR", ["I", "III", "IV", ""]),
        ("AESEV", ["MILD", "Severe", "LIFE THREATENING", "UNKNOWN"]),
    ],
)
def test_grades_are_numbers_beside_a_number(events, column, grades):
    tests = ("trial.grade >= 3", f"{column} >= 3", "trial.grade in (1, 4)", "trial.grade - 1 = 3")
    output = events(column, grades, *({"count": test} for test in tests))
    assert (stat(output, "n"), warnings(output)) == ([2, 2, 2, 1], "")
    low = events(column, grades, {"count": "trial.grade <= 2"})
    assert "1 record only because" in warnings(low)


def test_roman_grades_take_their_place_among_the_others(events):
    grades = ["Grade IV", "Grade 1", "Grade II", "Grade 4"]
    output = events("AETOXGR", grades, {"worst": "trial.grade", "any": False})
    assert [row[:2] for row in printed(output)[1:]] == [
        ("Grade 1", "1 (25.0)"),
        ("Grade 2", "1 (25.0)"),
        ("Grade 3", "0"),
        ("Grade 4", "2 (50.0)"),
    ]


def test_what_is_no_grade_is_refused_with_a_sound_remedy(events):
    with pytest.raises(InputError, match="which is no grade"):
        events("AESEV", ["MILD", "BAD", "", ""], {"count": "trial.grade >= 3"})
    with pytest.raises(InputError, match="list the values that you mean"):
        events("LEVEL", ["Grade 1", "Grade 3", "", ""], {"count": "LEVEL >= 3"})


def test_a_footnote_names_an_unlabelled_block_as_it_is_printed(events):
    rows = ({"count": "trial.serious", "of": "with_value"}, {"id": "f", "levels": "trial.grade"})
    said = notes(events("AESEV", "MILD", *rows))
    assert "Row “Serious”: percentages" in said
    assert "Rows by Severity: percentages" in said


def test_a_test_has_rows_only_for_the_directions_in_which_it_is_graded(figure):
    output = figure("table", {"adlb": ADLB, "adsl": ADSL}, standard="worst-grade")
    labels = [row[0] for row in printed(output)]
    assert [one for one in labels if not one.startswith("Grade")] == [
        *("ALT", "High", "K", "Low", "High", "NEUT", "Low")
    ]
    assert labels[2:6] == ["Grade 0", "Grade 1", "Grade 2", "Grade 3"]


def test_a_shift_in_grade_has_a_number_in_every_cell(figure):
    output = figure("table", {"adlb": ADLB, "adsl": ADSL}, standard="grade-shift", params="K")
    assert [row[1:] for row in printed(output) if row[0] == "Grade 0"] == [
        ("2 (100.0)", "1 (50.0)", "1 (50.0)", "0"),
        ("2 (100.0)", "1 (50.0)", "0", "1 (50.0)"),
    ]


@pytest.mark.parametrize(
    ("grades", "declared", "shown"),
    [
        ({"AETOXGR": [1, 2, 3, 5]}, {}, ["Grade 1", "Grade 2", "Grade 3"]),
        ({"AETOXGR": [2, 2, 5, 1]}, {}, [f"Grade {grade}" for grade in range(1, 6)]),
        ({"AESEV": ["MILD", "MILD", "SEVERE", "FATAL"]}, {}, ["MILD", "MODERATE", "SEVERE"]),
        ({"AESEV": "MILD"}, {"trial.grade": ["MILD", "SEVERE"]}, ["MILD", "SEVERE"]),
    ],
)
def test_grades_run_without_a_gap_to_the_highest_that_is_counted(figure, grades, declared, shown):
    adae = ADSL[["USUBJID"]].assign(AEDECOD="Rash", TRTEMFL=list("YYYN"), **grades)
    keys = {"standard": "events-by-grade", "rows": [{"id": "ae", "declared": declared}]}
    output = figure("table", {"adae": adae, "adsl": ADSL}, **keys)
    assert [row[0] for row in printed(output)] == ["Any event", *shown, "Rash", *shown]

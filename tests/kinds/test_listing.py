import pickle
from datetime import date

import pytest

from pkreport.errors import InputError, LeftOut
from tests.helpers import notes, stat, table, warnings

ADPC = table("""
    USUBJID,TRTA,PARAMCD,AVISIT,AVAL,PKSUMXF
    10,Drug 10 mg,A,Week 10,0.1234567891,Y
    10,Drug 10 mg,A,Week 2,,
    9,Drug 5 mg,B,Week 2,1200,
""").assign(ADT=[date(2021, 3, 4), None, date(2020, 12, 31)])


def listed(output, panel=0):
    return [row.values for row in output.panels[panel].blocks[0].rows]


def test_values_are_as_recorded_and_excluded_records_stay(figure):
    study = {"exclude": [{"data": "adpc", "where": "AVAL > 5", "reason": "haemolysed"}]}
    output = figure("listing", {"adpc": ADPC}, study, columns=["usubjid", "ADT", "AVAL"])
    assert listed(output) == [
        ("9", "2020-12-31", "1200†", "excluded (haemolysed)"),
        ("10", "2021-03-04", "0.1234567891†", "excluded by PKSUMXF"),
        ("10", "", "", ""),
    ]
    assert [row.subject for row in output.panels[0].blocks[0].rows] == ["9", "10", "10"]
    assert stat(output, "n") == [3]


@pytest.mark.parametrize(
    ("sort", "expected"),
    [
        ("AVAL", ["", "0.1234567891†", "1200"]),
        ("-AVAL", ["1200", "0.1234567891†", ""]),
        (["AVISIT", "aval desc"], ["1200", "", "0.1234567891†"]),
        ("TRTA", ["1200", "0.1234567891†", ""]),
    ],
)
def test_sorting_is_by_number_visit_and_dose(figure, sort, expected):
    output = figure("listing", {"adpc": ADPC}, columns="AVAL", sort=sort)
    assert [row[0] for row in listed(output)] == expected


def test_a_narrow_dataset_is_listed_whole_and_params_split_it(figure):
    output = figure("listing", {"adpc": ADPC}, params=["B", "A"])
    assert listed(output) == [("9", "Drug 5 mg", "B", "Week 2", "1200", "", "2020-12-31")]
    assert len(listed(output, 1)) == 2


def test_mistakes_and_an_empty_selection_are_told(figure):
    with pytest.raises(InputError, match=r"(?s)no column AVL.*no column ADTT"):
        figure("listing", {"adpc": ADPC}, columns="AVL", sort="-ADTT")
    assert "No records" in warnings(figure("listing", {"adpc": ADPC}, where="AVAL > 9999"))


def test_blind_lists_only_safe_columns_and_no_subjects_nothing(figure):
    data = {"adlb": ADPC.drop(columns="PKSUMXF")}
    assert b"Drug" not in pickle.dumps(figure("listing", data, blind=True))
    with pytest.raises(LeftOut):
        figure("listing", data, blind=True, columns="TRTA")
    with pytest.raises(LeftOut):
        figure("listing", data, subjects=False)


def test_a_listing_of_events_stands_among_the_adverse_events(figure):
    assert figure("listing", {"adae": ADPC}).section == "Adverse events"


def test_a_condition_prints_in_words(figure):
    data = {
        "adae": table("USUBJID,AEDECOD,AEREL,AESER\na,Rash,PROBABLE,Y\nb,Rash,NONE,N\nc,Rash,,"),
        "adsl": table("USUBJID,DTHFL\na,\nb,Y\nc,"),
    }
    conditions = ["trial.related", "trial.serious", "trial.died", "trial.occurred"]
    output = figure("listing", data, columns=conditions)
    assert listed(output) == [
        ("Yes", "Yes", "No", "Yes"),
        ("No", "No", "Yes", "Yes"),
        ("", "No", "No", "Yes"),
    ]
    assert "AEREL is PROBABLE" in notes(output)
    counts = figure("table", data, rows=[{"levels": "trial.serious"}])
    assert [row[:2] for row in listed(counts)[-2:]] == [("No", "2 (66.7)"), ("Yes", "1 (33.3)")]


def test_the_noise_of_binary_arithmetic_is_not_printed(figure):
    adlb = {"USUBJID": list("abc"), "CHG": [5.9 - 4.6, 1234567890123456.0, 0.123456789]}
    (panel,) = figure("listing", {"adlb": adlb}, columns=["USUBJID", "CHG"]).panels
    printed = [row.values[1] for row in panel.blocks[0].rows]
    assert printed == ["1.3", "1234567890123456", "0.123456789"]

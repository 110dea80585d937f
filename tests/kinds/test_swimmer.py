"""The swimmer plot."""

import pytest

from pkreport.errors import InputError

ADSL = {
    "USUBJID": ["A", "B", "C", "D"],
    "TRT01A": ["10 mg", "10 mg", "30 mg", "30 mg"],
    "SAFFL": "Y",
    "TRTSDT": ["2024-01-01"] * 4,
    "TRTEDT": ["2024-01-10", "2024-01-28", "2024-01-05", ""],
    "EOSDT": ["2024-02-09", "2024-02-09", "2024-01-20", ""],
    "DCUTDT": "2024-03-01",
    "DTHDT": ["", "", "2024-01-20", ""],
    "EOSSTT": ["DISCONTINUED", "COMPLETED", "DISCONTINUED", "ONGOING"],
}
ADAE = {
    "USUBJID": ["A", "B", "C", "C", "D", "D"],
    "AEDECOD": ["Rash", "Nausea", "Sepsis", "Colitis", "Cough", "Headache"],
    "ASTDY": [3, 4, 18, 2, -5, None],
    "TRTEMFL": ["Y", "Y", "Y", "Y", "", "Y"],
    "AETOXGR": [1, 3, 5, 3, 1, 1],
    "AESER": ["N", "N", "Y", "Y", "N", "N"],
    "DLTFL": ["", "", "", "Y", "", ""],
}


def test_each_subject_has_a_bar_a_line_and_the_marks_of_their_days(figure):
    (panel,) = figure("swimmer", {"adae": ADAE, "adsl": ADSL}).panels
    (plot,) = panel.blocks[0].plots
    assert [(slot.band, slot.label) for slot in plot.y.slots] == [
        *(("10 mg", "B"), ("10 mg", "A")),
        *(("30 mg", "D"), ("30 mg", "C")),
    ]
    followed, bars, points = (mark.data for mark in plot.marks)
    assert list(bars["high"]) == [28, 10, 61, 5]
    assert list(followed["high"]) == [40, 40, 61, 20]
    assert set(zip(points["subject"], points["series"], points["x"], strict=True)) == {
        *(("A", "other", 3), ("B", "severe", 4), ("C", "serious", 18), ("C", "limiting", 2)),
        *(("A", "discontinued", 40), ("C", "death", 20), ("D", "ongoing", 61)),
    }
    assert "Not marked: 1 event with no day of onset." in panel.footnotes
    assert "The bar runs to the data cut for 1 subject still on treatment." in panel.footnotes


def test_one_who_stopped_on_no_known_day_has_no_bar(figure):
    (panel,) = figure("swimmer", {"adsl": ADSL | {"EOTSTT": "DISCONTINUED"}}).panels
    assert list(panel.blocks[0].plots[0].marks[1].data["high"]) == [28, 10, 5]
    assert "No bar for 1 subject with no date of a last dose." in panel.footnotes


def test_subjects_alone_can_be_drawn_and_need_the_date_of_a_dose(figure):
    (panel,) = figure("swimmer", {"adsl": ADSL}, where='TRT01A = "30 mg"').panels
    assert [slot.label for slot in panel.blocks[0].plots[0].y.slots] == ["D", "C"]
    with pytest.raises(InputError, match="no date of the first dose"):
        figure("swimmer", {"adsl": {"USUBJID": ["A"], "TRT01A": ["10 mg"]}})


def test_a_subject_whose_treatment_and_study_have_no_end_is_no_dropout(figure):
    dm = {"USUBJID": ["a", "b"], "ARM": "X", "RFXSTDTC": "2026-01-01"}
    dm |= {"RFXENDTC": ["2026-01-10", ""], "RFPENDTC": ["2026-01-20", ""]}
    output = figure("swimmer", {"dm": dm})
    assert "No end recorded" in [key.label for key in output.panels[0].blocks[0].legend]
    (doubt,) = (one for one in output.readings if one.doubt)
    ongoing = 'ifc(missing(RFXENDTC), "ONGOING", "")'
    assert ongoing in doubt.setting
    columns = {"dm": {"DCUTDT": '"2026-01-31"', "EOTSTT": ongoing}}
    output = figure("swimmer", {"dm": dm}, {"columns": columns})
    assert sorted(output.points["x"]) == [10, 31]

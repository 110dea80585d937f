"""The faults of tests/cases/test_rules.py, as they would show in other kinds and data."""

import pytest

from pkreport.errors import InputError
from pkreport.model.plot import Points, Reference
from tests.helpers import marks, notes, stat, table, warnings


def test_results_and_their_range_are_converted_together(figure):
    adlb = table("""
        USUBJID,PARAMCD,AVISIT,AVAL,AVALU,ANRHI
        a,HGB,Week 2,130,g/L,160
        b,HGB,Week 2,140,g/L,160
        c,HGB,Week 2,15,g/dL,16""")
    output = figure("box_by_visit", {"adlb": adlb}, normal_range=True)
    assert (stat(output, "mean"), warnings(output)) == ([140], "")
    assert [mark.label for mark in marks(output, Reference)] == ["ULN 160"]
    assert "Converted from g/dL: 1 result." in notes(output)


def test_doses_that_do_not_convert_stop_the_build(figure):
    adpc = table("USUBJID,NFRLT,AVAL,DOSEA,DOSEU\na,1,5,70,mg\nb,1,5,1,mg/kg")
    with pytest.raises(InputError, match="DOSEU holds mg and mg/kg, which do not convert"):
        figure("pk_table", {"adpc": adpc}, per_dose="DOSEA")


def test_a_rescaled_result_under_its_old_unit_is_a_doubt(figure):
    adpc, columns = table("USUBJID,NFRLT,AVAL,AVALU\na,1,5,ng/mL"), {"AVAL": "AVAL / 1000"}
    output = figure("pk_table", {"adpc": adpc}, {"columns": {"adpc": columns}})
    assert "printed with the unit that the file gives it" in warnings(output)
    columns["AVALU"] = '"ug/mL"'
    assert not warnings(figure("pk_table", {"adpc": adpc}, {"columns": {"adpc": columns}}))


@pytest.mark.parametrize(
    ("kind", "options"), [("pk_profile", {"summary": "individual"}), ("scatter", {"x": "NFRLT"})]
)
def test_an_excluded_record_that_is_still_drawn_is_marked(figure, kind, options):
    adpc = table("USUBJID,NFRLT,AVAL,PKSUM1F,PKSUM1RS\na,1,5,,\na,2,90,Y,Haemolysed")
    output = figure(kind, {"adpc": adpc}, **options)
    (marked,) = (mark.data for mark in marks(output, Points) if mark.hollow)
    assert marked["y"].tolist() == [90] and "PKSUM1F (Haemolysed)" in marked["text"].item()
    assert "Open markers are excluded from summaries: 1 record." in notes(output)


def test_a_geometric_mean_under_an_axis_shows_its_own_n(figure):
    adlb = table("USUBJID,AVISIT,AVAL\na,Week 2,0\nb,Week 2,2\nc,Week 2,8")
    output = figure("box_by_visit", {"adlb": adlb}, stats=["n", "geomean"])
    rows = output.panels[0].blocks[0].plots[0].table
    assert [row.data["label"].item() for row in rows] == ["3", "4.0 (n=2)"]


def test_shifts_from_two_baselines_of_the_same_records_are_apart(figure):
    adlb = table("""
        USUBJID,BASETYPE,AVISIT,ADY,ABLFL,AVAL,ANRHI
        a,FIRST,Screening,-9,Y,50,40
        a,FIRST,Week 2,15,,60,40
        a,LAST,Baseline,1,Y,30,40
        a,LAST,Week 2,15,,60,40""")
    output = figure("shift", {"adlb": adlb})
    assert stat(output, "n", panel="FIRST", category="maximum: High to High") == [1]
    assert stat(output, "n", panel="LAST", category="maximum: Normal to High") == [1]


def test_a_baseline_that_changes_unannounced_is_a_doubt(figure):
    advs = table("USUBJID,AVISIT,BASE,CHG\na,Week 12,120,20\na,Week 24,140,0")
    assert "BASE differs" in warnings(figure("mean_by_visit", {"advs": advs}, y="CHG"))


def test_a_filter_that_allows_for_the_spellings_is_no_doubt(figure):
    adlb = table("USUBJID,AVISIT,AVAL,FASTFL\na,Week 2,1,Y\nb,Week 2,3,Yes")
    doubted = figure("mean_by_visit", {"adlb": adlb}, where='FASTFL = "Y"')
    assert 'FASTFL holds both "Y" and "Yes"' in warnings(doubted)
    assert not warnings(figure("mean_by_visit", {"adlb": adlb}, where='FASTFL in ("Y", "Yes")'))


def test_sdtm_gives_results_and_ranges_without_a_mapping(figure):
    lb = table("""
        USUBJID,LBTESTCD,VISIT,LBDY,LBBLFL,LBSTRESN,LBSTNRLO,LBSTNRHI
        a,ALT,Day 1,1,Y,20,5,40
        a,ALT,Week 2,15,,60,5,40""")
    assert stat(figure("shift", {"lb": lb}), "n", category="maximum: Normal to High") == [1]

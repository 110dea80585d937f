"""Which records of day 1 are later than the baseline, where no time tells."""

import pandas as pd
import pytest

from tests.helpers import notes, stat, table, warnings

ADSL = pd.DataFrame({"USUBJID": list("abc"), "TRT01A": "Simulor", "SAFFL": "Y"})
HIGH = [{"id": "high", "thresholds": "AVAL", "cuts": ">500"}]


def later(figure, records, rows=HIGH):
    return figure("table", {"adeg": records, "adsl": ADSL}, after_baseline=True, rows=rows)


AVERAGED = table("""
    AVISIT,AVISITN,ADY,AVAL,DTYPE,ABLFL
    Day 1,1,1,508,,
    Day 1,1,1,512,,
    Baseline,0,1,510,AVERAGE,Y
    Week 4,4,29,428,,
    Week 4,4,29,432,,
    Week 4,4,29,430,AVERAGE,
""").assign(USUBJID="a", PARAMCD="QTCF")


def test_the_readings_of_an_averaged_baseline_are_not_after_it(figure):
    assert stat(later(figure, AVERAGED), "n") == [0]


def test_a_block_that_asks_for_the_copies_is_told_that_they_are_gone(figure):
    rows = [HIGH[0] | {"where": 'DTYPE = "AVERAGE"'}]
    assert "finds only derived records" in warnings(later(figure, AVERAGED, rows))
    assert not warnings(later(figure, AVERAGED, [HIGH[0] | {"where": 'DTYPE = ""'}]))


@pytest.mark.parametrize(("others", "n"), [(1, 0), (-7, 1)])
def test_day_1_is_predose_where_most_baselines_are_of_that_day(figure, others, n):
    adeg = pd.DataFrame(
        {"USUBJID": list("aaabc"), "ADY": [-7, 1, 29, others, others], "ABLFL": [*"Y  YY"]}
    ).assign(PARAMCD="QTCF", AVAL=[400, 510, 400, 400, 400])
    output = later(figure, adeg.replace(" ", ""))
    assert stat(output, "n") == [n]
    assert ("1 record of day 1 with no time" in notes(output)) == bool(n)


def test_an_average_in_one_position_leaves_the_other_its_baseline(figure):
    advs = table("""
        VSPOS,AVISIT,AVAL,DTYPE,ABLFL
        SITTING,,84,,
        SITTING,,86,,
        SITTING,Baseline,85,AVERAGE,Y
        STANDING,Baseline,80,,Y
    """).assign(USUBJID="a", PARAMCD="SYSBP", ADY=1)
    output = figure("table", {"advs": advs, "adsl": ADSL}, standard="by-visit")
    assert sorted(stat(output, "mean", category="value")) == [80, 85]


def test_a_fall_to_below_the_limit_passes_the_cuts_that_it_must(figure):
    adlb = table("""
        ADY,ABLFL,AVAL,AVALC
        1,Y,50,50
        8,,48,48
        15,,,<15
    """).assign(USUBJID="a", PARAMCD="EGFR")
    output = figure("table", {"adlb": adlb, "adsl": ADSL}, standard="kidney")
    assert stat(output, "n") == [1, 1, 0]  # Falls of 25%, 50% and 75%; this one is over 70%.


def test_cv_before_death_is_no_coefficient_of_variation(figure):
    adtte = ADSL.assign(PARAMCD="CVD", PARAM="Time to CV death (days)", AVAL=[3, 5, 8], CNSR=0)
    assert "coefficient" not in notes(figure("kaplan_meier", {"adtte": adtte, "adsl": ADSL}))


def test_a_footnote_counts_the_baselines_that_stand_under_another_visit(figure):
    adlb = ADSL.assign(
        AVISIT=["Baseline", "Baseline", "Screening"], ABLFL="Y", PARAMCD="ALT", AVAL=5
    )
    output = figure("table", {"adlb": adlb, "adsl": ADSL}, standard="by-visit")
    assert "The baseline of 1 subject is at another visit than most" in notes(output)


def test_a_change_that_only_the_averages_carry_is_counted_or_warned_of(figure):
    adeg = AVERAGED.assign(CHG=[None] * 5 + [-80])
    block = {"id": "fall", "thresholds": "CHG", "cuts": "<-60"}
    averaged = later(figure, adeg, [block | {"average": True}])
    assert (stat(averaged, "n"), warnings(averaged)) == ([1], "")
    for alone in (block, {"id": "fall", "count": "AVAL > 400 and . < CHG < -60"}):
        assert "finds only derived records" in warnings(later(figure, adeg, [alone]))


def test_a_denominator_by_time_on_treatment_holds_subjects_without_events(figure):
    adsl = ADSL.assign(TRTDURD=[40, 40, 10])
    adae = {"USUBJID": ["a", "c"], "AEDECOD": "Rash", "ASTDY": [30, 5]}
    rows = [{"id": "late", "count": "ASTDY >= 29", "of": {"where": "trial.duration >= 29"}}]
    output = figure("table", {"adae": adae, "adsl": adsl}, rows=rows)
    assert (stat(output, "n"), stat(output, "denominator")) == ([1], [2])


CROSSED = ADSL.assign(
    TRT01A=list("ABA"), TRT02A=list("BAB"), TRT01P=list("ABB"), TRT02P=list("BAA")
)
CROSSED = CROSSED.assign(TRTSDT="2025-01-01", TR01SDT="2025-01-01", TR02SDT="2025-01-15")


@pytest.mark.parametrize("baseline", [["Y", "", "", "", ""], ["Y", "", "Y", "", ""]])
def test_a_predose_record_does_not_count_under_the_treatment_to_come(figure, baseline):
    adeg = table("""
        APERIOD,ADT,ATPT,AVAL
        1,2024-12-31,,400
        1,2025-01-01,2 h,400
        2,2025-01-14,,400
        2,2025-01-15,Predose,510
        2,2025-01-15,2 h,400
    """).assign(USUBJID="a", PARAMCD="QTCF", ABLFL=baseline)
    output = figure("table", {"adeg": adeg, "adsl": CROSSED}, after_baseline=True, rows=HIGH)
    assert stat(output, "n") == [0, 0]
    assert "counts under no treatment and in no total: 2 records" in notes(output)


def test_a_table_by_sequence_says_that_those_are_as_planned(figure):
    output = figure("table", {"adsl": CROSSED}, group="TRTSEQP", rows=[{"id": "all", "count": "1"}])
    assert "Sequences are as planned. In the study, 1 subject took another." in notes(output)


@pytest.mark.parametrize("timepoint", ["PRE-INFUSION", "Prior to injection", "Before dosing"])
def test_predose_has_many_names(figure, timepoint):
    adeg = {"USUBJID": "a", "PARAMCD": "QTCF", "ADY": [-7, 1, 1], "ABLFL": ["Y", "", ""]}
    adeg |= {"ATPT": ["", timepoint, "1 h"], "AVAL": [400, 510, 400]}
    assert stat(later(figure, adeg), "n") == [0]


@pytest.mark.parametrize("timepoint", ["45 MIN PRIOR TO IMP", "45 min before spirometry"])
def test_a_time_before_something_does_not_show_that_the_dose_was_given(figure, timepoint):
    adeg = {
        "USUBJID": list("aaabc"),
        "PARAMCD": "QTCF",
        "ADY": [-7, 1, 29, 1, 1],
        "ATPT": timepoint,
    }
    adeg |= {"ABLFL": ["Y", "", "", "Y", "Y"], "AVAL": [400, 510, 400, 400, 400]}
    assert stat(later(figure, adeg), "n") == [0]

"""Data that could give a wrong number without a word, each on a few rows."""

import pytest

from pkreport.errors import InputError
from tests.helpers import notes, plot, reasons, stat, table, warnings


@pytest.fixture
def boxes(figure):
    def make(rows, study=None, adsl=None, **options):
        data = {"adlb": table(rows.replace("|", "\n"))} | ({"adsl": table(adsl)} if adsl else {})
        return figure("box_by_visit", data, study, **options)

    return make


def test_a_visit_without_a_number_does_not_undo_the_numbers_of_the_others(boxes):
    rows = "USUBJID,AVISIT,AVISITN,AVAL|1,Dosing,1,1|1,Check,2,1|1,End of Treatment,,1"
    assert stat(boxes(rows), "n", "visit") == ["Dosing", "Check", "End of Treatment"]
    with pytest.raises(InputError, match="where Week 4 comes"):
        boxes(f"{rows}|1,Week 4,,1")


def test_a_column_that_is_blank_throughout_gives_way_to_the_next(boxes):
    output = boxes("USUBJID,TRTA,AVISIT,VISIT,AVAL|1,,,Week 2,5", adsl="USUBJID,ACTARM\n1,Drug")
    assert stat(output, "mean", group="Drug", visit="Week 2") == [5]


def test_spellings_that_differ_only_in_case_draw_a_warning(boxes):
    text = warnings(boxes("USUBJID,TRTA,AVISIT,AVAL|1,Drug,Week 2,1|2,DRUG,WEEK 2,3"))
    assert all(f'"{word}"' in text for word in ("Drug", "DRUG", "Week 2", "WEEK 2"))


@pytest.mark.parametrize("code", [None, "", "GLUC"])
def test_parameters_with_different_names_are_never_pooled(boxes, code):
    head, cell = ("", "") if code is None else ("PARAMCD,", f"{code},")
    output = boxes(f"{head}USUBJID,PARAM,AVISIT,AVAL|{cell}1,Serum,Day 1,5|{cell}2,Urine,Day 1,90")
    assert stat(output, "mean") == [5, 90]


def test_arms_are_pooled_within_a_second_group_column(boxes):
    rows = "USUBJID,TRTA,SEX,AVISIT,AVAL|1,A,F,Day 1,1|2,B,F,Day 1,3|3,B,M,Day 1,8"
    output = boxes(rows, group=["TRTA", "SEX"], pools={"Active": ["A", "B"]})
    assert stat(output, "mean", "group")[3:] == ["Active, F", "Active, M"]
    assert stat(output, "mean")[3:] == [2, 8]


def test_without_dates_the_study_day_tells_the_most_recent_repeat(boxes):
    output = boxes("USUBJID,AVISIT,ADY,AVAL|1,Week 1,9,2|1,Week 1,7,3", repeats="last")
    assert stat(output, "mean") == [2]


def test_a_look_up_counts_what_it_could_not_match(boxes):
    def ratios(at):
        columns = {"B": {"value": "AVAL", "at": at}, "R": "AVAL / B"}
        rows = "USUBJID,AVISIT,AVAL|1,Baseline,2|1,Week 1,3|2,Week 1,3"
        return boxes(rows, {"columns": {"adlb": columns}}, y="R")

    assert "no match for 1 of 3 records" in notes(ratios('AVISIT = "Baseline"'))
    assert "look-up for B matches no record" in warnings(ratios('AVISIT = "BASELINE"'))


def test_a_converted_value_never_takes_its_limit_from_the_old_unit(figure):
    data = {"adpc": table("USUBJID,NFRLT,AVAL,PCSTRESC\n1,1,,<0.05\n2,1,0.075,0.075")}

    def means(**columns):
        study = {"columns": {"adpc": {"AVAL": "AVAL * 1000", **columns}}}
        return stat(figure("pk_table", data, study, blq="half_lloq"), "mean")

    assert means(ALLOQ="50") == [(25 + 75) / 2]
    with pytest.raises(InputError, match="Define ALLOQ there too"):
        means()


def test_a_zero_that_stands_for_no_sample_is_missing(figure):
    rows = table("USUBJID,NFRLT,AVAL,PCSTRESC\n1,1,0,NS\n2,1,4,4\n3,1,0,BLQ")
    output = figure("pk_table", {"adpc": rows})
    assert (stat(output, "mean"), reasons(output)["no value"]) == ([2], [1])


def test_a_blq_rule_changes_the_concentration_and_no_other_column(figure):
    rows = table("USUBJID,AVAL,PCSTRESC,QTCF\n1,0.2,BLQ,400\n2,3,3,410")
    study = {"columns": {"adpc": {"HALF": "AVAL / 2"}}}
    for y, expected in (("QTCF", [400, 410]), ("HALF", [0, 1.5])):
        output = figure("scatter", {"adpc": rows}, study, x="QTCF", y=y, blq="zero")
        assert output.points["y"].tolist() == expected


def test_areas_over_different_intervals_are_never_pooled(figure):
    rows = table("USUBJID,PARAMCD,PPENINT,AVAL\n1,AUCINT,12,10\n2,AUCINT,24,20")
    assert stat(figure("pk_parameters", {"adpp": rows}), "mean", panel="to 24") == [20]


def test_a_later_trough_is_not_before_the_first_dose_for_being_the_first_selected(figure):
    rows = table("""
        USUBJID,AVISIT,AVISITN,ATPT,AVAL
        1,Cycle 1 Day 1,1,Predose,<2
        1,Cycle 2 Day 1,2,Predose,<2
    """)
    for where, expected in (("AVISITN > 0", [0, 1]), ("AVISITN > 1", [1])):
        output = figure("sparse_pk", {"adpc": rows}, blq="half_lloq", where=where)
        assert stat(output, "mean") == expected


def test_a_value_is_divided_by_its_dose_before_its_log_is_taken(figure):
    rows = table("USUBJID,NFRLT,DOSEA,AVAL\n1,1,10,100")
    output = figure("pk_table", {"adpc": rows}, y="log AVAL", per_dose="DOSEA")
    assert stat(output, "mean") == [pytest.approx(2.302585093)]


def test_values_label_and_order_timepoints_and_visits_too(figure):
    rows = table("USUBJID,AVISIT,ATPT,AVAL\n1,WK2,STANDING,1\n1,WK2,SUPINE,2")
    values = {"ATPT": {"SUPINE": {"label": "Lying", "order": 1}}, "AVISIT": {"WK2": {"label": "2"}}}
    output = figure("sparse_pk", {"advs": rows}, {"values": values})
    assert stat(output, "n", "timepoint") == ["SUPINE", "STANDING"]
    assert [f"{slot.band} {slot.label}" for slot in plot(output).x.slots] == [
        "2 Lying",
        "2 STANDING",
    ]
    assert figure("box_by_visit", {"advs": rows}, {"values": values}).panels[0].label == "Lying"


def test_a_visit_with_several_numbers_goes_by_its_name(boxes):
    head = "USUBJID,PARAMCD,VISIT,VISITNUM,AVAL|1,A,Week 2,2,1|1,A,Week 10,3,1"
    ended = boxes(f"{head}|1,A,End of Treatment,3,1|2,A,End of Treatment,2,1")
    assert stat(ended, "n", "visit") == ["Week 2", "Week 10", "End of Treatment"]
    counted_apart = boxes(f"{head}|1,B,Week 1,10,1|1,B,Week 2,20,1")
    assert stat(counted_apart, "n", "visit", param="B") == ["Week 1", "Week 2"]


def test_two_blq_results_end_only_the_profile_of_their_own_dose(figure):
    rows = table("""
        USUBJID,NFRLT,NRRLT,AVAL
        1,1,1,5
        1,8,8,BLQ
        1,12,12,BLQ
        1,24,24,1
        1,169,1,4
    """)
    output = figure("pk_table", {"adpc": rows}, drop_after_blq=True)
    assert reasons(output)["following two BLQ results"] == [4]

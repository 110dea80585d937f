"""Sound conventions draw no warning, and the tables made from them have no idle parts."""

import pandas as pd
import pytest

from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,TRT01A,SEX
    a,Placebo,F
    b,Placebo,M
    c,Drug,F
    d,Drug,M
""").assign(SAFFL="Y", TRTSDT="2021-01-01", EOSDT="2021-03-01")
ADLB = table("""
    USUBJID,TRTA,AVISIT,ADY,ABLFL,ANL01FL,AVAL
    a,Placebo,Baseline,-2,Y,Y,10
    a,Placebo,Week 1,8,,Y,30
    a,Placebo,Week 1,9,,,50
    c,Drug,Baseline,1,Y,Y,10
    c,Drug,Week 1,8,,Y,20
""").assign(PARAMCD="ALT")
HIGH = {"id": "high", "thresholds": "AVAL", "cuts": ">25"}


@pytest.mark.parametrize("name", ["Screening", "Baseline", "Pre-treatment", ""])
@pytest.mark.parametrize("group", [{}, {"group": "TRTA"}])
def test_a_baseline_record_needs_no_arm_of_its_own(figure, name, group):
    adlb = ADLB.assign(TRTA=ADLB["TRTA"].mask(ADLB["ABLFL"] == "Y", name))
    data, where = {"adlb": adlb, "adsl": ADSL}, 'ANL01FL = "Y"'
    output = figure("box_by_visit", data, where=where, **group)
    assert (stat(output, "n", visit="Baseline"), warnings(output)) == ([1, 1], "")


def test_screening_is_no_treatment_of_a_later_record(figure):
    adlb = ADLB.assign(TRTA=ADLB["TRTA"].mask(ADLB["ADY"] == 9, "Screening"))
    output = figure("table", {"adlb": adlb, "adsl": ADSL}, rows=[HIGH])
    assert "TRTA is another in 1 record" in warnings(output)


@pytest.mark.parametrize(
    ("keys", "warned"), [({"where": "ADY > 1"}, False), ({"by_visit": True}, True)]
)
def test_a_search_past_thresholds_wants_unflagged_records_too(figure, keys, warned):
    output = figure("table", {"adlb": ADLB, "adsl": ADSL}, rows=[HIGH], **keys)
    assert ("Nothing uses ANL01FL" in warnings(output)) == warned


@pytest.mark.parametrize(("phases", "warned"), [("1212", False), ("1232", True)])
def test_a_phase_that_only_names_the_period_is_no_doubt(figure, phases, warned):
    adsl = ADSL.assign(TRT01A=list("AABB"), TRT02A=list("BBAA"))
    adae = pd.DataFrame({"USUBJID": list("acbd"), "APERIOD": [1, 2, 1, 2], "TRTA": "A"})
    adae = adae.assign(AEDECOD="Rash", APHASE=[f"Treatment {one}" for one in phases])
    data, study = {"adae": adae, "adsl": adsl}, {"design": {"periods": "crossover"}}
    output = figure("table", data, study, rows=[{"levels": "AEDECOD"}])
    assert ("Nothing uses APHASE" in warnings(output)) == warned


def test_subjects_whom_adsl_lacks_are_warned_of_once(write_study):
    entry = {"id": "f", "kind": "table", "data": "adlb", "safety": True, "rows": [HIGH]}
    study = Study(load_plan(write_study({"figures": [entry]}, adlb=ADLB, adsl=ADSL[1:])))
    report = study.report([study.output("f")])
    said = [one.text for one in (*report.overview.findings, *report.outputs[0].findings)]
    assert said.count("ADLB has 1 subject (a) missing from ADSL.") == 1


@pytest.mark.parametrize(
    "block", [{"summary": "AVAL", "take": "max"}, {"rate": "AVAL > 25", "time": "trial.follow_up"}]
)
def test_what_is_not_compared_across_strata_has_no_column_for_it(figure, block):
    data, study = {"adlb": ADLB, "adsl": ADSL}, {"design": {"strata": "SEX"}}
    output = figure("table", data, study, differences=True, rows=[block])
    assert not any(column.span for column in output.panels[0].blocks[0].columns)
    assert "not compared, since the groups are stratified" in notes(output)


@pytest.mark.parametrize(("labels", "heading"), [({}, "Value"), ({"AVAL": "Result"}, "Result")])
def test_a_block_without_a_label_is_headed_in_words(figure, labels, heading):
    output = figure("table", {"adlb": ADLB, "adsl": ADSL}, rows=[HIGH], labels=labels)
    assert output.panels[0].blocks[0].rows[0].values[0] == heading


@pytest.mark.parametrize(("censored", "keys"), [(1, ["Censored"]), (0, [])])
def test_the_legend_and_no_footnote_explains_the_crosses_on_a_curve(figure, censored, keys):
    adtte = ADSL[["USUBJID"]].assign(PARAMCD="OS", AVAL=[1, 2, 3, 4], CNSR=[0, 0, 0, censored])
    output = figure("kaplan_meier", {"adtte": adtte, "adsl": ADSL})
    assert [key.label for key in output.panels[0].blocks[0].legend][2:] == keys
    assert "cross" not in notes(output)


@pytest.mark.parametrize("keys", [{"visit": "PERVISIT"}, {"visit": "ATPT", "by": "PERVISIT"}])
def test_a_blinded_crossover_keeps_apart_the_periods_that_its_arms_did(figure, keys):
    adsl = ADSL.assign(TRT01A=list("XXYY"), TRT02A=list("YYXX"))
    advs = table("""
        USUBJID,APERIOD,AVISIT,AVAL
        a,1,Period 1 Day 1,60
        a,2,Period 2 Day 1,70
    """).assign(PARAMCD="PULSE", ATPT="2 h")
    output = figure("box_by_visit", {"advs": advs, "adsl": adsl}, blind=True, **keys)
    assert (stat(output, "mean"), len(output.panels)) == ([60, 70], 2)

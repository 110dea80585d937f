"""Data that a table could count in a plausible and wrong way."""

import pandas as pd
import pytest

from pkreport.errors import InputError
from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,SAFFL,TRT01A,TRTDURD,TRTDURY,TRTDURM,STATUS
    a,Y,Drug,10,1,1,1
    b,Y,Drug,20,2,2,2
    c,Y,Drug,30,3,3,2
""")
ADAE = table("""
    USUBJID,AEBODSYS,AEDECOD,TRTEMFL,ASTDY,AESEV,AESEVN
    a,,,Y,5,SEVERE,3
    a,,,Y,15,NOT REPORTED,9
    b,Skin,Rash,,-3,NOT REPORTED,9
""")
ADLB = table("""
    USUBJID,PARAMCD,LBCAT,ADY,ABLFL,AVAL,AVALU,ANRHI,DTYPE
    a,GLUC,CHEMISTRY,1,Y,400,mg/dL,100,
    a,GLUC,CHEMISTRY,8,,90,mg/dL,100,
    a,GLUC,URINALYSIS,8,,0,mg/dL,100,
    b,GLUC,CHEMISTRY,8,,350,mg/dL,100,
    c,GLUC,OTHER,8,,60,mg/dL,,
""")
CROSSED = table("""
    USUBJID,SAFFL,TRTSEQP,TRT01P,TRT01A,TRT02A,TRTSDT,TR01SDT,TR02SDT,TRTEDT,DTHFL
    a,Y,AB,A,A,B,2021-01-01,2021-01-01,2021-02-01,2021-02-05,Y
    b,Y,AB,A,A,B,2021-01-01,2021-01-01,2021-02-01,2021-02-05,
    c,Y,BA,B,B,A,2021-01-01,2021-01-01,2021-02-01,2021-02-05,
""")
LASTING = {
    "adcm": table("USUBJID,CMTRT,CMDECOD,ASTDT\na,Insulin,INSULIN,2015-01-01"),
    "admh": table("USUBJID,MHTERM,MHDECOD,ASTDT\na,Asthma,Asthma,2015-01-01"),
}


def counts(output, name="n", by="category"):
    rows = output.results[output.results["stat"] == name]
    return dict(zip(rows[by], rows["value"], strict=True))


def test_a_block_of_other_events_keeps_to_emergent_ones(figure):
    rows = [{"count": "1", "data": "adae"}]
    output = figure("table", {"adsl": ADSL, "adae": ADAE}, emergent=True, rows=rows)
    assert stat(output, "n") == [1]


def test_a_block_of_other_results_keeps_to_later_ones(figure):
    rows = [{"data": "adlb", "count": "AVAL > 300", "where": 'LBCAT = "CHEMISTRY"'}]
    output = figure("table", {"adsl": ADSL, "adlb": ADLB}, after_baseline=True, rows=rows)
    assert stat(output, "n") == [1]


@pytest.mark.parametrize("name", LASTING)
def test_what_outlasts_the_periods_of_a_crossover_goes_by_sequence(figure, name):
    data = {name: LASTING[name], "adsl": CROSSED}
    output = figure("table", data, rows=[{"count": "1"}])
    assert counts(output, "percent", "group") == {"AB": 50, "BA": 0}
    by_treatment = figure("table", data, group="TRTA", rows=[{"count": "1"}])
    assert counts(by_treatment, by="group") == {"A": 1, "B": 1}


def test_a_death_in_a_crossover_counts_in_one_group(figure):
    events = table("USUBJID,AEDECOD,AEOUT,ASTDT\na,Sepsis,FATAL,2021-02-03")
    rows = [{"count": "trial.died"}, {"count": "trial.fatal", "data": "adae"}]
    output = figure("table", {"adsl": CROSSED, "adae": events}, rows=rows)
    assert stat(output, "n") == [1, 0, 1, 0]
    assert list(counts(output, by="group")) == ["AB", "BA"]


def test_two_assessors_are_not_pooled(figure):
    responses = table("""
        USUBJID,PARAMCD,PARQUAL,AVALC
        a,BOR,Investigator,PR
        a,BOR,Central,SD
        b,BOR,Investigator,PR
        c,BOR,Central,PR
    """)
    data, rows = {"adrs": responses, "adsl": ADSL}, [{"count": 'AVALC = "PR"'}]
    output = figure("table", data, rows=rows)
    assert counts(output, by="panel") == {"Central": 1, "Investigator": 2}
    chosen = [{**rows[0], "where": 'PARQUAL = "Central"'}]
    assert stat(figure("table", data, rows=chosen), "n") == [1]


def test_a_grade_that_is_not_known_is_not_the_worst(figure):
    for events in (ADAE, ADAE.drop(columns="AESEVN")):
        output = figure(
            "table", {"adae": events, "adsl": ADSL}, rows=[{"id": "w", "worst": "AESEV"}]
        )
        assert counts(output) == {"w": 2, "w | SEVERE": 1, "w | (no grade)": 1}
        assert "NOT REPORTED counts as missing" in notes(output)
    rows = [{"id": "w", "worst": "AESEV", "declared": {"AESEV": ["SEVERE", "NOT REPORTED"]}}]
    assert counts(figure("table", {"adae": ADAE, "adsl": ADSL}, rows=rows))["w | NOT REPORTED"] == 2


def test_an_uncoded_term_alone_in_its_class_is_printed_once(figure):
    rows = [{"levels": ["AEBODSYS", "AEDECOD"], "missing": "Uncoded"}]
    output = figure("table", {"adae": ADAE, "adsl": ADSL}, rows=rows)
    printed = [row.values[0] for row in output.panels[0].blocks[0].rows]
    assert printed == ["Any", "Skin", "Rash", "Uncoded"]


def test_events_after_the_time_at_risk_draw_a_warning(figure):
    rows = [{"rate": "1", "time": "TRTDURD", "counting": "events"}]
    output = figure("table", {"adae": ADAE, "adsl": ADSL}, emergent=True, rows=rows)
    for said in (notes(output), warnings(output)):
        assert "begun after the time at risk: 1 event" in said


def test_adam_s_durations_have_their_units(figure):
    data = {"adae": ADAE, "adsl": ADSL}
    output = figure("table", data, rows=[{"rate": "1", "time": "TRTDURY"}])
    assert stat(output, "person_years") == pytest.approx([6])
    curve = figure("kaplan_meier", data, time="TRTDURM", times=[60, 61])
    assert stat(curve, "n_at_risk") == [2, 1]


def test_values_without_a_limit_are_counted_in_a_footnote(figure):
    rows = [{"thresholds": "AVAL", "cuts": [">3 x ULN"], "of": "with_value"}]
    output = figure("table", {"adlb": ADLB, "adsl": ADSL}, where="trial.blood", rows=rows)
    assert stat(output, "denominator") == [2]
    for said in (notes(output), warnings(output)):
        assert "having no ULN: 1 value of 1 subject" in said


def test_urine_is_kept_apart_from_blood(figure):
    data, rows = {"adlb": ADLB, "adsl": ADSL}, [{"thresholds": "AVAL", "cuts": ["<54"]}]
    assert counts(figure("table", data, rows=rows), by="panel") == {"blood": 0, "URINALYSIS": 1}
    output = figure("table", data, where="trial.blood", rows=rows)
    assert stat(output, "n") == [0]
    assert "LBCAT names another specimen" in notes(output)


def test_a_summary_says_that_values_were_carried_forward(figure):
    records = table("USUBJID,PARAMCD,AVAL,DTYPE\na,ALT,1,\nb,ALT,2,LOCF")
    output = figure("table", {"adlb": records, "adsl": ADSL}, rows=[{"summary": "AVAL"}])
    assert "1 derived record (DTYPE LOCF)" in notes(output)
    observed = [{"summary": "AVAL", "where": 'DTYPE = ""'}]
    assert "derived" not in notes(figure("table", {"adlb": records, "adsl": ADSL}, rows=observed))


def test_replicates_may_all_be_flagged_as_the_baseline(figure):
    ecgs = table("""
        USUBJID,PARAMCD,ADY,ABLFL,AVAL,BASE
        a,QTCF,1,Y,390,400
        a,QTCF,1,Y,410,400
        a,QTCF,8,,435,400
    """)
    rows = [{"thresholds": "trial.change", "cuts": [">30", ">40"], "average": True}]
    output = figure("table", {"adeg": ecgs, "adsl": ADSL}, after_baseline=True, rows=rows)
    assert (stat(output, "n"), warnings(output)) == ([1, 0], "")
    earlier = pd.concat([ecgs, ecgs[:1].assign(ADY=-7)])
    output = figure("table", {"adeg": earlier, "adsl": ADSL}, after_baseline=True, rows=rows)
    assert "several baselines" in warnings(output)


def test_a_status_of_1_or_2_is_no_event(figure):
    with pytest.raises(InputError, match="Say which is the event"):
        figure("kaplan_meier", {"adsl": ADSL}, time="TRTDURD", event="STATUS")


def test_many_times_without_an_outcome_draw_a_warning(figure):
    times = table("USUBJID,PARAMCD,AVAL,CNSR\na,OS,1,0\nb,OS,2,\nc,OS,3,0")
    output = figure("kaplan_meier", {"adtte": times, "adsl": ADSL})
    assert "1 of 3 records have no CNSR" in warnings(output)


@pytest.mark.parametrize("individual", [False, True])
def test_pk_parameters_take_a_heading_with_n(figure, individual):
    adpp = table("USUBJID,TRTA,PARAMCD,AVAL\na,Drug,CMAX,1\nb,Drug,CMAX,2\nb,Drug,AUCLST,9")
    keys = {"individual": individual, "group_heading": "{group}, N={N}"}
    output = figure("pk_parameters", {"adpp": adpp}, **keys)
    assert "Drug, N=2" in [row.values[0] for row in output.panels[0].blocks[0].rows]


def test_a_named_parameter_without_values_is_named_in_a_footnote(figure):
    grades = table("USUBJID,PARAMCD,ATOXGRH\na,ALT,1\na,HGB,")
    rows = [{"worst": "ATOXGRH", "of": "with_value"}]
    keys = {"params": ["ALT", "HGB"], "optional": True, "rows": rows}
    assert "No rows are given for HGB" in notes(
        figure("table", {"adlb": grades, "adsl": ADSL}, **keys)
    )


@pytest.mark.parametrize(
    ("column", "grades"),
    [("AESEVN", {}), ("AESEVN", {"AESEVN": [3, 4, 4]}), ("AETOXGR", {"AETOXGR": [3, 99, 99]})],
)
def test_a_code_for_no_grade_is_not_the_worst(figure, column, grades):
    data = {"adae": ADAE.assign(**grades), "adsl": ADSL}
    rows = [{"id": "w", "worst": column}, {"id": "t", "thresholds": column, "cuts": [">=3"]}]
    output = figure("table", data, rows=rows)
    assert counts(output) == {"w": 2, "w | 3": 1, "w | (no grade)": 1, "t | >=3": 1}
    assert "counts as missing" in notes(output)


def test_a_score_of_9_is_a_score(figure):
    data = {"adae": ADAE.assign(PAIN=[3, 9, 3]), "adsl": ADSL}
    assert counts(figure("table", data, rows=[{"id": "w", "worst": "PAIN"}]))["w | 9"] == 1


@pytest.mark.parametrize("grades", [{"AESEV": ["SEVERE", "MILD", "MILD"]}, {"AETOXGR": [3, 9, 1]}])
def test_thresholds_read_the_grade_of_an_event(figure, grades):
    data = {"adae": ADAE.drop(columns=["AESEV", "AESEVN"]).assign(**grades), "adsl": ADSL}
    rows = [{"thresholds": "trial.grade", "cuts": [">=1", ">=3", ">=4"]}]
    assert stat(figure("table", data, rows=rows), "n") == [2, 1, 0]


def test_normal_outranks_low_with_a_warning(figure):
    values = table("USUBJID,PARAMCD,ANRIND\na,HGB,LOW\na,HGB,NORMAL")
    data, block = {"adlb": values, "adsl": ADSL}, {"id": "w", "worst": "ANRIND"}
    assert "normal outranks low" in warnings(figure("table", data, rows=[block]))
    output = figure("table", data, rows=[{**block, "declared": {"ANRIND": ["NORMAL", "LOW"]}}])
    assert (counts(output)["w | LOW"], warnings(output)) == (1, "")


def test_any_time_at_risk_is_held_against_the_events(figure):
    data = {"adae": ADAE, "adsl": ADSL.assign(RISK=0.1)}
    output = figure("table", data, emergent=True, rows=[{"rate": "1", "time": "RISK"}])
    assert "after the time at risk: 2 events" in warnings(output)
    assert "RISK states no unit" in warnings(output)


def test_a_date_is_no_time_at_risk(figure):
    data = {"adae": ADAE, "adsl": ADSL.assign(TRTEDT="2021-01-01")}
    with pytest.raises(InputError, match="TRTEDT is a date"):
        figure("table", data, rows=[{"rate": "1", "time": "TRTEDT"}])


def test_the_rate_of_a_subgroup_has_its_own_person_years(figure):
    data = {"adae": ADAE, "adsl": ADSL.assign(SEX=["F", "M", "M"])}
    rows = [{"id": "r", "rate": "1", "time": "TRTDURY", "levels": ["SEX", "AESEV"]}]
    output = figure("table", data, rows=rows)
    years = counts(output, "person_years")
    assert [years[row] for row in ("r", "r | F", "r | M", "r | F | SEVERE")] == [6, 1, 5, 1]
    assert counts(output, "denominator")["r | M"] == 2


def test_follow_up_ends_at_death(figure):
    subjects = table("""
        USUBJID,TRT01A,TRTSDT,EOSDT,DTHDT,DCUTDT
        a,Drug,2021-01-01,,2021-01-10,2021-01-30
        b,Drug,2021-01-01,,,2021-01-30
        c,Drug,2021-01-01,2021-01-05,2021-01-20,2021-01-30
    """)
    rows = [{"summary": "trial.follow_up", "stats": ["mean"]}]
    assert stat(figure("table", {"adsl": subjects}, rows=rows), "mean") == [(10 + 30 + 5) / 3]


def test_a_last_dose_before_the_first_gives_no_duration(figure):
    subjects = table("""
        USUBJID,TRT01A,TRTSDT,TRTEDT
        a,Drug,2021-01-01,2021-01-10
        b,Drug,2021-01-01,2020-01-10
    """)
    output = figure("table", {"adsl": subjects}, rows=[{"summary": "trial.duration"}])
    assert stat(output, "mean") == [10]
    assert "ends before it begins" in warnings(output)

"""What a cut of a running trial brings: ongoing subjects, wrong treatments, replicate ECGs."""

import pytest

from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,SAFFL,TRT01P,TRT01A,TRTSDT,TRTDURD,EOTSTT,DCUTDT
    a,Y,Low,Low,2021-01-01,10,DISCONTINUED,2021-03-01
    b,Y,Low,Low,2021-01-01,,ONGOING,2021-03-01
    c,Y,High,Low,2021-01-01,20,COMPLETED,2021-03-01
    d,Y,High,High,2021-01-01,,DISCONTINUED,2021-03-01
    e,Y,High,High,2021-01-01,30,ONGOING,2021-03-01
    f,N,High,,,,,2021-03-01
""")
ADTTE = ADSL[["USUBJID"]].assign(PARAMCD="OS", AVAL=range(1, 7), CNSR=0)
ADEG = table("""
    USUBJID,PARAMCD,AVISIT,ADY,DTYPE,ABLFL,AVAL,BASE
    a,QTCF,Baseline,1,AVERAGE,Y,400,400
    a,QTCF,Week 1,8,,,430,
    a,QTCF,Week 1,8,,,450,
    a,QTCF,Week 1,8,AVERAGE,,440,400
    b,QTCF,Week 1,8,,,480,
    b,QTCF,Week 1,8,AVERAGE,,480,
""")
RISE = {"id": "rise", "params": "QTCF", "thresholds": "trial.change", "cuts": [">30", ">45"]}
LATER = {"group": "none", "after_baseline": True, "optional": True}


def sizes(output):
    return output.results.query("stat == 'n'").set_index("group")["value"].to_dict()


def test_times_with_only_a_planned_arm_go_by_it(figure):
    data = {"adtte": ADTTE.assign(TRTP=ADSL["TRT01P"]), "adsl": ADSL}
    output = figure("kaplan_meier", data)
    assert sizes(output) == {"Low": 2, "High": 4}
    assert "as planned (TRTP); 2 subjects" in notes(output)
    assert sizes(figure("kaplan_meier", data, safety=True)) == {"Low": 3, "High": 2}


def test_times_that_could_go_by_either_arm_draw_a_warning(figure):
    data = {"adtte": ADTTE[:5], "adsl": ADSL}
    assert "not as planned for 1 subject" in warnings(figure("kaplan_meier", data))
    assert "not as planned" not in warnings(figure("kaplan_meier", data, group="TRTA"))
    assert sizes(figure("kaplan_meier", data, group="TRTP")) == {"Low": 2, "High": 3}


def test_a_blinded_build_pools_times_to_events(figure):
    output = figure("kaplan_meier", {"adtte": ADTTE, "adsl": ADSL}, blind=True)
    assert (sizes(output), stat(output, "median")) == ({"": 6}, [3.5])


def test_ongoing_subjects_are_treated_until_the_cut(figure):
    rows = [{"id": "days", "summary": "trial.duration"}]
    output = figure("table", {"adsl": ADSL}, safety=True, group="none", rows=rows)
    assert stat(output, "mean") == pytest.approx([(10 + 60 + 20 + 30) / 4])
    assert "until the data cut" in warnings(output)
    assert "to DCUTDT for those still on treatment" in notes(output)


def test_replicates_have_the_baseline_of_their_average(figure):
    rows = [{**RISE, "of": "with_value", "take": "max", "average": True}]
    output = figure("table", {"adeg": ADEG, "adsl": ADSL}, rows=rows, **LATER)
    assert (stat(output, "n"), stat(output, "denominator")) == ([1, 0], [1, 1])


def test_a_block_without_values_is_named(figure):
    rows = [{**RISE, "id": "value", "thresholds": "AVAL"}, RISE]
    data = {"adeg": ADEG, "adsl": ADSL}
    output = figure("table", data, rows=rows, where='USUBJID = "b"', **LATER)
    assert "rise is left out" in notes(output)

"""Conventions of real deliveries that would give a standard output a plausible wrong number."""

import pytest

from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,SAFFL,TRT01A,TRTSDT,TRTEDT,STRAT
    a,Y,Drug,2021-03-01,2021-03-30,x
    b,Y,Drug,2021-03-01,2021-03-30,
    c,Y,Placebo,2021-03-01,2021-03-30,x
""")


@pytest.fixture
def standard(write_study):
    def make(name, keys=None, study=None, **datasets):
        file = {"figures": [{"standard": name, **(keys or {})}], **(study or {})}
        return Study(load_plan(write_study(file, adsl=ADSL, **datasets))).output(name)

    return make


def counts(output):
    """Summed over the groups."""
    found = {}
    for key, n in zip(stat(output, "n", "category"), stat(output, "n"), strict=True):
        found[key] = found.get(key, 0) + n
    return found


@pytest.mark.parametrize(
    ("columns", "doubted"),
    [
        ({"CMCAT": ["PRIOR CANCER THERAPY", "GENERAL"]}, "CMCAT"),
        ({"ONTRTFL": ["", "Y"]}, "ONTRTFL"),
        ({"CMCAT": "PRIOR AND CONCOMITANT"}, None),
        ({"CMCAT": "PRIOR MEDICATION", "CMENRTPT": "ONGOING"}, None),
        ({"ONTRTFL": ""}, None),
    ],
)
def test_a_therapy_without_an_end_may_be_called_prior(standard, columns, doubted):
    adcm = table("""
        USUBJID,CMDECOD,CMSTDTC,CMENDTC
        a,Cisplatin,2019-01-01,
        a,Aspirin,2020-01-01,2021-03-09
    """)
    said = warnings(standard("medications", adcm=adcm.assign(**columns)))
    assert f"{doubted} suggests otherwise for 1 record" in said if doubted else not said


def test_family_history_is_not_silently_the_subjects_own(standard):
    admh = table("""
        USUBJID,MHDECOD,MHCAT
        a,Asthma,GENERAL
        b,Colon cancer,FAMILY HISTORY
    """)
    remedy = 'MHCAT ne "FAMILY HISTORY"'
    assert remedy in warnings(standard("medical-history", admh=admh))
    assert not warnings(standard("medical-history", {"where": remedy}, admh=admh))
    assert not warnings(standard("medical-history", admh=admh[:1]))


def test_an_event_that_is_repeated_for_each_query_is_a_copy(standard):
    adae = table("""
        USUBJID,AESEQ,AEDECOD,TRTEMFL,CQ01NAM
        a,1,Pneumonia,Y,Infections
        a,1,Pneumonia,Y,Lung disease
    """)
    assert "repeats another" in warnings(standard("events", adae=adae))
    assert not warnings(standard("events", adae=adae.assign(AESEQ=[1, 2])))


@pytest.mark.parametrize(("values", "doubted"), [([20, 25, 30], True), ([0, 0, 3], False)])
def test_an_upper_limit_of_zero_may_be_no_limit(standard, values, doubted):
    adlb = table("""
        USUBJID,PARAMCD,ADY,ABLFL,ANRLO,ANRHI
        a,X,1,Y,0,0
        a,X,8,,0,0
        a,X,15,,0,0
    """)
    said = warnings(standard("abnormal-values", adlb=adlb.assign(AVAL=values)))
    assert ("may stand for no limit" in said) == doubted


@pytest.mark.parametrize(
    ("causality", "related"),
    [
        ("Related to study drug", 1),
        ("POSSIBLY RELATED TO THE STUDY TREATMENT", 1),
        ("PROBABLY NOT", 0),
        ("DEFINITELY NOT", 0),
        ("Related to concomitant medication", None),
    ],
)
def test_causality_in_a_forms_own_words(standard, causality, related):
    adae = table("USUBJID,AEDECOD,TRTEMFL\na,Rash,Y").assign(AEREL=causality)
    output = standard("events-overview", adae=adae)
    assert counts(output)["related"] == (related or 0)
    assert ("neither yes nor no" in warnings(output)) == (related is None)


def test_queries_that_say_yes_are_kept_apart_and_na_is_none(standard):
    adae = table("""
        USUBJID,AEDECOD,TRTEMFL,CQ01NAM,CQ02NAM
        a,Rash,Y,Y,N
        b,Cough,Y,N,Y
    """).assign(CQ03NAM=["Skin", "NA"])
    found = counts(standard("special-interest", adae=adae))
    queries = {key: n for key, n in found.items() if key.count("|") == 1}
    assert queries == {"terms | CQ01NAM": 1, "terms | CQ02NAM": 1, "terms | Skin": 1}


def test_subjects_without_a_stratum_are_told(standard):
    adae = table("USUBJID,AEDECOD,TRTEMFL\na,Rash,Y")
    output = standard("events", study={"design": {"strata": "STRAT"}}, adae=adae)
    assert "no STRAT are a stratum of their own: 1 subject" in notes(output)


ONE = {"USUBJID": ["a"], "TRT01A": "Drug", "SAFFL": "Y"}


def test_a_test_in_two_units_has_a_baseline_in_each(figure):
    adlb = table("""
        USUBJID,PARAMCD,PARAM,ADY,ABLFL,AVAL,ANRLO,ANRHI
        a,HGB,Hemoglobin (g/L),1,Y,140,120,160
        a,HGB,Hemoglobin (g/L),8,,100,120,160
        a,HGB,Hemoglobin (g/dL),1,Y,14,12,16
        a,HGB,Hemoglobin (g/dL),8,,10,12,16
    """)
    output = figure("table", {"adlb": adlb, "adsl": ONE}, standard="abnormal-values")
    assert stat(output, "n", category="new-low") == [1, 1]


@pytest.mark.parametrize(("unit", "warned"), [("DAYS", True), ("MONTHS", False)])
def test_a_time_whose_name_has_another_unit_warns(figure, unit, warned):
    adtte = {"USUBJID": ["a"], "PARAMCD": "OS", "PARAM": "Survival (months)", "AVAL": 9, "CNSR": 0}
    output = figure("kaplan_meier", {"adtte": adtte | {"AVALU": unit}, "adsl": ONE})
    assert ("PARAM names another unit" in warnings(output)) == warned


def test_the_baseline_visit_has_no_row_of_changes(figure):
    advs = table("""
        USUBJID,PARAMCD,AVISIT,AVISITN,AVAL,CHG
        a,PULSE,Baseline,0,60,
        a,PULSE,Week 1,1,70,10
    """)
    rows = [{"id": "value", "summary": "AVAL"}, {"id": "change", "summary": "CHG"}]
    output = figure("table", {"advs": advs, "adsl": ONE}, rows=rows, by_visit=True)
    assert (stat(output, "n", category="value"), stat(output, "n", category="change")) == (
        [1, 1],
        [1],
    )


@pytest.mark.parametrize(("timepoint", "n"), [("Predose", 0), ("-1 h", 0), ("Pre-dose 2", 1)])
def test_a_value_before_the_first_dose_is_not_after_baseline(figure, timepoint, n):
    adeg = table(f"""
        USUBJID,PARAMCD,AVISIT,ADY,ATPT,ABLFL,AVAL
        a,QTCF,Day -1,-1,,Y,400
        a,QTCF,Day 1,1,{timepoint},,460
        a,QTCF,Day 1,1,2 h,,420
    """)
    rows = [{"thresholds": "AVAL", "cuts": ">450"}]
    output = figure("table", {"adeg": adeg, "adsl": ONE}, rows=rows, after_baseline=True)
    assert stat(output, "n") == [n]


def test_a_filtration_rate_above_its_limit_is_counted_in_a_footnote(figure):
    adlb = table("""
        USUBJID,PARAMCD,ADY,ABLFL,AVAL,AVALC
        a,EGFR,1,Y,50,50
        a,EGFR,8,,30,30
        a,EGFR,15,,,>60
    """)
    output = figure("table", {"adlb": adlb, "adsl": ONE}, standard="kidney")
    assert "No change is known for 1 result beyond a limit." in notes(output)


@pytest.mark.parametrize(
    ("dosed", "timepoint", "n"),
    [("T09:00", "", 0), ("T07:30", "", 1), ("", "", 1), ("T09:00", "1 h", 1)],
)
def test_a_recheck_timed_before_the_first_dose_is_not_after_baseline(figure, dosed, timepoint, n):
    adeg = table(f"""
        USUBJID,PARAMCD,ADTM,ADY,ATPT,ABLFL,AVAL
        a,QTCF,2021-03-01T07:00,1,,Y,400
        a,QTCF,2021-03-01T08:00,1,{timepoint},,460
        a,QTCF,2021-03-01T11:00,1,,,420
    """)
    data = {"adeg": adeg, "adsl": ONE | {"TRTSDTM": [f"2021-03-01{dosed}"]}}
    rows = [{"thresholds": "AVAL", "cuts": ">450"}]
    assert stat(figure("table", data, rows=rows, after_baseline=True), "n") == [n]


@pytest.mark.parametrize(("name", "domain"), [("medical-history", "MH"), ("medications", "CM")])
def test_a_question_that_was_not_asked_is_no_occurrence(standard, name, domain):
    records = table(f"""
        USUBJID,{domain}DECOD,{domain}PRESP,{domain}OCCUR,{domain}STAT,{domain}STDTC,{domain}ENDTC
        a,Named,Y,Y,,2021-03-02,2021-03-09
        b,Named,Y,,NOT DONE,,
        c,Named,Y,N,,,
    """)
    output = standard(name, {"total": False}, **{f"ad{domain.lower()}": records})
    found = counts(output)
    assert found.pop("subsequent", 0) == 0
    assert set(found.values()) == {1}
    assert any("NOT DONE" in str(one) and not one.doubt for one in output.readings)


EVENTS = table("""
    USUBJID,AEDECOD,TRTEMFL,AESEV,AEACN
    a,Rash,Y,MILD,Drug not withdrawn
    a,Rash,Y,SEVERE,Drug withdrawn
    b,Cough,Y,MILD,Not discontinued
""")


@pytest.mark.parametrize("flag", ["DELFL", "AEDELFL", "DELETED", "DUPFL"])
def test_events_that_are_marked_as_deleted_are_doubted(standard, flag):
    output = standard("events", adae=EVENTS.assign(**{flag: ["", "", "Y"]}))
    assert [one.unused for one in output.readings if one.doubt] == [flag]


def test_a_drug_that_was_not_withdrawn_raises_no_doubt(standard):
    output = standard("events-ending-treatment", adae=EVENTS)
    assert counts(output) == {"ae": 1, "ae | Rash": 1}
    assert not [one for one in output.readings if one.doubt]


@pytest.mark.parametrize(("cells", "said"), [("{n} [{n_events}]", True), ("{n}", False)])
def test_events_beside_worst_grades_are_explained(standard, cells, said):
    output = standard("events-by-grade", {"cells": cells}, adae=EVENTS)
    assert ("Each event is counted at its own grade." in notes(output)) == said


def test_repeats_within_a_visit_get_the_remedies_that_are_left(figure):
    adeg = table("""
        USUBJID,PARAMCD,AVISIT,ATPT,ANL01FL,AVAL
        a,QTCF,Day 2,1 h,Y,400
        a,QTCF,Day 2,2 h,,460
    """)
    output = figure("table", {"adeg": adeg, "adsl": ONE}, rows=[{"summary": "AVAL"}], by_visit=True)
    said = warnings(output)
    assert "`where: trial.analysed`" in said
    assert "`timepoint: ATPT`" in said
    assert "by_visit" not in said


@pytest.mark.parametrize(
    ("named", "answer", "doubted"), [("Y", "U", True), ("Y", "", True), ("", "", False)]
)
def test_a_question_without_an_answer_is_doubted(standard, named, answer, doubted):
    admh = table(f"""
        USUBJID,MHDECOD,MHPRESP,MHOCCUR
        a,Gout,Y,Y
        b,Gout,{named},{answer}
    """)
    output = standard("medical-history", {"total": False}, admh=admh)
    assert counts(output)["history"] == 2
    assert any(one.doubt for one in output.readings) == doubted


def test_single_doses_come_before_multiple_ones(figure):
    adsl = {"USUBJID": ["a", "b"], "TRT01A": "Drug", "PART": ["MAD", "SAD"]}
    output = figure("table", {"adsl": adsl}, rows=[{"count": "1"}], by="PART")
    assert stat(output, "n", "panel") == ["SAD", "MAD"]

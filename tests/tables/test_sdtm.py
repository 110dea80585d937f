"""An early delivery, in which DM lags behind the other domains, and pools of unlike studies."""

import pytest

from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import stat, table, warnings

DM = table("""
    USUBJID,ARM,RFXSTDTC,RFXENDTC,DTHFL
    a,Drug,2021-03-01,2021-03-30,Y
    b,Drug,2021-03-01,2021-03-30,
    c,Drug,,,
    d,Screen Failure,,,
""")
TREATED = {"populations": {"treated": {"where": "not missing(RFXSTDTC)"}}}


@pytest.fixture
def standard(write_study):
    def make(name, data, study=TREATED, **datasets):
        figure = {"standard": name, "data": data, "population": "treated", "total": False}
        file = write_study({"figures": [figure], **study}, **{"dm": DM} | datasets)
        return Study(load_plan(file)).output(name)

    return make


@pytest.mark.parametrize(("subject", "warned"), [("a", False), ("b", True)])
def test_a_death_that_only_ds_records_warns(standard, subject, warned):
    output = standard("deaths", "dm", ds=table(f"USUBJID,DSDECOD\n{subject},DEATH"))
    assert stat(output, "n", category="died") == [1]
    assert ("(b), DS tells of a death" in warnings(output)) == warned
    assert bool(warnings(output)) == warned


@pytest.mark.parametrize(
    ("dose", "said"),
    [
        ("c,Drug,10,TREATMENT,2021-03-01", "EX has doses for 1 subject (c)"),
        ("c,Placebo,0,TREATMENT,2021-03-01", "EX has doses for 1 subject (c)"),
        ("c,Drug,0,TREATMENT,2021-03-01", ""),
        ("c,Placebo,0,RUN-IN,2021-02-01", ""),
        ("d,Placebo,0,,2021-02-01", ""),
        ("b,Drug,10,TREATMENT,2021-03-30T08:00", ""),
        ("b,Drug,10,TREATMENT,2021-04-15", "(b), EX has a later dose"),
    ],
)
def test_a_dose_that_only_ex_records_warns(standard, dose, said):
    ex = table(f"USUBJID,EXTRT,EXDOSE,EPOCH,EXSTDTC\n{dose}")
    found = warnings(standard("duration", "dm", ex=ex))
    assert said in found
    assert bool(found) == bool(said)


@pytest.mark.parametrize(
    ("point", "subjects", "warned"),
    [
        ("SCREENING", 1, False),
        ("First study dose", 1, False),
        ("2021-02-20", 1, False),
        ("END OF STUDY", 2, False),
        ("2021-04-20", 2, False),
        ("VISIT 2", 2, True),
        ("", 2, True),
    ],
)
def test_a_medication_may_end_before_a_time_point(standard, point, subjects, warned):
    cm = table(f"""
        USUBJID,CMDECOD,CMSTDTC,CMENDTC,CMENRTPT,CMENTPT
        a,Aspirin,2021-03-05,2021-03-09,,
        b,Aspirin,2019,,BEFORE,{point}
    """)
    output = standard("medications", "cm", cm=cm)
    assert stat(output, "n", category="medication") == [subjects]
    assert ("CMENTPT" in warnings(output)) == warned


@pytest.mark.parametrize(
    ("event", "warned"), [("Rash,,", True), ("Cough,,Respiratory", True), (",,", False)]
)
def test_a_term_whose_class_is_blank_in_some_events_warns(standard, event, warned):
    ae = table(f"""
        USUBJID,AESTDTC,AETERM,AEDECOD,AEBODSYS,AESOC
        a,2021-03-05,x,Rash,Skin,
        b,2021-03-05,x,{event}
    """)
    assert ("apart from its class" in warnings(standard("events", "ae", ae=ae))) == warned


def test_a_pooled_study_without_base_warns_though_it_is_the_larger(figure):
    adsl = table("STUDYID,USUBJID,TRT01A\nA,a,Drug\nB,b,Drug\nB,c,Drug")
    adlb = table("""
        USUBJID,PARAMCD,ADY,ABLFL,AVAL,BASE
        a,CREAT,1,Y,80,80
        a,CREAT,8,,90,80
        b,CREAT,1,Y,80,
        b,CREAT,8,,160,
        c,CREAT,1,Y,80,
        c,CREAT,8,,90,
    """)
    rows = [{"thresholds": "AVAL", "cuts": ">=1.5 x baseline"}]
    output = figure("table", {"adlb": adlb, "adsl": adsl}, rows=rows, after_baseline=True)
    assert "2 subjects (b and c), it is blank" in warnings(output)


def test_look_ups_bring_dosing_and_disposition_to_dm(standard):
    ex = table("""
        USUBJID,EXSTDTC,EXENDTC
        c,2021-03-11,2021-03-20
        c,2021-03-01T08:00,2021-03-10
    """)
    ds = table("""
        USUBJID,DSCAT,DSDECOD,DSSTDTC
        c,DISPOSITION EVENT,ADVERSE EVENT,2021-03-20
        c,DISPOSITION EVENT,COMPLETED,2021-02-28
    """)
    ended = 'DSCAT = "DISPOSITION EVENT"'
    columns = {
        "RFXSTDTC": {"data": "ex", "value": "EXSTDTC", "take": "min"},
        "RFXENDTC": {"data": "ex", "value": "EXENDTC", "take": "max"},
        "DCDECOD": {"data": "ds", "value": "DSDECOD", "at": ended, "take": "last"},
    }
    study = TREATED | {"columns": {"dm": columns}}
    assert stat(standard("duration", "dm", study, ex=ex, ds=ds), "mean") == [20]
    rows = standard("disposition", "dm", study, ex=ex, ds=ds).results["category"]
    assert rows.str.contains("ADVERSE EVENT").any()
    assert not rows.str.contains("COMPLETED").any()


@pytest.mark.parametrize(("dosed", "n"), [("T08:15", 1), ("T07:00", 2), ("", 2)])
def test_ex_gives_the_time_of_a_first_dose_that_dm_only_dates(standard, dosed, n):
    ae = table("USUBJID,AEDECOD,AESTDTC\na,Rash,2021-03-01T07:15\nb,Rash,2021-03-01T09:00")
    ex = table(f"USUBJID,EXTRT,EXSTDTC\na,Drug,2021-03-01{dosed}\nb,Drug,2021-03-01{dosed}")
    assert stat(standard("events", "ae", ae=ae, ex=ex), "n", category="ae") == [n]


def test_the_table_of_deaths_finds_fatal_events_in_ae(standard):
    ae = table("USUBJID,AEDECOD,AEOUT,AESTDTC\na,Sepsis,FATAL,2021-03-20")
    output = standard("deaths", "dm", ae=ae)
    assert (stat(output, "n", category="fatal | Sepsis"), warnings(output)) == ([1], "")

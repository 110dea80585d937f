"""The design and the place of each record, as the trial package reads them."""

import numpy as np
import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.plan import load_plan, open_study
from pkreport.study import Study
from pkreport.trial.dataset import StudyData
from pkreport.trial.design import study_design
from pkreport.trial.placing import record_periods
from pkreport.trial.record_treatments import record_treatments
from tests.designs.simulate import simulate
from tests.helpers import stat, table, warnings
from tests.init.folders import save

CROSSED = table("""
    USUBJID,TRT01A,TRT02A,TR01SDTM,TR02SDTM,AP01EDT,AP02EDT
    a,Placebo,Drug,2024-01-01T08:00,2024-02-15T08:00,2024-01-20,2024-03-10
    b,Drug,Placebo,2024-01-01T08:00,2024-02-15T08:00,2024-01-20,2024-03-10
""")


@pytest.fixture
def data(write_study):
    def make(keys=None, blind=False, **datasets):
        return StudyData(Study(load_plan(write_study(keys or "", **datasets), blind=blind)).store)

    return make


def roster(*orders, **columns):
    rows = [
        {"USUBJID": f"s{number}"}
        | {f"TRT{p:02}A": name for p, name in enumerate(order.split(">"), 1)}
        for number, order in enumerate(orders)
    ]
    return pd.DataFrame(rows).assign(**columns)


@pytest.mark.parametrize(
    ("orders", "scheme", "compare"),
    [
        (["T>R>T>R", "R>T>R>T", "T>R"], "crossover", "R"),
        (
            ["Placebo>10 mg>30 mg", "3 mg>Placebo>30 mg", "3 mg>10 mg>Placebo"],
            "crossover",
            "Placebo",
        ),
        (["Probe>Probe + X"] * 11 + ["Probe + X>Probe"], "fixed", "Probe"),
        (["A>A + X", "A>A + X", "B>B + X", "B>B + X"], "fixed", "A"),
        (["Placebo>Low", "Placebo>High", "Low>Low", "High>High"], "extension", "Placebo"),
        (["Placebo>Drug"] * 2 + ["Placebo"] * 4 + ["Drug"] * 6, "extension", "Placebo"),
        (["Drug>Drug", "Drug>Placebo"] * 2, "extension", "Placebo"),
        (["Drug>Drug", "Placebo>Placebo"], "parallel", "Placebo"),
        (["10 mg>100 mg", "30 mg>100 mg", *["10 mg", "30 mg", "100 mg"] * 2], "parallel", None),
    ],
)
def test_the_orders_of_treatment_show_the_design(data, orders, scheme, compare):
    design = study_design(data(adsl=roster(*orders)))
    assert (design.scheme, design.compare) == (scheme, compare)


def test_a_reference_that_no_name_marks_is_a_doubt_until_it_is_declared(data):
    adsl = roster("Tablet>Capsule", "Capsule>Tablet")
    for keys, doubts in ((None, 1), ({"design": {"compare": "Tablet"}}, 0)):
        study_design(study := data(keys, adsl=adsl))
        assert sum(reading.doubt for reading in study.readings) == doubts


@pytest.mark.parametrize("name", ["extension", "parts-with-crossover", "escalation"])
def test_the_lines_that_declare_a_design_give_that_design(data, name):
    datasets = {key: simulate(name)[key] for key in ("adsl", "adae")}
    inferred = study_design(data(**datasets))
    declared = study_design(data(inferred.lines, **datasets))
    assert vars(declared) == vars(inferred) | {"declared": declared.declared}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"compare": "Placbo"}, "design.compare: .*did you mean Placebo"),
        ({"parts": "PRT"}, "design.parts: ADSL has no column PRT"),
        ({"periods": "crosover"}, "design.periods: .*did you mean crossover"),
    ],
)
def test_a_mistake_in_the_design_is_named(data, keys, words):
    with pytest.raises(InputError, match=words):
        study_design(data({"design": keys}, adsl=CROSSED))


def test_parts_may_stand_in_the_names_of_arms(data):
    adsl = roster("X 5 mg", "Placebo", "X 5 mg", ARM=["SAD 5 mg", "SAD placebo", "MAD 5 mg"])
    study = data(adsl=adsl)
    assert study_design(study).parts == "PART"
    assert list(study.dataset("ADSL").values("PART")) == ["SAD", "SAD", "MAD"]


def test_an_event_is_placed_at_the_precision_of_its_date(data):
    adae = table("""
        USUBJID,AETERM,AESTDTC
        a,before the first dose,2023-12-30
        a,in the washout,2024-02-01
        a,just before the second dose,2024-02-15T07:30
        a,on the day of the second dose,2024-02-15
        a,in a month that holds the second dose,2024-02
        a,in a month of the first period,2024-01
        a,after the last period,2024-04-01
        a,undated,
    """)
    events = data(adsl=CROSSED, adae=adae).dataset("ADAE")
    placed = record_periods(events)
    np.testing.assert_equal(placed.period, [1, 1, 1, 2, np.nan, 1, 2, np.nan])
    assert np.flatnonzero(placed.follow_up).tolist() == [6]
    assert list(record_treatments(events))[3:7] == ["Drug", "", "Placebo", "Drug"]


def test_a_measurement_before_a_dose_belongs_to_that_doses_period(data):
    adlb = table("""
        USUBJID,PARAMCD,AVISIT,ATPT,ABLFL,ADTM,AVAL
        a,ALT,Screening,,,2023-12-20T08:00,1
        a,ALT,Day -1,,Y,2023-12-31T08:00,1
        a,ALT,Day -1,,Y,2024-02-14T08:00,1
        a,ALT,Day 1,Predose,,2024-02-15T07:30,1
        a,ALT,Unscheduled,,,2024-02-14T09:00,1
        a,ALT,Follow-up,,,,1
    """)
    labs = data(adsl=CROSSED, adlb=adlb).dataset("ADLB")
    np.testing.assert_equal(labs.values("APERIOD").to_numpy(), [1, 1, 2, 2, 1, np.nan])
    assert list(labs.values("TRTA")) == ["Placebo", "Placebo", "Drug", "Drug", "Placebo", "Drug"]


def test_days_that_run_on_are_named_within_their_period(data):
    rows = table("USUBJID,AVISIT,APERIOD\na,Day -1,1\na,Day 3,1\na,Day 7,2\na,Day 10,2")
    visits = data(adsl=CROSSED, adlb=rows).dataset("ADLB").values("PERVISIT")
    assert list(visits) == ["Day -1", "Day 3"] * 2


def test_a_record_that_a_condition_on_the_period_loses_is_a_doubt(figure):
    adae = table("USUBJID,AEDECOD,TRTEMFL,ASTDT\na,Rash,Y,2024-01-05\nb,Rash,Y,")
    output = figure("ae_overview", {"adae": adae, "adsl": CROSSED}, where="APERIOD = 1")
    assert "no known period" in warnings(output)


def test_doses_that_share_an_arm_are_a_doubt(figure):
    rows = simulate("escalation")
    datasets = {"adpp": rows["adpp"], "adsl": rows["adsl"]}
    assert "group: DOSEGR" in warnings(figure("pk_parameters", datasets))


def test_an_sdtm_crossover_is_read_from_its_doses(tmp_path):
    dm = table("USUBJID,ACTARM,AGE\na,AB,30\nb,BA,40\nc,AB,50")
    ex = table("""
        USUBJID,EXTRT,EXDOSE,EXDOSU,EPOCH,EXSTDTC
        a,Test,5,mg,TREATMENT 1,2024-01-01T08:00
        a,Reference,5,mg,TREATMENT 2,2024-01-08T08:00
        b,Reference,5,mg,TREATMENT 1,2024-01-01T08:00
        b,Test,5,mg,TREATMENT 2,2024-01-08T08:00
        c,Test,5,mg,TREATMENT 1,2024-01-01T08:00
    """)
    ae = table("USUBJID,AEDECOD,AETRTEM,AESTDTC\na,Rash,Y,2024-01-09\nb,Rash,Y,2024-01-02")
    study = open_study(
        save(tmp_path / "sdtm", dm=dm, ex=ex, ae=ae), only=["ae-overview", "demographics"]
    )
    events = study.output("ae-overview")
    found = [
        stat(events, name, column, category="any")
        for name, column in (("n", "group"), ("n", "value"), ("denominator", "value"))
    ]
    assert found == [["Reference 5 mg", "Test 5 mg", "Total"], [2, 0, 2], [2, 3, 3]]
    assert stat(study.output("demographics"), "mean", "group", param="AGE") == ["AB", "BA", "Total"]


def test_the_placebos_of_several_cohorts_are_pooled(tmp_path):
    adsl = roster("Cohort 1: Placebo", "Cohort 1: X 5 mg", "Cohort 2: Placebo", "Cohort 2: X 9 mg")
    adae = table("USUBJID,AEDECOD,TRTEMFL,TRTA\ns2,Rash,Y,Cohort 2: Placebo")
    events = open_study(save(tmp_path / "adam", adsl=adsl, adae=adae), only=["ae-overview"]).output(
        "ae-overview"
    )
    assert stat(events, "percent", group="Placebo", category="any") == [50]


def test_a_blinded_design_names_no_arm(data):
    periods = {1: {"label": "On Wonderdrug", "compare": "Placebo"}, 2: {"groups": "sequence"}}
    study = data({"design": {"periods": periods, "compare": "Placebo"}}, blind=True, adsl=CROSSED)
    told = repr((study_design(study), study.readings, study.plan.file))
    assert not any(name in told for name in ("Placebo", "Drug", "Wonderdrug"))


def test_a_design_is_part_of_what_a_figure_is_cached_by(write_study):
    def settings(compare):
        figures = [{"id": "f", "kind": "demographics", "data": "adsl"}]
        path = write_study({"design": {"compare": compare}, "figures": figures}, adsl=CROSSED)
        return load_plan(path).settings_of("f")

    assert settings("Drug") != settings("Placebo")


def test_a_changed_dose_follows_adsl_and_another_name_for_an_arm_does_not(data):
    adsl = roster("Placebo", "X 5 mg", "X 9 mg")
    adlb = table("USUBJID,TRTA,AVAL\ns0,Placebo,1\ns1,Low,1\ns2,X 9 mg,1\ns2,X 7 mg,1")
    study = data(adsl=adsl, adlb=adlb)
    assert list(record_treatments(study.dataset("ADLB"))) == ["Placebo", "Low", "X 9 mg", "X 9 mg"]
    assert [reading.setting for reading in study.readings] == ["design: {groups: TRT01A}"]


def test_a_dataset_without_the_periods_baselines_keeps_its_records(figure):
    rows = simulate("extension")
    datasets = {
        "advs": rows["advs"].query("APERIOD == 1").assign(BASETYPE="LAST"),
        "adsl": rows["adsl"],
    }
    design = {"periods": {1: {"baseline": "DOUBLE-BLIND"}, 2: {"baseline": "OPEN-LABEL"}}}
    output = figure("mean_by_visit", datasets, {"design": design})
    assert stat(output, "n", visit="Week 4") == [8, 8]

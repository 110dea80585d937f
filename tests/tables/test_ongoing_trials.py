"""What the delivery of an ongoing trial holds: planned dates, strata and local laboratories."""

import pytest

from pkreport.errors import InputError
from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,SAFFL,TRT01A,TRTSDT,DCUTDT,STRAT
    a,Y,Drug,2021-03-01,2021-03-30,Low
    b,Y,Placebo,2021-03-01,2021-03-30,Low
    c,Y,Drug,2021-03-01,2021-03-30,High
    d,Y,Placebo,2021-03-01,2021-03-30,High
""")
ADTTE = table("""
    USUBJID,PARAMCD,PARAM,AVAL,CNSR,ADT
    a,OS,Overall Survival (days),10,0,2021-03-10
    b,OS,Overall Survival (days),20,0,2021-03-20
    c,OS,Overall Survival (days),30,1,2021-03-30
    d,OS,Overall Survival (days),15,1,2021-03-15
""")


@pytest.mark.parametrize("column", ["EOSDT", "LSTALVDT"])
def test_follow_up_ends_at_the_cut(figure, column):
    adsl = ADSL.assign(**{column: ["2021-03-10", "2021-03-30", "2021-04-20", "2022-12-31"]})
    rows = [{"id": "days", "summary": "trial.follow_up"}]
    output = figure("table", {"adsl": adsl}, rows=rows, group="none")
    assert stat(output, "mean") == [(10 + 30 + 30 + 30) / 4]
    assert "not past DCUTDT" in notes(output)


@pytest.mark.parametrize(
    ("column", "warned"),
    [
        ({"TRTEDT": "2021-06-30"}, True),
        ({"TRTDURD": 31}, True),
        ({"TRTEDT": "2021-03-30", "TRTDURD": 30}, False),
    ],
)
def test_treatment_past_the_cut_warns(figure, column, warned):
    output = figure("table", {"adsl": ADSL.assign(**column)}, standard="duration")
    assert ("runs past DCUTDT" in warnings(output)) == warned


@pytest.mark.parametrize(("date", "warned"), [("2021-03-31", True), ("2021-03-30", False)])
def test_outcomes_past_the_cut_warn(figure, date, warned):
    adae = {"USUBJID": ["a"], "AEDECOD": "Rash", "TRTEMFL": "Y", "ASTDT": date}
    outputs = [
        figure("kaplan_meier", {"adtte": ADTTE.assign(ADT=date), "adsl": ADSL}),
        figure("table", {"adae": adae, "adsl": ADSL}, standard="events"),
        figure("table", {"adsl": ADSL.assign(DTHFL="Y", DTHDT=date)}, standard="deaths"),
    ]
    assert ["is after DCUTDT" in warnings(output) for output in outputs] == [warned] * 3


def test_an_ongoing_subject_is_not_treated_after_death(figure):
    adsl = ADSL.assign(
        EOTSTT="ONGOING", TRTDURD=[30, 30, 30, None], DTHDT=[*[""] * 3, "2021-03-10"]
    )
    output = figure("table", {"adsl": adsl}, standard="duration")
    assert stat(output, "min", group="Placebo") == [10]


@pytest.mark.parametrize(
    ("name", "died", "warned"),
    [
        ("Overall Survival (days)", "2021-03-15", True),
        ("Time to death from any cause", "2021-03-25", True),
        ("Overall Survival (days)", "2021-04-15", False),
        ("Time to cardiovascular death", "2021-03-15", False),
    ],
)
def test_a_censored_death_warns(figure, name, died, warned):
    adsl = ADSL.assign(DTHDT=["2021-03-10", "2021-03-20", "", died])
    output = figure("kaplan_meier", {"adtte": ADTTE.assign(PARAM=name), "adsl": adsl})
    assert ("censors the time to death" in warnings(output)) == warned


def test_strata_are_named_and_their_spellings_doubted(figure):
    study, adsl = {"design": {"strata": "STRAT"}}, ADSL.assign(STRAT=["Low", "Low", "LOW", "LOW"])
    curves = figure("kaplan_meier", {"adtte": ADTTE, "adsl": adsl}, study=study)
    adae = {"USUBJID": ["a"], "AEDECOD": "Rash", "TRTEMFL": "Y"}
    events = figure("table", {"adae": adae, "adsl": adsl}, study=study, standard="events")
    assert "strata are the values of STRAT" in notes(curves)
    assert all('both "LOW" and "Low"' in warnings(output) for output in (curves, events))


def test_several_factors_are_joined_as_the_error_says(figure):
    datasets = {"adtte": ADTTE, "adsl": ADSL}
    with pytest.raises(InputError, match=r'catx\(", ", STRAT, SAFFL\)'):
        figure("kaplan_meier", datasets, study={"design": {"strata": ["STRAT", "SAFFL"]}})
    columns = {"adsl": {"STRATUM": 'catx(", ", STRAT, SAFFL)'}}
    study = {"columns": columns, "design": {"strata": "STRATUM"}}
    # Only one stratum has events, and its one comparison has O − E = 1/2 and V = 1/4.
    output = figure("kaplan_meier", datasets, study=study)
    assert stat(output, "logrank_chisq") == pytest.approx([1])


def creatinine(figure, value, unit, **columns):
    adlb = table(f"""
        USUBJID,PARAMCD,ADY,ABLFL,AVAL,AVALU
        a,CREAT,1,Y,100,umol/L
        a,CREAT,8,,{value},{unit}
    """)
    return figure("table", {"adlb": adlb.assign(**columns), "adsl": ADSL}, standard="kidney")


def test_a_carried_baseline_in_another_unit_warns(figure):
    assert "in another unit" in warnings(creatinine(figure, 2.4, "mg/dL", BASE=100))
    assert "in another unit" not in warnings(creatinine(figure, 2.4, "mg/dL", BASE=[100, 1.13]))


def test_a_flagged_baseline_takes_the_unit_of_the_result(figure):
    output = creatinine(figure, 0.21, "mmol/L")
    found = [stat(output, "n", group="Drug", category=f"creatinine | >={cut}") for cut in (2, 3)]
    assert found == [[1], [0]]


def test_a_flagged_baseline_that_does_not_convert_warns(figure):
    assert "does not convert" in warnings(creatinine(figure, 2.4, "mg/dL"))


def test_the_remedy_leaves_out_events_past_the_cut(figure):
    adae = table("USUBJID,AEDECOD,TRTEMFL,ASTDT\na,Rash,Y,2021-03-30\nc,Rash,Y,2021-03-31")
    datasets = {"adae": adae, "adsl": ADSL}
    output = figure("table", datasets, standard="events", where="ASTDT <= DCUTDT")
    assert stat(output, "n", group="Drug", category="ae") == [1]
    assert not warnings(output)


def test_numbered_replicates_have_the_baseline_of_their_average(figure):
    adeg = table("""
        USUBJID,PARAMCD,AVISIT,ADY,ABLFL,ATPT,DTYPE,AVAL,BASE
        a,QTCF,Day 1,1,Y,Predose,AVERAGE,400,400
        a,QTCF,Day 8,8,,2 h ECG 1,,430,
        a,QTCF,Day 8,8,,2 h ECG 2,,470,
        a,QTCF,Day 8,8,,2 h,AVERAGE,450,400
    """)
    output = figure("table", {"adeg": adeg.assign(AVALU="ms"), "adsl": ADSL}, standard="qtcf")
    found = [stat(output, "n", group="Drug", category=f"rise | >{cut}") for cut in (30, 60)]
    assert found == [[1], [0]]


def test_replicates_that_the_timepoint_numbers_are_averaged(figure):
    adeg = table("""
        USUBJID,PARAMCD,ADY,ABLFL,ATPT,AVAL
        a,QTCF,1,Y,Predose,400
        a,QTCF,8,,2 h ECG 1,470
        a,QTCF,8,,2 h ECG 2,490
        a,QTCF,8,,2 h ECG 3,465
        a,QTCF,8,,4 h ECG 1,350
    """)
    output = figure("table", {"adeg": adeg.assign(AVALU="ms"), "adsl": ADSL}, standard="qtcf")
    found = [stat(output, "n", group="Drug", category=f"value | >{cut}") for cut in (450, 480)]
    assert found == [[1], [0]]

"""Durations, rates, curves and lasting records of subjects who have several periods."""

import pytest

from pkreport.errors import InputError, LeftOut
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.helpers import notes, stat, table, warnings

# Periods begin on January 1, 11 and 31, and the study ends on February 9: 10, 20 and 10 days.
# Subject c dies on day 5 of period 2.
ADSL = table("""
    USUBJID,SAFFL,TRT01A,TRT02A,TRT03A,TR01EDT,TR02EDT,TR03SDT,TR03EDT,EOSDT,EOSSTT,DTHDT
    a,Y,A,B,A,2021-01-03,2021-01-15,2021-01-31,2021-02-03,2021-02-09,COMPLETED,
    b,Y,B,A,B,2021-01-02,2021-01-16,2021-01-31,2021-01-31,2021-02-09,COMPLETED,
    c,Y,A,B,,2021-01-05,2021-01-12,,,2021-01-15,DISCONTINUED,2021-01-15
""").assign(TRTSDT="2021-01-01", TR01SDT="2021-01-01", TR02SDT="2021-01-11")
ADAE = table("""
    USUBJID,AEDECOD,TRTEMFL,ASTDT
    a,Rash,Y,2021-02-02
    b,Rash,Y,2021-01-04
    b,Rash,Y,2021-01-17
""")
EVENTS = {"adae": ADAE, "adsl": ADSL}
CROSSOVER = {"design": {"periods": "crossover", "compare": "A"}}
DAYS = {"summary": "trial.duration", "stats": ["min", "max", "mean"]}
FOLLOWED = {"summary": "trial.follow_up"}


def person_days(output):
    return [round(years * 365.25, 6) for years in stat(output, "person_years")]


def test_the_standard_duration_goes_by_treatment_and_adds_up_periods(figure):
    output = figure("table", {"adsl": ADSL}, CROSSOVER, standard="duration")
    assert person_days(output) == [(3 + 4) + 6 + 5, 5 + (2 + 1) + 2, 12 + 9 + 7]
    assert (stat(output, "min"), stat(output, "max")) == ([5, 2, 7], [7, 5, 12])
    assert warnings(output) == ""


@pytest.mark.parametrize(
    "block",
    [
        {"count": "trial.duration > 4"},
        {"count": "1", "where": "trial.duration > 4"},
        {"count": "1", "of": {"where": "trial.duration > 4"}},
        {"thresholds": "trial.duration", "cuts": [">0.6 weeks"]},
    ],
)
def test_a_condition_on_the_duration_reads_that_of_the_column(figure, block):
    output = figure("table", {"adsl": ADSL}, CROSSOVER, rows=[block], group="TRTA")
    assert (stat(output, "n"), warnings(output)) == ([3, 1], "")


def test_a_record_has_the_duration_of_its_own_period(figure):
    output = figure("table", EVENTS, CROSSOVER, rows=[DAYS])
    assert stat(output, "mean")[:1] == [(4 + 6) / 2]


@pytest.mark.parametrize(
    ("until", "days"),
    [
        ({}, [(10 + 10) + 20 + 10, 20 + (10 + 10) + 5]),
        ({"until": "trial.onset"}, [(10 + 3) + 7 + 10, 20 + 4 + 5]),
    ],
)
def test_a_rate_has_the_time_on_each_treatment(figure, until, days):
    rows = [{"rate": "1", "time": "trial.follow_up", **until}]
    output = figure("table", EVENTS, CROSSOVER, rows=rows, total=False)
    assert (person_days(output), stat(output, "n"), warnings(output)) == (days, [2, 1], "")


def test_a_total_has_each_subject_s_whole_time(figure):
    output = figure("table", EVENTS, CROSSOVER, standard="incidence-rates", total=True)
    assert person_days(output)[2] == 33 + 4 + 15


def test_events_of_one_period_over_the_time_of_several_draw_a_warning(figure):
    rate = {"rate": "1", "time": "trial.follow_up"}
    output = figure("table", EVENTS, CROSSOVER, rows=[rate | {"where": "APERIOD = 2"}])
    assert "APERIOD chooses events" in warnings(output)
    output = figure("table", EVENTS, CROSSOVER, rows=[rate], where="APERIOD = 2", total=False)
    assert (person_days(output), warnings(output)) == ([20, 20 + 5], "")


def test_a_stated_end_of_a_period_ends_its_follow_up(figure):
    adsl = ADSL.assign(AP01EDT="2021-01-07", AP02EDT="2021-01-17", AP03EDT="2021-02-06")
    rows = [{"rate": "1", "time": "trial.follow_up"}]
    output = figure("table", {"adae": ADAE, "adsl": adsl}, CROSSOVER, rows=rows, total=False)
    assert person_days(output) == [14 + 7 + 7, 7 + 14 + 5]


def test_the_end_of_a_period_is_a_doubtful_last_dose(figure):
    adsl = ADSL.drop(columns="TR01EDT").assign(AP01EDT="2021-01-07")
    output = figure("table", {"adsl": adsl}, CROSSOVER, rows=[DAYS])
    assert stat(output, "max") == [7 + 4, 7 + 1]
    assert "any washout counts" in warnings(output)


def test_a_death_counts_under_the_last_treatment(figure):
    rows = [{"rate": "trial.died", "time": "trial.follow_up"}]
    output = figure("table", {"adsl": ADSL}, CROSSOVER, rows=rows)
    assert (stat(output, "n"), person_days(output), warnings(output)) == ([0, 1], [50, 45], "")
    rows = [{"rate": 'SAFFL = "Y"', "time": "trial.follow_up"}]
    assert "in each of its" in warnings(figure("table", {"adsl": ADSL}, CROSSOVER, rows=rows))


def test_a_curve_of_first_events_runs_on_through_a_treatment_s_periods(figure):
    output = figure("kaplan_meier", EVENTS, CROSSOVER, times=[4, 7, 12, 13])
    assert stat(output, "survival") == pytest.approx([1, 2 / 3, 2 / 3, 0, *[2 / 3] * 4])
    assert (stat(output, "logrank_p"), warnings(output)) == ([], "")
    assert "no log-rank test" in notes(output)


def test_a_subject_stops_only_the_last_treatment(figure):
    output = figure("kaplan_meier", {"adsl": ADSL}, CROSSOVER, standard="time-to-stopping")
    assert (stat(output, "n_events"), stat(output, "q1")[1], warnings(output)) == ([0, 1], 2, "")


def test_each_period_of_an_extension_has_its_own_time(figure):
    adsl = ADSL.drop(columns=["TRT03A", "TR02EDT"]).assign(TRT02A="B", TRTEDT="2021-01-14")
    study = {"design": {"periods": {1: {}, 2: {}}, "compare": "A"}}
    rows = [{"rate": "1", "time": f"trial.{name}"} for name in ("duration", "follow_up")]
    output = figure("table", {"adsl": adsl}, study, rows=rows, group="none")
    assert person_days(output) == [3 + 2 + 5, 3 * 10, 3 * 4, 30 + 30 + 5]
    assert warnings(output) == ""


@pytest.mark.parametrize(
    ("dropped", "row", "message"),
    [
        (["TR02EDT"], DAYS, "the last dose of period 2. Define TR02EDT in"),
        (["TR02SDT"], DAYS, "the first dose of period 2. Define TR02SDT in"),
        (["TR02SDT", "TR02EDT"], DAYS, "last dose of period 2. Define TR02SDT and TR02EDT in"),
        (["TR02SDT"], FOLLOWED, "the end of period 1. Define AP01EDT in"),
    ],
)
def test_a_period_without_dates_is_refused_with_those_that_it_lacks(figure, dropped, row, message):
    with pytest.raises(InputError, match=message):
        figure("table", {"adsl": ADSL.drop(columns=dropped)}, CROSSOVER, rows=[row])


@pytest.mark.parametrize("name", ["duration", "time-to-stopping"])
def test_a_blinded_build_leaves_out_the_time_of_one_period(write_study, name):
    figures = [{"standard": name, "where": "APERIOD = 1"}]
    path = write_study({"figures": figures}, adsl=ADSL.assign(TRTEDT="2021-02-03"))
    with pytest.raises(LeftOut, match="blinding hides"):
        Study(load_plan(path, blind=True)).output(name)


def test_a_defined_column_has_the_sum_and_draws_a_warning(figure):
    study = {**CROSSOVER, "columns": {"adsl": {"DOSE": "10 * trial.duration"}}}
    rows = [{"summary": "DOSE", "stats": ["max"]}]
    output = figure("table", {"adsl": ADSL}, study, rows=rows, group="TRTA")
    assert stat(output, "max") == [120, 120]
    assert "DOSE is used whole under one period" in warnings(output)
    assert warnings(figure("table", {"adsl": ADSL}, study, rows=rows)) == ""


ADCM = table("""
    USUBJID,CMDECOD,CMSTDTC,CMENDTC,CMENRF,CMROUTE
    a,Always,2015,,,Oral
    a,Before,2015,,BEFORE,Oral
    a,First,2021-01-02,2021-01-10,,Oral
    a,Into second,2021-01-02,2021-01-11,,Oral
    a,January,2021-01,2021-01,,Oral
    a,Second on,2021-01-11,,,Topical
""").assign(CMTRT="x")
PERIODS = {
    1: {"Always", "Before", "First", "Into second", "January"},
    2: {"Always", "Into second", "January", "Second on"},
    3: {"Always", "January", "Second on"},
}


def medications(figure, **keys):
    rows = [{"id": "cm", "levels": "CMDECOD"}]
    return figure("table", {"adcm": ADCM, "adsl": ADSL}, CROSSOVER, rows=rows, **keys)


@pytest.mark.parametrize("period", PERIODS)
def test_a_medication_counts_in_each_period_that_it_overlaps(figure, period):
    output = medications(figure, where=f"APERIOD = {period}", group="none")
    assert {one.removeprefix("cm | ") for one in output.results["category"]} == {
        "cm",
        *PERIODS[period],
    }
    assert warnings(output) == ""


def test_the_older_kind_counts_a_lasting_medication_as_a_table_does(figure):
    keys = {"term": "CMDECOD", "where": "APERIOD = 3", "group": "none", "emergent": False}
    output = figure("ae_incidence", {"adcm": ADCM, "adsl": ADSL}, CROSSOVER, **keys)
    assert set(output.results["param"]) - {""} == PERIODS[3]


@pytest.mark.parametrize(
    ("keys", "records"),
    [
        ({"group": "TRTA", "total": True}, [6, 4, 6]),
        ({"group": "none", "by": "APERIOD"}, [5, 4, 3]),
        ({"group": "none", "by": ["APERIOD", "CMROUTE"]}, [5, 3, 1, 2, 1]),
        ({"group": "none", "where": 'APERIOD = 2 and CMROUTE = "Oral"'}, [3]),
    ],
)
def test_a_lasting_medication_is_one_record_in_each_column(figure, keys, records):
    results = medications(figure, **keys).results.query("category == 'cm' and stat == 'n_events'")
    assert results["value"].tolist() == records

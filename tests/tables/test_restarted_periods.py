"""Periods whose days and visits begin again, and dates of dosing that disagree with them."""

import pytest

from pkreport.errors import InputError
from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,TRT01A,TRT02A
    a,Placebo,Drug
    b,Drug,Placebo
    c,Placebo,Drug
""").assign(
    SAFFL="Y",
    TRTSDT="2021-01-01",
    TR01SDT="2021-01-01",
    AP02SDT="2021-01-11",
    TRTEDT="2021-01-20",
    EOSDT="2021-01-20",
)
CROSSOVER = {"design": {"periods": "crossover", "compare": "Placebo"}}
ADEG = table("""
    USUBJID,APERIOD,AVISIT,AVISITN,ADY,AVAL
    a,1,Day 3,3,3,470
    a,1,Day 7,7,7,440
    a,2,Day 3,3,3,400
""").assign(PARAMCD="QTCF")
ADTTE = table("""
    USUBJID,APERIOD,TRTA,AVAL,CNSR
    a,1,Placebo,10,1
    a,2,Drug,2,0
    b,1,Drug,4,0
    b,2,Placebo,6,0
""").assign(PARAMCD="TTAE", AVALU="DAYS")


@pytest.mark.parametrize("absent", [[], ["ADY"]])
@pytest.mark.parametrize(("take", "value"), [("max", 470), ("first", 470), ("last", 400)])
def test_one_visit_of_two_periods_is_two_occasions(figure, absent, take, value):
    data = {"adeg": ADEG.drop(columns=absent), "adsl": ADSL}
    rows = [{"summary": "AVAL", "take": take, "average": True}]
    output = figure("table", data, CROSSOVER, rows=rows, total=True)
    assert (stat(output, "mean")[-1], warnings(output)) == (value, "")


@pytest.mark.parametrize(("day", "warned"), [(3, True), (13, False)])
def test_a_day_of_onset_before_its_own_period_warns(figure, day, warned):
    adae = {"USUBJID": ["a"], "AEDECOD": "Rash", "APERIOD": 2, "ASTDY": day, "TRTEMFL": "Y"}
    data = {"adae": adae, "adsl": ADSL}
    for kind, name in (("table", "incidence-rates"), ("kaplan_meier", "time-to-first-event")):
        output = figure(kind, data, CROSSOVER, standard=name)
        assert ("may begin again" in warnings(output)) == warned


@pytest.mark.parametrize(
    ("days", "warned"), [([5, 20, 20], True), ([11, 20, 20], False), ([5, 5, 5], False)]
)
def test_a_period_that_began_after_the_last_dose_warns(figure, days, warned):
    adsl = ADSL.assign(TRTEDT=[f"2021-01-{day:02}" for day in days])
    output = figure("table", {"adeg": ADEG, "adsl": adsl}, CROSSOVER, rows=[{"count": "AVAL > 0"}])
    assert ("after the last dose of 1 subject" in warnings(output)) == warned
    assert bool(warnings(output)) == warned


@pytest.mark.parametrize(("first", "warned"), [("2021-01-11", True), ("2021-01-01", False)])
def test_a_medication_between_two_first_doses_warns(figure, first, warned):
    adcm = {"USUBJID": ["a"], "CMDECOD": "X", "ASTDT": "2021-01-03", "AENDT": "2021-01-04"}
    data = {"adcm": adcm, "adsl": ADSL.assign(TRTSDT=[first, "2021-01-01", "2021-01-01"])}
    output = figure("table", data, CROSSOVER, standard="medications")
    assert ("TR01SDT is earlier" in warnings(output)) == warned


def test_a_crossover_has_a_time_to_an_event_under_each_treatment(figure):
    output = figure("kaplan_meier", {"adtte": ADTTE, "adsl": ADSL}, CROSSOVER)
    assert (stat(output, "n"), stat(output, "n_events")) == ([2, 2], [1, 2])
    assert "log-rank test gives" not in notes(output)


@pytest.mark.parametrize("keys", [{"group": "TRT01A"}, {"pools": {"All": ["Placebo", "Drug"]}}])
def test_no_curve_holds_two_times_of_a_subject(figure, keys):
    with pytest.raises(InputError, match="several records of one time to event for 2 subjects"):
        figure("kaplan_meier", {"adtte": ADTTE, "adsl": ADSL}, CROSSOVER, **keys)


def test_follow_up_that_is_numbered_as_a_period_counts_in_the_last(figure):
    adae = {"USUBJID": ["b"], "AEDECOD": "Rash", "APERIOD": 99, "APERIODC": "Follow-up"}
    data = {"adae": adae, "adsl": ADSL}
    output = figure("table", data, CROSSOVER, rows=[{"count": "1"}], where="APERIOD = 2")
    assert (stat(output, "n")[:2], warnings(output)) == ([1, 0], "")


@pytest.mark.parametrize(("second", "warned"), [(["", "Y"], False), (["Y", "Y"], True)])
def test_flags_of_emergence_that_agree_with_the_periods_draw_no_warning(figure, second, warned):
    adae = {"USUBJID": ["a", "b"], "AEDECOD": "Rash", "ASTDT": ["2021-01-03", "2021-01-13"]}
    adae |= {"TRTEM01FL": ["Y", ""], "TRTEM02FL": second}
    output = figure("ae_overview", {"adae": adae, "adsl": ADSL}, CROSSOVER)
    assert ("TRTEM02FL" in warnings(output), "TRTEM01FL" in warnings(output)) == (warned, False)


def test_the_last_value_goes_by_its_date_though_each_period_has_its_own_first_dose(figure):
    adeg = ADEG.assign(
        ADT=["2021-01-03", "2021-01-07", "2021-01-13"],
        TRTSDT=["2021-01-01", "2021-01-01", "2021-01-11"],
    )
    rows = [{"summary": "AVAL", "take": "last"}]
    output = figure("table", {"adeg": adeg, "adsl": ADSL}, CROSSOVER, rows=rows, total=True)
    assert stat(output, "mean")[-1] == 400

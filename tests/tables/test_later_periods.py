"""An interim cut of an extension, whose columns tell of only one period or run across both."""

import pandas as pd
import pytest

from tests.helpers import notes, stat, table, warnings

# The extension begins on day 11, and the data were cut on day 20. Subject c never entered it.
ADSL = table("""
    USUBJID,TRT01A,TRT02A,TR02SDT,TR02EDT,EOSDT,EOT02STT
    a,Placebo,Drug,2021-01-11,2021-01-15,2021-01-15,DISCONTINUED
    b,Placebo,Drug,2021-01-11,,,ONGOING
    c,Placebo,,,,2021-01-10,
    d,Drug,Drug,2021-01-11,2021-01-18,2021-01-18,COMPLETED
""").assign(
    SAFFL="Y", TRTSDT="2021-01-01", TR01EDT="2021-01-10", DCUTDT="2021-01-20", EOTSTT="COMPLETED"
)
ADTTE = table("""
    USUBJID,PARAMCD,STARTDT,ADT,AVAL,CNSR,TRTA
    a,OS,2021-01-01,2021-01-15,15,0,Placebo
    b,OS,2021-01-01,2021-01-20,20,1,Placebo
    c,OS,2021-01-01,2021-01-10,10,0,Placebo
    d,OS,2021-01-01,2021-01-18,18,1,Drug
""").assign(AVALU="DAYS")
EXTENSION = {"design": {"periods": {1: {"label": "Blind"}, 2: {"label": "Open"}}}}
SECOND = {"where": "APERIOD = 2", "group": "TRT01A"}


@pytest.mark.parametrize("absent", [[], ["TRTA"], ["STARTDT"], ["TRTA", "STARTDT", "ADT"]])
def test_a_time_to_an_event_is_not_put_in_a_period_by_its_outcome(figure, absent):
    data = {"adtte": ADTTE.drop(columns=absent), "adsl": ADSL}
    output = figure("kaplan_meier", data, EXTENSION)
    assert (stat(output, "n"), stat(output, "n_events"), warnings(output)) == ([3, 1], [2, 0], "")
    assert "In 3 records it runs on into a later period." in notes(output)
    output = figure("kaplan_meier", data, EXTENSION, where="APERIOD = 1")
    assert stat(output, "n") == [3, 1]
    assert "shown whole under the period in which it began" in warnings(output)


@pytest.mark.parametrize("absent", [[], ["STARTDT"]])
def test_a_time_that_begins_with_the_extension_is_of_the_extension(figure, absent):
    adtte = ADTTE[ADTTE["USUBJID"] != "c"].assign(STARTDT="2021-01-11", AVAL=[5, 10, 8])
    data = {"adtte": adtte.drop(columns=["TRTA", *absent]), "adsl": ADSL}
    output = figure("kaplan_meier", data, EXTENSION, **SECOND)
    assert (stat(output, "n"), warnings(output)) == ([2, 1], "")


@pytest.mark.parametrize(("periods", "warned"), [([2, 2, 1, 2], True), (1, False)])
def test_a_period_that_was_taken_from_the_outcome_warns(figure, periods, warned):
    data = {"adtte": ADTTE.assign(APERIOD=periods), "adsl": ADSL}
    output = figure("kaplan_meier", data, EXTENSION, where="APERIOD = 1")
    assert ("APERIOD is that of its outcome" in warnings(output)) == warned


def test_follow_up_ends_at_the_cut_though_the_period_is_due_to_end_later(figure):
    adsl = ADSL.assign(AP02EDT=["2021-06-30", "2021-06-30", "", "2021-06-30"])
    rows = [{"summary": "trial.follow_up"}]
    output = figure("table", {"adsl": adsl}, EXTENSION, rows=rows, **SECOND)
    assert (stat(output, "min"), stat(output, "max")) == ([5, 8], [10, 8])


def test_a_day_that_two_periods_share_counts_once(figure):
    adsl = ADSL.assign(AP01EDT=["2021-01-11", "2021-01-11", "2021-01-10", "2021-01-11"])
    rows, first = [{"summary": "trial.follow_up"}], {"where": "APERIOD = 1"}
    output = figure("table", {"adsl": adsl}, EXTENSION, rows=rows, **first)
    assert stat(output, "max") == [10, 10]


def test_the_status_of_the_last_period_tells_of_stopping(figure):
    output = figure(
        "kaplan_meier", {"adsl": ADSL}, EXTENSION, standard="time-to-stopping", **SECOND
    )
    assert stat(output, "n_events") == [1, 0]
    assert "EOT02STT tells of stopping" in notes(output)


def test_the_last_dose_is_that_of_the_extension(figure):
    adcm = {"USUBJID": list("abd"), "CMDECOD": "X", "AENDT": "2021-01-20"}
    adcm["ASTDT"] = ["2021-01-13", "2021-01-19", "2021-01-19"]
    data = {"adcm": adcm, "adsl": ADSL.assign(TRTEDT="2021-01-10")}
    output = figure("table", data, EXTENSION, rows=[{"count": "trial.concomitant"}], **SECOND)
    assert stat(output, "n") == [2, 0]


def test_the_last_value_goes_by_date_where_days_begin_again(figure):
    advs = table("""
        USUBJID,PARAMCD,ADT,ADY,AVAL
        d,PULSE,2021-01-09,9,60
        d,PULSE,2021-01-12,2,80
    """)
    rows = [{"summary": "AVAL", "take": "last"}]
    output = figure("table", {"advs": advs, "adsl": ADSL}, rows=rows, group="none")
    assert stat(output, "mean") == [80]


def test_not_treated_is_no_treatment_of_a_later_period(figure):
    adsl = ADSL.assign(TRT02A=["Drug", "Drug", "Not Treated", "Drug"])
    output = figure("table", {"adsl": adsl}, EXTENSION, rows=[{"count": "1"}], **SECOND)
    assert (stat(output, "n"), warnings(output)) == ([2, 1], "")


@pytest.mark.parametrize("name", ["death-listing", "withdrawal-listing"])
def test_a_listing_of_endings_shows_the_later_treatment(figure, name):
    adsl = ADSL[:1].assign(DTHFL="Y", EOTSTT="DISCONTINUED")
    output = figure("listing", {"adsl": adsl}, standard=name)
    assert "Drug" in str(output.panels[0].blocks[0].rows)


def test_a_table_of_times_across_periods_goes_by_the_first_treatment(figure):
    rows = [{"count": "CNSR = 0"}]
    output = figure("table", {"adtte": ADTTE, "adsl": ADSL}, EXTENSION, rows=rows)
    assert (stat(output, "n"), stat(output, "denominator")) == ([2, 0], [3, 1])
    assert warnings(output) == ""


@pytest.mark.parametrize(("status", "warned"), [("COMPLETED", True), ("DISCONTINUED", False)])
def test_a_disposition_that_misses_the_extension_draws_a_warning(figure, status, warned):
    adsl = ADSL.assign(EOTSTT=[status, "ONGOING", "DISCONTINUED", "COMPLETED"])
    adsl["DCTREAS"] = ["", "", "ADVERSE EVENT", ""]
    keys = {"standard": "disposition", "by": "none", "group": "TRT01A"}
    output = figure("table", {"adsl": adsl}, EXTENSION, **keys)
    assert ("EOT02STT tells of stopping where they do not: 1" in warnings(output)) == warned


def test_a_subject_outside_the_safety_set_of_a_period_warns(figure):
    data = {"adsl": ADSL.assign(SAF01FL="Y", SAF02FL=list("YNNY"))}
    keys = {"rows": [{"count": "1"}], "group": "TRT01A", "safety": True}
    output = figure("table", data, EXTENSION, where="APERIOD = 2", **keys)
    assert stat(output, "denominator") == [2, 1]
    assert "SAF02FL is not set for 1 subject (b)." in warnings(output)
    assert not warnings(figure("table", data, EXTENSION, where="APERIOD = 1", **keys))
    assert not warnings(figure("table", data, EXTENSION, **keys | {"safety": False}))
    for settled in (
        {"columns": {"adsl": {"TRT02A": 'case when SAF02FL = "Y" then TRT02A end'}}},
        {"populations": {"open": {"where": 'SAF02FL = "Y"'}}, "defaults": {"population": "open"}},
    ):
        output = figure("table", data, EXTENSION | settled, where="APERIOD = 2", **keys)
        assert (stat(output, "denominator"), warnings(output)) == ([1, 1], "")


@pytest.mark.parametrize("name", ["TRTP", "TRTA"])
def test_a_time_in_the_extension_under_the_first_treatment_warns(figure, name):
    adtte = ADTTE[ADTTE["USUBJID"] != "c"].assign(STARTDT="2021-01-11", AVAL=[5, 10, 8])
    adsl = ADSL.assign(TRT01P=ADSL["TRT01A"], TRT02P=ADSL["TRT02A"])
    data = {"adtte": adtte.rename(columns={"TRTA": name}), "adsl": adsl}
    output = figure("kaplan_meier", data, EXTENSION, group=name)
    assert "In 2 records it is an earlier period's treatment" in warnings(output)
    settled = EXTENSION | {"columns": {"adtte": {name: '""'}}}
    output = figure("kaplan_meier", data, settled, group=name)
    assert (stat(output, "n", group="Drug"), warnings(output)) == ([3], "")
    assert not warnings(figure("kaplan_meier", data, EXTENSION, **SECOND))


EXTENDED = (
    pd.DataFrame({"USUBJID": list("ab"), "SAFFL": "Y", "TRT01A": ["Placebo", "Drug"]})
    .assign(TRT02A="Drug", TRTSDT="2025-01-01", TR01SDT="2025-01-01", TR02SDT="2025-04-01")
    .assign(TRTEDT="2025-12-31", EOSDT="2025-12-31")
)
APART = {"design": {"periods": {1: {"label": "Blind"}, 2: {"label": "Open"}}}}


def test_a_medication_that_goes_on_counts_in_the_extension_whatever_its_own_period(figure):
    adcm = pd.DataFrame({"USUBJID": list("ab"), "CMDECOD": "Metformin", "APERIOD": 1})
    adcm = adcm.assign(ASTDT="2020-01-01", AENDT=["", "2025-02-01"])
    rows = [{"id": "any", "count": "1"}]
    data = {"adcm": adcm, "adsl": EXTENDED}
    output = figure("table", data, APART, rows=rows, where="APERIOD = 2", group="none")
    assert stat(output, "n") == [1]


def test_a_periods_flag_does_not_shorten_the_time_at_risk_in_silence(figure):
    adae = pd.DataFrame({"USUBJID": "a", "ASTDT": ["2025-02-01", "2025-06-01"], "AEDECOD": "Rash"})
    data = {"adae": adae.assign(TRTEMFL="Y", TRTEM01FL=["Y", ""]), "adsl": EXTENDED}

    def said(where):
        keys = {"standard": "incidence-rates", "group": "TRT01A", "where": where}
        return warnings(figure("table", data, **keys))

    assert "TRTEM01FL chooses events, but the time at risk" in said('TRTEM01FL = "Y"')
    assert "chooses events" not in said('TRTEM01FL = "Y" and APERIOD = 1')


def test_a_result_that_is_also_a_later_baseline_stays_in_its_own_period(figure):
    adlb = pd.DataFrame(
        {
            "AVISIT": ["Baseline", "Week 12", "Week 12", "Week 24"],
            "BASETYPE": ["BLIND", "BLIND", "OPEN", "OPEN"],
            "ABLFL": ["Y", "", "Y", ""],
            "APERIOD": [1, 1, 2, 2],
            "AVAL": [20, 50, 50, 60],
            "BASE": [20, 20, 50, 50],
        }
    ).assign(USUBJID="a", PARAMCD="ALT")
    data = {"adlb": adlb, "adsl": EXTENDED}
    output = figure("table", data, APART, standard="by-visit", where="APERIOD = 1", group="none")
    assert stat(output, "mean", category="change") == [30]


def test_a_death_in_the_extension_is_not_missed_in_the_period_before(figure):
    adae = pd.DataFrame({"USUBJID": ["a"], "ASTDT": "2025-06-01", "AEOUT": "FATAL", "TRTEMFL": "Y"})
    data = {"adae": adae.assign(AEDECOD="Sepsis"), "adsl": EXTENDED.assign(DTHFL=["Y", ""])}
    output = figure("ae_overview", data, APART, where="APERIOD = 1")
    assert not [one for one in output.findings if "died" in one.text]

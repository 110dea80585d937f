"""Tables of one period of a study that has an extension."""

import pandas as pd
import pytest

from tests.helpers import notes, stat, table, warnings

ADSL = table("""
    USUBJID,SAFFL,TRT01P,TRT01A,TRT02A,TRTSDT,TR02SDT,TRTDURD,DAYS2,EOSSTT,DTHFL
    a,Y,Placebo,Placebo,Drug,2021-01-01,2021-02-01,61,30,DISCONTINUED,Y
    b,Y,Placebo,Placebo,Drug,2021-01-01,2021-02-01,71,40,COMPLETED,
    c,Y,Drug,Drug,Drug,2021-01-01,2021-02-01,81,50,COMPLETED,
""")
ADAE = table("""
    USUBJID,AEDECOD,TRTEMFL,APERIOD,ASTDT,ASTDY
    a,Rash,Y,1,2021-01-03,3
    a,Rash,Y,2,2021-02-10,41
    c,Rash,Y,2,2021-02-20,51
""")
EVENTS = {"adae": ADAE, "adsl": ADSL}
STUDY = {"design": {"periods": {1: {"label": "Blind"}, 2: {"groups": "sequence"}}}}
SECOND = {"where": "APERIOD = 2", "group": "none"}


@pytest.mark.parametrize("until", ["trial.onset", "ASTDY"])
def test_a_rate_in_the_extension_counts_days_from_its_start(figure, until):
    rows = [{"rate": "1", "time": "DAYS2", "until": until}]
    output = figure("table", EVENTS, STUDY, rows=rows, **SECOND)
    assert stat(output, "person_years") == pytest.approx([(10 + 40 + 20) / 365.25])
    assert warnings(output) == ""


def test_a_curve_in_the_extension_counts_days_from_its_start(figure):
    output = figure("kaplan_meier", EVENTS, STUDY, time="DAYS2", **SECOND)
    assert (stat(output, "q1"), stat(output, "median")) == ([10], [20])
    assert "within its period" in notes(output)


def test_an_extension_without_a_start_draws_a_warning(figure):
    data = {"adae": ADAE, "adsl": ADSL.drop(columns="TR02SDT")}
    output = figure("kaplan_meier", data, STUDY, time="DAYS2", **SECOND)
    assert "do not say when that period began" in warnings(output)


@pytest.mark.parametrize("keys", [{}, {"where": "APERIOD = 1"}, SECOND])
def test_the_whole_duration_under_one_period_draws_a_warning(figure, keys):
    rate = figure("table", EVENTS, STUDY, rows=[{"rate": "1", "time": "TRTDURD"}], **keys)
    curve = figure("kaplan_meier", EVENTS, STUDY, time="TRTDURD", **keys)
    for output in (rate, curve):
        assert "TRTDURD is used whole under one period" in warnings(output)


@pytest.mark.parametrize("block", [{"levels": "EOSSTT"}, {"count": "trial.died"}])
def test_how_the_study_ended_belongs_to_no_earlier_period(figure, block):
    left = ADSL[:1].assign(USUBJID="d", TRT02A="", TR02SDT="")
    data = {"adsl": pd.concat([ADSL, left])}

    def warned(study=STUDY, **keys):
        return warnings(figure("table", data, study, **{"rows": [block], **keys}))

    assert warned(rows=[block, {"count": "DTHFL"}]).count("what happened in a later one") == 1
    assert warned(by="none", group="TRT01A") == ""
    assert warned(**SECOND) == ""
    assert warned(rows=[{**block, "where": "trial.last_period = 1"}], where="APERIOD = 1") == ""
    assert warned({**STUDY, "reviewed": {"adsl": ["EOSSTT", "trial.died"]}}) == ""


def test_a_planned_sequence_that_was_not_taken_draws_a_warning(figure):
    data = {"adae": ADAE, "adsl": ADSL.assign(TRT01A=["Placebo", "Drug", "Drug"])}
    keys = {"rows": [{"count": "1"}], "where": "APERIOD = 2"}
    assert "planned sequences" not in warnings(figure("table", EVENTS, STUDY, **keys))
    assert "planned sequences" in warnings(figure("table", data, STUDY, **keys))
    actual = figure(
        "table", data, {"design": {"periods": {1: {}, 2: {"groups": "TRT01A"}}}}, **keys
    )
    assert (stat(actual, "denominator"), warnings(actual)) == ([1, 2], "")


@pytest.mark.parametrize(
    ("block", "doubted"),
    [
        ({"count": "ASTDY <= 14"}, True),
        ({"thresholds": "trial.onset", "cuts": ["<=14"]}, True),
        ({"summary": "ASTDY", "take": "min"}, True),
        ({"count": "ASTDY >= 1"}, False),
    ],
)
def test_study_days_under_a_later_period_draw_a_warning(figure, block, doubted):
    output = figure("table", EVENTS, STUDY, rows=[block], **SECOND)
    assert ("from the study's first dose" in warnings(output)) == doubted
    assert warnings(figure("table", EVENTS, STUDY, rows=[block], where="APERIOD = 1")) == ""

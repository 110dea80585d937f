import pandas as pd
import pytest

from pkreport.errors import InputError
from tests.helpers import notes, reasons, stat, table, warnings

ADLB = table("""
    USUBJID,PARAMCD,AVISIT,ADY,ABLFL,DTYPE,AVAL,ANRLO,ANRHI,ANRIND
    a,K,Screening,-9,,,9,3,5,H
    a,K,Baseline,1,Y,,4,3,5,N
    a,K,Week 2,15,,,2,3,5,N
    a,K,Unscheduled,17,,,4.5,3,4,N
    a,K,Maximum,17,,MAXIMUM,4.5,3,4,N
    a,K,End of Treatment,17,,,4.5,3,4,N
    b,K,Week 2,15,,,5,3,5,N
    c,K,Baseline,1,Y,,6,3,5,H
    c,K,Week 2,15,,LOCF,6,3,5,H
    d,K,Baseline,1,Y,,6,3,5,H
    d,K,Week 2,15,,,,3,5,
    d,K,Week 4,29,,CALCULATION,7,3,5,H
""")


def shifts(output, **keys):
    cells = zip(stat(output, "n", "category", **keys), stat(output, "n", **keys), strict=True)
    return {name: n for name, n in cells if n}


def test_each_subject_counts_once_in_each_direction_by_each_records_own_limits(figure):
    output = figure("shift", {"adlb": ADLB})
    assert shifts(output) == {
        "maximum: Normal to High": 1,
        "maximum: High to High": 1,
        "maximum: Missing to Normal": 1,
        "minimum: Normal to Low": 1,
        "minimum: High to High": 1,
        "minimum: Missing to Normal": 1,
    }
    assert set(stat(output, "denominator")) == {3}
    assert reasons(output) == {
        "no value": [11],
        "not after baseline": [1],
        "a derived copy": [5, 6, 9],
        "a baseline with no later value": [8],
        "used": [2, 3, 4, 7, 10, 12],
    }
    assert "1 subject with no value after baseline" in notes(output)
    assert "ANRIND and the limits disagree in 2 of 6 records" in notes(output)


def test_a_cell_opens_to_the_baseline_and_the_worst_record(figure):
    panel = figure("shift", {"adlb": ADLB}).panels[0]
    normal = panel.blocks[0].rows[2]
    assert normal.values == ("Normal", "0", "0", "1 (33.3)", "1 (33.3)", "0", "0")
    assert panel.cells[normal.cells[3]].rows.tolist() == [2, 4]


def test_an_indicator_serves_when_asked_or_when_there_are_no_limits(figure):
    for output in (
        figure("shift", {"adlb": ADLB}, indicator="ANRIND"),
        figure("shift", {"adlb": ADLB.drop(columns=["ANRLO", "ANRHI"])}),
    ):
        assert shifts(output)["maximum: Normal to Normal"] == 1
        assert "Categories are those of ANRIND" in notes(output)
    with pytest.raises(InputError, match="neither normal limits nor ANRIND"):
        figure("shift", {"adlb": ADLB.drop(columns=["ANRLO", "ANRHI", "ANRIND"])})


def test_a_value_on_a_limit_in_decimal_arithmetic_is_normal(figure):
    rows = {"USUBJID": ["a"], "AVAL": [0.1 + 0.2], "A1HI": [0.3]}
    assert "maximum: Missing to Normal" in shifts(figure("shift", {"adlb": rows}))


def test_later_records_may_carry_the_baseline(figure):
    rows = table("USUBJID,AVISIT,AVAL,BASE,ANRLO,ANRHI\na,Week 2,4,2,3,5")
    assert "maximum: Low to Normal" in shifts(figure("shift", {"adlb": rows}))
    output = figure("shift", {"adlb": rows.assign(BNRIND="HIGH")})
    assert "maximum: High to Normal" in shifts(output)
    assert "BNRIND gives the baseline of 1 subject" in notes(output)


def test_without_a_flag_the_last_early_record_is_the_baseline(figure):
    output = figure("shift", {"adlb": ADLB[:4].drop(columns="ABLFL")})
    assert list(shifts(output)) == ["maximum: Normal to High", "minimum: Normal to Low"]


def test_timepoints_with_baselines_of_their_own_get_a_panel_each(figure):
    rows = table("""
        USUBJID,PARAMCD,AVISITN,ATPT,ABLFL,AVAL,ANRHI
        a,SYSBP,0,Lying,Y,150,140
        a,SYSBP,0,Standing,Y,120,140
        a,SYSBP,2,Lying,,120,140
        a,SYSBP,2,Standing,,150,140
    """)
    output = figure("shift", {"advs": rows})
    assert "maximum: High to Normal" in shifts(output, timepoint="Lying")
    assert "maximum: Normal to High" in shifts(output, timepoint="Standing")
    assert "several baselines" in warnings(figure("shift", {"advs": rows.drop(columns="ATPT")}))


def test_each_period_of_a_crossover_has_its_own_baseline_where_it_is_flagged(figure):
    rows = table("""
        USUBJID,TRTA,ADY,ABLFL,AVAL,ANRHI
        a,A,1,Y,4,5
        a,A,8,,6,5
        a,B,15,Y,6,5
        a,B,22,,4,5
    """)
    output = figure("shift", {"adlb": rows}, pools={"Both": ["A", "B"]})
    assert "maximum: Normal to High" in shifts(output, group="A")
    assert "maximum: High to Normal" in shifts(output, group="B")
    assert shifts(output, group="Both") == {
        "maximum: Normal to High": 1,
        "minimum: Normal to Normal": 1,
    }


MISSED = table("""
    USUBJID,APERIOD,TRTA,ADY,ABLFL,AVAL,BASE,ANRHI
    a,1,A,2,,9,,5
    a,2,B,10,Y,4,4,5
    a,2,B,12,,4,4,5
    b,1,A,-1,Y,4,4,5
    b,1,A,2,,4,4,5
    b,2,B,12,,9,,5
""")


@pytest.mark.parametrize("rows", [MISSED, MISSED.drop(columns="BASE")])
def test_a_later_periods_baseline_does_not_hide_an_earlier_periods_value(figure, rows):
    found = shifts(figure("shift", {"adlb": rows}), group="A")
    assert found["maximum: Missing to High"] == found["maximum: Normal to Normal"] == 1


@pytest.mark.parametrize(
    ("rows", "start"),
    [
        (MISSED, "Missing"),
        (MISSED.assign(BASE=[None, 4, 4, 4, 4, 4]), "Normal"),
        (MISSED.drop(columns="BASE"), "Normal"),
    ],
)
def test_an_earlier_periods_baseline_serves_unless_base_denies_it(figure, rows, start):
    assert f"maximum: {start} to High" in shifts(figure("shift", {"adlb": rows}), group="B")


def test_a_run_in_period_without_baselines_stays_before_baseline(figure):
    output = figure("shift", {"adlb": MISSED[:3]})
    assert reasons(output)["not after baseline"] == [1]


def test_an_empty_selection_says_so(figure):
    assert "No records were selected" in warnings(figure("shift", {"adlb": ADLB}, where="ADY > 99"))
    assert "No records were selected" in warnings(figure("shift", {"adlb": ADLB}, where="ADY < 2"))


DAY_1 = table("""
    USUBJID,PARAMCD,AVISIT,ADY,ABLFL,AVAL,ANRLO,ANRHI
    a,K,Day 1,1,Y,4,3,5
    a,K,Day 1,1,,9,3,5
    a,K,Day 8,8,,4,3,5
""")


@pytest.mark.parametrize(
    "clock",
    [
        {"ATM": ["08:00", "16:00", "07:00"]},
        {"ATPT": ["Pre-dose", "8 h post-dose", ""]},
        {"ATPT": ["", "Postdose", ""]},
        {"ATPT": ["Pre-dose", "8 h post-dose", ""], "ABLFL": ""},
        {"LBDTC": ["2023-01-01T08:00", "2023-01-01T16:00", "2023-01-08"]},
    ],
)
def test_a_record_after_the_dose_on_the_baselines_day_is_later(figure, clock):
    assert shifts(figure("shift", {"adlb": DAY_1.assign(**clock)})) == {
        "maximum: Normal to High": 1,
        "minimum: Normal to Normal": 1,
    }


def test_the_time_of_day_does_not_order_different_visits(figure):
    rows = DAY_1.iloc[:2].assign(AVISIT=["Day 1", "Day 8"], ATPTN=[2, 1]).drop(columns="ADY")
    assert "maximum: Normal to High" in shifts(figure("shift", {"adlb": rows}))


@pytest.mark.parametrize(("column", "options"), [("VSPOS", {}), ("SIDE", {"by": "SIDE"})])
def test_each_position_or_panel_has_its_own_baseline(figure, column, options):
    rows = DAY_1.iloc[[0, 2]]
    both = pd.concat([rows.assign(**{column: "ONE"}), rows.assign(AVAL=9, **{column: "TWO"})])
    output = figure("shift", {"advs": both}, **options)
    assert "maximum: Normal to Normal" in shifts(output, panel="ONE")
    assert "maximum: High to High" in shifts(output, panel="TWO")
    assert not warnings(output)

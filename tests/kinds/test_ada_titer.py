import pytest
from pytest import approx

from pkreport.errors import InputError, LeftOut
from tests.antibodies import LATE_VISITS, accounting, long_study, ticks
from tests.charts.measure import chart_faults
from tests.helpers import notes, plot, stat, table, warnings

EXAMPLE = table("""
    USUBJID,TRTA,AVISIT,AVALC,TITERN,NABST
    1,A,Cycle 1,POSITIVE,10,NEGATIVE
    2,A,Cycle 1,POSITIVE,100,NEGATIVE
    3,A,Cycle 1,POSITIVE,100,NEGATIVE
    4,B,Cycle 1,POSITIVE,1000,POSITIVE
    5,B,Cycle 1,NEGATIVE,,
    6,B,Cycle 1,NEGATIVE,,
    7,A,Cycle 2,NEGATIVE,,
    8,B,Cycle 2,NEGATIVE,,
""")


@pytest.fixture
def titers(figure):
    return lambda rows=EXAMPLE, **options: figure("ada_titer", {"ada": rows}, **options)


def printed(output):
    return {row.name: row.data["label"].tolist() for row in plot(output).table}


def test_counts_are_of_those_sampled_at_the_visit(titers):
    assert printed(titers()) == {
        "n/N": ["4/6", "0/2"],
        "": ["(66.7%)", "(0.0%)"],
        "Mean": ["302.5", "NC"],
        "Median": ["100.0", "NC"],
        "n": ["4", "0"],
    }


def test_overall_denominator(titers):
    rows = printed(titers(denominator="overall"))
    assert (rows["n/N"][0], rows[""][0]) == ("4/8", "(50.0%)")


def test_logged_titers_and_their_geometric_mean(titers):
    output = titers(y="log TITERN", percent=False)
    found = [stat(output, name)[0] for name in ("mean", "median", "whisker_low", "whisker_high")]
    assert found == approx([4.6052, 4.6052, 2.3026, 6.9078], abs=5e-5)
    assert stat(output, "geomean")[0] == approx(100)
    assert list(printed(output)) == ["Mean (ln)", "Median (ln)", "n"]
    assert plot(output).y.label == "Natural log of titer"


def test_log_axis_changes_no_statistic(titers):
    assert stat(titers(y_axis={"scale": "log"}), "mean")[0] == 302.5


def test_without_a_result_column_a_missing_titer_is_negative(titers):
    assert stat(titers(EXAMPLE.drop(columns="AVALC")), "denominator") == [6, 2]


def test_a_sample_without_a_result_does_not_count(titers):
    rows = EXAMPLE.copy()
    rows.loc[[0, 4, 5], "AVALC"] = ["", "NOT DONE", ""]
    output = titers(rows)
    assert printed(output)["n/N"][0] == "4/4"
    assert accounting(output) == {"no result": 2, "used": 6}


def test_weak_positives_count_but_have_no_statistics(titers):
    rows = table("""
        USUBJID,AVISIT,TITER
        1,Week 2,1:160
        2,Week 2,40
        3,Week 2,<20
        4,Week 2,NEGATIVE TITER
        5,Week 2,NEGATIVE
        6,Week 2,NOT DONE
    """)
    output = titers(rows)
    assert printed(output)["n/N"] == ["4/5"]
    assert (stat(output, "n"), stat(output, "mean")) == ([2], [100])


def test_log10_titers(titers):
    rows = EXAMPLE.assign(TITERN=[1, 2, 2, 3, None, None, None, None])
    assert "titer_scale: log10" in warnings(titers(rows))
    output = titers(rows, titer_scale="log10", y="log TITERN")
    assert stat(output, "mean")[0] == approx(4.6052, abs=5e-5)
    assert warnings(output) == ""
    with pytest.raises(InputError, match="no logarithms"):
        titers(titer_scale="log10")


@pytest.mark.parametrize("where", ["TITERN > 0", 'AVALC = "POSITIVE" or AVISIT = "Cycle 2"'])
def test_warns_when_where_removes_negatives(titers, where):
    assert "negative samples" in warnings(titers(where=where))


def test_another_filter_draws_no_warning(titers):
    assert warnings(titers(where='TRTA = "B"')) == ""


def test_warns_when_pooled_arms_were_sampled_at_different_visits(titers):
    assert "different visits" in warnings(titers(EXAMPLE[:7]))
    assert warnings(titers(EXAMPLE[:7], group="TRTA")) == ""


def test_arms_pools_and_panels_have_their_own_denominators(titers):
    output = titers(group="TRTA", pools={"Both": ["A", "B"]})
    assert stat(output, "n_positive", visit="Cycle 1") == [3, 1, 4]
    assert stat(output, "denominator", visit="Cycle 1") == [3, 3, 6]
    assert stat(titers(by="TRTA", denominator="overall"), "denominator", panel="B") == [4, 4]


def test_status_splits_the_boxes_but_not_the_denominator(titers):
    output = titers(status="NABST")
    assert ticks(output) == ["C1, Neg", "C1, Pos"]
    assert printed(output)["n/N"] == ["3/6", "1/6"]
    assert stat(output, "mean", group="POSITIVE") == [1000]
    assert accounting(output) == {"another status": 4, "used": 4}


def test_the_most_recent_record_of_a_cycle_is_used(titers):
    rows = table("""
        USUBJID,AVISIT,ISDTC,TITERN,DTYPE
        1,Cycle 1 Day 15,2021-01-15,20,MRT
        1,Cycle 1 Day 1,2021-01-01,80,
        2,Cycle 1 Day 1,2021-01-01,40,
    """)
    output = titers(rows, x="cycle")
    assert stat(output, "mean", visit="C1") == [30]
    assert output.usage[0].reasons["a repeat"].tolist() == [2]
    assert "1 record, a repeat" in notes(output)


def test_all_slots_are_those_of_the_unfiltered_dataset(titers):
    output = titers(where='AVISIT = "Cycle 1"', slots="all")
    assert printed(output)["n/N"] == ["4/6", "0/0"]
    assert stat(output, "percent", "text") == ["66.7", "NC"]


def test_a_population_over_two_datasets(figure):
    subjects = EXAMPLE[["USUBJID"]]
    datasets = {
        "ada": EXAMPLE,
        "adsl": subjects.assign(SAFFL=list("NYYYYYYY")),
        "adbase": subjects.assign(ADAEVFL=list("YYYYNYYY")),
    }
    where = 'adsl.saffl = "Y" and adbase.adaevfl = "Y"'
    study = {"populations": {"ada": {"from": ["adsl", "adbase"], "where": where}}}
    assert printed(figure("ada_titer", datasets, study, population="ada"))["n/N"][0] == "3/4"


def test_an_empty_selection_says_so(titers):
    assert "No records were selected" in notes(titers(where='TRTA = "C"'))


def test_privacy(titers):
    assert set(titers(subjects=False).points["subject"]) == {""}
    with pytest.raises(LeftOut):
        titers(blind=True)


def test_thirty_five_cycles_read_cleanly(titers):
    output = titers(long_study(), study={"visits": LATE_VISITS}, x="cycle")
    assert ticks(output) == [*(f"C{n}" for n in range(1, 36)), "DISC", "FUP"]
    assert chart_faults(output.panels[0].blocks[0]) == []

"""Interpolation between visits."""

import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.model.plot import Points
from tests.helpers import marks, notes, plot, stat, table

ADLB = table("""
    USUBJID,AVISIT,AVISITN,AVAL
    whole,Week 2,1,10
    whole,Week 4,2,20
    whole,Week 8,3,40
    whole,End of Treatment,99,0
    missed,Week 2,1,10
    missed,Week 8,3,40
    late,Week 4,2,5
    late,Week 8,3,7
    early,Week 2,1,1
    early,End of Treatment,99,3
""")


def path(output, subject):
    own = output.points[output.points["subject"] == subject]
    return dict(zip(own["frame"], own["y"].round(9), strict=True))


def one_subject(visits, values, **columns):
    return {"adlb": pd.DataFrame({"USUBJID": "a", "AVISIT": visits, "AVAL": values, **columns})}


def test_a_missed_visit_is_bridged_on_the_time_in_the_names_and_nothing_is_extended(figure):
    output = figure("animated_scatter", {"adlb": ADLB}, between=1)
    assert path(output, "whole") == {0: 10, 1: 15, 2: 20, 3: 30, 4: 40, 5: 0}
    assert path(output, "missed") == {0: 10, 1: 15, 2: 20, 3: 30, 4: 40}
    assert path(output, "late") == {2: 5, 3: 6, 4: 7}
    assert path(output, "early") == {0: 1, 5: 3}
    bridge = output.points.query("subject == 'missed' and frame == 2")
    assert bridge[["visit", "interpolated"]].values.tolist() == [["Week 4", True]]
    assert "never to or from End of Treatment" in notes(output)


def test_interpolated_points_are_open_and_change_no_result(figure):
    still, output = (figure("animated_scatter", {"adlb": ADLB}, between=n) for n in (0, 3))
    pd.testing.assert_frame_equal(still.results, output.results)
    assert not still.points["interpolated"].any()
    drawn = {
        (subject, frame): mark.hollow
        for mark in marks(output, Points)
        for subject, frame in mark.data[["subject", "frame"]].values
    }
    assert drawn == {
        (row.subject, row.frame): row.interpolated for row in output.points.itertuples()
    }
    assert stat(output, "n", visit="Week 4") == [2]


def test_between_visits_the_last_counts_stay_in_parentheses(figure):
    counts = plot(figure("animated_scatter", {"adlb": ADLB}, between=1)).table[1].data
    assert counts["label"].tolist() == ["3", "(3)", "2", "(2)", "3", "2"]
    assert counts["frame"].tolist() == list(range(6))


def test_a_subject_keeps_one_place_whatever_the_frame_or_the_order_of_rows(figure):
    places = []
    for rows in (ADLB, ADLB[::-1]):
        output = figure("animated_scatter", {"adlb": rows}, between=2)
        drawn = pd.concat(mark.data for mark in marks(output, Points))
        places.append(set(zip(drawn["subject"], drawn["x"], strict=True)))
    assert places[0] == places[1]
    assert len(places[0]) == len({x for _, x in places[0]}) == 4
    assert set(output.points["x"]) == {1}


@pytest.mark.parametrize(
    ("method", "expected"),
    [("linear", [0.5, 4.5, 17.5]), ("spline", [0.125, 3.375, 15.625]), ("step", [0, 1, 8])],
)
def test_each_method(figure, method, expected):
    rows = one_subject([f"Week {week}" for week in range(4)], [0.0, 1, 8, 27])
    output = figure("animated_scatter", rows, between=1, interpolate=method)
    assert output.points.query("interpolated")["y"].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("visits", "numbers", "bridged", "basis"),
    [
        (["First", "Second", "Third", "Fourth"], [0.0, 1, 2, 5], 3, "numbers"),
        (["Visit 1", "Visit 2", "Visit 3", "Visit 4"], [None] * 4, 6, "order"),
        (["Screening", "Baseline", "Week 2", "Week 12"], [1.0, 2, 3, 4], 2, "names"),
        (["Baseline", "Week 0", "Week 1", "Week 12"], [1.0, 2, 3, 4], 6, "numbers"),
    ],
)
def test_visits_without_times_go_by_their_numbers(figure, visits, numbers, bridged, basis):
    rows = one_subject(visits, [0.0, 0, 99, 12], AVISITN=pd.array(numbers, float))
    rows["adlb"].loc[2, "USUBJID"] = "another"
    output = figure("animated_scatter", rows, between=1)
    assert path(output, "a")[4] == bridged
    assert f"visits' {basis}" in notes(output)


def test_a_subject_who_changes_arm_is_one_point_and_another_in_a_pool(figure):
    rows = one_subject(["Week 1", "Week 2", "Week 3"], [0.0, 2, 6], TRTA=["A", "B", "A"])
    output = figure("animated_scatter", rows, between=1, pools={"All": ["A", "B"]})
    moving = output.points.query("interpolated")[["group", "y"]]
    assert moving.values.tolist() == [["A", 1], ["All", 1], ["B", 4], ["All", 4]]


def test_periods_that_share_their_visits_move_apart(figure):
    rows = one_subject(["Day 1", "Day 2"] * 2, [0.0, 2, 10, 30], TRTA=list("AABB"))
    moving = figure("animated_scatter", rows, between=1).points.query("interpolated")
    assert moving[["group", "y"]].values.tolist() == [["A", 1], ["B", 20]]


def test_repeated_records_move_from_their_mean(figure):
    rows = one_subject(["Week 1", "Week 1", "Week 2"], [0.0, 4, 10])
    output = figure("animated_scatter", rows, between=1, repeats="all")
    assert output.points["y"].tolist() == [0, 4, 6, 10]
    assert "mean of their records" in notes(output)


@pytest.mark.parametrize("visit", ["Week 2", "End of Treatment"])
def test_a_lone_visit_has_nothing_to_interpolate(figure, visit):
    output = figure("animated_scatter", one_subject([visit], [1.0]), between=4)
    assert path(output, "a") == {0: 1}


def test_only_visits_have_frames_between_them(figure):
    with pytest.raises(InputError, match=r"between.*animate: visit"):
        figure("animated_scatter", {"adlb": ADLB}, between=1, animate="group")

import numpy as np
import pandas as pd
import pytest

from pkreport.model.plot import Boxes, Lines, Points, Reference
from tests.helpers import marks, notes, plot, stat

ADLB = pd.DataFrame(
    {
        "USUBJID": [*"abcdefghij", "k", "k"],
        "TRTA": ["Placebo"] * 10 + ["Drug"] * 2,
        "AVISIT": ["Week 2"] * 11 + ["Week 4"],
        "AVAL": [*range(1, 10), 16, 5, 6],
        "SEX": list("FM" * 5) + ["M"] * 2,
        "ANRLO": 2.0,
        "ANRHI": [8.0, 9.0] * 5 + [9.0] * 2,
    }
)


def test_an_arm_without_data_keeps_its_slot_and_shows_zero(figure):
    output = figure("box_by_visit", {"adlb": ADLB})
    assert [row.data["label"].tolist() for row in plot(output).table] == [["10", "0"], ["1", "1"]]
    assert stat(output, "mean", "text", visit="Week 4") == ["NC", "6.0"]
    boxes = marks(output, Boxes)[0].data
    assert boxes["x"].iloc[2] - boxes["x"].iloc[1] == pytest.approx(1)
    assert boxes.iloc[0][["low", "q1", "median", "q3", "high"]].tolist() == [1, 3, 5.5, 8, 9]


def test_lines_run_through_an_arms_own_boxes_and_only_placebo_is_dashed(figure):
    output = figure("box_by_visit", {"adlb": ADLB}, connect="max")
    line, boxes = marks(output, Lines)[0].data, marks(output, Boxes)[0].data
    assert (line["x"].tolist(), line["y"].tolist()) == (boxes["x"].tolist(), [16, 5, 6])
    assert [bool(plot(output).looks[arm].dash) for arm in ("Placebo", "Drug")] == [True, False]
    assert marks(figure("box_by_visit", {"adlb": ADLB}, connect="none"), Lines) == []


def test_the_points_are_the_outliers_or_else_all(figure):
    points = figure("box_by_visit", {"adlb": ADLB}).points
    assert points[["subject", "group", "visit", "x", "y"]].values.tolist() == [
        ["j", "Placebo", "Week 2", 1, 16]
    ]
    assert len(figure("box_by_visit", {"adlb": ADLB}, scatter=True).points) == 12


def test_jitter_does_not_depend_on_the_order_of_rows(figure):
    def places(data):
        drawn = marks(figure("box_by_visit", {"adlb": data}, scatter=True), Points)[0].data
        return np.array(drawn.sort_values(["subject", "y"])["x"])

    assert np.array_equal(places(ADLB), places(ADLB[::-1]))
    assert len(set(places(ADLB))) == 11


def test_limits_that_differ_are_a_band_and_suggest_what_settles_them(figure):
    output = figure("box_by_visit", {"adlb": ADLB}, normal_range=True)
    assert [(mark.low, mark.high) for mark in marks(output, Reference)] == [(2, None), (8, 9)]
    assert "by: SEX" in notes(output)

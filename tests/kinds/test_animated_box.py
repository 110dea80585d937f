import pandas as pd

from pkreport.model.plot import Boxes, Reference
from tests.helpers import marks, notes, plot, stat

ADEG = pd.DataFrame(
    {
        "USUBJID": [*"abcdefghij", "k", "k"],
        "TRTA": ["Placebo"] * 10 + ["Drug"] * 2,
        "AVISIT": ["Week 2"] * 11 + ["Week 4"],
        "AVAL": [*range(1, 10), 16, 5, 6],
        "SEX": list("FM" * 5) + ["M"] * 2,
        "ANRHI": [8.0, 9.0] * 5 + [9.0] * 2,
    }
)


def test_each_frame_has_its_boxes_and_an_absent_arm_shows_zero(figure):
    output = figure("animated_box", {"adeg": ADEG})
    boxes = marks(output, Boxes)[0].data[["frame", "x", "low", "q1", "median", "q3", "high"]]
    assert boxes.values.tolist() == [[0, 1, 1, 3, 5.5, 8, 9], [0, 2, *[5] * 5], [1, 2, *[6] * 5]]
    assert plot(output).table[0].data["label"].tolist() == ["10", "1", "0", "1"]


def test_the_points_are_the_outliers_or_else_all(figure):
    points = figure("animated_box", {"adeg": ADEG}).points
    assert points[["subject", "frame", "x", "y"]].values.tolist() == [["j", 0, 1, 16]]
    assert len(figure("animated_box", {"adeg": ADEG}, scatter=True).points) == 12


def test_the_values_within_a_box_are_there_for_a_followed_subject_unless_subjects_are_not(figure):
    (unseen,) = plot(figure("animated_box", {"adeg": ADEG})).unseen
    rows = unseen.data[["subject", "frame", "x", "y"]].values.tolist()
    assert (len(rows), rows[-2:]) == (11, [["k", 0, 2, 5], ["k", 1, 2, 6]])
    assert not plot(figure("animated_box", {"adeg": ADEG}, subjects=False)).unseen


def test_limits_that_differ_are_a_band_until_the_panels_settle_them(figure):
    output = figure("animated_box", {"adeg": ADEG})
    assert [(band.low, band.high) for band in marks(output, Reference)] == [(8, 9)]
    assert "by: SEX" in notes(output)
    split = figure("animated_box", {"adeg": ADEG}, by="SEX")
    assert [marks(split, Reference, panel)[0].label for panel in (0, 1)] == ["ULN 8", "ULN 9"]


def test_the_row_counts_subjects_though_every_record_is_used(figure):
    output = figure("animated_box", {"adeg": pd.concat([ADEG, ADEG])}, repeats="all")
    assert stat(output, "n") == [20, 2, 0, 2]
    assert plot(output).table[0].data["label"].tolist() == ["10", "1", "0", "1"]

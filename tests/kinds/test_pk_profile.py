import math

import pandas as pd
import pytest

from pkreport.errors import InputError
from pkreport.model.plot import Intervals, Lines, Points, Reference
from tests.helpers import marks, notes, plot, reasons, stat, table

TWO_DAYS = table("""
    USUBJID,ATPTREF,NFRLT,NRRLT,AFRLT,AVAL,DOSEA,ALLOQ
    a,Day 1,0,0,-0.2,0,10,0.1
    a,Day 1,2,2,2.1,8,10,0.1
    a,Day 1,24,24,,2,10,0.1
    a,Day 7,144,0,143.9,3,10,0.1
    a,Day 7,146,2,146.2,12,10,0.1
""")


def stretches(output):
    lines = marks(output, Lines)[0].data
    return [rows["x"].tolist() for _, rows in lines.groupby("line")]


def test_lines_break_across_doses_that_were_not_sampled(figure):
    output = figure("pk_profile", {"adpc": TWO_DAYS})
    assert stretches(output) == [[0, 2, 24], [144, 146]]
    assert stat(output, "mean", "timepoint") == ["0", "2", "24", "144", "146"]
    assert marks(output, Reference)[0].low == 0.1
    assert stretches(figure("pk_profile", {"adpc": TWO_DAYS}, tau=144)) == [[0, 2, 24, 144, 146]]


def test_troughs_alone_are_joined(figure):
    assert stretches(figure("pk_profile", {"adpc": TWO_DAYS}, where="NRRLT = 0")) == [[0, 144]]


def test_intervals_overlay_on_time_since_the_last_dose(figure):
    output = figure("pk_profile", {"adpc": TWO_DAYS}, interval="ATPTREF", per_dose="DOSEA")
    assert stat(output, "mean", "category", timepoint="2") == ["Day 1", "Day 7"]
    assert stat(output, "mean", timepoint="2") == [0.8, 1.2]
    assert stretches(output) == [[0, 2, 24], [0, 2]]


def test_individuals_use_actual_time_and_keep_excluded_records(figure):
    data = {"adpc": TWO_DAYS.assign(PKSUMXF=["", "Y", "", "", ""])}
    output = figure("pk_profile", data, summary="individual")
    assert output.points["x"].tolist() == [-0.2, 2.1, 24, 143.9, 146.2]
    assert "no actual time: 1 sample" in notes(output)
    assert reasons(figure("pk_profile", data))["excluded by PKSUMXF"] == [2]


def test_each_subject_may_have_a_plot(figure):
    data = pd.concat([TWO_DAYS.assign(USUBJID=f"s{number:02}") for number in range(14)])
    output = figure("pk_profile", {"adpc": data}, summary="individual", per_subject=True)
    assert [len(panel.blocks[0].plots) for panel in output.panels] == [12, 2]
    assert (plot(output, 1).title, len(output.points)) == ("s12", 70)


@pytest.mark.parametrize(
    ("summary", "centre", "bar"),
    [
        ("mean", 14 / 3, (14 / 3 - 3.05505, 14 / 3 + 3.05505)),
        ("median", 4, (2, 8)),
        ("geomean", 4, (2, 8)),
    ],
)
def test_each_summary_has_its_bars(figure, summary, centre, bar):
    data = {"USUBJID": list("abc"), "NFRLT": [0.3, 0.1 + 0.2, 0.3], "AVAL": [2, 4, 8]}
    output = figure("pk_profile", {"adpc": data}, summary=summary)
    assert output.points[["timepoint", "y"]].values.tolist() == [["0.3", pytest.approx(centre)]]
    assert marks(output, Intervals)[0].data[["low", "high"]].values[0] == pytest.approx(
        bar, abs=1e-5
    )


def test_a_summary_without_nominal_time_suggests_columns(figure):
    with pytest.raises(InputError, match=r"no nominal time.*columns"):
        figure("pk_profile", {"adpc": TWO_DAYS.drop(columns="NFRLT")})


@pytest.mark.parametrize(
    ("below", "time", "kept"),
    [
        (2, 1, ["mean", "median", "geomean", "max"]),
        (3, 1, ["median", "geomean", "max"]),
        (3, 0, ["median", "max"]),
        (4, 1, ["max"]),
    ],
)
def test_suppression_uses_strict_inequalities(figure, below, time, kept):
    texts = ["BLQ"] * below + ["2"] * (6 - below)
    data = {"USUBJID": list("abcdef"), "NFRLT": time, "AVAL": 2.0, "PCSTRESC": texts}
    output = figure("pk_profile", {"adpc": data}, suppress=True)
    shown = [
        name
        for name in ("mean", "median", "geomean", "max")
        if not math.isnan(stat(output, name)[0])
    ]
    assert (shown, stat(output, "n_blq")) == (kept, [below])


def test_both_scales_are_printed_unless_one_is_set(figure):
    assert figure("pk_profile", {"adpc": TWO_DAYS}).panels[0].blocks[0].switch == "both"
    fixed = figure("pk_profile", {"adpc": TWO_DAYS}, y_axis={"scale": "log"})
    assert fixed.panels[0].blocks[0].switch == "screen"


@pytest.mark.parametrize("summary", ["mean", "individual"])
def test_a_late_time_is_given_as_planned_with_its_unit(figure, summary):
    late = table("USUBJID,NFRLT,AVAL\na,144,3\na,144.25,12")
    output = figure("pk_profile", {"adpc": late}, summary=summary, time="NFRLT")
    about = [text for mark in marks(output, Points) for text in mark.data["about"]]
    assert [text.rpartition(", ")[2] for text in about] == ["144 h", "144.25 h"]

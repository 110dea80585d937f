"""The worked examples of the four animated kinds, on the CDISC pilot study."""

import numpy as np
import pandas as pd
import pytest
import yaml
from PIL import Image, ImageSequence

from pkreport.model.plot import Labels, Reference
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.charts.measure import print_faults
from tests.helpers import marks, notes, plot, stat

MALES = {
    "data": "adlbc",
    "where": 'PARAMCD = "CREAT" and SEX = "M" and ABLFL ne "Y" and AVISITN ne .',
}
FIGURES = {
    "box": {"kind": "animated_box", **MALES},
    "both": {"kind": "animated_box", "data": "adlbc", "params": "CREAT"},
    "scatter": {"kind": "animated_scatter", **MALES, "between": 4},
    "anrind": {"kind": "animated_scatter", **MALES, "abnormal": 'ANRIND ne "N"'},
    "limits": {"kind": "animated_scatter", **MALES, "abnormal": "AVAL < A1LO or AVAL > A1HI"},
    "chemistry": {
        "kind": "animated_scatter",
        "data": "adlbc",
        "where": 'substr(PARAMCD, 1, 1) ne "_"',
        "between": 4,
    },
    "means": {
        "kind": "mean_by_visit",
        "data": "advs",
        "y": "CHG",
        "where": "not missing(CHG) and PARAMCD ? 'BP' and not missing(AVISIT)",
        "repeats": "all",
        "animate": "group",
    },
    "grass": {"kind": "grass", "data": "adae", "baseline": {"data": "adlbc", "param": "CREAT"}},
}
ARMS = ["Placebo", "Xanomeline Low Dose", "Xanomeline High Dose"]


@pytest.fixture(scope="module")
def pilot(shared, tmp_path_factory):
    path = tmp_path_factory.mktemp("pilot") / "study.yml"
    figures = [{"id": id, **keys} for id, keys in FIGURES.items()]
    study = {"version": 1, "data": str(shared / "data/cdisc-pilot"), "figures": figures}
    path.write_text(yaml.safe_dump(study), encoding="utf-8")
    return Study(load_plan(path)).output


def animation(output):
    return output.panels[0].blocks[0].animation


def test_boxes_have_a_frame_for_each_visit_and_the_limits(pilot):
    output = pilot("box")
    weeks = [f"Week {week}" for week in (2, 4, 6, 8, 12, 16, 20, 24, 26)]
    assert [frame.label for frame in animation(output).frames] == [*weeks, "End of Treatment"]
    assert (animation(output).seconds, animation(output).hold) == (0.5, 4)
    assert [(line.low, line.high) for line in marks(output, Reference)] == [(71, None), (141, None)]
    assert stat(output, "n", "group", visit="Week 2") == ARMS
    assert stat(output, "n", visit="Week 2") == [33, 33, 41]
    assert plot(output).table[0].data.query("frame == 0")["label"].tolist() == ["33", "33", "41"]


def test_limits_that_differ_by_sex_are_a_range(pilot):
    output = pilot("both")
    assert all(band.low < band.high for band in marks(output, Reference))
    assert "by: SEX" in notes(output)


@pytest.mark.parametrize(
    ("id", "expected"), [("scatter", [0, 4, 2]), ("anrind", [0, 0, 0]), ("limits", [3, 6, 4])]
)
def test_abnormal_subjects_at_week_2(pilot, id, expected):
    output = pilot(id)
    assert stat(output, "n_abnormal", visit="Week 2") == expected
    printed = plot(output).table[0].data.query("frame == 0")["label"]
    assert printed.tolist() == list(map(str, expected))


def test_the_footnote_counts_where_the_indicator_and_the_limits_disagree(pilot, shared):
    rows = pd.read_parquet(shared / "data/cdisc-pilot/adlbc.parquet")
    rows = rows.query("PARAMCD == 'CREAT' and SEX == 'M' and ABLFL != 'Y' and AVISITN > 0")
    differing = ((rows.LBNRIND != "NORMAL") != ~rows.AVAL.between(71, 141)).sum()
    assert (
        f"neither N nor NORMAL. This disagrees with the limits (A1LO, A1HI) in {differing} records"
        in notes(pilot("scatter"))
    )


def test_a_subject_moves_from_week_2_to_week_4(pilot):
    output = pilot("scatter")
    assert len(animation(output).frames) == 42
    own = output.points.query("subject == '01-701-1023' and frame <= 5")
    assert own["y"].tolist() == pytest.approx([132.6, 129.064, 125.528, 121.992, 118.456, 114.92])
    assert own["interpolated"].tolist() == [False, *[True] * 4, False]
    last = output.points.query("frame >= 40")
    assert set(last["visit"]) == {"Week 26", "End of Treatment"}
    assert not last["interpolated"].any()
    assert (~output.points["interpolated"]).sum() == sum(stat(output, "n")) == 781


def test_all_of_the_chemistry_is_one_figure(pilot):
    panels = pilot("chemistry").panels
    assert [len(panel.blocks[0].animation.frames) for panel in panels] == [47] * 18


def test_blood_pressures_share_a_panel_with_a_frame_for_each_arm(pilot):
    output = pilot("means")
    (panel,) = output.panels
    assert [frame.label for frame in animation(output).frames] == ARMS
    assert animation(output).seconds == 1
    assert [key.label[:3] for key in panel.blocks[0].legend] == ["Sys", "Dia"]
    cell = {"param": "DIABP", "group": "Placebo", "visit": "Week 2"}
    found = [stat(output, name, **cell)[0] for name in ("n", "n_subjects", "mean", "se")]
    assert found == pytest.approx([249, 83, -2.614458, 0.618189], abs=5e-7)
    labels = marks(output, Labels)[0].data.query("frame == 0 and series == 'DIABP'")
    assert labels["label"].tolist()[1] == "249"
    assert "249 records from 83 subjects" in notes(output)
    assert "too short" in notes(output)


def test_a_subject_climbs_through_the_grass(pilot):
    output = pilot("grass")
    moving = animation(output)
    assert (len(moving.frames), moving.seconds, moving.inches) == (141, 0.13, (8, 6.4))
    assert [moving.frames[at].label for at in (0, 1, 140)] == ["Week 0", "Week 0.2", "Week 28"]
    assert output.points["y"].max() == 23
    own = output.points.query("subject == '01-701-1015'")
    assert own["x"].tolist() == pytest.approx([79.56] * 141)
    climb = [0, 0.4, 0.8, 1.2, 1.6, 2, 2.2, 2.4, 2.6, 2.8]
    assert own["y"].tolist() == pytest.approx(climb + [3] * 131)
    assert own["interpolated"].tolist() == (np.arange(141) % 5 > 0).tolist()
    assert len(output.points) == 252 * 141
    assert "2 subjects without a baseline value" in notes(output)


@pytest.mark.parametrize("id", ["box", "scatter", "means", "grass"])
def test_no_printed_label_overlaps_or_is_cut_off(pilot, id):
    assert print_faults(pilot(id).panels[0].blocks[0]) == []


def test_the_gif_of_a_build_has_every_frame_and_the_hold(pilot_build):
    with Image.open(pilot_build / "figures/w4.gif") as gif:
        assert (gif.size, gif.info["loop"]) == ((800, 480), 0)
        assert [frame.info["duration"] for frame in ImageSequence.Iterator(gif)] == [500] * 46

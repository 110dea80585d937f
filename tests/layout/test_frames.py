"""What the slider steps through, in each kind that takes `animate`."""

import pandas as pd
import pytest

from pkreport import limits
from pkreport.errors import InputError, LeftOut
from pkreport.model.output import RESULT_KEYS
from pkreport.model.plot import Lines, Points
from tests.charts.measure import chart_faults
from tests.helpers import marks, plot, stat

KINDS = ["animated_box", "animated_scatter", "mean_by_visit"]
ADVS = pd.DataFrame(
    [
        (f"S-{number}", arm, sex, "PULSE", f"Week {week}", 60.0 + number + week)
        for number, (arm, sex) in enumerate(
            zip(["Placebo"] * 2 + ["Drug"] * 2, "FMFM", strict=True)
        )
        for week in (2, 10)
    ],
    columns=["USUBJID", "TRTA", "SEX", "PARAMCD", "AVISIT", "AVAL"],
)


def labels(output):
    return [frame.label for frame in output.panels[0].blocks[0].animation.frames]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("animate", "frames", "sizes"),
    [
        ("visit", ["Week 2", "Week 10"], [2] * 4),
        ("avisit", ["Week 2", "Week 10"], [2] * 4),
        ("group", ["Placebo", "Drug"], [2] * 4),
        ("sex", ["SEX F", "SEX M"], [1] * 8),
        ("subject", ["S-0", "S-1", "S-2", "S-3"], [1] * 8),
        ("USUBJID", ["S-0", "S-1", "S-2", "S-3"], [1] * 8),
    ],
)
def test_the_slider_steps_through_visits_arms_or_a_column(figure, kind, animate, frames, sizes):
    output = figure(kind, {"advs": ADVS}, animate=animate)
    assert labels(output) == frames
    assert stat(output, "n") == sizes
    assert not output.results.duplicated(list(RESULT_KEYS)).any()


def test_with_other_frames_the_visits_are_the_axis(figure):
    output = figure("animated_scatter", {"advs": ADVS}, animate="SEX")
    assert [slot.label for slot in plot(output).x.slots] == ["Week 2", "Week 10"]
    males = output.points.query("frame == 1")[["subject", "x", "y"]]
    assert males.values.tolist() == [["S-1", 1, 63], ["S-3", 1, 65], ["S-1", 2, 71], ["S-3", 2, 73]]
    assert stat(output, "mean", category="M", group="Drug") == [65, 73]
    assert chart_faults(output.panels[0].blocks[0]) == []


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("column", "key"), [("ATPT", "timepoint"), ("PARAMCD", "param"), ("VSPOS", "category")]
)
def test_a_column_that_explains_repeats_gives_frames_and_not_panels(figure, kind, column, key):
    twice = [
        ADVS.assign(**{column: name, "ATPT": name, "AVAL": ADVS["AVAL"] + more})
        for name, more in (("LYING", 0), ("STANDING", 10))
    ]
    output = figure(kind, {"advs": pd.concat(twice)}, animate=column)
    assert (len(output.panels), labels(output)) == (1, ["LYING", "STANDING"])
    assert stat(output, "mean", group="Placebo", **{key: "STANDING"}) == [72.5, 80.5]


@pytest.mark.parametrize("kind", KINDS)
def test_a_pool_is_a_frame_of_its_own(figure, kind):
    output = figure(kind, {"advs": ADVS}, animate="group", pools={"All": ["Placebo", "Drug"]})
    assert labels(output) == ["Placebo", "Drug", "All"]
    assert stat(output, "n", group="All") == [4, 4]


@pytest.mark.parametrize("kind", KINDS)
def test_the_options_reach_the_animation(figure, kind):
    options = {"frame_seconds": 2, "hold": 0, "loop": False, "trail": True}
    moving = figure(kind, {"advs": ADVS}, animate="visit", **options).panels[0].blocks[0].animation
    assert (moving.seconds, moving.hold, moving.loop, moving.trail) == (2, 0, False, True)


@pytest.mark.parametrize("kind", KINDS)
def test_an_empty_selection_gives_a_page_that_says_so(figure, kind):
    output = figure(kind, {"advs": ADVS}, animate="SEX", where="AVAL < 0")
    assert "No records were selected" in output.panels[0].footnotes[0]


@pytest.mark.parametrize("kind", KINDS)
def test_results_with_no_number_leave_an_empty_plot(figure, kind):
    output = figure(kind, {"advs": ADVS.assign(AVAL=float("nan"), AVALC="BLQ")}, animate="visit")
    assert (stat(output, "n"), stat(output, "n_blq")) == ([0] * 4, [2] * 4)
    assert output.points.empty


def test_a_subject_alone_in_a_frame_is_joined_from_visit_to_visit(figure):
    output = figure("animated_scatter", {"advs": ADVS}, animate="subject")
    for kind in (Lines, Points):
        drawn = marks(output, kind)[0].data.query("frame == 3")
        assert drawn[["x", "y"]].values.tolist() == [[1, 65], [2, 73]]


def test_too_many_frames_are_refused(figure):
    many = {"USUBJID": [f"S{n}" for n in range(limits.FRAMES + 1)], "AVISIT": "Week 2", "AVAL": 1.0}
    with pytest.raises(InputError, match=r"animate.*2,001 frames"):
        figure("animated_scatter", {"adlb": many}, animate="subject")
    with pytest.raises(InputError, match=r"between.*1,000,000,002 frames"):
        figure("animated_scatter", {"advs": ADVS}, between=10**9)


def test_an_unknown_column_is_named(figure):
    with pytest.raises(InputError, match=r"animate.*no column SEXX"):
        figure("animated_box", {"advs": ADVS}, animate="sexx")


@pytest.mark.parametrize("kind", KINDS)
def test_a_blinded_animation_has_no_arms(figure, kind):
    for step in ("group", "TRTA"):
        assert labels(figure(kind, {"advs": ADVS}, blind=True, animate=step)) == ["All subjects"]


def test_without_subjects_none_is_a_frame_or_a_mark(figure):
    with pytest.raises(LeftOut):
        figure("animated_scatter", {"advs": ADVS}, subjects=False, animate="subject")
    output = figure("animated_scatter", {"advs": ADVS}, subjects=False, between=1)
    assert len(output.points) == 12
    assert "S-" not in "".join(mark.data.to_csv() for mark in marks(output, Points))

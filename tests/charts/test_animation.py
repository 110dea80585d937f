import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageSequence

from pkreport.charts import frame_batches, frame_pngs, to_gif
from pkreport.model.plot import Points
from tests.charts.samples import animated_chart

CHART = animated_chart(visits=3, between=1, subjects=6)


def pixels(picture):
    picture = Image.open(io.BytesIO(picture)) if isinstance(picture, bytes) else picture
    return np.asarray(picture.convert("RGB")).astype(int)


@pytest.fixture(scope="module")
def pngs():
    return frame_pngs(CHART, "Creatinine")


def test_gif_has_every_frame_then_the_hold_and_loops(pngs):
    gif = Image.open(io.BytesIO(to_gif(replace(CHART.animation, seconds=0.13), pngs)))
    assert (gif.size, gif.n_frames, gif.info["loop"]) == ((800, 480), 5 + 4, 0)
    for frame, png in zip(ImageSequence.Iterator(gif), [*pngs, *pngs[-1:] * 4], strict=True):
        assert frame.info["duration"] == 130
        assert np.abs(pixels(frame) - pixels(png)).max() < 48
        assert pixels(frame)[0, 0].tolist() == [255, 255, 255]


def test_gif_can_play_once_with_no_hold(pngs):
    gif = Image.open(io.BytesIO(to_gif(replace(CHART.animation, loop=False, hold=0), pngs)))
    assert gif.n_frames == 5 and "loop" not in gif.info


def test_titles_and_marks_change_while_the_axis_stays(pngs):
    changed = (pixels(pngs[0]) != pixels(pngs[2])).any(axis=2)
    assert changed[:36].any() and changed[80:400, 100:].any()
    assert not changed[40:, :70].any()


def test_a_subset_of_frames_gives_the_same_pictures(pngs):
    for number, png in zip([3, 1], frame_pngs(CHART, "Creatinine", [3, 1]), strict=True):
        assert np.abs(pixels(png) - pixels(pngs[number])).mean() < 0.02


def test_a_chart_too_big_for_the_picture_is_drawn_whole_at_a_smaller_scale():
    chart = animated_chart(arms=1, visits=2, between=0, subjects=2)
    plots = [replace(chart.plots[0], title=f"Arm {n}") for n in range(15)]
    plots[-1] = replace(
        plots[-1], looks={"Placebo": replace(plots[0].looks["Placebo"], color="#ff0000")}
    )
    tall = replace(chart.animation, inches=(8, 6.4))
    (png,) = frame_pngs(replace(chart, plots=tuple(plots), animation=tall), "Events", [0])
    picture = pixels(png)
    assert picture.shape == (640, 800, 3)
    assert (picture[..., 0] - picture[..., 1] > 100).any()


def test_batches_hold_every_frame_once_and_are_fewer_for_a_large_chart():
    small = animated_chart(subjects=2)
    assert [len(batch) for batch in frame_batches(small)] == [12, 12, 12, 10]
    crowd = Points(pd.DataFrame({"x": np.ones(600_000), "y": 1.0}))
    large = replace(small, plots=(replace(small.plots[0], marks=(crowd,)),))
    assert frame_batches(large) == [range(30), range(30, 46)]

"""A multiple-dose profile has a plot for each rich day, and loses no sample."""

import pandas as pd
import pytest

from pkreport.charts import layout
from pkreport.model.plot import Lines, Points
from tests.charts.measure import PAGE, print_faults

DAY = [0, 1, 2, 4, 12, 16]
TIMES = [*DAY, 24, 72, 74, 144, *(216 + hour for hour in (*DAY, 24))]


def samples(times=TIMES):
    rows = pd.DataFrame(
        [(who, time) for who in "abc" for time in times], columns=["USUBJID", "NFRLT"]
    )
    since = rows["NFRLT"] - (rows["NFRLT"] // 24 * 24).clip(upper=216)
    return {"adpc": rows.assign(NRRLT=since, AVAL=1.0 + since + rows.index % 3)}


def times_of(plot, sort=Points):
    return sorted({x for mark in plot.marks if isinstance(mark, sort) for x in mark.data["x"]})


@pytest.mark.parametrize("summary", ["mean", "individual"])
def test_each_rich_day_has_a_plot_and_the_other_samples_one(figure, summary):
    (chart,) = figure("pk_profile", samples(), summary=summary).panels[0].blocks
    first, last, rest = chart.plots
    assert [plot.title for plot in chart.plots] == ["Day 1", "Day 10", "Troughs and other samples"]
    assert times_of(first) == [*DAY, 24]
    assert times_of(last) == [216 + hour for hour in (*DAY, 24)]
    assert times_of(rest) == [24, 72, 74, 144, 216]
    assert times_of(rest, Lines) == [24, 72, 144, 216]
    (drawing,) = layout(chart, PAGE)
    assert [(view.x.low, view.x.high) for view in drawing.views[:2]] == [(0, 24), (216, 240)]
    assert [view.y.log for view in drawing.views] == [False] * 3 + [True] * 3
    assert not print_faults(chart)


def test_the_numbers_are_those_of_one_axis(figure):
    split, whole = (figure("pk_profile", samples(), split_days=key) for key in (True, False))
    assert len(whole.panels[0].blocks[0].plots) == 1
    pd.testing.assert_frame_equal(split.results, whole.results)
    pd.testing.assert_frame_equal(split.points, whole.points)


@pytest.mark.parametrize(
    ("times", "keys"), [([*DAY, 24, 48], {}), (TIMES, {"x_axis": {"max": 48}})]
)
def test_a_short_axis_or_one_that_the_user_set_stays_whole(figure, times, keys):
    assert len(figure("pk_profile", samples(times), **keys).panels[0].blocks[0].plots) == 1

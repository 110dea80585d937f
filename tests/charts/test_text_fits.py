"""No label overlaps another or is cut off, in print or on screen."""

from dataclasses import replace

import pandas as pd
import pytest

from pkreport.charts import Medium, thumbnail
from pkreport.model.plot import Chart, NumberAxis, Plot, Points, Reference, SlotAxis, StatRow
from tests.charts import samples
from tests.charts.measure import chart_faults, faults, print_faults
from tests.charts.samples import PROFILE, SAMPLES, box_chart, mean_chart


def lone(x, y, *marks, **plot):
    return Chart((Plot(x, y, marks, **plot),))


CLOSE_ENDS = pd.DataFrame({"x": [0.09, 1050.0], "y": [0.9, 10_400.0]})
HARD = {
    "one point": box_chart(1, 1, subjects=1),
    "all zeros": box_chart(factor=0, visits=3, subjects=4),
    "no slot": lone(SlotAxis(()), NumberAxis("Value", "log"), Points(PROFILE[:0])),
    "no point": lone(NumberAxis("Time"), NumberAxis("Value"), Points(PROFILE[:0])),
    "ends beside powers of ten": lone(
        NumberAxis("x", "log", max=1100), NumberAxis("y", "log", max=10_500), Points(CLOSE_ENDS)
    ),
    "crowded references": lone(
        NumberAxis(),
        NumberAxis(),
        Points(PROFILE),
        *(Reference(8 + n / 9, label=f"Limit {n}", axis=axis) for n in range(3) for axis in "xy"),
    ),
    "values on a time axis": lone(
        NumberAxis("Time"),
        NumberAxis(),
        Points(PROFILE),
        table=(StatRow("Mean", PROFILE.assign(label="1234.5")),),
    ),
    "35 cycles": samples.sparse_chart(35),
    "long bands": samples.sparse_chart(5, long=True),
    "long terms": samples.forest_chart(22, long=True),
    "long arms in frames": samples.animated_chart(8, 3, 0, 3, long=True),
    "60 frames": samples.animated_chart(3, 60, 0, 3),
    "labels of 8 arms": mean_chart(8, 12),
    "labels of 60 visits": mean_chart(1, 60, long=True),
}


@pytest.mark.parametrize("name", [*SAMPLES, *HARD])
def test_text_fits(name):
    assert chart_faults({**SAMPLES, **HARD}[name]) == []


@pytest.mark.parametrize("long", [False, True], ids=["short", "80 characters"])
@pytest.mark.parametrize("visits", [1, 60])
@pytest.mark.parametrize("arms", [1, 8])
def test_text_fits_boxes(arms, visits, long):
    assert chart_faults(box_chart(arms, visits, long, subjects=4)) == []


@pytest.mark.parametrize(
    "medium", [Medium(900, 440, 16), Medium(330, 300)], ids=["slide", "column"]
)
@pytest.mark.parametrize("name", ["box", "profile", "forest"])
def test_text_fits_other_sizes(name, medium):
    assert print_faults(SAMPLES[name], medium) == []


def test_text_fits_at_the_size_that_the_study_sets():
    assert print_faults(replace(SAMPLES["sparse"], font_size=12)) == []


@pytest.mark.parametrize(
    "name", [*SAMPLES, "long bands", "long terms", "long arms in frames", "no slot"]
)
def test_text_fits_thumbnails(name):
    assert faults(thumbnail({**SAMPLES, **HARD}[name])) == []


def test_the_measure_finds_each_fault():
    svg = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">
        <text x="10" y="20" font-size="9">Baseline</text>
        <text transform="translate(20,30) rotate(-45)" font-size="9">Week 2</text>
        <text x="90" y="50" font-size="9">Follow-up</text>
        <text x="10" y="80" font-size="7">tiny</text></svg>"""
    assert faults(svg) == ["too small: tiny", "cut off: Follow-up", "overlap: Baseline | Week 2"]

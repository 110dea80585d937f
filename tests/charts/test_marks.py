"""Steps, ribbons, bars, chosen ticks and the legend's place."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pkreport.charts import layout, to_svg
from pkreport.model.plot import Chart, Lines, NumberAxis, Plot, Ribbon
from pkreport.richtext import mark_up
from tests.charts.measure import PAGE, print_faults, text_boxes
from tests.charts.samples import mean_profile_chart, swimmer_chart


def drawn(mark, shape, x=None, **y):
    plot = Plot(x or NumberAxis(), NumberAxis(**y), (mark,))
    (drawing,) = layout(Chart((plot,)), PAGE)
    (rows,) = (layer.rows for layer in drawing.views[0].layers if layer.shape == shape)
    return rows, drawing


def test_a_step_line_holds_each_value_until_the_next():
    data = pd.DataFrame({"x": [0, 2, 5, 0, 1], "y": [1, 0.5, 0.25, 1, 0.9], "line": list("aaabb")})
    rows, _ = drawn(Lines(data, step=True), "line")
    assert list(zip(rows["x"], rows["y"], strict=True)) == [
        *[(0, 1), (2, 1), (2, 0.5), (5, 0.5), (5, 0.25)],
        *[(0, 1), (1, 1), (1, 0.9)],
    ]


def test_a_ribbon_is_cut_where_its_edge_meets_the_end_of_the_axis():
    data = pd.DataFrame({"x": [10, 0], "low": [0, 0], "high": [20, 0]})
    rows, drawing = drawn(Ribbon(data), "area", max=5)
    assert np.allclose([rows["x"], rows["y2"]], [[0, 2.5, 10], [0, 5, 5]])
    assert drawing.notes == ("A shaded band extends above the axis maximum of 5 and is cut there.",)


def test_a_missing_end_breaks_a_ribbon():
    data = pd.DataFrame({"x": range(5), "low": [1, 1, np.nan, 1, 1], "high": 2})
    rows, _ = drawn(Ribbon(data), "area")
    assert len(set(rows["line"][:2])) == 1 and rows["line"][1] != rows["line"][2]


def test_bars_past_the_end_of_the_axis_are_counted():
    (drawing,) = layout(swimmer_chart(max=100), PAGE)
    assert drawing.notes == ("2 bars extend above the x axis maximum of 100 and are cut there.",)


def test_chosen_ticks_are_the_only_labels_and_the_axis_still_holds_the_data():
    data = pd.DataFrame({"x": [0, 30], "y": [1, 1000], "line": ""})
    _, drawing = drawn(Lines(data), "line", NumberAxis(ticks=(0, 4, 24)), ticks=(100, 250))
    assert {box.text for box in text_boxes(to_svg(drawing))} == {"0", "4", "24", "100", "250"}
    assert (drawing.views[0].x.high, drawing.views[0].y.high) == (30, 1000)


@pytest.mark.parametrize("place", ["top", "bottom", "right", "none"])
def test_the_legend_stands_where_it_is_told(place):
    chart = replace(mean_profile_chart(), legend_place=place)
    (drawing,) = layout(chart, PAGE)
    at = {box.text: box.corners.mean(axis=0) for box in text_boxes(to_svg(drawing))}
    x, y = at.get("Placebo", (0, 100))
    found = {"top": y < 20 and x < 600, "bottom": y > 350, "right": x > 600, "none": x == 0}
    assert [name for name, there in found.items() if there] == [place]
    assert not print_faults(chart)


def test_a_subscript_is_smaller_and_lower_and_follows_its_letter():
    data = pd.DataFrame({"x": [0, 1], "y": [1, 2], "line": ""})
    _, drawing = drawn(Lines(data), "line", NumberAxis(mark_up("C_{max} per m^{2}")))
    boxes = {box.text: box for box in text_boxes(to_svg(drawing))}
    letter, below, rest, above = (boxes[text] for text in ("C", "max", "per m", "2"))
    assert below.size == above.size < letter.size
    assert below.corners[0, 0] == pytest.approx(letter.corners[1, 0], abs=0.1)
    assert above.corners[2, 1] < rest.corners[2, 1] == letter.corners[2, 1] < below.corners[2, 1]

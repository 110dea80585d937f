"""What the browser and a notebook get, drawn by Vega."""

import json

import pandas as pd
import pytest

from pkreport.charts import to_spec, to_web
from pkreport.charts.svg import engine
from pkreport.model.plot import Chart, NumberAxis, Plot, Points, Slot, SlotAxis, StatRow
from tests.charts import samples
from tests.charts.measure import faults, inflate, screen_svg, text_boxes
from tests.charts.samples import SAMPLES

MOVING = samples.animated_chart(arms=1, visits=3, between=1, subjects=5)


def first_view(web, scale=None):
    return web["variants"][scale or web["scale"]]["rows"][0][0]


def symbols(svg):
    groups = svg.split('<g class="mark-')[1:]
    return sum(group.split("</g>")[0].count("<path") for group in groups if group[:6] == "symbol")


@pytest.mark.parametrize("name", SAMPLES)
def test_it_is_plain_json(name):
    web = to_web(SAMPLES[name])
    assert json.loads(json.dumps(web, allow_nan=False)) == web


def test_linear_and_log_share_one_copy_of_the_exact_values():
    web = to_web(SAMPLES["sparse"])
    assert (web["scale"], list(web["variants"])) == ("log", ["linear", "log"])
    points = []
    for scale in web["variants"]:
        view = first_view(web, scale)
        (name,) = [name for name, data in view["data"].items() if data["length"] > 300]
        points.append(view["data"][name]["fields"])
        drawn = [row["y"] for row in inflate(web, view)[name]]
        assert drawn == SAMPLES["sparse"].plots[0].marks[1].data.y.tolist()
    assert all(points[0][field] == points[1][field] for field in ("x", "y", "subject"))
    assert web["variants"]["log"]["notes"] and not web["variants"]["linear"]["notes"]


def test_a_chart_without_a_switch_has_one_variant():
    assert list(to_web(SAMPLES["mean"])["variants"]) == ["linear"]


def test_a_stretched_view_keeps_statistics_under_their_visits():
    web = to_web(samples.box_chart(arms=1, visits=4))
    svg = screen_svg(web, first_view(web), stretch=1.5)
    middles = [(box.text, box.corners[:, 0].mean()) for box in text_boxes(svg)]
    last = dict(middles)["End of Treatment"]
    assert last > 950 and faults(svg) == []
    assert max(x for text, x in middles if text == "40") == pytest.approx(last, abs=0.2)


def test_parameters_choose_the_frame_and_mark_a_subject():
    web = to_web(MOVING)
    view = first_view(web)
    assert [frame["observed"] for frame in web["animation"]["frames"]] == [True, False] * 2 + [True]
    assert symbols(screen_svg(web, view, frame=3)) == 5
    # A ring, and a dot for each of the two observed frames so far.
    assert symbols(screen_svg(web, view, frame=3, subject="0-002")) == 5 + 1 + 2


def test_a_trail_keeps_earlier_observed_frames():
    web = to_web(samples.animated_chart(arms=1, visits=3, between=1, subjects=5, trail=True))
    assert symbols(screen_svg(web, first_view(web), frame=3)) == 5 * 3


def test_users_text_travels_only_as_data():
    text = "'] + alert(1) + ['"
    data = pd.DataFrame({"x": [1], "y": [1], "subject": text, "series": text, "label": text})
    x = SlotAxis((Slot(1, text, text),), text)
    plot = Plot(x, NumberAxis(text), (Points(data),), table=(StatRow(text, data),), title=text)
    web = to_web(Chart((plot,)))
    assert "alert" not in json.dumps(web["variants"])
    assert [box.text for box in text_boxes(screen_svg(web, first_view(web)))].count(text) == 7


def test_a_standalone_charts_slider_names_the_frame():
    spec = to_spec(MOVING)
    (slider,) = spec["params"]
    assert (slider["name"], slider["bind"]["input"], slider["bind"]["max"]) == ("frame", "range", 4)
    svg = engine().vegalite_to_svg({**spec, "params": [{**slider, "value": 3}]})
    assert [box.text for box in text_boxes(svg) if "Week" in box.text] == ["Week 5"]
    assert symbols(svg) == 5 + len(MOVING.legend)

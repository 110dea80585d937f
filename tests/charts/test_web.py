"""What the browser and a notebook get, drawn by Vega."""

import json

import pandas as pd
import pytest

from pkreport.charts import to_spec, to_web
from pkreport.charts.svg import engine
from pkreport.model.plot import Chart, Key, Look, NumberAxis, Plot, Points, Slot, SlotAxis, StatRow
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


def test_the_player_is_told_which_frames_were_observed():
    frames = to_web(MOVING)["animation"]["frames"]
    assert [frame["observed"] for frame in frames] == [True, False] * 2 + [True]


def test_a_key_stands_for_its_series_and_their_variants_even_where_two_look_alike():
    red, blue = Look("#ff0000"), Look("#0000ff")
    looks = {"A": red, "A\tmean": Look(marker="plus"), "AB": blue, "C": red}
    points = Points(pd.DataFrame({"x": 1, "y": 1, "series": list(looks)}))
    plot = Plot(NumberAxis(), NumberAxis(), (points,), looks)
    keys = (Key("a", red), Key("ab", blue), Key("c", red), Key("Fit", Look(dash=(1, 1))))
    legend = to_web(Chart((plot,), keys))["legend"]
    assert [key["series"] for key in legend] == [["A", "A\tmean"], ["AB"], ["C"], []]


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

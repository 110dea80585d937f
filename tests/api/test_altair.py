"""`Figure.chart` takes the edits that Altair's users make, and each shows in the picture."""

import io
import json
import re
import xml.etree.ElementTree as ET

import altair as alt
import numpy as np
import pandas as pd
import pytest
from PIL import Image

import pkreport
from pkreport.charts.editable import to_altair
from pkreport.charts.svg import engine
from pkreport.model.plot import Chart, NumberAxis, Plot, Points, Slot, SlotAxis
from tests.acceptance.made_up import datasets, entries, outputs
from tests.charts.samples import animated_chart, profile_chart, survival_chart, swimmer_chart
from tests.helpers import table

RULE, AXIS = "#ff00ff", "#00ff01"


def svg_of(chart, **params):
    spec = chart.to_dict(validate=False)
    for param in spec.get("params", ()):
        param |= params
    return engine().vegalite_to_svg(spec)


def texts(svg):
    return [node.text for node in ET.fromstring(svg).iter() if node.tag.endswith("text")]


def described(svg):
    """Vega describes each mark that it draws by the fields that are encoded."""
    return re.findall(r'aria-label="([^"]*series: [^"]*)" role="graphics-symbol"', svg)


def assert_editable(chart):
    editable = to_altair(chart)
    if chart.animation:
        editable.params[0].value = len(chart.animation.frames) - 1
    rows = pd.DataFrame(editable.data)
    numbers = next(p for p in chart.plots if NumberAxis in (type(p.x), type(p.y)))
    along = "y" if isinstance(numbers.y, NumberAxis) else "x"
    rule = alt.Chart(pd.DataFrame({"at": [7000]})).mark_rule(color=RULE).encode(**{along: "at:Q"})
    series = rows.groupby("group")["series"].first()
    group = series.index[-1]
    kept = editable.transform_filter(alt.datum.group == group)
    edited = ((editable + rule).properties(width=111) | kept.properties(width=222)).configure_axis(
        labelColor=AXIS
    )

    svg = svg_of(edited)
    root = ET.fromstring(svg)
    groups = [(node.get("class", ""), node) for node in root.iter()]
    first, second = (
        "".join(ET.tostring(node, "unicode") for name, node in groups if re.search(half, name))
        for half in (r" concat_0(_concat_\d+)?_group", r" concat_1(_concat_\d+)?_group")
    )
    assert RULE in first and RULE not in second
    assert re.search(r"scale with values from \S+ to [78](,\d\d\d|\.\d+e\+3)", first), "data units"
    assert "h111v" in first and "h222v" in second
    assert f'fill="{AXIS}"' in first
    names = [{re.search("series: ([^;]*)", d)[1] for d in described(h)} for h in (first, second)]
    assert names[1] <= set(rows["series"][rows["group"] == group]) and names[1]
    assert names[1] < names[0] or rows["series"].nunique() == 1


def test_every_kind_that_draws_takes_the_usual_edits(tmp_path, subtests):
    drawn = 0
    for id, output in outputs(tmp_path, datasets(size=4, visits=2), entries()).items():
        for chart in [block for block in output.panels[0].blocks if getattr(block, "plots", ())][
            :1
        ]:
            drawn += 1
            with subtests.test(id):
                assert_editable(chart)
    assert drawn >= 13


@pytest.mark.parametrize("chart", [survival_chart(), swimmer_chart()])
def test_ribbons_steps_and_bars_take_them_too(chart):
    assert_editable(chart)


def test_the_data_are_tidy_and_hold_the_results_and_a_theme_applies():
    rows = table("USUBJID,TRTA,AVISIT,AVAL\na,X,Week 2,10\nb,X,Week 2,21\nc,Y,Week 4,30")
    chart = pkreport.mean_by_visit(rows).chart
    means = chart.data.query("mark == 'point'")[["group", "x_name", "y"]]
    assert means.values.tolist() == [["X", "Week 2", 15.5], ["Y", "Week 4", 30]]
    with alt.theme.enable("dark"):
        picture = Image.open(io.BytesIO(engine().vegalite_to_png(chart.to_dict())))
    assert picture.convert("RGB").getpixel((1, 1)) == (51, 51, 51)


def test_the_slider_survives_edits_and_a_long_table_is_no_error():
    moving = to_altair(animated_chart(subjects=37)).properties(width=200)
    assert len(json.loads(moving.data.values)) > 5000
    both = moving | to_altair(animated_chart(1, 2, subjects=2))
    assert [param["bind"]["max"] for param in both.to_dict(validate=False)["params"]] == [45, 5]
    svg = svg_of(moving, value=5)
    assert [text for text in texts(svg) if text and "Week" in text] == ["Week 4"]
    assert len(described(svg)) == 3 * 37


def test_each_series_keeps_its_colour_under_one_legend():
    svg = svg_of(to_altair(survival_chart()))
    line = r'<path aria-label="[^"]*series: Low dose[^>]*"line mark"[^>]*stroke="(#\w+)"'
    assert re.findall(line, svg) == ["#2195db"]
    assert texts(svg).count("Low dose") == 1


@pytest.mark.parametrize(("width", "slanted"), [(640, 0), (300, 16)])
def test_visits_slant_once_the_chart_is_too_narrow_for_them(width, slanted):
    visits = [f"Week {week}" for week in range(10, 18)]
    rows = pd.DataFrame({"USUBJID": "a", "AVISIT": visits, "AVAL": 1.0})
    chart = pkreport.mean_by_visit(rows).chart.properties(width=width)
    labels = re.findall(r"<text([^>]*)>Week \d+<", svg_of(chart | chart))
    assert len(labels) == 16
    assert sum("rotate(" in one and 'text-anchor="end"' in one for one in labels) == slanted


def test_a_group_of_adverse_events_keeps_its_counts():
    adsl = table("USUBJID,TRT01A\na,X\nb,X\nc,Y")
    chart = pkreport.ae_incidence(table("USUBJID,AEDECOD\na,Rash\nc,Rash"), adsl=adsl).chart
    shown = texts(svg_of(chart.transform_filter(alt.datum.group == "X")))
    assert [text for text in shown if text and text.startswith("1 (")] == ["1 (50.0)"]


def test_zeros_on_a_log_axis_are_counted():
    svg = svg_of(to_altair(profile_chart(scale="log")))
    assert "4 rows of the chart's data" in "".join(ET.fromstring(svg).itertext())
    assert "NaN" not in svg


def test_users_text_is_never_an_expression():
    text = "'] + alert(1) + ['"
    data = pd.DataFrame({"x": [1.0, 2.0], "y": np.ones(2), "series": text})
    plot = Plot(SlotAxis((Slot(1, text), Slot(2, text))), NumberAxis("Value"), (Points(data),))
    assert texts(svg_of(to_altair(Chart((plot,))))).count(text) == 2


def test_a_layered_specification_is_a_layered_chart():
    rows = pd.DataFrame({"USUBJID": ["a", "b"], "AVAL": [1.0, 2.0]})
    encoding = {"y": {"field": "AVAL", "type": "quantitative"}}
    spec = {"layer": [{"mark": mark, "encoding": encoding} for mark in ("point", "tick")]}
    assert len(pkreport.vega_lite(rows, spec=spec).chart.to_dict()["layer"]) == 2

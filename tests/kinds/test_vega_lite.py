"""A user's own specification."""

import json
import re

import altair as alt
import pandas as pd
import pytest

import pkreport
from pkreport.charts import layout, to_svg
from pkreport.errors import InputError, LeftOut
from pkreport.pipeline.inputs import input_paths
from pkreport.plan import load_plan
from pkreport.study import Study
from tests.charts.measure import PAGE, text_boxes
from tests.helpers import table

ADLB = table("""
    USUBJID,TRTA,PARAMCD,AVISIT,AVAL,LBCOM
    S-1,Drug,ALT,Week 10,10,first
    S-2,Drug,ALT,Week 2,30,second
    S-3,Placebo,ALT,Week 2,50,third
    S-3,Placebo,AST,Week 2,7,fourth
""")
POINTS = {
    "mark": "point",
    "encoding": {
        "x": {"field": "AVISIT", "title": None},
        "y": {"field": "AVAL", "type": "quantitative", "title": "Drug effect"},
        "color": {"field": "group"},
    },
}
MEANS = """
    figures:
      - id: f
        kind: vega_lite
        results: means
        params: ALT
        spec:
          transform: [{filter: "datum.stat == 'mean'"}]
          width: 200
          mark: text
          encoding: {x: {field: visit, axis: null}, y: {field: group}, text: {field: text}}
      - {id: means, kind: mean_by_visit, data: adlb, where: AVAL > %d}
"""


def changed(**encoding):
    return {**POINTS, "encoding": POINTS["encoding"] | encoding}


def drawn(output):
    (drawing,) = layout(output.panels[0].blocks[0], PAGE)
    assert drawing.height <= PAGE.height
    return to_svg(drawing)


def texts(output):
    return [box.text for box in text_boxes(drawn(output))]


def test_it_gets_only_the_columns_that_it_names_in_our_order_and_colours(figure):
    output = figure("vega_lite", {"adlb": ADLB}, spec=POINTS, where="AVAL > 8")
    assert [panel.param for panel in output.panels] == ["ALT"]
    assert output.panels[0].blocks[0].spec["data"]["values"][0] == {
        "group": "Drug",
        "param": "ALT",
        "AVAL": 10,
        "AVISIT": "Week 10",
    }
    assert [text for text in texts(output) if "Week" in text or text == "AVISIT"] == [
        "Week 2",
        "Week 10",
    ]
    assert re.search('Drug effect: 50; group: Placebo"[^>]*stroke="#686d72"', drawn(output))
    assert {reason: len(rows) for reason, rows in output.usage[0].reasons.items()} == {
        "filtered out": 1,
        "used": 3,
    }
    assert drawn(output) == drawn(output)


def test_a_statistic_of_vegas_is_footnoted(figure):
    spec = changed(y={"field": "AVAL", "aggregate": "q1"})
    assert (
        "Vega-Lite computes"
        in figure("vega_lite", {"adlb": ADLB}, spec=spec).panels[0].footnotes[0]
    )


def test_it_draws_the_results_of_another_output_and_follows_its_settings(write_study):
    plan = load_plan(write_study(MEANS % 0, adlb=ADLB), only=["f"])
    output = Study(plan).output("f")
    assert {"10.0", "30.0", "50.0"} <= set(texts(output)) and "Week 2" not in texts(output)
    assert output.sources == ("ADLB",) and "(N = 3)" in output.subtitle
    assert load_plan(write_study(MEANS % 20)).settings_of("f") != plan.settings_of("f")


def test_a_file_holds_the_specification_and_is_an_input(write_study, tmp_path):
    (tmp_path / "own.json").write_text(json.dumps(POINTS), encoding="utf-8-sig")
    entry = {"id": "f", "kind": "vega_lite", "data": "adlb", "spec": "own.json"}
    assert tmp_path / "own.json" in input_paths(
        load_plan(write_study({"figures": [entry]}, adlb=ADLB))
    )


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (POINTS | {"data": {"url": "rows.csv"}}, "names a file or an address, at data.url"),
        (
            POINTS | {"transform": [{"lookup": "a", "from": {"data": {"url": "b.json"}}}]},
            "at transform.from.data.url",
        ),
        (POINTS | {"mark": "image"}, "names a file or an address, at mark"),
        (changed(href={"field": "LBCOM"}), "names a file or an address, at encoding.href"),
        (changed(color={"value": "url(paint.svg)"}), "names a file or an address"),
        (POINTS | {"data": {"values": []}}, "has `data` of its own"),
        (changed(y={"field": "AVL"}), "(?s)figures\\[f\\].spec.*AVL.*did you mean AVAL"),
        (changed(y={"field": "aval"}), "no field aval; did you mean AVAL"),
        (
            POINTS | {"transform": [{"filter": "datum.AVAL >"}]},
            "(?s)cannot be drawn.*Unexpected end",
        ),
        ("absent.json", "absent.json is no JSON file"),
    ],
)
def test_a_mistake_is_named(figure, spec, message):
    with pytest.raises(InputError, match=message):
        figure("vega_lite", {"adlb": ADLB}, spec=spec)


def test_a_blinded_build_pools_the_arms_and_drops_the_titles(figure):
    shown = " ".join(texts(figure("vega_lite", {"adlb": ADLB}, blind=True, spec=POINTS)))
    assert "All subjects" in shown and "Drug" not in shown and "Placebo" not in shown


@pytest.mark.parametrize(
    ("spec", "build"),
    [
        (changed(color={"field": "TRTA"}), {"blind": True}),
        (POINTS | {"mark": {"type": "text", "text": "Drug"}}, {"blind": True}),
        (changed(detail={"field": "USUBJID"}), {"subjects": False}),
        (
            POINTS | {"transform": [{"calculate": "datum.subject", "as": "who"}]},
            {"subjects": False},
        ),
    ],
)
def test_what_would_tell_is_left_out(figure, spec, build):
    with pytest.raises(LeftOut):
        figure("vega_lite", {"adlb": ADLB}, spec=spec, **build)


def test_from_python_the_chart_is_the_users_own():
    chart = pkreport.vega_lite(ADLB, spec=POINTS, params="AST").chart
    assert pd.DataFrame(chart.to_dict()["datasets"].popitem()[1])["AVAL"].tolist() == [7]
    wider = (chart + alt.Chart().mark_rule().encode(y=alt.datum(5))).properties(width=123)
    assert (wider | chart).configure_axis(grid=False).to_dict()["hconcat"][0]["width"] == 123


def test_long_legends_stay_on_the_page_and_repeat_no_colour(figure):
    names = [f"A very long name of the class numbered {number:02}" for number in range(20)]
    records = pd.DataFrame({"USUBJID": names, "CLASS": names, "SORT": names[:2] * 10})
    encoding = {"y": {"field": "SORT"}, "color": {"field": "CLASS"}, "shape": {"field": "SORT"}}
    spec = {"mark": {"type": "point", "filled": True}, "encoding": encoding}
    output = figure("vega_lite", {"adlb": records}, spec=spec)
    svg = to_svg(layout(output.panels[0].blocks[0], PAGE)[0])
    assert len(set(re.findall(r'aria-roledescription="point"[^>]*? fill="(#\w+)"', svg))) == 20
    legends = re.findall(
        r'role-legend"[^>]*><g transform="translate\(([-\d.]+),[^>]*><path[^>]* d="M0,0h([\d.]+)',
        svg,
    )
    left = float(re.findall(r'stroke-miterlimit="10" transform="translate\(([\d.]+),', svg)[0])
    assert len(legends) == 2
    assert all(0 <= left + float(x) <= PAGE.width - float(width) for x, width in legends)

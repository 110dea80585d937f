"""The keys that every chart takes."""

import numpy as np
import pytest

from pkreport.charts import layout, to_svg
from pkreport.errors import InputError
from pkreport.model.plot import Intervals, Points, Reference
from pkreport.richtext import runs
from tests.charts.measure import PAGE, text_boxes
from tests.helpers import table, warnings

ADLB = table("""
    USUBJID,SEX,PARAMCD,AVISIT,AVAL
    a,F,ALT,Week 2,10
    b,F,ALT,Week 2,20
    c,F,ALT,Week 2,30
    a,F,ALT,Week 4,40
    d,M,ALT,Week 4,900
    a,F,AST,Week 2,5
""")


def plot_of(output, panel=0):
    return output.panels[panel].blocks[0].plots[0]


def marks(plot, sort):
    return [mark for mark in plot.marks if isinstance(mark, sort)]


def test_lines_bands_ticks_and_labels_are_drawn(figure):
    lines = [25, {"at": [30, 60], "label": "Target C_{min}", "params": "ALT"}]
    output = figure(
        "box_by_visit",
        {"adlb": ADLB},
        y_axis={"lines": lines, "ticks": [0, 250, 1000], "label": "AUC_{last}"},
        x_axis={"lines": {"at": "week 4", "label": "Dose raised"}},
        legend="none",
        subtitle="Part A",
    )
    (drawing,) = layout(output.panels[0].blocks[0], PAGE)
    shown = {box.text for box in text_boxes(to_svg(drawing))}
    assert {"Target C", "min", "Dose raised", "250", "1000"} <= shown
    assert not {"200", "Mean"} & shown
    assert runs(plot_of(output).y.label) == [("AUC", ""), ("last", "sub")]
    places = [(m.axis, m.low, m.high) for m in marks(plot_of(output), Reference)]
    assert places == [("x", 2, None), ("y", 25, None), ("y", 30, 60)]
    assert marks(plot_of(output, 1), Reference) == [Reference(25)]
    assert output.subtitle_of(output.panels[0]).startswith("Part A\nSubjects with data")
    assert not warnings(output)


def test_a_line_that_has_no_place_is_a_warning(figure):
    output = figure("mean_by_visit", {"adlb": ADLB}, x_axis={"lines": "Week 5"})
    assert "The line at Week 5 under x_axis is drawn in no panel" in warnings(output)


def test_one_sided_bars_at_another_level(figure):
    keys = {"error": "ci", "confidence": 90, "bars": "upper", "where": "AVAL < 35", "params": "ALT"}
    output = figure("mean_by_visit", {"adlb": ADLB}, **keys)
    (bars,), (panel,) = marks(plot_of(output), Intervals), output.panels
    # The 95th percentile of t on two degrees of freedom is 2.919986.
    assert np.allclose(bars.data[["low", "high"]], [20, 20 + 2.919986 * 10 / 3**0.5])
    assert "(90% CI)" in panel.title and "Only the upper part" in panel.footnotes[0]
    assert "Lower 90% CI" in [column.label for column in panel.details[0].columns]
    halved = figure("mean_by_visit", {"adlb": ADLB}, error="sd", bars="lower").panels[0]
    assert "(− SD)" in halved.title


def test_the_level_reaches_a_slope(figure):
    rows = table("USUBJID,BASE,AVAL\na,0,0\nb,1,2\nc,2,1\nd,3,3")
    output = figure("scatter", {"adlb": rows}, x="BASE", fit=True, confidence=80)
    high = output.results.query("stat == 'slope_high'")["value"].iloc[0]
    # The slope is 0.8 with a variance of 0.18, and the 90th percentile of t is 1.885618.
    assert high == pytest.approx(0.8 + 1.885618 * 0.18**0.5)
    assert "(80% CI" in output.panels[0].footnotes[0]


def test_a_level_is_a_percentage(figure):
    with pytest.raises(InputError, match="write a percentage, as 90"):
        figure("mean_by_visit", {"adlb": ADLB}, confidence=0.9)


@pytest.mark.parametrize(("highest", "shared"), [(90, True), (900, False)])
def test_by_default_no_panel_is_flattened_to_share_an_axis(figure, highest, shared):
    output = figure("mean_by_visit", {"adlb": ADLB.replace(900, highest)}, by="SEX", params="ALT")
    women, men = (layout(panel.blocks[0], PAGE)[0].views[0] for panel in output.panels)
    assert (women.y.high == men.y.high) == shared


@pytest.mark.parametrize("shared", [True, False])
def test_panels_of_one_parameter_share_their_axes(figure, shared):
    output = figure("mean_by_visit", {"adlb": ADLB}, by="SEX", share_axes=shared)
    women, men, other = (layout(panel.blocks[0], PAGE)[0].views[0] for panel in output.panels)
    assert ((women.y.high, women.x.high) == (men.y.high, men.x.high)) == shared
    assert other.y.high < 10
    plot = plot_of(output, 1)
    (x,) = marks(plot, Points)[0].data["x"]
    assert [slot.label for slot in plot.x.slots if slot.position == x] == ["Week 4"]

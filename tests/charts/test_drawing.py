"""What a printed chart shows, read back from its SVG."""

import io
import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from pkreport.charts import layout, thumbnail, to_png, to_svg
from pkreport.charts.style import ARROWS
from pkreport.model.plot import (
    Boxes,
    Chart,
    Key,
    Labels,
    Lines,
    Look,
    NumberAxis,
    Plot,
    Points,
    Reference,
    Slot,
    SlotAxis,
    StatRow,
)
from tests.charts import samples
from tests.charts.measure import PAGE, faults, text_boxes
from tests.charts.samples import PROFILE, SAMPLES, profile_chart


def draw(chart):
    (drawing,) = layout(chart, PAGE)
    return drawing, to_svg(drawing)


def texts(drawing):
    return [box.text for box in text_boxes(to_svg(drawing))]


def centres(svg):
    return {box.text: box.corners.mean(axis=0) for box in text_boxes(svg)}


def markers(svg):
    """The centres of round markers."""
    found = re.findall(r'<path transform="translate\(([^,]+),([^)]+)\)" d="M[\d.]+,0A', svg)
    return np.array(found, dtype=float).reshape(-1, 2)


def y_labels(svg):
    return re.findall(r'text-anchor="end">([^<]*)<', svg)


def rows(drawing, shape):
    layers = [layer for view in drawing.views for layer in view.layers if layer.shape == shape]
    return pd.concat(pd.DataFrame(layer.rows) for layer in layers)


def test_worked_example_of_the_log_axis():
    drawing, svg = draw(profile_chart("none", scale="log"))
    assert (
        {"5", "10", "50", "0"}
        <= set(y_labels(svg))
        <= {"0", *map(str, [*range(5, 10), *range(10, 51, 10)])}
    )
    heights = markers(svg)[:, 1]
    low, high = heights[1], heights[8]
    expected = [low + (high - low) * math.log10(y / 5) for y in PROFILE.y[1:-1]]
    assert heights[1:-1] == pytest.approx(expected, abs=0.03)
    assert heights[0] == heights[-1] > low + 10
    assert heights.min() > 4 and heights.max() < drawing.height - 4
    assert centres(svg)["50"][1] == pytest.approx(high, abs=0.6)
    assert drawing.notes == (
        "2 values of zero are drawn in the strip below the log axis; no statistic is changed.",
    )


def test_labels_of_the_other_log_axes_of_the_example():
    assert {"5", "10", "60"} <= set(y_labels(draw(profile_chart("none", scale="log", max=60))[1]))
    assert sorted(y_labels(draw(profile_chart("none", scale="log_decades"))[1])) == [
        "0",
        "1",
        "10",
        "100",
    ]


def test_both_ends_and_each_power_of_ten_are_labelled_even_when_close():
    data = pd.DataFrame({"x": [1.0, 2.0], "y": [0.9, 10_400.0]})
    _, svg = draw(Chart((Plot(NumberAxis(), NumberAxis("", "log", max=10_500), (Points(data),)),)))
    assert {"0.9", "1", "10", "100", "1000", "10000", "10500"} <= set(y_labels(svg))


def test_print_sets_linear_beside_log():
    drawing, _ = draw(profile_chart())
    assert [view.y.log for view in drawing.views] == [False, True]
    assert drawing.views[0].top == drawing.views[1].top
    assert len(layout(profile_chart(), PAGE, "log")[0].views) == 1


def test_values_beyond_the_users_bounds_are_counted_and_lines_stop_there():
    drawing, svg = draw(profile_chart("none", min=6, max=45))
    assert len(markers(svg)) == 8
    assert drawing.notes == (
        "3 values below the axis minimum of 6 are not drawn; no statistic is changed.",
        "5 values above the axis maximum of 45 are not drawn; no statistic is changed.",
    )
    # From (2.5, 42) to (3, 47) the line meets 45 at 2.8.
    rising = rows(drawing, "line").query("line == line.min()")
    assert rising[["x", "y"]].to_numpy()[[0, -1]] == pytest.approx(np.array([[0.55, 6], [2.8, 45]]))


def test_a_missing_value_breaks_a_line():
    data = pd.DataFrame({"x": [1.0, 2, 3, 4, 5], "y": [1, 2, np.nan, 4, 5], "line": ""})
    drawing, _ = draw(Chart((Plot(NumberAxis(), NumberAxis(), (Lines(data),)),)))
    assert rows(drawing, "line").groupby("line").x.agg(list).tolist() == [[1, 2], [4, 5]]


def test_a_whisker_that_reaches_zero_ends_in_an_arrow():
    boxes = pd.DataFrame(
        {"x": [1, 2], "width": 0.5, "low": [0, 2], "q1": 3, "median": 4, "q3": 6, "high": 9}
    )
    plot = Plot(
        samples.visits_of(2), NumberAxis("", "log"), (Boxes(boxes), Reference(0, label="LLN"))
    )
    drawing, _ = draw(Chart((plot,)))
    assert rows(drawing, "point")[["shape", "x", "y"]].to_numpy().tolist() == [
        [ARROWS["y", "low"], 1, 2]
    ]
    assert drawing.notes == (
        "An arrow marks 1 whisker that reaches zero or less, which a log axis cannot show.",
        "1 reference line lies off the axis and is not drawn.",
    )


def test_error_bars_that_reach_zero_are_cut_and_marked():
    drawing, _ = draw(SAMPLES["profile"])
    assert (rows(drawing, "point")["shape"] == ARROWS["y", "low"]).sum() == 6
    assert drawing.notes[1].startswith("Arrows mark 6 error bars")


def test_a_log_x_axis_has_a_strip_too():
    drawing, svg = draw(Chart((Plot(NumberAxis("", "log"), NumberAxis(), (Points(PROFILE),)),)))
    assert len(markers(svg)) == 16 and faults(svg) == []
    assert drawing.notes[0].startswith("1 value of zero is drawn in the strip left of the log axis")


def test_statistics_line_up_on_their_decimal_points():
    values = {"N": "2", "Mean": "123.2", "SD": "30.26"}
    table = tuple(
        StatRow(name, pd.DataFrame({"x": [1], "label": [text]})) for name, text in values.items()
    )
    _, svg = draw(Chart((Plot(samples.visits_of(1), NumberAxis(), (), table=table),)))
    starts = {box.text: box.corners[0, 0] for box in text_boxes(svg)}
    digit = starts["2"] - starts["30.26"]
    assert digit > 4 and starts["30.26"] - starts["123.2"] == pytest.approx(digit, abs=0.02)


def test_visit_names_stand_over_their_boxes_in_the_top_tenth():
    drawing, svg = draw(SAMPLES["sparse"])
    (view,), at = drawing.views, centres(svg)
    assert at["Cycle 2 Day 1"][0] == pytest.approx(view.margins[0] + view.x.at(4), abs=0.02)
    assert at["Cycle 2 Day 1"][1] < view.margins[1] + view.y.length / 10 < markers(svg)[:, 1].min()


def test_continued_pages_share_a_range_keep_visits_whole_and_lose_nothing():
    chart = samples.sparse_chart(20)
    pages = layout(chart, PAGE)
    assert len(pages) > 1
    assert len({(page.views[0].y.low, page.views[0].y.high) for page in pages}) == 1
    names = Counter(text for page in pages for text in texts(page) if text.startswith("Cycle"))
    assert sum(names.values()) == 20 and len(names) == 20
    assert sum(len(markers(to_svg(page))) for page in pages) == len(chart.plots[0].marks[1].data)


def test_a_long_list_of_rows_continues_and_names_each_once():
    pages = layout(samples.forest_chart(70), PAGE)
    terms = [text for page in pages for text in texts(page) if text.startswith("Term")]
    assert len(pages) > 1 and terms == [f"Term {n}" for n in range(1, 71)]


def test_more_statistics_than_a_page_holds_continue():
    table = tuple(StatRow(f"Row {n}", pd.DataFrame({"x": [1], "label": ["7"]})) for n in range(40))
    pages = layout(Chart((Plot(samples.visits_of(1), NumberAxis(), (), table=table),)), PAGE)
    assert all(page.height <= PAGE.height + 0.01 for page in pages)
    assert [t for page in pages for t in texts(page) if "Row" in t] == [row.name for row in table]


def test_an_animation_prints_its_observed_frames_on_shared_axes():
    drawing, svg = draw(SAMPLES["animated"])
    assert [text for text in texts(drawing) if "Week" in text] == [
        f"Week {n}" for n in range(2, 21, 2)
    ]
    assert len({view.y for view in drawing.views}) == 1
    assert len(markers(svg)) == 10 * 36 + 1 and "Interpolated" not in svg


def test_very_many_frames_are_printed_in_part_and_say_so():
    pages = layout(samples.animated_chart(1, 60, 0, 2), PAGE)
    titles = [text for page in pages for text in texts(page) if "Week" in text]
    assert (titles[0], titles[-1]) == ("Week 2", "Week 120")
    assert pages[0].notes[0].startswith(f"{len(titles)} of the 60 observed frames are printed")


def test_a_cloud_is_thinned_with_a_note_but_keeps_flags_and_lone_points():
    random = np.random.default_rng(0)
    cloud = pd.DataFrame(
        {"x": [*random.normal(size=40_000), 9], "y": [*random.normal(size=40_000), 9]}
    )
    flags = cloud[:6000].assign(subject="flagged")
    (drawing,) = layout(
        Chart((Plot(NumberAxis(), NumberAxis(), (Points(cloud), Points(flags, "flag"))),)), PAGE
    )
    drawn = rows(drawing, "point")
    kept = drawn[drawn.subject == ""]
    assert (drawn.subject == "flagged").sum() == 6000
    assert len(kept) < 6000 and kept.x.max() == 9
    assert drawing.notes[0].startswith(f"{len(kept):,} of 40,001 points are drawn")


def test_thinned_lines_keep_the_highest():
    data = pd.DataFrame({"x": np.tile([0.0, 1, 2], 9000), "y": 1.0, "line": np.arange(27_000) // 3})
    data.loc[4, "y"] = 8
    (drawing,) = layout(Chart((Plot(NumberAxis(), NumberAxis(), (Lines(data, "sample"),)),)), PAGE)
    drawn = rows(drawing, "line")
    assert drawn.y.max() == 8
    assert drawing.notes[0].startswith(f"{drawn.line.nunique():,} of 9,000 lines are drawn")


def test_labels_that_find_no_room_are_counted():
    data = pd.DataFrame({"x": 1.0, "y": 1.0, "label": [f"S{n}" for n in range(40)]})
    drawing, svg = draw(Chart((Plot(NumberAxis(), NumberAxis(), (Labels(data),)),)))
    shown = sum(text.startswith("S") for text in texts(drawing))
    assert faults(svg) == [] and 4 < shown < 40
    assert drawing.notes[0].startswith(f"For lack of room, {40 - shown} of")


def test_new_points_are_ringed_and_explained():
    drawing, svg = draw(SAMPLES["scatter"])
    assert svg.count('stroke="#c2187a"') == 4 + 1
    assert "New or changed since the last cut" in texts(drawing)


def test_users_text_stays_text():
    text = "<script>&\"'] + width 1.23456"
    plot = Plot(SlotAxis((Slot(1, text, text),), text), NumberAxis(text), (), title=text)
    drawing, _ = draw(Chart((plot,), (Key(text, Look()),)))
    assert texts(drawing).count(text) == 6


def test_equal_charts_give_equal_bytes():
    assert draw(samples.box_chart())[1] == draw(samples.box_chart())[1]


def test_png_has_the_size_asked_for_on_white():
    drawing, svg = draw(replace(SAMPLES["mean"], legend=()))
    picture = Image.open(io.BytesIO(to_png(svg, ppi=144))).convert("RGBA")
    assert picture.size == (2 * drawing.width, round(2 * drawing.height))
    assert picture.getpixel((0, 0)) == (255, 255, 255, 255)


def test_a_ringed_point_on_a_line_counts_once_but_equal_records_count_each():
    data = pd.DataFrame({"x": [1.0, 2, 2], "y": [1.0, 9, 9], "line": ""})
    marks = (Lines(data[:2]), Points(data[:2]), Points(data[2:]), Points(data[1:2], hollow=True))
    drawing, _ = draw(Chart((Plot(NumberAxis(), NumberAxis(max=5), marks),)))
    assert drawing.notes[0].startswith("2 values above")


def test_slots_that_belong_together_share_a_page_without_a_band():
    slots = [Slot(n, f"C{n // 3}, {n % 3}", together=f"visit {n // 3}") for n in range(75)]
    pages = [
        texts(page)
        for page in layout(Chart((Plot(SlotAxis(tuple(slots)), NumberAxis(), ()),)), PAGE)
    ]
    counts = [sum(text.startswith("C") for text in page) for page in pages]
    assert counts == [39, 36] and not any("visit" in text for page in pages for text in page)


def test_printed_frames_of_several_plots_name_each_plot_once():
    chart = samples.animated_chart(1, 29, 0, 2)
    drawing, _ = draw(
        replace(chart, plots=tuple(replace(chart.plots[0], title=arm) for arm in "AB"))
    )
    titles = [text for text in texts(drawing) if text in "AB" or "Week" in text]
    frames = [f"Week {n}" for n in (2, 16, 30, 44, 58)]
    assert titles == ["A", *frames, "B", *frames]


def test_interpolated_points_enter_no_count():
    data = pd.DataFrame({"x": [1.0, 2], "y": 9.0})
    marks = (Points(data[:1]), Points(data[1:], hollow=True))
    drawing, _ = draw(Chart((Plot(NumberAxis(), NumberAxis(max=5), marks),)))
    assert drawing.notes[0].startswith("1 value above")


def test_a_thumbnail_leaves_out_the_rings_round_new_points():
    svg = thumbnail(SAMPLES["scatter"])
    assert len(markers(svg)) > 80 and "#c2187a" not in svg

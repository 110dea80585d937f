"""What stands for each output on the front page."""

import pandas as pd

from pkreport.charts import thumbnail
from pkreport.model.output import Column, Row, Table
from pkreport.model.plot import Animation, Chart, Frame, Look, NumberAxis, Plot, Points
from pkreport.site.gallery import glimpse


def test_a_table_is_shown_by_a_column_and_rows_that_hold_more_than_zeros():
    columns = tuple(map(Column, ("Baseline", "Low", "Normal", "High")))
    rows = (
        Row(("Placebo", "", "", ""), heading=True),
        Row(("Low", "0", "0 (0.0)", "0"), indent=1),
        Row(("Normal", "1 (2.5)", "30 (75.0)", "0"), indent=1),
        Row(("High", "0", "9 (22.5)", "0/9"), indent=1),
    )
    shown = glimpse(Table(columns, rows), listing=False)
    assert shown.heading == "Normal"
    assert [row[1:] for row in shown.rows] == [
        ("Placebo", ""),
        ("Normal", "30 (75.0)"),
        ("High", "9 (22.5)"),
    ]


def test_a_listing_is_shown_by_what_was_listed():
    columns = tuple(map(Column, ("Subject", "Arm", "Age", "Term")))
    rows = (Row(("a", "Placebo", "61", "Syncope")), Row(("b", "Placebo", "70", "Fall")))
    assert glimpse(Table(columns, rows), listing=True).heading == "Term"


def test_an_animation_is_shown_by_neither_its_flat_start_nor_its_deserted_end():
    series = ["early"] * 3 + ["middle"] * 3 + ["late\tleft"] * 3
    points = pd.DataFrame(
        {"x": [1, 2, 3] * 3, "y": [0, 0, 0, 0, 2, 5, 0, 4, 9], "series": series}
    ).assign(frame=lambda rows: rows.index // 3)
    colours = {"early": "#110000", "middle": "#220000", "late\tleft": "#330000"}
    looks = {name: Look(colour) for name, colour in colours.items()}
    plot = Plot(NumberAxis(), NumberAxis(), (Points(points),), looks)
    svg = thumbnail(Chart((plot,), animation=Animation((Frame(""),) * 3, 1)))
    assert [name for name, colour in colours.items() if colour in svg] == ["middle"]

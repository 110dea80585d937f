"""The sites that real builds write."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser import TABLET


def test_every_page_of_the_demo_opens_and_links_only_to_what_is_there(reader, phase2_build):
    reader.page.set_viewport_size(TABLET)
    pages = [phase2_build / "index.html", *sorted(phase2_build.glob("site/*.html"))]
    files = {path.as_uri() for path in phase2_build.resolve().rglob("*")}
    linked = set()
    for path in pages:
        page = reader.open(path)
        assert page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"], path.name
        linked |= set(page.evaluate("[...document.links].map(({ href }) => href.split('#')[0])"))
    assert {address for address in linked if address.startswith("file:")} <= files
    assert {path.resolve().as_uri() for path in pages} <= linked


def test_the_marks_of_a_frame_are_those_of_the_points_file(reader, pilot_build):
    points = pd.read_csv(pilot_build / "results/w4.points.csv")
    page = reader.open(pilot_build / "site/figure-w4.html")
    for frame in (0, 1, 5, 41):
        page.get_by_role("slider").fill(str(frame))
        expect(page.get_by_role("slider")).to_have_value(str(frame))
        drawn = {mark["subject"]: mark["y"] for mark in reader.marks() if mark.get("subject")}
        expected = points[points.frame == frame].set_index("subject").y.to_dict()
        assert len(expected) > 50
        assert drawn == pytest.approx(expected)

"""Zooming, the legend, and following and marking subjects, in a browser."""

import xml.etree.ElementTree as ET

import pytest
from playwright.sync_api import expect

from tests.browser import MONITOR, PHONE, TABLET
from tests.site.reports import SUBJECTS

CLOUD, BOXES = "site/figure-cloud.html", "site/figure-boxes.html"


def places(reader):
    return {mark["subject"]: mark["at"] for mark in reader.marks() if mark.get("subject")}


def around(reader, first, last):
    """The corners of a drag that just encloses two subjects."""
    (left, bottom), (right, top) = (places(reader)[subject] for subject in (first, last))
    return (left - 15, bottom + 12), (right + 15, top - 12)


def saved_text(reader):
    return " ".join(ET.parse(reader.download("SVG")).getroot().itertext())


def test_a_zoom_and_a_hidden_group_are_in_the_address_and_the_picture(reader, made):
    page = reader.open(made / CLOUD)
    reader.drag(*around(reader, "S-003", "S-006"))
    assert sorted(places(reader)) == SUBJECTS[2:6]
    (left, right), (low, high) = (map(float, reader.state[axis].split("_")) for axis in "xy")
    assert 2 < left < 3 and 6 < right < 7 and 20 < low < 30 and 60 < high < 70
    # The line, y = 10 x, ends where it leaves the zoom, and is not bent along the edge.
    line = page.locator(".view").evaluate("({ view }) => view.data('line1')")
    assert [row["y"] / row["x"] for row in line] == pytest.approx([10, 10])
    assert [row["x"] for row in line] == pytest.approx([max(left, low / 10), min(right, high / 10)])
    labels = page.locator(".view text").all_text_contents()
    # The x axis is about 1,010 px long, which is room for 18 intervals of 56 px: 3.4 / 18 < 0.2.
    assert (left, right, low, high) == (2.8, 6.2, 26, 64)
    across = [f"{tenths / 10:.1f}" for tenths in range(28, 63, 2)]
    assert labels == ["ALT", *map(str, range(30, 61, 5)), *across, "Dose"]

    page.get_by_role("button", name="Placebo").click()
    reader.open(page.evaluate("location.href"))
    assert sorted(places(reader)) == ["S-004", "S-006"]
    text = saved_text(reader)
    assert f"Zoomed to x from {left:g} to {right:g}" in text and "Hidden: Placebo" in text

    page.get_by_role("button", name="Reset zoom").click()
    page.get_by_role("button", name="Placebo").dblclick()
    assert (reader.state, sorted(places(reader))) == ({"hide": "Active"}, SUBJECTS[::2])
    page.locator(".view").press("+")
    assert sorted(places(reader)) == ["S-003", "S-005", "S-007", "S-009"]


def test_every_subject_at_one_spot_is_named_and_one_is_found_by_name(reader, made):
    page = reader.open(made / CLOUD)
    page.mouse.click(*places(reader)["S-011"])
    expect(page.locator("#tooltip strong")).to_have_text(["S-011", "S-012"])
    page.locator("#tooltip .entry", has_text="S-012").get_by_text("Follow this subject").click()
    assert reader.state == {"subject": "S-012"}

    page.get_by_label("Follow a subject").fill("004")
    page.keyboard.press("Enter")
    assert [(row["label"], row["y"]) for row in reader.overlay("text")] == [("S-004", 40)]
    assert reader.accessibility_faults() == []


def test_a_followed_outlier_goes_on_into_the_box_and_nothing_moves(reader, made):
    page = reader.open(made / BOXES)
    start = places(reader)
    # In the middle of a box, its records are as near as the subject whose point lies there.
    page.mouse.click(*start["S-002"])
    expect(page.locator("#tooltip button")).to_contain_text(["Follow", "Show the records"])
    page.mouse.click(*start["S-001"])
    expect(page.locator(".shown")).to_contain_text("Following S-001")
    assert places(reader) == start

    page.get_by_role("button", name="Next observed frame").click()
    assert [mark["text"] for mark in reader.marks() if mark.get("subject")] == ["441 ms"]
    assert [row["y"] for row in reader.overlay("line")] == [454, 441]
    assert "Following S-001. A line joins their earlier values" in saved_text(reader)

    reader.open(made / BOXES, "frame=1&subject=S-002")
    expect(page.locator(".shown")).to_contain_text("who has no value in this frame")


def test_marks_last_through_figures_tables_and_profiles_and_are_shared(reader, made):
    page = reader.open(made / CLOUD)
    page.get_by_role("button", name="Mark", exact=True).click()
    reader.drag(*around(reader, "S-001", "S-002"))
    page.locator("nav").get_by_role("link", name="Chemistry").click()
    page.get_by_role("tab", name="Statistics").click()
    expect(page.locator("button.cell.marked").first).to_have_attribute(
        "title", "Show the records. Holds 2 marked subjects"
    )
    page.locator("nav").get_by_role("link", name="Subject profiles").click()
    page.get_by_label("Mark S-009").check()
    page.get_by_label("Only marked subjects").check()
    expect(page.locator("tbody tr.marked a")).to_have_text(["S-001", "S-002", "S-009"])
    page.get_by_role("link", name="S-002").click()
    page.get_by_role("button", name="Next marked").click()
    expect(page.locator("h1.marked")).to_have_text("Subject S-009")

    page.evaluate("history.go(-3)")
    expect(page.locator(".shown")).to_contain_text("Marked: 3 of 3 in view")
    link = page.evaluate("sessionStorage.clear(), location.href")
    reader.open(link)
    assert {row["subject"] for row in reader.overlay("point")} == {"", "S-001", "S-002", "S-009"}
    page.get_by_role("button", name="3 marked").click()
    saved = reader.download("Save as CSV").read_text(encoding="utf-8-sig")
    assert saved.split() == ['"Subject"', '"S-001"', '"S-002"', '"S-009"']


def test_a_phone_has_a_slider_and_a_monitor_a_larger_chart(reader, made):
    reader.page.set_viewport_size(PHONE)
    page = reader.open(made / "site/figure-moving.html")
    slider = page.get_by_role("slider").bounding_box()
    assert slider["width"] > 280
    page.mouse.click(slider["x"] + slider["width"] / 2, slider["y"] + 10)
    expect(page.locator(".stops span.now")).to_have_text("Week 4")
    assert all(0 < x < PHONE["width"] for x, _ in places(reader).values())

    small = page.locator(".view").bounding_box()["height"]
    page.set_viewport_size(MONITOR)
    page.wait_for_function(
        "(h) => document.querySelector('.view').clientHeight > h", arg=1.4 * small
    )


def test_a_crowd_stands_where_vegas_own_scales_would_put_it(reader, made):
    page = reader.open(made / "site/figure-crowd.html", "scale=log&y=100.2_101.4")
    page.set_viewport_size(TABLET)
    expect(page.locator(".view canvas")).to_have_css("width", "780px")
    strays = page.locator(".view").evaluate(
        """({ view }) => view.scenegraph().root.items[0].items
             .filter(({ marktype }) => marktype === "symbol").flatMap(({ items }) => items)
             .map(({ x, y, datum }) =>
               Math.hypot(x - view.scale("x")(datum.x), y - view.scale("y")(datum.y)))"""
    )
    assert len(strays) == 12 and max(strays) < 0.1

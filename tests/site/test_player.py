"""The animation player in a browser."""

import pytest
from playwright.sync_api import expect

from tests.site.reports import SUBJECTS

PAGE = "site/figure-moving.html"
LABELS = ("Week 2", "Week 3", "Week 4", "Week 6", "Week 8")


def assert_shows(reader, frame):
    expect(reader.page.locator("h1 .frame")).to_have_text(LABELS[frame])
    expect(reader.page.get_by_role("slider")).to_have_attribute("aria-valuetext", LABELS[frame])
    drawn = sorted((mark["subject"], mark["y"]) for mark in reader.marks())
    assert drawn == [(subject, 10 + s + 3 * frame) for s, subject in enumerate(SUBJECTS, 1)]


@pytest.fixture
def clock(reader, made):
    """The page, with time standing still until the test moves it."""
    reader.page.clock.install(time=0)
    reader.open(made / PAGE)
    reader.page.clock.pause_at(3600)
    return reader.page.clock


def test_it_waits_plays_pauses_holds_and_loops(reader, clock):
    assert_shows(reader, 0)
    reader.page.get_by_role("button", name="Play").click()
    clock.run_for(1100)
    reader.page.get_by_role("button", name="Pause").click()
    clock.run_for(5000)
    assert_shows(reader, 2)
    assert reader.state == {"frame": "2"}

    reader.page.get_by_role("button", name="Play").click()
    clock.run_for(1000 + 1400)
    assert_shows(reader, 4)
    clock.run_for(200)
    assert_shows(reader, 0)


def test_at_another_speed_and_without_the_loop_it_stops_at_the_end(reader, clock):
    reader.page.get_by_label("Speed").select_option("2")
    reader.page.get_by_label("Loop").uncheck()
    reader.page.get_by_role("button", name="Play").click()
    clock.run_for(1050)
    assert_shows(reader, 4)
    expect(reader.page.get_by_role("button", name="Play")).to_be_visible()


def test_dragging_the_slider_shows_the_frame_and_a_link_repeats_it(reader, made):
    page = reader.open(made / PAGE)
    box = page.get_by_role("slider").bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 9, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.75 * box["width"], middle, steps=6)
    page.mouse.up()
    assert_shows(reader, 3)
    expect(page.locator("h1")).to_contain_text("interpolated")
    expect(page.locator(".stops span")).to_have_text(["Week 2", "Week 4", "Week 8"])
    reader.open(page.evaluate("location.href"))
    assert_shows(reader, 3)
    page.locator("#files summary").click()
    expect(page.locator("#files li:visible", has_text="frame")).to_contain_text("frame0003.png")


def test_the_keyboard_steps_and_plays(reader, clock):
    keyboard = reader.page.keyboard
    keyboard.press("ArrowRight")
    assert_shows(reader, 1)
    reader.page.get_by_role("slider").focus()
    for key, frame in [("PageDown", 2), ("End", 4), ("ArrowLeft", 3), ("Home", 0)]:
        keyboard.press(key)
        assert_shows(reader, frame)
    keyboard.press("Space")
    clock.run_for(600)
    keyboard.press("Space")
    clock.run_for(2000)
    assert_shows(reader, 1)


def test_a_click_follows_a_subject_through_the_frames(reader, made):
    page = reader.open(made / PAGE, "frame=2")
    place = next(mark["at"] for mark in reader.marks() if mark["subject"] == "S-005")
    page.mouse.move(*place)
    expect(page.locator("#tooltip")).to_contain_text("S-00521 U/L")
    page.mouse.click(*place)
    page.get_by_role("button", name="Next observed frame").click()
    assert reader.state == {"frame": "4", "subject": "S-005"}
    assert [row["y"] for row in reader.overlay("line")] == [15, 18, 21, 24, 27]
    page.get_by_role("link", name="Open profile").click()
    expect(page.locator("h1")).to_have_text("Subject S-005")

"""The site's main paths in Firefox and WebKit, from file://. `make browsers` runs this file.

The other tests drive Chromium through Playwright, which cannot drive these browsers as shipped.
"""

import os
import shutil
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from selenium import webdriver
from selenium.common.exceptions import TimeoutException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from tests.browser import LAPTOP
from tests.site import reports
from tests.site.test_looking_closer import CLOUD, around, places
from tests.site.test_pages import PAGES

CHEMISTRY, MOVING = "site/figure-chemistry.html", "site/figure-moving.html"


def firefox():
    options = webdriver.FirefoxOptions()
    options.binary_location = shutil.which("firefox-esr") or shutil.which("firefox")
    options.add_argument("--headless")
    # Automation turns this off, but readers have it on.
    options.set_preference("security.fileuri.strict_origin_policy", True)
    return webdriver.Firefox(options, webdriver.FirefoxService(shutil.which("geckodriver")))


def webkit():
    os.environ.update(LIBGL_ALWAYS_SOFTWARE="1", WEBKIT_DISABLE_COMPOSITING_MODE="1")
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
    options.add_argument("--automation")
    return webdriver.WebKitGTK(options, webdriver.WebKitGTKService(shutil.which("WebKitWebDriver")))


class Reader:
    def __init__(self, driver, folder):
        self.driver, self.folder, self.run = driver, folder, driver.execute_script

    def open(self, address):
        path, mark, fragment = address.partition("#")
        self.driver.get("about:blank")
        self.driver.get((self.folder / path).as_uri() + mark + fragment)
        self.settle()

    def settle(self):
        ready = (
            "'ready' in (document.body?.dataset ?? {}) && !document.querySelector('[aria-busy]')"
        )
        self.expect(lambda: self.run(f"return {ready}"), True)

    def expect(self, look, expected):
        try:
            WebDriverWait(self.driver, 30, 0.1).until(lambda _: look() == expected)
        except TimeoutException:
            assert look() == expected

    def texts(self, selector):
        """Of what is visible, with each run of spaces as one."""
        script = """return [...document.querySelectorAll(arguments[0])]
          .filter((node) => node.getClientRects().length).map((node) => node.textContent)"""
        return [" ".join(text.split()) for text in self.run(script, selector)]

    def shows(self, selector, *texts):
        self.expect(lambda: self.texts(selector), list(texts))

    def click(self, name):
        path = f"//*[self::button or @role='option' or @role='tab'][@aria-label='{name}'"
        found = self.driver.find_elements("xpath", f"{path} or contains(., '{name}')]")
        next(node for node in found if node.is_displayed()).click()

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def point_at(self, mark, click=False):
        actions = ActionChains(self.driver)
        actions.w3c_actions.pointer_action.move_to_location(*map(round, mark["at"]))
        if click:
            actions.w3c_actions.pointer_action.click()
        actions.perform()

    def drag(self, start, end):
        actions = ActionChains(self.driver)
        pointer = actions.w3c_actions.pointer_action
        pointer.move_to_location(*map(round, start)).pointer_down()
        pointer.move_to_location(*map(round, end)).pointer_up()
        actions.perform()

    def marks(self):
        return self.run(
            """const holder = document.querySelector(".view");
            const { left, top } = holder.getBoundingClientRect();
            return pk.marks(holder.view).map(({ datum: { y, subject, about }, point, ...at }) =>
              ({ y, subject, about, point, at: [left + at.x, top + at.y] }));"""
        )

    @property
    def state(self):
        return dict(parse_qsl(urlsplit(self.run("return location.href")).fragment))


@pytest.fixture(scope="module", params=[firefox, webkit])
def reader(request, made):
    with request.param() as driver:
        driver.set_window_size(LAPTOP["width"], LAPTOP["height"] + 150)
        yield Reader(driver, made)


@pytest.mark.parametrize("address", PAGES)
def test_a_page_opens(reader, address):
    reader.open(address)
    assert len(reader.texts("h1")) == 1
    assert "Simulated data" in reader.texts("header")[0]
    assert not any(reader.texts("#unpack, [role=alert]"))


def test_the_front_page_draws_its_thumbnails(reader):
    reader.open("index.html")
    reader.expect(lambda: len(reader.texts("[data-thumbnail] > svg")), 5)


def test_search_leads_to_a_subject(reader):
    reader.open("site/about.html")
    reader.press("/", "s-011")
    reader.expect(lambda: len(reader.texts("#search-results li")), 1)
    reader.press(Keys.ENTER)
    reader.shows("h1", "Subject S-011")


def test_the_picker_changes_the_panel(reader):
    reader.open(CHEMISTRY)
    reader.click("Albumin")
    reader.shows("h1", "Albumin by visit")
    assert reader.state == {"panel": "ALB"}


def test_the_log_switch_moves_the_marks(reader):
    def spacing():
        a, b, c = (mark["at"][1] for mark in reader.marks() if mark["point"])
        return round((a - b) / (b - c), 2)

    reader.open(CHEMISTRY)
    # The highest values are 23, 25 and 29: 2 / 4, and ln(25 / 23) / ln(29 / 25).
    assert spacing() == 0.5
    reader.click("Log")
    reader.settle()
    reader.expect(spacing, 0.56)


def test_an_outlier_has_a_tooltip_and_leads_to_its_profile(reader):
    reader.open(f"{CHEMISTRY}#panel=ALB")
    outlier = next(mark for mark in reader.marks() if mark["y"] == 129.5)
    reader.point_at(outlier)
    reader.expect(lambda: "129.5 U/L" in "".join(reader.texts("#tooltip")), True)
    reader.point_at(outlier, click=True)
    reader.shows("h1", "Subject S-007")
    reader.shows(".lane.flagged.sought .name", "Albumin")


def test_a_box_opens_its_records(reader):
    data = reports.laboratory().query("PARAMCD == 'ALB' and AVISIT == 'Week 4'")
    reader.open(f"{CHEMISTRY}#panel=ALB")
    boxes = (mark for mark in reader.marks() if not mark["point"] and mark["about"] == "Week 4")
    reader.point_at(next(boxes), click=True)
    reader.shows("dialog tbody a", *data["USUBJID"])


def test_a_table_is_sorted_under_its_headings(reader):
    reader.open("site/figure-events.html")
    reader.click("Active")
    terms = ["Any event", "Nervous system", "Headache", "Dizziness", "Skin", "Pruritus", "Rash"]
    reader.shows("#blocks tbody th", *terms)


def test_a_drag_zooms_and_the_legend_hides_a_group(reader):
    reader.open(CLOUD)
    reader.drag(*around(reader, "S-003", "S-006"))
    reader.expect(lambda: sorted(places(reader)), reports.SUBJECTS[2:6])
    reader.click("Placebo")
    reader.expect(lambda: sorted(places(reader)), ["S-004", "S-006"])
    assert reader.state.keys() == {"x", "y", "hide"}


def test_back_finds_the_records_that_were_open(reader):
    reader.open(f"{CHEMISTRY}#panel=ALB")
    boxes = (mark for mark in reader.marks() if not mark["point"] and mark["about"] == "Week 4")
    reader.point_at(next(boxes), click=True)
    reader.shows("dialog .subjects a", *reports.SUBJECTS)
    reader.driver.find_element("css selector", "dialog .subjects a").click()
    reader.shows("h1", "Subject S-001")
    reader.driver.back()
    reader.shows("dialog .subjects a", *reports.SUBJECTS)


def test_marks_last_from_page_to_page(reader):
    reader.open(CLOUD)
    reader.click("Mark")
    reader.drag(*around(reader, "S-001", "S-002"))
    reader.shows("#marked", "2 marked")
    reader.driver.find_element("partial link text", "Subject profiles").click()
    reader.shows("tbody tr.marked a", "S-001", "S-002")
    reader.run("sessionStorage.clear()")


def test_an_animation_steps_and_plays(reader):
    reader.open(MOVING)
    reader.press(Keys.RIGHT)
    reader.shows("h1 .frame", "Week 3")
    drawn = sorted((mark["subject"], mark["y"]) for mark in reader.marks())
    assert drawn == [(subject, 13 + at) for at, subject in enumerate(reports.SUBJECTS, 1)]
    reader.click("Play")
    reader.shows("h1 .frame", "Week 8")

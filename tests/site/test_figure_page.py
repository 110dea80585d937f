"""A figure's page in a browser: the picker, the axis, tooltips, records and downloads."""

import csv
import xml.etree.ElementTree as ET

from PIL import Image
from playwright.sync_api import expect

from tests.browser import TABLET, Reader
from tests.site import reports

PAGE = "site/figure-chemistry.html"


def outlier(reader):
    return next(mark for mark in reader.marks() if mark["y"] == 129.5)


def test_only_the_panel_shown_is_loaded(reader, made):
    reader.open(made / PAGE, "panel=BILI")
    loaded = [request.partition("/site/data/")[2] for request in reader.requests]
    assert list(filter(None, loaded)) == ["figures/chemistry/2.js"]


def test_the_picker_is_searched_and_worked_by_keyboard(reader, made):
    page = reader.open(made / PAGE)
    page.locator("#picker input").fill("al")
    expect(page.locator("#panels span")).to_have_text(["Alanine aminotransferase", "Albumin"])
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Albumin by visit")
    expect(page.locator("#footnotes")).to_have_text("A note on ALB.")
    assert reader.state == {"panel": "ALB"}

    page.locator("#files summary").click()
    expect(page.locator("#files small:visible")).to_have_text(
        ["chemistry.points.csv", "chemistry.ALB.svg", "report.pdf", "results.csv", "readings.csv"]
    )


def test_on_a_tablet_the_picker_drops_down(reader, made):
    reader.page.set_viewport_size(TABLET)
    page = reader.open(made / PAGE)
    expect(page.locator("#panels")).to_be_hidden()
    page.locator("#picker input").click()
    page.get_by_role("option", name="Potassium").click()
    expect(page.locator("h1")).to_have_text("Potassium by visit")
    expect(page.locator("#picker input")).to_have_value("Potassium")
    expect(page.locator("#panels")).to_be_hidden()


def test_the_log_switch_moves_the_marks_and_notes_the_zero(reader, made):
    def spacing():
        a, b, c = (mark["at"][1] for mark in reader.marks() if mark["point"])
        return round((a - b) / (b - c), 2)

    page = reader.open(made / PAGE)
    # The highest values are 23, 25 and 29: 2 / 4, and ln(25 / 23) / ln(29 / 25).
    assert spacing() == 0.5
    expect(page.locator("#footnotes li")).to_have_count(1)
    page.get_by_role("button", name="Log").click()
    reader.settle()
    assert spacing() == 0.56
    expect(page.locator("#footnotes li").last).to_contain_text("zero")
    assert reader.state == {"scale": "log"}


def test_a_chart_follows_the_width_of_the_window(reader, made):
    page = reader.open(made / PAGE)
    page.set_viewport_size(TABLET)
    expect(page.locator(".view svg")).to_have_css("width", "780px")


def test_from_an_outlier_to_its_profile_and_back_to_the_same_view(reader, made):
    page = reader.open(made / PAGE)
    page.get_by_role("option", name="Albumin").click()
    page.get_by_role("button", name="Log").click()
    reader.settle()
    place = outlier(reader)["at"]
    page.mouse.move(*place)
    expect(page.locator("#tooltip")).to_contain_text("S-007 · Week 4129.5 U/L")
    page.mouse.click(*place)

    expect(page.locator("h1")).to_have_text("Subject S-007")
    expect(page.locator(".lane.flagged.sought .name")).to_have_text("Albumin")
    page.get_by_role("button", name="Next").click()
    expect(page.locator("h1")).to_have_text("Subject S-008")
    page.get_by_role("button", name="Back").click()
    expect(page.locator("h1")).to_have_text("Albumin by visit")
    reader.settle()
    assert outlier(reader)["at"] == place


def test_marks_are_read_by_keyboard(reader, made):
    page = reader.open(made / PAGE)
    page.locator(".view").focus()
    page.keyboard.press("ArrowDown")
    expect(page.locator("#tooltip")).to_contain_text("S-012 · Week 2")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Subject S-012")


def test_a_box_opens_its_records_and_a_link_shows_them_again(reader, made):
    data = reports.laboratory().query("PARAMCD == 'ALB' and AVISIT == 'Week 4'")
    expected = [f"{r.USUBJID}{r.AVAL:g}ALBWeek 428{n}" for n, r in data.iterrows()]
    page = reader.open(made / PAGE, "panel=ALB")
    box = next(mark for mark in reader.marks() if not mark["point"] and mark["about"] == "Week 4")
    page.mouse.click(*box["at"])
    expect(page.locator("dialog tbody tr")).to_have_text(expected)
    assert reader.accessibility_faults() == []

    reader.open(page.evaluate("location.href"))
    expect(page.locator("dialog tbody tr")).to_have_text(expected)
    page.get_by_role("button", name="Close").click()
    page.wait_for_url("**#panel=ALB")


def test_a_cell_of_the_table_behind_opens_its_records(reader, made):
    page = reader.open(made / PAGE, "panel=K")
    page.get_by_role("tab", name="Statistics").click()
    page.get_by_role("row", name="Week 8").get_by_role("button").click()
    expect(page.locator("dialog h2")).to_have_text("K, Week 8")
    expect(page.locator("dialog tbody tr")).to_have_count(12)


def test_accounting_gives_the_row_numbers_under_a_reason(reader, made):
    page = reader.open(made / PAGE)
    page.get_by_role("tab", name="180 of 184 used").click()
    page.get_by_role("row", name="no visit").get_by_role("button").click()
    expect(page.locator(".row-numbers")).to_have_text("2–4, 9")


def test_the_figure_is_saved_as_shown_with_its_words(reader, made):
    reader.open(made / PAGE, "panel=ALB")
    texts = set(ET.parse(reader.download("SVG")).getroot().itertext())
    assert {"Albumin by visit", "Active", "Week 4", "A note on ALB."} <= texts
    with Image.open(reader.download("PNG")) as picture:
        colours = {colour for _, colour in picture.convert("RGB").getcolors(2**24)}
    assert (0x21, 0x95, 0xDB) in colours


def test_a_profile_shows_each_kind_of_lane_and_loses_no_record(reader, made):
    page = reader.open(made / "site/subjects.html", "subject=S-007")
    page.locator(".lane", has_text="Headache").locator("rect").hover()
    expect(page.locator("#tooltip")).to_contain_text("Day 30, no end")
    # The rash began on day -900, which must not squeeze the study's own days.
    expect(page.locator(".lane.axis text").first).to_have_text("1")
    expect(page.locator(".lane", has_text="Cough")).to_contain_text("1 without a day")
    page.get_by_label("The first study day shown").fill("20")
    expect(page.locator(".lane", has_text="Potassium").locator("circle")).to_have_count(2)
    page.get_by_role("button", name="Source records").click()
    expect(page.locator("dialog tbody a")).to_have_text(["S-007"] * 15)

    reader.open(made / "site/subjects.html", "subject=nobody")
    expect(page.locator("main")).to_contain_text("no profile of nobody")


def test_grouped_rows_stay_under_their_heading(reader, made):
    page = reader.open(made / "site/figure-events.html")
    terms = page.locator("#blocks tbody th")
    page.get_by_role("button", name="Active").click()
    expect(terms).to_have_text(
        ["Any event", "Nervous system", "Headache", "Dizziness", "Skin", "Pruritus", "Rash"]
    )
    page.get_by_label("Least incidence").fill("50")
    expect(terms).to_have_text(["Any event", "Nervous system", "Headache"])
    page.get_by_label("Least incidence").fill("0")
    page.get_by_label("Find in this table").fill("rash")
    expect(terms).to_have_text(["Skin", "Rash"])

    reader.open(page.evaluate("location.href"))
    expect(terms).to_have_text(["Skin", "Rash"])


def test_a_long_listing_is_paged_sorted_by_value_and_saved_safely(reader, made):
    page = reader.open(made / "site/figure-listing.html")
    values = page.locator("#blocks tbody td:nth-child(2)")
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_role("status")).to_have_text("401–450 of 450 rows")
    page.get_by_role("button", name="Value").click()
    expect(values.first).to_have_text("446.5")
    page.get_by_role("button", name="Value").click()
    assert values.all_text_contents()[:4] == ["-2.5", "-1.5", "-0.5", "0.5"]

    rows = list(
        csv.reader(reader.download("Save as CSV").read_text(encoding="utf-8-sig").splitlines())
    )
    assert len(rows) == 451
    assert rows[1] == ["S-001", "-2.5", ""]
    assert rows[8] == ["S-008", "4.5", "'=1+1"]


def test_a_page_that_starts_inside_a_group_repeats_its_heading(reader, made):
    page = reader.open(made / "site/figure-events.html")
    names = page.evaluate(
        """() => {
          const rows = Array.from({ length: 402 }, (_, row) => [row ? `Term ${row}` : "Class"]);
          const indent = rows.map((_, row) => (row ? 1 : 0));
          const node = pk.table({ columns: [{ label: "Term" }], rows, indent });
          node.querySelector(".segments").lastChild.click();
          return [...node.querySelectorAll("tbody tr")].map((row) => row.textContent);
        }"""
    )
    assert names == ["Class", "Term 400", "Term 401"]


def test_on_a_touch_screen_a_tap_shows_the_tooltip_before_it_leads_anywhere(chromium, made):
    with chromium.new_context(viewport=TABLET, has_touch=True) as context:
        reader = Reader(context.new_page())
        page = reader.open(made / PAGE, "panel=ALB")
        page.touchscreen.tap(*outlier(reader)["at"])
        expect(page.locator("#tooltip")).to_contain_text("129.5 U/L")
        page.get_by_role("button", name="Open the profile").tap()
        expect(page.locator("h1")).to_have_text("Subject S-007")
    assert reader.problems == []

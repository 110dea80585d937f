"""Records, tables, search, profiles and the way back, in a browser."""

import csv
from dataclasses import replace

from playwright.sync_api import expect

from pkreport.model.output import Column, Finding, Panel, Row, Table
from pkreport.site.links import search_index
from tests.browser import PHONE
from tests.site import reports


def test_a_count_gives_its_subjects_first_and_back_finds_the_dialog_as_it_was(reader, made):
    reader.page.set_viewport_size(PHONE)
    page = reader.open(made / "site/figure-boxes.html", "records=0")
    expect(page.locator("dialog p").first).to_contain_text("2 subjects, with 3 records of ADLB")
    expect(page.locator("dialog .subjects li")).to_have_text(["S-001", "S-002"])
    expect(page.locator("dialog th", has_text="AVAL")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Mark these 2 subjects").click()
    page.get_by_label("Find in this table").fill("28")
    page.locator("dialog tbody a").click()
    expect(page.locator("h1.marked")).to_have_text("Subject S-001")
    page.go_back()
    expect(page.locator("dialog tbody tr")).to_have_count(1)


def test_back_finds_a_list_and_the_front_page_as_they_were_left(reader, made):
    reader.page.set_viewport_size({"width": 1280, "height": 400})
    page = reader.open(made / "site/figure-listing.html")
    page.get_by_label("Find in this table").fill("S-00")
    link = page.locator("tbody a").nth(200)
    link.scroll_into_view_if_needed()
    place = link.bounding_box()
    link.click()
    expect(page.locator("h1")).to_contain_text("Subject")
    page.go_back()
    assert reader.settle().locator("tbody a").nth(200).bounding_box() == place

    more = page.locator("#more-pages")
    expect(more).to_contain_text("more page")
    page.locator("nav").evaluate("(nav) => nav.scrollTo(0, nav.scrollHeight)")
    expect(more).to_be_hidden()

    page.get_by_role("link", name="T-1").click()
    reader.settle().get_by_role("button", name="Details").click()
    page.locator("dialog a").click()
    expect(page.locator("h1")).to_have_text("Subject S-007")
    page.go_back()
    expect(page.locator("dialog h2")).to_have_text("1 subject had high albumin")


def test_terms_are_ranked_across_their_organ_classes(reader, made):
    page = reader.open(made / "site/figure-events.html")
    page.get_by_label("Rank across headings").check()
    expect(page.locator("#blocks tbody th")).to_have_text(
        ["HeadacheNervous system", "PruritusSkin", "DizzinessNervous system", "RashSkin"]
    )


def test_a_long_table_keeps_its_arm_and_visit_in_view_and_in_every_row_saved(reader, made):
    page = reader.open(made / "site/figure-long.html")
    page.locator("tbody tr").nth(100).evaluate("(row) => row.scrollIntoView()")
    expect(page.locator(".context-line")).to_have_text("Active › Day 8")
    text = reader.download("Save as CSV").read_text(encoding="utf-8-sig")
    assert list(csv.reader(text.splitlines())) == [["Heading", "Visit", "Time", "Mean"]] + [
        [arm, f"Day {day}", str(hour), f"{day}.{hour}"]
        for arm in ("Placebo", "Active")
        for day in (1, 8)
        for hour in range(30)
    ]


def test_search_puts_the_very_term_first_and_knows_the_usual_names(reader, tmp_path, layouts):
    def table(id, names, **more):
        rows = tuple(Row((name,)) for name in names)
        return reports.output(id, [Panel("", "", id, (Table((Column(""),), rows, **more),))])

    terms = table(
        "terms", ["APPLICATION SITE PRURITUS", "PRURITUS GENERALISED", "PRURITUS"], interactive=True
    )
    overview = table("overview", ["Any event", "Serious", "Fatal"])
    liver = replace(table("liver", []), kind="edish", findings=(Finding("Safety", "2 were high"),))
    report = replace(reports.report(), outputs=(terms, overview, liver), records=(), profiles=None)
    assert "2 were high" in [entry[0] for entry in search_index(report, [])]
    page = reader.open(reports.write(report, tmp_path, layouts, {}) / "site/about.html")
    asked = {"pruritus": "PRURITUS", "Hy’s law": "Liver", "death": "Fatal", "SAE": "Serious"}
    for query, first in asked.items():
        page.locator("#search").fill(query)
        expect(page.locator("#search-results li > span").first).to_have_text(first)
    reader.problems.clear()  # This site was written without its fonts.


def test_a_subject_is_found_by_number_and_their_profile_says_what_is_withheld(
    reader, tmp_path, layouts
):
    report = replace(reports.report(), outputs=(), records=())
    known = report.profiles.subjects
    numbered = known.assign(Number=[f"R{900 + place}" for place in range(len(known))])
    lanes = tuple(replace(one, note="Names are withheld.") for one in report.profiles.lanes)
    report = replace(report, profiles=replace(report.profiles, subjects=numbered, lanes=lanes))
    page = reader.open(reports.write(report, tmp_path, layouts, {}) / "site/about.html")
    page.locator("#search").fill("r902")
    expect(page.locator("#search-results li > span")).to_have_text([known.index[2]])
    page.keyboard.press("Enter")
    expect(page.get_by_text("Names are withheld.").first).to_be_visible()
    reader.problems.clear()  # This site was written without its fonts.


def test_a_profile_has_dosing_bars_ordered_events_axes_and_a_lane_that_opens(reader, made):
    page = reader.open(made / "site/subjects.html", "subject=S-007")
    page.locator("rect.dosing").hover()
    expect(page.locator("#tooltip")).to_contain_text("Day 1 to 28")
    events = page.locator("section", has_text="Adverse events").locator(".name")
    expect(events).to_have_text(["Rash", "Headache", "Cough"])
    lane = page.locator(".lane", has_text="Drug in plasma")
    expect(lane.locator(".tick")).to_have_text(["5", "90"])

    lane.get_by_role("button").click()
    page.get_by_role("button", name="Day 7").click()
    reader.open(page.evaluate("location.href"))
    opened = page.locator(".opened")
    expect(opened.locator(".time").last).to_have_text("Hours since the first dose")
    opened.locator("circle").first.hover()
    expect(page.locator("#tooltip")).to_contain_text("144.25 h since the first dose")
    opened.locator("circle.changed").hover(force=True)
    expect(page.locator("#tooltip")).to_contain_text("Changed: AVAL: 2 → 20")

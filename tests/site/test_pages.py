"""Every kind of page, in a browser."""

import functools
import http.server
import shutil
import threading
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from pkreport import site
from tests.browser import MONITOR, PHONE, TABLET
from tests.site import reports
from tests.site.reports import HOSTILE

PAGES = (
    "index.html",
    "site/figure-chemistry.html",
    "site/figure-moving.html",
    "site/figure-events.html",
    "site/figure-nothing.html",
    "site/subjects.html",
    "site/subjects.html#subject=S-007",
    "site/changes.html",
    "site/page-summary.html",
    "site/readings.html",
    "site/about.html",
)


@pytest.mark.parametrize("address", PAGES)
def test_a_page_opens_offline_fits_every_width_and_is_accessible(reader, made, address):
    path, _, fragment = address.partition("#")
    page = reader.open(made / path, fragment)
    expect(page.locator("h1")).to_be_visible()
    expect(page.locator("#unpack")).to_be_hidden()
    expect(page.locator("header")).to_contain_text("Simulated data")
    assert page.locator("meta[name=generator]").get_attribute("content").startswith("quarto-")
    assert reader.accessibility_faults() == []
    for size in (PHONE, TABLET, MONITOR):
        page.set_viewport_size(size)
        page.wait_for_function(
            "(width) => document.documentElement.scrollWidth <= width", arg=size["width"]
        )


def test_an_empty_panel_says_why_once(reader, made):
    page = reader.open(made / "site/figure-nothing.html")
    expect(page.locator(".nothing")).to_have_text("No row matched.")
    assert page.locator("body").inner_text().count("No row matched.") == 1


def test_the_front_page_says_what_needs_attention_and_leads_to_the_evidence(reader, made):
    page = reader.open(made / "index.html")
    expect(page.locator("#populations tbody tr")).to_have_text(["Safety Set12"])
    expect(page.locator("[data-thumbnail] svg")).to_have_count(5)
    expect(page.locator("main")).to_contain_text("No ADEG was found.")
    assert not any("vega" in request for request in reader.requests)

    finding = page.locator(".findings li", has_text="1 subject had high albumin")
    finding.get_by_role("button", name="Details").click()
    expect(page.locator("dialog").get_by_role("link")).to_have_text("S-007")
    page.keyboard.press("Escape")
    finding.get_by_role("link").click()
    expect(page.locator("h1")).to_have_text("Albumin by visit")


@pytest.mark.parametrize(
    ("query", "heading"),
    [
        ("creat", "Creatinine by visit"),
        ("s-011", "Subject S-011"),
        ("trough doubled", "Summary"),
        ("prurit", "Adverse events"),
    ],
)
def test_search_finds_parameters_subjects_prose_and_terms(reader, made, query, heading):
    page = reader.open(made / "site/about.html")
    page.keyboard.press("/")
    page.keyboard.type(query)
    expect(page.locator("#search-results li")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text(heading)


def test_the_front_page_states_the_design_and_leads_to_the_readings_doubts_first(reader, made):
    page = reader.open(made / "index.html")
    expect(page.locator("main")).to_contain_text("One arm of 12 subjects.")
    expect(page.locator(".attention .mark")).to_have_text("1 doubt")
    page.locator(".attention").get_by_role("link", name="How the data were read").click()
    expect(page.locator(".readings li")).to_contain_text(["Doubt AVAL is in U/L.", "are parallel"])
    expect(page.locator(".doubt code")).to_have_text(["AVALU", "unit: U/L"])
    link = page.get_by_role("link", name="Download as CSV")
    expect(link).to_have_attribute("href", "../results/readings.csv")


def test_on_a_tablet_the_pages_fold_into_a_menu(reader, made):
    reader.page.set_viewport_size(TABLET)
    page = reader.open(made / "index.html")
    expect(page.locator("nav")).to_be_hidden()
    page.get_by_role("button", name="Pages").click()
    page.locator("nav").get_by_role("link", name="About this build").click()
    expect(page.locator("main")).to_contain_text("ab12")
    expect(page.locator(".flow tbody tr")).to_contain_text(["no visit", "used"])


def test_changes_lead_with_deaths_name_their_gaps_and_open_old_beside_new(reader, made):
    page = reader.open(made / "site/changes.html")
    expect(page.locator("h2").first).to_contain_text("Deaths")
    expect(page.locator("main")).to_contain_text("None new or changed: liver cases.")
    expect(page.locator("#gaps")).to_contain_text("no records of ADEX")
    expect(page.locator(".pane tbody").get_by_role("link")).to_have_text("S-012")
    page.get_by_role("tab", name="Statistics").click()
    expect(page.locator(".pane tbody tr:visible")).to_have_text(["n12"])
    page.get_by_role("button", name="DTHFL: missing → Y").click()
    expect(page.locator("dialog .edited > *")).to_have_text(["DTHFL", "missing", "Y"])


def test_a_page_alone_says_to_unpack_the_zip(reader, made, tmp_path):
    shutil.copy(made / "index.html", tmp_path)
    reader.page.goto((tmp_path / "index.html").as_uri())
    assert reader.page.inner_text("body").startswith("Unpack the zip file first.")
    expect(reader.page.locator("main")).to_be_hidden()
    reader.problems.clear()


def test_a_missing_data_file_is_named(reader, made, tmp_path):
    copy = shutil.copytree(made, tmp_path / "copy", ignore=shutil.ignore_patterns("chemistry"))
    page = reader.open(copy / "site/figure-chemistry.html")
    expect(page.get_by_role("alert")).to_contain_text("figures/chemistry/0.js is missing")
    reader.problems.clear()


class StrictHost(http.server.SimpleHTTPRequestHandler):
    def end_headers(self):
        self.send_header("Content-Security-Policy", "script-src 'self'")
        super().end_headers()


def test_a_portfolio_works_under_a_path_of_a_host_that_forbids_eval(
    reader, tmp_path, layouts, library
):
    folder = tmp_path / "deep" / "path"
    report = reports.report()
    reports.write(report, folder / "study 1", layouts, library, portfolio=True)
    failed = site.StudyCard("other", "other", error=HOSTILE)
    site.write_portfolio("Studies", [site.study_card(report, "study 1"), failed], folder, layouts)

    handler = functools.partial(StrictHost, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            page = reader.open(f"http://127.0.0.1:{server.server_port}/deep/path/")
            expect(page.locator(".study", has_text="Not built")).to_contain_text(HOSTILE)
            assert reader.accessibility_faults() == []
            page.get_by_role("link", name="T-1").click()
            page.locator("nav").get_by_role("link", name="Chemistry").click()
            expect(page.locator(".view svg")).to_contain_text("Week 4")
            page.get_by_role("link", name="All studies").click()
            expect(page.locator("h1")).to_have_text("Studies")
        finally:
            server.shutdown()


def test_hostile_text_stays_text(reader, tmp_path, layouts, library):
    folder = reports.write(reports.hostile_report(), tmp_path, layouts, library)
    for path in [folder / "index.html", *sorted(folder.glob("site/*.html"))]:
        page = reader.open(path)
        expect(page.locator("main")).to_contain_text(HOSTILE)
        assert page.title().endswith(HOSTILE)
        assert page.evaluate("window.broken") is None

    page = reader.open(folder / "site/figure-odd.html", "tab=table0")
    page.mouse.move(*reader.marks()[0]["at"])
    expect(page.locator("#tooltip .value")).to_have_text(HOSTILE)
    page.locator("tbody a").first.click()
    expect(page.locator("h1")).to_have_text(f"Subject {HOSTILE}")
    page.get_by_role("button", name="Source records").click()
    expect(page.locator("dialog tbody th")).to_have_text(HOSTILE)
    assert page.evaluate("window.broken") is None


def test_without_subjects_nothing_leads_to_one(reader, tmp_path, layouts, library):
    report = reports.report()
    report = replace(report, outputs=report.outputs[:4], subjects=False, blind=True)
    folder = reports.write(report, tmp_path, layouts, library, pages=[reports.NARRATIVE])
    written = [path for path in folder.rglob("*") if path.is_file() and "assets" not in path.parts]
    assert [path for path in written if b"S-0" in path.read_bytes()] == []
    assert not any(path.name.startswith(("rows", "subjects", "page-")) for path in written)

    page = reader.open(folder / "site/figure-chemistry.html", "panel=ALB&tab=rows&records=1")
    expect(page.locator("header")).to_contain_text("Blinded")
    expect(page.locator(".flow")).to_contain_text("no visit")
    expect(page.locator("dialog, [data-rows]")).to_have_count(0)
    page.mouse.move(*next(mark["at"] for mark in reader.marks() if mark["y"] == 129.5))
    expect(page.locator("#tooltip")).to_have_text("Week 4129.5 U/L")

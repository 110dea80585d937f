"""On the site, a reviewer picks a terminal slope and copies the entry that says so."""

import yaml
from playwright.sync_api import expect


def test_clicks_write_an_entry_of_slopes(reader, phase1_build):
    page = reader.open(phase1_build / "site/figure-slopes.html")
    page.locator(".view").first.scroll_into_view_if_needed()
    samples = [mark for mark in reader.marks() if str(mark.get("text")).startswith("Time")]
    name, written = samples[0]["about"], page.get_by_label("Entries of slopes")
    for time, key in (("8", "from: 8"), ("24", "to: 24"), ("16", "exclude: [16]")):
        marks = (one for one in reader.marks() if one.get("about") == name)
        page.mouse.click(*next(one["at"] for one in marks if one["text"].split()[1] == time))
        expect(written).to_contain_text(key)
    page.get_by_label("Reason for").fill("it's haemolysed")
    expect(written).to_contain_text("haemolysed")
    (entry,) = yaml.safe_load(written.text_content())
    where = f'USUBJID = "{name.split(",")[0]}" and PARAMCD = "SIMULA" and ATPTREF = "Day 1"'
    chosen = {"from": 8, "to": 24, "exclude": [16], "reason": "it's haemolysed"}
    assert entry == {"where": where, **chosen}


def test_a_parameters_records_lead_to_its_samples(reader, phase1_build):
    page = reader.open(phase1_build / "site/figure-parameters.html")
    page.locator("tbody button").first.click()
    rows = page.locator("dialog tbody tr")
    expect(rows.first).to_contain_text("CMAX")
    peaks = rows.count()
    page.get_by_role("button", name="Show their source in ADPC").click()
    expect(page.locator("dialog")).to_contain_text(f"{peaks} records of ADPC")
    expect(rows).to_have_count(peaks)

"""The order of the PDF and the Word file: summary, main part and appendix; and a PDF in parts."""

import csv
import re
from dataclasses import replace

import docx
import pandas as pd
import pytest
from pypdf import PdfReader

from pkreport import documents
from pkreport.documents import appendix, binding, parts
from pkreport.documents.page import Pages
from pkreport.model.output import Column, Finding, Row, Table
from pkreport.model.profile import Lanes, Profiles
from pkreport.model.reading import Reading
from pkreport.quarto import find_quarto
from pkreport.richtext import mark_up
from tests.documents import reading, samples

PARAMS = [f"P{at}" for at in range(7)]
READINGS = (
    Reading("ADLB", "units", "Results are in U/L.", "AVALU says so."),
    Reading("ADLB", "normal range", "ANRLO is the limit.", "A1LO differs.", "low: A1LO", True),
)


def laboratory():
    def one(at, param):
        notes = ("Boxes.", f"Range of {param}.", "Shared.")
        chart = samples.chart(visits=3 + (at == 6), label=f"Test {param}")
        return replace(
            samples.panel(chart, key=param, title=f"Test {param}", footnotes=notes), param=param
        )

    found = Finding("Safety", "One subject had a high P5.", figure="labs", panel="P5")
    return samples.output(*(one(*pair) for pair in enumerate(PARAMS)), id="labs", findings=(found,))


def profiles():
    events = {"subject": ["S1", "S2"], "lane": ["Rash", "Sepsis"], "day": [3.0, 9.0]}
    events |= {"end": [5.0, None], "text": ["Mild", "Fatal"], "flag": ["", "Serious"], "row": 1}
    facts = pd.DataFrame({"Arm": ["Placebo", "High dose"]}, index=["S1", "S2"])
    return Profiles(facts, (Lanes("Adverse events", "ADAE", "spans", pd.DataFrame(events)),))


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """A report that counts as long, and whose listing counts as too heavy for one run of Typst."""
    deaths = Table((Column("Subject", "left"),), (Row(("S2",), subject="S2"),))
    report = samples.report(
        laboratory(),
        samples.output(
            samples.panel(deaths, title=mark_up("Deaths by C_{max}")), id="deaths", number="2"
        ),
        samples.output(samples.panel(samples.long_table(), title="Long"), id="long", number="3"),
        document={"profiles": "deaths", "pdf_a": True, "key_figures": "labs.P3", "font": "Arial"},
        overview={"design": "A parallel study of three arms."},
        readings=READINGS,
        profiles=profiles(),
    )
    folder = tmp_path_factory.mktemp("book")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(binding, "LONG_REPORT", 5)
        patch.setattr(binding, "MAIN_PAGES", 5)
        patch.setattr(parts, "MOST_CELLS", 330)
        printed = [
            replace(documents.paginate(one.output, report.document), place=one.place)
            for one in documents.bound_outputs(report.outputs, report.document)
        ]
        added = [documents.paginate(documents.profile_output(report), report.document)]
        added += documents.summary_pages(report, documents.summarize(report))
        pages = documents.bind(report, printed, added)
        sources = documents.pdf_sources(report, pages)
    files = documents.render_pdf(sources, find_quarto()) | documents.word_files(report, pages)
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder, reading.read_pdf(folder / "report.pdf"), sources


@pytest.mark.parametrize(("notes", "printed"), [("review", True), ("final", False)])
def test_only_a_reviewer_is_told_the_setting_that_settles_a_doubt(notes, printed):
    pages = str(appendix.readings(samples.report(document={"notes": notes}, readings=READINGS)))
    assert "ANRLO is the limit." in pages
    assert ("low: A1LO" in pages) == printed


def test_the_summary_follows_the_cover_and_its_references_lead_to_the_evidence(book):
    folder, pdf, _ = book
    assert pdf[0].holds("A parallel study of three arms.")
    finding = re.search(r"high P5\. Figure.14\.2\.1,.page.(\d+)", pdf[1].text)
    assert pdf[int(finding[1]) - 1].holds("Figure 14.2.1")
    doubt = re.search(
        r"In doubt: ANRLO is the limit\. A1LO differs\. Appendix,.page.(\d+)", pdf[1].text
    )
    assert pdf[int(doubt[1]) - 1].holds("How the data were read")
    assert pdf[1].holds("Test P3")
    assert len(PdfReader(folder / "report.pdf").pages[1]["/Annots"]) >= 3
    word = docx.Document(folder / "report.docx").tables[1].cell(0, 0).text
    assert re.search(rf"high P5\. Figure.14\.2\.1,.page.{finding[1]}\n", word)


def test_doubts_come_first_and_are_marked(book):
    folder, pdf, _ = book
    text = pdf[-1].text
    assert text.index("DOUBT. ANRLO is the limit. A1LO differs. low: A1LO") < text.index("in U/L")
    rows = docx.Document(folder / "report.docx").tables[-1].rows
    assert [row.cells[2].text for row in (rows[2], rows[4])] == [
        "DOUBT. ANRLO is the limit.",
        "Results are in U/L.",
    ]


def test_routine_parameters_go_to_the_appendix_and_nothing_of_them_is_lost(book):
    _, pdf, _ = book
    alone = [re.search(r"Figure 14.2.1 Test (P\d)", page.text) for page in pdf]
    assert [found[1] for found in alone if found] == ["P0", "P1", "P5"]
    routine = ("P2", "P3", "P4", "P6")
    assert sum(all(page.holds(f"Test {p}") for p in routine) for page in pdf) == 1
    whole = " ".join(page.text for page in pdf)
    assert "P6 Mean 10.0 20.0 30.0 40.0" in whole
    assert all(f"Range of {param}." in whole for param in PARAMS)
    assert "All. Shared." in whole
    assert "(further panels)" in whole


def test_a_pdf_in_parts_is_whole_and_numbered_throughout(book):
    folder, pdf, sources = book
    assert "part2.json" in sources
    assert all(page.holds(f"Page {at} of {len(pdf)}") for at, page in enumerate(pdf, 1))
    terms = re.findall(r"Term (\d+)", " ".join(page.text for page in pdf))
    assert terms == [str(at) for at in range(84)]
    last = next(page for page in pdf if page.holds("Term 83 "))
    assert len(re.findall(r"Table 3|Figure|Profile of|How the data", last.text)) == 1
    first = next(at for at, page in enumerate(pdf, 1) if page.holds("Term 0 "))
    assert re.search(rf"Appendix.*Table 3 Long[ .]+{first} ", pdf[2].text)
    xmp = PdfReader(folder / "report.pdf").xmp_metadata
    assert (xmp.pdfaid_part, xmp.pdfaid_conformance) == ("2", "B")


def test_only_the_chosen_subject_has_a_profile(book):
    (page,) = (
        page for page in book[1] if page.holds("Profile of subject S2") and page.holds("Arm")
    )
    assert page.holds("Arm: High dose.")
    assert page.holds("Sepsis. Day 9, no end: Fatal (Serious).")
    assert not any(page.holds("Rash") for page in book[1])


def test_figures_are_in_the_documents_font_and_subscripts_stand_lower(book):
    folder, pdf, _ = book
    fonts = reading.run("pdffonts", folder / "report.pdf").decode().splitlines()[2:]
    assert all(re.search("LiberationSans|Arial", font) for font in fonts)
    sizes = dict(reading.text_sizes(folder / "report.pdf"))
    assert sizes["max"] < 10
    assert any(page.holds("Deaths by Cmax") for page in pdf[3:])


def test_no_run_of_typst_gets_more_than_its_share():
    row = documents.paginate(
        samples.output(samples.panel(samples.long_table())), samples.report().document
    )
    pages = [row.pages[0]] * 2000
    batches = list(parts.batches(pages))
    assert [at for batch in batches for at in batch] == list(range(2000))
    assert max(len(batch) for batch in batches) * parts.weight(pages[0]) <= parts.MOST_CELLS
    assert parts.set_apart([row, Pages(tuple(pages)), row]) == {1}


def test_names_that_the_report_lacks_draw_warnings():
    settings = {"key_figures": "lab", "appendix": ["labs", "nothing"], "profiles": ["S1", "S9"]}
    report = samples.report(laboratory(), document=settings, profiles=profiles())
    warnings = documents.check_names(report)
    assert [re.search(r"lab\b|nothing|S9", text)[0] for text in warnings] == [
        "lab",
        "nothing",
        "S9",
    ]


def test_the_summary_of_a_study_gives_the_numbers_of_its_results(phase2_build):
    summary = reading.run("pdftotext", "-raw", "-f", 2, "-l", 2, phase2_build / "report.pdf", "-")
    text = " ".join(summary.decode().split())
    with (phase2_build / "results/results.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    term = re.search(r"in excess of control, (.+?): ", text)[1]
    wanted = {"Any treatment-emergent adverse event": ("category", "any"), term: ("param", term)}
    for words, (column, value) in wanted.items():
        cells = {}
        for row in (
            row for row in rows if row["figure"].startswith("ae-") and row[column] == value
        ):
            cells.setdefault(row["group"], {})[row["stat"]] = row["text"]
        shares = (
            f"{arm} {c['n']} of {c['denominator']} ({c['percent']}%)" for arm, c in cells.items()
        )
        assert len(cells) == 3
        assert f"{words}: {'; '.join(shares)}." in text
    assert re.search(r"Since the data cut of \S+, new subjects: \d+", text)

"""What PDF, RTF and Word show, the last two as LibreOffice lays them out."""

import io
import json
import re
import zipfile
from datetime import UTC, datetime

import docx
import pytest
from pypdf import PdfReader

from pkreport.documents import paginate, pdf_sources, render_pdf, rtf_files, word_files
from pkreport.quarto import find_quarto
from tests.documents import reading, samples
from tests.documents.conftest import NARRATIVE

every_format = pytest.mark.parametrize("format", ["pdf", "rtf", "word"])


def test_each_format_has_the_pages_that_were_planned(built):
    planned = {id: len(pages.pages) for id, pages in built.pages.items()}
    assert {id: len(pages) for id, pages in built.rtf.items()} == planned
    front = ["cover", "contents", "left out"]
    narratives = sum(name.endswith("page.typ") for name in built.sources)
    assert len(built.word) == len(front) + sum(planned.values())
    assert len(built.pdf) == len(built.word) + narratives


def test_pages_are_numbered_through_a_document_and_within_an_rtf(plain):
    for pages in (plain.pdf, plain.word, *plain.rtf.values()):
        for number, page in enumerate(pages, 1):
            assert page.holds(f"Page {number} of {len(pages)}")
            assert page.holds("Protocol ABCD-201-03")
            assert page.holds("SIMULATED DATA")


@every_format
def test_every_number_of_a_table_is_printed_once_in_its_row(built, format):
    for id, table in {"long": samples.long_table(), "wide": samples.wide_table()}.items():
        found = {}
        for page in built.printed(format, id):
            for stub, numbers in re.findall(r"((?:Term|Hour) \d+)((?: \d+\.\d{5})+)", page.text):
                found.setdefault(stub, []).extend(numbers.split())
        assert found == {r.values[0]: list(r.values[1:]) for r in table.rows if not r.heading}


def test_formats_break_at_the_same_rows(built):
    rows = [
        [re.findall(r"Term \d+|01-\d{4}", page.text) for page in built.printed(format, id)]
        for id in ("long", "notes")
        for format in ("pdf", "rtf", "word")
    ]
    assert len(rows[0]) > 2
    assert rows[0] == rows[1] == rows[2]
    assert rows[3] == rows[4] == rows[5]


@every_format
def test_a_long_table_repeats_its_titles_header_and_footnotes(plain, format):
    for number, page in enumerate(plain.printed(format, "long")):
        for text in (
            "Table 14.3.1",
            "PK Analysis Set (N = 60)",
            "High dose (N = 84)",
            "BLQ, below",
        ):
            assert page.holds(text)
        assert page.holds("Source: ADPC, ADSL. Data cut: 2025-06-30.")
        assert page.holds("(continued)") == (number > 0)


@every_format
def test_decimal_points_line_up(built, format):
    page = built.printed(format, "long")[0]
    # Their fractions are equally long, so that their right ends must agree.
    words = [page.word(samples.value(row, 1)) for row in range(6)]
    assert len({len(word.text) for word in words}) > 1
    assert max(word.right for word in words) - min(word.right for word in words) < 0.3


@every_format
def test_no_footnote_is_lost(built, format):
    pages = built.printed(format, "notes")
    for number in range(24):
        assert any(page.holds(f"Note {number}. WWW") for page in pages)


@every_format
def test_markup_stays_text_and_other_scripts_survive(built, format):
    text = "".join(page.text for page in built.printed(format, "scripts")).replace(" ", "")
    for markup in samples.MARKUP:
        assert text.count(markup.replace(" ", "")) >= 2, "in a cell and in a footnote"
    assert text.replace("μ", "µ").count("5µg≥日本語の試験") >= 21


@every_format
def test_an_empty_panel_says_so(plain, format):
    page = plain.printed(format, "one")[2]
    assert page.holds("No data to show.")
    assert page.holds("No record was selected.")


@every_format
def test_house_style_reaches_every_page(styled, format):
    page = styled.printed(format, "wide")[0]
    assert (round(page.width), round(page.height)) == (842, 595)
    for text in ("Sponsor {<x>} \\b", "DRAFT", "ABCD-201: A phase 2 study of ABCD", "Confidential"):
        assert page.holds(text)


def test_nothing_lies_outside_the_margins(built):
    margins = built.report.document.margins
    for pages in (built.pdf, built.word, *built.rtf.values()):
        for page in pages:
            assert min(word.left for word in page.words) >= margins.left - 0.5
            assert max(word.right for word in page.words) <= page.width - margins.right + 0.5
            # A word's box holds its font's line gap, which has no ink.
            assert min(word.top for word in page.words) >= margins.top - 2.5
            assert max(word.bottom for word in page.words) <= page.height - margins.bottom + 2.5


def test_no_words_overlap(built):
    for page in (*built.pdf, *built.word):
        words = [word for word in page.words if word.text != "."]
        for at, one in enumerate(words):
            for other in words[:at]:
                across = min(one.right, other.right) - max(one.left, other.left)
                down = min(one.bottom, other.bottom) - max(one.top, other.top)
                assert across < 1 or down < 5, (one, other)


def test_text_is_no_smaller_than_stated(plain, styled):
    for name in ("report.pdf", "converted/report.pdf", "converted/long.pdf"):
        assert min(size for _, size in reading.text_sizes(plain.folder / name)) == 9
    sizes = reading.text_sizes(styled.folder / "report.pdf")
    assert {round(size, 1) for text, size in sizes if "Week" in text} == {8}
    assert {round(size, 1) for text, size in sizes if "Organ class" in text} == {10}
    assert min(size for _, size in sizes) == 8


def test_pdf_embeds_its_fonts_and_draws_figures_as_searchable_vectors(plain):
    path = plain.folder / "report.pdf"
    fonts = reading.run("pdffonts", path).decode().splitlines()[2:]
    assert fonts
    assert all(re.search("SourceSansPro|CJK|Fallback", font) for font in fonts)
    assert all(font.split()[-5] == "yes" for font in fonts)
    assert not any(len(page.images) for page in PdfReader(path).pages)
    page = plain.printed("pdf", "one")[1]
    assert page.holds("Week 6")
    assert page.holds("60.0")


def test_the_cover_and_what_was_left_out(plain):
    for pages in (plain.pdf, plain.word):
        for text in ("A phase 2 study of ABCD", "Data cut: 2025-06-30", "Safety 86 84 84"):
            assert pages[0].holds(text)
        assert pages[2].holds("ada It needs ADAB, which reveals the arm.")


def test_pdf_bookmarks_and_contents_lead_to_their_pages(plain):
    reader = PdfReader(plain.folder / "report.pdf")

    def flat(items):
        return [x for item in items for x in (flat(item) if isinstance(item, list) else [item])]

    marks = {m.title: reader.get_destination_page_number(m) for m in flat(reader.outline)}
    assert plain.pdf[marks["AST"]].holds("Aspartate aminotransferase")
    assert plain.pdf[marks["Safety"]].holds("Table 14.3.1")
    assert plain.pdf[marks["Summary #1"]].holds("Exposure It rose.")
    assert re.search(rf"Name of one[ .]+{marks['ALT'] + 1} ", plain.pdf[1].text)
    assert not plain.pdf[1].holds("AST"), "the contents list outputs, not panels"
    assert reader.page_mode == "/UseOutlines"
    assert b"/Linearized" in plain.files["report.pdf"][:200]
    assert len(reader.pages[1]["/Annots"]) >= 10


def test_word_contents_give_the_right_pages(built):
    document = docx.Document(built.folder / "report.docx")
    entries = [p.text.split("\t") for p in document.paragraphs if p.style.name == "toc 1"]
    assert len(entries) == 6
    assert built.word[int(entries[1][1]) - 1].holds("Figure 14.2.1 Alanine aminotransferase")
    for title, number in (entries[0], *entries[2:]):
        assert built.word[int(number) - 1].holds(title)
        assert not built.word[int(number) - 1].holds(f"{title} (continued)")
    assert re.search(rf"Name of one\.+ ?{entries[1][1]} ", built.word[1].text)


def test_word_holds_editable_tables_and_only_our_fields(plain):
    document = docx.Document(plain.folder / "report.docx")
    cells = {cell.text for table in document.tables for row in table.rows for cell in row.cells}
    assert {samples.value(83, 2), *samples.MARKUP} <= cells
    with zipfile.ZipFile(plain.folder / "report.docx") as archive:
        xml = "".join(archive.read(n).decode() for n in archive.namelist() if n.endswith(".xml"))
    assert set(re.findall(r"<w:instrText[^>]*> (\w+)", xml)) == {
        "TOC",
        "PAGEREF",
        "PAGE",
        "NUMPAGES",
    }
    assert "<w:fldSimple" not in xml


def test_figures_in_word_are_300_pixels_to_the_inch(plain):
    document = docx.Document(io.BytesIO(plain.files["report.docx"]))
    shape = document.inline_shapes[0]
    image = document.part.related_parts["figure1"].image
    assert image.px_width / shape.width.inches == pytest.approx(300, abs=1)


def test_pictures_give_their_statistics_as_alternative_text(plain):
    means = "Aspartate aminotransferase. Mean: 10.0, 20.0, 30.0, 40.0, 50.0, 60.0."
    described = docx.Document(plain.folder / "report.docx").element.xpath("//wp:docPr/@descr")
    assert described[1].endswith(means)
    assert means.encode() in plain.files["figures/one.rtf"]


def test_a_second_build_gives_the_same_bytes(plain, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    report = samples.everything()
    outputs = [paginate(output, report.document, raster=True) for output in report.outputs]
    files = render_pdf(pdf_sources(report, outputs, [NARRATIVE]), find_quarto())
    files |= word_files(report, outputs)
    for pages in outputs:
        files |= rtf_files(report, pages)
    assert [name for name in plain.files if files[name] != plain.files[name]] == []
    with zipfile.ZipFile(io.BytesIO(files["report.docx"])) as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}


def test_files_are_dated_by_source_date_epoch_or_not_at_all(plain, styled):
    for built, date in ((plain, datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)), (styled, None)):
        assert PdfReader(built.folder / "report.pdf").metadata.creation_date == date
        assert docx.Document(built.folder / "report.docx").core_properties.created == date


def test_users_text_reaches_typst_only_as_data(plain):
    code = [text for name, text in plain.sources.items() if name.endswith((".typ", ".qmd"))]
    assert not any(b"ABCD" in text or b"env HOME" in text for text in code)
    assert b"env HOME" in plain.sources["report.json"]


def test_typst_alone_gives_the_bytes_that_quarto_render_gives(styled, monkeypatch):
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    steps = json.loads(styled.sources["steps.json"])
    assert not steps["render"]
    sources = styled.sources | {"steps.json": json.dumps(steps | {"render": True}).encode()}
    assert render_pdf(sources, find_quarto())["report.pdf"] == styled.files["report.pdf"]

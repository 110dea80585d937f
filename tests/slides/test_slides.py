"""Slides, read back with python-pptx and as LibreOffice lays them out."""

import io
import zipfile
from dataclasses import replace

import pandas as pd
import pptx
import pytest
from PIL import Image
from pptx.util import Pt

from pkreport import documents, slides
from pkreport.errors import InputError
from pkreport.model.output import Finding
from pkreport.model.plot import Animation, Frame, Points
from pkreport.slides.planning import MOST_SLIDES
from tests.documents import reading, samples

ESCAPED = "A_x000A_B"


def write(report):
    frame = slides.read_frame(report.document)
    planned = [slides.plan_slides(output, report.document, frame) for output in report.outputs]
    return slides.slide_files(report, frame, planned, documents.highlights(report))["report.pptx"]


def opened(report):
    return pptx.Presentation(io.BytesIO(write(report)))


def rows(slide):
    tables = (shape.table for shape in slide.shapes if shape.has_table)
    return [[cell.text for cell in row.cells] for table in tables for row in table.rows]


@pytest.fixture(scope="module")
def deck(tmp_path_factory):
    finding = Finding("Safety", "Two subjects died.", figure="long")
    title = f"{samples.MARKUP[4]} {ESCAPED} " + "and a very long title " * 9
    report = samples.report(
        samples.output(samples.panel(samples.chart(zero=True), footnotes=("First.", "Second."))),
        samples.output(samples.panel(samples.long_table(6)), id="long", findings=(finding,)),
        samples.output(samples.panel(samples.wide_table()), id="wide"),
        samples.output(samples.panel(samples.listing(10)), id="listing"),
        samples.output(samples.panel(samples.text_table(), title=title), id="text"),
        overview={"simulated": True},
        left_out=(("qtc", "It needs ADEG."),),
    )
    folder = tmp_path_factory.mktemp("slides")
    (folder / "report.pptx").write_bytes(write(report))
    shown = reading.read_pdf(reading.convert([folder / "report.pptx"], folder) / "report.pdf")
    return list(pptx.Presentation(folder / "report.pptx").slides), shown


def test_slides_have_real_titles_marks_and_footnotes_in_the_notes(deck):
    made, shown = deck
    assert [slide.shapes.title.text for slide in made[:3]] == [
        "A phase 2 study of ABCD",
        "Summary",
        "Concentration by visit",
    ]
    assert len(shown) == len(made)
    assert all(page.holds("SIMULATED DATA") for page in shown)
    first, second, axis = made[2].notes_slide.notes_text_frame.text.split("\n")
    assert (first, second) == ("First.", "Second.")
    assert shown[2].holds(axis), "what the axis cannot show is said on the slide"
    assert shown[-1].holds("qtc It needs ADEG.")


def test_tables_can_be_edited_and_hold_every_number_once(deck):
    found = [row for slide in deck[0] for row in rows(slide) if row[0].startswith("Term ")]
    assert found == [list(row.values) for row in samples.long_table(6).rows if not row.heading]


def test_a_finding_links_to_its_slide(deck):
    made, shown = deck
    assert shown[1].holds("Two subjects died. Slide 4")
    targets = [
        rel.target_part for rel in made[1].part.rels.values() if rel.reltype.endswith("/slide")
    ]
    assert targets[0] is made[3].part


def test_nothing_is_cut_off_or_overlaps(deck):
    for slide, page in zip(*deck, strict=True):
        for cell in (cell for row in rows(slide) for cell in row if len(cell) < 14):
            assert page.holds(cell)
        for at, one in enumerate(page.words):
            assert 30 < one.left < one.right < page.width - 30
            assert 5 < one.top < one.bottom < page.height - 5
            for other in page.words[:at]:
                across = min(one.right, other.right) - max(one.left, other.left)
                down = min(one.bottom, other.bottom) - max(one.top, other.top)
                assert across < 1 or down < 5, (one, other)


def test_users_text_stays_text(deck):
    made, shown = deck
    assert [row[0] for row in rows(made[-2])[1:]] == samples.MARKUP
    assert all(shown[-2].holds(text) for text in (*samples.MARKUP[:4], samples.MARKUP[4][:20]))
    assert "A_x005F_x000A_B" in made[-2].shapes.title.text, "as PowerPoint escapes it"


def test_an_animation_is_a_gif():
    chart = samples.chart(visits=2)
    points = Points(pd.DataFrame({"x": [1.0, 2.0], "y": [1.0, 2.0], "frame": [0, 1]}))
    plot = replace(chart.plots[0], marks=(points,), table=())
    moving = replace(chart, plots=(plot,), animation=Animation((Frame("A"), Frame("B")), 1))
    slide = opened(samples.report(samples.output(samples.panel(moving)))).slides[2]
    (picture,) = (shape for shape in slide.shapes if shape.name == "Figure")
    assert Image.open(io.BytesIO(picture.image.blob)).n_frames == 2 + moving.animation.hold


def test_a_table_too_long_for_slides_says_where_it_stops():
    report = samples.report(samples.output(samples.panel(samples.long_table(70))))
    made = slides.plan_slides(
        report.outputs[0], report.document, slides.read_frame(report.document)
    )
    assert len(made.slides) == MOST_SLIDES
    assert made.slides[-1].foot[0].text.startswith("The table goes on.")


def sponsors(path):
    """A 4:3 template with a slide of its own, saved as PowerPoint saves a .potx."""
    template, buffer = pptx.Presentation(), io.BytesIO()
    template.slides.add_slide(template.slide_layouts[0]).shapes.title.text = "Sponsor's example"
    template.save(buffer)
    with zipfile.ZipFile(buffer) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b".presentation.main", b".template.main"))
    return str(path)


def test_a_sponsors_template_gives_its_size_and_layouts_but_not_its_slides(tmp_path):
    output = samples.output(samples.panel(samples.wide_table(1, 2)))
    settings = {"slides": {"template": sponsors(tmp_path / "house.potx")}}
    report = samples.report(output, document=settings)
    made = opened(report)
    assert made.slide_width == Pt(720)
    assert [slide.slide_layout.name for slide in made.slides] == [
        "Title Slide",
        *["Title Only"] * 2,
    ]
    assert all(shape.left + shape.width <= made.slide_width for shape in made.slides[2].shapes)
    assert write(report) == write(report)


def test_tables_take_the_font_of_their_measure_if_the_theme_has_an_unknown_one():
    output = samples.output(samples.panel(samples.wide_table(1, 2)))
    for font, wanted in (("No Such Sans", "Arial"), ("Source Sans Pro", None)):
        shapes = opened(samples.report(output, document={"font": font})).slides[2].shapes
        cells = next(one.table for one in shapes if one.has_table).iter_cells()
        assert {run.font.name for c in cells for run in c.text_frame.paragraphs[0].runs} == {wanted}


def test_a_template_that_cannot_serve_is_refused(tmp_path):
    (tmp_path / "old.pptx").write_bytes(b"\xd0\xcf\x11\xe0")
    faults = {
        "old.pptx cannot be read": {"template": str(tmp_path / "old.pptx")},
        "no layout Title Onyl.*Title Only": {"layout": "Title Onyl"},
    }
    for message, settings in faults.items():
        with pytest.raises(InputError, match=message):
            slides.read_frame(samples.report(document={"slides": settings}).document)

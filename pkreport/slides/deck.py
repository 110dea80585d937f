"""The presentation: a cover, the summary, each output's slides, and what was left out."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import pandas as pd
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Pt

from pkreport.config.document import leading
from pkreport.documents import appendix, front
from pkreport.documents.flow import height_of
from pkreport.documents.fonts import OFFICE_FAMILY, load_fonts
from pkreport.documents.highlights import Sentence, Topic
from pkreport.documents.notes import without_remedies
from pkreport.documents.page import GAP, Grid, Picture, Text
from pkreport.documents.running import marks
from pkreport.documents.templating import COLORS, document_title, source_date
from pkreport.documents.typeset import Typesetter, printable
from pkreport.documents.word import zipped
from pkreport.model.output import Column, Output, Panel, Row, Table
from pkreport.model.report import Report
from pkreport.richtext import plain
from pkreport.slides import shapes
from pkreport.slides.planning import Gif, Slide, Slides, plan_slides, slide_setter
from pkreport.slides.template import FOOT, Box, Frame, cover_layout, open_template, output_layout

_TITLE_SIZES = (24, 22, 20, 18, 16, 14, 12, 10, 9)
_INSETS = (15.0, 7.5)
"""What PowerPoint keeps clear inside a placeholder, across and down."""


def slide_files(
    report: Report, frame: Frame, outputs: Sequence[Slides], topics: Sequence[Topic]
) -> dict[str, bytes]:
    """`report.pptx`."""
    deck = _Deck(report, frame)
    deck.add_cover()
    links = deck.add_summary(topics)
    firsts: dict[tuple[str, str], Any] = {}
    for output in (*outputs, *_closing(report, frame)):
        for slide in output.slides:
            added = deck.add(slide, output.sources)
            for panel in ("", slide.panel):
                firsts.setdefault((output.id, panel), added)
    firsts.setdefault((appendix.READINGS, ""), firsts.get((front.LEFT_OUT, "")))
    for paragraph, sentence in links:
        if target := firsts.get((sentence.target, sentence.panel)) or firsts.get(
            (sentence.target, "")
        ):
            deck.link(paragraph, target)
    return {"report.pptx": deck.saved()}


def _closing(report: Report, frame: Frame) -> list[Slides]:
    """What the data could not give, and the doubts about them, on one slide if they fit."""
    doubts = (one for one in report.readings if one.doubt)
    rows = (
        Row((one.dataset or "Study", without_remedies(f"{one.reading} {one.evidence}".strip())))
        for one in doubts
    )
    columns = (Column("Dataset", "left"), Column("Another reading would change a number", "left"))
    tables = {
        (front.LEFT_OUT, "Left out of these slides"): front.left_out_table(report),
        (appendix.READINGS, "Doubts about the data"): Table(columns, tuple(rows)),
    }
    if all(table.rows for table in tables.values()):
        titled = (replace(table, title=title) for (_, title), table in tables.items())
        both = _as_output(front.LEFT_OUT, "Left out, and in doubt", *titled)
        if len((together := plan_slides(both, report.document, frame)).slides) == 1:
            return [together]
    return [
        plan_slides(_as_output(id, title, table), report.document, frame)
        for (id, title), table in tables.items()
        if table.rows
    ]


def _as_output(id: str, title: str, *tables: Table) -> Output:
    panels, nothing = (Panel("", title, title, tables),), pd.DataFrame()
    return Output(id, "", "", title, "Table", "", "", panels, nothing, nothing, usage=())


class _Deck:
    def __init__(self, report: Report, frame: Frame) -> None:
        self.report, self.frame, self.settings = report, frame, report.document
        self.deck: Any = open_template(self.settings)
        self.layout = output_layout(self.deck, self.settings)
        self.setter = slide_setter(self.settings, frame, self.settings.slides.font_size + 2)
        # Cells have no room to spare, so they take the font in which they were measured.
        measured = load_fonts(frame.font, self.settings.font_folder).found
        self.table_font = "" if measured or frame.font == OFFICE_FAMILY else OFFICE_FAMILY

    def add_cover(self) -> None:
        study = self.report.overview
        slide = self.deck.slides.add_slide(cover_layout(self.deck, self.settings))
        self._set_title(slide, study.title or study.id, sizes=(36, 30, *_TITLE_SIZES))
        lines = [study.protocol and f"Protocol {study.protocol}", study.design]
        lines += [f"Data cut: {study.data_cut}"] if study.data_cut else []
        lines += [front.MEANINGS.get(mark, mark) for mark in marks(self.report)]
        text = printable("\n".join(filter(None, lines)))
        holders = {shape.placeholder_format.type: shape for shape in slide.placeholders}
        if subtitle := holders.get(PP_PLACEHOLDER.SUBTITLE):
            size = self._fitting(text, Box.of(subtitle), _TITLE_SIZES[3:])
            shapes.write(subtitle.text_frame.paragraphs[0], text, size, color=COLORS["muted"])
        else:
            shapes.add_texts(
                slide, self.frame.body, [self.setter.text("cover-text", text)], "Study"
            )
        _remove_empty(slide)

    def add_summary(self, topics: Sequence[Topic]) -> list[tuple[Any, Sentence]]:
        """Returns the paragraphs, to which links are added once their slides exist."""
        written, used, frame = [], float("inf"), None
        size = self.settings.slides.font_size
        setters = [slide_setter(self.settings, self.frame, size + more) for more in (2, 1, 0)]
        room = self.frame.body.height
        self.setter = next((one for one in setters if _height(topics, one) <= room), setters[0])
        heading, body = (self.setter.styles[name] for name in ("caption", "summary"))
        heading = replace(heading, color=COLORS["link"], after=1)
        for topic in topics:
            for at, sentence in enumerate(topic.sentences):
                text = self.setter.text("summary", f"{sentence.text} Slide 999")
                opening = heading.leading + heading.after + GAP
                if used + text.height + (0 if at else opening) > self.frame.body.height:
                    slide = self._new("Summary (continued)" if frame else "Summary", ())
                    frame, used = shapes.text_box(slide, self.frame.body, "Summary"), 0.0
                if at == 0 or not used:
                    opened = shapes.add_paragraph(frame, topic.heading, heading)
                    opened.space_before = Pt(GAP)
                    used += opening
                paragraph = shapes.add_paragraph(frame, printable(sentence.text), body)
                written.append((paragraph, sentence))
                used += text.height
        return written

    def link(self, paragraph: Any, target: Any) -> None:
        size = self.setter.styles["summary"].size
        shapes.write(paragraph, " ", size)
        run = shapes.write(paragraph, f"Slide\u00a0{self.deck.slides.index(target) + 1}", size)
        relation = paragraph.part.relate_to(target.part, RELATIONSHIP_TYPE.SLIDE)
        run.font._element.add_hlinkClick(relation).set("action", "ppaction://hlinksldjump")

    def add(self, planned: Slide, sources: Sequence[str]) -> Any:
        slide, body = self._new(planned.title, sources), self.frame.body
        top = body.top
        for piece in (planned.subtitle, *planned.body):
            box = body._replace(top=top, height=piece.height)
            if isinstance(piece, Text):
                shapes.add_texts(slide, box, [piece], piece.style.name.capitalize())
            elif isinstance(piece, Grid):
                shapes.add_table(slide, box, piece, planned.size, self.setter.face, self.table_font)
            elif isinstance(piece, Picture):
                described = f"{planned.title}. {piece.statistics}".strip()
                shapes.add_picture(slide, box, piece.png, printable(described))
            elif isinstance(piece, Gif):
                shapes.add_picture(slide, box, piece.content, printable(planned.title))
            top += piece.height
        height = height_of(planned.foot)
        foot = body._replace(top=body.top + body.height - height, height=height)
        shapes.add_texts(slide, foot, planned.foot, "Footnotes")
        if planned.notes:
            notes = (plain(printable(note)) for note in planned.notes)
            slide.notes_slide.notes_text_frame.text = "\n".join(notes)
        return slide

    def saved(self) -> bytes:
        """With no date but SOURCE_DATE_EPOCH's, and nobody's name."""
        about = self.deck.core_properties
        about._element.clear()
        about.title = plain(document_title(self.report))[:255]
        if date := source_date():
            about.created = about.modified = datetime.fromisoformat(date).replace(tzinfo=None)
        buffer = io.BytesIO()
        self.deck.save(buffer)
        with zipfile.ZipFile(buffer) as archive:
            return zipped({name: archive.read(name) for name in archive.namelist()})

    def _new(self, title: str, sources: Sequence[str]) -> Any:
        slide = self.deck.slides.add_slide(self.layout)
        self._set_title(slide, title, _TITLE_SIZES)
        _remove_empty(slide)
        self._add_foot(slide, sources)
        return slide

    def _add_foot(self, slide: Any, sources: Sequence[str]) -> None:
        """The marks come first, so that a line that is too long loses only its sources."""
        study, body = self.report.overview, self.frame.body
        style = replace(self.setter.styles["note"], size=9)
        facts = marks(self.report)
        facts += [f"Protocol {study.protocol}"] if study.protocol else []
        facts += [f"Data cut: {study.data_cut}"] if study.data_cut else []
        facts += [f"Source: {', '.join(sources)}"] if sources else []
        box = Box(body.left, body.top + body.height + GAP, body.width - 40, FOOT - GAP)
        line = self.setter.wrap(printable("   ·   ".join(facts)), box.width, style.size)[0]
        shapes.add_paragraph(shapes.text_box(slide, box, "Study"), line, style)
        corner = box._replace(left=box.left + box.width, width=40)
        frame = shapes.text_box(slide, corner, "Slide number")
        number = str(len(self.deck.slides))
        run = shapes.add_paragraph(frame, number, replace(style, align="right")).runs[0]._r
        field = OxmlElement("a:fld")
        field.attrib.update({"id": "{B6F15528-21DE-4FAA-801E-634DDDAF4B2B}", "type": "slidenum"})
        field.extend(list(run))
        run.getparent().replace(run, field)

    def _set_title(self, slide: Any, title: str, sizes: Sequence[float]) -> None:
        shape, text = slide.shapes.title, printable(title)
        shapes.write(
            shape.text_frame.paragraphs[0], text, self._fitting(text, Box.of(shape), sizes)
        )

    def _fitting(self, text: str, box: Box, sizes: Sequence[float]) -> float:
        """The largest size at which bold text stays inside a placeholder."""
        width, height = box.width - _INSETS[0], box.height - _INSETS[1]
        lines = {size: len(self.setter.wrap(text, width, size, bold=True)) for size in sizes}
        return next((size for size in sizes if lines[size] * leading(size) <= height), sizes[-1])


def _height(topics: Sequence[Topic], setter: Typesetter) -> float:
    """Of the whole summary."""
    texts = (f"{one.text} Slide 999" for topic in topics for one in topic.sentences)
    headings = len(topics) * (setter.styles["caption"].leading + 1 + GAP)
    return headings + sum(setter.text("summary", text).height for text in texts)


def _remove_empty(slide: Any) -> None:
    for shape in list(slide.placeholders):
        if not (shape.has_text_frame and shape.text_frame.text):
            shape.element.getparent().remove(shape.element)

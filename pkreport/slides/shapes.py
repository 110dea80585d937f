"""Text, tables and pictures as the shapes of a slide. Text only ever enters as a run's content."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml.xmlchemy import OxmlElement
from pptx.util import Pt

from pkreport.config.document import leading
from pkreport.documents.fonts import Face
from pkreport.documents.page import PAD_X, PAD_Y, Grid, GridCell, GridRow, Style, Text
from pkreport.documents.templating import COLORS, cell_indent
from pkreport.richtext import plain, runs
from pkreport.slides.template import Box

_ALIGN = {"left": PP_ALIGN.LEFT, "center": PP_ALIGN.CENTER, "right": PP_ALIGN.RIGHT}
_BASELINES = {"sub": "-25000", "super": "30000"}
_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
"""PowerPoint would read `_x000A_` as a character's code."""
_PLAIN_TABLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
"""PowerPoint's "No Style, No Grid"."""


def write(paragraph: Any, text: str, size: float, bold: bool | None = None, color: str = "") -> Any:
    """Add `text` to a paragraph, and return its last run."""
    run = None
    for at, line in enumerate(text.split("\n")):
        if at:
            paragraph.add_line_break()
        for piece, shift in runs(line):
            run = paragraph.add_run()
            run.text = _CODE.sub("_x005F_", piece)
            run.font.size, run.font.bold = Pt(size), bold
            if color:
                run.font.color.rgb = RGBColor.from_string(color[1:])
            if shift:
                run.font._element.set("baseline", _BASELINES[shift])
    return run


def text_box(slide: Any, box: Box, name: str) -> Any:
    """An empty text frame with no margins."""
    shape = slide.shapes.add_textbox(*box.emu)
    shape.name = name
    frame = shape.text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.word_wrap = True
    return frame


def add_paragraph(frame: Any, text: str, style: Style) -> Any:
    paragraph = frame.add_paragraph() if frame.paragraphs[-1].runs else frame.paragraphs[-1]
    paragraph.alignment = _ALIGN[style.align]
    paragraph.line_spacing, paragraph.space_after = Pt(style.leading), Pt(style.after)
    write(paragraph, text, style.size, style.bold, style.color)
    return paragraph


def add_texts(slide: Any, box: Box, texts: Sequence[Text], name: str) -> None:
    if any(text.text for text in texts):
        frame = text_box(slide, box, name)
        for text in texts:
            add_paragraph(frame, text.text, text.style)


def add_picture(slide: Any, box: Box, content: bytes, described: str) -> None:
    picture = slide.shapes.add_picture(io.BytesIO(content), *box.emu)
    picture.name = "Figure"
    picture.element.xpath(".//p:cNvPr")[0].set("descr", plain(described))


def add_table(slide: Any, box: Box, grid: Grid, size: float, face: Face, font: str) -> None:
    """`font` replaces the theme's, unless it is empty."""
    rows = (*grid.head, *grid.body)
    table = slide.shapes.add_table(len(rows), len(grid.widths), *box.emu).table
    table.horz_banding = False
    table._tbl.tblPr[0].text = _PLAIN_TABLE
    for column, width in zip(table.columns, grid.widths, strict=True):
        column.width = Pt(width)
    for at, (row, line) in enumerate(zip(rows, table.rows, strict=True)):
        line.height = Pt(row.height)
        cells, column = list(line.cells), 0
        closes = at + 1 in (len(grid.head), len(rows))
        for cell in row.cells:
            if cell.span > 1:
                cells[column].merge(cells[column + cell.span - 1])
            for covered in cells[column : column + cell.span]:
                _dress(covered, size, above=at == 0, below=closes or cell.underline)
            _fill(cells[column], cell, row, size, face, head=at < len(grid.head))
            for run in cells[column].text_frame.paragraphs[0].runs if font else ():
                run.font.name = font
            column += cell.span


def _dress(cell: Any, size: float, above: bool, below: bool) -> None:
    """Margins and rules. An empty cell needs its size too, or it makes the row taller."""
    cell.margin_left = cell.margin_right = Pt(PAD_X)
    cell.margin_top = cell.margin_bottom = Pt(PAD_Y)
    paragraph = cell.text_frame.paragraphs[0]
    paragraph.line_spacing = Pt(leading(size))
    paragraph._p.get_or_add_endParaRPr().set("sz", str(round(size * 100)))
    for side, ruled in (("a:lnT", above), ("a:lnB", below)):
        if ruled:
            rule, fill, color = map(OxmlElement, (side, "a:solidFill", "a:srgbClr"))
            rule.set("w", str(Pt(0.75)))
            color.set("val", COLORS["muted"][1:])
            fill.append(color)
            rule.append(fill)
            cell._tc.get_or_add_tcPr().append(rule)


def _fill(cell: Any, given: GridCell, row: GridRow, size: float, face: Face, head: bool) -> None:
    paragraph = cell.text_frame.paragraphs[0]
    paragraph.alignment = _ALIGN[given.align]
    if indent := cell_indent(given, row.bold, face, size):
        paragraph._p.get_or_add_pPr().set("marL", str(Pt(indent)))
    if given.text:
        write(paragraph, given.text, size, row.bold, COLORS["ink"])
    if head:
        cell.vertical_anchor = MSO_ANCHOR.BOTTOM
    if row.shaded:
        cell.fill.solid()
        cell.fill.fore_color.rgb = RGBColor.from_string(COLORS["shade"][1:])

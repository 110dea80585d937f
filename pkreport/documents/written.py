"""Pages that people write, taken from Pandoc's Word files into ours."""

from __future__ import annotations

import html
import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from PIL import Image

from pkreport.documents.page import Page as Sheet
from pkreport.documents.page import Pages, rasterize
from pkreport.documents.typeset import Typesetter
from pkreport.model.report import Report
from pkreport.quarto.narrative import Page, among

_EMU = 12700
"""To the point."""
_PANDOCS_WIDTH = 419 * _EMU
"""Pandoc shrinks any wider image to the text of a portrait page."""
_PPI = 200
_APART = 100_000
"""Between the numbers that two pages give their lists, footnotes, bookmarks and images."""
_NUMBERED = re.compile(
    r'(<(?:w:numId|w:abstractNumId) w:val="|<w:num w:numId="|<w:abstractNum w:abstractNumId="'
    r'|<(?:w:footnote|w:footnoteReference|w:bookmarkStart|w:bookmarkEnd) w:id="'
    r'|<(?:wp:docPr|pic:cNvPr) [^>]*?\bid=")(\d+)'
)
_RELATED = re.compile(r'(<[^<>]* r:(?:id|embed)=")([^"]+)')
_EXTENT = re.compile(r'(<(?:wp:extent|a:ext)) cx="(\d+)" cy="(\d+)"')


class Link(NamedTuple):
    id: str
    type: str
    target: str


@dataclass
class Written:
    """The parts of a Word file that all the pages share, and each page's body."""

    room: tuple[float, float]
    """The width and height of a page's body, in points."""
    bodies: dict[str, str] = field(default_factory=dict)
    """By the id of the page's section."""
    footnotes: list[str] = field(default_factory=list)
    list_styles: list[str] = field(default_factory=list)
    lists: list[str] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    media: dict[str, bytes] = field(default_factory=dict)
    """PNG files, by their paths from the folder `word`."""

    def add(self, id: str, docx: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(docx)) as file:
            parts = {name.removeprefix("word/"): file.read(name) for name in file.namelist()}
        offset = _APART * (len(self.bodies) + 1)
        listed = parts["_rels/document.xml.rels"] + parts["_rels/footnotes.xml.rels"]
        targets = {
            _attribute(tag, "Id"): _attribute(tag, "Target")
            for tag in re.findall("<Relationship [^>]*>", listed.decode())
        }

        def picture(drawing: re.Match[str]) -> str:
            # The last picture that a drawing names is the SVG, where it has one.
            source = targets[_RELATED.findall(drawing[0])[-1][1]]
            png, size = _as_png(parts[source], source)
            name = f"page{len(self.media) + 1}"
            self.media[f"media/{name}.png"] = png
            self.links.append(Link(name, "image", f"media/{name}.png"))
            xml = re.sub(
                r"(?s)<a:blip\b(?:[^>]*/>|.*?</a:blip>)", f'<a:blip r:embed="{name}"/>', drawing[0]
            )
            return _EXTENT.sub(lambda extent: self._fitted(extent, size), xml)

        def link(found: re.Match[str]) -> str:
            self.links.append(Link(f"link{len(self.links)}", "hyperlink", targets[found[2]]))
            return found[1] + self.links[-1].id

        def taken(part: str, pattern: str) -> list[str]:
            xml = _NUMBERED.sub(lambda n: f"{n[1]}{int(n[2]) + offset}", parts[part].decode())
            xml = re.sub(r'(<w:hyperlink [^>]*?r:id=")([^"]+)', link, xml)
            return re.findall(
                pattern, re.sub(r"(?s)<w:drawing>.*?</w:drawing>", picture, xml), re.S
            )

        (self.bodies[id],) = taken("document.xml", r"<w:body>(.*)<w:sectPr\b")
        self.footnotes += taken("footnotes.xml", r'<w:footnote w:id="\d+">.*?</w:footnote>')
        self.list_styles += taken("numbering.xml", r"<w:abstractNum .*?</w:abstractNum>")
        self.lists += taken("numbering.xml", r"<w:num .*?</w:num>")

    def _fitted(self, extent: re.Match[str], size: tuple[float, float]) -> str:
        """An image that Pandoc shrank has its own size again, as far as our page has room."""
        width, height = int(extent[2]), int(extent[3])
        if width >= _PANDOCS_WIDTH:
            width, height = (round(side * _EMU) for side in size)
        scale = min(1.0, self.room[0] * _EMU / width, 0.85 * self.room[1] * _EMU / height)
        return f'{extent[1]} cx="{round(width * scale)}" cy="{round(height * scale)}"'


def with_written(
    report: Report, listed: Sequence[Pages], pages: Sequence[Page]
) -> tuple[list[Pages], Written]:
    """The sections of the Word file, with a title for each written page; and what follows those.

    Word breaks a written page itself. Until it has, the contents count each as one page.
    """
    setter, written, sections = Typesetter.of(report.document), Written(report.document.body), []
    for item in among(pages, listed):
        if isinstance(item, Page):
            id, title = f"#{item.key}", Sheet((setter.text("title", item.title),), ())
            written.add(id, item.docx)
            item = Pages((title,), id=id, name=item.title)
        sections.append(item)
    return sections, written


def _attribute(tag: str, name: str) -> str:
    return html.unescape(re.findall(f' {name}="([^"]*)"', tag)[0])


def _as_png(content: bytes, name: str) -> tuple[bytes, tuple[float, float]]:
    """An image as every word processor shows it, and its size in points."""
    if name.endswith(".svg"):
        # The rasterizer takes an SVG's pixels for points, of which an inch has 72 and not 96.
        content = rasterize(content.decode("utf-8"), _PPI)
        with Image.open(io.BytesIO(content)) as drawn:
            return content, (drawn.width * 54 / _PPI, drawn.height * 54 / _PPI)
    with Image.open(io.BytesIO(content)) as image:
        buffer, ppi = io.BytesIO(), image.info.get("dpi", (96,))[0] or 96
        image.convert("RGBA").save(buffer, "PNG")
        return buffer.getvalue(), (image.width * 72 / ppi, image.height * 72 / ppi)

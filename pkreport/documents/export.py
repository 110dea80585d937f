"""Figures as SVG and PNG files that stand alone, with their titles and footnotes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from pkreport.charts import to_png
from pkreport.documents.flow import height_of
from pkreport.documents.page import PPI, Page, Pages, Piece, Style, Text
from pkreport.documents.running import marks
from pkreport.documents.templating import fill
from pkreport.documents.typeset import MUTED, Typesetter
from pkreport.model.report import Report
from pkreport.resources import FONT_FAMILY

EXPORT_MARGIN = 12.0

_MOST_PIXELS = 6000


def source_room(note: Style) -> float:
    """Kept at the foot of a slide, for the study, the source and the marks."""
    return 2 * note.leading


def export_files(report: Report, pages: Pages, formats: Collection[str]) -> dict[str, bytes]:
    """`figures/ID[.PANEL][.pageN].svg` and `.png`, for those of the two that `formats` holds."""
    files = {}
    seen: Counter[str] = Counter()
    for page in pages.exports:
        seen[page.panel] += 1
        further = f"page{seen[page.panel]}" if seen[page.panel] > 1 else ""
        name = ".".join(filter(None, (f"figures/{pages.id}", page.panel, further)))
        svg, longest = _compose(report, pages, page)
        if "svg" in formats:
            files[f"{name}.svg"] = svg.encode("utf-8")
        if "png" in formats:
            files[f"{name}.png"] = to_png(svg, min(PPI, int(_MOST_PIXELS * 72 / longest)))
    return files


def _compose(report: Report, pages: Pages, page: Page) -> tuple[str, float]:
    """One file's SVG, and the length of its longer side."""
    size = pages.export_size
    width = size[0] if size else report.document.body[0] + 2 * EXPORT_MARGIN
    pieces = page.pieces
    if page.titles:
        pieces += (_source(report, pages, page, width - 2 * EXPORT_MARGIN),)
    height = max(size[1] if size else 0, height_of(pieces) + 2 * EXPORT_MARGIN)
    placed: list[tuple[float, Piece]] = []
    top = EXPORT_MARGIN
    for piece in pieces:
        placed.append((top, piece))
        top += piece.height
    frame = {"width": width, "height": height, "margin": EXPORT_MARGIN, "font": FONT_FAMILY}
    svg = fill(report.document, "figure.svg", frame | {"placed": placed}).decode("utf-8")
    return svg, max(width, height)


def _source(report: Report, pages: Pages, page: Page, width: float) -> Text:
    """What the header and footer of a printed page would say."""
    study, setter = report.overview, Typesetter.of(report.document)
    facts = {
        "Protocol": study.protocol or study.id,
        "Source:": ", ".join(pages.sources),
        "Data cut:": study.data_cut,
    }
    sentences = [f"{name} {value}" for name, value in facts.items() if value] + marks(report)
    note = page.notes[0].style if page.notes else setter.styles["note"]
    setter = replace(setter, width=width, styles={"source": replace(note, color=MUTED)})
    return setter.text("source", " ".join(f"{sentence}." for sentence in sentences))

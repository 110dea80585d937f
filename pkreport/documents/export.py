"""Figures as SVG and PNG files that stand alone, with their titles and footnotes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import accumulate
from typing import Any

from pkreport.config.document import ExportSettings
from pkreport.documents.flow import height_of
from pkreport.documents.fonts import load_fonts, web_fonts
from pkreport.documents.page import GAP, PPI, Gap, Page, Pages, Text, rasterize
from pkreport.documents.panels import Reword, flow_above_notes, set_footnotes, set_titles
from pkreport.documents.running import marks
from pkreport.documents.tables import CONTINUED
from pkreport.documents.templating import fill
from pkreport.documents.typeset import MUTED, Typesetter, make_styles
from pkreport.errors import InputError
from pkreport.model.output import Panel
from pkreport.model.plot import Chart
from pkreport.model.report import Report
from pkreport.resources import FONT_FAMILY

_MARGIN = 12.0
_LEAST_ROOM = 100.0
_MOST_PIXELS = 6000


def set_exports(
    panel: Panel,
    titles: tuple[str, str],
    printed: list[Page],
    export: ExportSettings,
    setter: Typesetter,
    reword: Reword,
) -> list[Page]:
    """What a panel's files show: its figures as printed, or laid out afresh."""
    charts = [block for block in panel.blocks if isinstance(block, Chart)]
    if not charts:
        return []
    afresh = export.size or export.font_size or setter.figure_face
    setter = _export_setter(setter, export)
    if export.font_size:
        charts = [replace(chart, font_size=export.font_size) for chart in charts]
    first, later = (set_titles(titles[0] + end, titles[1], setter) for end in ("", CONTINUED))

    def room_above(notes: tuple[Text, ...]) -> float:
        # The source line is added when the file is written, and may take two lines.
        around = height_of((*later, *notes)) + 2 * (GAP + setter.styles["note"].leading)
        room = setter.height - (around if export.titles else 0)
        if room < _LEAST_ROOM:
            raise InputError(
                "The titles and footnotes leave no room for the figure in its PNG and SVG files. "
                "Under `export`, set a larger size, a smaller font_size, or titles: false."
            )
        return room + GAP

    if afresh:
        flow, _ = flow_above_notes(replace(panel, blocks=tuple(charts)), setter, reword, room_above)
        printed = [Page((), tuple(body)) for body in flow.finish()]
    pictures = [picture for page in printed for picture in page.pictures]
    if not export.titles:
        return [Page((), (picture,), panel=panel.key) for picture in pictures]
    return [
        Page(
            later if at else first,
            (Gap(), picture, Gap()),
            set_footnotes(panel, picture.axis_notes, setter, reword),
            panel.key,
        )
        for at, picture in enumerate(pictures)
    ]


def export_files(report: Report, pages: Pages, formats: Collection[str]) -> dict[str, bytes]:
    """`figures/ID[.PANEL][.pageN].svg` and `.png`, for those of the two that `formats` holds."""
    files = {}
    seen: Counter[str] = Counter()
    for page in pages.exports:
        seen[page.panel] += 1
        further = f"page{seen[page.panel]}" if seen[page.panel] > 1 else ""
        name = ".".join(filter(None, (f"figures/{pages.id}", page.panel, further)))
        context = _arrange(report, pages, page)
        # The rasterizer has the font, and takes lengths without a unit for points.
        bare = fill(report.document, "figure.svg", context | {"fonts": {}, "unit": ""}).decode()
        if "svg" in formats:
            context |= {"fonts": web_fonts(bare), "unit": "pt"}
            files[f"{name}.svg"] = fill(report.document, "figure.svg", context)
        if "png" in formats:
            longer = max(context["width"], context["height"])
            files[f"{name}.png"] = rasterize(bare, min(PPI, int(_MOST_PIXELS * 72 / longer)))
    return files


def _export_setter(setter: Typesetter, export: ExportSettings) -> Typesetter:
    """Files are set in the figure's own font, whatever the house font."""
    setter = replace(setter, face=load_fonts(None, None).widest, figure_face=None)
    if export.size:
        width, height = (side - 2 * _MARGIN for side in export.size)
        setter = replace(setter, width=width, height=height)
    if size := export.font_size:
        setter = replace(setter, styles=make_styles(max(9, size * 0.7), size * 1.4, max(9, size)))
    return setter


def _arrange(report: Report, pages: Pages, page: Page) -> dict[str, Any]:
    """The size of one file, and how far down each of its pieces starts."""
    width, height = pages.export_size or (report.document.body[0] + 2 * _MARGIN, 0)
    pieces = page.pieces
    if page.titles:
        pieces += (_source(report, pages, page, width - 2 * _MARGIN),)
    tops = accumulate((piece.height for piece in pieces), initial=_MARGIN)
    return {
        "width": width,
        "height": max(height, height_of(pieces) + 2 * _MARGIN),
        "margin": _MARGIN,
        "font": FONT_FAMILY,
        "placed": list(zip(tops, pieces, strict=False)),
    }


def _source(report: Report, pages: Pages, page: Page, width: float) -> Text:
    """What the header and footer of a printed page would say."""
    study, setter = report.overview, Typesetter.of(report.document)
    facts = {
        "Protocol": study.protocol,
        "Source:": ", ".join(pages.sources),
        "Data cut:": study.data_cut,
    }
    sentences = [f"{name} {value}" for name, value in facts.items() if value] + marks(report)
    note = page.notes[0].style if page.notes else setter.styles["note"]
    styles = {"source": replace(note, color=MUTED)}
    setter = replace(_export_setter(setter, ExportSettings()), width=width, styles=styles)
    return setter.text("source", " ".join(f"{sentence}." for sentence in sentences))

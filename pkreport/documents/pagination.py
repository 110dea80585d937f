"""Decide what goes on each page, once, so that PDF, RTF and Word break alike."""

from __future__ import annotations

from dataclasses import replace

from pkreport.charts import Medium, layout
from pkreport.config.document import DocumentSettings, ExportSettings
from pkreport.documents.export import EXPORT_MARGIN, source_room
from pkreport.documents.flow import Flow, height_of
from pkreport.documents.page import GAP, Gap, Page, Pages, Text
from pkreport.documents.tables import CONTINUED
from pkreport.documents.typeset import Typesetter, make_styles
from pkreport.errors import InputError, Problem
from pkreport.model.output import Output, Panel
from pkreport.model.plot import Chart

SLACK = 4.0
"""Points left empty on each page, for the rounding and the closing paragraph of word processors."""

_NOTES_SHARE = 0.36
"""Footnotes take at most this much of a page; the rest follow the panel's last page."""
_MORE_NOTES = "The footnotes continue after the last page of this {}."
_LEAST_ROOM = 100.0


def paginate(output: Output, settings: DocumentSettings, *, raster: bool = False) -> Pages:
    """The pages of one output, with its figures drawn. With `raster`, as PNG too."""
    number = f"{output.noun} {output.number}".strip()
    setter = Typesetter.of(settings)
    pages: list[Page] = []
    exports: list[Page] = []
    try:
        for panel in output.panels:
            heading = (f"{number}  {panel.title}", output.subtitle)
            noun = output.noun.lower()
            printed = set_panel(panel, heading, setter, settings.figure_font_size, noun)
            pages += printed
            exports += _exports(panel, printed, heading, output.export, settings)
    except InputError as error:
        problems = (replace(p, key=p.key or f"figure {output.id}") for p in error.problems)
        raise InputError(*problems) from error
    if raster:
        for page in pages:
            for picture in page.pictures:
                _ = picture.png
    return Pages(
        tuple(pages),
        id=output.id,
        number=number,
        name=output.name,
        section=output.section,
        sources=output.sources,
        exports=tuple(exports),
        export_size=output.export.size if output.export else None,
    )


def set_panel(
    panel: Panel, heading: tuple[str, str], setter: Typesetter, font_size: float, noun: str = "page"
) -> list[Page]:
    """Titles and footnotes take their room on every page, and the blocks flow through the rest."""
    first, later = (_titles(heading[0] + end, heading[1], setter) for end in ("", CONTINUED))
    room = setter.height - SLACK - height_of(later) - GAP
    notes = [setter.text("note", note) for note in _footnotes(panel, setter, font_size)]
    kept, moved = _split_notes(notes, room, setter.text("note", _MORE_NOTES.format(noun)))
    flow = Flow(setter, _checked(room - height_of(kept)))
    flow.add_blocks(panel.blocks, font_size)
    if not panel.blocks:
        flow.add(Gap(flow.room / 3), setter.text("message", "No data to show."), Gap(flow.room / 3))
    filled = [(body, kept) for body in flow.bodies]
    if moved:
        flow = Flow(setter, room)
        for note in moved:
            flow.add_text(note)
        filled += [(body, []) for body in flow.bodies]
    return [
        Page(later if at else first, (Gap(), *body), tuple(notes), panel.key, panel.label, at > 0)
        for at, (body, notes) in enumerate(filled)
    ]


def _titles(title: str, subtitle: str, setter: Typesetter) -> tuple[Text, ...]:
    texts = {"title": title, "subtitle": subtitle}
    return tuple(setter.text(style, text) for style, text in texts.items() if text)


def _footnotes(panel: Panel, setter: Typesetter, font_size: float) -> list[str]:
    """The panel's footnotes, with those about its axes before the closing list of abbreviations."""
    axes = [
        note
        for chart in panel.blocks
        if isinstance(chart, Chart)
        for note in layout(
            chart, Medium(setter.width, setter.height, chart.font_size or font_size)
        )[0].notes
    ]
    return [*panel.footnotes[:-1], *dict.fromkeys(axes), *panel.footnotes[-1:]]


def _split_notes(notes: list[Text], room: float, pointer: Text) -> tuple[list[Text], list[Text]]:
    """The footnotes that stand on each page, and those for which there is no room."""
    if height_of(notes) <= _NOTES_SHARE * room:
        return notes, []
    count = 0
    while height_of([*notes[: count + 1], pointer]) <= _NOTES_SHARE * room:
        count += 1
    return [*notes[:count], pointer], notes[count:]


def _checked(room: float) -> float:
    if room < _LEAST_ROOM:
        raise InputError(
            Problem(
                "The titles and footnotes leave no room for the figure or table. "
                "Shorten them, use smaller font sizes, or allow a larger page or export size."
            )
        )
    return room


def _exports(
    panel: Panel,
    printed: list[Page],
    heading: tuple[str, str],
    export: ExportSettings | None,
    settings: DocumentSettings,
) -> list[Page]:
    """The pages that become PNG and SVG files: the printed figures, or ones laid out afresh."""
    export = export or ExportSettings()
    charts = [block for block in panel.blocks if isinstance(block, Chart)]
    if not charts:
        return []
    if export.size or export.font_size:
        return _slides(panel, charts, heading, export, settings)
    pages = [page.figures_alone() for page in printed if page.pictures]
    if not export.titles:
        return [replace(page, titles=(), notes=()) for page in pages]
    # A file has no further page to point to, so it grows to hold every footnote.
    setter = Typesetter.of(settings)
    notes = [setter.text("note", n) for n in _footnotes(panel, setter, settings.figure_font_size)]
    return [
        replace(page, titles=(page if at else printed[0]).titles, notes=tuple(notes))
        for at, page in enumerate(pages)
    ]


def _slides(
    panel: Panel,
    charts: list[Chart],
    heading: tuple[str, str],
    export: ExportSettings,
    settings: DocumentSettings,
) -> list[Page]:
    setter = Typesetter.of(settings)
    if export.size:
        width, height = (side - 2 * EXPORT_MARGIN for side in export.size)
        setter = replace(setter, width=width, height=height)
    size = export.font_size or settings.figure_font_size
    if export.font_size:
        charts = [replace(chart, font_size=size) for chart in charts]
        setter = replace(setter, styles=make_styles(max(9, size * 0.75), size * 1.4, size * 1.1))
    if not export.titles:
        flow = Flow(setter, setter.height + GAP)
        flow.add_blocks(charts, size)
        return [Page((), tuple(body[:-1]), panel=panel.key) for body in flow.bodies]
    setter = replace(setter, height=setter.height - source_room(setter.styles["note"]))
    return set_panel(replace(panel, blocks=tuple(charts)), heading, setter, size, "figure")

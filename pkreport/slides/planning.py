"""Decide what goes on each slide of an output, with the page engine of the documents."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pkreport import charts
from pkreport.config.document import INCH, DocumentSettings
from pkreport.documents.flow import Flow, height_of
from pkreport.documents.fonts import load_fonts
from pkreport.documents.notes import Wording
from pkreport.documents.page import GAP, Gap, Picture, Piece, Text
from pkreport.documents.panels import flow_above_notes
from pkreport.documents.tables import CONTINUED
from pkreport.documents.typeset import MUTED, Typesetter, make_styles
from pkreport.model.output import Output, Panel, Table
from pkreport.model.plot import Chart
from pkreport.slides.template import Frame

MOST_SLIDES = 12
"""For one panel. A longer table stops there, and its last slide says so."""

_CUT_SHORT = "The table goes on. The PDF, RTF and Word files have all of it."
_LEAST_SIZE = 10.0
_MOST_ROWS = 40 * MOST_SLIDES
_NOTE_LINES = 2
_COUNTING = re.compile(r"\d (record|subject|value|result|event)s?\b")
"""A footnote that counts what was left out or filled in, without which a slide would mislead."""


@dataclass(frozen=True)
class Gif:
    content: bytes
    width: float
    height: float


@dataclass(frozen=True)
class Slide:
    title: str
    subtitle: Text
    body: tuple[Piece | Gif, ...]
    foot: tuple[Text, ...] = ()
    """The footnotes without which the slide would mislead."""
    notes: tuple[str, ...] = ()
    """All the footnotes, for the speaker's notes."""
    size: float = 12.0
    """Of the text in its tables."""
    panel: str = ""
    """The key of the panel that it shows."""


@dataclass(frozen=True)
class Slides:
    id: str
    slides: tuple[Slide, ...]
    sources: tuple[str, ...] = ()


def slide_setter(settings: DocumentSettings, frame: Frame, size: float) -> Typesetter:
    """Sets text of `size` in the body of a slide, in the template's font."""
    styles = make_styles(size, size, size)
    styles["subtitle"] = replace(styles["subtitle"], size=12, align="left", color=MUTED, after=GAP)
    styles["note"] = replace(styles["note"], size=_LEAST_SIZE, hang=0, color=MUTED)
    face = load_fonts(frame.font, settings.font_folder).office
    figures = load_fonts(settings.font, settings.font_folder).figures
    return Typesetter(frame.body.width, frame.body.height, face, styles, size, figures)


def plan_slides(output: Output, settings: DocumentSettings, frame: Frame) -> Slides:
    wording = Wording.of(output, settings)
    slides = [
        slide
        for panel in output.panels
        for slide in _panel_slides(output, panel, wording, settings, frame)
    ]
    return Slides(output.id, tuple(slides), output.sources)


def _panel_slides(
    output: Output, panel: Panel, wording: Wording, settings: DocumentSettings, frame: Frame
) -> Iterator[Slide]:
    """At the largest size of text that needs no more slides than the smallest does."""
    about = "   ·   ".join(filter(None, (output.heading(panel), output.subtitle_of(panel))))
    worded = wording(panel.footnotes)
    wanted = settings.slides.font_size
    drawn = any(isinstance(block, Chart) for block in panel.blocks)
    sizes = {wanted, min(wanted, _LEAST_SIZE)} | (set() if drawn else {wanted - 1, wanted + 2})
    tried = []
    for size in sorted((size for size in sizes if size >= min(wanted, _LEAST_SIZE)), reverse=True):
        setter = slide_setter(settings, frame, size)
        subtitle = setter.text("subtitle", about)
        tried.append((*_fill(panel, worded, wording, setter, subtitle.height), size))
        if _cost(tried[-1][0]) == (1, len(panel.blocks)):
            break
    flow, foot, size = min(tried, key=lambda one: _cost(one[0]))
    notes = (*worded, *wording(flow.axis_notes))
    bodies: list[list] = [*_animations(panel, flow.setter, flow.room)]
    if not panel.blocks:
        flow.add_message("No data to show.")
    bodies += filter(None, flow.finish())
    rows = (len(block.rows) for block in panel.blocks if isinstance(block, Table))
    too_long = len(bodies) > MOST_SLIDES or max(rows, default=0) > _MOST_ROWS
    for at, body in enumerate(bodies[:MOST_SLIDES]):
        cut = too_long and at + 1 == min(len(bodies), MOST_SLIDES)
        last = (flow.setter.text("note", _CUT_SHORT),) if cut else foot
        for picture in (piece for piece in body if isinstance(piece, Picture)):
            _ = picture.png  # Kept by the picture, and pickled with it.
        title = panel.title + (CONTINUED if at else "")
        yield Slide(title, subtitle, tuple(body), last, notes, size, panel.key)


def _cost(flow: Flow) -> tuple[int, int]:
    """Slides, then the pieces that tables and charts were cut into."""
    blocks = (p for body in flow.bodies for p in body if not isinstance(p, Text | Gap))
    return len(flow.bodies), sum(1 for _ in blocks)


def _fill(
    panel: Panel, notes: tuple[str, ...], wording: Wording, setter: Typesetter, above: float
) -> tuple[Flow, tuple[Text, ...]]:
    """The still blocks, above the first footnote, those that count, and those about the axes."""
    blocks = [
        replace(block, rows=block.rows[:_MOST_ROWS])
        if isinstance(block, Table)
        else replace(block.without("new"), font_size=None)
        for block in panel.blocks
        if isinstance(block, Table) or not block.animation
    ]
    chosen = (*notes[:1], " ".join(filter(_COUNTING.search, notes[1:])))
    first = tuple(n for n in chosen if n and len(setter.text("note", n).lines) <= _NOTE_LINES)
    line = setter.styles["note"].leading
    return flow_above_notes(
        replace(panel, blocks=tuple(blocks), footnotes=first),
        setter,
        lambda texts: [*first, *wording(text for text in texts if text not in first)],
        lambda foot: setter.height - above - max(height_of(foot), line),
    )


def _animations(panel: Panel, setter: Typesetter, room: float) -> Iterator[list[Gif]]:
    for block in panel.blocks:
        if isinstance(block, Chart) and block.animation:
            animation = replace(block.animation, inches=(setter.width / INCH, (room - GAP) / INCH))
            pngs = charts.frame_pngs(replace(block.without("new"), animation=animation), "")
            yield [Gif(charts.to_gif(animation, pngs), setter.width, room - GAP)]

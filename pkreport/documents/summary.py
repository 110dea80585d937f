"""The page after the cover, which stands alone: the highlights beside two key figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pkreport.charts import Medium, layout
from pkreport.documents.flow import draw, height_of
from pkreport.documents.front import table_pages
from pkreport.documents.highlights import ATTENTION, Sentence, Topic, highlights
from pkreport.documents.page import GAP, Cited, Columns, Gap, Page, Pages, Piece
from pkreport.documents.panels import SLACK
from pkreport.documents.typeset import Typesetter, printable
from pkreport.errors import InputError, Problem, suggest
from pkreport.model.output import Column, Output, Panel, Row, Table
from pkreport.model.plot import Chart
from pkreport.model.report import Report

_MORE = "#attention"
_TEXT_SHARE = 0.56
_GUTTER = 18.0
_FONT_SIZE = 8.0
_PAGE = "\u00a09999"
"""Holds the room of a page number, which only the writer knows."""

_TELLING = (
    *("pk_profile", "kaplan_meier", "edish", "sparse_pk", "concentration_qtc"),
    *("mean_by_visit", "box_by_visit", "scatter"),
)
"""Kinds that can be read at a quarter of a page, the most telling first."""


class KeyFigure(NamedTuple):
    caption: Sentence
    chart: Chart
    topic: tuple[str, str]
    """Its kind and its section."""


@dataclass(frozen=True)
class Summary:
    topics: tuple[Topic, ...]
    figures: tuple[KeyFigure, ...]
    chosen: bool
    """Whether the study file names the figures. Otherwise they are candidates, in order."""


def summarize(report: Report) -> Summary:
    named = report.document.key_figures
    if named is not None:
        figures = [figure for name in named for figure in _named(report, name)]
    else:
        outputs = [output for output in report.outputs if output.kind in _TELLING]
        outputs.sort(key=lambda output: _TELLING.index(output.kind))
        # A profile without results shows single subjects.
        firsts = (_figures(out, out.panels[0]) for out in outputs if len(out.results))
        figures = [figure for found in firsts for figure in found]
    return Summary(tuple(highlights(report)), tuple(figures), named is not None)


def _named(report: Report, name: str) -> Iterator[KeyFigure]:
    """`ID` or `ID.PANEL`. A figure that this build leaves out is passed over."""
    for output in report.outputs:
        panels = {f"{output.id}.{panel.key}": panel for panel in output.panels}
        if name == output.id or name in panels:
            yield from _figures(output, panels.get(name, output.panels[0]))
            return
    if any(name.startswith(f"{output.id}.") for output in report.outputs):
        known = [f"{out.id}.{panel.key}" for out in report.outputs for panel in out.panels]
        message = f"there is no panel {name}{suggest(name, known)}"
        raise InputError(Problem(message, key="document.key_figures"))


def _figures(output: Output, panel: Panel) -> list[KeyFigure]:
    caption = Sentence(
        f"{panel.title}.", output.id, output.heading(panel) or output.name, panel.key
    )
    charts = (block for block in panel.blocks if isinstance(block, Chart) and not block.animation)
    return [
        KeyFigure(caption, chart.without("new"), (output.kind, output.section)) for chart in charts
    ][:1]


def summary_pages(report: Report, summary: Summary) -> list[Pages]:
    """The page, and if it cannot hold all that needs attention, the whole list for the appendix."""
    setter = Typesetter.of(report.document)
    title = (setter.text("title", "Summary"),)
    room = setter.height - SLACK - height_of(title) - 2 * GAP
    left = setter.width * _TEXT_SHARE
    figures = _set_figures(summary, replace(setter, width=setter.width - left - _GUTTER), room)
    width = left if figures else setter.width
    text, whole = _set_topics(summary.topics, replace(setter, width=width), room)
    widths = (width, setter.width - width)[: 1 + bool(figures)]
    body = Columns(widths, (tuple(text), tuple(figures))[: len(widths)], _GUTTER)
    page = Page(title, (Gap(), body))
    found = [Pages((page,), id="#summary", name="Summary", place="summary")]
    if not whole:
        (attention,) = (topic for topic in summary.topics if topic.heading == ATTENTION)
        rows = tuple(Row((one.text, one.reference)) for one in attention.sentences)
        table = Table((Column("Finding", "left"), Column("See", "left")), rows)
        found.append(table_pages(report, _MORE, "All that needs attention", table, "appendix"))
    return found


def _set_topics(
    topics: Sequence[Topic], setter: Typesetter, room: float
) -> tuple[list[Piece], bool]:
    """As many sentences as fit, and whether those hold all that needs attention."""
    shown = {topic.heading: list(topic.sentences) for topic in topics}
    findings = len(shown[ATTENTION])
    while True:
        pieces: list[Piece] = []
        for heading, sentences in shown.items():
            more = findings - len(sentences) if heading == ATTENTION else 0
            rest = [Sentence(f"{more} more.", _MORE, "Appendix")] if more else []
            if sentences or rest:
                pieces.append(setter.text("caption", heading))
                pieces += (_cited(sentence, "summary", setter) for sentence in sentences + rest)
                pieces.append(Gap())
        if height_of(pieces) <= room or not any(shown.values()):
            return pieces, len(shown[ATTENTION]) == findings
        # Findings are in order of urgency, and get twice the room of any other topic.
        sizes = {name: sum(len(one.text) for one in own) for name, own in shown.items()}
        sizes[ATTENTION] = (sizes[ATTENTION] + 1) // 2
        if shown[ATTENTION] and shown[ATTENTION][-1].urgent:
            sizes[ATTENTION] = 1  # It goes only when nothing else is left.
        aside = len(shown[ATTENTION]) > 1 and not shown[ATTENTION][-1].target
        shown[ATTENTION if aside else max(sizes, key=sizes.__getitem__)].pop()


def _cited(sentence: Sentence, style: str, setter: Typesetter) -> Piece:
    if not sentence.target:
        return setter.text(style, sentence.text)
    reference = f"{printable(sentence.reference)}, page".replace(" ", "\u00a0")
    whole = setter.text(style, f"{sentence.text} {reference}{_PAGE}")
    if not whole.lines[-1].endswith(reference + _PAGE):  # A name too long for one line.
        return setter.text(style, sentence.text)
    lines = (*whole.lines[:-1], whole.lines[-1].removesuffix(reference + _PAGE))
    text = replace(whole, text=f"{printable(sentence.text)} ", lines=lines)
    return Cited(text, f"{reference}\u00a0", sentence.target, sentence.panel)


def _set_figures(summary: Summary, setter: Typesetter, room: float) -> list[Piece]:
    """The named figures; or two that can be read at this size, of different kinds and sections."""
    wanted = len(summary.figures) if summary.chosen else 2
    pieces: list[Piece] = []
    topics: list[tuple[str, str]] = []
    for figure in summary.figures:
        alike = any(set(figure.topic) & set(topic) for topic in topics)
        if len(topics) == wanted or (alike and not summary.chosen):
            continue
        found = _set_figure(figure, setter, room / max(wanted, 2) - GAP)
        if found:
            pieces += (*found, Gap())
            topics.append(figure.topic)
        elif summary.chosen:
            message = f"{figure.caption.target} is too large for the summary page; name another."
            raise InputError(Problem(message, key="document.key_figures"))
    return pieces


def _set_figure(figure: KeyFigure, setter: Typesetter, height: float) -> list[Piece]:
    caption = _cited(figure.caption, "key-figure", setter)
    plots = tuple(replace(plot, table=(), table_heading="") for plot in figure.chart.plots)
    chart = replace(figure.chart, plots=plots, font_size=_FONT_SIZE, switch="none")
    notes: list[Piece] = []
    for _ in range(2):  # What the axes cannot show is said beneath them, and takes room.
        room = height - height_of([caption, *notes])
        with setter.chart_font():
            first, *others = layout(chart, Medium(setter.width, room, _FONT_SIZE))
        notes = [setter.text("key-note", " ".join(first.notes))] if first.notes else []
        if others or first.height > room + 1:
            return []
        if first.height + height_of([caption, *notes]) <= height + 1:
            return [caption, draw(first, setter), *notes]
    return []

"""Which pages of a long report stand in its main part, and which in its appendix."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from pkreport.config.document import DocumentSettings
from pkreport.documents.multiples import small_multiples
from pkreport.documents.notes import Wording
from pkreport.documents.page import Pages, Place
from pkreport.model.note import Note
from pkreport.model.output import Output
from pkreport.model.report import Report
from pkreport.wording import count

LONG_REPORT = 40
"""A report of more panels than this gets an appendix."""
MAIN_PAGES = 42
"""Of outputs, so that the main part stays under 50 with the pages before them."""

_CORE = ("disposition", "duration", "common-events", "deaths", "liver", "qtcf")
"""The standard outputs that a reader of the main part would miss."""
_MANY_PANELS = 6
_FEW_PARAMETERS = 3
_KEPT = 2
"""Panels of a series that stay in the main part, besides those that raised a finding."""


@dataclass(frozen=True)
class Bound:
    """An output, or as much of one as stands in one place."""

    output: Output
    place: Place
    kept: tuple[str, ...] | None = None
    """If the output was parted, the keys of the panels in the main part."""


def bound_outputs(outputs: Sequence[Output], settings: DocumentSettings) -> Iterator[Bound]:
    """The outputs as the PDF and the Word file print them."""
    chosen = settings.appendix
    for output in outputs:
        kept = _key_panels(output, outputs) if _has_appendix(outputs, settings) else None
        if isinstance(chosen, tuple) and output.id in chosen:
            yield Bound(output, "appendix")
        elif kept is None:
            yield Bound(output, "main")
        else:
            yield from _parted(output, kept, Wording.of(output, settings))


def within_main_pages(report: Report, printed: Sequence[Pages]) -> list[Pages]:
    """Move the longest outputs to the appendix until the main part can be read at a sitting.

    Supplementary standard outputs go first, and last whatever raised a finding about safety.
    A figure that opens a long table stays.
    """
    result = list(printed)
    urgent = {o.id for o in report.outputs if any(f.topic == "Safety" for f in o.findings)}
    extra = {o.id for o in report.outputs if o.settings.get("standard") not in (None, *_CORE)}
    main = [at for at, pages in enumerate(printed) if pages.place == "main"]
    excess = sum(len(printed[at].pages) for at in main) - MAIN_PAGES
    moved = {}

    def importance(at: int) -> tuple[bool, bool, int]:
        return printed[at].id in urgent, printed[at].id not in extra, -len(printed[at].pages)

    for at in sorted(main, key=importance):
        pages = printed[at]
        if excess <= 0 or not _has_appendix(report.outputs, report.document):
            break
        if len(pages.pages) == 1 and pages.id not in extra:
            continue
        figures = tuple(takewhile(lambda page: page.pictures, pages.pages))
        stays = figures if len(figures) == 1 and pages.id not in extra else ()
        result[at] = replace(pages, pages=stays)
        moved[at] = replace(pages, pages=pages.pages[len(stays) :], place="appendix")
        excess -= len(moved[at].pages)
    both = (one for at, pages in enumerate(result) for one in (pages, moved.get(at)))
    return [pages for pages in both if pages and pages.pages]


def _has_appendix(outputs: Sequence[Output], settings: DocumentSettings) -> bool:
    panels = sum(len(output.panels) for output in outputs)
    return settings.appendix == "auto" and panels > LONG_REPORT


def _key_panels(output: Output, outputs: Sequence[Output]) -> tuple[str, ...] | None:
    """Of a long series of parameters, the panels to read first. None for any other output."""
    params = {panel.param for panel in output.panels}
    if len(output.panels) <= _MANY_PANELS or len(params) <= _FEW_PARAMETERS:
        return None
    ranks = _ranks(output, outputs)
    firsts = {panel.param: panel for panel in reversed(output.panels)}
    panels = [panel for panel in output.panels if firsts[panel.param] is panel]
    ranked = sorted(panels, key=lambda panel: ranks.get(panel.param, len(ranks) + 1))
    kept = {panel.key for panel in ranked[:_KEPT]} | {found.panel for found in output.findings}
    return tuple(panel.key for panel in output.panels if panel.key in kept)


def _ranks(output: Output, outputs: Sequence[Output]) -> dict[str, float]:
    """Each parameter's place in an overview of the same dataset, if the report has one."""
    datasets = {usage.dataset for usage in output.usage[:1]}
    for other in outputs:
        if other.kind == "lab_overview" and datasets & {usage.dataset for usage in other.usage}:
            rows = other.results[other.results["stat"] == "rank"]
            return dict(zip(rows["param"], rows["value"], strict=True))
    return {}


def _parted(output: Output, kept: tuple[str, ...], wording: Wording) -> Iterator[Bound]:
    routine = [panel for panel in output.panels if panel.key not in kept]
    text = f"The appendix has {count(len(routine), 'further panel')} of this output."
    main = tuple(
        replace(panel, footnotes=(Note(text, text), *panel.footnotes))
        for panel in output.panels
        if panel.key in kept
    )
    yield Bound(replace(output, panels=main), "main", kept)
    if routine:
        panels = tuple(small_multiples(routine, output.name, wording))
        name = f"{output.name} (further panels)"
        yield Bound(replace(output, name=name, panels=panels), "appendix", kept)

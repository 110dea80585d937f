"""The pages that belong to no output: the cover, the contents, and what was left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from pkreport.documents.flow import Flow, height_of
from pkreport.documents.notes import with_quotes, without_remedies
from pkreport.documents.page import GAP, Gap, Page, Pages, Piece, Place, Text
from pkreport.documents.panels import SLACK, set_panel
from pkreport.documents.running import marks
from pkreport.documents.typeset import Typesetter
from pkreport.model.output import Column, Panel, Row, Table
from pkreport.model.report import Report

LEFT_OUT = "#left-out"
"""What a link to those pages names. No output can have this id."""

_NUMBER_ROOM = 36.0
"""At the right of the contents list, for page numbers."""

MEANINGS = {
    "BLINDED": "BLINDED: arms are pooled, and nothing that could reveal treatment is shown.",
    "CLOSED SESSION": "CLOSED SESSION: treatments are shown. This is for the committee alone.",
    "SIMULATED DATA": "SIMULATED DATA: these results describe no real subject.",
}


@dataclass(frozen=True)
class Entry:
    """A line of the contents list."""

    text: Text
    page: int


def cover(report: Report) -> Pages:
    """What the study is, who is in it, and the marks that qualify the report."""
    study, setter = report.overview, Typesetter.of(report.document)
    dates = (("Protocol", study.protocol), ("Data cut", study.data_cut))
    flow = Flow(setter, setter.height - SLACK)
    groups = [
        [
            ("cover-study", study.id if study.title not in ("", study.id) else ""),
            ("cover-title", study.title or study.id or "Study report"),
            ("cover-text", study.description),
            ("cover-text", study.design),
        ],
        [("cover-text", _facts(dates)), ("cover-text", _facts(study.facts))],
        [("cover-mark", _meaning(mark, report)) for mark in marks(report)],
    ]
    for group in groups:
        texts = [setter.text(style, text) for style, text in group if text]
        for text in texts:
            flow.add_text(text)
        if texts and flow.left > 2 * GAP:
            flow.add(Gap(2 * GAP))
    if study.subjects:
        flow.add_blocks([replace(study.subjects, title=study.subjects.title or "Subjects")])
    if study.subjects_note:
        flow.add_text(setter.text("note", study.subjects_note))
    bodies = flow.finish()
    if len(bodies) == 1:
        bodies[0].insert(0, Gap(flow.left / 3))
    pages = [Page((), tuple(body), continued=at > 0) for at, body in enumerate(bodies)]
    return Pages(tuple(pages))


def _meaning(mark: str, report: Report) -> str:
    if mark == "BLINDED" and report.manifest.get("aliases"):
        return "BLINDED: arms are pooled. Only concentrations are shown by dose, under aliases."
    return MEANINGS.get(mark, mark)


def _facts(pairs: Sequence[tuple[str, str]]) -> str:
    return "   ·   ".join(f"{name}: {value}" for name, value in pairs if value)


def left_out(report: Report) -> Pages:
    """The pages that say what was not built, and why. None, if everything was."""
    return table_pages(report, LEFT_OUT, "Left out of this report", left_out_table(report), "main")


def left_out_table(report: Report) -> Table:
    columns = (Column("Output", "left"), Column("Reason", "left"))
    rows = report.left_out
    if report.document.notes != "review":
        rows = tuple((report.titles.get(id, id), without_remedies(why)) for id, why in rows)
    return Table(columns, tuple(Row((name, with_quotes(why))) for name, why in rows))


def table_pages(report: Report, id: str, title: str, table: Table, place: Place) -> Pages:
    """A table that is no output, on pages of its own. None, if it has no rows."""
    if not table.rows:
        return Pages(())
    setter = Typesetter.of(report.document)
    pages = set_panel(Panel("", title, title, (table,)), title, "", setter)
    return Pages(tuple(pages), id=id, name=title, place=place)


def contents(report: Report, listed: Sequence[Pages], before: int) -> list[list[Entry]]:
    """The entries on each page of a contents list that follows `before` pages."""
    setter = Typesetter.of(report.document)
    flow = Flow(setter, setter.height - SLACK - height_of(contents_title(report)))
    narrow = replace(setter, width=setter.width - _NUMBER_ROOM)
    for pages in listed:
        flow.add(
            narrow.text(
                "entry",
                ("Appendix: " if pages.place == "appendix" else "")
                + pages.entry.replace("\n", " "),
            )
        )
    bodies = flow.finish()
    numbers = accumulate((len(pages.pages) for pages in listed), initial=before + len(bodies) + 1)
    return [
        [Entry(text, next(numbers)) for text in body if isinstance(text, Text)] for body in bodies
    ]


def in_order(printed: Sequence[Pages]) -> tuple[list[Page], list[Pages]]:
    """The pages of the summary; and the main part, followed by the appendix."""
    summary = [page for pages in printed if pages.place == "summary" for page in pages.pages]
    rest = [pages for pages in printed if pages.pages and pages.place != "summary"]
    return summary, sorted(_told_apart(rest), key=lambda pages: pages.place == "appendix")


def _told_apart(listed: Sequence[Pages]) -> Iterator[Pages]:
    """Entries that would read alike, as those of a study's parts do, say whom each covers."""
    names = [pages.entry.removeprefix(pages.number).strip() for pages in listed]
    covered: dict[str, set[str]] = {}
    for name, pages in zip(names, listed, strict=True):
        covered.setdefault(name, set()).add(_population(pages))
    for name, pages in zip(names, listed, strict=True):
        alike = len(covered[name]) > 1 and _population(pages)
        yield replace(pages, title=f"{pages.entry} ({_population(pages)})") if alike else pages


def _population(pages: Pages) -> str:
    """The subtitle, without its number of subjects."""
    return "".join(text.text.partition(" (N = ")[0] for text in pages.pages[0].titles[1:2])


def contents_title(report: Report) -> tuple[Piece, ...]:
    return Typesetter.of(report.document).text("title", "Contents"), Gap(2 * GAP)

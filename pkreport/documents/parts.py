"""A long PDF, set in parts so that Typst needs bounded memory.

Typst holds a whole document in memory, at over a megabyte for a page of a listing. So it sets the
longest outputs as empty pages, which keeps numbers, contents and bookmarks right. Their bodies are
set in parts, one at a time, and laid on those pages.
"""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TypedDict

import pikepdf

from pkreport.documents.page import Grid, Page, Pages, Picture
from pkreport.errors import ToolError

MOST_CELLS = 30_000
"""In one run of Typst, which then needs about 500 MB."""
_SVG_BYTES_TO_A_CELL = 400


class Part(TypedDict):
    file: str
    places: list[tuple[str, int]]
    """For each of its pages, the label of an output's first page and how far after it it lies."""


def weight(page: Page) -> int:
    """What a page costs Typst, in table cells."""
    grids = (piece for piece in page.body if isinstance(piece, Grid))
    cells = sum(len(row.cells) for grid in grids for row in (*grid.head, *grid.body))
    drawn = sum(len(piece.svg) for piece in page.body if isinstance(piece, Picture))
    return cells + drawn // _SVG_BYTES_TO_A_CELL + len(page.pieces)


def set_apart(outputs: Sequence[Pages]) -> set[int]:
    """Which of the outputs are too heavy to be set with the rest. The lightest stay."""
    weights = {at: sum(map(weight, pages.pages)) for at, pages in enumerate(outputs)}
    room, apart = MOST_CELLS, set()
    for at in sorted(weights, key=weights.__getitem__):
        room -= weights[at]
        if room < 0:
            apart.add(at)
    return apart


def batches(pages: Sequence[Page]) -> Iterator[range]:
    """Runs of pages that Typst can set at once."""
    start, room = 0, MOST_CELLS
    for at, page in enumerate(pages):
        if at > start and weight(page) > room:
            yield range(start, at)
            start, room = at, MOST_CELLS
        room -= weight(page)
    if pages:
        yield range(start, len(pages))


def join(folder: Path, parts: Sequence[Part]) -> bytes:
    """The report with its parts laid in, saved for fast web view and with its bookmarks open."""
    with ExitStack() as stack:
        report = stack.enter_context(pikepdf.open(folder / "report.pdf"))
        sheets = list(report.pages)
        starts = _labelled_pages(report, sheets) if parts else {}
        for part in parts:
            bodies = stack.enter_context(pikepdf.open(folder / f"{part['file']}.pdf")).pages
            if len(bodies) != len(part["places"]):
                raise ToolError(
                    "A page of the PDF overflowed. A template of your own that makes text larger "
                    "must leave room through the settings under `document`."
                )
            for body, (label, after) in zip(bodies, part["places"], strict=True):
                _lay(report, body, sheets[starts[label] + after])
        report.Root.PageMode = pikepdf.Name.UseOutlines
        buffer = io.BytesIO()
        report.save(buffer, linearize=True, deterministic_id=True, fix_metadata_version=False)
    return buffer.getvalue()


def _labelled_pages(report: pikepdf.Pdf, sheets: Sequence[pikepdf.Page]) -> dict[str, int]:
    numbers = {sheet.obj.objgen: at for at, sheet in enumerate(sheets)}
    named = pikepdf.NameTree(report.Root.Names.Dests)
    return {label: numbers[place[0].objgen] for label, place in named.items()}


def _lay(report: pikepdf.Pdf, body: pikepdf.Page, sheet: pikepdf.Page) -> None:
    """The body is marked as outside the structure that screen readers follow, as it has no tags."""
    form = report.copy_foreign(body.as_form_xobject())
    name = sheet.add_resource(form, pikepdf.Name.XObject, pikepdf.Name("/Body"))
    sheet.contents_add(b"/Artifact BMC q %s Do Q EMC\n" % name.unparse(), prepend=True)

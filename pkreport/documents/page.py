"""The page description that every format is written from. Lengths are in points."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

from PIL import Image

from pkreport.charts import to_png
from pkreport.charts.svg import register_font
from pkreport.config.document import leading
from pkreport.model.plot import INK

GAP = 6.0
"""Between the blocks of a page."""
PAD_X = 4.0
PAD_Y = 1.5
"""Inside a table cell, on each side."""
PPI = 300
"""Of figures in formats that cannot hold them as vectors."""


def rasterize(svg: str, ppi: int) -> bytes:
    """An opaque PNG, packed again without loss to a third of the size that vl-convert gives."""
    buffer = io.BytesIO()
    Image.open(io.BytesIO(to_png(svg, ppi))).convert("RGB").save(buffer, "PNG", dpi=(ppi, ppi))
    return buffer.getvalue()


@dataclass(frozen=True)
class Style:
    name: str
    size: float
    bold: bool = False
    align: str = "left"
    color: str = INK
    hang: float = 0.0
    """How far the lines after the first are indented."""
    after: float = 0.0

    @property
    def leading(self) -> float:
        return leading(self.size)


@dataclass(frozen=True)
class Text:
    """A paragraph. Word processors wrap `text` themselves, into no more lines than `lines`."""

    kind: ClassVar = "text"
    text: str
    lines: tuple[str, ...]
    style: Style

    @property
    def height(self) -> float:
        return len(self.lines) * self.style.leading + self.style.after


@dataclass(frozen=True)
class Gap:
    kind: ClassVar = "gap"
    height: float = GAP


@dataclass(frozen=True)
class Picture:
    kind: ClassVar = "picture"
    svg: str
    width: float
    height: float
    axis_notes: tuple[str, ...] = ()
    statistics: str = ""
    """The numbers under its axis, as the alternative text of formats that hold only pixels."""
    font: Path | None = None
    """A file of the house font, where its text is set in that."""

    @cached_property
    def png(self) -> bytes:
        if self.font:
            register_font(self.font)
        return rasterize(self.svg, PPI)


class GridCell(NamedTuple):
    text: str
    lines: tuple[str, ...]
    align: str = "left"
    indent: float = 0.0
    lead: str = ""
    """The start of `text`, which stands left of `indent`. It lines decimal points up."""
    span: int = 1
    underline: bool = False


class GridRow(NamedTuple):
    cells: tuple[GridCell, ...]
    height: float
    bold: bool = False
    shaded: bool = False


@dataclass(frozen=True)
class Grid:
    """As much of a table as one page holds."""

    kind: ClassVar = "grid"
    widths: tuple[float, ...]
    head: tuple[GridRow, ...]
    body: tuple[GridRow, ...]

    @property
    def height(self) -> float:
        # Word processors add the three rules to the height of the rows.
        return sum(row.height for row in (*self.head, *self.body)) + 2


@dataclass(frozen=True)
class Cited:
    """A paragraph that ends in a link: its `reference`, and the number of the page referred to."""

    kind: ClassVar = "cited"
    text: Text
    reference: str
    target: str
    """The id of those pages."""
    panel: str = ""
    """The key of the panel among them, if it is about one."""

    @property
    def height(self) -> float:
        return self.text.height


@dataclass(frozen=True)
class Columns:
    """Stacks of pieces side by side. Each width after the first includes the gutter."""

    kind: ClassVar = "columns"
    widths: tuple[float, ...]
    stacks: tuple[tuple[Piece, ...], ...]
    gutter: float

    @property
    def height(self) -> float:
        return max(sum(piece.height for piece in stack) for stack in self.stacks)


Piece = Text | Gap | Picture | Grid | Cited | Columns
Place = Literal["summary", "main", "appendix"]


@dataclass(frozen=True)
class Page:
    titles: tuple[Text, ...]
    body: tuple[Piece, ...]
    notes: tuple[Text, ...] = ()
    panel: str = ""
    """The key of the panel."""
    label: str = ""
    """The panel's entry in the contents list."""
    continued: bool = False

    @property
    def pieces(self) -> tuple[Piece, ...]:
        """Everything between header and footer, from the top."""
        return (*self.titles, *self.body, *self.notes)

    @property
    def leaves(self) -> tuple[Piece, ...]:
        """The pieces, with the contents of columns in their place."""
        found: list[Piece] = []
        for piece in self.pieces:
            found += sum(piece.stacks, ()) if isinstance(piece, Columns) else (piece,)
        return tuple(found)

    @property
    def pictures(self) -> tuple[Picture, ...]:
        return tuple(piece for piece in self.leaves if isinstance(piece, Picture))


@dataclass(frozen=True)
class Pages:
    """One output as printed, or the pages before the first."""

    pages: tuple[Page, ...]
    id: str = ""
    number: str = ""
    """Such as `Figure 14.2.1`."""
    name: str = ""
    section: str = ""
    sources: tuple[str, ...] = ()
    exports: tuple[Page, ...] = ()
    """What the PNG and SVG files show."""
    export_size: tuple[float, float] | None = None
    place: Place = "main"
    title: str = ""
    """How the contents list it, unless by the title of its first page."""

    @property
    def entry(self) -> str:
        return self.title or self.pages[0].titles[0].text


def panel_starts(listed: Sequence[Pages]) -> dict[tuple[str, str], tuple[int, int]]:
    """By id and panel: its place in `listed`, and that of its first page there."""
    found: dict[tuple[str, str], tuple[int, int]] = {}
    for at, pages in enumerate(listed):
        for after, page in enumerate(pages.pages):
            if page.panel:
                found.setdefault((pages.id, page.panel), (at, after))
    return found

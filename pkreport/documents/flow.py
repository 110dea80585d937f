"""Fill pages with charts, tables and text, in order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from pkreport.charts import Drawing, Medium, layout, to_svg
from pkreport.documents.page import GAP, Gap, Picture, Piece, Text
from pkreport.documents.tables import SetTable
from pkreport.documents.typeset import Typesetter, printable
from pkreport.model.output import Table
from pkreport.model.plot import Chart

_CHART_SHARE = 0.62
"""A chart shares its page with tables only if this much of the room stays its own."""


@dataclass(frozen=True)
class _Undrawn:
    """A chart's place on a page. Laying out is cheap and may be repeated; drawing is done once."""

    drawing: Drawing
    statistics: str

    @property
    def height(self) -> float:
        return self.drawing.height


def draw(drawing: Drawing, setter: Typesetter, statistics: str = "") -> Picture:
    with setter.chart_font():
        svg = to_svg(drawing)
    font = setter.figure_face.regular if setter.figure_face else None
    return Picture(svg, drawing.width, drawing.height, drawing.notes, statistics, font)


def height_of(pieces: Iterable[Piece | _Undrawn]) -> float:
    return sum(piece.height for piece in pieces)


class Flow:
    """The bodies of the pages filled so far, each at most `room` high."""

    def __init__(self, setter: Typesetter, room: float) -> None:
        self.setter, self.room = setter, room
        self.axis_notes: list[str] = []
        """What the charts, at the sizes that they were given, need said in footnotes."""
        self.bodies: list[list[Piece | _Undrawn]] = [[]]

    @property
    def left(self) -> float:
        return self.room - height_of(self.bodies[-1])

    def finish(self) -> list[list[Piece]]:
        """Each page's body, with its charts drawn."""
        return [[self._drawn(piece) for piece in body] for body in self.bodies]

    def _drawn(self, piece: Piece | _Undrawn) -> Piece:
        if isinstance(piece, _Undrawn):
            return draw(piece.drawing, self.setter, piece.statistics)
        return piece

    def add(self, *pieces: Piece | _Undrawn) -> None:
        """Place `pieces` together, on a new page if this one has no room for them."""
        if self.bodies[-1] and height_of(pieces) > self.left + 0.01:
            self.bodies.append([])
        self.bodies[-1] += pieces

    def add_text(self, text: Text) -> None:
        """Place a paragraph, which is parted only if it is taller than a page."""
        if text.height <= self.room:
            self.add(text)
            return
        most = max(1, int((self.room - text.style.after) // text.style.leading))
        for start in range(0, len(text.lines), most):
            lines = text.lines[start : start + most]
            self.add(replace(text, text="\n".join(lines), lines=lines))

    def add_message(self, text: str) -> None:
        """Place a sentence that stands for a whole output."""
        self.add(Gap(self.room / 3))
        self.add_text(self.setter.text("message", text))

    def add_blocks(self, blocks: Sequence[Chart | Table]) -> None:
        """Place a panel's blocks. A chart leaves room for a small table that follows it."""
        if len(blocks) == 1 and isinstance(blocks[0], Table) and (text := blocks[0].sentence):
            self.add_message(text)
            return
        ready = [
            SetTable(block, self.setter, self.room) if isinstance(block, Table) else block
            for block in blocks
        ]
        for block, following in zip(ready, [*ready[1:], None], strict=False):
            if isinstance(block, SetTable):
                paged = any(row.new_page for row in block.rows)
                for at, pieces in enumerate(block.slices(self.left)):
                    if at and paged:
                        self.bodies.append([])
                    self.add(*pieces)
            else:
                self._add_chart(block, following.height if isinstance(following, SetTable) else 0)

    def _add_chart(self, chart: Chart, wanted: float) -> None:
        font_size = chart.font_size or self.setter.figure_size
        heights = (self.left - wanted, self.left, self.room - wanted)
        shared = [height for height in heights if _CHART_SHARE * self.room <= height]
        # A chart that needs several pages anyway takes each of them whole.
        for height in dict.fromkeys([*shared, self.room]):
            with self.setter.chart_font():
                drawings = layout(chart, Medium(self.setter.width, height - GAP, font_size))
            if len(drawings) == 1:
                break
        for at, drawing in enumerate(drawings):
            self.axis_notes += drawing.notes
            self.add(_Undrawn(drawing, "" if at else _statistics(chart)), Gap())


def _statistics(chart: Chart) -> str:
    """Each row of a still chart's tables in words, from left to right."""
    rows = (
        f"{plot.title} {row.name}: {', '.join(row.data.sort_values('x', kind='stable')['label'])}."
        for plot in chart.plots
        for row in plot.table
    )
    return "" if chart.animation else " ".join(printable(" ".join(rows)).split())

"""Fill pages with charts, tables and text, in order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pkreport.charts import Medium, layout, to_svg
from pkreport.documents.page import GAP, Gap, Picture, Piece, Text
from pkreport.documents.tables import SetTable
from pkreport.documents.typeset import Typesetter, printable
from pkreport.model.output import Table
from pkreport.model.plot import Chart

_CHART_SHARE = 0.62
"""A chart shares its page with tables only if this much of the room stays its own."""


def height_of(pieces: Iterable[Piece]) -> float:
    return sum(piece.height for piece in pieces)


class Flow:
    """The bodies of the pages filled so far, each at most `room` high."""

    def __init__(self, setter: Typesetter, room: float) -> None:
        self.setter, self.room = setter, room
        self.bodies: list[list[Piece]] = [[]]

    @property
    def left(self) -> float:
        return self.room - height_of(self.bodies[-1])

    def new_page(self) -> None:
        if self.bodies[-1]:
            self.bodies.append([])

    def add(self, *pieces: Piece) -> None:
        """Place `pieces` together, on a new page if this one has no room for them."""
        if height_of(pieces) > self.left + 0.01:
            self.new_page()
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

    def add_blocks(self, blocks: Sequence[Chart | Table]) -> None:
        """Place a panel's blocks. A chart leaves room for small tables that follow it."""
        ready = [
            SetTable(block, self.setter, self.room) if isinstance(block, Table) else block
            for block in blocks
        ]
        for block, following in zip(ready, [*ready[1:], None], strict=False):
            if isinstance(block, SetTable):
                for pieces in block.slices(self.left):
                    self.add(*pieces)
            else:
                wanted = following.height if isinstance(following, SetTable) else 0.0
                self._add_chart(block, wanted)

    def _add_chart(self, chart: Chart, wanted: float) -> None:
        font_size = chart.font_size or self.setter.figure_size
        heights = (self.left - wanted, self.left, self.room - wanted)
        shared = [height for height in heights if _CHART_SHARE * self.room <= height]
        # A chart that needs several pages anyway takes each of them whole.
        for height in dict.fromkeys([*shared, self.room]):
            drawings = layout(chart, Medium(self.setter.width, height - GAP, font_size))
            if len(drawings) == 1:
                break
        for at, drawing in enumerate(drawings):
            statistics = "" if at else _statistics(chart)
            self.add(Picture(to_svg(drawing), drawing.width, drawing.height, statistics), Gap())


def _statistics(chart: Chart) -> str:
    """Each row of the chart's tables in words, from left to right."""
    rows = (
        f"{plot.title} {row.name}: {', '.join(row.data.sort_values('x', kind='stable')['label'])}."
        for plot in chart.plots
        for row in plot.table
    )
    return "" if chart.animation else " ".join(printable(" ".join(rows)).split())

"""Draw the data: boxes, points, lines, ribbons, bars and error bars."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pkreport.charts.clipping import as_steps, cut_lines, cut_ribbons
from pkreport.charts.panes import ACROSS, FIVE_NUMBERS, Along, Pane, above, below, holds
from pkreport.charts.rows import ABOUT, Rows, about, codes, count, count_frames, table, take
from pkreport.charts.scene import MARKS, Canvas, Layer
from pkreport.charts.style import (
    ARROWS,
    MARKERS,
    NEW,
    NONE,
    OPEN_MARKERS,
    TINT,
    WHITE,
    dashes,
    lightness,
)
from pkreport.model.plot import Bars, Boxes, Intervals, Lines, Look, Points, Ribbon

TRAIL_OPACITY = 0.16


def draw_marks(canvas: Canvas, pane: Pane, trail: tuple[int, ...] = ()) -> None:
    """Draw a pane's marks. `trail` lists the frames that stay faintly in view once passed."""
    for order, (mark, rows) in enumerate(pane.marks):
        painter = _Painter(canvas, pane, MARKS + order)
        if isinstance(mark, Boxes):
            painter.boxes(rows)
        elif isinstance(mark, Points):
            painter.points(mark, rows)
        elif isinstance(mark, Lines):
            painter.lines(mark, rows)
        elif isinstance(mark, Intervals):
            painter.intervals(mark, rows)
        elif isinstance(mark, Ribbon):
            painter.ribbon(mark, rows)
        elif isinstance(mark, Bars):
            painter.bars(mark.along, rows)
    if trail:
        canvas.layers += [_trail(layer, trail) for layer in canvas.layers if "frame" in layer.rows]


def _trail(layer: Layer, frames: tuple[int, ...]) -> Layer:
    """Faint copies of rows. What stands still is copied once, or the copies would add up."""
    past = np.flatnonzero(np.isin(layer.rows["frame"], frames))
    rows = take(layer.rows, past[np.argsort(layer.rows["frame"][past], kind="stable")])
    if layer.shape not in ("line", "area"):
        same = codes(rows, "x", "y", "x2", "y2", "shape", "color")
        rows = take(rows, ~pd.Index(same).duplicated())
    rows = {name: rows[name] for name in rows if name not in ABOUT} | _belonging(rows)
    rows["opacity"] = rows["opacity"] * TRAIL_OPACITY
    return Layer(layer.shape, rows, MARKS - 0.5, "trail")


def marker_style(look: Look, width: float, pen: float, fill: str | None = None) -> dict[str, Any]:
    """The style of a marker `width` across. With a `fill` it is hollow."""
    color = look.marker_color or look.color
    is_open = look.marker in OPEN_MARKERS
    outlined = color != look.color and lightness(color) > 0.5 and not is_open and fill is None
    return {
        "shape": MARKERS.get(look.marker, MARKERS["circle"]),
        "size": round((width * look.marker_size) ** 2, 2),
        "fill": NONE if is_open else fill or color,
        "color": look.color if outlined else color,
        "weight": round(pen * (0.9 if is_open else 0.75 if fill else 0.5 if outlined else 0), 2),
    }


def styled(pane: Pane, rows: Rows, style: Callable[[Look], dict[str, Any]]) -> Rows:
    """Style columns for rows, from the look of each one's series."""
    looks = pane.plot.looks
    plain = looks.get("", Look())
    index, names = pd.factorize(rows.get("series", np.full(count(rows), "", dtype=object)))
    styles = [style(looks.get(name, plain)) for name in (*names, "")]
    return take(table(**{key: [own[key] for own in styles] for key in styles[0]}), index)


@dataclass(frozen=True)
class _Painter:
    canvas: Canvas
    pane: Pane
    depth: float

    def points(self, mark: Points, rows: Rows) -> None:
        rows = take(rows, holds(self.pane.x, rows["x"]) & holds(self.pane.y, rows["y"]))
        pen, width = self.canvas.pen, self._marker_width(mark)
        fill = (WHITE if mark.role == "summary" else NONE) if mark.hollow else None
        style = styled(self.pane, rows, lambda look: marker_style(look, width, pen, fill))
        opacity = 1.0 if mark.role != "sample" or mark.hollow else 0.72
        place = {"x": rows["x"], "y": rows["y"], **about(rows)}
        self.canvas.add("point", self.depth, "data", **place, **style, opacity=opacity)
        if "new" in rows:
            ring = marker_style(Look(NEW), width + 4.5 * pen, pen, NONE)
            self.canvas.add("point", self.depth + 0.5, **take(place, rows["new"]), **ring)

    def _marker_width(self, mark: Points) -> float:
        """Markers shrink as a plot fills, and a mean stays inside its box."""
        canvas, points = self.canvas, self.pane.rows_of(Points)
        boxes = [
            rows["width"].min() * canvas.x.unit / canvas.pen for rows in self.pane.rows_of(Boxes)
        ]
        shown = sum(map(count, points)) / max(map(count_frames, points))
        # The distance between the points, were they spread evenly.
        room = math.sqrt(canvas.x.length * canvas.y.length / shown) / canvas.pen
        sample = min(max(0.13 * room, 2.3), 3.3 if boxes else 4.4)
        summary = min(0.55 * min(boxes, default=math.inf), 0.2 * room, 6.0 if boxes else 5.2)
        widths = {
            "sample": sample,
            "flag": max(sample, min(0.3 * room, 3.7)),
            "summary": max(summary, 3.6),
        }
        return widths[mark.role] * canvas.pen

    def lines(self, mark: Lines, rows: Rows) -> None:
        line = codes(rows, "frame", "series", "line")
        rows = take({**rows, "line": line}, np.argsort(line, kind="stable"))
        rows = cut_lines(self.pane, as_steps(rows) if mark.step else rows)
        pen = self.canvas.pen
        if mark.role == "summary":
            weight, opacity = (0.9 if self.pane.rows_of(Boxes) else 1.25), 1.0
        else:
            weight, opacity = (0.9, 0.9) if line.max() < 12 else (0.6, 0.55)
        style = styled(
            self.pane, rows, lambda k: {"color": k.color, "dash": dashes(k.dash, pen * 0.85)}
        )
        self.canvas.add(
            "line",
            self.depth,
            "data" if "subject" in rows else "guide",
            **{name: rows[name] for name in ("x", "y", "line")},
            **about(rows),
            **style,
            weight=round(weight * pen, 2),
            opacity=opacity,
        )

    def ribbon(self, mark: Ribbon, rows: Rows) -> None:
        line = codes(rows, "frame", "series")
        rows = take({**rows, "line": line}, np.lexsort((rows["x"], line)))
        rows = cut_ribbons(self.pane, as_steps(rows) if mark.step else rows)
        place = {"x": rows["x"], "y": rows["low"], "y2": rows["high"], "line": rows["line"]}
        style = styled(self.pane, rows, lambda look: {"fill": look.color})
        series = {name: rows[name] for name in ("frame", "series") if name in rows}
        self.canvas.add("area", self.depth, **place, **series, **style, opacity=TINT)

    def bars(self, along: Along, rows: Rows) -> None:
        span, across = self.pane.span(along), ACROSS[along]
        meets = ~(above(span, rows["low"]) | below(span, rows["high"]))
        drawn = holds(self.pane.span(across), rows[across]) & (rows["low"] <= rows["high"]) & meets
        rows = take(rows, drawn)
        rows |= styled(self.pane, rows, lambda look: {"color": look.color, "fill": look.fill})
        place = {
            along: np.clip(rows["low"], span.low, span.high),
            f"{along}2": np.clip(rows["high"], span.low, span.high),
            **_across(rows, 0.5, across),
        }
        paint = {"color": rows["color"], "fill": rows["fill"], "weight": 0.6 * self.canvas.pen}
        self.canvas.add("rect", self.depth, "data", **place, **about(rows), **paint)
        # A bar that rises from zero has no end there to mark.
        self._arrows(along, take(rows, rows["low"] != 0), "low")
        self._arrows(along, rows, "high")

    def boxes(self, rows: Rows) -> None:
        y, pen = self.pane.y, self.canvas.pen
        whole = np.isfinite([rows[name] for name in FIVE_NUMBERS]).all(axis=0)
        rows = take(rows, holds(self.pane.x, rows["x"]) & whole)
        rows |= styled(self.pane, rows, lambda look: {"color": look.color, "fill": look.fill})
        for hinge, end in (("q1", "low"), ("q3", "high")):
            # What lies wholly in the strip for zeros needs neither whisker nor arrow.
            own = take(rows, np.maximum(rows[hinge], rows[end]) > 0) if y.strip else rows
            self._bar("y", own, hinge, end)
            capped = take(own, ~self._off("y", own[end]) & (own[end] != own[hinge]))
            self._rule(capped, 0, **_across(capped, 0.2), y=capped[end])
            self._arrows("y", own, end)
        body = take(rows, ~above(y, rows["q1"]) & (holds(y, rows["q1"]) | ~below(y, rows["q3"])))
        place = {**_across(body, 0.5), "y": body["q1"], "y2": body["q3"], **about(body)}
        paint = {"color": body["color"], "fill": body["fill"], "weight": 0.75 * pen}
        self.canvas.add("rect", self.depth + 0.1, "data", **place, **paint)
        middle = take(rows, holds(y, rows["median"]))
        self._rule(middle, 0.2, **_across(middle, 0.5), y=middle["median"], weight=1.7 * pen)

    def intervals(self, mark: Intervals, rows: Rows) -> None:
        along, across = mark.along, ACROSS[mark.along]
        drawn = holds(self.pane.span(across), rows[across]) & (rows["low"] <= rows["high"])
        if self.pane.span(along).log:
            drawn &= rows["high"] > 0
        rows = take(rows, drawn)
        rows = {**rows, **styled(self.pane, rows, lambda look: {"color": look.color})}
        self._bar(along, rows, "low", "high")
        half = 2.0 * self.canvas.pen
        for end in mark.caps:
            capped = take(rows, ~self._off(along, rows[end]))
            cap = {f"d{across}": -half, f"d{across}2": half}
            self._rule(capped, 0, **{across: capped[across], along: capped[end]}, **cap)
            self._arrows(along, rows, end)

    def _bar(self, along: Along, rows: Rows, start: str, end: str) -> None:
        """A line that stops at the ends of the axis, short of the strip."""
        span = self.pane.span(along)
        across = ACROSS[along]
        ends = (np.clip(rows[name], span.low, span.high) for name in (start, end))
        self._rule(
            rows, 0, **{across: rows[across]}, **dict(zip((along, f"{along}2"), ends, strict=True))
        )

    def _arrows(self, along: Along, rows: Rows, end: str) -> None:
        span = self.pane.span(along)
        cut = take(rows, (below if end == "low" else above)(span, rows[end]))
        across = ACROSS[along]
        self.canvas.add(
            "point",
            self.depth + 0.3,
            **{across: cut[across], along: getattr(span, end)},
            **_belonging(cut),
            shape=ARROWS[along, end],
            size=(4.6 * self.canvas.pen) ** 2,
            color=cut["color"],
            weight=0.8 * self.canvas.pen,
        )

    def _off(self, along: Along, values: NDArray[Any]) -> NDArray[np.bool_]:
        span = self.pane.span(along)
        return below(span, values) | above(span, values)

    def _rule(self, rows: Rows, lift: float, **place: Any) -> None:
        place.setdefault("weight", 0.75 * self.canvas.pen)
        self.canvas.add("rule", self.depth + lift, **place, **_belonging(rows), color=rows["color"])


def _across(rows: Rows, share: float, axis: Along = "x") -> Rows:
    reach = share * rows["width"]
    return {axis: rows[axis] - reach, f"{axis}2": rows[axis] + reach}


def _belonging(rows: Rows) -> Rows:
    """What decides whether a row without a tooltip is shown."""
    return {name: rows[name] for name in ("frame", "series") if name in rows}

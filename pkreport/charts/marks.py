"""Draw the data: boxes, points, lines and error bars."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pkreport.charts.panes import Along, Pane, above, below, holds
from pkreport.charts.scene import ABOUT, MARKS, Canvas, Layer, Rows, about, count, take
from pkreport.charts.style import ARROWS, MARKERS, NEW, NONE, OPEN_MARKERS, WHITE, dashes
from pkreport.charts.thinning import codes
from pkreport.model.plot import Boxes, Intervals, Lines, Look, Points

TRAIL_OPACITY = 0.16


def draw_marks(canvas: Canvas, pane: Pane, trail: tuple[int, ...] = ()) -> None:
    """Draw a pane's marks. `trail` lists the frames that stay faintly in view once passed."""
    for order, (mark, rows) in enumerate(pane.marks):
        if not rows or not count(rows):
            continue
        painter = _Painter(canvas, pane, MARKS + order)
        if isinstance(mark, Boxes):
            painter.boxes(rows)
        elif isinstance(mark, Points):
            painter.points(mark, rows)
        elif isinstance(mark, Lines):
            painter.lines(mark, rows)
        elif isinstance(mark, Intervals):
            painter.intervals(mark.along, rows)
    if trail:
        canvas.layers += [_trail(layer, trail) for layer in canvas.layers if "frame" in layer.rows]


def _trail(layer: Layer, frames: tuple[int, ...]) -> Layer:
    """Faint copies of rows. What stands still is copied once, or the copies would add up."""
    past = np.flatnonzero(np.isin(layer.rows["frame"], frames))
    rows = take(layer.rows, past[np.argsort(layer.rows["frame"][past], kind="stable")])
    if layer.shape != "line":
        rows = take(
            rows, ~pd.Index(codes(rows, "x", "y", "x2", "y2", "shape", "color")).duplicated()
        )
    rows = {name: column for name, column in rows.items() if name == "frame" or name not in ABOUT}
    rows["opacity"] = rows["opacity"] * TRAIL_OPACITY
    return Layer(layer.shape, rows, MARKS - 0.5, "trail")


def marker_style(look: Look, width: float, pen: float, fill: str | None = None) -> dict[str, Any]:
    """The style of a marker `width` across. With a `fill` it is hollow."""
    color = look.marker_color or look.color
    is_open = look.marker in OPEN_MARKERS
    outlined = look.marker_color not in (None, look.color) and not is_open and fill is None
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
    index, names = (
        pd.factorize(rows["series"]) if "series" in rows else (np.zeros(count(rows), int), ())
    )
    styles = [style(looks.get(name, plain)) for name in names] or [style(plain)]
    return {
        key: np.array([s[key] for s in styles], dtype=object if isinstance(value, str) else float)[
            index
        ]
        for key, value in styles[0].items()
    }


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
        pen, marks = self.canvas.pen, self.pane.marks
        widths = [rows["width"].min() for m, rows in marks if isinstance(m, Boxes) and count(rows)]
        box = min(widths, default=np.inf) * self.canvas.x.unit
        peers = [rows for m, rows in marks if isinstance(m, Points) and count(rows)]
        frames = max(
            (len(np.unique(rows["frame"])) for rows in peers if "frame" in rows), default=1
        )
        area = self.canvas.x.length * self.canvas.y.length / pen**2
        room = np.sqrt(area * frames / max(1, sum(map(count, peers))))
        if mark.role == "summary":
            return float(
                np.clip(
                    min(0.55 * box, 0.2 * room * pen), 3.6 * pen, (6.0 if widths else 5.2) * pen
                )
            )
        width = float(np.clip(0.13 * room, 2.3, 3.3 if widths else 4.4)) * pen
        return width if mark.role == "sample" else max(width, min(0.3 * room, 3.7) * pen)

    def lines(self, mark: Lines, rows: Rows) -> None:
        line = codes(rows, "frame", "series", "line")
        rows = _cut_lines(self.pane, take({**rows, "line": line}, np.argsort(line, kind="stable")))
        pen = self.canvas.pen
        over_boxes = any(isinstance(other, Boxes) for other, _ in self.pane.marks)
        if mark.role == "summary":
            weight, opacity = (0.9 if over_boxes else 1.25), 1.0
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

    def boxes(self, rows: Rows) -> None:
        whole = np.isfinite([rows[name] for name in ("low", "q1", "median", "q3", "high")]).all(
            axis=0
        )
        rows = take(rows, holds(self.pane.x, rows["x"]) & whole)
        rows = {**rows, **styled(self.pane, rows, lambda k: {"color": k.color, "fill": k.fill})}
        y, pen = self.pane.y, self.canvas.pen
        for hinge, end in (("q1", "low"), ("q3", "high")):
            reach = (
                take(rows, rows[hinge] != rows[end]) if not y.strip else take(rows, rows[hinge] > 0)
            )
            self._stems("y", reach, hinge, end, cap=0.2)
        seen = ~above(y, rows["q1"]) & (holds(y, rows["q1"]) | ~below(y, rows["q3"]))
        body = take(rows, seen)
        self.canvas.add(
            "rect",
            self.depth + 0.1,
            "data",
            **_across(body, 0.5),
            **about(body),
            y=body["q1"],
            y2=body["q3"],
            color=body["color"],
            fill=body["fill"],
            weight=0.75 * pen,
        )
        if y.strip:
            # A whisker that rises out of the strip.
            self._stems(
                "y", take(rows, (rows["q3"] <= 0) & (rows["high"] > 0)), "q3", "high", cap=0.2
            )
        middle = take(rows, holds(y, rows["median"]))
        self._rule(middle, 0.2, **_across(middle, 0.5), y=middle["median"], weight=1.7 * pen)
        for end in ("low", "high"):
            self._arrows(
                "y",
                rows if not y.strip else take(rows, rows["q1" if end == "low" else end] > 0),
                end,
            )

    def intervals(self, along: Along, rows: Rows) -> None:
        across: Along = "x" if along == "y" else "y"
        drawn = holds(self.pane.span(across), rows[across]) & (rows["low"] <= rows["high"])
        if self.pane.span(along).log:
            drawn &= rows["high"] > 0
        rows = take(rows, drawn)
        rows = {**rows, **styled(self.pane, rows, lambda look: {"color": look.color})}
        self._bar(along, rows, "low", "high")
        half = 2.0 * self.canvas.pen
        for end in ("low", "high"):
            capped = take(rows, ~self._off(along, rows[end]))
            cap = {f"d{across}": -half, f"d{across}2": half}
            self._rule(capped, 0, **{across: capped[across], along: capped[end]}, **cap)
            self._arrows(along, rows, end)

    def _stems(self, along: Along, rows: Rows, hinge: str, end: str, cap: float) -> None:
        self._bar(along, rows, hinge, end)
        capped = take(rows, ~self._off(along, rows[end]))
        self._rule(capped, 0, **_across(capped, cap), y=capped[end])

    def _bar(self, along: Along, rows: Rows, start: str, end: str) -> None:
        """A line that stops at the ends of the axis, short of the strip."""
        span = self.pane.span(along)
        across = "x" if along == "y" else "y"
        ends = (np.clip(rows[name], span.low, span.high) for name in (start, end))
        self._rule(
            rows, 0, **{across: rows[across]}, **dict(zip((along, f"{along}2"), ends, strict=True))
        )

    def _arrows(self, along: Along, rows: Rows, end: str) -> None:
        span = self.pane.span(along)
        cut = take(rows, (below if end == "low" else above)(span, rows[end]))
        across = "x" if along == "y" else "y"
        self.canvas.add(
            "point",
            self.depth + 0.3,
            **{across: cut[across], along: getattr(span, end)},
            **_timing(cut),
            shape=ARROWS[along, end],
            size=(4.6 * self.canvas.pen) ** 2,
            color=cut["color"],
            weight=0.8 * self.canvas.pen,
        )

    def _off(self, along: Along, values: NDArray[Any]) -> NDArray[np.bool_]:
        span = self.pane.span(along)
        return below(span, values) | above(span, values) | np.isnan(values)

    def _rule(self, rows: Rows, lift: float, **place: Any) -> None:
        place.setdefault("weight", 0.75 * self.canvas.pen)
        self.canvas.add("rule", self.depth + lift, **place, **_timing(rows), color=rows["color"])


def _across(rows: Rows, share: float) -> Rows:
    return {"x": rows["x"] - share * rows["width"], "x2": rows["x"] + share * rows["width"]}


def _timing(rows: Rows) -> Rows:
    return {"frame": rows["frame"]} if "frame" in rows else {}


def _cut_lines(pane: Pane, rows: Rows) -> Rows:
    """End lines where they leave the axes, and break them at values that have no place there."""
    spans = {"x": pane.x, "y": pane.y}
    with np.errstate(divide="ignore", invalid="ignore"):
        warp = {name: np.log if span.log else np.asarray for name, span in spans.items()}
        values = {name: warp[name](rows[name]) for name in spans}
        finite = np.isfinite(values["x"] + values["y"])
        first = np.flatnonzero((np.diff(rows["line"]) == 0) & finite[:-1] & finite[1:])
        # The share of each segment's length at which it enters and leaves (Liang and Barsky).
        enter, leave = np.zeros(len(first)), np.ones(len(first))
        for name, span in spans.items():
            start, step = values[name][first], np.diff(values[name])[first]
            low, high = warp[name](span.low), warp[name](span.high)
            slack = 1e-8 * (high - low)
            crossings = (low - slack - start) / step, (high + slack - start) / step
            enter = np.maximum(enter, np.minimum(*crossings))
            leave = np.minimum(leave, np.maximum(*crossings))
    seen = enter < leave
    first, enter, leave = first[seen], enter[seen], leave[seen]
    begins = np.ones(len(first), dtype=bool)
    begins[1:] = (np.diff(first) > 1) | (leave[:-1] < 1)
    # Each segment gives its end, and its start too where it begins a new stretch.
    wanted = np.column_stack([begins, np.ones(len(first), dtype=bool)]).ravel()
    share = np.column_stack([enter, leave]).ravel()[wanted]
    origin = first.repeat(2)[wanted]
    cut = take(rows, np.column_stack([first, first + 1]).ravel()[wanted])
    inside = (share > 0) & (share < 1)
    for name, span in spans.items():
        between = values[name][origin] * (1 - share) + values[name][origin + 1] * share
        cut[name] = np.where(inside, np.exp(between) if span.log else between, cut[name])
    return {**cut, "line": np.cumsum(begins).repeat(2)[wanted]}

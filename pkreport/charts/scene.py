"""A laid-out chart: layers of six plain shapes, each a table with its style in columns.

A shape is placed by `x` and `y` in data units, on the view's scales, and then moved by `dx` and
`dy` pixels. The scales clamp, so whatever lies off them (a zero on a log axis, a tick label, a row
of statistics) hangs from an end of the scale, and stays aligned when a view is stretched.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from itertools import groupby
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pkreport.charts.fonts import SCRIPT_SIZE, text_width
from pkreport.charts.rows import ABOUT, TIES, Rows, count, join, table
from pkreport.charts.style import LEADING, NONE
from pkreport.model.plot import INK, Plot
from pkreport.richtext import plain, runs

Shape = Literal["rect", "rule", "line", "area", "point", "text"]
Role = Literal["guide", "data", "trail"]

_STROKE = {"color": INK, "weight": 1.0, "opacity": 1.0}
STYLES: dict[Shape, dict[str, Any]] = {
    "rect": {**_STROKE, "color": NONE, "fill": NONE},
    "rule": {**_STROKE, "dash": ""},
    "line": {**_STROKE, "dash": ""},
    "area": {"fill": NONE, "opacity": 1.0},
    "point": {**_STROKE, "fill": NONE},
    "text": {"color": INK, "weight": 400, "align": "center", "angle": 0},
}

_SHIFTS = {"": 0.0, "sub": 0.25, "super": -0.28}
"""How far the middle of a run lies below that of its line, in font sizes."""

# Depths. A plot's marks lie between the guides and the axes, in their own order.
BACKGROUND, GUIDES, MARKS, AXES, TEXT = -2.0, -1.0, 0.0, 1e6, 2e6


@dataclass(frozen=True)
class Medium:
    """The room for a chart: points on a page or a slide, pixels on a screen.

    A screen has no pages, so there a chart grows downwards when `height` is too little.
    """

    width: float
    height: float
    font_size: float = 9.0
    screen: bool = False


class Edge(Enum):
    """A side of the plot area, as the share of the way across or down."""

    NEAR = 0
    FAR = 1


LEFT = TOP = Edge.NEAR
RIGHT = BOTTOM = Edge.FAR


@dataclass(frozen=True)
class Ruler:
    """A scale: `low` to `high` lie `start` to `end` pixels into a plot area `length` long."""

    low: float
    high: float
    start: float
    end: float
    length: float
    log: bool = False
    strip: float = 0.0
    """How far from `start` the values stand that a log scale cannot hold."""
    headings: tuple[float, ...] = ()
    """Positions before which a heading pushes the rest along by `heading` pixels."""
    heading: float = 0.0

    @property
    def unit(self) -> float:
        """The pixels to one unit of a linear scale."""
        return abs(self.end - self.start) / (self.high - self.low)

    def scaled(self, values: ArrayLike) -> NDArray[np.float64]:
        """Where the Vega scale puts values."""
        held = np.clip(np.asarray(values, dtype=float), self.low, self.high)
        low, high = self.low, self.high
        if self.log:
            held, low, high = np.log(held), np.log(low), np.log(high)
        return self.start + (held - low) / (high - low) * (self.end - self.start)

    def shift(self, values: ArrayLike) -> NDArray[np.float64] | float:
        """The pixels to add to that."""
        if self.headings:
            passed = np.searchsorted(self.headings, np.asarray(values), "right")
            return passed.astype(float) * self.heading
        return np.where(np.asarray(values) <= 0, self.strip, 0.0) if self.strip else 0.0

    def at(self, values: ArrayLike) -> NDArray[np.float64]:
        """Where values are drawn."""
        return self.scaled(values) + self.shift(values)

    def anchor(self, where: ArrayLike | Edge) -> tuple[ArrayLike, NDArray[np.float64] | float]:
        """A place as a value on the scale and an offset from it."""
        if where is Edge.NEAR:
            return self.low, -self.start
        if where is Edge.FAR:
            return self.high, self.length - self.end
        return where, self.shift(where)


@dataclass(frozen=True)
class Layer:
    shape: Shape
    rows: Rows
    depth: float
    role: Role = "guide"
    """`data` has tooltips. A `trail` shows the rows of the frames before the current one."""


@dataclass(frozen=True)
class View:
    """One plot, or a legend, at its place in a drawing."""

    x: Ruler
    y: Ruler
    layers: tuple[Layer, ...]
    margins: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    """Left, top, right and bottom, round the plot area."""
    left: float = 0.0
    top: float = 0.0
    plot: Plot | None = field(default=None, compare=False)

    @property
    def width(self) -> float:
        return self.margins[0] + self.x.length + self.margins[2]

    @property
    def height(self) -> float:
        return self.margins[1] + self.y.length + self.margins[3]


@dataclass(frozen=True)
class Drawing:
    """One page of a chart."""

    width: float
    height: float
    views: tuple[View, ...]
    legend: View | None = None
    notes: tuple[str, ...] = ()
    """Footnotes on what the axes or the room kept from being drawn, for the chart as a whole."""
    picture: str = ""
    """SVG elements that stand in place of views, for a chart that Vega has laid out."""

    @property
    def parts(self) -> tuple[View, ...]:
        return (*self.views, self.legend) if self.legend else self.views


@dataclass
class Canvas:
    """Collects the layers of one view."""

    x: Ruler
    y: Ruler
    size: float
    """The font size, from which all other sizes follow."""
    layers: list[Layer] = field(default_factory=list)
    _texts: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def blank(cls, width: float, height: float, size: float) -> Canvas:
        """A canvas without scales, on which all is placed from the edges."""
        return cls(Ruler(0, 1, 0, width, width), Ruler(0, 1, 0, height, height), size)

    @property
    def pen(self) -> float:
        """What a length of one point beside 9-point text comes to here."""
        return self.size / 9

    def add(self, shape: Shape, depth: float, role: Role = "guide", /, **columns: Any) -> None:
        """Add rows. `x2` and `y2` default to `x` and `y`, and any of the four may be an `Edge`."""
        columns.setdefault(TIES, _ties(columns))
        for name, ruler in (("x", self.x), ("y", self.y)):
            if shape in ("rect", "rule") and f"{name}2" not in columns:
                columns[f"{name}2"] = columns[name]
                columns.setdefault(f"d{name}2", columns.get(f"d{name}", 0.0))
            for key in {name, f"{name}2"} & columns.keys():
                columns[key], offset = ruler.anchor(columns[key])
                columns[f"d{key}"] = offset + np.asarray(columns.get(f"d{key}", 0.0))
        rows = table(**{**STYLES[shape], **columns})
        if count(rows):
            self.layers.append(Layer(shape, rows, depth, role))

    def write(
        self,
        lines: Sequence[str],
        x: Any,
        y: Any,
        dx: float,
        dy: float,
        hang: float = 0.5,
        **style: Any,
    ) -> None:
        """Add a block of text. `hang` is the share of its height that lies below the anchor."""
        style.setdefault(TIES, _ties({"x": x, "y": y}))
        (x, left), (y, down) = self.x.anchor(x), self.y.anchor(y)
        angle = np.radians(style.get("angle", 0))
        for number, line in enumerate(lines):
            step = (number + 0.5 - len(lines) * (1 - hang)) * style.get("size", self.size) * LEADING
            place = {"dx": dx + left - step * np.sin(angle), "dy": dy + down + step * np.cos(angle)}
            text = {"label": line, "x": x, "y": y, **place, **style}
            self._texts += [text] if plain(line) == line else _scripted(text, self.size)

    def view(self, margins: tuple[float, float, float, float] = (0, 0, 0, 0)) -> View:
        layers = list(self.layers)
        if texts := [text for text in self._texts if text["label"]]:
            defaults = {**ABOUT, **STYLES["text"], "size": self.size}
            names = sorted({"size", *STYLES["text"]}.union(*texts))
            columns = {
                name: [text.get(name, defaults.get(name)) for text in texts] for name in names
            }
            layers.append(Layer("text", table(**columns), TEXT))
        return View(self.x, self.y, tuple(fuse(layers)), margins)


def _ties(place: dict[str, Any]) -> str:
    edges = {name[0] for name, value in place.items() if isinstance(value, Edge)}
    return "".join(axis for axis in "xy" if axis not in edges)


def _scripted(text: dict[str, Any], size: float) -> Iterator[dict[str, Any]]:
    """A line with subscripts or superscripts as a text for each run, since Vega has neither."""
    size, weight = text.get("size", size), text.get("weight", 400)
    before = {"left": 0, "center": 0.5, "right": 1}[text.get("align", "center")]
    along = -before * text_width(text["label"], size, weight)
    angle = np.radians(text.get("angle", 0))
    for run, shift in runs(text["label"]):
        own = size * SCRIPT_SIZE if shift else size
        # SVG drops the spaces that a text starts with.
        start = along + text_width(run[: len(run) - len(run.lstrip())], own, weight)
        down = _SHIFTS[shift] * size
        yield text | {
            "label": run.strip(),
            "size": own,
            "align": "left",
            "dx": text["dx"] + start * np.cos(angle) - down * np.sin(angle),
            "dy": text["dy"] + start * np.sin(angle) + down * np.cos(angle),
        }
        along += text_width(run, own, weight)


def fuse(layers: Iterable[Layer]) -> list[Layer]:
    """Order layers by depth and join like neighbours, since each layer costs Vega time."""
    ordered = sorted(
        (layer for layer in layers if count(layer.rows)),
        key=lambda layer: (layer.depth, layer.shape, layer.role),
    )
    fused = []
    for (shape, _), run in groupby(ordered, lambda layer: (layer.shape, layer.role)):
        parts = list(run)
        tables = [part.rows for part in parts]
        if shape in ("line", "area"):
            tables = [
                {**rows, "line": rows["line"] * len(parts) + k} for k, rows in enumerate(tables)
            ]
        fused.append(replace(parts[0], rows=join(tables)))
    return fused

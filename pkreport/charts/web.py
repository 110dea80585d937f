"""What a browser needs to draw a chart: specifications, and their data as shared columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np

from pkreport.charts.layers import CONFIG, SCHEMA, Spec, axes_spec, layer_spec, plain
from pkreport.charts.layout import layout
from pkreport.charts.legend import legend_keys
from pkreport.charts.marks import marker_style
from pkreport.charts.panes import frame_rows
from pkreport.charts.rows import Rows, about, count, join, table, take
from pkreport.charts.scene import Medium, Ruler, Shape, View
from pkreport.charts.svg import key_svg
from pkreport.model.plot import Animation, Axis, Chart, Key, Look, NumberAxis, Scale

SCREEN_FONT = 13.0

# Empty layers over the marks, in which the site picks out subjects and shows what a zoom cuts.
_OVERLAYS: tuple[Shape, ...] = ("rule", "line", "rect", "point", "text")


def to_web(chart: Chart, width: float = 800, height: float = 460) -> dict[str, Any]:
    """A chart as JSON values, laid out for `width` pixels and able to stretch.

    `variants` holds, under `linear` or `log`, the axis's `notes` and `rows` of views, each with its
    `spec`, `width`, `height`, axes `x` and `y`, and `data`; `scale` names the variant to show
    first. A dataset has a `length` and `fields`, which index `columns`. A column is a constant
    `value`, a list of `values`, or `codes` into `levels`.

    A specification draws whatever rows it is given, so the browser chooses those of one frame. Its
    parameters are `xDomain`, `yDomain`, and `magnify`, a factor on the ranges of the scales.
    """
    axes = [plot.y for plot in chart.plots if isinstance(plot.y, NumberAxis)]
    first: Scale = "log" if axes and axes[0].scale != "linear" else "linear"
    scales: dict[str, Scale | None] = {first: None}
    if chart.switch != "none" and axes:
        scales = {"linear": "linear", "log": "log"}
    columns, variants = _Columns(), {}
    for name, scale in scales.items():
        (drawing,) = layout(chart, Medium(width, height, SCREEN_FONT, screen=True), scale)
        rows = [
            [_view(view, columns) for view in row]
            for _, row in groupby(drawing.views, lambda view: view.top)
        ]
        variants[name] = {"notes": list(drawing.notes), "rows": rows}
    keys = legend_keys(chart, True)
    return {
        "scale": first,
        "variants": variants,
        "columns": columns.encoded,
        "legend": [
            {"label": key.label, "svg": key_svg(key), "series": series}
            for key, series in zip(keys, _keyed_series(chart, keys), strict=True)
        ],
        "legendPlace": chart.legend_place,
        "animation": chart.animation and _player(chart.animation),
    }


def _keyed_series(chart: Chart, keys: Sequence[Key]) -> list[list[str]]:
    """For each key, the series that it stands for: those with its look, and their variants.

    A variant, such as an arm's means, has the name of its series, a tab, and more.
    """
    looks = {name: look for plot in chart.plots for name, look in plot.looks.items()}
    found = []
    for number, key in enumerate(keys):
        names = [name for name, look in looks.items() if name and look == key.look]
        alike = [at for at, other in enumerate(keys) if other.look == key.look]
        if len(alike) > 1:  # Only their order tells groups of one look apart.
            names = names[alike.index(number) :][:1]
        found.append([name for name in looks if name in names or _varies(name, names)])
    return found


def _varies(name: str, series: Sequence[str]) -> bool:
    return any(name.startswith(f"{own}\t") for own in series)


def _player(animation: Animation) -> dict[str, Any]:
    frames = [{"label": f.label, "observed": bool(f.observed)} for f in animation.frames]
    return {
        "frames": frames,
        "seconds": animation.seconds,
        "hold": animation.hold,
        "loop": animation.loop,
    }


def _view(view: View, columns: _Columns) -> dict[str, Any]:
    assert view.plot is not None
    data = {
        f"{layer.shape}{number}": {
            **columns.dataset(layer.rows),
            "shape": layer.shape,
            "role": layer.role,
        }
        for number, layer in enumerate(view.layers)
    }
    layers = [layer_spec(own["shape"], name) for name, own in data.items()]
    overlays = [layer_spec(shape, f"over_{shape}") for shape in _OVERLAYS]
    sides = zip(("left", "top", "right", "bottom"), view.margins, strict=True)
    spec: Spec = {
        "$schema": SCHEMA,
        "config": CONFIG,
        "width": "container",
        "height": round(view.height, 2),
        "autosize": {"type": "none", "contains": "padding"},
        "padding": {side: round(margin, 2) for side, margin in sides},
        "params": [
            {"name": "xDomain", "value": [view.x.low, view.x.high]},
            {"name": "yDomain", "value": [view.y.low, view.y.high]},
            {"name": "magnify", "value": 1},
        ],
        "layer": [axes_spec(_scale(view.x, "x"), _scale(view.y, "y")), *layers, *overlays],
    }
    return {
        "spec": spec,
        "width": round(view.width, 2),
        "height": spec["height"],
        "x": _axis(view.x, view.plot.x),
        "y": _axis(view.y, view.plot.y),
        "data": data,
        "unseen": _unseen(view, columns),
    }


def _scale(ruler: Ruler, along: str) -> Spec:
    """The x scale stretches with the view."""
    start, end = f"{ruler.start:.2f} * magnify", f"{ruler.end:.2f} * magnify"
    if along == "x":
        end = f"width - {ruler.length - ruler.end:.2f} * magnify"
    return {
        "type": "log" if ruler.log else "linear",
        "domain": {"expr": f"{along}Domain"},
        "range": [{"expr": start}, {"expr": end}],
    }


def _axis(ruler: Ruler, axis: Axis) -> dict[str, Any]:
    return {
        "low": ruler.low,
        "high": ruler.high,
        "start": round(ruler.start, 2),
        "end": round(ruler.end, 2),
        "length": round(abs(ruler.end - ruler.start), 2),
        "log": ruler.log,
        "strip": bool(ruler.strip),
        "numeric": isinstance(axis, NumberAxis),
        "unit": axis.unit if isinstance(axis, NumberAxis) else "",
    }


def _unseen(view: View, columns: _Columns) -> dict[str, Any] | None:
    """The plot's unseen points that belong in this view, and the marker of each series."""
    assert view.plot is not None
    marks = (frame_rows(mark.data) for mark in view.plot.unseen if "subject" in mark.data)
    parts = [table(x=rows["x"], y=rows["y"], **about(rows)) for rows in marks if count(rows)]
    if not parts:
        return None
    rows = join(parts)
    here = (rows["x"] >= view.x.low) & (rows["x"] <= view.x.high) & np.isfinite(rows["y"])
    rows = take(rows, here)
    if not count(rows):
        return None
    offsets = {"dx": view.x.shift(rows["x"]), "dy": view.y.shift(rows["y"])}
    pen = SCREEN_FONT / 9
    looks = {"": Look(), **view.plot.looks}
    return {
        **columns.dataset(table(**rows, **offsets, opacity=1.0, ties="xy")),
        "styles": {name: marker_style(look, 4.4 * pen, pen) for name, look in looks.items()},
    }


@dataclass
class _Columns:
    """Every distinct column once, so that the linear and the log view share their data."""

    encoded: list[dict[str, Any]] = field(default_factory=list)
    _known: dict[Any, int] = field(default_factory=dict)

    def dataset(self, rows: Rows) -> dict[str, Any]:
        fields = {name: self._add(tuple(plain(rows[name], name))) for name in rows}
        return {"length": count(rows), "fields": fields}

    def _add(self, values: tuple[Any, ...]) -> int:
        constant = values.count(values[0]) == len(values)
        index = self._known.setdefault(values[:1] if constant else values, len(self.encoded))
        if index == len(self.encoded):
            self.encoded.append({"value": values[0]} if constant else _encode(values))
        return index


def _encode(values: tuple[Any, ...]) -> dict[str, Any]:
    levels = {value: code for code, value in enumerate(dict.fromkeys(values))}
    if len(levels) > 0.7 * len(values):
        return {"values": list(values)}
    return {"levels": list(levels), "codes": [levels[value] for value in values]}

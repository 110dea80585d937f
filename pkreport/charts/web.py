"""What a browser needs to draw a chart: specifications, and their data as shared columns."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from pkreport.charts.layers import CONFIG, SCHEMA, Spec, plain, view_layers
from pkreport.charts.layout import layout
from pkreport.charts.legend import legend_keys
from pkreport.charts.rows import Rows, count
from pkreport.charts.scene import Medium, View
from pkreport.charts.svg import key_svg
from pkreport.model.plot import Animation, Chart, NumberAxis, Scale

SCREEN_FONT = 13.0


def to_web(chart: Chart, width: float = 800, height: float = 460) -> dict[str, Any]:
    """A chart as JSON values, laid out for `width` pixels and able to stretch.

    `variants` holds, under `linear` or `log`, the axis's `notes` and `rows` of views, each with its
    `spec`, `width`, `height` and `data`; `scale` names the variant to show first. A dataset has a
    `length` and `fields`, which index `columns`. A column is a constant `value`, a list of
    `values`, or `codes` into `levels`. Specifications have the parameter `subject`, which marks
    one, and in an animation `frame`.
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
            [_view(view, columns, chart.animation is not None) for view in row]
            for _, row in groupby(drawing.views, lambda view: view.top)
        ]
        variants[name] = {"notes": list(drawing.notes), "rows": rows}
    return {
        "scale": first,
        "variants": variants,
        "columns": columns.encoded,
        "legend": [{"label": key.label, "svg": key_svg(key)} for key in legend_keys(chart, True)],
        "animation": chart.animation and _player(chart.animation),
    }


def _player(animation: Animation) -> dict[str, Any]:
    frames = [{"label": f.label, "observed": bool(f.observed)} for f in animation.frames]
    return {
        "frames": frames,
        "seconds": animation.seconds,
        "hold": animation.hold,
        "loop": animation.loop,
    }


def _view(view: View, columns: _Columns, moving: bool) -> dict[str, Any]:
    layers, datasets = view_layers(view, "", site=True)
    sides = zip(("left", "top", "right", "bottom"), view.margins, strict=True)
    spec: Spec = {
        "$schema": SCHEMA,
        "config": CONFIG,
        "width": "container",
        "height": round(view.height, 2),
        "autosize": {"type": "none", "contains": "padding"},
        "padding": {side: round(margin, 2) for side, margin in sides},
        "params": [{"name": "subject", "value": ""}, *([{"name": "frame", "value": 0}] * moving)],
        "layer": layers,
    }
    data = {name: columns.dataset(rows) for name, rows in datasets.items()}
    return {"spec": spec, "width": round(view.width, 2), "height": spec["height"], "data": data}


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

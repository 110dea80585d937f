"""The Altair layers that every chart is composed of, and a view's Vega-Lite specification.

Layers hold no style and no text: both come from the data. So each is built once in a process and
serves every figure, and nothing that a user wrote ever stands in a Vega expression.
"""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from pkreport.charts.rows import ALWAYS, Rows
from pkreport.charts.scene import STYLES, Layer, Ruler, Shape, View
from pkreport.charts.style import NONE
from pkreport.model.plot import INK
from pkreport.resources import FONT_FAMILY

if TYPE_CHECKING:
    import altair as alt

Spec = dict[str, Any]

SCHEMA = "https://vega.github.io/schema/vega-lite/v6.json"
CONFIG = {"aria": False, "font": f"{FONT_FAMILY}, sans-serif", "view": {"stroke": None}}
_NOW = f"datum.frame == frame || datum.frame == {ALWAYS}"
_MARKED = "subject != '' && datum.subject == subject"
_LAYERS: dict[str, tuple[Shape, dict[str, Any]]] = {
    **{shape: (shape, {}) for shape in STYLES},
    "ring": (
        "point",
        {
            "shape": "circle",
            "size": 260,
            "fill": NONE,
            "stroke": INK,
            "strokeWidth": 2,
            "opacity": 1,
        },
    ),
    "step": ("point", {"shape": "circle", "size": 14, "fill": INK, "strokeWidth": 0}),
    "path": ("line", {"stroke": INK, "strokeWidth": 1.5, "strokeDash": [], "opacity": 0.8}),
    "marked line": ("line", {"strokeWidth": 3, "opacity": 1}),
}


def _shape(shape: Shape, /, **style: Any) -> alt.Chart:
    """One shape over named data. `style` replaces what the columns would give."""
    import altair as alt

    def columns(**names: str) -> dict[str, alt.ExprRef]:
        return {key: alt.ExprRef(f"datum.{name}") for key, name in names.items()}

    stroke = columns(stroke="color", strokeWidth="weight", opacity="opacity")
    dash = {"strokeDash": alt.ExprRef("datum.dash ? split(datum.dash, ',') : null")}
    far_end = columns(x2Offset="dx2", y2Offset="dy2")
    text = columns(fill="color", fontSize="size", fontWeight="weight", align="align")
    properties: dict[Shape, dict[str, Any]] = {
        "rect": {**stroke, **far_end, **columns(fill="fill")},
        "rule": {**stroke, **far_end, **dash},
        "line": {**stroke, **dash, "strokeJoin": "round", "order": False},
        "area": {**columns(fill="fill", opacity="opacity", y2Offset="dy2"), "order": False},
        "point": {**stroke, **columns(fill="fill", shape="shape", size="size")},
        "text": {**text, **columns(angle="angle", text="label"), "baseline": "middle"},
    }
    mark = {**columns(xOffset="dx", yOffset="dy"), **properties[shape], **style}
    chart = alt.Chart(alt.NamedData("rows"), mark=alt.MarkDef(shape, **mark))
    chart = chart.encode(alt.X("x:Q"), alt.Y("y:Q"))
    if shape in ("rect", "rule"):
        return chart.encode(x2="x2:Q", y2="y2:Q")
    if shape == "area":
        return chart.encode(y2="y2:Q", detail="line:N")
    return chart.encode(detail="line:N") if shape == "line" else chart


@cache
def _template(name: str) -> Spec:
    """A layer by the name of its shape or of its part in marking a subject, or `axes`."""
    import altair as alt

    with alt.utils.schemapi.debug_mode(False):
        if name == "axes":
            scaled: Spec = {"scale": alt.Scale(clamp=True, nice=False), "axis": None}
            chart = alt.Chart(alt.InlineData([])).mark_point()
            chart = chart.encode(alt.X("x:Q", **scaled), alt.Y("y:Q", **scaled))
        else:
            shape, style = _LAYERS[name]
            chart = _shape(shape, **style)
        if name == "path":
            chart = chart.encode(detail=[], order="frame:Q")
        return chart.to_dict(validate=False, context={"top_level": False, "pre_transform": False})


def layer_spec(name: str, data: str, *tests: str) -> Spec:
    """A shared layer over a dataset, showing the rows that pass the expressions in `tests`."""
    spec = {**_template(name), "data": {"name": data}}
    return {**spec, "transform": [{"filter": test} for test in tests]} if tests else spec


def scale_spec(ruler: Ruler, stretch: bool = False) -> Spec:
    end = {"expr": f"width - {ruler.length - ruler.end:.2f}"} if stretch else round(ruler.end, 2)
    kind = "log" if ruler.log else "linear"
    return {"type": kind, "domain": [ruler.low, ruler.high], "range": [round(ruler.start, 2), end]}


def axes_spec(x: Spec, y: Spec) -> Spec:
    """The empty layer that owns the scales."""
    template = _template("axes")
    encoding = {
        name: {
            **template["encoding"][name],
            "scale": {**template["encoding"][name]["scale"], **scale},
        }
        for name, scale in (("x", x), ("y", y))
    }
    return {**template, "encoding": encoding}


def view_layers(view: View, prefix: str, site: bool) -> tuple[list[Spec], dict[str, Rows]]:
    """A view's layers and datasets. They use the parameter `frame` and, on the site, `subject`."""
    specs = [axes_spec(scale_spec(view.x, stretch=site), scale_spec(view.y))]
    datasets = {}
    marks: list[Spec] = []
    for number, layer in enumerate(view.layers):
        name = f"{prefix}{layer.shape}{number}"
        datasets[name] = layer.rows
        tests = ["datum.frame < frame"] if layer.role == "trail" else _timed(layer)
        specs.append(layer_spec(layer.shape, name, *tests))
        if site and layer.role == "data" and "subject" in layer.rows:
            marks += _marking(layer, name)
    return specs + marks, datasets


def _timed(layer: Layer) -> list[str]:
    return [_NOW] if "frame" in layer.rows else []


def _marking(layer: Layer, data: str) -> list[Spec]:
    """Layers that pick one subject out: rings, and their path so far with a dot where measured.

    The subject is tested first and apart, so that a change of frame revisits only their rows.
    """
    if layer.shape == "line":
        return [layer_spec("marked line", data, _MARKED, *_timed(layer))]
    if layer.shape != "point":
        return []
    past = (_MARKED, "datum.frame <= frame")
    steps = layer_spec("step", data, *past, f"datum.fill != '{NONE}'")
    path = [layer_spec("path", data, *past), steps] if "frame" in layer.rows else []
    return [*path, layer_spec("ring", data, _MARKED, *_timed(layer))]


def plain(column: np.ndarray, name: str) -> list[Any]:
    """A column as JSON values. Lengths in pixels are rounded; values in data units are not."""
    if column.dtype.kind == "f" and name not in ("x", "y", "x2", "y2"):
        column = column.round(2) + 0.0
    return column.tolist()


def records(rows: Rows) -> list[dict[str, Any]]:
    columns = [plain(column, name) for name, column in rows.items()]
    return [dict(zip(rows, values, strict=True)) for values in zip(*columns, strict=True)]

"""The Altair layers that every chart is composed of, and a view's Vega-Lite specification.

Layers hold no style and no text: both come from the data. So each is built once in a process and
serves every figure, and nothing that a user wrote ever stands in a Vega expression.
"""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from pkreport.charts.rows import ALWAYS, Rows
from pkreport.charts.scene import Layer, Ruler, Shape, View
from pkreport.resources import FONT_FAMILY

if TYPE_CHECKING:
    import altair as alt

Spec = dict[str, Any]

SCHEMA = "https://vega.github.io/schema/vega-lite/v6.json"
CONFIG = {"aria": False, "font": f"{FONT_FAMILY}, sans-serif", "view": {"stroke": None}}
_NOW = f"datum.frame == frame || datum.frame == {ALWAYS}"


def _shape(shape: Shape) -> alt.Chart:
    """One shape over named data."""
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
    mark = {**columns(xOffset="dx", yOffset="dy"), **properties[shape]}
    chart = alt.Chart(alt.NamedData("rows"), mark=alt.MarkDef(shape, **mark))
    chart = chart.encode(alt.X("x:Q"), alt.Y("y:Q"))
    if shape in ("rect", "rule"):
        return chart.encode(x2="x2:Q", y2="y2:Q")
    if shape == "area":
        return chart.encode(y2="y2:Q", detail="line:N")
    return chart.encode(detail="line:N") if shape == "line" else chart


@cache
def _template(name: Shape | Literal["axes"]) -> Spec:
    """A layer by the name of its shape, or the one that owns the scales."""
    import altair as alt

    with alt.utils.schemapi.debug_mode(False):
        if name == "axes":
            scaled: Spec = {"scale": alt.Scale(clamp=True, nice=False), "axis": None}
            chart = alt.Chart(alt.InlineData([])).mark_point()
            chart = chart.encode(alt.X("x:Q", **scaled), alt.Y("y:Q", **scaled))
        else:
            chart = _shape(name)
        return chart.to_dict(validate=False, context={"top_level": False, "pre_transform": False})


def layer_spec(shape: Shape, data: str, *tests: str) -> Spec:
    """A shared layer over a dataset, showing the rows that pass the expressions in `tests`."""
    spec = {**_template(shape), "data": {"name": data}}
    return {**spec, "transform": [{"filter": test} for test in tests]} if tests else spec


def scale_spec(ruler: Ruler) -> Spec:
    return {
        "type": "log" if ruler.log else "linear",
        "domain": [ruler.low, ruler.high],
        "range": [round(ruler.start, 2), round(ruler.end, 2)],
    }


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


def view_layers(view: View, prefix: str) -> tuple[list[Spec], dict[str, Rows]]:
    """A view's layers and datasets. The parameter `frame` chooses among the rows."""
    specs = [axes_spec(scale_spec(view.x), scale_spec(view.y))]
    datasets = {}
    for number, layer in enumerate(view.layers):
        name = f"{prefix}{layer.shape}{number}"
        datasets[name] = layer.rows
        tests = ["datum.frame < frame"] if layer.role == "trail" else _timed(layer)
        specs.append(layer_spec(layer.shape, name, *tests))
    return specs, datasets


def _timed(layer: Layer) -> list[str]:
    return [_NOW] if "frame" in layer.rows else []


def plain(column: np.ndarray, name: str) -> list[Any]:
    """A column as JSON values. Lengths in pixels are rounded; values in data units are not."""
    if column.dtype.kind == "f" and name not in ("x", "y", "x2", "y2"):
        column = column.round(2) + 0.0
    return column.tolist()


def records(rows: Rows) -> list[dict[str, Any]]:
    columns = [plain(column, name) for name, column in rows.items()]
    return [dict(zip(rows, values, strict=True)) for values in zip(*columns, strict=True)]

"""Write a drawing as SVG or PNG.

Vega draws the shapes. Text is set here, where the layout has put it: vl-convert would spend over
a millisecond on measuring each string again, which is most of a figure's time.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pkreport.charts.fonts import fallback_fonts
from pkreport.charts.layers import CONFIG, SCHEMA, Spec, axes_spec, layer_spec, records, scale_spec
from pkreport.charts.legend import draw_sample, sample_width
from pkreport.charts.rows import ABOUT, TIES, Rows, codes, count, take
from pkreport.charts.scene import Canvas, Drawing, Layer, Ruler, Shape, View, fuse
from pkreport.charts.style import WHITE
from pkreport.charts.typeface import IN_FORCE
from pkreport.model.plot import INK, Key
from pkreport.resources import FONT_FAMILY, font_folder

_ANCHORS = {"left": "", "center": ' text-anchor="middle"', "right": ' text-anchor="end"'}
_CIRCLE = "M1,0A1,1,0,1,1,-1,0A1,1,0,1,1,1,0Z"
_BASELINE = 0.3
"""From the middle of a line to its baseline, in font sizes, as Vega has it."""
_NOISE = re.compile(
    r' (?:class|role|aria-\w+|pointer-events)="[^"]*"| opacity="1"| stroke-dasharray=""'
)
_SCAFFOLD = re.compile(r'<path class="(?:back|fore)ground"[^>]*/>')
_SPARE_DIGITS = re.compile(r"(?<=\.\d\d)\d++(?!e)")
_ROOT = re.compile(r"<svg\b[^>]*>")
_PAPER = f'<rect width="100%" height="100%" fill="{WHITE}"/>'
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def to_svg(drawing: Drawing) -> str:
    """A drawing with its legend, one unit to the point. Equal drawings give equal bytes."""
    return document(drawing.width, drawing.height, drawing.picture or fragment(drawing.parts))


def to_png(svg: str, ppi: float = 200) -> bytes:
    """An SVG whose units are points, on white, at so many pixels to the inch."""
    return engine().svg_to_png(_ROOT.sub(rf"\g<0>{_PAPER}", svg, count=1), ppi=ppi)


def key_svg(key: Key, size: float = 13.0) -> str:
    """A legend's sample, without its label, to stand beside text of `size` pixels."""
    canvas = Canvas.blank(sample_width(key, size), 1.2 * size, size)
    draw_sample(canvas, key, 0, 0.6 * size)
    body = "".join(_sample_shape(layer) for layer in canvas.layers)
    return document(canvas.x.length, canvas.y.length, body)


def _sample_shape(layer: Layer) -> str:
    """One shape of a legend's sample, which is too little to start Vega for."""
    (row,) = records(layer.rows)
    left, top, scale = row["dx"], row["dy"], 1.0
    if layer.shape == "point":
        scale = row["size"] ** 0.5 / 2
        path = _CIRCLE if row["shape"] == "circle" else row["shape"]
        outline = f'd="{path}" transform="translate({left},{top}) scale({scale:.2f})"'
    elif layer.shape == "rect":
        outline = f'd="M{left},{top}H{row["dx2"]}V{row["dy2"]}H{left}Z"'
    else:
        outline = f'd="M{left},{top}H{row["dx2"]}" stroke-dasharray="{row["dash"] or "none"}"'
    paint = f'fill="{escape(row.get("fill", "none"))}" stroke="{escape(row["color"])}"'
    paint += f' opacity="{row["opacity"]}"' if row["opacity"] < 1 else ""
    return f'<path {outline} {paint} stroke-width="{row["weight"] / scale:.2f}"/>'


def document(width: float, height: float, body: str) -> str:
    size = f'width="{width:.6g}" height="{height:.6g}" viewBox="0 0 {width:.6g} {height:.6g}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>'


def fragment(views: Iterable[View]) -> str:
    """Views as SVG elements. Those with the same scales go through Vega together."""
    together: dict[tuple[Ruler, Ruler], list[Layer]] = defaultdict(list)
    for view in views:
        left, top = view.left + view.margins[0], view.top + view.margins[1]
        together[view.x, view.y] += (_moved(layer, left, top) for layer in view.layers)
    shapes, texts = [], []
    for (x, y), layers in together.items():
        fused = fuse(layers)
        shapes.append(_draw(x, y, [layer for layer in fused if layer.shape != "text"]))
        texts += [
            text for layer in fused if layer.shape == "text" for text in _set(x, y, layer.rows)
        ]
    text = "".join(texts)
    families = [FONT_FAMILY, *(family for family, _ in fallback_fonts(text))]
    if face := IN_FORCE.get():
        families.insert(0, face.family)
    font = escape(", ".join([*(f"'{family}'" for family in families), "sans-serif"]), quote=False)
    return "".join(shapes) + (f'<g font-family="{font}" fill="{INK}">{text}</g>' if text else "")


def _moved(layer: Layer, left: float, top: float) -> Layer:
    """A layer at its view's place, without the columns that only the site needs."""
    rows = {name: column for name, column in layer.rows.items() if name not in (*ABOUT, TIES)}
    for name in rows.keys() & {"dx", "dx2", "dy", "dy2"}:
        rows[name] = rows[name] + (left if "x" in name else top)
    return replace(layer, rows=rows, role="guide")


def _draw(x: Ruler, y: Ruler, layers: list[Layer]) -> str:
    if not layers:
        return ""
    vega = _compiled(tuple(layer.shape for layer in layers))
    values = {f"rows{n}": records(_visible(x, y, layer)) for n, layer in enumerate(layers)}
    scales = {"x": scale_spec(x), "y": scale_spec(y)}
    spec = {
        **vega,
        "scales": [{**scale, **scales[scale["name"]]} for scale in vega["scales"]],
        "data": [
            {**d, "values": values[d["name"]]} if d["name"] in values else d for d in vega["data"]
        ],
    }
    return _render(json.dumps(spec))


@lru_cache(maxsize=4)
def _render(vega: str) -> str:
    """Vega's shapes without its scaffolding. The panels of a figure repeat their legend."""
    svg = engine().vega_to_svg(vega)
    body = svg[svg.index("<g") : svg.rindex("</svg>")]
    return _SPARE_DIGITS.sub("", _NOISE.sub("", _SCAFFOLD.sub("", body))).replace(
        '"transparent"', '"none"'
    )


def _visible(x: Ruler, y: Ruler, layer: Layer) -> Rows:
    """A layer's rows, less opaque markers that an equal one covers to within a tenth of a point."""
    rows = layer.rows
    if layer.shape != "point" or count(rows) < 1000:
        return rows
    places = {
        name: np.round((ruler.scaled(rows[name]) + rows[f"d{name}"]) * 10)
        for name, ruler in (("x", x), ("y", y))
    }
    same = codes({**rows, **places}, "x", "y", "shape", "size", "color", "fill")
    return take(rows, ~pd.Index(same).duplicated(keep="last") | (rows["opacity"] < 1))


@lru_cache(maxsize=64)
def _compiled(shapes: tuple[Shape, ...]) -> Spec:
    """Vega for a sequence of layers, still to be given its scales and rows."""
    unit = scale_spec(Ruler(1, 2, 0, 1, 1))
    layers = [layer_spec(shape, f"rows{number}") for number, shape in enumerate(shapes)]
    frame = {
        "$schema": SCHEMA,
        "config": CONFIG,
        "autosize": "none",
        "padding": 0,
        "width": 1,
        "height": 1,
    }
    return engine().vegalite_to_vega({**frame, "layer": [axes_spec(unit, unit), *layers]})


def _set(x: Ruler, y: Ruler, rows: Rows) -> Iterator[str]:
    lefts, middles = x.scaled(rows["x"]) + rows["dx"], y.scaled(rows["y"]) + rows["dy"]
    styles = (rows[name] for name in ("label", "size", "weight", "color", "align", "angle"))
    for left, middle, label, size, weight, color, align, angle in zip(
        lefts, middles, *styles, strict=True
    ):
        place = f'x="{left:.2f}" y="{middle + _BASELINE * size:.2f}" font-size="{size:.4g}"'
        turn = f' transform="rotate({angle:g} {left:.2f} {middle:.2f})"' if angle else ""
        bold = f' font-weight="{weight:g}"' if weight != 400 else ""
        fill = f' fill="{escape(color)}"' if color != INK else ""
        text = escape(_NOT_XML.sub(" ", label), quote=False)
        yield f"<text {place}{turn}{_ANCHORS[align]}{bold}{fill}>{text}</text>"


@cache
def register_font(file: Path) -> None:
    """Let `to_png` draw text in a font of a document's own."""
    engine().register_font_directory(str(file.parent))


@cache
def engine() -> Any:
    """vl-convert, with our font."""
    import vl_convert

    vl_convert.register_font_directory(str(font_folder()))
    return vl_convert

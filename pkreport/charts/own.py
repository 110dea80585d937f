"""Draw a user's own Vega-Lite chart in the house style. Vega lays it out, within our room."""

from __future__ import annotations

import hashlib
import json
import re
from typing import Any

from pkreport.charts.fonts import fallback_fonts
from pkreport.charts.scene import Drawing, Medium
from pkreport.charts.style import AXIS, GRID
from pkreport.charts.svg import engine, to_svg
from pkreport.charts.typeface import IN_FORCE
from pkreport.model.plot import INK, Chart
from pkreport.resources import FONT_FAMILY

_TALLEST = 0.6
"""Against the width."""
_LEGEND_COLUMNS = 3
_COMPOUND = {"concat", "hconcat", "vconcat", "facet", "repeat"}
_COLORS = ("#14568f", "#c78400", "#006041", "#8f2800", "#2195db", "#af88a2", "#686d72", "#4a1230")
_FURTHER_COLORS = (
    *("#9ecae9", "#ffd27f", "#6cc3a0", "#e4572e", "#5b3f9e", "#e377c2", "#c4c7ca", "#1b1d1f"),
    *("#17becf", "#8c8f1f", "#b6e36b", "#ffa99a", "#b9a5ec", "#b0185e", "#8c6d4f", "#e8dd2f"),
)
"""Vega starts again when it runs out of colours, and two values then look alike."""
_RAMP = ["#e8f2fa", "#2195db"]
"""Pale enough to write on."""
_GENERATED_ID = re.compile(r'(?<=[#"])(?:clip|gradient_)\d+(?=[)"])')


def draw_own(chart: Chart, medium: Medium) -> Drawing:
    """A chart with no size of its own fills the room; one that is too large is scaled down."""
    spec = dict(chart.spec)
    size = medium.font_size if medium.screen else chart.font_size or medium.font_size
    room = medium.width, min(medium.height, _TALLEST * medium.width)
    spec["config"] = _merged(_house_style(chart, size, medium.width), spec.get("config", {}))
    faceted = (
        _COMPOUND & spec.keys() or {"row", "column", "facet"} & spec.get("encoding", {}).keys()
    )
    if not faceted and not {"width", "height"} & spec.keys():
        spec |= {
            "width": room[0],
            "height": room[1],
            "autosize": {"type": "fit", "contains": "padding"},
        }
    svg = engine().vegalite_to_svg(spec, allowed_base_urls=[])
    root = svg[: svg.index(">")]
    width, height = (
        float(re.findall(rf' {side}="([^"]+)"', root)[0]) for side in ("width", "height")
    )
    scale = min(1.0, medium.width / width, 1.0 if medium.screen else medium.height / height)
    body = _repeatable(svg[len(root) + 1 : svg.rindex("</svg>")], json.dumps(spec))
    place = f"translate({(medium.width - scale * width) / 2:.2f},0) scale({scale:.4f})"
    picture = f'<g transform="{place}">{body}</g>'
    return Drawing(medium.width, scale * height, (), picture=picture)


def own_svg(chart: Chart, width: float, height: float, font_size: float) -> str:
    """For the site, where the picture is all that is published: neither data nor specification."""
    return to_svg(draw_own(chart, Medium(width, height, font_size, screen=True)))


def _house_style(chart: Chart, size: float, width: float) -> dict[str, Any]:
    face, text = IN_FORCE.get(), json.dumps(chart.spec, ensure_ascii=False)
    families = [
        *([face.family] if face else []),
        FONT_FAMILY,
        *(f for f, _ in fallback_fonts(text)),
    ]
    labels: dict[str, Any] = {"labelFontSize": size, "titleFontSize": size, "titleFontWeight": 600}
    labels |= {"labelColor": INK, "titleColor": INK, "labelLimit": 30 * size}
    place = chart.legend_place
    legend: dict[str, Any] = {"disable": True} if place == "none" else {"orient": place}
    if place in ("top", "bottom"):  # Vega would run the keys off the page in one row.
        legend |= {"columns": _LEGEND_COLUMNS, "labelLimit": width / _LEGEND_COLUMNS - 6 * size}
        # A legend that started where the plot does would lose the room of the axis's labels.
        legend["layout"] = {place: {"direction": "vertical", "anchor": "end", "margin": size / 2}}
    return {
        "font": ", ".join([*(f"'{family}'" for family in families), "sans-serif"]),
        "background": None,
        "view": {"stroke": None, "continuousWidth": 22 * size, "continuousHeight": 22 * size},
        "axis": {**labels, "domainColor": AXIS, "tickColor": AXIS, "gridColor": GRID},
        "axisXDiscrete": {"labelAngle": -45},
        "legend": {**labels, **legend},
        "header": labels,
        "title": {"fontSize": size, "color": INK},
        "text": {"fontSize": size, "color": INK},
        "mark": {"color": _COLORS[0]},
        "range": {"category": [*_COLORS, *_FURTHER_COLORS], "heatmap": _RAMP, "ramp": _RAMP},
    }


def _merged(ours: Any, theirs: Any) -> Any:
    if not (isinstance(ours, dict) and isinstance(theirs, dict)):
        return theirs
    return ours | {key: _merged(ours.get(key), value) for key, value in theirs.items()}


def _repeatable(svg: str, spec: str) -> str:
    """Vega numbers its ids through the life of the process. These depend on the chart alone."""
    stem, ids = hashlib.sha256(spec.encode()).hexdigest()[:8], dict[str, int]()
    return _GENERATED_ID.sub(lambda id: f"c{stem}-{ids.setdefault(id[0], len(ids))}", svg)

"""A chart in our own layout as one specification that carries its data, for a file of HTML."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

from pkreport.charts.fonts import wrap
from pkreport.charts.layers import CONFIG, Spec, records, view_layers
from pkreport.charts.layout import layout
from pkreport.charts.scene import LEFT, TOP, Canvas, Medium, View
from pkreport.model.plot import Animation, Chart

if TYPE_CHECKING:
    import altair as alt

_MEDIUM = Medium(760, 440, 12, screen=True)
_TOOLTIP = ("subject", "about", "text")


def to_spec(chart: Chart) -> Spec:
    """The chart with its legend, tooltips and notes. An animation has a slider for `frame`."""
    import altair as alt

    if chart.spec:
        return chart.spec
    (drawing,) = layout(chart, _MEDIUM)
    rows = [list(row) for _, row in groupby(drawing.views, lambda view: view.top)]
    if drawing.legend:
        rows.insert(0, [drawing.legend])
    if chart.animation:
        rows.insert(0, [_frame_labels(chart.animation)])
    datasets: Spec = {}
    apart = {"resolve": {"scale": {"x": "independent", "y": "independent"}}, "spacing": 6}
    with alt.utils.schemapi.debug_mode(False):
        lines = [alt.hconcat(*(_view(view, datasets) for view in row), **apart) for row in rows]
        composed = alt.vconcat(*lines, config=CONFIG, datasets=datasets, **apart)
    if drawing.notes:
        notes = [line for note in drawing.notes for line in wrap(note, _MEDIUM.width, 11)]
        composed.title = alt.Title("", subtitle=notes, anchor="start")
    if chart.animation:
        last = len(chart.animation.frames) - 1
        slider = alt.binding_range(min=0, max=last, step=1, name="Frame ")
        composed = composed.add_params(alt.param(name="frame", value=0, bind=slider))
    return composed.to_dict(validate=False)


def _view(view: View, datasets: Spec) -> alt.LayerChart:
    import altair as alt

    layers, own = view_layers(view, f"view{len(datasets)}_")
    datasets.update({name: records(rows) for name, rows in own.items()})
    for spec, layer in zip(layers[1:], view.layers, strict=True):
        fields = [{"field": name, "type": "nominal"} for name in _TOOLTIP if name in layer.rows]
        if layer.role == "data" and fields and layer.shape != "line":
            spec["encoding"] = {**spec["encoding"], "tooltip": fields}
    charts = [alt.Chart.from_dict(spec, validate=False) for spec in layers]
    return alt.LayerChart(layer=charts, width=view.x.length, height=view.y.length)


def _frame_labels(animation: Animation) -> View:
    """A line of text that names the frame on show."""
    canvas = Canvas.blank(_MEDIUM.width, 18, 14)
    for number, frame in enumerate(animation.frames):
        canvas.write([frame.label], LEFT, TOP, 0, 9, frame=number, weight=700, align="left")
    return canvas.view()

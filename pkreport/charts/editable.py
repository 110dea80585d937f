"""A chart as Altair's users expect one: real scales, axes and legend over one tidy table.

Vega lays this chart out, not we. Importing the module imports Altair.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import is_dataclass, replace
from typing import Any, Self

import altair as alt
import numpy as np

from pkreport.charts.encodings import Encoder
from pkreport.charts.fonts import wrap
from pkreport.charts.panes import ACROSS, Pane, above, below, fit_panes
from pkreport.charts.rows import count
from pkreport.charts.ticks import Span
from pkreport.charts.tidy import series_looks, tidy
from pkreport.model.plot import Chart, columns_on
from pkreport.richtext import plain
from pkreport.wording import count as in_words

_WIDTH, _HEIGHT = 640, 340
_ROW = 22
_MOST_COLUMNS = 4
_ALTAIRS_MOST_ROWS = 5000
_FORMS: dict[str, Any] = {
    "layer": alt.LayerChart,
    "hconcat": alt.HConcatChart,
    "vconcat": alt.VConcatChart,
    "concat": alt.ConcatChart,
    "facet": alt.FacetChart,
    "repeat": alt.RepeatChart,
}
"""Altair's class for a specification, by the key that makes it compound."""


class Plots(alt.ConcatChart):
    """Several plots. Altair neither layers nor sizes such a chart, so this does it to each plot."""

    def __add__(self, other: Any) -> Any:
        plots = self.copy(deep=False)
        plots.concat = [plot + other if _suits(other, plot) else plot for plot in self.concat]
        return plots

    def __or__(self, other: Any) -> Any:
        return alt.hconcat(self, other)

    def properties(self, **keys: Any) -> Self:
        sizes = {name: keys.pop(name) for name in ("width", "height") if name in keys}
        plots = super().properties(**keys)
        plots.concat = [plot.properties(**sizes) for plot in self.concat]
        return plots


def _suits(layer: alt.Chart, plot: Any) -> bool:
    """A layer of values has no place on an axis of names, such as a column of counts has."""
    theirs, ours = (
        one.to_dict(validate=False).get("encoding", {}) for one in (layer, plot.layer[0])
    )
    for along in ACROSS.keys() & theirs.keys():
        channel = theirs[along]
        numeric = channel.get("type") == "quantitative" or isinstance(
            channel.get("datum"), int | float
        )
        if numeric and ours.get(along, {}).get("type") == "nominal":
            return False
    return True


def to_altair(chart: Chart, title: str = "") -> alt.TopLevelMixin:
    """The chart with its legend and tooltips. An animation has a slider."""
    if chart.spec:
        form = next((form for key, form in _FORMS.items() if key in chart.spec), alt.Chart)
        return form.from_dict(chart.spec, validate=False)
    chart, title = _on_one_baseline(chart), plain(title)
    panes = fit_panes(chart.plots, None)
    rows = tidy(chart, panes)
    # Altair refuses a longer DataFrame, but takes any length of JSON.
    data: Any = rows
    if len(rows) > _ALTAIRS_MOST_ROWS:
        records = rows.to_json(orient="records", double_precision=15)
        data = alt.InlineData(records, format=alt.DataFormat(type="json"))
    columns = min(len(panes), chart.columns or _MOST_COLUMNS)
    looks = series_looks(chart, panes)
    with alt.utils.schemapi.debug_mode(False):
        plots = []
        for number, pane in enumerate(panes):
            before = panes[number - 1] if number % columns else None
            encoder = Encoder(chart, pane, number, looks, frozenset(rows.columns), before)
            plots.append(alt.LayerChart(layer=encoder.layers(), **_size(panes, pane, columns)))
        whole: alt.LayerChart | Plots = plots[0]
        if len(plots) > 1:
            for plot, pane in zip(plots, panes, strict=True):
                plot.title = alt.Title(pane.title, frame="group") if pane.title else alt.Undefined
            whole = Plots(concat=plots, columns=columns)
        whole.data = data
        # Vega shows a subtitle only under a title.
        if (notes := _notes(panes)) or title:
            heading = wrap(title, _WIDTH, 13, 700) or " "
            whole.title = alt.Title(heading, subtitle=notes or alt.Undefined)
    if chart.animation:
        last = len(chart.animation.frames) - 1
        slider = alt.binding_range(min=0, max=last, step=1, name="Frame ")
        whole = whole.add_params(alt.param(name=encoder.slider, value=0, bind=slider))
    return whole


def _on_one_baseline(value: Any) -> Any:
    """A chart, or a part of one, without subscripts and superscripts, which Vega cannot set."""
    if isinstance(value, str):
        return plain(value)
    if isinstance(value, tuple):
        return tuple(map(_on_one_baseline, value))
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{key: _on_one_baseline(item) for key, item in vars(value).items()})
    return value


def _size(panes: Sequence[Pane], pane: Pane, columns: int) -> dict[str, Any]:
    share = pane.plot.width / sum(other.plot.width for other in panes[:columns])
    height = _HEIGHT / math.sqrt(math.ceil(len(panes) / columns))
    if not isinstance(pane.y, Span):
        height = _ROW * max(len(pane.y.slots), 3)
    return {"width": round(_WIDTH * share), "height": round(height)}


def _notes(panes: Sequence[Pane]) -> list[str]:
    """What the axes cannot hold. This chart has no strip for zeros, and no arrows."""
    lost = 0
    for pane in panes:
        for mark, rows in pane.marks:
            off = np.zeros(count(rows), dtype=bool)
            for along in ACROSS:
                for name in columns_on(mark, along):
                    off |= below(pane.span(along), rows[name]) | above(pane.span(along), rows[name])
            lost += int(off.sum())
    if not lost:
        return []
    return [
        f"Cut or not drawn, being beyond an axis or not above zero on a log axis: "
        f"{in_words(lost, 'row')} of the chart's data. No statistic is changed."
    ]

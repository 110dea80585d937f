"""The layers of one plot of an editable chart, each a filter of the tidy table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import altair as alt

from pkreport.charts.panes import ACROSS, Along, Pane, Slots
from pkreport.charts.rows import ALWAYS, Rows
from pkreport.charts.style import BAND, MARKERS, MUTED, TINT
from pkreport.charts.ticks import Span
from pkreport.charts.tidy import layer_name, one_look, slot_names
from pkreport.model.plot import (
    INK,
    Bars,
    Boxes,
    Chart,
    Corner,
    Intervals,
    Labels,
    Lines,
    Look,
    Mark,
    NumberAxis,
    Points,
    Reference,
    Ribbon,
    columns_on,
)

_CHANNELS: dict[str, Any] = {"x": alt.X, "y": alt.Y}
_LENGTHS = {"x": "width", "y": "height"}
_SIDES: dict[str, dict[str, Any]] = {
    "right": {"align": "left", "dx": 6},
    "left": {"align": "right", "dx": -6},
    "above": {"dy": -10},
    "below": {"dy": 10},
    "center": {},
}
_MARKER_AREAS = {"sample": 16, "flag": 24, "summary": 40}
_LINE, _CHARACTER = 13, 5.5
_TRAIL = 0.16


@dataclass(frozen=True)
class Encoder:
    chart: Chart
    pane: Pane
    number: int
    looks: dict[str, Look]
    """By the names in the column `series`."""
    columns: frozenset[str]
    before: Pane | None
    """The plot to the left, which may have labelled the y axis already."""

    @property
    def slider(self) -> str:
        """Charts that are set side by side share a slider only if they have as many frames."""
        return f"frame_of_{len(self.chart.animation.frames)}" if self.chart.animation else ""

    def layers(self) -> list[alt.Chart]:
        layers, corners = [self._axes()], defaultdict(list)
        for number, (mark, rows) in enumerate(self.pane.marks):
            if isinstance(mark, Reference):
                layers += self._reference(mark)
            elif isinstance(mark, Corner):
                corners[mark.where].append(mark.text)
            else:
                layers += self._data(mark, rows, layer_name(self.number, number))
        layers += (_corner(where, texts) for where, texts in corners.items())
        return [*layers, *self._statistics(), *self._frame_label()]

    def _axes(self) -> alt.Chart:
        """An unseen layer that holds the axes and the legend, the same in every frame."""
        corners: list[dict[str, Any]] = [{"series": next(iter(self.looks), "")} for _ in range(2)]
        ends: tuple[Any, Any]
        channels = [
            self._scaled(alt.Color, "color"),
            self._scaled(alt.Fill, "fill"),
            self._scaled(alt.StrokeDash, "dash"),
            self._scaled(alt.Shape, "marker"),
        ]
        for along in ACROSS:
            span = self.pane.span(along)
            if isinstance(span, Slots):
                names = slot_names(span) or [""]
                field, ends = f"{along}_name", (names[0], names[-1])
                scale = alt.Scale(type="band", domain=names, padding=0)
                channel = _CHANNELS[along](f"{field}:N", scale=scale)
            else:
                field, ends = along, (span.low, span.high)
                channel = _CHANNELS[along](f"{field}:Q", scale=self._scale(span, along))
            corners[0][field], corners[1][field] = ends
            channels.append(channel.axis(self._axis(span, along)))
        return _over(corners).mark_point(opacity=0, aria=False).encode(*channels)

    def _scale(self, span: Span, along: Along) -> alt.Scale:
        axis = getattr(self.pane.plot, along)
        scale = alt.Scale(type="log" if span.log else "linear", nice=False, zero=False)
        if axis.min == span.low:
            scale.domainMin = span.low
        if axis.max == span.high:
            scale.domainMax = span.high
        if not self._bounded:
            scale.padding = 8
        return scale

    def _axis(self, span: Span | Slots, along: Along) -> alt.Axis:
        axis = alt.Axis(title=span.title or None, labelLimit=320)
        if along == "y" and self.before and self.before.y == span:
            axis.title, axis.labels = None, isinstance(span, Span)
        if isinstance(span, Slots) and along == "x":
            # The user may set any width, so Vega decides, from the length that the axis has.
            names = slot_names(span)
            needed = len(names) * (max(map(len, names), default=0) + 1) * _CHARACTER
            axis.labelAngle = alt.ExprRef(f"item.mark.group.range < {needed} ? -45 : 0")
        elif isinstance(span, Span) and (span.chosen or getattr(self.pane.plot, along).unit):
            axis.values, axis.format = [tick.value for tick in span.ticks], ",~f"
        return axis

    @property
    def _bounded(self) -> bool:
        axes = (self.pane.plot.x, self.pane.plot.y)
        return any(isinstance(a, NumberAxis) and (a.min, a.max) != (None, None) for a in axes)

    def _data(self, mark: Mark, rows: Rows, layer: str) -> Iterator[alt.Chart]:
        base = self._on_log_axes(alt.Chart().transform_filter(alt.datum.layer == layer), mark)
        told = [name for name in ("subject", "about", "text") if name in rows]
        base = base.encode(tooltip=[alt.Tooltip(f"{name}:N") for name in told]) if told else base
        if "frame" in rows and self.chart.animation and self.chart.animation.trail:
            seen = [n for n, frame in enumerate(self.chart.animation.frames) if frame.observed]
            past = base.transform_filter(f"datum.frame < {self.slider}")
            past = past.transform_filter(alt.FieldOneOfPredicate(field="frame", oneOf=seen))
            for shape in self._shapes(past, mark, rows):
                shape.mark.opacity = _TRAIL
                yield shape
        yield from self._shapes(self._now(base), mark, rows)

    def _now(self, layer: alt.Chart) -> alt.Chart:
        if not (self.slider and "frame" in self.columns):
            return layer
        return layer.transform_filter(f"datum.frame == {self.slider} || datum.frame == {ALWAYS}")

    def _on_log_axes(self, layer: alt.Chart, mark: Mark) -> alt.Chart:
        """What lies at or below zero is left out, and what reaches it is cut at the axis's end."""
        for along in ACROSS:
            span, names = self.pane.span(along), columns_on(mark, along)
            if span.log:
                layer = layer.transform_filter(alt.datum[names[-1]] > 0)
                cut = {name: f"datum.{name} > 0 ? datum.{name} : {span.low}" for name in names[:-1]}
                layer = layer.transform_calculate(**cut) if cut else layer
        return layer

    def _shapes(self, base: alt.Chart, mark: Mark, rows: Rows) -> Iterator[alt.Chart]:
        def shape(kind: str, x: str = "x", y: str = "y", **style: Any) -> alt.Chart:
            """`x` and `y` each name one column, or two for a stretch, as in `low high`."""
            channels: dict[str, Any] = {}
            for along, names in zip(ACROSS, (x.split(), y.split()), strict=True):
                if isinstance(self.pane.span(along), Slots):
                    channels[along] = f"{along}_name:N"
                    style[f"{along}Offset"] = self._pixels(f"{along}_offset", along)
                else:
                    channels[along] = _CHANNELS[along](f"{names[0]}:Q", stack=None)
                    channels |= {f"{along}2": f"{name}:Q" for name in names[1:]}
            drawn = base.copy(deep=False)
            drawn.mark = alt.MarkDef(kind, clip=self._bounded, **style)  # type: ignore[arg-type]
            return drawn.encode(color=self._series(alt.Color), **channels)

        if isinstance(mark, Boxes):
            size = self._pixels("width", "x")
            yield from (shape("rule", y=whisker) for whisker in ("low q1", "q3 high"))
            yield shape("bar", y="q1 q3", size=size, filled=False, fillOpacity=0.25).encode(
                fill=self._series(alt.Fill)
            )
            yield shape("tick", y="median", size=size, thickness=2, opacity=1, orient="horizontal")
        elif isinstance(mark, Bars):
            size = self._pixels("width", ACROSS[mark.along])
            bars = shape(
                "bar", **{mark.along: "low high"}, size=size, filled=False, fillOpacity=0.35
            )
            yield bars.encode(fill=self._series(alt.Fill))
        elif isinstance(mark, Intervals):
            yield shape("rule", **{mark.along: "low high"})
        elif isinstance(mark, Ribbon):
            area = shape("area", y="low high", opacity=TINT, interpolate=_curve(mark))
            yield area.encode(detail="line:N")
        elif isinstance(mark, Lines):
            weight = 1.5 if mark.role == "summary" else 0.7
            line = shape("line", strokeWidth=weight, interpolate=_curve(mark))
            yield line.encode(
                detail="line:N", order="order:Q", strokeDash=alt.StrokeDash("series:N", legend=None)
            )
        elif isinstance(mark, Points):
            points = shape(
                "point",
                size=_MARKER_AREAS[mark.role],
                strokeWidth=1,
                fillOpacity=0 if mark.hollow else 1,
                opacity=0.72 if mark.role == "sample" else 1,
            )
            # A mean has its box's colour, and a marker of its own.
            marker, fill = (one_look(self.pane, rows, key) for key in ("marker", "marker_color"))
            yield points.encode(
                fill=alt.FillValue(fill) if fill else self._series(alt.Fill),
                shape=alt.ShapeValue(MARKERS.get(marker, "circle"))
                if marker
                else self._series(alt.Shape),
            )
        elif isinstance(mark, Labels):
            yield shape("text", **_SIDES[mark.side]).encode(text="label:N")

    def _pixels(self, column: str, along: Along) -> alt.ExprRef:
        """A column that is measured in slots, or in the axis's units, as pixels."""
        span = self.pane.span(along)
        units = max(len(span.slots), 1) if isinstance(span, Slots) else span.high - span.low
        return alt.ExprRef(f"datum.{column} * item.mark.group.{_LENGTHS[along]} / {units}")

    def _series(self, channel: Any) -> Any:
        """A channel that takes its scale and legend from the layer of the axes."""
        shown = self.chart.legend and self.chart.legend_place != "none"
        return channel("series:N") if shown else channel("series:N", legend=None)

    def _scaled(self, channel: Any, trait: str) -> Any:
        values: dict[str, list[Any]] = {
            "color": [look.color for look in self.looks.values()],
            "fill": [look.marker_color or look.color for look in self.looks.values()],
            "marker": [MARKERS.get(look.marker, "circle") for look in self.looks.values()],
            "dash": [list(look.dash) or [1, 0] for look in self.looks.values()],
        }
        scale = alt.Scale(domain=list(self.looks), range=values[trait])
        labels, place = [key.label for key in self.chart.legend], self.chart.legend_place
        if not labels or place == "none" or trait == "dash":
            return channel("series:N", scale=scale, legend=None)
        legend = alt.Legend(title=None, values=labels, labelLimit=320, symbolOpacity=1)
        if place != "top":
            legend.orient = place
        return channel("series:N", scale=scale, legend=legend)

    def _reference(self, mark: Reference) -> Iterator[alt.Chart]:
        along, span = mark.axis, self.pane.span(mark.axis)
        ends = [end for end in (mark.low, mark.high) if end is not None]
        if isinstance(span, Slots) or max(ends) < span.low or min(ends) > span.high:
            return
        low, high = max(min(ends), span.low), min(max(ends), span.high)
        base = _over([{along: low, "high": high, "label": mark.label}])
        base = base.encode(_CHANNELS[along](f"{along}:Q"))
        if low < high:
            yield base.mark_rect(color=BAND, opacity=0.7).encode(**{f"{along}2": "high:Q"})
        else:
            yield base.mark_rule(color=MUTED, strokeDash=[4, 3])
        place: dict[str, Any] = {"x": "width", "align": "right", "dy": -7}
        if along == "x":
            place = {"y": 0, "align": "left", "dx": 4, "dy": 7}
        if mark.label:
            yield base.mark_text(color=MUTED, **place).encode(text="label:N")

    def _statistics(self) -> Iterator[alt.Chart]:
        """They stand above the plot, since how deep Vega sets the axis's labels is not known."""
        table = self.pane.table
        if not table or not any(len(row.data) for row, _ in table):
            return
        slots = isinstance(self.pane.x, Slots)
        height: dict[str, Any] = {
            "y": 0,
            "color": INK,
            "dy": alt.ExprRef(f"(datum.order - {len(table)}) * {_LINE}"),
        }
        cells = alt.Chart().transform_filter(
            alt.datum.layer == layer_name(self.number, "statistics")
        )
        offset: dict[str, Any] = {"xOffset": self._pixels("x_offset", "x")} if slots else {}
        cells = self._now(cells).mark_text(**height, **offset)
        yield cells.encode(x="x_name:N" if slots else "x:Q", text="label:N")
        if not self.before:
            heading = self.pane.plot.table_heading
            names = (", ".join(filter(None, (heading, row.name))) for row, _ in table)
            rows = [{"label": name, "order": number} for number, name in enumerate(names)]
            yield _over(rows).mark_text(**height, x=-8, align="right").encode(text="label:N")

    def _frame_label(self) -> Iterator[alt.Chart]:
        if self.chart.animation and self.number == 0:
            frames = enumerate(self.chart.animation.frames)
            labels = _over([{"frame": number, "label": frame.label} for number, frame in frames])
            above = -_LINE * (len(self.pane.table) + 1)
            text = labels.mark_text(x=0, y=above, align="left", fontWeight="bold", fontSize=13)
            yield text.encode(text="label:N").transform_filter(f"datum.frame == {self.slider}")


def _curve(mark: Lines | Ribbon) -> str:
    return "step-after" if mark.step else "linear"


def _corner(where: str, texts: list[str]) -> alt.Chart:
    top, left = "top" in where, "left" in where
    lines = "\n".join(texts if top else texts[::-1]).splitlines()
    text = _over([{"label": lines}]).mark_text(
        x=6 if left else "width",
        y=6 if top else "height",
        align="left" if left else "right",
        dy=0 if top else -_LINE * len(lines),
        baseline="top",
        color=MUTED,
    )
    return text.encode(text="label:N")


def _over(rows: list[dict[str, Any]]) -> alt.Chart:
    """A layer with data of its own, which a filter of the chart leaves alone."""
    return alt.Chart(alt.InlineData(rows))

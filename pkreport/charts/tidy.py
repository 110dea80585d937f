"""A chart's marks as one tidy table, in the words that its reader sees."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pkreport.charts.panes import ACROSS, Pane, Slots
from pkreport.charts.rows import ALWAYS, Rows, codes, count
from pkreport.charts.style import WHITE
from pkreport.model.plot import (
    Bars,
    Boxes,
    Chart,
    Intervals,
    Key,
    Labels,
    Lines,
    Look,
    Points,
    Ribbon,
)

MARK_NAMES: dict[type, str] = {
    Boxes: "box",
    Points: "point",
    Lines: "line",
    Ribbon: "ribbon",
    Bars: "bar",
    Intervals: "interval",
    Labels: "label",
}
_COLUMNS = (
    *("plot", "mark", "layer", "group", "series", "subject", "frame"),
    *("x", "x_name", "x_offset", "y", "y_name", "y_offset"),
    *("low", "q1", "median", "q3", "high", "width", "line", "order", "label", "about", "text"),
)


def tidy(chart: Chart, panes: Sequence[Pane]) -> pd.DataFrame:
    """A row for each box, point, vertex, bar, label and statistic of every plot."""
    parts = [part for number, pane in enumerate(panes) for part in _parts(chart, pane, number)]
    rows = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_COLUMNS[:5])
    if "frame" in rows:
        rows["frame"] = rows["frame"].fillna(ALWAYS).astype(int)
    return rows[[name for name in _COLUMNS if name in rows]]


def layer_name(plot: int, mark: int | str) -> str:
    return f"{plot + 1}.{mark + 1 if isinstance(mark, int) else mark}"


def _parts(chart: Chart, pane: Pane, plot: int) -> Iterator[pd.DataFrame]:
    for number, (mark, rows) in enumerate(pane.marks):
        if type(mark) in MARK_NAMES:
            part = _named(chart, pane, rows)
            if isinstance(mark, Lines | Ribbon):
                part = part.assign(
                    line=codes(rows, "frame", "series", "line"), order=range(len(part))
                )
            yield part.assign(mark=MARK_NAMES[type(mark)], layer=layer_name(plot, number))
    for number, (row, rows) in enumerate(pane.table):
        if count(rows):
            part = _named(chart, pane, {**rows, "series": np.full(count(rows), row.series or "")})
            layer = layer_name(plot, "statistics")
            yield part.assign(mark="statistic", layer=layer, about=row.name, order=number)


def _named(chart: Chart, pane: Pane, rows: Rows) -> pd.DataFrame:
    part = pd.DataFrame(rows).assign(plot=pane.title)
    keys = part["series"] if "series" in part else pd.Series("", index=part.index)
    part["group"] = part.get("of_group", keys.map({key: group_of(key) for key in keys.unique()}))
    names = {key: series_name(key, pane.plot.looks, chart.legend) for key in keys.unique()}
    part["series"] = keys.map(names)
    for along in ACROSS:
        span = pane.span(along)
        if isinstance(span, Slots) and span.slots and along in part:
            between = (span.positions[1:] + span.positions[:-1]) / 2
            nearest = np.searchsorted(between, rows[along])
            part[f"{along}_name"] = np.array(slot_names(span), dtype=object)[nearest]
            part[f"{along}_offset"] = (rows[along] - span.positions[nearest]).round(6)
    return part


def slot_names(slots: Slots) -> list[str]:
    """Each slot's label, made distinct by its band and, failing that, by trailing spaces."""
    labels = pd.Series([slot.label for slot in slots.slots], dtype=object)
    if labels.duplicated().any():
        labels = pd.Series([", ".join(filter(None, (s.band, s.label))) for s in slots.slots])
    repeats = labels.groupby(labels).cumcount()
    return [label + " " * before for label, before in zip(labels, repeats, strict=True)]


def group_of(series: str) -> str:
    r"""A series is named by its group and then, after tabs, by whatever sets it apart.

    >>> group_of("Placebo\tmean")
    'Placebo'
    """
    return next(filter(None, series.split("\t")), "")


def series_name(series: str, looks: dict[str, Look], legend: Sequence[Key]) -> str:
    """The legend's word for a series, or for the one that it derives from, as a mean from a box."""
    parts = series.split("\t")
    for length in range(len(parts), 0, -1):
        look = looks.get("\t".join(parts[:length]))
        labels = [key.label for key in legend if key.look == look]
        if len(labels) == 1 and not any(key.label == series for key in legend):
            return labels[0]
    return group_of(series)


def series_looks(chart: Chart, panes: Sequence[Pane]) -> dict[str, Look]:
    """The look of each name in the column `series`, the legend's first."""
    looks = {key.label: _as_marker(key) for key in chart.legend}
    for pane in panes:
        own = pane.plot.looks
        for key in (*own, *(key for _, rows in pane.marks for key in _keys(rows))):
            look = own.get(key, own.get("", Look()))
            looks.setdefault(series_name(key, own, chart.legend), look)
    return looks


def _as_marker(key: Key) -> Look:
    """Altair's legend shows every entry as a marker."""
    if key.shows == ("hollow",):
        return replace(key.look, marker_color=WHITE)
    return replace(key.look, marker="stroke") if key.shows == ("line",) else key.look


def _keys(rows: Rows) -> Any:
    return pd.unique(rows["series"]) if "series" in rows else [""]


def one_look(pane: Pane, rows: Rows, trait: str) -> Any:
    """That trait of a look, such as `marker`, if all the rows have the same; else None."""
    looks = pane.plot.looks
    found = {getattr(looks.get(key, looks.get("", Look())), trait) for key in _keys(rows)}
    return found.pop() if len(found) == 1 else None

"""Turn a chart's plots into panes: marks as arrays, on axes that are fitted and shared."""

from __future__ import annotations

import math
import weakref
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pkreport.charts.rows import ABOUT, Rows, count, in_frame
from pkreport.charts.ticks import Span, fit
from pkreport.model.plot import (
    Axis,
    Bars,
    Boxes,
    Corner,
    Labels,
    Lines,
    Mark,
    NumberAxis,
    Plot,
    Points,
    Reference,
    Scale,
    Slot,
    SlotAxis,
    StatRow,
    columns_on,
)

Along = Literal["x", "y"]
ACROSS: dict[Along, Along] = {"x": "y", "y": "x"}
_CONVERTED: dict[int, Rows] = {}
_BLANKS = {**ABOUT, "label": "", "of_group": "", "line": "", "new": False}
FIVE_NUMBERS = ("low", "q1", "median", "q3", "high")
_NUMBERS = ("x", "y", "width", *FIVE_NUMBERS)


@dataclass(frozen=True)
class Slots:
    """The slots on one page, and the stretch of the axis that holds them."""

    low: float
    high: float
    slots: tuple[Slot, ...]
    title: str = ""
    log = False
    strip = ""

    @property
    def positions(self) -> NDArray[np.float64]:
        return np.array([slot.position for slot in self.slots], dtype=float)

    def bands(self, unprinted: bool = False) -> list[tuple[Slot, ...]]:
        """Runs of slots that belong together. A slot with no band is a run of its own."""
        runs = groupby(self.slots, lambda slot: slot.band or slot.together * unprinted)
        return [part for name, run in runs for part in ([tuple(run)] if name else zip(run))]


@dataclass(frozen=True, eq=False)
class Pane:
    """A plot, or the part of it that one page or one printed frame shows."""

    plot: Plot
    x: Span | Slots
    y: Span | Slots
    marks: tuple[tuple[Mark, Rows], ...]
    table: tuple[tuple[StatRow, Rows], ...]
    title: str
    heading: str = ""
    """Names a row of frames of one plot, once."""

    def span(self, along: Along) -> Span | Slots:
        return self.x if along == "x" else self.y

    def rows_of(self, kind: type[Mark]) -> list[Rows]:
        return [rows for mark, rows in self.marks if isinstance(mark, kind)]

    def references(self, along: Along) -> list[Reference]:
        return [m for m, _ in self.marks if isinstance(m, Reference) and m.axis == along]

    def frozen_at(self, frame: int, title: str) -> Pane:
        """One frame of an animation, as a still plot."""
        return replace(
            self,
            marks=_filled((mark, in_frame(rows, frame)) for mark, rows in self.marks),
            table=tuple((row, in_frame(rows, frame)) for row, rows in self.table),
            title=title,
            heading=self.title,
        )


def fit_panes(plots: Sequence[Plot], scale: Scale | None, intervals: int = 8) -> list[Pane]:
    """Panes for plots, with `scale` on their y axes. Plots with equal axes share one range."""
    marks = [_filled((mark, _mark_rows(mark)) for mark in plot.marks) for plot in plots]
    xs = _spans([plot.x for plot in plots], marks, "x", intervals * 3 // 2)
    ys = _spans([_rescaled(plot.y, scale) for plot in plots], marks, "y", intervals)
    return [
        Pane(plot, x, y, own, tuple((row, frame_rows(row.data)) for row in plot.table), plot.title)
        for plot, x, y, own in zip(plots, xs, ys, marks, strict=True)
    ]


def _rescaled(axis: Axis, scale: Scale | None) -> Axis:
    """Asking for a log view keeps the sort of log axis that the plot has."""
    if scale is None or isinstance(axis, SlotAxis) or (scale, axis.scale) == ("log", "log_decades"):
        return axis
    same_sort = (scale == "linear") == (axis.scale == "linear")
    return replace(axis, scale=scale, ticks=axis.ticks if same_sort else ())


def _spans(
    axes: list[Axis], marks: Sequence[Sequence[tuple[Mark, Rows]]], along: Along, intervals: int
) -> list[Span | Slots]:
    sharing: dict[Axis, list[tuple[Mark, Rows]]] = defaultdict(list)
    for axis, own in zip(axes, marks, strict=True):
        sharing[axis].extend(own)
    spans = {
        axis: _slots(axis, shared, along)
        if isinstance(axis, SlotAxis)
        else _span(axis, shared, along, intervals)
        for axis, shared in sharing.items()
    }
    return [spans[axis] for axis in axes]


def _slots(axis: SlotAxis, marks: list[tuple[Mark, Rows]], along: Along) -> Slots:
    slots = tuple(sorted(axis.slots, key=lambda slot: slot.position))
    ends = (slots[0].position - 0.5, slots[-1].position + 0.5) if slots else (0.5, 1.5)
    values = np.concatenate([ends, *(v for m, rows in marks for v, _ in _values(m, rows, along))])
    return Slots(float(np.nanmin(values)), float(np.nanmax(values)), slots, axis.label)


def _span(axis: NumberAxis, marks: list[tuple[Mark, Rows]], along: Along, intervals: int) -> Span:
    found = [entry for mark, rows in marks for entry in _values(mark, rows, along)]
    values = np.concatenate([np.array(axis.include, dtype=float), *(v for v, _ in found)])
    log = axis.scale != "linear"
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    ends = (float(values.min()), float(values.max())) if len(values) else (math.nan, math.nan)
    span = replace(fit(axis, *ends, intervals), title=axis.label)
    if not log:
        return span
    if axis.label and "log scale" not in axis.label.lower():
        span = replace(span, title=f"{axis.label}, log scale")
    placed = np.concatenate([np.empty(0), *(v for v, is_placed in found if is_placed)])
    if (placed <= 0).any():
        return replace(span, strip="≤ 0" if (placed < 0).any() else axis.zero_label or "0")
    return span


def _values(mark: Mark, rows: Rows, along: Along) -> Iterator[tuple[NDArray[Any], bool]]:
    """What a mark puts on an axis, and whether each needs a place of its own even at zero."""
    if isinstance(mark, Reference):
        if mark.axis == along:
            yield np.array([mark.low, math.nan if mark.high is None else mark.high]), False
    elif isinstance(mark, Boxes | Bars) and columns_on(mark, along) == (along,):
        yield from ((rows[along] + side * rows["width"] / 2, False) for side in (-1, 1))
    elif isinstance(mark, Boxes):
        yield from ((rows[name], name != "low") for name in FIVE_NUMBERS)
    else:
        placed = isinstance(mark, Points | Lines | Labels)
        yield from ((rows[name], placed) for name in columns_on(mark, along))


def _filled(marks: Iterable[tuple[Mark, Rows]]) -> tuple[tuple[Mark, Rows], ...]:
    """Without the marks whose data have no rows."""
    return tuple(
        (mark, rows) for mark, rows in marks if isinstance(mark, Reference | Corner) or count(rows)
    )


def _mark_rows(mark: Mark) -> Rows:
    return {} if isinstance(mark, Reference | Corner) else frame_rows(mark.data)


def frame_rows(data: pd.DataFrame) -> Rows:
    """A frame as arrays, converted once while it lives, since each medium and scale asks anew."""
    if id(data) not in _CONVERTED:
        _CONVERTED[id(data)] = _convert(data)
        weakref.finalize(data, _CONVERTED.pop, id(data))
    return _CONVERTED[id(data)]


def _convert(data: pd.DataFrame) -> Rows:
    """The columns that drawing knows, with no missing value outside the coordinates."""
    rows: Rows = {}
    for name in [name for name in data.columns if name in _NUMBERS or name in _BLANKS]:
        column, blank = data[name], _BLANKS.get(name, math.nan)
        if isinstance(blank, str):
            # Rows share their strings, of which a large animation would otherwise make millions.
            index, distinct = pd.factorize(column)
            rows[name] = np.array([*map(str, distinct.tolist()), ""], dtype=object)[index]
        else:
            rows[name] = column.to_numpy(dtype=float, na_value=blank).astype(type(blank))
    return rows


def holds(span: Span | Slots, values: NDArray[Any]) -> NDArray[np.bool_]:
    """Which values have a place on an axis or in its strip."""
    on_axis = ~(below(span, values) | above(span, values)) & np.isfinite(values)
    return on_axis | (values <= 0) if span.strip else on_axis


def below(span: Span | Slots, values: NDArray[Any]) -> NDArray[np.bool_]:
    return values < span.low - _tolerance(span, span.low)


def above(span: Span | Slots, values: NDArray[Any]) -> NDArray[np.bool_]:
    return values > span.high + _tolerance(span, span.high)


def _tolerance(span: Span | Slots, end: float) -> float:
    """A value that is on an end but for rounding error counts as on it."""
    return 1e-8 * (end if span.log else span.high - span.low)

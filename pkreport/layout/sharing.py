"""Give the panels of one parameter the same axes, so that the eye can compare them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from pkreport.layout.sheet import Sheet
from pkreport.model.plot import Chart, NumberAxis, Plot, Reference, SlotAxis, columns_on

Along = Literal["x", "y"]

_FLAT = 8


def share_axes(sheets: Sequence[Sheet], always: bool) -> list[Sheet]:
    """Equal axes of values get one range, and an axis of visits those that other panels have."""
    compared: dict[str, list[int]] = defaultdict(list)
    for place, sheet in enumerate(sheets):
        if sheet.facet:
            compared[sheet.facet.param].append(place)
    shared = list(sheets)
    for places in (places for places in compared.values() if len(places) > 1):
        own = _share_ranges(_share_slots([sheets[place] for place in places]), always)
        for place, sheet in zip(places, own, strict=True):
            shared[place] = sheet
    return shared


def _plots(sheet: Sheet) -> Iterator[Plot]:
    return (plot for block in sheet.blocks if isinstance(block, Chart) for plot in block.plots)


def _with_plots(sheet: Sheet, plots: Iterator[Plot]) -> Sheet:
    blocks = [
        replace(block, plots=tuple(next(plots) for _ in block.plots))
        if isinstance(block, Chart)
        else block
        for block in sheet.blocks
    ]
    return replace(sheet, blocks=blocks)


def _share_ranges(sheets: list[Sheet], always: bool) -> list[Sheet]:
    found: dict[tuple[Along, NumberAxis], dict[int, list[float]]] = defaultdict(dict)
    for place, sheet in enumerate(sheets):
        for plot in _plots(sheet):
            for along, axis in _number_axes(plot):
                found[along, axis].setdefault(place, []).extend(_extremes(plot, along, axis))
    shared = {
        (along, axis): replace(axis, include=tuple(sorted(set().union(*ends.values()))))
        for (along, axis), ends in found.items()
        if always or axis.scale != "linear" or not _flattens(list(ends.values()))
    }

    def widened(plot: Plot) -> Plot:
        axes: dict[str, Any] = {
            along: shared.get((along, axis), axis) for along, axis in _number_axes(plot)
        }
        return replace(plot, **axes)

    return [_with_plots(sheet, map(widened, _plots(sheet))) for sheet in sheets]


def _flattens(panels: list[list[float]]) -> bool:
    """Whether one range would leave a panel a sliver, as the lowest dose beside the highest.

    >>> _flattens([[0, 30], [0, 3000]]), _flattens([[10, 40], [20, 90]])
    (True, False)
    """
    lengths = [max(ends) - min(ends) for ends in panels if ends]
    every = [end for ends in panels for end in ends]
    return any(0 < length < (max(every) - min(every)) / _FLAT for length in lengths)


def _number_axes(plot: Plot) -> list[tuple[Along, NumberAxis]]:
    axes: tuple[tuple[Along, object], ...] = (("x", plot.x), ("y", plot.y))
    return [(along, axis) for along, axis in axes if isinstance(axis, NumberAxis)]


def _extremes(plot: Plot, along: Along, axis: NumberAxis) -> list[float]:
    """The least and greatest value, and the least that a log view can hold."""
    parts = [np.array(axis.include, dtype=float)]
    for mark in plot.marks:
        if isinstance(mark, Reference) and mark.axis == along:
            parts.append(np.array([mark.low, mark.high], dtype=float))
        elif hasattr(mark, "data") and len(mark.data):
            parts += (mark.data[name].to_numpy(dtype=float) for name in columns_on(mark, along))
    values = np.concatenate(parts)
    values = values[np.isfinite(values)]
    if not len(values):
        return []
    positive = values[values > 0]
    return [float(end) for end in (values.min(), values.max(), *np.sort(positive)[:1])]


def _share_slots(sheets: list[Sheet]) -> list[Sheet]:
    """The fullest x axis of slots serves each panel whose slots it holds in the same order."""
    axes = [{plot.x for plot in _plots(sheet)} for sheet in sheets]
    alone = [own.pop() if len(own) == 1 else None for own in axes]
    slotted = [axis for axis in alone if isinstance(axis, SlotAxis) and axis.slots]
    if not slotted:
        return sheets
    fullest = max(slotted, key=lambda axis: len(axis.slots))
    return [
        _moved_to(sheet, axis, fullest) if isinstance(axis, SlotAxis) and axis.slots else sheet
        for sheet, axis in zip(sheets, alone, strict=True)
    ]


def _moved_to(sheet: Sheet, axis: SlotAxis, fullest: SlotAxis) -> Sheet:
    places = {(slot.band, slot.label): slot.position for slot in fullest.slots}
    old = np.array([slot.position for slot in axis.slots])
    new = np.array([places.get((slot.band, slot.label), np.nan) for slot in axis.slots])
    fits = len(places) == len(fullest.slots) and np.isfinite(new).all()
    if axis == fullest or not (fits and (np.diff(new) > 0).all() and (np.diff(old) > 0).all()):
        return sheet

    def shifted(x: np.ndarray) -> np.ndarray:
        return x + (new - old)[np.searchsorted((old[1:] + old[:-1]) / 2, x)]

    def moved(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(x=shifted(rows["x"].to_numpy(dtype=float))) if "x" in rows else rows

    def on_fullest(plot: Plot) -> Plot:
        (plot,) = Chart((plot,)).with_data(moved).plots
        marks = list(plot.marks)
        for place, mark in enumerate(marks):
            if isinstance(mark, Reference) and mark.axis == "x":
                low, high = shifted(np.array([mark.low, mark.high], dtype=float))
                marks[place] = replace(mark, low=low, high=None if mark.high is None else high)
        return replace(plot, x=fullest, marks=tuple(marks))

    points = None if sheet.points is None else moved(sheet.points)
    return replace(_with_plots(sheet, map(on_fullest, _plots(sheet))), points=points)

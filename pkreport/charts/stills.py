"""Which panes a medium gets: paper has no switch or slider, so it sets views side by side."""

from __future__ import annotations

import math
from dataclasses import replace

from pkreport.charts.notes import axis_notes
from pkreport.charts.panes import Pane, fit_panes
from pkreport.charts.thinning import thin
from pkreport.model.plot import Animation, Chart, NumberAxis, Scale

_MOST_POINTS = {"screen": 15_000, "print": 4_000, "frame": 3_000}
_MOST_FRAMES = 24
_MOST_FRAMES_OF_A_GRID = 5


def prepare(
    chart: Chart, screen: bool, scale: Scale | None, moving: bool
) -> tuple[list[Pane], int | None, list[str]]:
    """The panes to lay out, the columns that they ask for, and the footnotes that they need."""
    columns, scales = chart.columns, [scale]
    notes: list[str] = []
    on_numbers = any(isinstance(plot.y, NumberAxis) for plot in chart.plots)
    if chart.switch == "both" and scale is None and on_numbers and not (screen or chart.animation):
        scales = ["linear", "log"]
    small = len(chart.plots) > 3 or (chart.animation is not None and not moving)
    views = [fit_panes(chart.plots, own, 6 if small else 8) for own in scales]
    panes = [pane for together in zip(*views, strict=True) for pane in together]
    if len(scales) == 2 and columns == len(chart.plots) > 1:
        # A row of plots keeps its shape, with its log view below.
        panes = [*views[0], *(replace(pane, title="") for pane in views[1])]
    elif len(scales) == 2:
        columns = 2 if len(chart.plots) <= 3 else 4
    if chart.animation and not moving:
        frames, notes = _printed_frames(chart.animation, len(panes))
        labels = [chart.animation.frames[number].label for number in frames]
        columns = len(frames) if len(panes) > 1 else None
        panes = [
            pane.frozen_at(number, label)
            for pane in panes
            for number, label in zip(frames, labels, strict=True)
        ]
    notes = axis_notes(panes, chart.animation) + notes
    most = _MOST_POINTS["screen" if screen else "print"] // min(len(panes), 4)
    if chart.animation and moving:
        most = _MOST_POINTS["frame"]
    thinned, thinning = thin(panes, most)
    return thinned, columns, notes + thinning


def _printed_frames(animation: Animation, plots: int) -> tuple[list[int], list[str]]:
    """The observed frames, or evenly spaced ones and the last when there are too many."""
    observed = [number for number, frame in enumerate(animation.frames) if frame.observed]
    most = _MOST_FRAMES if plots == 1 else _MOST_FRAMES_OF_A_GRID
    if len(observed) <= most or len(observed) * plots <= _MOST_FRAMES:
        return observed, []
    stride = math.ceil((len(observed) - 1) / (most - 0.5))
    chosen = [*observed[: -1 - stride // 2 : stride], observed[-1]]
    note = (
        f"{len(chosen)} of the {len(observed)} observed frames are printed; the site has them all."
    )
    return chosen, [note]

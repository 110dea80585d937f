"""The forest plot of ratios, between their limits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pkreport.analysis.troubles import UNSOUND
from pkreport.kinds.pk_comparison.fits import Fitted
from pkreport.layout.marks import number_axis
from pkreport.model.plot import (
    Chart,
    Intervals,
    Labels,
    Look,
    Mark,
    Plot,
    Points,
    Reference,
    Slot,
    SlotAxis,
)

_LOOKS = {"": Look("#14568f", "square"), "limit": Look("#59626c", "tick", marker_size=2)}


def forest_chart(fits: Sequence[Fitted], linked: bool) -> tuple[Chart | None, pd.DataFrame]:
    """The chart, if any ratio could be estimated, and its points. `linked` ones open their cell."""
    drawn = {
        at: one
        for at, one in enumerate(fits)
        if one.is_ratio and np.isfinite(one.numbers.values["ratio"])
    }
    if not drawn:
        return None, pd.DataFrame()
    options = fits[0].facet.records.options
    rows = pd.DataFrame(_row(one) | {"cell": at} for at, one in drawn.items())
    rows["y"] = rows.index + 1.0
    y = SlotAxis(tuple(map(Slot, rows["y"], rows["name"], rows["band"])))
    own = rows[["y", "limit_low", "limit_high"]].melt("y", value_name="x").dropna()
    # One band would misstate the limits of a ratio that is judged by others.
    shared = np.allclose(rows[["limit_low", "limit_high"]], options.limits)
    shown = rows[["x", "y", "about", "text", "cell"] if linked else ["x", "y", "about", "text"]]
    marks: tuple[Mark, ...] = (
        Reference(options.limits[0], options.limits[1], axis="x")
        if shared
        else Points(own[["x", "y"]].assign(series="limit"), "summary"),
        Reference(100, axis="x"),
        Intervals(rows[["y", "low", "high"]].dropna(), "x"),
        Points(shown, "summary"),
    )
    level = f"{options.confidence:g}% CI"
    low, high = (f"{limit:g}" for limit in options.limits)
    label = f"Ratio (%) with its {level}"
    if shared:
        label += f"; the band is {low} to {high}"
    elif len(own):
        label += "; grey ticks mark the limits"
    room = (options.limits[0] / 1.1, options.limits[1] * 1.1)
    x = number_axis(options.x_axis, label, scale="log", include=room)
    texts = Labels(rows[["y"]].assign(x=1.0, label=rows["text"]), "center")
    beside = Plot(SlotAxis((Slot(1, f"Ratio ({level})"),)), y, (texts,), width=0.45)
    chart = Chart((Plot(x, y, marks, _LOOKS), beside), columns=2, switch="none")
    return chart, rows[["param", "panel", "group", "visit", "x", "y"]]


def _row(one: Fitted) -> dict[str, object]:
    values, facet = one.numbers.values, one.facet
    ratio = one.numbers["ratio"] + ("" if one.sound else UNSOUND)
    scaled = "scaled_bound" in values and np.isnan(one.limits[0])
    return {
        "x": 100 * values["ratio"],
        "low": 100 * values["ratio_low"],
        "high": 100 * values["ratio_high"],
        "limit_low": 100 * one.limits[0],
        "limit_high": 100 * one.limits[1],
        "name": one.measure.heading + (", scaled" if scaled else ""),
        "band": ": ".join(filter(None, (facet.detail, one.contrast))),
        "about": one.label,
        "text": f"{ratio} ({one.numbers.interval('ratio')})",
        "param": one.measure.param,
        "panel": facet.panel,
        "group": facet.groups[one.test].value,
        "visit": one.measure.visit,
    }

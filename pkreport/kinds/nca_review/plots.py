"""One profile's plot."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pkreport.config.figure import ChartOptions
from pkreport.layout.marks import exact_text, number_axis
from pkreport.model.plot import Corner, Key, Lines, Look, Mark, Plot, Points, Ribbon
from pkreport.stats.rounding import format_fixed, format_significant

_SLOPE, _FLAGGED = "#1b5fa8", "#b3261e"
_LOOKS = {
    "sample": Look("#5c6670"),
    "slope": Look(_SLOPE),
    "flagged": Look(_FLAGGED, "diamond", (4, 2)),
}
LEGEND = (
    Key("Sample", _LOOKS["sample"], ("line", "hollow")),
    Key("Terminal slope and its samples", _LOOKS["slope"], ("line", "marker")),
    Key("The same, flagged", _LOOKS["flagged"], ("line", "marker")),
    Key("Extrapolated area", _LOOKS["slope"], ("band",)),
)
_BEYOND = 1.25
"""How far the extrapolated area is drawn, as a multiple of the last time."""
_SHORT = (
    ("over .* extrapolated", "much extrapolated"),
    ("adjusted R-squared below|R-squared below", "R² below"),
    ("no slope: fewer.*", "no slope: too few points"),
    ("no slope: the conc.*", "no slope: does not fall"),
    ("slope spans.*half-lives", "short span"),
    ("a result is above.*quantification", "a result ALQ"),
    ("excluded[^;]*", "excluded"),
)


def draw_profile(profile: Any, curve: pd.DataFrame, floor: float, options: ChartOptions) -> Plot:
    """`profile` is a row of `describe_profiles`, and `curve` holds its points. Areas reach
    down to `floor`."""
    points = _points(profile, curve[curve["conc"] > 0])
    fitted, series = points["series"] != "sample", "flagged" if profile.problem else "slope"
    marks: list[Mark] = [Lines(points[["x", "y"]].assign(series="sample", line=0), "sample")]
    if profile.rate > 0:
        last = points["x"].max()
        # The line stops at the floor, so that a steep one does not stretch the page's axis.
        lowest = max((profile.intercept - np.log(floor)) / profile.rate, last)
        x = np.array([profile.first, last, last if profile.steady else min(last * _BEYOND, lowest)])
        y = np.exp(profile.intercept - profile.rate * x)
        if not profile.steady:
            tail = pd.DataFrame(
                {"x": x[1:], "low": floor, "high": y[1:].clip(floor), "series": series}
            )
            marks.insert(0, Ribbon(tail))
        marks.append(Lines(pd.DataFrame({"x": x, "y": y, "series": series, "line": 1})))
    marks += [Points(points[~fitted], "flag", hollow=True), Points(points[fitted], "flag")]
    marks += [Corner(text, where) for text, where in _captions(profile) if text]

    unit = f" ({profile.time_unit})" if profile.time_unit else ""
    quantity = "Excretion rate" if profile.urine else "Concentration"
    quantity += f" ({profile.conc_unit})" if profile.conc_unit and not profile.urine else ""
    ticks = {"h": "hours", "day": "days"}.get(profile.time_unit, "")
    return Plot(
        number_axis(options.x_axis, f"Time since the dose{unit}", unit=ticks, include=(0,)),
        number_axis(options.y_axis, quantity, scale="log"),
        tuple(marks),
        _LOOKS,
        title=profile.name,
    )


def _points(profile: Any, curve: pd.DataFrame) -> pd.DataFrame:
    """The site's script reads the time to write for a sample from the start of its `text`."""
    due = curve["nominal"].where(curve["start"].isna()) if "start" in curve else curve["nominal"]
    actual, planned = exact_text(curve["time"].round(2)), exact_text(due, 10)
    texts = [
        f"Time {drawn}"
        if np.isnan(known) or nominal == drawn
        else f"Time {nominal} (actual {drawn})"
        for drawn, nominal, known in zip(actual, planned, due, strict=True)
    ]
    values = zip(texts, exact_text(curve["conc"], 4), curve["blq"], strict=True)
    return pd.DataFrame(
        {
            "x": curve["time"],
            "y": curve["conc"],
            "series": np.where(
                curve["in_fit"], "flagged" if profile.problem else "slope", "sample"
            ),
            "subject": profile.subject,
            "about": profile.name,
            "text": [f"{time}\n{value}{' (BLQ)' if blq else ''}" for time, value, blq in values],
        }
    )


def _captions(profile: Any) -> list[tuple[str, Any]]:
    parts = []
    if profile.rate > 0:
        parts.append(f"t½ {format_significant([profile.half_life], 3)[0]}")
        if np.isfinite(profile.r2adj):
            parts.append(f"R² {format_fixed([profile.r2adj], 3)[0]}")
        if not profile.steady:
            parts.append(f"{format_fixed([profile.extrapolated], 1)[0]}%")
    problem = pd.Series([profile.problem]).replace(dict(_SHORT), regex=True)[0]
    remarks = "; ".join(filter(None, (problem, "by hand" if profile.chosen else "")))
    return [(", ".join(parts), "top right"), (remarks, "bottom left")]


def point_rows(profiles: pd.DataFrame, curves: Mapping[Any, pd.DataFrame]) -> pd.DataFrame:
    """As the points file has them."""
    points = pd.concat(curves[profile] for profile in profiles.index)
    owners = profiles.loc[points["profile"]]
    columns = {"subject": owners["subject"], "group": owners["treatment"], "visit": owners["name"]}
    named = pd.DataFrame({key: values.to_numpy() for key, values in columns.items()})
    return named.assign(x=points["time"].to_numpy(), y=points["conc"].to_numpy())

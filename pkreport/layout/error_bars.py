"""The error bars that go with each kind of centre."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from pkreport.analysis.cells import Cells
from pkreport.config.figure import BarOptions
from pkreport.model.plot import Intervals


@dataclass(frozen=True)
class Bars:
    title: str
    note: str
    stats: tuple[str, ...] = ()
    ends: Callable[[pd.DataFrame], tuple[pd.Series, pd.Series]] | None = None
    centre: str = ""
    side: str = "both"


def _around(stat: str) -> Callable[[pd.DataFrame], tuple[pd.Series, pd.Series]]:
    return lambda table: (table["mean"] - table[stat], table["mean"] + table[stat])


def _between(title: str, note: str, low: str, high: str) -> Bars:
    return Bars(title, note, (low, high), lambda table: (table[low], table[high]))


BARS = {
    ("mean", "sd"): Bars(
        " ({plus} SD)", "Points are means; bars reach one SD {way}.", ("sd",), _around("sd")
    ),
    ("mean", "se"): Bars(
        " ({plus} SE)", "Points are means; bars reach one SE {way}.", ("se",), _around("se")
    ),
    ("mean", "ci"): _between(
        " ({level:g}% CI)",
        "Points are means; bars are {level:g}% CIs from the t distribution.",
        "ci_low",
        "ci_high",
    ),
    ("mean", "none"): Bars("", "Points are means."),
    ("median", "iqr"): _between(
        " (Q1 to Q3)", "Points are medians; bars reach the quartiles.", "q1", "q3"
    ),
    ("median", "none"): Bars("", "Points are medians."),
    ("geomean", "sd"): Bars(
        " ({times} GeoSD)",
        "Points are geometric means; bars reach one GeoSD {way}, as a factor.",
        ("geosd",),
        lambda table: (table["geomean"] / table["geosd"], table["geomean"] * table["geosd"]),
    ),
    ("geomean", "ci"): _between(
        " ({level:g}% CI)",
        "Points are geometric means; bars are {level:g}% CIs from the logs.",
        "geo_ci_low",
        "geo_ci_high",
    ),
    ("geomean", "none"): Bars("", "Points are geometric means."),
}
"""By the centre and the `error` option. `choose_bars` fills in their words."""


_SIDES = {
    "both": {"plus": "±", "times": "×/÷", "way": "each way"},
    "upper": {"plus": "+", "times": "×", "way": "upwards"},
    "lower": {"plus": "−", "times": "÷", "way": "downwards"},
}


def choose_bars(centre: str, error: str, options: BarOptions) -> Bars:
    """The bars with their words filled in, at the user's level and on the user's side."""
    bars, words = BARS[centre, error], {"level": options.confidence, **_SIDES[options.bars]}
    note = bars.note.format(**words)
    if options.bars != "both" and bars.ends and "{way}" not in bars.note:
        note += f" Only the {options.bars} part of each bar is drawn."
    return replace(
        bars, title=bars.title.format(**words), note=note, centre=centre, side=options.bars
    )


def bar_marks(cells: Cells, bars: Bars) -> list[Intervals]:
    if bars.ends is None:
        return []
    cells.table["bar_low"], cells.table["bar_high"] = bars.ends(cells.table)
    marks = cells.marks((), low="bar_low", high="bar_high").drop(columns=["about", "text", "cell"])
    if bars.side == "upper":
        return [Intervals(marks.assign(low=cells.table[bars.centre]), caps=("high",))]
    if bars.side == "lower":
        return [Intervals(marks.assign(high=cells.table[bars.centre]), caps=("low",))]
    return [Intervals(marks)]

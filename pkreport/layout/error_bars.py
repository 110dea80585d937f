"""The error bars that go with each kind of centre."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from pkreport.analysis.cells import Cells
from pkreport.model.plot import Intervals


@dataclass(frozen=True)
class Bars:
    title: str
    note: str
    stats: tuple[str, ...] = ()
    ends: Callable[[pd.DataFrame], tuple[pd.Series, pd.Series]] | None = None


def _around(stat: str) -> Callable[[pd.DataFrame], tuple[pd.Series, pd.Series]]:
    return lambda table: (table["mean"] - table[stat], table["mean"] + table[stat])


def _between(title: str, note: str, low: str, high: str) -> Bars:
    return Bars(title, note, (low, high), lambda table: (table[low], table[high]))


BARS = {
    ("mean", "sd"): Bars(
        " (± SD)", "Points are means; bars reach one SD each way.", ("sd",), _around("sd")
    ),
    ("mean", "se"): Bars(
        " (± SE)", "Points are means; bars reach one SE each way.", ("se",), _around("se")
    ),
    ("mean", "ci"): _between(
        " (95% CI)",
        "Points are means; bars are 95% CIs from the t distribution.",
        "ci_low",
        "ci_high",
    ),
    ("mean", "none"): Bars("", "Points are means."),
    ("median", "iqr"): _between(
        " (Q1 to Q3)", "Points are medians; bars reach the quartiles.", "q1", "q3"
    ),
    ("median", "none"): Bars("", "Points are medians."),
    ("geomean", "sd"): Bars(
        " (×/÷ GeoSD)",
        "Points are geometric means; bars reach one GeoSD each way, as a factor.",
        ("geosd",),
        lambda table: (table["geomean"] / table["geosd"], table["geomean"] * table["geosd"]),
    ),
    ("geomean", "ci"): _between(
        " (95% CI)",
        "Points are geometric means; bars are 95% CIs from the logs.",
        "geo_ci_low",
        "geo_ci_high",
    ),
    ("geomean", "none"): Bars("", "Points are geometric means."),
}
"""By the centre and the `error` option."""


def bar_marks(cells: Cells, bars: Bars) -> list[Intervals]:
    if bars.ends is None:
        return []
    cells.table["bar_low"], cells.table["bar_high"] = bars.ends(cells.table)
    marks = cells.marks((), low="bar_low", high="bar_high")
    return [Intervals(marks.drop(columns=["about", "text", "cell"]))]

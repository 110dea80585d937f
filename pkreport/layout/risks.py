"""Risk differences as text, and their dot plot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pkreport.analysis.counts import Counts
from pkreport.analysis.differences import DIFFERENCE
from pkreport.layout.marks import legend, number_axis, series_looks
from pkreport.model.plot import (
    Chart,
    Intervals,
    Labels,
    Mark,
    Plot,
    Points,
    Reference,
    Slot,
    SlotAxis,
)


def difference_text(counts: Counts, line: int, series: str) -> str:
    at = list(counts.facet.groups).index(series)
    return "{} ({}, {})".format(*(counts.text[stat][line, at] for stat in DIFFERENCE))


def dot_plot(
    counts: Counts, lines: Sequence[int], labels: Sequence[str], against: str, drawn: Sequence[str]
) -> tuple[Chart, pd.DataFrame]:
    """Each line's counts beside its differences, or with no `against`, beside its percentages.

    Also the dots, each with its `line`, `group`, `x`, and its slot as `y`.
    """
    facet = counts.facet
    cells = _cells(counts, lines, labels)
    y = SlotAxis(tuple(Slot(place, label) for place, label in enumerate(labels, 1)))
    sized = enumerate(zip(facet.groups.values(), counts.text["denominator"][0], strict=True), 1)
    headings = (Slot(at, f"{group.short} (N={size})") for at, (group, size) in sized)
    places = cells.assign(x=cells["at"] + 1, of_group=cells["group"])
    numbers = Labels(places[["x", "y", "label", "cell", "of_group"]], "center")
    table = Plot(SlotAxis(tuple(headings), "Subjects, n (%)"), y, (numbers,))

    dots = cells[cells["series"].isin(drawn)]
    stats = (
        dict(zip(("x", "low", "high"), DIFFERENCE, strict=True)) if against else {"x": "percent"}
    )
    dots = dots.assign(
        **{name: counts.values[stat][dots["line"], dots["at"]] for name, stat in stats.items()}
    )
    offset = (pd.Index(drawn).get_indexer(dots["series"]) - (len(drawn) - 1) / 2) / len(drawn)
    marks = dots.assign(y=dots["y"] + 0.7 * offset, text="Subjects, n (%): " + dots["label"])
    styles, settings = series_looks(facet), facet.records.options.x_axis
    if against:
        pairs = zip(dots["line"], dots["series"], strict=True)
        marks["text"] += [f"\nDifference: {difference_text(counts, *pair)}" for pair in pairs]
        level = f"{facet.records.options.confidence:g}% CI"
        label = f"Risk difference from {facet.groups[against].short}, percentage points ({level})"
        bars = Intervals(marks[["y", "low", "high", "series"]], "x")
        below: tuple[Mark, ...] = (Reference(0, axis="x"), bars)
    else:
        label, below = "Subjects (%)", ()
    points = Points(marks[["x", "y", "series", "about", "text", "cell"]], "summary")
    plot = Plot(number_axis(settings, label, include=(0,)), y, (*below, points), styles)
    keys = legend(
        replace(facet, groups={key: facet.groups[key] for key in drawn}), styles, "marker"
    )
    table = replace(table, width=min(0.45 + 0.2 * len(facet.groups), 2.2))
    return Chart((table, plot), keys, columns=2, switch="none"), dots[["line", "group", "x", "y"]]


def _cells(counts: Counts, lines: Sequence[int], labels: Sequence[str]) -> pd.DataFrame:
    groups = counts.facet.groups
    return pd.DataFrame(
        {
            "line": line,
            "at": at,
            "y": float(place),
            "series": series,
            "group": group.value,
            "about": f"{label}, {group.label}",
            "label": counts.shares(line)[at],
            "cell": line * len(groups) + at,
        }
        for place, (line, label) in enumerate(zip(lines, labels, strict=True), 1)
        for at, (series, group) in enumerate(groups.items())
    )

"""Risk differences between groups, and their dot plot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from pkreport.analysis.counts import Counts
from pkreport.analysis.slice import Slice
from pkreport.errors import suggest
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
from pkreport.stats.proportions import risk_difference
from pkreport.trial.levels import MISSING

DIFFERENCE = ("risk_difference", "ci_low", "ci_high")


def choose_reference(subjects: Slice, name: str | None) -> str | None:
    """The series that others are compared with: the one named, else placebo, else the first."""
    groups = {series: group for series, group in subjects.groups.items() if series}
    if subjects.scope.plan.blind or not groups or (name or "").lower() == "none":
        return None
    if name is None:
        return max(groups, key=lambda series: groups[series].placebo)
    for spelling in ("value", "label", "short"):
        for series, group in groups.items():
            if getattr(group, spelling) == name:
                return series
    raise subjects.scope.error("reference", f"{name} is no group{suggest(name, groups)}")


def compared_with(subjects: Slice, reference: str | None) -> list[str]:
    """The other arms, and the pools that share no subject with the reference."""
    if reference is None:
        return []
    frame = subjects.frame
    theirs = frame["subject"].isin(frame["subject"][frame["series"] == reference])
    overlapping = set(frame["series"][theirs])
    return [
        series
        for series, group in subjects.groups.items()
        if series not in (reference, MISSING) and not (group.pooled and series in overlapping)
    ]


def add_differences(counts: Counts, reference: str) -> Counts:
    """Every group's percentage less that of the reference, with its confidence interval."""
    n, sizes = counts.values["n"], counts.values["denominator"]
    at = [list(counts.facet.groups).index(reference)]
    level = counts.facet.records.options.confidence / 100
    found = risk_difference(n, sizes, n[:, at], sizes[:, at], level)
    points = {stat: 100 * values for stat, values in zip(DIFFERENCE, found, strict=True)}
    return replace(counts, values={**counts.values, **points})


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
    numbers = Labels(cells.assign(x=cells["at"] + 1)[["x", "y", "label", "cell"]], "center")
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
